// Package optimize maximises log-likelihoods by the BFGS method. Unlike gonum's
// optimizer, a search starts from a given metric, such as that of EM, and can be
// paused, compared with others and resumed on finer data.
package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Objective is a log-likelihood of parameters for which a change of 1 is large.
type Objective interface {
	// Evaluate returns the value at x and fills in the gradient. The value may be -Inf or NaN.
	Evaluate(x, gradient []float64) float64
	// Information is a rough, positive diagonal of minus the Hessian at x.
	Information(x []float64) []float64
}

// Maximizer is a maximisation under way. Its Value never falls, except through Switch.
type Maximizer struct {
	X, Gradient []float64
	Value       float64
	// Converged is true when the last run met its tolerance.
	Converged bool
	// Steps counts the accepted steps.
	Steps int

	objective                Objective
	inverse                  []float64 // estimates the inverse of minus the Hessian
	fresh                    bool      // inverse has learnt nothing yet
	direction, next, slope   []float64
	change, inverseTimesStep []float64
}

// New starts a search at x.
func New(objective Objective, x []float64) *Maximizer {
	vector := func() []float64 { return make([]float64, len(x)) }
	m := &Maximizer{
		X: slices.Clone(x), Gradient: vector(), inverse: make([]float64, len(x)*len(x)),
		direction: vector(), next: vector(), slope: vector(), change: vector(), inverseTimesStep: vector(),
	}
	m.Switch(objective)
	m.forget()
	return m
}

// Switch goes on with a similar objective, keeping what was learnt of the curvature.
func (m *Maximizer) Switch(objective Objective) {
	m.objective, m.Converged = objective, false
	m.Value = m.evaluate(m.X, m.Gradient)
}

// Enlarge is Switch for an objective with factor times as much data.
func (m *Maximizer) Enlarge(objective Objective, factor float64) {
	floats.Scale(1/factor, m.inverse)
	m.Switch(objective)
}

func (m *Maximizer) evaluate(x, gradient []float64) float64 {
	value := m.objective.Evaluate(x, gradient)
	if check := value + floats.Sum(gradient); math.IsNaN(check) || math.IsInf(check, 0) {
		return math.Inf(-1)
	}
	return value
}

func (m *Maximizer) forget() {
	clear(m.inverse)
	for i, information := range m.objective.Information(m.X) {
		m.inverse[i*len(m.X)+i] = 1 / information
	}
	m.fresh = true
}

// Jump moves to x if that is higher, and reports whether it did.
func (m *Maximizer) Jump(x []float64) bool {
	value := m.evaluate(x, m.slope)
	if !(value > m.Value) {
		return false
	}
	copy(m.X, x)
	copy(m.Gradient, m.slope)
	m.Value = value
	m.Steps++
	m.forget()
	return true
}

// Run takes at most the given number of steps. One small gain proves nothing on
// a ridge, so the search has converged only when as many steps as there are
// parameters (20 at most) have together gained less than tolerance and the
// quadratic model promises no more, or when no step along the gradient gains anything.
func (m *Maximizer) Run(steps int, tolerance float64) {
	m.Converged = false
	if math.IsInf(m.Value, -1) {
		return
	}
	mark, calm := m.Value, 0
	for range steps {
		m.apply(m.direction, m.Gradient)
		rise := floats.Dot(m.direction, m.Gradient)
		if rise < tolerance && calm >= min(len(m.X), 20) || rise >= 0 && rise < 1e-6*tolerance {
			m.Converged = true
			return
		}
		if !(rise > 0 && m.search(rise)) {
			if m.fresh || rise > 0 && rise < tolerance {
				m.Converged = rise < max(tolerance, 1e-3)
				return
			}
			m.forget()
		}
		calm++
		if m.Value-mark > tolerance {
			mark, calm = m.Value, 0
		}
	}
}

func (m *Maximizer) apply(out, v []float64) {
	for i := range out {
		out[i] = floats.Dot(m.inverse[i*len(v):][:len(v)], v)
	}
}

// search steps along the direction, whose initial slope is rise, to a point
// that is high enough (Armijo) and, if it can, flat enough (Wolfe).
func (m *Maximizer) search(rise float64) bool {
	const longestMove = 2
	limit := longestMove / floats.Norm(m.direction, math.Inf(1))
	length, shrunk := min(1, limit), false
	for range 25 {
		floats.AddScaledTo(m.next, m.X, length, m.direction)
		value := m.evaluate(m.next, m.slope)
		gain := value - m.Value
		switch {
		case !(gain >= 1e-4*length*rise):
			if length*rise < 1e-15*math.Abs(m.Value) {
				return false
			}
			length *= min(0.5, max(0.1, length*rise/(2*(length*rise-gain))))
			shrunk = true
		case !shrunk && length < limit && floats.Dot(m.slope, m.direction) > 0.9*rise:
			length = min(4*length, limit)
		default:
			m.learn(length)
			copy(m.X, m.next)
			copy(m.Gradient, m.slope)
			m.Value = value
			m.Steps++
			return true
		}
	}
	return false
}

// learn makes the BFGS update for the step length·direction.
func (m *Maximizer) learn(length float64) {
	step, image := m.direction, m.inverseTimesStep
	floats.Scale(length, step)
	floats.SubTo(m.change, m.Gradient, m.slope)
	curvature := floats.Dot(step, m.change)
	if !(curvature > 0) {
		return
	}
	m.apply(image, m.change)
	expected := floats.Dot(m.change, image)
	if scale := curvature / expected; scale > 1 {
		// The metric of EM overstates the curvature, which BFGS alone is slow to unlearn (Al-Baali).
		scale = min(scale, 4)
		floats.Scale(scale, m.inverse)
		floats.Scale(scale, image)
		expected *= scale
	}
	factor := (1 + expected/curvature) / curvature
	for i, s := range step {
		row := m.inverse[i*len(step):][:len(step)]
		floats.AddScaled(row, factor*s-image[i]/curvature, step)
		floats.AddScaled(row, -s/curvature, image)
	}
	m.fresh = false
}
