package dist

import (
	"cmp"
	"math/rand/v2"
)

// Hyperexponential is exponential with Rates[i] with probability Probabilities[i].
type Hyperexponential struct {
	Probabilities []float64 `json:"probabilities"`
	Rates         []float64 `json:"rates"`
}

// Family is "hyperexponential".
func (Hyperexponential) Family() string { return "hyperexponential" }

func (d Hyperexponential) branch(i int) Exponential { return Exponential{d.Rates[i]} }

// Density is the probability density at x.
func (d Hyperexponential) Density(x float64) float64 { return d.mix(Exponential.Density, x) }

// CDF is P(X ≤ x).
func (d Hyperexponential) CDF(x float64) float64 { return min(1, d.mix(Exponential.CDF, x)) }

// Survival is P(X > x).
func (d Hyperexponential) Survival(x float64) float64 { return min(1, d.mix(Exponential.Survival, x)) }

// Quantile is the least x with CDF(x) ≥ p.
func (d Hyperexponential) Quantile(p float64) float64 { return invert(d, p) }

// Mean is E[X].
func (d Hyperexponential) Mean() float64 { return d.Moment(1) }

// Moment is E[X^k].
func (d Hyperexponential) Moment(k int) float64 {
	return d.mix(func(branch Exponential, _ float64) float64 { return branch.Moment(k) }, 0)
}

// Transform is E[exp(-sX)].
func (d Hyperexponential) Transform(s float64) float64 { return d.mix(Exponential.Transform, s) }

// Rand draws one value.
func (d Hyperexponential) Rand(r *rand.Rand) float64 {
	return d.branch(pick(d.Probabilities, r)).Rand(r)
}

func (d Hyperexponential) mix(f func(Exponential, float64) float64, x float64) float64 {
	sum := 0.0
	for i, p := range d.Probabilities {
		sum += p * f(d.branch(i), x)
	}
	return sum
}

// Scaled is the law of factor·X.
func (d Hyperexponential) Scaled(factor float64) Distribution {
	return Hyperexponential{d.Probabilities, divided(d.Rates, factor)}
}

func (d Hyperexponential) validate() error {
	return cmp.Or(
		sumsToOne("probabilities", d.Probabilities),
		hasLength("rates", len(d.Rates), len(d.Probabilities), "one for each probability"),
		allPositive("rates", d.Rates))
}
