package main

import (
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// system is one kind of system, with its true model.
type system struct {
	name  string
	model model.Model
	// plain is set for the logs of the plain generator; the simulator makes the others.
	plain *habits
	// needsServerIDs is set when the truth cannot be known without them.
	needsServerIDs bool
	// byResponse is set when response times alone can show the whole truth.
	byResponse bool
}

func exponential(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}}
}

func erlang(phases int, mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Erlang{Phases: phases, Rate: float64(phases) / mean}}
}

func lognormal(mean, sigma float64) dist.Spec {
	return dist.Spec{Distribution: dist.Lognormal{Mu: math.Log(mean) - sigma*sigma/2, Sigma: sigma}}
}

// twoSpeeds is a hyperexponential with a squared coefficient of variation of 3.5.
func twoSpeeds(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Hyperexponential{Probabilities: []float64{0.8, 0.2}, Rates: []float64{1 / (0.44 * mean), 1 / (3.24 * mean)}}}
}

// load is Poisson arrivals that would keep so many busy, at 3 minutes a service.
func load(erlangs float64) model.Arrivals { return model.Arrivals{Rate: erlangs / 180} }

// hourly is a daily profile.
func hourly(value func(hour float64) float64) *model.Profile {
	p := &model.Profile{Step: 3600, Values: make([]float64, 24)}
	for hour := range p.Values {
		p.Values[hour] = value(float64(hour))
	}
	return p
}

func systems() []system {
	type m = model.Model
	talk, patience := exponential(180), exponential(240)
	wave := func(hour float64) float64 { return 1 + 0.5*math.Sin(2*math.Pi*(hour-8)/24) }
	daily := model.Arrivals{Profile: hourly(func(hour float64) float64 { return 5 * wave(hour) / 180 })}
	shifts := hourly(func(hour float64) float64 { return math.Round(5*wave(hour) + 0.5) })
	office := model.Arrivals{Profile: hourly(func(hour float64) float64 {
		if hour < 8 || hour >= 18 {
			return 0
		}
		return 4.5 / 180
	})}
	bursts := model.Arrivals{
		D0: [][]float64{{-2.0/180 - 1.0/1800, 1.0 / 1800}, {1.0 / 600, -10.0/180 - 1.0/600}},
		D1: [][]float64{{2.0 / 180, 0}, {0, 10.0 / 180}},
	}
	redial := &model.Retrial{Probability: 0.5, Delay: exponential(120)}
	return []system{
		{name: "M/M/1", model: m{Arrivals: load(0.75), Service: talk, Servers: 1}, byResponse: true},
		{name: "M/M/5", model: m{Arrivals: load(4), Service: talk, Servers: 5}, byResponse: true},
		{name: "M/M/12, lightly loaded", model: m{Arrivals: load(2), Service: talk, Servers: 12}, plain: &habits{}, needsServerIDs: true},
		{name: "M/D/3", model: m{Arrivals: load(2.4), Service: dist.Spec{Distribution: dist.Deterministic{Value: 180}}, Servers: 3}, byResponse: true},
		{name: "M/E4/4", model: m{Arrivals: load(3.2), Service: erlang(4, 180), Servers: 4}, byResponse: true},
		{name: "M/H2/6", model: m{Arrivals: load(4.8), Service: twoSpeeds(180), Servers: 6}, byResponse: true},
		{name: "M/LN/30+M", model: m{Arrivals: load(29), Service: lognormal(180, 0.9), Servers: 30, Patience: patience}, byResponse: true},
		{name: "M/M/5+M", model: m{Arrivals: load(5), Service: talk, Servers: 5, Patience: patience}, byResponse: true},
		{name: "M/LN/4+H2", model: m{Arrivals: load(4), Service: lognormal(180, 0.7), Servers: 4, Patience: twoSpeeds(300)}, byResponse: true},
		{name: "M/M/200+M", model: m{Arrivals: load(200), Service: talk, Servers: 200, Patience: patience}},
		{name: "M/M/4+M, 5 s services", model: m{Arrivals: model.Arrivals{Rate: 0.75}, Service: exponential(5), Servers: 4, Patience: exponential(30)}, byResponse: true},
		{name: "Erlang loss", model: m{Arrivals: load(5), Service: erlang(2, 180), Servers: 6, Capacity: 6}},
		{name: "M/M/3/8", model: m{Arrivals: load(3), Service: talk, Servers: 3, Capacity: 8}, byResponse: true},
		{name: "Balking", model: m{Arrivals: load(4), Service: talk, Servers: 4, Balking: 0.3}},
		{name: "Time-out", model: m{Arrivals: load(4), Service: talk, Servers: 4, Timeout: 120}, byResponse: true},
		{name: "Time-out and patience", model: m{Arrivals: load(4.5), Service: talk, Servers: 4, Timeout: 150, Patience: patience}},
		{name: "Redials", model: m{Arrivals: load(5), Service: talk, Servers: 5, Patience: exponential(90), Retrial: redial}},
		{name: "Redials after a busy signal", model: m{Arrivals: load(4), Service: talk, Servers: 4, Capacity: 5, Retrial: redial}},
		{name: "Finite source", model: m{Arrivals: model.Arrivals{Rate: 1.0 / 900}, Service: talk, Servers: 3, Population: 16}, byResponse: true},
		{name: "Hand-over", model: m{Arrivals: load(4.5), Service: talk, Servers: 5, Patience: patience, Handover: 6}},
		{name: "E3/M/4", model: m{Arrivals: model.Arrivals{Interarrival: erlang(3, 54)}, Service: talk, Servers: 4}, byResponse: true},
		{name: "H2/M/4", model: m{Arrivals: model.Arrivals{Interarrival: twoSpeeds(60)}, Service: talk, Servers: 4}, byResponse: true},
		{name: "Bursts", model: m{Arrivals: bursts, Service: talk, Servers: 6, Patience: patience}, byResponse: true},
		{name: "Daily wave", model: m{Arrivals: daily, Service: talk, Servers: 7, Patience: patience}, byResponse: true},
		{name: "Daily wave and shifts", model: m{Arrivals: daily, Service: talk, Servers: shifts.Mean(), Staffing: shifts, Patience: patience}},

		{name: "Office hours", model: m{Arrivals: office, Service: lognormal(180, 0.8), Servers: 5, Patience: patience}, plain: &habits{}, byResponse: true},
		{name: "Regulars who never redial", model: m{Arrivals: daily, Service: talk, Servers: 6, Patience: exponential(90)}, plain: &habits{regulars: 40}},
		{name: "Regulars and redials", model: m{Arrivals: daily, Service: talk, Servers: 6, Patience: exponential(90), Retrial: redial}, plain: &habits{regulars: 200, unnamed: 0.5}},
		{name: "Time-out and balking, unlabelled", model: m{Arrivals: load(5), Service: talk, Servers: 4, Patience: patience, Timeout: 180, Balking: 0.15}, plain: &habits{}},
		{name: "Refusals not logged", model: m{Arrivals: load(3.3), Service: talk, Servers: 3, Capacity: 7}, plain: &habits{hideRefusals: true}},
		{name: "Machines with 4 slots", model: m{Arrivals: load(10.5), Service: lognormal(180, 1), Servers: 3, Slots: &model.Slots{Limit: 4}}, plain: &habits{machines: 3}, byResponse: true},
		{name: "Shifts and hand-over", model: m{Arrivals: daily, Service: lognormal(180, 0.8), Servers: shifts.Mean(), Staffing: shifts, Patience: patience, Handover: 5}, plain: &habits{}},
		{name: "M/M/8/12, 10 s services", model: m{Arrivals: model.Arrivals{Rate: 0.8}, Service: exponential(10), Servers: 8, Capacity: 12}, plain: &habits{}, byResponse: true},
		{name: "M/LN/60+M", model: m{Arrivals: load(60), Service: lognormal(180, 0.8), Servers: 60, Patience: patience, Handover: 4}, plain: &habits{}},
		{name: "Ringing", model: m{Arrivals: load(3), Service: talk, Servers: 6, Patience: patience, PickUp: dist.Spec{Distribution: dist.Deterministic{Value: 5}}}, plain: &habits{}},
		{name: "Slow redials", model: m{Arrivals: office, Service: talk, Servers: 4, Patience: patience, Retrial: &model.Retrial{Probability: 0.3, Delay: lognormal(900, 1)}}, plain: &habits{regulars: 500}},
		// A break of 300 s after 15% of calls of 180 s leaves 80% of an agent.
		{name: "Breaks", model: m{Arrivals: load(6), Service: talk, Servers: 8, Patience: patience, Availability: 0.8}, plain: &habits{breaks: 0.15}, needsServerIDs: true},
	}
}
