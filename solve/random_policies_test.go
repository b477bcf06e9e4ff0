package solve

import (
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

func (d dice) partTime(m *model.Model) {
	load := m.Arrivals.Rate / m.Servers
	m.Servers -= d.between(0.1, 0.8)
	m.Arrivals.Rate = load * m.Servers
}

func (d dice) anyOrder(orders ...model.Discipline) model.Discipline {
	return orders[d.IntN(len(orders))]
}

func (d dice) breakdowns(m *model.Model, repair dist.Spec) {
	m.Breakdowns = &model.Breakdowns{Rate: d.between(0.1, 0.4), Repair: repair}
	m.Arrivals.Rate /= m.Breakdowns.Stretch()
}

func (d dice) closedClasses(discipline model.Discipline) model.Model {
	m := d.network(discipline, exponential)
	m.Routing = nil
	own := func() dist.Spec {
		if discipline == "" {
			return dist.Spec{}
		}
		return d.general(d.between(0.3, 1))
	}
	m.Classes = []model.Class{
		{Name: "x", Population: d.count(2, 4), Stations: []model.StationUse{
			{Name: "c", Visits: 1, Service: d.general(3)}, {Name: "a", Visits: d.between(1, 3), Service: own()}, {Name: "b",
				Visits: 0.5}}},
		{Name: "y", Population: d.count(1, 4),
			Stations: []model.StationUse{{Name: "a", Visits: 2}, {Name: "b", Visits: 1, Service: own()}}},
	}
	m.Population = m.Classes[0].Population + m.Classes[1].Population
	return m
}

func fractionKinds() []kind {
	stable, limited := dice.stable, dice.limited
	return []kind{
		change("M/M/c.f+G", "offered", limited, 4, func(d dice, m *model.Model) {
			d.partTime(m)
			m.Capacity, m.Patience = 0, d.general(1)
			d.balk(m)
		}),
		change("M/M/c.f loss", "offered", limited, 4, func(d dice, m *model.Model) {
			d.partTime(m)
			*m = m.WithoutWaitingRoom()
		}),
		change("M/PH/c.f/K/N", "level-dependent", limited, 3, func(d dice, m *model.Model) {
			d.makeFinite(m)
			d.partTime(m)
			m.Service = d.phaseType(1)
			if d.coin() {
				*m = m.WithoutWaitingRoom()
			}
		}),
		change("MAP/PH/c.f", "geometric", stable, 3, func(d dice, m *model.Model) {
			d.partTime(m)
			m.Service = d.phaseType(1)
			d.bursty(m)
		}),
		change("M/M/c.f environment", "geometric", stable, 3, func(d dice, m *model.Model) {
			d.partTime(m)
			m.Environment = d.environment()
		}),
		change("M/M/c.f priority", "Pollaczek", stable, 4, func(d dice, m *model.Model) {
			d.partTime(m)
			d.classes(m, model.Priority, nil)
		}),
	}
}

func serverRuleKinds() []kind {
	stable, limited := dice.stable, dice.limited
	return []kind{
		change("M/G/1 vacations", "Pollaczek", stable, 1, func(d dice, m *model.Model) {
			m.Vacations = d.general(d.between(0.5, 2))
			d.classes(m, d.anyOrder(model.FCFS, model.Priority, model.LCFS, model.ShortestFirst), d.general)
		}),
		change("M[X]/G/1 vacations", "Pollaczek", stable, 1, func(d dice, m *model.Model) {
			m.Service, m.Vacations = d.general(1), d.general(1)
			d.batches(m)
		}),
		change("M/PH/c vacations", "geometric", stable, 3, func(d dice, m *model.Model) {
			m.Servers++
			m.Service, m.Vacations = d.phaseType(1), d.phaseType(1.5)
		}),
		change("M/M/c/K+M vacations", "level-dependent", limited, 3, func(d dice, m *model.Model) {
			m.Vacations, m.Patience = d.phaseType(1), exponential(2)
			d.balk(m)
		}),
		change("M/G/1/K vacations", "embedded", limited, 1, func(d dice, m *model.Model) {
			m.Service, m.Vacations = d.notPhaseType(1), exponential(1)
		}),
		change("M/G/1 switch on", "Pollaczek", stable, 1, func(d dice, m *model.Model) {
			m.Service, m.SwitchOn = d.general(1), d.count(2, 5)
		}),
		change("M/PH/c/K switch on", "level-dependent", limited, 3, func(d dice, m *model.Model) {
			m.Service, m.SwitchOn = d.phaseType(1), d.count(2, m.Capacity)
		}),
		change("M/G/1 breakdowns", "Pollaczek", stable, 1, func(d dice, m *model.Model) {
			m.Service = d.general(1)
			d.breakdowns(m, d.general(1))
		}),
		change("M/M/c/K breakdowns", "level-dependent", limited, 3, func(d dice, m *model.Model) {
			d.breakdowns(m, d.phaseType(1))
		}),
		change("autoscale", "level-dependent", limited, 2, func(d dice, m *model.Model) {
			m.Capacity, m.Autoscale = 0, &model.Autoscale{AddAt: []int{d.count(1, 2), d.count(2, 5)}}
			if d.coin() {
				m.Autoscale.StartUp = d.phaseType(1)
			} else {
				m.Service = d.phaseType(1)
			}
		}),
	}
}

func orderKinds() []kind {
	stable, limited := dice.stable, dice.limited
	lines := func(name, engine string, rule model.Lines, edit func(d dice, m *model.Model)) kind {
		return kind{name, engine, func(d dice) model.Model {
			m := d.station(d.count(2, 3), 0.4, 0.7)
			m.Lines = rule
			edit(d, &m)
			return m
		}}
	}
	return []kind{
		lines("random lines", "one line", model.RandomLine, func(d dice, m *model.Model) {
			if d.coin() {
				m.Service = d.general(1)
				return
			}
			m.Patience = d.general(2)
			d.balk(m)
		}),
		lines("lines in turn", "one line", model.RoundRobinLine, func(d dice, m *model.Model) { m.Service = d.general(1) }),
		lines("shortest line", "chain of the lines", model.ShortestLine, func(d dice, m *model.Model) {
			m.Capacity = 7 * d.IntN(2)
		}),
		lines("jockeying", "common queue", model.ShortestLine, func(d dice, m *model.Model) {
			m.Service, m.Jockeying = d.phaseType(1), true
		}),
		change("M/G/1 sjf", "Pollaczek", stable, 1, func(d dice, m *model.Model) {
			d.classes(m, model.ShortestFirst, d.general)
		}),
		change("M/G/1 round robin", "round-robin", stable, 1, func(d dice, m *model.Model) {
			d.classes(m, model.RoundRobin, d.general)
			m.Quantum = d.between(0.3, 1)
		}),
		change("M/M/c/K round robin", "the means of", limited, 3, func(d dice, m *model.Model) {
			m.Discipline, m.Quantum = model.RoundRobin, d.between(0.3, 1)
		}),
		change("push-out", "classes present", limited, 2, func(d dice, m *model.Model) {
			d.classes(m, model.Priority, exponential)
			m.PushOut = d.IntN(3) > 0
		}),
		change("pre-emptive push-out", "classes present", limited, 2, func(d dice, m *model.Model) {
			d.classes(m, model.Preemptive, exponential)
			m.Capacity, m.PushOut = m.Capacity-1, true
		}),
		change("M/M/c/c/N some retry", "level-dependent", limited, 4, func(d dice, m *model.Model) {
			m.Capacity, m.Retrial = int(m.Servers), d.retrial(d.between(0.3, 0.8))
			if d.coin() {
				d.makeFinite(m)
			}
		}),
		{"groups of sources", "sources", func(d dice) model.Model {
			m := d.sources(d.anyOrder(model.FCFS, model.Priority, model.Preemptive, model.Random, model.ProcessorSharing))
			m.Sources = m.Sources[:2]
			m.Sources[0].Count, m.Sources[1].Count = d.count(2, 3), d.count(2, 3)
			return m
		}},
		{"closed classes", "convolution", func(d dice) model.Model {
			return d.closedClasses(d.anyOrder("", model.ProcessorSharing))
		}},
		{"visit counts", "Jackson", func(d dice) model.Model {
			m := d.opened(d.network("", exponential))
			m.Routing, m.Stations[0].Visits, m.Stations[1].Visits, m.Stations[2].Visits = nil, d.between(1,
				1.5), d.between(0.5, 1), 2
			return m
		}},
	}
}

func agentKinds() []kind {
	return []kind{
		change("pick-up and wrap-up", "holding times", dice.stable, 3, func(d dice, m *model.Model) {
			m.Service, m.PickUp, m.WrapUp = exponential(0.6), exponential(0.1), d.phaseType(0.3)
		}),
		change("slots", "each slot", dice.stable, 3, func(d dice, m *model.Model) {
			m.Slots, m.Patience = &model.Slots{Limit: d.count(2, 3)}, d.general(2)
			m.Arrivals.Rate *= float64(m.Slots.Limit)
		}),
	}
}
