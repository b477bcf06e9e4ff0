// Package optimize maximises log-likelihoods by the BFGS method. Unlike gonum's
// optimizer, a climb starts from a given metric, such as that of EM, and can be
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

// Climber is a maximisation under way. Its Value never falls, except through Switch.
type Climber struct {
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

// New starts a climb at x.
func New(objective Objective, x []float64) *Climber {
	vector := func() []float64 { return make([]float64, len(x)) }
	c := &Climber{
		X: slices.Clone(x), Gradient: vector(), inverse: make([]float64, len(x)*len(x)),
		direction: vector(), next: vector(), slope: vector(), change: vector(), inverseTimesStep: vector(),
	}
	c.Switch(objective)
	c.forget()
	return c
}

// Switch goes on with a similar objective, keeping what was learnt of the curvature.
func (c *Climber) Switch(objective Objective) {
	c.objective, c.Converged = objective, false
	c.Value = c.evaluate(c.X, c.Gradient)
}

// Enlarge is Switch for an objective with factor times as much data.
func (c *Climber) Enlarge(objective Objective, factor float64) {
	floats.Scale(1/factor, c.inverse)
	c.Switch(objective)
}

func (c *Climber) evaluate(x, gradient []float64) float64 {
	value := c.objective.Evaluate(x, gradient)
	if check := value + floats.Sum(gradient); math.IsNaN(check) || math.IsInf(check, 0) {
		return math.Inf(-1)
	}
	return value
}

func (c *Climber) forget() {
	clear(c.inverse)
	for i, information := range c.objective.Information(c.X) {
		c.inverse[i*len(c.X)+i] = 1 / information
	}
	c.fresh = true
}

// Jump moves to x if that is higher, and reports whether it did.
func (c *Climber) Jump(x []float64) bool {
	value := c.evaluate(x, c.slope)
	if !(value > c.Value) {
		return false
	}
	copy(c.X, x)
	copy(c.Gradient, c.slope)
	c.Value = value
	c.Steps++
	c.forget()
	return true
}

// Run takes at most the given number of steps. One small gain proves nothing on
// a ridge, so the climb has converged only when as many steps as there are
// parameters (20 at most) have together gained less than tolerance and the
// quadratic model promises no more, or when no step along the gradient gains anything.
func (c *Climber) Run(steps int, tolerance float64) {
	c.Converged = false
	if math.IsInf(c.Value, -1) {
		return
	}
	mark, calm := c.Value, 0
	for range steps {
		c.apply(c.direction, c.Gradient)
		rise := floats.Dot(c.direction, c.Gradient)
		if rise < tolerance && calm >= min(len(c.X), 20) || rise >= 0 && rise < 1e-6*tolerance {
			c.Converged = true
			return
		}
		if !(rise > 0 && c.search(rise)) {
			if c.fresh || rise > 0 && rise < tolerance {
				c.Converged = rise < max(tolerance, 1e-3)
				return
			}
			c.forget()
		}
		calm++
		if c.Value-mark > tolerance {
			mark, calm = c.Value, 0
		}
	}
}

func (c *Climber) apply(out, v []float64) {
	for i := range out {
		out[i] = floats.Dot(c.inverse[i*len(v):][:len(v)], v)
	}
}

// search steps along the direction, whose initial slope is rise, to a point
// that is high enough (Armijo) and, if it can, flat enough (Wolfe).
func (c *Climber) search(rise float64) bool {
	const longestMove = 2
	limit := longestMove / floats.Norm(c.direction, math.Inf(1))
	length, shrunk := min(1, limit), false
	for range 25 {
		floats.AddScaledTo(c.next, c.X, length, c.direction)
		value := c.evaluate(c.next, c.slope)
		gain := value - c.Value
		switch {
		case !(gain >= 1e-4*length*rise):
			if length*rise < 1e-15*math.Abs(c.Value) {
				return false
			}
			length *= min(0.5, max(0.1, length*rise/(2*(length*rise-gain))))
			shrunk = true
		case !shrunk && length < limit && floats.Dot(c.slope, c.direction) > 0.9*rise:
			length = min(4*length, limit)
		default:
			c.learn(length)
			copy(c.X, c.next)
			copy(c.Gradient, c.slope)
			c.Value = value
			c.Steps++
			return true
		}
	}
	return false
}

// learn makes the BFGS update for the step length·direction.
func (c *Climber) learn(length float64) {
	step, image := c.direction, c.inverseTimesStep
	floats.Scale(length, step)
	floats.SubTo(c.change, c.Gradient, c.slope)
	curvature := floats.Dot(step, c.change)
	if !(curvature > 0) {
		return
	}
	c.apply(image, c.change)
	expected := floats.Dot(c.change, image)
	if scale := curvature / expected; scale > 1 {
		// The metric of EM overstates the curvature, which BFGS alone is slow to unlearn (Al-Baali).
		scale = min(scale, 4)
		floats.Scale(scale, c.inverse)
		floats.Scale(scale, image)
		expected *= scale
	}
	factor := (1 + expected/curvature) / curvature
	for i, s := range step {
		row := c.inverse[i*len(step):][:len(step)]
		floats.AddScaled(row, factor*s-image[i]/curvature, step)
		floats.AddScaled(row, -s/curvature, image)
	}
	c.fresh = false
}
