package dist

import (
	"cmp"
	"math/rand/v2"
)

// HyperErlang is Erlang with Phases[i] and Rates[i] with probability Probabilities[i].
type HyperErlang struct {
	Probabilities []float64 `json:"probabilities"`
	Phases        []int     `json:"phases"`
	Rates         []float64 `json:"rates"`
}

// Family is "hyper-erlang".
func (HyperErlang) Family() string { return "hyper-erlang" }

func (d HyperErlang) branch(i int) Erlang { return Erlang{d.Phases[i], d.Rates[i]} }

// Density is the probability density at x.
func (d HyperErlang) Density(x float64) float64 { return d.mix(Erlang.Density, x) }

// CDF is P(X ≤ x).
func (d HyperErlang) CDF(x float64) float64 { return min(1, d.mix(Erlang.CDF, x)) }

// Survival is P(X > x).
func (d HyperErlang) Survival(x float64) float64 { return min(1, d.mix(Erlang.Survival, x)) }

// Quantile is the least x with CDF(x) ≥ p.
func (d HyperErlang) Quantile(p float64) float64 { return invert(d, p) }

// Mean is E[X].
func (d HyperErlang) Mean() float64 { return d.Moment(1) }

// Moment is E[X^k].
func (d HyperErlang) Moment(k int) float64 {
	return d.mix(func(branch Erlang, _ float64) float64 { return branch.Moment(k) }, 0)
}

// Transform is E[exp(-sX)].
func (d HyperErlang) Transform(s float64) float64 { return d.mix(Erlang.Transform, s) }

// Rand draws one value.
func (d HyperErlang) Rand(r *rand.Rand) float64 { return d.branch(pick(d.Probabilities, r)).Rand(r) }

func (d HyperErlang) mix(f func(Erlang, float64) float64, x float64) float64 {
	sum := 0.0
	for i, p := range d.Probabilities {
		sum += p * f(d.branch(i), x)
	}
	return sum
}

// Scaled is the law of factor·X.
func (d HyperErlang) Scaled(factor float64) Distribution {
	return HyperErlang{d.Probabilities, d.Phases, divided(d.Rates, factor)}
}

func (d HyperErlang) validate() error {
	return cmp.Or(
		Hyperexponential{d.Probabilities, d.Rates}.validate(),
		hasLength("phases", len(d.Phases), len(d.Probabilities), "one for each probability"),
		allPositive("phases", d.Phases))
}
