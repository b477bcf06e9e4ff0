package gof

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/queuefit/queuefit/internal/stattest"
	"github.com/queuefit/queuefit/internal/timers"
)

// checkServiceAgainstLoad tests each service time against the gap before its
// arrival, the queue it found, and its wait. rounding is the correlation that a
// shared clock reading can cause.
func (c *checker) checkServiceAgainstLoad(sample serviceSample, gaps gapSample, rounding float64) {
	service := sample.times
	if c.Finding(IndependentService).Severity != NotDetected {
		// A long service makes the next customer wait. If it also foretells the next
		// service, wait and service correlate though load changes nothing.
		service = innovations(service)
	}
	scale := correlationScale.widened(rounding)
	var all []evidence
	if x, y := paired(gaps.rows, gaps.gaps, sample.rows, service); len(x) >= fewestVisits/2 {
		all = c.againstGaps(stattest.Ranks(x), stattest.Ranks(y), scale)
	}
	if c.log.Wait != nil {
		rows, waits, queues := c.congestion()
		for _, load := range []struct {
			name, after string
			values      []float64
		}{{"queue length", "when the queue is long", queues}, {"wait", "after a long wait", waits}} {
			x, y := paired(rows, load.values, sample.rows, service)
			if floats.Count(func(v float64) bool { return v > 0 }, x) >= fewestVisits/4 {
				result := stattest.Spearman(stattest.Ranks(x), stattest.Ranks(y))
				all = append(all, association("Spearman, service and "+load.name, len(x), result, scale, load.after))
			}
		}
	}
	if len(all) == 0 {
		c.withhold("The log shows neither the gaps between arrivals nor enough waiting; a finer clock or a column of waits is needed.", ServiceIndependentOfArrivals)
		return
	}
	c.judge(ServiceIndependentOfArrivals, all...)
}

func association(name string, n int, result stattest.Result, s scale, when string) evidence {
	return evidence{name: name, n: n, Result: result, size: result.Statistic, scale: s,
		sought: "longer or shorter service " + when,
		found:  fmt.Sprintf("Service is %s %s (rank correlation %.2f)", bySign(result.Statistic, "longer", "shorter"), when, result.Statistic)}
}

func (c *checker) againstGaps(gapRanks, serviceRanks []float64, s scale) []evidence {
	const when = "after a lull in arrivals"
	n := len(gapRanks)
	shape := stattest.CramerVonMises(c.untied(gapRanks), c.untied(serviceRanks))
	// A small Gaussian correlation r adds n·r²/(12π²) to the statistic.
	size := min(1, math.Pi*math.Sqrt(12*max(0, shape.Statistic-1.0/36)/float64(n)))
	return []evidence{
		association("Spearman, service and gap", n, stattest.Spearman(gapRanks, serviceRanks), s, when),
		association("Kendall, service and gap", n, stattest.Kendall(gapRanks, serviceRanks), s, when),
		{name: "Cramér-von Mises, service and gap", n: n, Result: shape, size: size, scale: s,
			sought: "dependence of any shape between gaps and service",
			found:  fmt.Sprintf("Service depends on the gap before the arrival (as much as a correlation of %.2f)", size)},
	}
}

// untied breaks the ties of ranks at random.
func (c *checker) untied(ranks []float64) []float64 {
	spread := slices.Clone(ranks)
	for i := range spread {
		spread[i] += c.rng.Float64() / 2
	}
	return stattest.Ranks(spread)
}

// paired matches two samples by their rows, which ascend.
func paired(xRows []int, xs []float64, yRows []int, ys []float64) (x, y []float64) {
	for i, j := 0, 0; i < len(xRows) && j < len(yRows); {
		switch {
		case xRows[i] < yRows[j]:
			i++
		case xRows[i] > yRows[j]:
			j++
		default:
			x, y = append(x, xs[i]), append(y, ys[j])
			i, j = i+1, j+1
		}
	}
	return x, y
}

// congestion gives the wait of each sampled row, and how many it found waiting.
func (c *checker) congestion() (rows []int, waits, queues []float64) {
	for _, b := range c.blocks() {
		var waiting timers.Heap
		for row := max(0, b.lo-blockRows); row < b.hi; row++ {
			at, wait := c.log.Arrival[row], c.log.Wait[row]
			if math.IsNaN(wait) {
				continue
			}
			found := waiting.After(at)
			if row >= b.lo {
				rows, waits, queues = append(rows, row), append(waits, wait), append(queues, float64(found))
			}
			waiting.Push(timers.Entry{At: at + wait})
		}
	}
	return rows, waits, queues
}

// innovations is the part of each value's normal score that those before it do
// not foretell, by an autoregression fitted with Levinson's recursion.
func innovations(x []float64) []float64 {
	scores := stattest.Ranks(x)
	for i, rank := range scores {
		scores[i] = mathext.NormalQuantile(rank / float64(len(x)+1))
	}
	r := stattest.Autocorrelations(scores, testedLags)
	var weights []float64
	unexplained := 1.0
	for k, partial := range r {
		reversed := slices.Clone(weights)
		slices.Reverse(reversed)
		partial = (partial - floats.Dot(reversed, r[:k])) / unexplained
		floats.AddScaled(weights, -partial, reversed)
		weights = append(weights, partial)
		unexplained *= 1 - partial*partial
	}
	for i := len(scores) - 1; i > 0; i-- {
		for k, weight := range weights[:min(i, len(weights))] {
			scores[i] -= weight * scores[i-1-k]
		}
	}
	return scores
}
