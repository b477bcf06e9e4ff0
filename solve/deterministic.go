package solve

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// solveDeterministic solves M/D/c. Whoever is in service now is gone one
// service time later, so at such steps the queue Q becomes max(0, Q+A-c), with
// A Poisson (Crommelin).
func solveDeterministic(p problem) (result, error) {
	m := p.model
	d, ok := m.Service.Distribution.(dist.Deterministic)
	if !ok || m.Servers != math.Trunc(m.Servers) {
		return result{}, errNotCovered
	}
	rate, servers, load := m.Arrivals.Rate, int(m.Servers), m.Arrivals.Rate*d.Value
	queue, leftOut, err := truncated([]int{32 + int(min(1e8, 16*load/(m.Servers-load)))}, func(limits []int) ([]float64, []tally, error) {
		solve := queueByChain
		if m.Servers-load > 0.1*math.Sqrt(load) {
			solve = queueBySeries
		}
		queue, err := solve(load, servers, limits[0], p.budget)
		return queue, []tally{{probabilities: queue}}, err
	})
	if err != nil {
		return result{}, err
	}
	waiting, above := 0.0, make([]float64, len(queue)) // above[n] is P(Q > n)
	for n := len(queue) - 1; n > 0; n-- {
		above[n-1] = above[n] + queue[n]
		waiting += above[n-1]
	}
	// Franx's formula: W ≤ t when fewer than kc are ahead at the k-th step.
	longer := func(t float64) (share float64) {
		steps := math.Floor(t/d.Value) + 1
		numeric.Poisson(max(0, rate*(steps*d.Value-t)), func(arrivals int, probability float64) {
			if room := steps*m.Servers - 1 - float64(arrivals); room < 0 {
				share += probability
			} else if room < float64(len(above)) {
				share += probability * above[int(room)]
			}
		})
		return rate * share
	}
	r := result{flows: patientFlows(rate, longer(0)/rate, waiting/rate, d.Value), truncation: leftOut}
	r.waits = patientWaits(rate, longer)
	if p.distributions && p.budget.Spend(200*float64(len(queue))*math.Sqrt(load+4)) {
		numeric.Poisson(load, func(arrivals int, probability float64) {
			for n, q := range queue {
				r.states.add(n+arrivals, probability*q)
			}
		})
	}
	return r, nil
}

// queueByChain solves the chain of Q up to a limit. It suits heavy traffic.
func queueByChain(load float64, servers, limit int, b *markov.Budget) ([]float64, error) {
	chain, err := markov.Explore(markov.Process[int]{Starts: []int{0}, Compare: cmp.Compare[int], Moves: func(n int, to func(int, float64)) {
		numeric.Poisson(load, func(arrivals int, p float64) { to(min(limit, max(0, n+arrivals-servers)), p) })
	}}, b)
	if err != nil {
		return nil, err
	}
	return chain.Steady(b)
}

// queueBySeries uses Spitzer's identity, which suits many servers: Q is compound
// Poisson, with jumps of size j at the rate Σ P(A_1+...+A_k = kc+j)/k.
func queueBySeries(load float64, servers, limit int, b *markov.Budget) ([]float64, error) {
	if !b.Spend(float64(limit) * float64(limit)) {
		return nil, markov.ErrTooLarge
	}
	jumps := make([]float64, limit+1) // the size times the rate
	for k := 1; ; k++ {
		mean := float64(k) * load
		p := math.Exp(numeric.LogPower(mean, k*servers) - mean)
		if p < 1e-19 {
			break
		}
		if !b.Spend(10 * float64(limit)) {
			return nil, markov.ErrTooLarge
		}
		for j := 1; j <= limit && p > 1e-100; j++ {
			p *= mean / float64(k*servers+j)
			jumps[j] += p * float64(j) / float64(k)
		}
	}
	queue := make([]float64, limit+1)
	queue[0] = 1
	for n := range queue {
		queue[n] /= float64(max(1, n))
		floats.AddScaled(queue[n+1:], queue[n], jumps[1:limit+1-n])
	}
	floats.Scale(1/floats.Sum(queue), queue)
	return queue, nil
}
