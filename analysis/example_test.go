package analysis_test

import (
	"fmt"
	"log"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

var helpDesk = model.Model{
	Arrivals: model.Arrivals{Rate: 0.02}, Servers: 4,
	Service:  dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 180}},
	Patience: dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 240}},
}

func ExampleQueue() {
	visits, err := sim.Log(helpDesk, sim.LogOptions{Seed: 1, Visits: 5000, Resolution: 1})
	if err != nil {
		log.Fatal(err)
	}
	r, err := analysis.Queue(identify.Pools(visits)[0], analysis.Options{Effort: 0.2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Kendall, "needs", r.Staffing.Intervals[0].Servers, "servers to answer 80% within 20 s")
	// Output: M/M/4+M needs 6 servers to answer 80% within 20 s
}
