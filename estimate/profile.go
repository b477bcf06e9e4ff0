package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/estimate/internal/optimize"
)

// logSurface is a log-likelihood of the logarithms of a few parameters, with numerical derivatives.
type logSurface struct {
	value func(x []float64) float64
	// observations scales the optimiser's first step.
	observations float64
}

func (s logSurface) Evaluate(x, gradient []float64) float64 {
	const step = 1e-5
	value, moved := s.value(x), slices.Clone(x)
	for i := range x {
		moved[i] = x[i] + step
		above := s.value(moved)
		moved[i] = x[i] - step
		gradient[i] = (above - s.value(moved)) / (2 * step)
		moved[i] = x[i]
	}
	return value
}

func (s logSurface) Information(x []float64) []float64 {
	return slices.Repeat([]float64{s.observations}, len(x))
}

// maximum is the highest point of a logSurface.
type maximum struct {
	x         []float64
	value     float64
	converged bool
}

func (s logSurface) maximize(start []float64) maximum {
	const mostSteps, tolerance = 100, 1e-3
	m := optimize.New(s, start)
	m.Run(mostSteps, tolerance)
	return maximum{m.X, m.Value, m.Converged}
}

const (
	// signedRoot95 is the signed root of the deviance at the ends of a 95% interval.
	signedRoot95 = 1.959964
	// widestLog, a factor of 1,000, is how far an end is sought before it counts as open.
	widestLog = 6.9
)

// profile is the 95% profile-likelihood interval of the figure exp(weights · x): the values
// at which the likelihood, maximised over all else, is 1.92 below its top (Venzon and
// Moolgavkar, 1988). An end that the data leave open is 0 or +Inf.
func (s logSurface) profile(top maximum, weights []float64) (value, low, high float64) {
	centre := floats.Dot(weights, top.x)
	end := func(side float64) float64 {
		rootAt := s.signedRoots(top, weights)
		inside, insideRoot := 0.0, 0.0
		outside, outsideRoot := math.Inf(1), math.Inf(1)
		distance := signedRoot95 / math.Sqrt(s.observations)
		const mostTries, tolerance = 30, 0.01
		for range mostTries {
			root := rootAt(centre + side*distance)
			switch {
			case math.Abs(root-signedRoot95) < tolerance:
				return math.Exp(centre + side*distance)
			case root > signedRoot95:
				outside, outsideRoot = distance, root
			case distance >= widestLog:
				return math.Exp(side * math.Inf(1))
			default:
				inside, insideRoot = distance, root
			}
			// The root is nearly linear in the distance, except at a wall.
			switch {
			case math.IsInf(outside, 1):
				distance = min(widestLog, distance*min(4, 1.02*signedRoot95/root))
			case outsideRoot > 3*signedRoot95:
				distance = (inside + outside) / 2
			default:
				distance = inside + (outside-inside)*(signedRoot95-insideRoot)/(outsideRoot-insideRoot)
			}
		}
		return math.Exp(centre + side*distance)
	}
	return math.Exp(centre), end(-1), end(1)
}

// signedRoots gives √(2 × the fall in likelihood) with weights · x held at a value. Each
// search starts where the last one that stayed within the interval ended.
func (s logSurface) signedRoots(top maximum, weights []float64) func(held float64) float64 {
	solved := slices.IndexFunc(weights, func(w float64) bool { return w != 0 })
	free := slices.Delete(slices.Clone(top.x), solved, solved+1)
	return func(held float64) float64 {
		section := logSurface{observations: s.observations, value: func(free []float64) float64 {
			x := slices.Insert(slices.Clone(free), solved, 0)
			x[solved] = (held - floats.Dot(weights, x)) / weights[solved]
			return s.value(x)
		}}
		best := section.maximize(free)
		root := math.Sqrt(2 * max(0, top.value-best.value))
		if root < signedRoot95 {
			free = best.x
		}
		return root
	}
}
