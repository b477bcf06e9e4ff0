package sim_test

import (
	"fmt"
	"log"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

func ExampleSteady() {
	m := model.Model{
		Arrivals: model.Arrivals{Rate: 0.8},
		Service:  dist.Spec{Distribution: dist.Exponential{Rate: 0.2}},
		Servers:  5,
	}
	estimate, err := sim.Steady(m, sim.SteadyOptions{Seed: 1, Precision: 0.05})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("occupancy %.1f, mean wait %.0f s\n", estimate.KPIs.Occupancy, estimate.KPIs.MeanWait)
	// Output: occupancy 0.8, mean wait 3 s
}

func ExampleSimulator_Run() {
	s, err := sim.New(model.Model{
		Arrivals: model.Arrivals{Rate: 1},
		Service:  dist.Spec{Distribution: dist.Deterministic{Value: 60}},
		Servers:  1,
	})
	if err != nil {
		log.Fatal(err)
	}
	// Three customers come before the only server does.
	schedule := []sim.Interval{{Start: 0, End: 600, Count: 3}, {Start: 600, End: 1200, Servers: 1}}
	err = s.Run(sim.Run{Seed: 1, Schedule: schedule}, func(v *sim.Visit) {
		fmt.Printf("%s at %.0f s\n", v.Outcome, v.Arrival+v.Wait)
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// served at 600 s
	// served at 660 s
	// served at 720 s
}
