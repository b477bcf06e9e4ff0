package dist

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
)

// Gamma has the density Rate^Shape·x^(Shape-1)·exp(-Rate·x)/Γ(Shape).
// Both parameters must be positive.
type Gamma struct {
	Shape float64 `json:"shape"`
	Rate  float64 `json:"rate"`
}

// Family is "gamma".
func (Gamma) Family() string { return "gamma" }

// Density is the probability density at x.
func (d Gamma) Density(x float64) float64 {
	if d.Shape == 1 {
		return Exponential{d.Rate}.Density(x)
	}
	if x < 0 || math.IsInf(x, 1) {
		return 0
	}
	logGamma, _ := math.Lgamma(d.Shape)
	return d.Rate * math.Exp((d.Shape-1)*math.Log(d.Rate*x)-d.Rate*x-logGamma)
}

// CDF is P(X ≤ x).
func (d Gamma) CDF(x float64) float64 {
	if d.Shape == 1 || x <= 0 || math.IsInf(d.Rate*x, 1) {
		return Exponential{d.Rate}.CDF(x)
	}
	return mathext.GammaIncReg(d.Shape, d.Rate*x)
}

// Survival is P(X > x).
func (d Gamma) Survival(x float64) float64 {
	if d.Shape == 1 || x <= 0 || math.IsInf(d.Rate*x, 1) {
		return Exponential{d.Rate}.Survival(x)
	}
	return mathext.GammaIncRegComp(d.Shape, d.Rate*x)
}

// Quantile is the least x with CDF(x) ≥ p.
func (d Gamma) Quantile(p float64) float64 { return invert(d, p) }

// Mean is E[X].
func (d Gamma) Mean() float64 { return d.Shape / d.Rate }

// Moment is E[X^k].
func (d Gamma) Moment(k int) float64 {
	moment := 1.0
	for i := range k {
		moment *= (d.Shape + float64(i)) / d.Rate
	}
	return moment
}

// Transform is E[exp(-sX)].
func (d Gamma) Transform(s float64) float64 { return math.Exp(-d.Shape * math.Log1p(s/d.Rate)) }

// Scaled is the law of factor·X.
func (d Gamma) Scaled(factor float64) Distribution { return Gamma{d.Shape, d.Rate / factor} }

// Rand draws one value by the method of Marsaglia and Tsang. Unlike gonum's
// sampler it does not allocate.
func (d Gamma) Rand(r *rand.Rand) float64 {
	if d.Shape < 1 {
		return Gamma{d.Shape + 1, d.Rate}.Rand(r) * math.Exp(-r.ExpFloat64()/d.Shape)
	}
	mode := d.Shape - 1.0/3
	spread := 1 / math.Sqrt(9*mode)
	for {
		z := r.NormFloat64()
		root := 1 + spread*z
		if root <= 0 {
			continue
		}
		cube, u := root*root*root, r.Float64()
		if u < 1-0.0331*z*z*z*z || math.Log(u) < z*z/2+mode*(1-cube+math.Log(cube)) {
			return mode * cube / d.Rate
		}
	}
}

func (d Gamma) validate() error {
	return cmp.Or(positive("shape", d.Shape), positive("rate", d.Rate))
}
