package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// habit is one way of working. It draws its own parameters. Most of the shapes
// are not those that identification fits.
type habit struct {
	name string
	add  func(*model.Model, draws)
}

type draws struct{ *rand.Rand }

func (d draws) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// skewed is a duration of the given mean, of one of three families.
func (d draws) skewed(mean float64) dist.Spec {
	law := []dist.Distribution{
		dist.Lognormal{Sigma: d.between(0.5, 1)},
		dist.Weibull{Shape: d.between(1, 2), Scale: 1},
		dist.Gamma{Shape: d.between(1, 4), Rate: 1},
	}[d.IntN(3)]
	return dist.Spec{Distribution: law.Scaled(mean / law.Mean())}
}

func constant(value float64) dist.Spec {
	return dist.Spec{Distribution: dist.Deterministic{Value: value}}
}

var habits = []habit{
	{"pick-up", func(m *model.Model, d draws) {
		longest := 20.0
		if m.Servers <= 5 {
			longest = 60
		}
		m.PickUp = d.skewed(d.between(longest/6, longest))
	}},
	{"wrap-up", func(m *model.Model, d draws) { m.WrapUp = d.skewed(d.between(20, 90)) }},
	{"chat", func(m *model.Model, d draws) {
		m.Slots = &model.Slots{Limit: 2 + d.IntN(3)}
		slowDown := d.between(0.1, 0.5)
		for others := range m.Slots.Limit {
			m.Slots.Speeds = append(m.Slots.Speeds, 1/(1+slowDown*float64(others)))
		}
		m.Service, m.Servers = d.skewed(d.between(300, 600)), min(m.Servers, 12)
	}},
	{"breaks", func(m *model.Model, d draws) {
		m.Breaks = &model.Breaks{Share: d.between(0.08, 0.25), Duration: constant(d.between(300, 900))}
	}},
	{"other work", func(m *model.Model, d draws) {
		keepIdle := 1 + d.IntN(1+int(m.Servers)/6)
		m.OtherWork = &model.OtherWork{KeepIdle: keepIdle, Duration: d.skewed(d.between(100, 400))}
	}},
	{"slower with a queue", func(m *model.Model, d draws) {
		step := d.between(0.04, 0.1)
		m.ServiceFactors = &model.ServiceFactors{ByQueue: []float64{1, 1 + step, 1 + 2*step, 1 + 3*step}}
	}},
	{"greeting", func(m *model.Model, d draws) { m.Greeting = constant(d.between(5, 12)) }},
}

// sizes are the numbers of agents, taken in turn.
var sizes = []float64{3, 9, 5, 2, 16, 4, 40, 6}

// centreOf is open from 8:00 to 18:00. It has the habit of its turn, and each other by chance.
func centreOf(index int, seed uint64) (name string, m model.Model) {
	const chanceOfAnother, opens, closes, hour = 0.25, 8, 18, 3600
	d := draws{rand.New(rand.NewPCG(seed, uint64(index)))}
	m = model.Model{Servers: sizes[index%len(sizes)], Service: d.skewed(d.between(120, 300)), AnswerWithin: 20}
	m.Patience = dist.Spec{Distribution: dist.Exponential{Rate: 1 / d.between(150, 450)}}
	var names []string
	for k, h := range habits {
		if k == index%len(habits) || d.Float64() < chanceOfAnother {
			h.add(&m, d)
			names = append(names, h.name)
		}
	}
	// A larger centre can run nearer to full.
	load := d.between(0.9, 1.05) - 0.45/math.Sqrt(m.Servers)
	rate := load * m.Servers / m.HoldingTime(m.MeanService())
	demand := &model.Profile{Step: hour, Values: make([]float64, 24)}
	m.Staffing = &model.Profile{Step: hour, Values: slices.Clone(demand.Values)}
	for h := opens; h < closes; h++ {
		demand.Values[h] = rate * (1 - 0.2*math.Cos(4*math.Pi*float64(h-opens)/(closes-opens)))
		m.Staffing.Values[h] = m.Servers
	}
	m.Arrivals.Profile = demand
	return strings.Join(names, ", "), m
}
