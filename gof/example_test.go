package gof_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/trace"
)

func ExampleCheck() {
	// Each gap is the sum of two exponentials: more regular than Poisson.
	rng := rand.New(rand.NewPCG(1, 2))
	log, at := &trace.Trace{Undated: true}, 0.0
	for range 2000 {
		at += rng.ExpFloat64() + rng.ExpFloat64()
		log.Arrival = append(log.Arrival, at)
	}

	a := gof.Check(log, gof.Options{Seed: 1})
	for _, finding := range a.Findings[:4] {
		fmt.Println(finding.Assumption, finding.Verdict)
	}
	fmt.Printf("%v, squared CV %.1f\n", a.ArrivalKinds, a.GapSCV)
	// Output:
	// stationary_arrivals pass
	// poisson_arrivals fail
	// independent_arrivals pass
	// stationary_service unknown
	// [renewal], squared CV 0.5
}

func ExampleClarke() {
	rates, err := gof.Clarke(gof.Counts{Duration: 30, Busy: 25, Present: 2, Arrivals: 75, Departures: 70})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("ρ %.3f, λ %.3f, µ %.3f\n", rates.Load, rates.ArrivalRate, rates.ServiceRate)
	// Output: ρ 0.827, λ 2.407, µ 2.911
}
