package dist

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
)

// Lognormal is exp(Mu + Sigma·Z) for a standard normal Z. Sigma must be positive.
type Lognormal struct {
	Mu    float64 `json:"mu"`
	Sigma float64 `json:"sigma"`
}

// Family is "lognormal".
func (Lognormal) Family() string { return "lognormal" }

func (d Lognormal) score(x float64) float64 { return (math.Log(max(x, 0)) - d.Mu) / d.Sigma }

func normalDensity(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }

// Density is the probability density at x.
func (d Lognormal) Density(x float64) float64 {
	if x <= 0 {
		return 0
	}
	return normalDensity(d.score(x)) / (x * d.Sigma)
}

// CDF is P(X ≤ x).
func (d Lognormal) CDF(x float64) float64 { return math.Erfc(-d.score(x)/math.Sqrt2) / 2 }

// Survival is P(X > x).
func (d Lognormal) Survival(x float64) float64 { return math.Erfc(d.score(x)/math.Sqrt2) / 2 }

// Quantile is the least x with CDF(x) ≥ p.
func (d Lognormal) Quantile(p float64) float64 {
	return math.Exp(d.Mu + d.Sigma*mathext.NormalQuantile(clamp(p)))
}

// Mean is E[X].
func (d Lognormal) Mean() float64 { return d.Moment(1) }

// Moment is E[X^k].
func (d Lognormal) Moment(k int) float64 {
	n := float64(k)
	return math.Exp(n*d.Mu + n*n*d.Sigma*d.Sigma/2)
}

// Transform is E[exp(-sX)], by quadrature over Z.
func (d Lognormal) Transform(s float64) float64 {
	return transformByQuadrature(s, -12, 9, d.Sigma, func(z float64) (float64, float64) {
		return math.Exp(d.Mu + d.Sigma*z), normalDensity(z)
	})
}

// Scaled is the law of factor·X.
func (d Lognormal) Scaled(factor float64) Distribution {
	return Lognormal{d.Mu + math.Log(factor), d.Sigma}
}

// Rand draws one value.
func (d Lognormal) Rand(r *rand.Rand) float64 { return math.Exp(d.Mu + d.Sigma*r.NormFloat64()) }

func (d Lognormal) validate() error {
	if math.IsNaN(d.Mu) || math.IsInf(d.Mu, 0) {
		return fmt.Errorf("mu must be a finite number, not %g", d.Mu)
	}
	return positive("sigma", d.Sigma)
}
