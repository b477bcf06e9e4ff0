package dist

import (
	"math"
	"math/rand/v2"
)

// Exponential has the density Rate·exp(-Rate·x). Rate must be positive.
type Exponential struct {
	Rate float64 `json:"rate"`
}

// Family is "exponential".
func (Exponential) Family() string { return "exponential" }

// Density is the probability density at x.
func (d Exponential) Density(x float64) float64 {
	if x < 0 {
		return 0
	}
	return d.Rate * math.Exp(-d.Rate*x)
}

// CDF is P(X ≤ x).
func (d Exponential) CDF(x float64) float64 { return -math.Expm1(-d.Rate * max(x, 0)) }

// Survival is P(X > x).
func (d Exponential) Survival(x float64) float64 { return math.Exp(-d.Rate * max(x, 0)) }

// Quantile is the least x with CDF(x) ≥ p.
func (d Exponential) Quantile(p float64) float64 { return -math.Log1p(-clamp(p)) / d.Rate }

// Mean is E[X].
func (d Exponential) Mean() float64 { return 1 / d.Rate }

// Moment is E[X^k].
func (d Exponential) Moment(k int) float64 { return Gamma{1, d.Rate}.Moment(k) }

// Transform is E[exp(-sX)].
func (d Exponential) Transform(s float64) float64 { return d.Rate / (d.Rate + s) }

// Scaled is the law of factor·X.
func (d Exponential) Scaled(factor float64) Distribution { return Exponential{d.Rate / factor} }

// Rand draws one value.
func (d Exponential) Rand(r *rand.Rand) float64 { return r.ExpFloat64() / d.Rate }

func (d Exponential) validate() error { return positive("rate", d.Rate) }
