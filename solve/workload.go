package solve

import (
	"math/cmplx"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// workload is Poisson streams of work for one server.
type workload []demand

type demand struct {
	rate    float64
	service dist.Distribution
	// mean, second and transform are those of a service with its repairs, if it
	// has any. transform is nil where it cannot be had; for cheap see transformOf.
	mean, second float64
	transform    transform
	cheap        bool
}

// classesOrOne is the model's classes, or one class for all.
func classesOrOne(m model.Model) []model.Class {
	if len(m.Classes) > 0 {
		return m.Classes
	}
	return []model.Class{{Share: 1, Service: m.Service}}
}

// newWorkload has one demand for each class, as if the servers were one that is
// as fast as all together.
func newWorkload(m model.Model) (w workload) {
	for _, class := range classesOrOne(m) {
		d := demand{rate: class.Share * m.Arrivals.MeanRate(), service: class.Service.Distribution}
		if m.Servers != 1 {
			d.service = d.service.Scaled(1 / m.Servers)
		}
		d.mean, d.second = d.service.Mean(), d.service.Moment(2)
		d.transform, d.cheap = transformOf(d.service)
		w = append(w, d.interruptedBy(m.Breakdowns))
	}
	return w
}

func (w workload) rate() (sum float64) {
	for _, d := range w {
		sum += d.rate
	}
	return sum
}

// load is Σ λ·E[S].
func (w workload) load() (sum float64) {
	for _, d := range w {
		sum += d.rate * d.mean
	}
	return sum
}

// second is Σ λ·E[S²].
func (w workload) second() (sum float64) {
	for _, d := range w {
		sum += d.rate * d.second
	}
	return sum
}

// exponent is Σ λ·(1 - B(s)), with B the transform of the service.
func (w workload) exponent(s complex128) (sum complex128) {
	for _, d := range w {
		sum += re(d.rate) * (1 - d.transform(s))
	}
	return sum
}

// stretched is the root of η = s + exponent(η). A time with the transform B(s)
// has the transform B(η) once it is lengthened by the busy periods of w.
func (w workload) stretched(s complex128) complex128 {
	eta := s + w.exponent(s)
	for range 500 {
		next := s + w.exponent(eta)
		if cmplx.Abs(next-eta) <= 1e-15*cmplx.Abs(next) {
			return next
		}
		// Steffensen's step, unless it leaves the half-plane that holds the root.
		after := s + w.exponent(next)
		jump := after - (after-next)*(after-next)/(after-2*next+eta)
		if !(real(jump) >= real(s)) || cmplx.IsInf(jump) {
			jump = after
		}
		if cmplx.Abs(jump-eta) <= 1e-11*cmplx.Abs(jump) {
			return jump
		}
		eta = jump
	}
	return eta
}

// isKinked reports whether a duration has so little spread that the waits that
// it causes have corners. An absent one has not.
func isKinked(d dist.Distribution) bool {
	const narrowSCV = 0.05
	if d == nil || dist.SCV(d) >= narrowSCV {
		return false
	}
	_, cheap := transformOf(d)
	return cheap
}

// tailOf turns the transform of a wait into P(W > t), where the share delayed waits at all.
func tailOf(wait transform, delayed float64, kinked bool) func(float64) float64 {
	terms := 25
	if kinked {
		terms = 200
	}
	tail := func(s complex128) complex128 { return (1 - wait(s)) / s }
	return func(t float64) float64 {
		if t == 0 {
			return delayed
		}
		return min(delayed, max(0, numeric.Invert(tail, t, terms)))
	}
}
