package selector

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/plan"
)

// The values of Selection.Trust.
const (
	trustGood    = "good"
	trustFair    = "fair"
	trustPoor    = "poor"
	trustUnknown = "unknown"
)

// Mean errors up to which a model is good or fair. Small blocks scatter by
// chance, so an error within nearChance times chance's own earns the next limit.
const (
	goodError  = 0.15
	fairError  = 0.3
	nearChance = 1.4
	// With fewer held-out visits, chance hides too much to call a larger error good.
	sharpTest = 2000
)

// selection describes the contest.
func (c *contest) selection(entrants []*entrant, winner, best *entrant) (*Selection, error) {
	s := &Selection{Chosen: winner.Name, Block: 86400}
	for _, measure := range c.kpis {
		s.KPIs = append(s.KPIs, plan.KPI(kpi.Names[measure]))
	}
	var observed kpi.Tally
	for k, f := range c.folds {
		m, before := c.modelIn(winner, k), observed.Attempts
		for i, in := range f.test.slots {
			if f.test.owner[i] >= 0 {
				observed.Add(new(in.observed(&m)), 1)
			}
		}
		s.HoldOuts = append(s.HoldOuts, HoldOut{
			Start: c.log.Time(f.test.blocks[0].slots[0].Start), End: c.log.Time(f.test.slots[len(f.test.slots)-1].End),
			Visits: int(observed.Attempts - before),
		})
	}
	s.Observed = figures(observed)
	if !c.daily {
		s.Block = units.Round(observed.Length / float64(len(c.heldOut)))
	}
	for _, e := range entrants {
		s.Candidates = append(s.Candidates, c.candidate(e, best, observed.Attempts))
	}
	slices.SortStableFunc(s.Candidates, func(a, b Candidate) int { return cmp.Compare(a.Error, b.Error) })

	s.Reason = "It had the least error on held-out data among the models that fit what the log shows."
	if winner != best {
		s.Reason = fmt.Sprintf("It is the simplest model that fits what the log shows and is within one standard error of the best (%s: %s against %s).",
			best.Name, units.Percent(best.score.mean), units.Percent(winner.score.mean))
	}
	var err error
	if s.ChanceError, err = c.chanceError(winner); err != nil {
		return nil, err
	}
	s.Trust, s.TrustNote = c.trust(s, winner, entrants[0])
	s.Waits, err = c.waitCurves(winner)
	return s, err
}

func (c *contest) candidate(e, best *entrant, visits float64) Candidate {
	out := e.Candidate
	_, se := gap(e.score.byBlock, best.score.byBlock)
	out.Errors, out.Error, out.StandardError = e.score.byKPI, units.Round(e.score.mean), units.Round(se)
	out.Predicted, out.Parameters = figures(kpi.Sum(e.predicted)), len(c.kpis)
	if e.reduce == nil {
		return out
	}
	m := c.modelIn(e, len(c.folds)-1)
	out.Kendall, out.Parameters = m.Kendall(), c.parameters(m)
	if total := floats.Sum(e.likelihoods); !math.IsInf(total, 0) && !math.IsNaN(total) {
		out.LogLikelihood = new(units.Round(total / visits))
	}
	return out
}

// chanceError is the error that the winner would have if it were the truth:
// that of its expected values against single runs of itself.
func (c *contest) chanceError(winner *entrant) (float64, error) {
	const runs = 5
	var expected []kpi.Tally
	imagined := make([][]block, runs)
	for k, f := range c.folds {
		m := c.modelIn(winner, k)
		if winner.formula {
			simulated, err := f.test.simulate(m, scoringVisits*c.Effort, 40)
			if err != nil {
				return 0, err
			}
			expected = append(expected, simulated...)
		}
		experiment := f.test.with(m)
		for run := range runs {
			experiment.Seed++
			tallies, err := experiment.Mean(1)
			if err != nil {
				return 0, err
			}
			for _, t := range f.test.byBlock(tallies) {
				imagined[run] = append(imagined[run], block{seen: t, values: t.Ratios()})
			}
		}
	}
	if !winner.formula {
		expected = winner.predicted
	}
	total := 0.0
	for _, blocks := range imagined {
		total += scoreOf(blocks, expected, c.kpis).mean
	}
	return units.Round(total / runs), nil
}

func (c *contest) trust(s *Selection, winner, average *entrant) (level, note string) {
	e, per := winner.score.mean, "for each day"
	if !c.daily {
		per = "for each " + units.Duration(s.Block)
	}
	note = fmt.Sprintf("On data it had not seen, the model's figures %s were off by %.0f%% on average; chance alone would give %.0f%%.",
		per, 100*e, 100*s.ChanceError)
	worst := 0.0
	for _, kpiError := range winner.score.byKPI {
		worst = max(worst, kpiError)
	}
	tested := 0
	for _, holdOut := range s.HoldOuts {
		tested += holdOut.Visits
	}
	lucky := e <= nearChance*s.ChanceError
	loss, se := gap(winner.score.byBlock, average.score.byBlock)
	switch {
	case loss > 2*se && e > goodError && !lucky:
		return trustPoor, fmt.Sprintf("%s The plain average of the past did better (%s), so do not plan on this model.", note, units.Percent(average.score.mean))
	case e <= goodError && worst <= fairError || lucky && e <= fairError && tested >= sharpTest:
		return trustGood, note
	case lucky:
		return trustFair, note + " A longer log would test it more sharply."
	case e <= fairError:
		return trustFair, note
	}
	return trustPoor, note + " Something that the log does not record moves the waits, so treat its predictions as rough."
}

// listed joins words as "a, b and c".
func listed(words []string) string {
	if n := len(words); n > 1 {
		return strings.Join(words[:n-1], ", ") + " and " + words[n-1]
	}
	return strings.Join(words, "")
}
