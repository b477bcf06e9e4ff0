package evidence

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/queuefit/queuefit/dist"
)

// The regressors of the count of arrivals in a slot. All but the first are
// exponentially weighted sums of the past.
const (
	byClock = iota
	bySlowArrivals
	byFailures
	byQuickArrivals
	byArrivals
	byLaterArrivals
	regressors
)

// RedialsByEcho finds redials without customer ids, as extra arrivals that
// follow failures. Bursts of demand also put arrivals after failures, so failures
// must foretell arrivals better than earlier arrivals do, and beyond them.
// expected gives the arrivals that the clock alone foretells in a span of time.
func (l Log) RedialsByEcho(expected func(from, to float64) float64) Redials {
	l = l.Tail(100_000)
	r := Redials{Failures: l.Failures()}
	if r.Failures < 200 || l.Span() == 0 {
		return r
	}
	r.Testable = true
	step := l.Span() / float64(min(2*l.Len(), 60_000))
	if l.Tick > 0 {
		step = math.Ceil(step/l.Tick) * l.Tick
	}
	grid := NewGrid(l.Arrival[0], l.Arrival[l.Len()-1], step)
	grid.Start -= l.Tick / 2
	arrivals, failures, base := make([]float64, grid.Slots), make([]float64, grid.Slots), make([]float64, grid.Slots)
	for row, at := range l.Arrival {
		arrivals[grid.Slot(at)]++
		if l.OutcomeAt(row).Failed() {
			failures[grid.Slot(l.departure(row))]++
		}
	}
	for slot := range base {
		base[slot] = expected(grid.At(slot), grid.At(slot+1))
	}

	var best echo
	for delay := step; delay < min(l.Span()/100, 4096*step); delay *= 2 {
		if e := fitEcho(arrivals, failures, base, delay/step); e.gain > best.gain && e.share > 0 {
			best = e
		}
	}
	if best.gain == 0 {
		return r
	}
	for _, factor := range []float64{1.41, 1 / 1.41, 1.19, 1 / 1.19} {
		if e := fitEcho(arrivals, failures, base, best.delay*factor); e.gain > best.gain {
			best = e
		}
	}
	r.Probability = Around(min(best.share, 0.99), best.share/math.Sqrt(best.gain))
	r.Probability.High = min(1, r.Probability.High)
	r.Delay = dist.Exponential{Rate: 1 / (best.delay * step)}
	r.Found = best.beyond > Significant*Significant && best.gain > best.rival && best.share >= 0.05 && best.share < 1.3
	return r
}

// echo is one regression. Its gains are falls in chi-square.
type echo struct {
	delay  float64 // the mean, in slots
	share  float64 // extra arrivals per failure
	gain   float64 // from failures
	rival  float64 // from earlier arrivals instead
	beyond float64 // from failures after those arrivals
}

// fitEcho is weighted least squares, with variance in proportion to base.
func fitEcho(arrivals, failures, base []float64, delay float64) echo {
	var (
		x, keep, xy [regressors]float64
		xx          [regressors][regressors]float64
		yy, n       float64
	)
	for k, scale := range [regressors]float64{bySlowArrivals: 40, byFailures: 1, byQuickArrivals: 0.25, byArrivals: 1, byLaterArrivals: 4} {
		if k != byClock {
			keep[k] = math.Exp(-1 / (scale * delay))
		}
	}
	// A failure falls, on average, in the middle of its slot, so some of its
	// redials come before the next.
	late := delay * (1 - keep[byFailures])
	for slot, y := range arrivals {
		x[byClock] = base[slot]
		if base[slot] > 0 {
			weight := 1 / base[slot]
			for i, xi := range x {
				xi *= weight
				xy[i] += xi * y
				for j := i; j < regressors; j++ {
					xx[i][j] += xi * x[j]
				}
			}
			yy += weight * y * y
			n++
		}
		for k := bySlowArrivals; k < regressors; k++ {
			input := y - base[slot]
			if k == byFailures {
				input = late * failures[slot]
			}
			x[k] = keep[k]*x[k] + (1-keep[k])*input
		}
	}
	explained := func(columns ...int) (sum, last float64) {
		a, b := mat.NewSymDense(len(columns), nil), mat.NewVecDense(len(columns), nil)
		for i, p := range columns {
			b.SetVec(i, xy[p])
			for j, q := range columns {
				a.SetSym(i, j, xx[min(p, q)][max(p, q)])
			}
		}
		var solution mat.VecDense
		if solution.SolveVec(a, b) != nil {
			return math.NaN(), 0
		}
		return mat.Dot(&solution, b), solution.AtVec(len(columns) - 1)
	}
	plain, _ := explained(byClock, bySlowArrivals)
	withFailures, share := explained(byClock, bySlowArrivals, byFailures)
	withArrivals, _ := explained(byClock, bySlowArrivals, byQuickArrivals, byArrivals, byLaterArrivals)
	withBoth, shareBeyond := explained(byClock, bySlowArrivals, byQuickArrivals, byArrivals, byLaterArrivals, byFailures)
	variance := max((yy-withBoth)/n, 1)
	if math.IsNaN(plain + withFailures + withArrivals + variance) {
		return echo{}
	}
	return echo{delay, share, (withFailures - plain) / variance, (withArrivals - plain) / variance,
		math.Copysign((withBoth-withArrivals)/variance, shareBeyond)}
}
