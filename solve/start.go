package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// This file has what the questions about a given start share.

const (
	// mostPresent is the largest start, as it is the largest capacity.
	mostPresent = 1_000_000_000
	// firstRoom is how far beyond the start a chain is first followed, and widestRoom how far at most.
	firstRoom, widestRoom = 64, 100_000_000
	// startCost is the work of moving one starting state, in multiplications.
	startCost = 1000
)

func prepareStart(m model.Model, present int, o Options) (model.Model, Options, error) {
	m, o, err := prepare(m, o)
	most := min(cmp.Or(m.Capacity, mostPresent), cmp.Or(m.SourceCount(), mostPresent))
	switch {
	case err != nil:
	case len(m.Stations) > 0:
		err = errors.New("only a single station can be followed from a given start, not a network")
	case present < 0 || present > most:
		err = fmt.Errorf("the number present must be from 0 to %s, but is %s", units.Count(most), units.Count(present))
	case !slices.Contains([]Method{Auto, Exact, Simulation, Approximate, fluidMethod}, o.Method):
		err = fmt.Errorf("the method %q gives only steady states; use auto, exact, simulation or fluid", o.Method)
	}
	return m, o, err
}

func startOf(m model.Model, present int, o Options) sim.Start {
	visits := visitBudget(m, o, transientVisits)
	return sim.Start{Present: present, Seed: o.Seed, MaxVisits: visits, AnswerWithin: o.AnswerWithin}
}

// follower is like an engine, for an answer of type T about a given start.
type follower[T any] struct {
	handles string
	follow  func(problem) (T, error)
}

// exactOrSimulated answers by the method that the options ask for.
func exactOrSimulated[T any](m model.Model, o Options, exact []follower[T], simulate func() (T, error)) (T, error) {
	if o.Method == Simulation {
		return simulate()
	}
	p, failure := newProblem(m, o), errNotCovered
	var asked []engine
	for _, f := range exact {
		asked = append(asked, engine{handles: f.handles})
		if len(p.unhandledBy(f.handles)) > 0 {
			continue
		}
		answer, err := f.follow(p)
		if err == nil {
			return answer, nil
		}
		if !errors.Is(err, errNotCovered) {
			failure = err
		}
	}
	if o.Method == Auto {
		return simulate()
	}
	var nothing T
	return nothing, fmt.Errorf("the method %q cannot follow %s in time: %s; use --method auto, which simulates it",
		o.Method, m.Kendall(), p.refusal(asked, failure))
}

// birthDeathChain has the states up to limit, and stands still in those that end it.
func (p problem) birthDeathChain(start, limit int, ends func(n int) bool) (*markov.Chain[int], error) {
	rates, most := p.model.BirthDeath, min(limit, cmp.Or(p.model.Capacity, noLimit))
	moves := func(n int, to func(int, float64)) {
		if ends(n) {
			return
		}
		if n < most {
			to(n+1, orLast(rates.Births, n))
		}
		to(n-1, orLast(rates.Deaths, n))
	}
	return markov.Explore(markov.Process[int]{Starts: []int{start}, Compare: cmp.Compare[int], Moves: moves}, p.budget)
}

// stepped is the law that follows from one step of every state, with like states merged.
func stepped(law []weighted, step func(at state, weight float64, to func(state, float64))) []weighted {
	var next []weighted
	places := map[state]int{}
	reach := func(at state, weight float64) {
		_, seen := places[at]
		if !seen {
			places[at] = len(next)
			next = append(next, weighted{state: at})
		}
		next[places[at]].weight += weight
	}
	for _, from := range law {
		step(from.state, from.weight, reach)
	}
	return next
}

// startedStation is the model's chain, not cut off, with the law of its state at time 0.
func (p problem) startedStation(present int) (*station, []weighted, error) {
	m := p.model
	if m.UnlimitedServers {
		m.Servers = math.MaxInt32
	}
	s, ok := newStation(m)
	if !ok || s.clock != nil || s.lossOnly && present > s.servers {
		return nil, nil, errNotCovered
	}
	if !m.UnlimitedServers && !s.fits(p.budget) || !p.budget.Fits(float64(present)) {
		return nil, nil, markov.ErrTooLarge
	}
	s.mostWaiting, s.mostOrbiting = math.MaxInt32, math.MaxInt32
	law, err := s.firstLaw(present, p.budget)
	return s, law, err
}

// firstLaw has the arrivals and any part-time server in their long-run states,
// and those present with every server that may take them.
func (s *station) firstLaw(present int, b *markov.Budget) ([]weighted, error) {
	var law []weighted
	for phase, probability := range s.phases {
		law = append(law, weighted{state{waiting: int32(present), phase: int32(phase)}, probability})
	}
	if s.fraction > 0 {
		law = stepped(law, func(at state, weight float64, to func(state, float64)) {
			to(at, weight*s.fraction)
			s.goAway(at, weight*(1-s.fraction), to)
		})
	}
	starting := min(present, s.servers)
	switch {
	case s.vacations:
		starting = s.servers // those who find nobody begin a vacation
	case present < s.switchOn:
		starting = 0
	}
	for range starting {
		law = stepped(law, s.takeRegular)
		if !b.Fits(float64(len(law))) || !b.Spend(startCost*float64(len(law))) {
			return nil, markov.ErrTooLarge
		}
	}
	// Added servers are called one after another, and their ways multiply.
	phases, called := len(s.pools.initial)*len(s.absences.initial), min(present, len(s.addAt))
	if !b.Spend(startCost * math.Pow(float64(phases), float64(called))) {
		return nil, markov.ErrTooLarge
	}
	return stepped(law, s.startIdle), nil
}
