package selector

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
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

// untested is the selection of a log that cannot spare a hold-out.
func (v *validation) untested() *Selection {
	s := &Selection{
		Chosen: fittedName, Trust: string(model.Unknown),
		Reason: "It has the parts that the log shows. No other model could be scored against it.",
	}
	switch {
	case v.log.Resolution >= calendar.Day:
		s.TrustNote = "The log's stamps have no time of day, so the model could not be tested. Export it again with the time of each arrival."
	case v.ServersAtLeast:
		s.TrustNote = "The log shows no queueing, so there are no waits to test the model on, and its number of servers is only a lower bound."
	case len(v.blocks) < fewestBlocks:
		s.TrustNote = fmt.Sprintf("The log is too short to test the model on unseen data: that takes at least %d visits, over %d or more intervals with servers on duty.",
			2*fewestBlocks*leastBlockVisits, fewestBlocks)
	default:
		s.TrustNote = fmt.Sprintf("The model could not be tested: fewer than %d visits in the later part of the log have a logged wait, loss or response time.", fewestEvents)
	}
	return s
}

// selection describes the comparison. The first candidate is the historical average.
func (v *validation) selection(candidates []*candidate, chosen, best *candidate) (*Selection, error) {
	s := &Selection{Chosen: chosen.Name, Block: calendar.Day}
	for _, k := range v.kpis {
		s.KPIs = append(s.KPIs, kpiName(k))
	}
	var observed kpi.Tally
	for k, f := range v.folds {
		m, before := v.modelIn(chosen, k), observed.Attempts
		for i, in := range f.test.intervals {
			if f.test.owner[i] >= 0 {
				observed.Add(new(in.observed(&m)), 1)
			}
		}
		first, last := f.test.blocks[0], f.test.blocks[len(f.test.blocks)-1]
		s.HoldOuts = append(s.HoldOuts, HoldOut{
			Start: v.log.Time(first.start()), End: v.log.Time(last.end()), Visits: int(observed.Attempts - before),
		})
	}
	s.Observed = figures(observed)
	if !v.daily {
		s.Block = units.Round(observed.Length / float64(len(v.heldOut)))
	}
	for _, c := range candidates {
		s.Candidates = append(s.Candidates, v.described(c, best, observed.Attempts))
	}
	slices.SortStableFunc(s.Candidates, func(a, b Candidate) int { return cmp.Compare(a.Error, b.Error) })

	s.Reason = "It had the least error on held-out data among the models that fit what the log shows."
	if chosen != best {
		s.Reason = fmt.Sprintf("It is the simplest model that fits what the log shows and is within one standard error of the best (%s: %s against %s).",
			best.Name, units.Percent(best.score.mean), units.Percent(chosen.score.mean))
	}
	chance, err := v.chanceError(chosen)
	if err != nil {
		return nil, err
	}
	s.ChanceError = units.Round(chance.mean)
	trust, remark := trustInTime(chosen.score, candidates[0].score, chance, observed.Attempts)
	s.Trust, s.TrustNote = string(trust), strings.TrimSpace(v.errorInWords(s, chosen)+" "+remark)
	s.Waits, err = v.waitCurves(chosen)
	return s, err
}

// described is a candidate as a result gives it.
func (v *validation) described(c, best *candidate, visits float64) Candidate {
	out := c.Candidate
	_, se := gap(c.score.byBlock, best.score.byBlock)
	out.Errors, out.Error, out.StandardError = c.score.byKPI, units.Round(c.score.mean), units.Round(se)
	out.Predicted, out.Parameters = figures(kpi.Sum(c.predicted)), len(v.kpis)
	if c.reduce == nil {
		return out
	}
	m := v.modelIn(c, len(v.folds)-1)
	out.Kendall, out.Parameters = m.Kendall(), v.parameters(m)
	total := floats.Sum(c.likelihoods)
	if len(c.likelihoods) > 0 && !math.IsInf(total, 0) && !math.IsNaN(total) {
		out.LogLikelihood = new(units.Round(total / visits))
	}
	return out
}

// chanceErrors are the mean and standard deviation of an error that is due to chance alone.
type chanceErrors struct{ mean, deviation float64 }

// Chance is measured on about chanceVisits, in so many runs.
const (
	chanceVisits     = 100_000
	fewestChanceRuns = 5
	mostChanceRuns   = 30
)

// chanceError is the error that the candidate would have if it were the truth:
// that of its expected values against single runs of itself.
func (v *validation) chanceError(c *candidate) (chanceErrors, error) {
	const mostExpectedRuns = 40
	runs := v.replayOf(v.heldOut).experiment.Runs(chanceVisits*v.Effort, fewestChanceRuns, mostChanceRuns)
	var simulated []kpi.Tally
	imagined := make([][]kpi.Tally, runs)
	for k, f := range v.folds {
		m := v.modelIn(c, k)
		if c.formula {
			tallies, err := f.test.simulate(m, scoringVisits*v.Effort, mostExpectedRuns)
			if err != nil {
				return chanceErrors{}, err
			}
			simulated = append(simulated, tallies...)
		}
		experiment := f.test.with(m)
		for run := range runs {
			experiment.Seed++
			tallies, err := experiment.Mean(1)
			if err != nil {
				return chanceErrors{}, err
			}
			imagined[run] = append(imagined[run], f.test.byBlock(tallies)...)
		}
	}
	if !c.formula {
		simulated = c.predicted
	}
	errors := make([]float64, runs)
	for run, seen := range imagined {
		errors[run] = scoreOf(seen, simulated, v.kpis).mean
	}
	mean, deviation := stat.MeanStdDev(errors, nil)
	return chanceErrors{math.Hypot(mean, v.samplingError()), deviation}, nil
}

func (v *validation) errorInWords(s *Selection, chosen *candidate) string {
	period := "day"
	if !v.daily {
		period = units.Duration(s.Block)
	}
	return fmt.Sprintf("On data it had not seen, the model's figures for each %s were off by %.0f%% on average; chance alone would give %.0f%%.",
		period, 100*chosen.score.mean, 100*s.ChanceError)
}

// trustInTime judges a model by its error on so many held-out visits, beside
// those of the historical average and of chance. The remark may be empty.
func trustInTime(own, average score, chance chanceErrors, visits float64) (trust model.Trust, remark string) {
	worstKPI := slices.Max(slices.Collect(maps.Values(own.byKPI)))
	withinChance := own.mean <= max(nearChance*chance.mean, chance.mean+clearGain*chance.deviation)
	small := own.mean <= goodError && worstKPI <= fairError
	sharp := own.mean <= min(fairError, nearChance*chance.mean) && visits >= sharpTest
	loss, se := gap(own.byBlock, average.byBlock)
	switch {
	case loss > clearGain*se && own.mean > goodError && !withinChance:
		return model.Poor, fmt.Sprintf("The plain average of the past did better (%s), so do not plan on this model.", units.Percent(average.mean))
	case (small || sharp) && loss >= 0:
		return model.Fair, "The plain average of the past did as well, so this shows little of how the model responds to load."
	case small || sharp:
		return model.Good, ""
	case withinChance && own.mean > fairError:
		return model.Unknown, "With so much chance, single periods cannot tell a good model from a bad one; a longer log would."
	case withinChance:
		return model.Fair, "A longer log would test it more sharply."
	case own.mean <= fairError:
		return model.Fair, ""
	}
	return model.Poor, "Something that the log does not record moves the waits, so treat its predictions as rough."
}
