package solve

import (
	"flag"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

var modelsPerKind = flag.Int("models", 2, "random models of each kind")

// dice draws the parts of a random model whose mean service is near 1.
type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }
func (d dice) count(low, high int) int           { return low + d.IntN(high-low+1) }
func (d dice) coin() bool                        { return d.IntN(2) == 0 }

func spec(d dist.Distribution) dist.Spec { return dist.Spec{Distribution: d} }
func exponential(mean float64) dist.Spec { return spec(dist.Exponential{Rate: 1 / mean}) }

func withMean(d dist.Distribution, mean float64) dist.Spec { return spec(d.Scaled(mean / d.Mean())) }

func (d dice) phaseType(mean float64) dist.Spec {
	return withMean([]dist.Distribution{
		dist.Erlang{Phases: d.count(2, 3), Rate: 1},
		dist.Hyperexponential{Probabilities: []float64{0.3, 0.7}, Rates: []float64{1, d.between(2, 5)}},
		dist.Coxian{Rates: []float64{3, d.between(1, 2)}, Continue: []float64{0.6}},
	}[d.IntN(3)], mean)
}

func (d dice) notPhaseType(mean float64) dist.Spec {
	return withMean([]dist.Distribution{
		dist.Deterministic{Value: 1},
		dist.Lognormal{Sigma: d.between(0.3, 0.7)},
		dist.Gamma{Shape: d.between(0.6, 2.9), Rate: 1},
		dist.Weibull{Shape: d.between(0.9, 2.5), Scale: 1},
		dist.Uniform{Min: d.between(0, 0.5), Max: 1},
	}[d.IntN(5)], mean)
}

func (d dice) general(mean float64) dist.Spec {
	if d.IntN(3) == 0 {
		return d.phaseType(mean)
	}
	return d.notPhaseType(mean)
}

// station is M/M/c with an occupancy in the given range.
func (d dice) station(servers int, low, high float64) model.Model {
	return model.Model{Servers: float64(servers), Service: exponential(1), Arrivals: model.Arrivals{Rate: float64(servers) * d.between(low, high)}}
}

func (d dice) stable(most int) model.Model { return d.station(d.count(1, most), 0.4, 0.75) }

func (d dice) limited(most int) model.Model {
	m := d.station(d.count(1, most), 0.7, 1.4)
	m.Capacity = int(m.Servers) + d.count(1, 6)
	return m
}

func (d dice) balk(m *model.Model) {
	switch d.IntN(3) {
	case 0:
		m.Balking = d.between(0.1, 0.5)
	case 1:
		m.BalkingByQueue = []float64{d.between(0, 0.5), d.between(0, 0.9), d.between(0.2, 0.6)}
	}
}

func (d dice) makeFinite(m *model.Model) {
	m.Population = int(m.Servers) + d.count(2, 8)
	m.Arrivals.Rate *= 2 / float64(m.Population)
}

func (d dice) retrial(probability float64) *model.Retrial {
	return &model.Retrial{Probability: probability, Delay: exponential(d.between(0.5, 3))}
}

func (d dice) batches(m *model.Model) {
	rate, single := m.Arrivals.MeanRate(), d.between(0.2, 0.7)
	m.Arrivals.BatchSizes = []float64{single, 0.3 * (1 - single), 0, 0.7 * (1 - single)}
	*m = m.WithArrivalRate(rate)
}

func (d dice) bursty(m *model.Model) {
	rate := m.Arrivals.Rate
	m.Arrivals = model.Arrivals{D0: [][]float64{{-1.3, 0.2}, {0.5, -4.5}}, D1: [][]float64{{1, 0.1}, {0, 4}}}
	if d.coin() {
		m.Arrivals = model.Arrivals{Interarrival: d.phaseType(1)}
	}
	*m = m.WithArrivalRate(rate)
}

func (d dice) environment() *model.Environment {
	leave := d.between(0.3, 1)
	return &model.Environment{Generator: [][]float64{{-leave, leave}, {1, -1}},
		ArrivalFactors: []float64{d.between(0.5, 1), 1.2}, ServiceFactors: []float64{1.5, d.between(0.5, 1)}}
}

func (d dice) classes(m *model.Model, discipline model.Discipline, service func(mean float64) dist.Spec) {
	m.Discipline, m.Classes = discipline, []model.Class{{Name: "a", Share: 0.2}, {Name: "b", Share: 0.3}, {Name: "c", Share: 0.5}}
	for i := range m.Classes {
		if service != nil {
			m.Classes[i].Service = service(d.between(0.5, 1.2))
		}
	}
}

func (d dice) network(discipline model.Discipline, service func(mean float64) dist.Spec) model.Model {
	return model.Model{Discipline: discipline, Routing: [][]float64{{0.1, 0.6, 0.3}, {0.2, 0, 0.8}, {1, 0, 0}}, Stations: []model.Station{
		{Name: "a", Service: service(d.between(0.5, 1)), Servers: float64(d.count(2, 3))},
		{Name: "b", Service: service(d.between(0.5, 1)), Servers: 1},
		{Name: "c", Service: d.general(2), UnlimitedServers: true},
	}}
}

func (d dice) opened(m model.Model) model.Model {
	m.Routing[2][0], m.Stations[0].Arrivals.Rate, m.Stations[1].Arrivals.Rate = 0.2, d.between(0.3, 0.55), 0.1
	return m
}

func (d dice) sources(discipline model.Discipline) model.Model {
	m := model.Model{Servers: float64(d.count(1, 2)), Discipline: discipline}
	for range d.count(3, 5) {
		m.Sources = append(m.Sources, model.Source{Rate: d.between(0.2, 0.8), Service: exponential(d.between(0.4, 1.5))})
	}
	if d.coin() {
		m.Capacity = 3
	}
	if discipline != model.ProcessorSharing && d.coin() {
		m.Environment = d.environment()
	}
	return m
}

// kind is a family of random models, and a word from the name of its engine.
type kind struct {
	name, engine string
	draw         func(d dice) model.Model
}

// change makes a kind from a base model and a change to it.
func change(name, engine string, base func(dice, int) model.Model, servers int, edit func(d dice, m *model.Model)) kind {
	return kind{name, engine, func(d dice) model.Model {
		m := base(d, servers)
		edit(d, &m)
		return m
	}}
}

func kinds() []kind {
	stable, limited := dice.stable, dice.limited
	list := []kind{
		change("M/M/c", "offered", stable, 8, func(d dice, m *model.Model) { d.balk(m) }),
		change("M/M/c/K+G", "offered", limited, 8, func(d dice, m *model.Model) {
			m.Patience, m.Capacity, m.Timeout = d.general(d.between(0.5, 2)), m.Capacity*d.IntN(2), float64(d.IntN(2))*d.between(0.6, 2)
			d.balk(m)
		}),
		change("M/M/c/K/N+G", "offered", limited, 4, func(d dice, m *model.Model) { m.Patience = d.general(1); d.makeFinite(m); d.balk(m) }),
		change("Erlang B and Engset", "offered", limited, 6, func(d dice, m *model.Model) {
			m.Capacity, m.Service = int(m.Servers), d.general(1)
			if d.coin() {
				d.makeFinite(m)
			}
		}),
		change("G/G/inf", "infinite", stable, 8, func(d dice, m *model.Model) {
			*m, m.Service = m.WithServers(math.Inf(1)), d.general(1)
			if d.coin() {
				d.bursty(m)
			}
		}),
		{"birth-death", "birth-death", func(d dice) model.Model {
			return model.Model{Servers: float64(d.count(1, 3)), Capacity: 6 * d.IntN(2),
				BirthDeath: &model.BirthDeath{Births: []float64{2, d.between(1, 3), 1}, Deaths: []float64{0, 1, d.between(1, 2), 2}}}
		}},
		change("M/D/c", "Crommelin", stable, 12, func(_ dice, m *model.Model) { m.Service = spec(dist.Deterministic{Value: 1}) }),
		change("M[X]/G/1", "Pollaczek", stable, 1, func(d dice, m *model.Model) { m.Service = d.general(1); d.batches(m) }),
		change("M/G/1 retrial", "retrial formula", stable, 1, func(d dice, m *model.Model) { m.Service, m.Capacity, m.Retrial = d.general(1), 1, d.retrial(1) }),
		change("M/G/c/K ps", "sharing", limited, 3, func(d dice, m *model.Model) { d.classes(m, model.ProcessorSharing, d.general) }),
		change("MAP/PH/c", "geometric", stable, 4, func(d dice, m *model.Model) { m.Service = d.phaseType(1); d.bursty(m); d.balk(m) }),
		change("environment", "geometric", stable, 3, func(d dice, m *model.Model) { m.Service, m.Environment = d.phaseType(1), d.environment() }),
		change("MAP[X]/PH/c/K+M", "level-dependent", limited, 4, func(d dice, m *model.Model) {
			m.Service, m.Patience, m.Capacity = d.phaseType(1), exponential(d.between(0.5, 2)), m.Capacity*d.IntN(2)
			d.bursty(m)
			if d.coin() {
				d.batches(m)
			}
			d.balk(m)
		}),
		change("M[X]/M/c", "level-dependent", stable, 4, func(d dice, m *model.Model) { m.Servers++; d.batches(m) }),
		change("M/M/c/c retrial", "level-dependent", stable, 5, func(d dice, m *model.Model) { m.Servers++; m.Capacity, m.Retrial = int(m.Servers), d.retrial(1) }),
		change("M/M/c/K/N+M retrial", "level-dependent", limited, 5, func(d dice, m *model.Model) {
			m.Patience, m.Retrial = exponential(d.between(0.5, 2)), d.retrial(d.between(0.2, 0.8))
			if d.coin() {
				d.makeFinite(m)
			}
			d.balk(m)
		}),
		change("M/G/1/K/N", "embedded", limited, 1, func(d dice, m *model.Model) {
			m.Service = d.notPhaseType(1)
			if d.coin() {
				d.makeFinite(m)
			}
		}),
		change("M/G/1/1/N retrial", "embedded", limited, 1, func(d dice, m *model.Model) {
			m.Service, m.Capacity, m.Retrial = d.notPhaseType(1), 1, d.retrial(1)
			d.makeFinite(m)
		}),
		change("G/M/c", "Takács", stable, 5, func(d dice, m *model.Model) {
			m.Arrivals = model.Arrivals{Interarrival: d.notPhaseType(1 / m.Arrivals.Rate)}
		}),
		change("G/PH/c/K+M", "embedded", limited, 3, func(d dice, m *model.Model) {
			m.Arrivals = (model.Arrivals{Interarrival: d.notPhaseType(1 / m.Arrivals.Rate)})
			if d.coin() {
				m.Service, m.Patience = d.phaseType(1), exponential(2)
			}
		}),
		change("M/M[K]/1", "level-dependent", stable, 1, func(d dice, m *model.Model) {
			m.Bulk, m.Arrivals.Rate, m.Capacity = &model.Bulk{Size: 3, Minimum: d.count(1, 3)}, 3*m.Arrivals.Rate, 7*d.IntN(2)
		}),
		change("M/G[K]/1", "embedded", stable, 1, func(d dice, m *model.Model) {
			m.Bulk, m.Arrivals.Rate, m.Service = &model.Bulk{Size: 4, Minimum: d.count(1, 4)}, 4*m.Arrivals.Rate, d.notPhaseType(1)
		}),
		change("other orders", "the means of", limited, 3, func(d dice, m *model.Model) {
			m.Service, m.Discipline = d.phaseType(1), []model.Discipline{model.LCFS, model.Random}[d.IntN(2)]
		}),
		change("Geo/Geo/c", "discrete", stable, 3, func(d dice, m *model.Model) { m.Frame, m.Capacity = d.between(0.2, 0.4), 4*d.IntN(2) }),
		{"Jackson", "Jackson", func(d dice) model.Model { return d.opened(d.network("", exponential)) }},
		{"open ps", "Jackson", func(d dice) model.Model { return d.opened(d.network(model.ProcessorSharing, d.general)) }},
		{"closed", "convolution", func(d dice) model.Model {
			m := d.network("", exponential)
			if d.coin() {
				m = d.network(model.ProcessorSharing, d.general)
			}
			m.Population = d.count(4, 12)
			return m
		}},
		{"series", "series", func(d dice) model.Model {
			return model.Model{Routing: [][]float64{{0, 0, 0.9}, {0, 0, 0}, {0, 1, 0}}, Stations: []model.Station{
				{Name: "a", Service: exponential(1), Servers: 2, Capacity: 4 * d.IntN(2), Arrivals: model.Arrivals{Rate: d.between(0.4, 0.7)}},
				{Name: "c", Service: exponential(d.between(0.5, 0.8)), Servers: 1, Capacity: d.count(1, 2), Arrivals: model.Arrivals{Rate: 0.1}},
				{Name: "b", Service: exponential(1), Servers: 2, Capacity: d.count(2, 3)},
			}}
		}},
	}
	for _, order := range []model.Discipline{model.FCFS, model.Priority, model.Preemptive, model.LCFS, model.Random, model.ProcessorSharing} {
		list = append(list, kind{"sources " + string(order), "sources", func(d dice) model.Model { return d.sources(order) }})
		if order == model.ProcessorSharing {
			break
		}
		list = append(list, change("M/G/1 "+string(order), "Pollaczek", stable, 1, func(d dice, m *model.Model) { d.classes(m, order, d.general) }))
		if order != model.FCFS {
			list = append(list, change("M/M/c "+string(order), "Pollaczek", stable, 5, func(d dice, m *model.Model) { d.classes(m, order, nil) }))
		}
	}
	return slices.Concat(list, fractionKinds(), serverRuleKinds(), orderKinds(), agentKinds())
}

// eachRandomModel runs check on seeded models of every kind that has an exact engine.
func eachRandomModel(t *testing.T, check func(t *testing.T, k kind, m model.Model)) {
	for _, k := range kinds() {
		name := fnv.New64()
		_, _ = name.Write([]byte(k.name))
		for seed := range uint64(*modelsPerKind) {
			t.Run(fmt.Sprint(strings.ReplaceAll(k.name, "/", "."), "#", seed), func(t *testing.T) {
				m := k.draw(dice{rand.New(rand.NewPCG(seed, name.Sum64()))})
				defer func() {
					if t.Failed() {
						var file strings.Builder
						err := m.Write(&file)
						t.Log(strings.Join(strings.Fields(file.String()), " "), err)
					}
				}()
				check(t, k, m)
			})
		}
	}
}
