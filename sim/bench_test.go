package sim_test

import (
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

func benchmarkRun(b *testing.B, m model.Model, schedule []sim.Interval) {
	s, err := sim.New(m)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	visits := 0
	for seed := uint64(0); b.Loop(); seed++ {
		if err := s.Run(sim.Run{Seed: seed, Schedule: schedule}, func(*sim.Visit) { visits++ }); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(visits)/b.Elapsed().Seconds()/1e6, "Mcustomers/s")
}

func BenchmarkRun(b *testing.B) {
	coxian := dist.Coxian{Rates: []float64{9, 7, 5, 3, 0.5}, Continue: []float64{0.9, 0.9, 0.7, 0.3}}
	phaseType, _ := dist.AsPhaseType(coxian, 5)
	for name, law := range map[string]dist.Distribution{
		"exponential": dist.Exponential{Rate: 1}, "lognormal": dist.Lognormal{Sigma: 1}, "phase-type": phaseType,
		"hyper-erlang": dist.HyperErlang{Probabilities: []float64{0.3, 0.6, 0.1}, Phases: []int{2, 5, 1}, Rates: []float64{9, 4, 0.3}},
	} {
		m := model.Model{Arrivals: model.Arrivals{Rate: 1}, Servers: 50, Service: spec(law.Scaled(180 / law.Mean())), Patience: spec(law.Scaled(360 / law.Mean()))}
		b.Run("M/G/50+G/"+name, func(b *testing.B) {
			benchmarkRun(b, m, []sim.Interval{{End: 1e6, Rate: 49.0 / 180, Servers: 50}})
		})
	}
	b.Run("month of half hours", func(b *testing.B) {
		var schedule []sim.Interval
		for i := range 1100 {
			start := float64(i/36*48+i%36) * 1800
			schedule = append(schedule, sim.Interval{Start: start, End: start + 1800, Count: 20 + i%21, Servers: 3.3 + float64(i%7)/3})
		}
		benchmarkRun(b, model.Model{
			Arrivals: model.Arrivals{Rate: 1}, Servers: 4, Availability: 0.85, Handover: 5,
			Service: spec(phaseType.Scaled(180 / phaseType.Mean())), Patience: spec(phaseType.Scaled(400 / phaseType.Mean())),
		}, schedule)
	})
}
