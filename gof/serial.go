package gof

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/stattest"
)

const (
	testedLags  = 10
	chartedLags = 20
)

func (c *checker) checkIndependentArrivals(rate arrivalRate, sample gapSample) {
	const fewestCounts = 50
	if len(sample.gaps) >= fewestVisits/2 {
		var all []evidence
		c.GapCorrelation, all = serial(sample.gaps, c.roundingCorrelation(sample), "gaps between arrivals")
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
	c.judge(IndependentArrivals, all...)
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

// serial gives the Ljung-Box test on the ranks of x, and the runs test. Any
// autocorrelation between 0 and artefact, lag by lag, is excused.
func serial(x, artefact []float64, noun string) (*Correlogram, []evidence) {
	n := len(x)
	chart := &Correlogram{stattest.Autocorrelations(stattest.Ranks(x), chartedLags), 1.96 / math.Sqrt(float64(n))}
	r := slices.Clone(chart.Values[:testedLags])
	for k, excused := range artefact {
		r[k] -= max(min(r[k], max(excused, 0)), min(excused, 0))
	}
	describe := func(sign float64) string {
		return fmt.Sprintf("%s (rank correlation %.2f with the one before)",
			bySign(sign, "Successive "+noun+" come in long and short spells", "Long and short "+noun+" tend to alternate"), chart.Values[0])
	}
	box := evidence{name: "Ljung-Box on ranks", n: n, Result: stattest.LjungBox(r, n), scale: serialScale,
		size: math.Sqrt(max(0, floats.Dot(r, r)-testedLags/float64(n))), sought: "correlation between " + noun, found: describe(floats.Sum(r))}
	runs := evidence{name: "Runs", n: n, Result: stattest.Runs(x), scale: correlationScale, sought: "spells of long or short " + noun,
		advisory: len(artefact) > 0 && math.Abs(artefact[0]) > 0.03}
	runs.size = -runs.Statistic / math.Sqrt(float64(n))
	runs.found = describe(runs.size)
	return chart, []evidence{box, runs}
}
