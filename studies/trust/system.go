package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/queuefit/queuefit/trace"
)

// system is a first-come, first-served queue. It is simulated here by the
// recursion of Kiefer and Wolfowitz, which shares nothing with package sim.
type system struct {
	kind    trace.Kind
	servers int
	// rate is the mean, and service is lognormal. A patience of 0 is none.
	rate, service, sigma, patience float64
	habits
}

// habits are the ways in which a system departs from the textbook. Zero is none.
type habits struct {
	// pickUp and wrapUp are mean durations, which a model file can express.
	pickUp, wrapUp float64

	// dispatch is the period at which waiting customers are handed out.
	dispatch float64
	// helperAfter is the wait after which a supervisor, who is on no roster, takes a call.
	helperAfter float64
	// rest follows each restAfter services without an idle moment.
	rest float64
	// dawdling is the share of its last idle spell that a server adds to its wrap-up.
	dawdling float64
	// absence is the probability that a rostered server does not come that day.
	absence float64
	// database is the number of connections; one is held for the last databaseShare of a service.
	database int
	// coldAfter is the idle time after which a server's next service takes coldFactor times as long.
	coldAfter float64
}

const (
	restAfter     = 4
	databaseShare = 0.4
	coldFactor    = 1.6
	// delaySigma is that of the lognormal pick-up, wrap-up and rest.
	delaySigma = 0.7
)

// server is the state of one server.
type server struct {
	free   float64
	streak int
	helper bool
}

// period is a stretch of open time that starts empty.
type period struct {
	start, length float64
	// level multiplies the rate at a share of the period, and is at most peak.
	level func(share float64) float64
	peak  float64
}

func lognormal(r *rand.Rand, mean, sigma float64) float64 {
	return mean * math.Exp(sigma*r.NormFloat64()-sigma*sigma/2)
}

func (s system) newLog() *trace.Trace {
	return &trace.Trace{Kind: s.kind, Origin: time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)}
}

// run adds the visits of one period to a log.
func (s system) run(log *trace.Trace, p period, r *rand.Rand) {
	var servers []server
	for n := range s.servers {
		if n == 0 || r.Float64() >= s.absence {
			servers = append(servers, server{free: p.start})
		}
	}
	if s.helperAfter > 0 {
		servers = append(servers, server{free: p.start, helper: true})
	}
	connections := make([]float64, s.database)
	for at := p.start; ; {
		at += r.ExpFloat64() / (s.rate * p.peak)
		if at >= p.start+p.length {
			return
		}
		if r.Float64()*p.peak < p.level((at-p.start)/p.length) {
			s.visit(log, at, servers, connections, r)
		}
	}
}

// ready is when a server could turn to one who arrives at a time; earlier if it is idle.
func (s system) ready(one server, arrival float64) float64 {
	if one.helper {
		return max(one.free, arrival+s.helperAfter)
	}
	return one.free
}

func (s system) visit(log *trace.Trace, arrival float64, servers []server, connections []float64, r *rand.Rand) {
	chosen := &servers[0]
	for n := range servers {
		if s.ready(servers[n], arrival) < s.ready(*chosen, arrival) {
			chosen = &servers[n]
		}
	}
	offered := max(arrival, s.ready(*chosen, arrival))
	if s.dispatch > 0 {
		offered = s.dispatch * math.Ceil(offered/s.dispatch)
	}
	start, leaves := offered+lognormal(r, s.pickUp, delaySigma), math.Inf(1)
	if s.patience > 0 {
		leaves = arrival + s.patience*r.ExpFloat64()
	}
	log.Arrival = append(log.Arrival, arrival)
	if leaves < start {
		if leaves > offered {
			chosen.free = leaves
		}
		log.Wait, log.Service = append(log.Wait, leaves-arrival), append(log.Service, math.NaN())
		log.Outcome = append(log.Outcome, trace.Abandoned)
		return
	}
	idle := offered - chosen.free
	end := s.end(start, idle, connections, r)
	log.Wait, log.Service = append(log.Wait, start-arrival), append(log.Service, end-start)
	log.Outcome = append(log.Outcome, trace.Served)
	chosen.free = end + lognormal(r, s.wrapUp, delaySigma) + s.dawdling*min(idle, s.service)
	chosen.streak++
	if idle > 0 {
		chosen.streak = 1
	}
	if chosen.streak%restAfter == 0 {
		chosen.free += lognormal(r, s.rest, delaySigma)
	}
}

// end is that of a service by a server who had been idle for so long.
func (s system) end(start, idle float64, connections []float64, r *rand.Rand) float64 {
	work := lognormal(r, s.service, s.sigma)
	if s.coldAfter > 0 && idle > s.coldAfter {
		work *= coldFactor
	}
	if len(connections) == 0 {
		return start + work
	}
	first := slices.Index(connections, slices.Min(connections))
	connections[first] = max(connections[first], start+(1-databaseShare)*work) + databaseShare*work
	return connections[first]
}
