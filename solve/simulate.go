package solve

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// The budgets of visits at an effort of 1: for a whole solution, and for the
// law of the wait beside exact means.
const (
	simulationVisits = 10_000_000
	waitLawVisits    = 1_000_000
)

func steady(m model.Model, o Options, visits float64) (sim.Estimate, error) {
	return sim.Steady(m, sim.SteadyOptions{Seed: o.Seed, Precision: o.Precision, MaxVisits: max(1, int(visits*o.Effort)), AnswerWithin: o.AnswerWithin})
}

func simulate(m model.Model, o Options) (Solution, error) {
	e, err := steady(m, o, simulationVisits)
	if errors.Is(err, sim.ErrUnstable) {
		return Solution{}, &UnstableError{}
	}
	if err != nil {
		return Solution{}, err
	}
	s := Solution{
		Method: Simulation, Engine: "discrete-event simulation", KPIs: e.KPIs, Warnings: e.Warnings,
		Simulation: &Confidence{Margins: e.Margins, Visits: e.Visits, Precision: e.Precision, Converged: e.Converged},
	}
	if !e.Converged {
		s.Notes = []string{"A larger --effort makes the simulation run longer."}
	}
	s.Classes, s.Simulation.Classes = separate(e.Classes)
	s.Stations, s.Simulation.Stations = separate(e.Stations)
	if o.Distributions {
		s.WaitDistribution = simulatedWaitTable(e)
		if len(e.Present) > 0 {
			s.FirstState, s.StateProbabilities = tally{probabilities: e.Present}.trimmed()
		}
	}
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

// simulateMissingWaits adds the service level and the quantiles of the wait to
// exact means that came without them.
func (s *Solution) simulateMissingWaits(m model.Model, o Options) {
	all := slices.Concat([]model.KPIs{s.KPIs}, slices.Collect(maps.Values(s.Classes)), slices.Collect(maps.Values(s.Stations)))
	if !slices.ContainsFunc(all, func(k model.KPIs) bool { return k.ServiceLevel == nil }) {
		return
	}
	e, err := steady(m, o, waitLawVisits)
	// A short run that misses the exact mean would mislead about the rest too.
	if err != nil || max(e.KPIs.MeanWait-s.KPIs.MeanWait, s.KPIs.MeanWait-e.KPIs.MeanWait) > 0.2*s.KPIs.MeanWait+0.01*m.MeanService() {
		s.Warnings = append(s.Warnings, "the service level and the quantiles of the wait are missing: they have no exact form here, and a short simulation did not settle; raise --effort")
		return
	}
	fill := func(exact model.KPIs, simulated sim.Measured) (kpis, margins model.KPIs) {
		if exact.ServiceLevel == nil {
			copyWaitLaw(&exact, simulated.KPIs)
			copyWaitLaw(&margins, simulated.Margins)
		}
		return exact, margins
	}
	fillEach := func(exact map[string]model.KPIs, simulated map[string]sim.Measured) map[string]model.KPIs {
		margins := map[string]model.KPIs{}
		for name, k := range exact {
			exact[name], margins[name] = fill(k, simulated[name])
		}
		return margins
	}
	which := "The service level and the quantiles of the wait are"
	if s.Stations != nil && !slices.ContainsFunc(all[1+len(s.Classes):], func(k model.KPIs) bool { return k.ServiceLevel == nil }) {
		which = "The end-to-end service level and quantiles are"
	}
	c := &Confidence{Visits: e.Visits, Precision: e.Precision, Converged: e.Converged}
	s.KPIs, c.Margins = fill(s.KPIs, e.Measured)
	c.Classes, c.Stations, s.Simulation = fillEach(s.Classes, e.Classes), fillEach(s.Stations, e.Stations), c
	if o.Distributions && s.WaitDistribution == nil {
		s.WaitDistribution = simulatedWaitTable(e)
	}
	s.Notes = append(s.Notes, fmt.Sprintf("%s simulated, from %s visits; the other figures are exact.", which, units.Count(e.Visits)))
}

func copyWaitLaw(to *model.KPIs, from model.KPIs) {
	to.ServiceLevel, to.WaitP50, to.WaitP90, to.WaitP95, to.WaitP99 = from.ServiceLevel, from.WaitP50, from.WaitP90, from.WaitP95, from.WaitP99
}
