package gof

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/internal/stattest"
	"github.com/queuefit/queuefit/internal/units"
)

// intervalGaps is the length of the intervals within which the KS tests take
// the fitted rate to be right up to a factor.
const intervalGaps = 100

// checkPoisson gives the verdict, and reports whether the gaps between arrivals,
// or between batches, need a shape other than exponential.
func (c *checker) checkPoisson(rate arrivalRate, sample gapSample, batches batching) (shaped bool) {
	var all []evidence
	if !c.grid.dense() {
		all = append(all, batches.evidence)
	}
	dispersion := c.dispersion(rate.profile)
	all = append(all, dispersion)
	if len(sample.gaps) >= fewestVisits/2 {
		mean, variance := stat.MeanVariance(sample.gaps, nil)
		c.GapSCV = variance / (mean * mean)
		all = append(all, c.kimWhitt(sample.gaps)...)
	}
	c.BatchSizes = batches.sizes
	return slices.ContainsFunc(c.judge(PoissonArrivals, all...), func(test Test) bool {
		explained := test.Name == batches.name || test.Name == dispersion.name && batches.sizes != nil
		return test.Severity.matters() && !test.Advisory && !explained
	})
}

// dispersion compares the variance of counts of about eight arrivals with their
// mean. In the wider bins of a very long log, a slight wobble of the rate would
// swamp it.
func (c *checker) dispersion(rate profile) evidence {
	counts := rate.Blocks(max(c.grid.arrivals/8, 20))
	df := float64(max(counts.Filled()-rate.fitted, counts.Filled()/2, 1))
	chi := pearson(counts)
	upper := stattest.ChiSquareTail(chi, df)
	index := chi / df
	return evidence{name: "Index of dispersion", n: counts.Filled(), size: index - 1, scale: dispersionScale,
		Result:   stattest.Result{Statistic: index, P: min(1, 2*min(upper, 1-upper))},
		advisory: c.grid.arrivals > 40*counts.Filled() && !c.grid.dense(),
		sought:   "counts that vary more or less than at random",
		found: fmt.Sprintf("Arrivals are %s than random (counts have %s times the Poisson variance)",
			bySign(index-1, "more bunched", "more regular"), units.Number(index)),
		consequence: c.poissonConsequence(index - 1)}
}

// kimWhitt gives the Lewis and conditional-uniform tests. Each interval is
// transformed alone, and one KS test takes the values of all.
func (c *checker) kimWhitt(gaps []float64) []evidence {
	var times, steps []float64
	for interval := range slices.Chunk(gaps, intervalGaps) {
		times = append(times, stattest.ConditionalUniform(interval)...)
		steps = append(steps, stattest.ConditionalUniform(stattest.Durbin(interval))...)
	}
	lewis, uniform := stattest.KolmogorovSmirnov(steps), stattest.KolmogorovSmirnov(times)
	return []evidence{
		{name: "Lewis KS", n: len(steps), Result: lewis, size: lewis.Statistic, scale: distanceScale,
			sought:      "gaps that are not exponential",
			found:       fmt.Sprintf("Gaps between arrivals are not quite those of chance (squared CV %s, against 1)", units.Number(c.GapSCV)),
			consequence: c.poissonConsequence(c.GapSCV - 1)},
		{name: "Conditional-uniform KS", n: len(times), Result: uniform, size: uniform.Statistic, scale: distanceScale,
			sought: "arrivals that crowd into part of an interval", found: "Arrivals are spread unevenly within short intervals"},
	}
}

func (c *checker) poissonConsequence(excess float64) string {
	return "formulas that assume Poisson arrivals will " + bySign(excess, "understate waits"+c.redialHint(), "overstate waits")
}

// redialHint names a likely cause of bunching when many attempts fail.
func (c *checker) redialHint() string {
	failed := 0
	for _, outcome := range c.log.Outcome {
		if outcome.Failed() {
			failed++
		}
	}
	if share := float64(failed) / float64(c.log.Len()); share >= 0.05 {
		return fmt.Sprintf("; retries after the %s of attempts that failed may be the cause", units.Percent(share))
	}
	return ""
}
