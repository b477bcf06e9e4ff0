package dist

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Deterministic always takes Value, which must not be negative.
type Deterministic struct {
	Value float64 `json:"value"`
}

// Family is "deterministic".
func (Deterministic) Family() string { return "deterministic" }

// Density is zero: all the probability lies on one point.
func (Deterministic) Density(float64) float64 { return 0 }

// CDF is P(X ≤ x).
func (d Deterministic) CDF(x float64) float64 { return 1 - d.Survival(x) }

// Survival is P(X > x).
func (d Deterministic) Survival(x float64) float64 {
	if x < d.Value {
		return 1
	}
	return 0
}

// Quantile is Value.
func (d Deterministic) Quantile(float64) float64 { return d.Value }

// Mean is Value.
func (d Deterministic) Mean() float64 { return d.Value }

// Moment is E[X^k].
func (d Deterministic) Moment(k int) float64 { return math.Pow(d.Value, float64(k)) }

// Transform is E[exp(-sX)].
func (d Deterministic) Transform(s float64) float64 { return math.Exp(-s * d.Value) }

// Scaled is the law of factor·X.
func (d Deterministic) Scaled(factor float64) Distribution { return Deterministic{d.Value * factor} }

// Rand returns Value.
func (d Deterministic) Rand(*rand.Rand) float64 { return d.Value }

func (d Deterministic) validate() error {
	if !(d.Value >= 0) || math.IsInf(d.Value, 0) {
		return fmt.Errorf("value must be zero or more, not %g", d.Value)
	}
	return nil
}
