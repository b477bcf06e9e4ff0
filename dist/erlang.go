package dist

import (
	"cmp"
	"math/rand/v2"
)

// Erlang is the sum of Phases exponential stages, each of the given Rate.
// Phases must be at least 1 and Rate positive.
type Erlang struct {
	Phases int     `json:"phases"`
	Rate   float64 `json:"rate"`
}

func (d Erlang) gamma() Gamma { return Gamma{float64(d.Phases), d.Rate} }

// Family is "erlang".
func (Erlang) Family() string { return "erlang" }

// Density is the probability density at x.
func (d Erlang) Density(x float64) float64 { return d.gamma().Density(x) }

// CDF is P(X ≤ x).
func (d Erlang) CDF(x float64) float64 { return d.gamma().CDF(x) }

// Survival is P(X > x).
func (d Erlang) Survival(x float64) float64 { return d.gamma().Survival(x) }

// Quantile is the least x with CDF(x) ≥ p.
func (d Erlang) Quantile(p float64) float64 { return d.gamma().Quantile(p) }

// Moment is E[X^k].
func (d Erlang) Moment(k int) float64 { return d.gamma().Moment(k) }

// Transform is E[exp(-sX)].
func (d Erlang) Transform(s float64) float64 { return d.gamma().Transform(s) }

// Mean is E[X].
func (d Erlang) Mean() float64 { return d.gamma().Mean() }

// Scaled is the law of factor·X.
func (d Erlang) Scaled(factor float64) Distribution { return Erlang{d.Phases, d.Rate / factor} }

// Rand draws one value.
func (d Erlang) Rand(r *rand.Rand) float64 {
	if d.Phases > 3 {
		return d.gamma().Rand(r)
	}
	sum := 0.0
	for range d.Phases {
		sum += r.ExpFloat64()
	}
	return sum / d.Rate
}

func (d Erlang) validate() error {
	return cmp.Or(positive("phases", float64(d.Phases)), positive("rate", d.Rate))
}
