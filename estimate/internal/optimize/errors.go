package optimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// StandardErrors applies the delta method, with the observed information at the
// maximum x, to each of the figures computed from the parameters. A direction
// in which the likelihood is flat counts as uncertain by 1. The result is nil
// when the information cannot be computed.
func StandardErrors(objective Objective, x []float64, figures func(x []float64) []float64) []float64 {
	n := len(x)
	hessian, slopes := mat.NewDense(n, n, nil), make([][]float64, n)
	up, down := make([]float64, n), make([]float64, n)
	for i, information := range objective.Information(x) {
		step := min(1e-3, 0.02/math.Sqrt(information))
		above, below := slices.Clone(x), slices.Clone(x)
		above[i] += step
		below[i] -= step
		objective.Evaluate(above, up)
		objective.Evaluate(below, down)
		floats.SubTo(hessian.RawRowView(i), down, up)
		floats.Scale(0.5/step, hessian.RawRowView(i))
		slopes[i] = figures(above)
		floats.Sub(slopes[i], figures(below))
		floats.Scale(0.5/step, slopes[i])
	}
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			symmetric.SetSym(i, j, (hessian.At(i, j)+hessian.At(j, i))/2)
		}
	}
	var eigen mat.EigenSym
	if sum := mat.Sum(symmetric); math.IsNaN(sum) || math.IsInf(sum, 0) || !eigen.Factorize(symmetric, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	errors := make([]float64, len(slopes[0]))
	for k, curvature := range eigen.Values(nil) {
		for f := range errors {
			along := 0.0
			for i := range n {
				along += slopes[i][f] * vectors.At(i, k)
			}
			errors[f] = math.Hypot(errors[f], along/math.Sqrt(max(curvature, 1)))
		}
	}
	return errors
}
