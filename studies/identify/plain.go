package main

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// habits are the ways in which the plain generator's logs differ from those of
// the simulator, beyond what all of them do: the agent idle longest takes the
// call, each duration is rounded on its own, and all who leave unserved are called abandoned.
type habits struct {
	// regulars is the number of customers who make half of all first attempts.
	regulars int
	// unnamed is the share of the other customers who have no id.
	unnamed float64
	// machines, if set, replaces each agent's id by that of one of so many machines.
	machines int
	// breaks is the chance that an agent takes 5 minutes off after a call.
	breaks float64
	// hideRefusals leaves no row for one who finds the system full.
	hideRefusals bool
}

type attempt struct {
	at       float64
	customer uint32
}

// plainGenerator shares no code with the simulator. It takes the attempts one at
// a time, and gives each the agent who is first free, as Kiefer and Wolfowitz did.
type plainGenerator struct {
	habits
	model   model.Model
	random  *rand.Rand
	free    []float64
	leaving []float64
	redials []attempt
	log     *trace.Trace
}

func plainLog(m model.Model, h habits, visits int, tick float64, seed uint64) *trace.Trace {
	g := plainGenerator{habits: h, model: m, random: rand.New(rand.NewPCG(seed, 77)), free: make([]float64, int(m.Servers)*m.SlotLimit())}
	if m.Staffing != nil {
		g.free = make([]float64, int(slices.Max(m.Staffing.Values)))
	}
	g.log = &trace.Trace{Kind: trace.Calls, Origin: time.Date(2025, 6, 2, 0, 0, 0, 0, time.UTC), Resolution: tick, DurationResolution: tick}
	customers := uint32(h.regulars)
	for first := g.nextArrival(0); g.log.Len() < visits; {
		if len(g.redials) > 0 && g.redials[0].at < first {
			next := g.redials[0]
			g.redials = g.redials[1:]
			g.handle(next)
			continue
		}
		next := attempt{at: first}
		if h.regulars > 0 && g.random.Float64() < 0.5 {
			// Some regulars call far more often than others.
			next.customer = 1 + uint32(float64(h.regulars)*math.Pow(g.random.Float64(), 2))
		} else if g.random.Float64() >= h.unnamed {
			customers++
			next.customer = customers
		}
		g.handle(next)
		first = g.nextArrival(first)
	}
	g.log.Customer.Names, g.log.Server.Names = numbered(int(customers)), numbered(len(g.free))
	return g.log
}

func numbered(n int) []string {
	names := make([]string, n+1)
	for id := 1; id <= n; id++ {
		names[id] = strconv.Itoa(id)
	}
	return names
}

func (g *plainGenerator) nextArrival(at float64) float64 {
	profile := g.model.Arrivals.Profile
	if profile == nil {
		return at + g.random.ExpFloat64()/g.model.Arrivals.Rate
	}
	for peak := slices.Max(profile.Values); ; {
		at += g.random.ExpFloat64() / peak
		if g.random.Float64()*peak < profile.At(at) {
			return at
		}
	}
}

// firstFree is the agent who can start soonest, and when.
func (g *plainGenerator) firstFree(at float64) (agent int, start float64) {
	start = math.Inf(1)
	for k, free := range g.free {
		ready := max(at, free)
		for staffing := g.model.Staffing; staffing != nil && float64(k) >= staffing.At(ready); {
			ready = (math.Floor(ready/staffing.Step) + 1) * staffing.Step
		}
		if ready < start || ready == start && free < g.free[agent] {
			agent, start = k, ready
		}
	}
	return agent, start
}

func (g *plainGenerator) handle(a attempt) {
	m := g.model
	g.leaving = slices.DeleteFunc(g.leaving, func(at float64) bool { return at <= a.at })
	if m.Capacity > 0 && len(g.leaving) >= m.Capacity {
		if !g.hideRefusals {
			g.write(a, 0, math.NaN(), trace.Blocked, 0)
		}
		return
	}
	agent, start := g.firstFree(a.at)
	limit := cmp.Or(m.Timeout, math.Inf(1))
	if !m.Patience.IsZero() {
		limit = min(limit, m.Patience.Rand(g.random))
	}
	if start > a.at {
		start += m.Handover
		if g.random.Float64() < m.Balking {
			limit = 0
		}
	}
	if !m.PickUp.IsZero() {
		start += m.PickUp.Mean()
	}
	wait, service, outcome, server := start-a.at, m.Service.Rand(g.random), trace.Served, uint32(agent+1)
	if wait > limit {
		wait, service, outcome, server = limit, math.NaN(), trace.Abandoned, 0
		g.leaving = append(g.leaving, a.at+wait)
		if m.Retrial != nil && g.random.Float64() < m.Retrial.Probability {
			g.redials = append(g.redials, attempt{a.at + wait + m.Retrial.Delay.Rand(g.random), a.customer})
			slices.SortFunc(g.redials, func(a, b attempt) int { return cmp.Compare(a.at, b.at) })
		}
	} else {
		g.leaving = append(g.leaving, start+service)
		g.free[agent] = start + service
		if g.random.Float64() < g.breaks {
			g.free[agent] += 300
		}
		if g.machines > 0 {
			server = uint32(agent%g.machines + 1)
		}
	}
	g.write(a, wait, service, outcome, server)
}

func (g *plainGenerator) write(a attempt, wait, service float64, outcome trace.Outcome, server uint32) {
	t, perSecond := g.log, math.Round(1/g.log.Resolution)
	t.Arrival = append(t.Arrival, math.Floor(a.at*perSecond)/perSecond)
	t.Wait = append(t.Wait, math.Round(wait*perSecond)/perSecond)
	t.Service = append(t.Service, math.Round(service*perSecond)/perSecond)
	t.Outcome = append(t.Outcome, outcome)
	t.Server.IDs = append(t.Server.IDs, server)
	t.Customer.IDs = append(t.Customer.IDs, a.customer)
}
