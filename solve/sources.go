package solve

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
)

// sourceState lists the sources present, one byte each, which like sources share: those in service, in
// order of their numbers, and then the queue.
type sourceState struct {
	present string
	phase   int32
}

// sourceChain is a finite source whose members differ, with exponential service.
type sourceChain struct {
	model.Model
	stream
	servers int
	// Once the budget is spent, moves are left out and the chain must not be used.
	budget *markov.Budget
	spent  *bool
}

// sourceMoveCost is the work of one move for each source present, in multiplications.
const sourceMoveCost = 10

// movers is the number of ways in which a service can end.
func (c sourceChain) movers(at sourceState) int {
	if c.Discipline == model.ProcessorSharing || c.Discipline == model.Random {
		return len(at.present)
	}
	return c.servers
}

// pooled reports whether those in service follow from who is present.
func (c sourceChain) pooled() bool {
	return c.Discipline == model.Preemptive || c.Discipline == model.ProcessorSharing
}

// arranged sorts the parts of the list whose order does not matter.
func (c sourceChain) arranged(present []byte) string {
	serving := min(c.servers, len(present))
	if c.pooled() {
		serving = len(present)
	}
	slices.Sort(present[:serving])
	if c.Discipline == model.Priority || c.Discipline == model.Random {
		slices.Sort(present[serving:])
	}
	return string(present)
}

// effort is the share of a server that the source at a place in the list has.
func (c sourceChain) effort(at sourceState, place int) float64 {
	switch {
	case c.Discipline == model.ProcessorSharing:
		return min(1, float64(c.servers)/float64(len(at.present)))
	case place < c.servers:
		return 1
	}
	return 0
}

// requests visits the idle sources with their rates, and the list that each would make.
func (c sourceChain) requests(at sourceState, visit func(source int, rate float64, next string)) {
	for _, factor := range c.arriving[at.phase] {
		for i, s := range c.Sources {
			idle := s.Members() - strings.Count(at.present, string([]byte{byte(i)}))
			if idle == 0 {
				continue
			}
			place, next := len(at.present), at.present
			if c.Discipline == model.LCFS {
				place = min(place, c.servers)
			}
			if c.Capacity == 0 || len(at.present) < c.Capacity {
				next = c.arranged(slices.Insert([]byte(at.present), place, byte(i)))
			}
			visit(i, float64(idle)*s.Rate*factor.rate, next)
		}
	}
}

func (c sourceChain) moves(from sourceState, to func(sourceState, float64)) {
	for _, m := range c.quiet[from.phase] {
		to(sourceState{from.present, m.to}, m.rate)
	}
	// The work of a move grows with the list that it copies.
	if !c.budget.Spend(float64(sourceMoveCost * len(from.present) * (len(c.Sources) + c.movers(from)))) {
		*c.spent = true
		return
	}
	c.requests(from, func(_ int, rate float64, next string) { to(sourceState{next, from.phase}, rate) })
	choices := 1
	if c.Discipline == model.Random {
		choices = max(1, len(from.present)-c.servers)
	}
	for place, source := range []byte(from.present) {
		rate := c.effort(from, place) * c.speed(from.phase) / c.Sources[source].Service.Mean()
		for choice := 0; choice < choices && rate > 0; choice++ {
			rest := slices.Delete([]byte(from.present), place, place+1)
			if head := c.servers - 1; choice > 0 {
				rest[head], rest[head+choice] = rest[head+choice], rest[head]
			}
			to(sourceState{c.arranged(rest), from.phase}, rate/float64(choices))
		}
	}
}

// size is the least number of states: that with one source of each group, and no environment.
func (c sourceChain) size() (states float64) {
	ways := 1.0
	for n := 0; n <= cmp.Or(c.Capacity, len(c.Sources)) && n <= len(c.Sources); n++ {
		states += ways
		switch ways *= float64(len(c.Sources) - n); {
		case n < c.servers || c.pooled():
			ways /= float64(n + 1)
		case c.Discipline == model.Priority || c.Discipline == model.Random:
			ways /= float64(n + 1 - c.servers)
		}
	}
	return states
}

// solveSources solves a finite source whose members have rates of their own.
func solveSources(p problem) (result, error) {
	m := p.model
	meansSuffice := m.Discipline == model.ProcessorSharing && m.Environment == nil
	if len(m.Sources) == 0 || m.Servers != math.Trunc(m.Servers) ||
		!meansSuffice && slices.ContainsFunc(m.Sources, func(s model.Source) bool { return !isExponential(s.Service) }) {
		return result{}, errNotCovered
	}
	outside, _ := newStream(model.Arrivals{Rate: 1}, m.Environment)
	c := sourceChain{m, outside, int(m.Servers), p.budget, new(false)}
	if m.SourceCount() > math.MaxUint8 || !p.budget.Fits(c.size()*float64(len(c.quiet))) {
		return result{}, markov.ErrTooLarge
	}
	chain, err := markov.Explore(markov.Process[sourceState]{
		Starts: []sourceState{{phase: c.start}},
		Compare: func(a, b sourceState) int {
			return cmp.Or(len(a.present)-len(b.present), strings.Compare(a.present, b.present), int(a.phase-b.phase))
		},
		Moves: c.moves,
		Group: func(at sourceState) [2]int { return [2]int{len(at.present)} },
	}, p.budget)
	if err != nil || *c.spent {
		return result{}, markov.ErrTooLarge
	}
	time, err := chain.Steady(p.budget)
	if err != nil {
		return result{}, err
	}
	r := result{classes: make([]flows, len(m.Sources))}
	for k, at := range chain.States {
		r.states.add(len(at.present), time[k])
		c.count(at, time[k], &r)
	}
	r.flows = sumFlows(r.classes)
	return r, nil
}

// waits reports whether a request of the given source would have less than a whole server.
func (c sourceChain) waits(at sourceState, source int) bool {
	ahead := len(at.present)
	if c.Discipline == model.Preemptive {
		ahead, _ = slices.BinarySearch([]byte(at.present), byte(source+1))
	}
	return ahead >= c.servers
}

// count adds a state with the given share of time to the flows of each source.
func (c sourceChain) count(at sourceState, time float64, r *result) {
	sources := r.classes
	empty := indicator(at.present == "")
	r.idle += time * empty
	c.requests(at, func(i int, rate float64, next string) {
		rate *= time
		r.found.add(len(at.present), rate)
		if next == at.present {
			sources[i].blocked += rate
			return
		}
		r.entered.add(len(at.present), rate)
		r.busyPeriods += rate * empty
		sources[i].admitted += rate
		sources[i].queued += rate * indicator(c.waits(at, i))
	})
	for place, i := range []byte(at.present) {
		f, effort := &sources[i], c.effort(at, place)
		f.served += time * effort * c.speed(at.phase) / c.Sources[i].Service.Mean()
		f.inService, f.waiting = f.inService+time*effort, f.waiting+time*(1-effort)
		f.busy, f.servedWait = f.inService, f.waiting
	}
}
