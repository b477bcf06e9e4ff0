package main

import (
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// centre is an invented system, open from 08:00 to 20:00.
type centre struct {
	name string
	// calls is the first attempts on a usual day, and week each weekday's share of that, from Monday.
	calls float64
	week  [7]float64
	// demandSpread and serviceSpread are how much whole days differ, beyond chance.
	demandSpread, serviceSpread float64
	service                     dist.Distribution
	// byIDs leaves the roster out of the log.
	byIDs bool
}

const (
	meanService  = 200
	availability = 0.9
)

func lognormal(sigma float64) dist.Distribution {
	return dist.Lognormal{Mu: math.Log(meanService) - sigma*sigma/2, Sigma: sigma}
}

var (
	officeWeek  = [7]float64{1.2, 1.05, 1, 0.95, 0.9, 0.5, 0}
	everyDay    = [7]float64{1.1, 1, 1, 1, 0.9, 0.7, 0.7}
	exponential = dist.Exponential{Rate: 1.0 / meanService}

	centres = []centre{
		{"800 a day, closed on Sunday", 800, officeWeek, 0.06, 0, lognormal(0.8), false},
		{"1,500 a day, no roster", 1500, everyDay, 0.1, 0, exponential, true},
		{"1,500 a day, uneven days", 1500, everyDay, 0.15, 0.03, lognormal(1), false},
		{"6,000 a day", 6000, everyDay, 0.08, 0.02, lognormal(0.8), false},
		{"200 a day", 200, officeWeek, 0.1, 0, exponential, false},
	}
)

// change multiplies parts of a centre. Zero leaves a part as it is.
type change struct{ demand, service, patience, servers float64 }

func factor(x float64) float64 {
	if x == 0 {
		return 1
	}
	return x
}

func (c centre) model(by change) model.Model {
	patience := dist.Hyperexponential{Probabilities: []float64{0.12, 0.88}, Rates: []float64{1.0 / 20, 1.0 / 400}}
	return model.Model{
		Arrivals: model.Arrivals{Rate: 1}, Servers: 1, Availability: availability * factor(by.servers), // the schedule gives the rest
		Staffing: &model.Profile{Step: calendar.Day, Values: []float64{1}},
		Service:  dist.Spec{Distribution: c.service},
		Patience: dist.Spec{Distribution: patience.Scaled(factor(by.patience))},
		Retrial:  &model.Retrial{Probability: 0.4, Delay: dist.Spec{Distribution: dist.Exponential{Rate: 1.0 / 300}}},
	}
}

var firstMonday = time.Date(2026, time.January, 5, 0, 0, 0, 0, time.UTC)

// simulate gives a log of the days from first up to end, in which a change begins
// on day from and stays. The days before that are the same whatever the change.
func (c centre) simulate(seed uint64, first, from, end int, by change) (*trace.Trace, error) {
	log := &trace.Trace{Kind: trace.Calls, Origin: firstMonday, Resolution: 1, DurationResolution: 1}
	log.Server.Names = []string{""}
	for day := first; day < end; day++ {
		var now change
		if day >= from {
			now = by
		}
		s, err := sim.New(c.model(now))
		if err != nil {
			return nil, err
		}
		schedule := c.schedule(seed, day, now)
		for _, in := range schedule {
			if !c.byIDs {
				log.Roster = append(log.Roster, trace.Shift{Start: log.Time(in.Start), End: log.Time(in.End), Servers: in.Servers})
			}
		}
		if err := s.Run(sim.Run{Seed: seed, Schedule: schedule}, func(v *sim.Visit) { record(log, v) }); err != nil {
			return nil, err
		}
	}
	log.Sort()
	return log, nil
}

// schedule staffs each hour for the usual volume, which peaks before noon.
func (c centre) schedule(seed uint64, day int, by change) (hours []sim.Interval) {
	r := rand.New(rand.NewPCG(seed, uint64(day)))
	demand := factor(by.demand) * math.Exp(c.demandSpread*r.NormFloat64())
	service := factor(by.service) * math.Exp(c.serviceSpread*r.NormFloat64())
	for hour, share := range []float64{5, 9, 12, 12, 9, 8, 10, 10, 9, 7, 5, 4} {
		usual := c.calls * c.week[day%7] * share / 100 / calendar.Hour
		if load := usual * meanService; usual > 0 {
			start := float64(day)*calendar.Day + float64(8+hour)*calendar.Hour
			hours = append(hours, sim.Interval{
				Start: start, End: start + calendar.Hour, Rate: demand * usual, MeanService: service * meanService,
				Servers: math.Ceil((load + 0.5*math.Sqrt(load)) / availability),
			})
		}
	}
	return hours
}

// record reads a clock of whole seconds at each step of a call.
func record(log *trace.Trace, v *sim.Visit) {
	came, began, service := math.Floor(v.Arrival), math.Floor(v.Arrival+v.Wait), math.NaN()
	if v.Outcome == trace.Served {
		service = math.Floor(v.Arrival+v.Wait+v.Service) - began
	}
	for len(log.Server.Names) <= v.Server+1 {
		log.Server.Names = append(log.Server.Names, strconv.Itoa(len(log.Server.Names)))
	}
	log.Arrival, log.Wait, log.Service = append(log.Arrival, came), append(log.Wait, began-came), append(log.Service, service)
	log.Outcome, log.Server.IDs = append(log.Outcome, v.Outcome), append(log.Server.IDs, uint32(v.Server+1))
}
