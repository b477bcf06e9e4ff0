package solve

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
)

// sourceState lists the sources present, one byte each: those in service, in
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
			if strings.IndexByte(at.present, byte(i)) >= 0 {
				continue
			}
			place, next := len(at.present), at.present
			if c.Discipline == model.LCFS {
				place = min(place, c.servers)
			}
			if c.Capacity == 0 || len(at.present) < c.Capacity {
				next = c.arranged(slices.Insert([]byte(at.present), place, byte(i)))
			}
			visit(i, s.Rate*factor.rate, next)
		}
	}
}

func (c sourceChain) moves(from sourceState, to func(sourceState, float64)) {
	for _, m := range c.quiet[from.phase] {
		to(sourceState{from.present, m.to}, m.rate)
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

// size is the number of states, leaving the environment aside.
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
	c := sourceChain{m, outside, int(m.Servers)}
	if len(m.Sources) > math.MaxUint8 || !p.budget.Fits(c.size()*float64(len(c.quiet))) {
		return result{}, markov.ErrTooLarge
	}
	chain, err := markov.Explore(markov.Process[sourceState]{
		Starts: []sourceState{{phase: c.start}},
		Compare: func(a, b sourceState) int {
			return cmp.Or(len(a.present)-len(b.present), strings.Compare(a.present, b.present), int(a.phase-b.phase))
		},
		Moves: c.moves,
	}, p.budget)
	if err != nil {
		return result{}, err
	}
	time, err := chain.Steady(p.budget)
	if err != nil {
		return result{}, err
	}
	r := result{classes: make([]flows, len(m.Sources))}
	for k, at := range chain.States {
		r.states.add(len(at.present), time[k])
		c.count(at, time[k], r.classes)
	}
	r.flows = sumFlows(r.classes)
	return r, nil
}

// count adds a state with the given share of time to the flows of each source.
func (c sourceChain) count(at sourceState, time float64, sources []flows) {
	c.requests(at, func(i int, rate float64, next string) {
		if next == at.present {
			sources[i].blocked += time * rate
			return
		}
		sources[i].admitted += time * rate
		if place := strings.IndexByte(next, byte(i)); c.effort(sourceState{present: next}, place) < 1 {
			sources[i].queued += time * rate
		}
	})
	for place, i := range []byte(at.present) {
		f, effort := &sources[i], c.effort(at, place)
		f.served += time * effort * c.speed(at.phase) / c.Sources[i].Service.Mean()
		f.inService, f.waiting = f.inService+time*effort, f.waiting+time*(1-effort)
		f.busy, f.servedWait = f.inService, f.waiting
	}
}
