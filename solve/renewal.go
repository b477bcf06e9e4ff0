package solve

import (
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

const (
	// transformCost is the work of one Laplace transform by quadrature, in multiplications.
	transformCost = 2e4
	// leastConditioning bounds (1-σ)·(1-ρ). Rounding in the transform, over that
	// product, is the relative error of the mean wait.
	leastConditioning = 1e-11
)

// solveRenewal solves G/M/c. The number that an arrival finds is geometric from
// c-1 on, with the ratio σ that solves σ = A(cμ(1-σ)), A being the transform of a
// gap; so those who wait do so for an exponential time. Gaps of phase type are
// left to the matrix-geometric method, which gives every state.
func solveRenewal(p problem) (result, error) {
	m := p.model
	gap := m.Arrivals.Interarrival
	if gap.IsZero() || !isExponential(m.Service) {
		return result{}, errNotCovered
	}
	_, phaseType := dist.AsPhaseType(gap, maxPhases)
	if phaseType {
		return result{}, errNotCovered
	}
	if !p.budget.Spend(transformCost * (m.Servers + 100)) {
		return result{}, markov.ErrTooLarge
	}
	service, rate := m.Service.Mean(), 1/gap.Mean()
	// With x = c(1-σ), the equation is (1 - A(xμ))/x = 1/c, whose left side falls.
	transform := func(x float64) float64 { return gap.Transform(x / service) }
	root := numeric.Crossing(func(x float64) float64 {
		if x == 0 {
			return 1 / (rate * service)
		}
		return (1 - transform(x)) / x
	}, 1/m.Servers, m.Servers)
	occupancy := rate * service / m.Servers
	if root/m.Servers*(1-occupancy) < leastConditioning {
		return result{}, errNotCovered
	}
	delayed := transform(root)
	if m.Servers > 1 {
		delayed = takacsDelay(m.Servers, root, transform)
	}
	r := result{flows: patientFlows(rate, delayed, delayed*service/root, service)}
	r.waits = exponentialWaits(rate, r.queued, service/root)
	if m.Servers == 1 {
		r.idle, r.busyPeriods = 1-occupancy, rate*root
		if p.distributions {
			r.listGeometric(rate, occupancy, root)
		}
	}
	return r, nil
}

// takacsDelay is the probability of waiting in G/M/c. With φ_j = A(jμ) and
// C_j = Π φ_i/(1-φ_i), its reciprocal is
// 1 + (1-σ)·Σ binomial(c, j)/(C_j(1-φ_j))·(c(1-φ_j)-j)/(c(1-σ)-j), all terms positive.
func takacsDelay(servers, root float64, transform func(float64) float64) float64 {
	// Within step of the root the last factor is 0/0, and becomes a slope.
	const step = 1e-4
	excess := func(x float64) float64 { return servers*(1-transform(x)) - x }
	sum, logFactor := 0.0, 0.0
	for j := 1.0; j <= servers && !math.IsInf(sum, 1); j++ {
		phi := transform(j)
		logFactor += math.Log((servers-j+1)/j) + math.Log1p(-phi) - math.Log(phi)
		slope := (servers*(1-phi) - j) / (root - j)
		if math.Abs(root-j) < step {
			middle := (root + j) / 2
			slope = (excess(middle-step) - excess(middle+step)) / (2 * step)
		}
		sum += math.Exp(logFactor) / (1 - phi) * slope
	}
	return 1 / (1 + root/servers*sum)
}

// listGeometric lists the states of G/M/1, where an arrival finds n with the
// probability (1-σ)σ^n. It lists none if they are too many.
func (r *result) listGeometric(rate, occupancy, complement float64) {
	const negligible = 1e-15
	if math.Log(negligible)/math.Log1p(-complement) > maxStates {
		return
	}
	r.states.add(0, 1-occupancy)
	for n, left := 0, 1.0; left > negligible; n, left = n+1, left*(1-complement) {
		r.found.add(n, rate*left*complement)
		r.states.add(n+1, occupancy*left*complement)
	}
	r.entered = r.found
}
