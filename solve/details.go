package solve

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
)

// Period is a kind of stretch of time.
type Period struct {
	Mean float64 `json:"mean"`
	// Margin is the half-width of its 95% interval, if it was simulated.
	Margin float64 `json:"margin,omitempty"`
	// Served is the mean number of customers served in one.
	Served float64 `json:"served,omitempty"`
}

// Counts is the law of a number of customers.
type Counts struct {
	Mean float64 `json:"mean"`
	// Probabilities[i] is that of FirstState+i; the ends that hold under 1e-12 are left out.
	FirstState    int       `json:"first_state,omitempty"`
	Probabilities []float64 `json:"probabilities"`
}

// Departures describes the gaps between the ends of service.
type Departures struct {
	MeanGap float64 `json:"mean_gap"`
	// CV is their standard deviation over their mean; nil if the method does not give it.
	CV *float64 `json:"cv,omitempty"`
}

// JointState is the share of time with so many of each class present, in the model's order.
type JointState struct {
	Present     []int   `json:"present"`
	Probability float64 `json:"probability"`
}

// details are what a station shows beyond its KPIs. Each is zero where it is not known.
type details struct {
	// found is the rate of attempts, and entered that of admissions, by the number
	// already present. As many leave n behind as enter to find n.
	found, entered tally
	// idle is the share of time in which no server works, and busyPeriods the rate
	// at which such times end.
	idle, busyPeriods float64
	departureSCV      *float64
	joint             []JointState
}

const (
	// A chain is solved only for details with a small part of the usual effort: more
	// if it must supply the state probabilities too.
	statesEffort, detailsEffort = 0.1, 0.02
	// rarestIdle is the share of time below which idle periods are too rare to be resolved.
	rarestIdle = 1e-12
	// poissonParts are those with which the attempts at each number present follow from its probability.
	poissonParts = poissonStation + balking + classes + priorities + otherOrders + roundRobin + birthDeathRate +
		" patience timeout population discipline:ps discipline:sjf "
)

// addDetails finds what the engine left out, by a formula or from the station's chain.
func (p problem) addDetails(r *result) {
	m := p.model
	if len(m.Stations) > 0 {
		return
	}
	r.departureSCV = cmp.Or(r.departureSCV, departureSCVByFormula(m, r.flows))
	r.seenByPoisson(m)
	if r.fromChain {
		return
	}
	engines, effort := cutOffEngines(false), detailsEffort
	switch {
	case len(r.found.probabilities) == 0:
		engines, effort = append([]engine{geometricEngine()}, slices.Concat(engines, cutOffEngines(true))...), statesEffort
	case r.departureSCV != nil:
		return
	}
	counting := problem{model: countsOnly(m), budget: markov.NewBudget(effort), distributions: true}
	counted, _, err := counting.solveWith(engines)
	if err != nil {
		return
	}
	if len(r.states.probabilities) == 0 {
		r.states, r.truncation = counted.states, counted.truncation
	}
	if len(r.found.probabilities) == 0 {
		r.found, r.entered = counted.found, counted.entered
	}
	if r.busyPeriods == 0 {
		r.idle, r.busyPeriods = counted.idle, counted.busyPeriods
	}
	r.departureSCV = cmp.Or(r.departureSCV, counted.departureSCV)
}

// countsOnly is the model without the orders of service that leave the number present as it is.
func countsOnly(m model.Model) model.Model {
	memoryless := len(m.Sources) == 0 && m.BirthDeath == nil && hasOneRate(m)
	if memoryless {
		m.Service, m.Classes = classesOrOne(m)[0].Service, nil
	}
	if m.Discipline == model.LCFS || m.Discipline == model.Random || memoryless && m.Discipline != model.ShortestFirst {
		m.Discipline, m.Quantum = "", 0
	}
	if m.Jockeying {
		m.Lines, m.Jockeying = "", false
	}
	return m
}

// seenByPoisson finds what arrivals see from the state probabilities, where
// attempts come at a rate that depends only on the number present.
func (r *result) seenByPoisson(m model.Model) {
	balks := balkingByQueue(m)
	linesWithoutBalking := slices.Max(balks) == 0 && hasOnly(poissonParts+anyLines, m)
	if len(r.found.probabilities) > 0 || !hasOnly(poissonParts, m) && !linesWithoutBalking {
		return
	}
	for i, time := range r.states.probabilities {
		n := r.states.first + i
		rate := time * m.Arrivals.Rate
		switch {
		case m.BirthDeath != nil:
			rate = time * orLast(m.BirthDeath.Births, n)
		case m.Population > 0:
			rate *= float64(max(0, m.Population-n))
		}
		r.found.add(n, rate)
		if n == 0 {
			r.idle, r.busyPeriods = time, rate
		}
		if m.Capacity > 0 && n >= m.Capacity {
			continue
		}
		if !m.UnlimitedServers && n >= int(m.Servers) {
			rate *= 1 - orLast(balks, n-int(m.Servers))
		}
		r.entered.add(n, rate)
	}
}

// departureSCVByFormula is nil unless departures are Poisson (Burke; Mirasol), or
// come from G/G/1, where Marshall's variance is Var A + 2·Var S - 2(1-ρ)W/λ.
func departureSCVByFormula(m model.Model, f flows) *float64 {
	if hasOnly(poissonStation, m) && isExponential(m.Service) || hasOnly("arrivals.rate service unlimited_servers", m) {
		return new(1.0)
	}
	if m.Servers != 1 || !hasOnly(renewalStation+otherOrders, m) {
		return nil
	}
	load := f.busy
	return new(max(0, gapSCV(m.Arrivals)+2*load*load*dist.SCV(m.Service)-2*(1-load)*f.waiting))
}

// counts is the law that the weights give; nil if there are none.
func (t tally) counts() *Counts {
	sum := floats.Sum(t.probabilities)
	if !(sum > 0) {
		return nil
	}
	t.probabilities = floats.ScaleTo(make([]float64, len(t.probabilities)), 1/sum, t.probabilities)
	c := &Counts{Mean: t.mean()}
	c.FirstState, c.Probabilities = t.trimmed()
	return c
}

func (t tally) mean() (mean float64) {
	for i, p := range t.probabilities {
		mean += p * float64(t.first+i)
	}
	return mean
}

// setDetails fills in the solution of a single station.
func (s *Solution) setDetails(m model.Model, d details) {
	throughput := s.KPIs.Throughput
	if len(m.Stations) > 0 || throughput == 0 {
		return
	}
	if d.idle >= rarestIdle && d.busyPeriods > 0 {
		s.BusyPeriod = &Period{Mean: (1 - d.idle) / d.busyPeriods, Served: throughput / d.busyPeriods}
		s.IdlePeriod = &Period{Mean: d.idle / d.busyPeriods}
	}
	s.SeenByArrivals, s.JointStates = d.found.counts(), d.joint
	if m.Bulk != nil {
		return // a group leaves together, so no one of it leaves a number behind
	}
	s.LeftByDepartures, s.Departures = d.entered.counts(), &Departures{MeanGap: 1 / throughput}
	if d.departureSCV != nil {
		s.Departures.CV = new(math.Sqrt(*d.departureSCV))
	}
}
