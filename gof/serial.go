package gof

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/internal/stattest"
	"github.com/queuefit/queuefit/internal/units"
)

const (
	testedLags  = 10
	chartedLags = 20
	spellLags   = 49
)

func (c *checker) checkIndependentArrivals(rate arrivalRate, sample gapSample) {
	const fewestCounts = 50
	if len(sample.gaps) >= fewestVisits/2 {
		// Rounding and unrounding alone give a gap a variance of tick²/3.
		if mean, variance := stat.MeanVariance(sample.gaps, nil); mean > sample.tick && variance < max(sample.tick*sample.tick/2, 1e-6*mean*mean) {
			c.record(Finding{Assumption: IndependentArrivals, Verdict: Pass, Severity: NotDetected,
				Sentence: "Arrivals are as regular as the log's clock can show, so the model needs no bursts."})
			return
		}
		var all []evidence
		c.GapCorrelation, all = serial(sample.gaps, c.roundingCorrelation(sample), "gaps between arrivals")
		if floats.Sum(c.GapCorrelation.Values) > 0 {
			consequence := "a model without bursts will understate long waits" + c.redialHint()
			for i := range all {
				all[i].consequence = consequence
			}
		}
		c.judge(IndependentArrivals, all...)
		return
	}
	if !c.grid.dense() {
		c.withhold(fmt.Sprintf("The log has %s between different times of arrival; about %d are needed to tell.",
			counted(len(sample.gaps), "gap"), fewestVisits/2), IndependentArrivals)
		return
	}
	// Counts of thirty are nearly independent for any renewal process.
	counts := rate.Blocks(c.grid.arrivals / 30)
	var scores []float64
	for i, r := range counts.Residuals() {
		if counts.Weight[i] > 0 {
			scores = append(scores, r/math.Sqrt(counts.Weight[i]))
		}
	}
	if len(scores) < fewestCounts {
		c.withhold(fmt.Sprintf("Many arrivals share each tick of the clock, which hides their gaps; a finer clock, or a log %.1f times as long, is needed.",
			math.Ceil(10*fewestCounts/float64(max(1, len(scores))))/10), IndependentArrivals)
		return
	}
	// Fitting a level to each stretch leaves its counts slightly opposed.
	fitting := slices.Repeat([]float64{-float64(rate.fitted) / float64(len(scores))}, testedLags)
	_, all := serial(scores, fitting, "counts of arrivals")
	all[0].scale = serialScale.widened(0.1)
	c.judge(IndependentArrivals, all[:2]...)
}

// roundingCorrelation is the most rank autocorrelation that a coarse clock gives
// independent gaps: an error in one arrival time lengthens a gap and shortens the
// next. It shuffles the gaps, and rounds and unrounds them again. They were
// blurred once already, which may halve the effect.
func (c *checker) roundingCorrelation(sample gapSample) []float64 {
	n := len(sample.gaps)
	if sample.tick < 0.02*floats.Sum(sample.gaps)/float64(n) {
		return nil
	}
	times := slices.Repeat(sample.gaps, 1+20000/n)
	c.rng.Shuffle(len(times), func(i, j int) { times[i], times[j] = times[j], times[i] })
	for i, at := range floats.CumSum(times, times) {
		times[i] = sample.tick * math.Floor(at/sample.tick)
	}
	c.unround(times, sample.tick)
	gaps := floats.SubTo(make([]float64, len(times)-1), times[1:], times[:len(times)-1])
	bias := stattest.Autocorrelations(stattest.Ranks(gaps), testedLags)
	floats.Scale(2, bias)
	return bias
}

// serial gives the Ljung-Box, runs and variance-ratio tests on the ranks of x.
// Any autocorrelation between 0 and artefact, lag by lag, is excused.
func serial(x, artefact []float64, noun string) (*Correlogram, []evidence) {
	n := len(x)
	lags := stattest.Autocorrelations(stattest.Ranks(x), max(chartedLags, min(spellLags, n/10)))
	chart := &Correlogram{lags[:chartedLags], 1.96 / math.Sqrt(float64(n))}
	lags = slices.Clone(lags)
	r := lags[:testedLags]
	for k, excused := range artefact {
		r[k] -= max(min(r[k], max(excused, 0)), min(excused, 0))
	}
	describe := func(k int) string {
		return fmt.Sprintf("%s (rank correlation %.2f at lag %d)",
			bySign(chart.Values[k], "Successive "+noun+" come in long and short spells", "Long and short "+noun+" tend to alternate"), chart.Values[k], k+1)
	}
	strongest := slices.Index(r, slices.MaxFunc(r, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }))
	box := evidence{name: "Ljung-Box on ranks", n: n, Result: stattest.LjungBox(r, n), scale: serialScale,
		size: math.Sqrt(max(0, floats.Dot(r, r)-testedLags/float64(n))), sought: "correlation among " + noun, found: describe(strongest)}
	runs := evidence{name: "Runs", n: n, Result: stattest.Runs(x), scale: correlationScale, sought: "spells of long or short " + noun,
		advisory: len(artefact) > 0 && math.Abs(artefact[0]) > 0.03}
	runs.size = -runs.Statistic / math.Sqrt(float64(n))
	runs.found = describe(0)
	spells := evidence{name: "Variance ratio", n: n, Result: stattest.VarianceRatio(lags, n), scale: spellScale, sought: "long spells of like " + noun}
	spells.size = spells.Statistic - 1
	spells.found = fmt.Sprintf("Successive %s come in long and short spells (sums of %d ranks have %s times the variance of independent ones)",
		noun, len(lags)+1, units.Number(spells.Statistic))
	return chart, []evidence{box, runs, spells}
}
