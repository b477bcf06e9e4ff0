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

// scoredKPIs are the indexes in kpi.Names of those that the blocks can judge.
func scoredKPIs(blocks []block) []int {
	var seen kpi.Tally
	for i := range blocks {
		seen.Add(&blocks[i].seen, 1)
	}
	var kpis []int
	add := func(name plan.KPI, events float64) {
		if events >= fewestEvents {
			kpis = append(kpis, kpiIndex(name))
		}
	}
	if seen.Wait > 0 {
		add(plan.MeanWait, seen.Queued)
	}
	add(plan.ServiceLevel, min(seen.InTime, seen.Admitted-seen.InTime, seen.Queued))
	add(plan.PAbandon, seen.Outcomes[trace.Abandoned])
	add(plan.PBlock, seen.Outcomes[trace.Blocked])
	add(plan.PBalk, seen.Outcomes[trace.Balked])
	add(plan.PTimeout, seen.Outcomes[trace.Timeout])
	if len(kpis) == 0 && seen.Response > 0 {
		add(plan.MeanResponse, seen.Gone)
	}
	return kpis
}

// misses are the signed errors of the blocks in one KPI: (predicted − observed)
// × attempts, over the mean of observed × attempts. The mean of their sizes is
// Σ|predicted − observed| / Σ observed.
func misses(blocks []block, predicted []kpi.Tally, measure int) []float64 {
	errors, total := make([]float64, len(blocks)), 0.0
	for i := range blocks {
		if observed := blocks[i].values[measure]; !math.IsNaN(observed) {
			errors[i] = blocks[i].seen.Attempts * (orZero(predicted[i].Ratios()[measure]) - observed)
			total += blocks[i].seen.Attempts * observed
		}
	}
	if total > 0 {
		floats.Scale(float64(len(blocks))/total, errors)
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

func scoreOf(blocks []block, predicted []kpi.Tally, kpis []int) score {
	s := score{byBlock: make([]float64, len(blocks)), byKPI: plan.Figures{}}
	for _, measure := range kpis {
		errors := misses(blocks, predicted, measure)
		for i, e := range errors {
			s.byBlock[i] += math.Abs(e) / float64(len(kpis))
		}
		s.byKPI[plan.KPI(kpi.Names[measure])] = units.Round(floats.Norm(errors, 1) / float64(len(blocks)))
		s.bias = max(s.bias, math.Abs(biasOf(errors)))
	}
	// Too few who wait at all is the mark of pauses. Too many can be the clock, which hides short waits.
	s.bias = max(s.bias, -biasOf(misses(blocks, predicted, kpiIndex(plan.PWait))))
	s.mean = stat.Mean(s.byBlock, nil)
	return s
}

// negligibleBias is a mean error that no planner would act on.
const negligibleBias = 0.03

// biasOf is the mean of the errors in standard errors; 0 if it is negligible.
func biasOf(errors []float64) float64 {
	if mean, se := meanAndError(errors); se > 0 && math.Abs(mean) > negligibleBias {
		return mean / se
	}
	return 0
}

func kpiIndex(name plan.KPI) int { return slices.Index(kpi.Names[:], string(name)) }

func meanAndError(x []float64) (mean, standardError float64) {
	mean, sd := stat.MeanStdDev(x, nil)
	return mean, orZero(sd) / math.Sqrt(float64(len(x)))
}

// gap is the mean of a − b over paired blocks, with its standard error.
func gap(a, b []float64) (mean, standardError float64) {
	return meanAndError(floats.SubTo(make([]float64, len(a)), a, b))
}
