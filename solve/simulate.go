package solve

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// The budgets of visits at an effort of 1: for a whole solution, for the runs
// from a given start, and for the law of the wait beside exact means.
const (
	simulationVisits = 10_000_000
	transientVisits  = 2_000_000
	waitLawVisits    = 1_000_000
)

// visitBudget shrinks for a model whose visits each take many steps, so that the time stays about the same.
func visitBudget(m model.Model, o Options, visits float64) int {
	// plainSteps is the cost of an ordinary visit, in random draws or looks at a lane.
	const plainSteps = 20
	steps := 0.0
	laws := []dist.Spec{m.Service, m.Patience, m.Arrivals.Interarrival}
	for _, class := range m.Classes {
		laws = append(laws, class.Service, class.Patience)
	}
	for _, station := range m.Stations {
		laws = append(laws, station.Service)
	}
	for _, law := range laws {
		steps = max(steps, float64(phasesOf(law.Distribution)))
	}
	steps += float64(len(m.Classes)+len(m.Sources)) / 4
	if m.Lines != "" {
		steps += m.Servers
	}
	if m.Breakdowns != nil {
		steps += 2 * m.Breakdowns.Rate * m.MeanService()
	}
	return max(1, int(visits*o.Effort/max(1, steps/plainSteps)))
}

func steady(m model.Model, o Options, visits float64, details bool) (sim.Estimate, error) {
	return sim.Steady(m, sim.SteadyOptions{
		Seed: o.Seed, Precision: o.Precision, MaxVisits: visitBudget(m, o,
			visits), AnswerWithin: o.AnswerWithin, Details: details,
	})
}

// ErrUnsettled says that a simulation did not reach a steady state within its
// budget, although the model's rates do not rule one out.
var ErrUnsettled = errors.New("there is no answer: the simulation did not settle")

func unsettled(m model.Model) error {
	reason := "The queue is near saturation, or beyond it in a way that the mean rates do not show"
	if isBounded(m) {
		reason = "The model has a steady state, but its queue grows too long or changes too slowly to reach it"
	}
	return fmt.Errorf("%w. %s. Add servers or raise --effort; --at gives the state at a given time", ErrUnsettled, reason)
}

// loadParts are those with which persistentLoad and serviceCapacity give the drift of a long queue.
const loadParts = plainStationParts + breakdowns + roundRobin + anyLines +
	" jockeying vacations switch_on pauses greeting pick_up wrap_up latency "

// wandersBeyond reports whether the model's own rates show that so many visits
// are far too few. Near saturation the queue is a random walk with steps of
// variance v. It ranges over v/|1-ρ|, or its room, and takes the square of that
// range, over v, to cross it.
func wandersBeyond(m model.Model, visits int) bool {
	const crossings = 50
	room := orInfinite(m.Capacity)
	m.Capacity = 0
	if !hasOnly(loadParts, m) || m.UnlimitedServers || isBounded(m) {
		return false
	}
	serviceSCV := 1.0
	if len(m.Classes) == 0 {
		serviceSCV = dist.SCV(m.Service)
	}
	v := (gapSCV(m.Arrivals) + serviceSCV) / 2
	reach := min(room, v/math.Abs(1-persistentLoad(m)/serviceCapacity(m)))
	return reach >= longQueue && crossings*reach*reach/v > float64(visits)
}

func simulate(m model.Model, o Options) (Solution, error) {
	if wandersBeyond(m, visitBudget(m, o, simulationVisits)) {
		return Solution{}, unsettled(m)
	}
	e, err := steady(m, o, simulationVisits, o.Distributions && len(m.Stations) == 0)
	if errors.Is(err, sim.ErrUnstable) || errors.Is(err, sim.ErrUnsettled) {
		return Solution{}, unsettled(m)
	}
	if err != nil {
		return Solution{}, err
	}
	s := simulated(e, o)
	if !e.Converged {
		s.Notes = []string{"A larger --effort makes the simulation run longer."}
	}
	if d := e.Details; d != nil {
		s.setDetails(m, details{
			found: tally{probabilities: d.Found}, entered: tally{probabilities: d.Left},
			idle: d.Idle, busyPeriods: d.BusyPeriods, departureSCV: &d.DepartureSCV,
		})
	}
	if s.BusyPeriod != nil {
		relative := e.Details.BusyPeriodsMargin / e.Details.BusyPeriods
		s.BusyPeriod.Margin, s.IdlePeriod.Margin = relative*s.BusyPeriod.Mean, relative*s.IdlePeriod.Mean
	}
	return s, nil
}

func simulated(e sim.Estimate, o Options) Solution {
	s := Solution{
		Method: Simulation, Engine: "discrete-event simulation", KPIs: e.KPIs, Warnings: e.Warnings,
		Simulation: &Confidence{Margins: e.Margins, Visits: e.Visits, Precision: e.Precision, Converged: e.Converged},
	}
	s.Classes, s.Simulation.Classes = separate(e.Classes)
	s.Stations, s.Simulation.Stations = separate(e.Stations)
	if o.Distributions {
		s.WaitDistribution = simulatedWaitTable(e)
		if len(e.Present) > 0 {
			s.FirstState, s.StateProbabilities = tally{probabilities: e.Present}.trimmed()
		}
	}
	return s
}

const (
	// longQueue is the mean queue from which the diffusion limit counts as close.
	longQueue = 100
	// relaxations is how many times its relaxation time a run must last for a margin of about a fifth.
	relaxations = 400
)

// simulateOrApproximate simulates, but for a queue so long that a run could not
// settle. There the limit of heavy traffic is the better answer, where it applies.
func simulateOrApproximate(m model.Model, o Options) (Solution, error) {
	p := newProblem(m, o)
	r, used, err := p.solveWith([]engine{diffusionEngine()})
	if err != nil || r.waiting < longQueue {
		return simulate(m, o)
	}
	// In overload the queue fills at the rate of the excess. Otherwise it wanders, by
	// steps of variance v, over a range as wide as its mean.
	q := newGeneralQueue(p.model)
	drift := max(1-1/q.occupancy(), (q.arrivalSCV+q.serviceSCV)/2/r.waiting)
	if relaxations*r.waiting/drift < float64(visitBudget(m, o, simulationVisits)) {
		s, err := simulate(m, o)
		if !errors.Is(err, ErrUnsettled) {
			return s, err
		}
	}
	s := r.solution(m, o)
	s.Method, s.Engine = Approximate, used.name
	s.Notes = append(s.Notes, "The queue is so long that a simulation would not settle, so this is the limit of heavy traffic, "+
		"which is close for long queues. The system too takes long to reach this state; --at gives it at a given time.")
	return s, nil
}

func separate(measured map[string]sim.Measured) (kpis, margins map[string]model.KPIs) {
	if len(measured) == 0 {
		return nil, nil
	}
	kpis, margins = map[string]model.KPIs{}, map[string]model.KPIs{}
	for name, m := range measured {
		kpis[name], margins[name] = m.KPIs, m.Margins
	}
	return kpis, margins
}

func simulatedWaitTable(e sim.Estimate) []WaitPoint {
	longest := 0.0
	if e.KPIs.MeanWait > 0 {
		longest = numeric.Crossing(e.WaitBeyond, e.WaitBeyond(0)/100, e.KPIs.MeanWait)
	}
	return waitTable(e.WaitBeyond, longest)
}

func lacksWaitLaw(k model.KPIs) bool { return k.ServiceLevel == nil }

// missingFigures names those that simulateMissingWaits can add; "" if none is missing.
func (s *Solution) missingFigures(m model.Model) string {
	stations := slices.Collect(maps.Values(s.Stations))
	all := slices.Concat([]model.KPIs{s.KPIs}, slices.Collect(maps.Values(s.Classes)), stations)
	lacksLaw, lacksTime := slices.ContainsFunc(all, lacksWaitLaw), m.Retrial != nil && s.KPIs.MeanTimeToService == nil
	switch {
	case lacksLaw && lacksTime:
		return "the service level, the quantiles of the wait and the time from first attempt to service"
	case lacksLaw && stations != nil && !slices.ContainsFunc(stations, lacksWaitLaw):
		return "the end-to-end service level and quantiles"
	case lacksLaw:
		return "the service level and the quantiles of the wait"
	case lacksTime && s.Stations == nil:
		return "the time from first attempt to service"
	}
	return ""
}

// simulateMissingWaits adds to exact means the figures of the wait that came without an exact form.
func (s *Solution) simulateMissingWaits(m model.Model, o Options) {
	missing := s.missingFigures(m)
	if missing == "" {
		return
	}
	e, err := steady(m, o, waitLawVisits, false)
	// A short run that misses the exact mean would mislead about the rest too.
	allowed := 0.2*s.KPIs.MeanWait + 0.01*m.MeanService()
	if err != nil || math.Abs(e.KPIs.MeanWait-s.KPIs.MeanWait) > allowed {
		s.Warnings = append(s.Warnings,
			"missing, since there is no exact form and a short simulation did not settle: "+missing+"; raise --effort")
		return
	}
	fillEach := func(exact map[string]model.KPIs, simulated map[string]sim.Measured) map[string]model.KPIs {
		margins := map[string]model.KPIs{}
		for name, k := range exact {
			exact[name], margins[name] = filled(k, simulated[name])
		}
		return margins
	}
	c := &Confidence{Visits: e.Visits, Precision: e.Precision, Converged: e.Converged}
	s.KPIs, c.Margins = filled(s.KPIs, e.Measured)
	c.Classes, c.Stations, s.Simulation = fillEach(s.Classes, e.Classes), fillEach(s.Stations, e.Stations), c
	if o.Distributions && s.WaitDistribution == nil {
		s.WaitDistribution = simulatedWaitTable(e)
	}
	s.Notes = append(s.Notes, fmt.Sprintf("Simulated, from %s visits: %s. The other figures are exact.",
		units.Count(e.Visits), missing))
}

func filled(exact model.KPIs, simulated sim.Measured) (kpis, margins model.KPIs) {
	if lacksWaitLaw(exact) {
		copyWaitLaw(&exact, simulated.KPIs)
		copyWaitLaw(&margins, simulated.Margins)
	}
	if exact.MeanTimeToService == nil {
		exact.MeanTimeToService = simulated.KPIs.MeanTimeToService
		margins.MeanTimeToService = simulated.Margins.MeanTimeToService
	}
	return exact, margins
}

func copyWaitLaw(to *model.KPIs, from model.KPIs) {
	to.ServiceLevel = from.ServiceLevel
	to.WaitP50, to.WaitP90, to.WaitP95, to.WaitP99 = from.WaitP50, from.WaitP90, from.WaitP95, from.WaitP99
}
