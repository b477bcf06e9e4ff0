package dist

import (
	"cmp"
	"math"
	"math/rand/v2"
)

// Weibull has the survival function exp(-(x/Scale)^Shape). Both parameters must be positive.
type Weibull struct {
	Shape float64 `json:"shape"`
	Scale float64 `json:"scale"`
}

// Family is "weibull".
func (Weibull) Family() string { return "weibull" }

func (d Weibull) cumulativeHazard(x float64) float64 { return math.Pow(max(x, 0)/d.Scale, d.Shape) }

// Density is the probability density at x.
func (d Weibull) Density(x float64) float64 {
	survival := d.Survival(x)
	if x < 0 || survival == 0 {
		return 0
	}
	return d.Shape / d.Scale * math.Pow(x/d.Scale, d.Shape-1) * survival
}

// CDF is P(X ≤ x).
func (d Weibull) CDF(x float64) float64 { return -math.Expm1(-d.cumulativeHazard(x)) }

// Survival is P(X > x).
func (d Weibull) Survival(x float64) float64 { return math.Exp(-d.cumulativeHazard(x)) }

// Quantile is the least x with CDF(x) ≥ p.
func (d Weibull) Quantile(p float64) float64 {
	return d.Scale * math.Pow(-math.Log1p(-clamp(p)), 1/d.Shape)
}

// Mean is E[X].
func (d Weibull) Mean() float64 { return d.Moment(1) }

// Moment is E[X^k].
func (d Weibull) Moment(k int) float64 {
	return math.Pow(d.Scale, float64(k)) * math.Gamma(1+float64(k)/d.Shape)
}

// Transform is E[exp(-sX)], by quadrature over the logarithm of the cumulative hazard.
func (d Weibull) Transform(s float64) float64 {
	return transformByQuadrature(s, -45, 4, 1/d.Shape, func(u float64) (float64, float64) {
		return d.Scale * math.Exp(u/d.Shape), math.Exp(u - math.Exp(u))
	})
}

// Scaled is the law of factor·X.
func (d Weibull) Scaled(factor float64) Distribution { return Weibull{d.Shape, d.Scale * factor} }

// Rand draws one value.
func (d Weibull) Rand(r *rand.Rand) float64 {
	return d.Scale * math.Exp(math.Log(r.ExpFloat64())/d.Shape)
}

func (d Weibull) validate() error {
	return cmp.Or(positive("shape", d.Shape), positive("scale", d.Scale))
}
