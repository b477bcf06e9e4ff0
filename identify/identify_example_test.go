package identify_test

import (
	"fmt"
	"log"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

func ExampleIdentify() {
	calls, err := sim.Log(model.Model{
		Format:   model.Format,
		Arrivals: model.Arrivals{Rate: 1.0 / 60},
		Service:  dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 180}},
		Servers:  3,
		Timeout:  120,
	}, sim.LogOptions{Visits: 3000, Resolution: 1})
	if err != nil {
		log.Fatal(err)
	}
	calls.Server = trace.Labels{} // the servers can be counted without their ids

	found := identify.Identify(calls, gof.Check(calls, gof.Options{}), identify.Options{})
	fmt.Println("servers:", found.Model.Servers)
	fmt.Println("time-out:", found.Model.Timeout)
	fmt.Println("patience:", found.Finding("patience").Status)
	// Output:
	// servers: 3
	// time-out: 120
	// patience: absent
}
