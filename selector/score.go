package selector

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// fewestEvents is the fewest occurrences on which the error in a KPI means anything.
const fewestEvents = 30

// losses are the KPIs that count the attempts with one outcome.
var losses = []struct {
	name    plan.KPI
	outcome trace.Outcome
}{
	{plan.PAbandon, trace.Abandoned}, {plan.PBlock, trace.Blocked}, {plan.PBalk, trace.Balked}, {plan.PTimeout, trace.Timeout},
}

// scoredKPIs are the indexes in kpi.Values of those that the blocks can judge.
func scoredKPIs(blocks []block) []int {
	var kpis []int
	// add takes a KPI if the blocks that give it have enough of every kind of event.
	add := func(name plan.KPI, events func(seen *kpi.Tally) float64) bool {
		k := kpiIndex(name)
		var seen kpi.Tally
		for _, b := range blocks {
			if !math.IsNaN(b.seen.Ratios()[k]) {
				seen.Add(&b.seen, 1)
			}
		}
		enough := seen.Ratios()[k] > 0 && events(&seen) >= fewestEvents
		if enough {
			kpis = append(kpis, k)
		}
		return enough
	}
	if !add(plan.MeanWait, queued) {
		add(plan.MeanSpeedOfAnswer, queued)
	}
	add(plan.ServiceLevel, func(t *kpi.Tally) float64 { return min(t.InTime, t.Admitted-t.InTime, queued(t)) })
	// Requests are judged on the mean and the tail of their response.
	if add(plan.PSlow, func(t *kpi.Tally) float64 { return t.Timed - t.Prompt }) {
		add(plan.MeanResponse, func(t *kpi.Tally) float64 { return t.Gone })
	}
	for _, loss := range losses {
		add(loss.name, func(t *kpi.Tally) float64 { return t.Outcomes[loss.outcome] })
	}
	if len(kpis) == 0 {
		add(plan.MeanResponse, func(t *kpi.Tally) float64 { return t.Gone })
	}
	return kpis
}

// queued is the number who had to wait or, where the log does not say, who may have.
func queued(t *kpi.Tally) float64 {
	if math.IsNaN(t.Queued) {
		return t.Attempts
	}
	return t.Queued
}

// misses are the signed errors of some blocks in one KPI: (predicted − observed)
// × attempts, over the mean of observed × attempts. The mean of their sizes is
// Σ|predicted − observed| / Σ observed.
func misses(seen, predicted []kpi.Tally, k int) []float64 {
	errors, total := make([]float64, len(seen)), 0.0
	for i := range seen {
		observed := seen[i].Ratios()[k]
		if !math.IsNaN(observed) {
			errors[i] = seen[i].Attempts * (orZero(predicted[i].Ratios()[k]) - observed)
			total += seen[i].Attempts * observed
		}
	}
	if total > 0 {
		floats.Scale(float64(len(seen))/total, errors)
	}
	return errors
}

func orZero(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

// score is how far some predictions were from the blocks.
type score struct {
	// byBlock is each block's error, averaged over the KPIs, and byKPI the reverse.
	byBlock []float64
	byKPI   plan.Figures
	mean    float64
	// bias is the largest mean error of any KPI, in standard errors.
	bias float64
}

func scoreOf(seen, predicted []kpi.Tally, kpis []int) score {
	s := score{byBlock: make([]float64, len(seen)), byKPI: plan.Figures{}}
	for _, k := range kpis {
		errors := misses(seen, predicted, k)
		for i, e := range errors {
			s.byBlock[i] += weightOf(k) * math.Abs(e) / float64(len(kpis))
		}
		s.byKPI[kpiName(k)] = units.Round(floats.Norm(errors, 1) / float64(len(seen)))
		s.bias = max(s.bias, math.Abs(biasOf(errors)))
	}
	// Too few who wait at all is the mark of pauses. Too many can be the clock, which hides short waits.
	s.bias = max(s.bias, -biasOf(misses(seen, predicted, kpiIndex(plan.PWait))))
	s.mean = stat.Mean(s.byBlock, nil)
	return s
}

// negligibleBias is a mean error that no planner would act on.
const negligibleBias = 0.03

// biasOf is the mean of the errors in standard errors; 0 if it is negligible.
func biasOf(errors []float64) float64 {
	mean, se := meanAndError(errors)
	if se > 0 && math.Abs(mean) > negligibleBias {
		return mean / se
	}
	return 0
}

func kpiIndex(name plan.KPI) int { return slices.Index(kpi.Names[:], string(name)) }

func kpiName(index int) plan.KPI { return plan.KPI(kpi.Names[index]) }

func meanAndError(x []float64) (mean, standardError float64) {
	mean, sd := stat.MeanStdDev(x, nil)
	return mean, orZero(sd) / math.Sqrt(float64(len(x)))
}

// gap is the mean of a − b over paired blocks, with its standard error.
func gap(a, b []float64) (mean, standardError float64) {
	return meanAndError(floats.SubTo(make([]float64, len(a)), a, b))
}
