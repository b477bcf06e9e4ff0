package main

import (
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// system is a true model, and how its log differs from what the simulator writes.
type system struct {
	name string
	// plain systems have none of the kinds.
	plain bool
	model model.Model
	// idleLabels gives every visit one of three classes that mean nothing.
	idleLabels bool
	// labelsIfQueued hides the class of those who did not wait.
	labelsIfQueued bool
}

func exponential(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}}
}

func scaled(d dist.Distribution, mean float64) dist.Spec {
	return dist.Spec{Distribution: d.Scaled(mean / d.Mean())}
}

// queue is M/M/c with a minute's service, then changed.
func queue(servers, load float64, change func(*model.Model)) model.Model {
	m := model.Model{Format: model.Format, Arrivals: model.Arrivals{Rate: load * servers / 60}, Service: exponential(60), Servers: servers}
	if change != nil {
		change(&m)
	}
	return m
}

func ordered(d model.Discipline, classes ...model.Class) func(*model.Model) {
	return func(m *model.Model) { m.Discipline, m.Classes = d, classes }
}

func station(name string, servers, service, rate float64) model.Station {
	return model.Station{Name: name, Servers: servers, Service: exponential(service), Arrivals: model.Arrivals{Rate: rate}}
}

func systems() []system {
	lognormal, fixed := scaled(dist.Lognormal{Sigma: 1}, 60), scaled(dist.Deterministic{Value: 1}, 60)
	gold, silver, basic := model.Class{Name: "gold", Share: 0.3}, model.Class{Name: "silver", Share: 0.3}, model.Class{Name: "basic", Share: 0.7}
	early, rest := model.Class{Name: "gold", Share: 0.3, HeadStart: 90}, model.Class{Name: "basic", Share: 0.4}
	sources := []model.Source{
		{Name: "a", Rate: 1.0 / 600, Service: exponential(30)}, {Name: "b", Rate: 1.0 / 150, Service: exponential(60)},
		{Name: "c", Rate: 1.0 / 300, Service: exponential(100)}, {Name: "d", Rate: 1.0 / 100, Service: exponential(40)},
	}
	spells := [][]float64{{-1.0 / 3000, 1.0 / 3000}, {1.0 / 3000, -1.0 / 3000}}
	tight := station("back", 1, 50, 0)
	tight.Capacity = 2
	return []system{
		{name: "M/M/1", plain: true, model: queue(1, 0.8, nil)},
		{name: "M/M/5", plain: true, model: queue(5, 0.85, nil)},
		{name: "M/M/50", plain: true, model: queue(50, 0.95, nil)},
		{name: "M/M/200, no queue", plain: true, model: queue(200, 0.3, nil)},
		{name: "M/D/20", plain: true, model: queue(20, 0.9, func(m *model.Model) { m.Service = fixed })},
		{name: "M/M/2//8", plain: true, model: queue(2, 0.15, func(m *model.Model) { m.Population = 8 })},
		{name: "M/G/5+M, labels that mean nothing", plain: true, idleLabels: true,
			model: queue(5, 1, func(m *model.Model) { m.Service, m.Patience = lognormal, exponential(200) })},

		{name: "Priority", model: queue(4, 0.85, ordered(model.Priority, gold, basic))},
		{name: "Priority, three classes", model: queue(1, 0.8, ordered(model.Priority, gold, silver, rest))},
		{name: "Head start", model: queue(4, 0.9, ordered("", early, basic))},
		{name: "Head start, class logged only in the queue", labelsIfQueued: true, model: queue(4, 0.9, ordered("", early, basic))},
		{name: "Pre-emptive, one server", model: queue(1, 0.75, ordered(model.Preemptive, gold, basic))},
		{name: "Pre-emptive, five servers", model: queue(5, 0.85, ordered(model.Preemptive, gold, silver, rest))},
		{name: "Own service and patience", model: queue(4, 1, ordered("",
			model.Class{Name: "long", Share: 0.6, Service: exponential(80), Patience: exponential(400)},
			model.Class{Name: "short", Share: 0.4, Service: exponential(30), Patience: exponential(100)}))},
		{name: "Last come, first served", model: queue(3, 0.8, ordered(model.LCFS))},
		{name: "Random order", model: queue(3, 0.8, ordered(model.Random))},
		{name: "Processor sharing", model: queue(1, 0.7, ordered(model.ProcessorSharing))},
		{name: "Processor sharing, M/D/4", model: queue(4, 0.8, func(m *model.Model) { m.Service, m.Discipline = fixed, model.ProcessorSharing })},
		{name: "Batches, M[X]/M/1", model: queue(1, 0.4, func(m *model.Model) { m.Arrivals.BatchSizes = []float64{0.5, 0.3, 0.2} })},
		{name: "Batches among ties, M[X]/G/50", model: queue(50, 0.45, func(m *model.Model) {
			m.Arrivals.BatchSizes, m.Service = []float64{0.5, 0, 0.5}, lognormal
		})},
		{name: "Bulk, M/M[4]/1", model: queue(1, 2.5, func(m *model.Model) { m.Bulk = &model.Bulk{Size: 4} })},
		{name: "Bulk, M/D[6]/1", model: queue(1, 4.5, func(m *model.Model) { m.Bulk, m.Service = &model.Bulk{Size: 6}, fixed })},
		{name: "Bulk of 3 to 5, M/G[5]/3", model: queue(3, 3.5, func(m *model.Model) { m.Bulk, m.Service = &model.Bulk{Size: 5, Minimum: 3}, lognormal })},
		{name: "Frames, Geo/Geo/1/2", model: model.Model{Frame: 180, Arrivals: model.Arrivals{Rate: 1.0 / 600}, Service: exponential(900), Servers: 1, Capacity: 2}},
		{name: "Frames, Geo/Geo/1", model: queue(1, 0.7, func(m *model.Model) { m.Frame = 10 })},
		{name: "Sources that differ", model: model.Model{Servers: 1, Sources: sources}},
		{name: "Sources with priority", model: model.Model{Servers: 1, Sources: sources, Discipline: model.Priority}},
		{name: "Environment of service", model: queue(4, 0.6, func(m *model.Model) {
			m.Environment = &model.Environment{Generator: spells, ServiceFactors: []float64{0.5, 1.5}}
		})},
		{name: "Environment of a finite source", model: queue(2, 0.15, func(m *model.Model) {
			m.Population, m.Environment = 8, &model.Environment{Generator: spells, ArrivalFactors: []float64{0.5, 1.5}}
		})},
		{name: "Open network with feedback", model: model.Model{
			Stations: []model.Station{station("front", 3, 60, 0.03), station("back", 2, 90, 0.002), station("expert", 1, 100, 0)},
			Routing:  [][]float64{{0, 0.4, 0.1}, {0.2, 0, 0.1}, {0, 0.5, 0}}}},
		{name: "Series with blocking", model: model.Model{
			Stations: []model.Station{station("front", 1, 40, 0.013), tight}, Routing: [][]float64{{0, 1}, {0, 0}}}},
		{name: "Closed network", model: model.Model{Population: 6,
			Stations: []model.Station{station("front", 2, 60, 0), station("back", 1, 70, 0), station("expert", 1, 50, 0)},
			Routing:  [][]float64{{0, 0.6, 0.4}, {1, 0, 0}, {1, 0, 0}}}},
	}
}
