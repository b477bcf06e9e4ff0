package dist

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Uniform is equally likely anywhere from Min to Max, with 0 ≤ Min < Max.
type Uniform struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// Family is "uniform".
func (Uniform) Family() string { return "uniform" }

func (d Uniform) width() float64 { return d.Max - d.Min }

// Density is the probability density at x.
func (d Uniform) Density(x float64) float64 {
	if x < d.Min || x > d.Max {
		return 0
	}
	return 1 / d.width()
}

// CDF is P(X ≤ x).
func (d Uniform) CDF(x float64) float64 { return clamp((x - d.Min) / d.width()) }

// Survival is P(X > x).
func (d Uniform) Survival(x float64) float64 { return clamp((d.Max - x) / d.width()) }

// Quantile is the least x with CDF(x) ≥ p.
func (d Uniform) Quantile(p float64) float64 {
	if !(p > 0) {
		return 0
	}
	return d.Min + min(p, 1)*d.width()
}

// Mean is E[X].
func (d Uniform) Mean() float64 { return (d.Min + d.Max) / 2 }

// Moment is E[X^k] = Σ Min^i·Max^(k-i)/(k+1), which needs no subtraction.
func (d Uniform) Moment(k int) float64 {
	sum, power := 1.0, 1.0
	for range k {
		power *= d.Min
		sum = sum*d.Max + power
	}
	return sum / float64(k+1)
}

// Transform is E[exp(-sX)].
func (d Uniform) Transform(s float64) float64 {
	if s == 0 {
		return 1
	}
	return math.Exp(-s*d.Min) * -math.Expm1(-s*d.width()) / (s * d.width())
}

// Scaled is the law of factor·X.
func (d Uniform) Scaled(factor float64) Distribution { return Uniform{d.Min * factor, d.Max * factor} }

// Rand draws one value.
func (d Uniform) Rand(r *rand.Rand) float64 { return d.Max - r.Float64()*d.width() }

func (d Uniform) validate() error {
	if !(d.Min >= 0) {
		return fmt.Errorf("min must be zero or more, not %g", d.Min)
	}
	if !(d.Max > d.Min) {
		return fmt.Errorf(`max must be above min, not %g; a constant is "deterministic"`, d.Max)
	}
	return nil
}
