package phasefit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/optimize"
)

// form is a family of laws of one order, with its log-likelihood on a route.
type form interface {
	optimize.Objective
	law(x []float64) dist.Distribution
	on(r *route) form
}

// The parameters of a mixture or a chain are m square roots of probabilities,
// then m logarithms of rates. With square roots a probability of zero is an
// ordinary maximum, which the search reaches quickly and can leave again.

func pack(probabilities, rates []float64) []float64 {
	m, total := len(rates), floats.Sum(probabilities)
	x := make([]float64, 2*m)
	for i := range m {
		x[i], x[m+i] = math.Sqrt(max(probabilities[i]/total, 1e-12)), math.Log(rates[i])
	}
	return x
}

func unpack(x []float64) (probabilities, rates []float64) {
	m := len(x) / 2
	probabilities, rates = make([]float64, m), make([]float64, m)
	unpackTo(probabilities, rates, x)
	return probabilities, rates
}

func unpackTo(probabilities, rates, x []float64) {
	squareShares(probabilities, x[:len(rates)])
	for i := range rates {
		rates[i] = math.Exp(x[len(rates)+i])
	}
}

func squareShares(shares, roots []float64) {
	total := dot(roots, roots)
	for i, root := range roots {
		shares[i] = root * root / total
	}
}

// slopesByRoots applies the chain rule to squareShares.
func slopesByRoots(byRoots, byShares, shares, roots []float64) {
	total, mean := dot(roots, roots), dot(shares, byShares)
	for i, root := range roots {
		byRoots[i] = 2 * root / total * (byShares[i] - mean)
	}
}

// staged is a form whose parameters pack makes.
type staged interface {
	form
	// visits turns the weights that start at each place into the number of stages passed at each rate.
	visits(starts []float64) []float64
}

// completeInformation is what the data would tell if the hidden path of every
// value were known. A step in that metric is an EM step, to first order.
func completeInformation(f staged, x []float64, total float64) []float64 {
	starts, _ := unpack(x)
	floats.Scale(total, starts)
	information := append(slices.Repeat([]float64{4 * total}, len(starts)), f.visits(starts)...)
	floats.AddConst(1, information)
	return information
}

// stepEM takes one step of EM, whose expected counts follow from the gradient by Fisher's identity.
func stepEM(f staged, c *optimize.Maximizer, total float64) bool {
	starts, rates := unpack(c.X)
	m := len(rates)
	for i := range starts {
		starts[i] = max(0, total*starts[i]+c.X[i]*c.Gradient[i]/2)
	}
	for i, visits := range f.visits(starts) {
		if exposure := visits - c.Gradient[m+i]; exposure > 0 && visits > 0 {
			rates[i] *= visits / exposure
		}
	}
	return c.Jump(pack(starts, rates))
}

// limits are the logarithms of the least and greatest rates that the data can
// tell from 0 and from infinity. Zeros or censoring would drive a rate past them.
type limits struct{ low, high float64 }

// restrain returns a penalty for going past the limits, and its slope. A stage
// that is one of many in a row may be that many times as fast.
func (l limits) restrain(logRate, logStages float64) (penalty, slope float64) {
	const stiffness = 10
	excess := max(0, logRate-l.high-logStages) + min(0, logRate-l.low)
	return stiffness * excess * excess, 2 * stiffness * excess
}
