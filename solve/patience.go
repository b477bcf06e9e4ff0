package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// deadline is the time at which a waiting customer leaves: the earlier of its
// patience and the time-out. Either may be absent.
type deadline struct {
	patience dist.Distribution
	timeout  float64 // +Inf if absent
	// landmarks are the times around which the law changes quickly.
	landmarks []float64
	integral  *numeric.Integral // of the survival of a patience that is not exponential
}

// newDeadline resolves the law of leaving down to waits as short as shortest.
func newDeadline(m model.Model, shortest float64) deadline {
	d := deadline{patience: m.Patience.Distribution, timeout: cmp.Or(m.Timeout, math.Inf(1))}
	if m.Timeout > 0 {
		d.landmarks = []float64{m.Timeout}
	}
	if d.patience == nil {
		return d
	}
	d.landmarks = append(d.landmarks, landmarks(d.patience, shortest)...)
	slices.Sort(d.landmarks)
	if !isExponential(m.Patience) {
		survival := func(x float64, values []float64) { values[0] = d.patience.Survival(x) }
		d.integral = numeric.Integrate(survival, 1, d.landmarks, 1e-13)
	}
	return d
}

// landmarks cut the range of a distribution into panels in which quadrature
// cannot overlook a feature: geometric ones from 0 to the end of its tail, and
// narrow ones around the mean of a law with little spread.
func landmarks(d dist.Distribution, shortest float64) []float64 {
	mean := d.Mean()
	points := []float64{0}
	for x := min(mean/4096, shortest); x < 1e200; x *= 8 {
		points = append(points, x)
		if x > mean && d.Survival(x)*x < 1e-17*mean {
			break
		}
	}
	if cv := math.Sqrt(dist.SCV(d)); cv < 0.1 {
		for _, deviations := range []float64{-9, -3, 0, 3, 9} {
			points = append(points, mean*(1+deviations*cv))
		}
	}
	if uniform, ok := d.(dist.Uniform); ok {
		points = append(points, uniform.Min, uniform.Max)
	}
	slices.Sort(points)
	return slices.Compact(points)
}

// stays is the probability of still waiting after x.
func (d deadline) stays(x float64) float64 {
	switch {
	case x >= d.timeout:
		return 0
	case d.patience == nil:
		return 1
	}
	return d.patience.Survival(x)
}

// fate splits those who would have to wait x by what becomes of them.
func (d deadline) fate(x float64) (served, abandoned, timedOut float64) {
	left := 1.0
	if d.patience != nil {
		left = d.patience.Survival(min(x, d.timeout))
		if left < 0.99 {
			abandoned = 1 - left
		} else {
			abandoned = d.patience.CDF(min(x, d.timeout))
		}
	}
	if x >= d.timeout {
		return 0, abandoned, left
	}
	return left, abandoned, 0
}

// meanWait is H(x), the mean time waited by one who would have to wait x.
func (d deadline) meanWait(x float64) float64 {
	x = min(x, d.timeout)
	switch {
	case d.patience == nil:
		return x
	case d.integral != nil:
		return max(0, d.integral.To(0, x))
	}
	mean := d.patience.Mean()
	return -mean * math.Expm1(-x/mean)
}
