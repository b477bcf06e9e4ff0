// Package dist holds the distributions of durations: density, survival,
// quantile, moments, Laplace transform, sampling and their JSON form.
// Durations are in seconds and rates are per second.
package dist

import "math/rand/v2"

// Distribution is the law of a duration, a random variable on [0, ∞).
type Distribution interface {
	// Family is the name that the JSON form carries, such as "erlang".
	Family() string
	// Density is the probability density at x.
	Density(x float64) float64
	// CDF is P(X ≤ x).
	CDF(x float64) float64
	// Survival is P(X > x), accurate far into the tail.
	Survival(x float64) float64
	// Quantile is the least x with CDF(x) ≥ p.
	Quantile(p float64) float64
	// Mean is E[X].
	Mean() float64
	// Moment is E[X^k] for k ≥ 0.
	Moment(k int) float64
	// Transform is E[exp(-sX)] for s ≥ 0.
	Transform(s float64) float64
	// Scaled is the law of factor·X, in the same family.
	Scaled(factor float64) Distribution
	// Rand draws one value.
	Rand(r *rand.Rand) float64
}

// Spec is a Distribution as a field of a JSON document, where it has the form
// {"family": ...}. The zero Spec is an absent distribution.
type Spec struct{ Distribution }

// IsZero reports whether the distribution is absent.
func (s Spec) IsZero() bool { return s.Distribution == nil }

// SCV is the squared coefficient of variation, Var[X]/E[X]².
func SCV(d Distribution) float64 {
	mean := d.Mean()
	if mean == 0 {
		return 0
	}
	return max(0, d.Moment(2)/(mean*mean)-1)
}
