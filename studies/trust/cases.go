package main

import (
	"math"
	"math/rand/v2"

	"github.com/queuefit/queuefit/trace"
)

// family is a kind of system, whose sizes and parameters are drawn at random.
type family struct {
	name string
	kind trace.Kind
	// expressible is set when a model file can describe it.
	expressible bool
	// habits are drawn for a system, given a number from 0.5 to 1.5.
	habits func(s system, size float64) habits
}

var families = []family{
	{"Plain centre", trace.Calls, true, func(system, float64) habits { return habits{} }},
	{"Pick-up and wrap-up", trace.Calls, true, func(_ system, x float64) habits { return habits{pickUp: 9 * x, wrapUp: 30 / x} }},
	{"Calls handed out in rounds", trace.Calls, false, func(_ system, x float64) habits { return habits{dispatch: 20 * x} }},
	{"A supervisor takes long waits", trace.Calls, false, func(_ system, x float64) habits { return habits{helperAfter: 40 * x} }},
	{"Rest after a busy spell", trace.Calls, false, func(_ system, x float64) habits { return habits{rest: 150 * x} }},
	{"Slower wrap-up when it is quiet", trace.Calls, false, func(_ system, x float64) habits { return habits{dawdling: 0.5 * x} }},
	{"Absence that the roster hides", trace.Calls, false, func(_ system, x float64) habits { return habits{absence: 0.1 * x} }},
	{"Plain pool of workers", trace.Requests, true, func(system, float64) habits { return habits{} }},
	{"Workers share a database", trace.Requests, false, func(s system, x float64) habits {
		return habits{database: int(math.Ceil(0.5 * x * float64(s.servers)))}
	}},
	{"Idle workers go cold", trace.Requests, false, func(s system, x float64) habits { return habits{coldAfter: x * s.service} }},
}

func between(r *rand.Rand, low, high float64) float64 { return low * math.Pow(high/low, r.Float64()) }

// draw is one system of the family.
func (f family) draw(r *rand.Rand) system {
	s := system{kind: f.kind, sigma: between(r, 0.4, 0.9)}
	load := between(r, 0.68, 0.92)
	if f.kind == trace.Calls {
		s.servers, s.service, s.patience = int(between(r, 4, 25)), between(r, 120, 360), between(r, 120, 500)
	} else {
		// This is the load at the end of the test's ramp.
		s.servers, s.service = int(between(r, 2, 13)), between(r, 0.03, 0.3)
	}
	s.habits = f.habits(s, 0.5+r.Float64())
	s.rate = load * float64(s.servers) / (s.service + s.pickUp + s.wrapUp + s.rest/restAfter/2)
	return s
}

const (
	hour = 3600
	day  = 24 * hour
	// A centre is open every day from 08:00 to 18:00.
	opening  = 8 * hour
	openTime = 10 * hour
	// The log of a centre has at least so many days and calls, and that of a load test so many requests.
	fewestDays   = 14
	fewestCalls  = 12_000
	testRequests = 7000
)

// workday has two peaks, and a level that differs by 4% from day to day.
func workday(number int, r *rand.Rand) period {
	level := lognormal(r, 1, 0.04)
	return period{
		start: float64(number*day + opening), length: openTime, peak: 1.25 * level,
		level: func(share float64) float64 { return level * (1 - 0.25*math.Cos(4*math.Pi*share)) },
	}
}

// logged is the system's log as a user would have it: a centre's in whole seconds
// with a roster, and a load test's with only response times, in milliseconds.
func (s system) logged(r *rand.Rand) *trace.Trace {
	log := s.newLog()
	if s.kind == trace.Requests {
		// The load rises in five steps, from 40% of the rate to all of it.
		steps := func(share float64) float64 { return 0.4 + 0.15*math.Floor(5*share) }
		s.run(log, period{length: testRequests / (0.7 * s.rate), level: steps, peak: 1}, r)
		cutTo(log, 0.001)
		log.Response = make([]float64, log.Len())
		for row := range log.Response {
			log.Response[row] = log.Wait[row] + log.Service[row]
		}
		log.Wait, log.Service = nil, nil
		return log
	}
	for n := 0; n < fewestDays || log.Len() < fewestCalls; n++ {
		p := workday(n, r)
		s.run(log, p, r)
		shift := trace.Shift{Start: log.Time(p.start), End: log.Time(p.start + p.length), Servers: float64(s.servers)}
		log.Roster = append(log.Roster, shift)
	}
	cutTo(log, 1)
	return log
}

// cutTo reads every moment of the log from a clock with such a tick.
func cutTo(log *trace.Trace, tick float64) {
	log.Resolution, log.DurationResolution = tick, tick
	for row, arrival := range log.Arrival {
		start := arrival + log.Wait[row]
		came, began, ended := math.Floor(arrival/tick), math.Floor(start/tick), math.Floor((start+log.Service[row])/tick)
		log.Arrival[row], log.Wait[row], log.Service[row] = came*tick, (began-came)*tick, (ended-began)*tick
	}
}

// change is a what-if: factors on the servers and on the volume.
type change struct{ servers, volume float64 }

var changes = map[trace.Kind][]change{
	trace.Calls:    {{1.4, 1}, {1.15, 1}, {0.8, 1}, {1, 1.25}, {1, 0.7}, {1.3, 1.3}},
	trace.Requests: {{1, 0.5}, {1, 0.85}, {1, 1}, {1.4, 1}, {1.4, 1.3}, {2, 1.8}},
}

func (s system) with(c change) system {
	s.servers = int(math.Round(c.servers * float64(s.servers)))
	s.rate *= c.volume
	return s
}
