package dist

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// Coxian passes through exponential stages with the given Rates. After stage
// i it goes on with probability Continue[i] and otherwise ends, so Continue
// is one shorter than Rates. To evaluate it many times, convert it once with
// AsPhaseType.
type Coxian struct {
	Rates    []float64 `json:"rates"`
	Continue []float64 `json:"continue"`
}

// Family is "coxian".
func (Coxian) Family() string { return "coxian" }

func (d Coxian) phaseType() *PhaseType {
	initial, generator := blank(len(d.Rates))
	initial[0] = 1
	for i, rate := range d.Rates {
		generator[i][i] = -rate
		if i < len(d.Continue) {
			generator[i][i+1] = rate * d.Continue[i]
		}
	}
	return newPhaseType(initial, generator)
}

// Density is the probability density at x.
func (d Coxian) Density(x float64) float64 { return d.phaseType().Density(x) }

// CDF is P(X ≤ x).
func (d Coxian) CDF(x float64) float64 { return d.phaseType().CDF(x) }

// Survival is P(X > x).
func (d Coxian) Survival(x float64) float64 { return d.phaseType().Survival(x) }

// Quantile is the least x with CDF(x) ≥ p.
func (d Coxian) Quantile(p float64) float64 { return d.phaseType().Quantile(p) }

// Moment is E[X^k]. The time from stage i on has the moments
// m_i(k) = k·m_i(k-1)/Rates[i] + Continue[i]·m_(i+1)(k).
func (d Coxian) Moment(k int) float64 {
	moments := slices.Repeat([]float64{1}, len(d.Rates))
	for order := 1; order <= k; order++ {
		for i, rate := range slices.Backward(d.Rates) {
			moments[i] *= float64(order) / rate
			if i < len(d.Continue) {
				moments[i] += d.Continue[i] * moments[i+1]
			}
		}
	}
	return moments[0]
}

// Transform is E[exp(-sX)].
func (d Coxian) Transform(s float64) float64 {
	rest := 1.0
	for i, rate := range slices.Backward(d.Rates) {
		if i < len(d.Continue) {
			rest = 1 - d.Continue[i] + d.Continue[i]*rest
		}
		rest *= rate / (rate + s)
	}
	return rest
}

// Mean is E[X].
func (d Coxian) Mean() float64 {
	mean, reach := 1/d.Rates[0], 1.0
	for i, p := range d.Continue {
		reach *= p
		mean += reach / d.Rates[i+1]
	}
	return mean
}

// Scaled is the law of factor·X.
func (d Coxian) Scaled(factor float64) Distribution {
	return Coxian{divided(d.Rates, factor), d.Continue}
}

// Rand draws one value.
func (d Coxian) Rand(r *rand.Rand) float64 {
	sum := r.ExpFloat64() / d.Rates[0]
	for i, p := range d.Continue {
		if r.Float64() >= p {
			break
		}
		sum += r.ExpFloat64() / d.Rates[i+1]
	}
	return sum
}

func (d Coxian) validate() error {
	return cmp.Or(
		allPositive("rates", d.Rates),
		hasLength("continue", len(d.Continue), len(d.Rates)-1, "one for each rate but the last"),
		allProbabilities("continue", d.Continue))
}
