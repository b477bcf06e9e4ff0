package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// This file solves the orders of service of M/G/1 that go by the size of a job.

const (
	// classIntegralCost is the work of an integral over one class's service, in multiplications.
	classIntegralCost = 1e6
	// mostTurns bounds the unknowns of round robin's equations.
	mostTurns = 1000
	// onTheDot keeps a constant service of exactly so many turns from needing one more.
	onTheDot = 1 + 1e-9
)

// breaks are the landmarks of every service, with the given points, in order.
func (w workload) breaks(points ...float64) []float64 {
	points = slices.Clone(points)
	for _, d := range w {
		points = append(points, landmarks(d.service, d.mean)...)
	}
	slices.Sort(points)
	return slices.Compact(points)
}

// affordsIntegrals reports whether the budget allows integrals over every pair of classes.
func (w workload) affordsIntegrals(b *markov.Budget) bool {
	classes := float64(len(w))
	costly := slices.ContainsFunc(w, func(d demand) bool { return d.transform == nil })
	return !costly && b.Spend(classIntegralCost*classes*classes)
}

// survivals holds ∫P(S > x)dx and ∫x·P(S > x)dx for each class, as its functions 2k and 2k+1.
func (w workload) survivals(breaks []float64) *numeric.Integral {
	return numeric.Integrate(func(x float64, values []float64) {
		for k, d := range w {
			values[2*k] = d.service.Survival(x)
			values[2*k+1] = x * values[2*k]
		}
	}, 2*len(w), breaks, 1e-12)
}

// shortestFirstWaits gives Phipps's wait, W(x) = residual/((1-ρ(x-))(1-ρ(x))) for
// a job of size x, where ρ(x) is the load of the jobs no longer than x.
func (q singleServer) shortestFirstWaits(b *markov.Budget) ([]flows, error) {
	if !q.affordsIntegrals(b) {
		return nil, markov.ErrTooLarge
	}
	breaks := q.breaks()
	survivals := q.survivals(breaks)
	spare := func(x float64) float64 {
		load := 0.0
		for k, d := range q.workload {
			load += d.rate * max(0, survivals.To(2*k, x)-x*d.service.Survival(x))
		}
		return 1 - min(load, q.load())
	}
	// Taking off the 1 that the shortest job has removes any pole of a density at 0.
	excess := numeric.Integrate(func(x float64, values []float64) {
		left := spare(x)
		for k, d := range q.workload {
			values[k] = d.service.Density(x) * (1/(left*left) - 1)
		}
	}, len(q.workload), breaks, 1e-10)
	waits := make([]flows, len(q.workload))
	for k, d := range q.workload {
		factor := 1 + excess.Total(k)
		if constant, ok := d.service.(dist.Deterministic); ok {
			factor = 1 / (spare(math.Nextafter(constant.Value, 0)) * spare(constant.Value))
		}
		waits[k] = patientFlows(1, q.delayed(), q.residual()*factor, 0)
	}
	return waits, nil
}

// solveExponentialTurns solves round robin with exponential service. That has no
// memory, so the number present is as under first come, first served.
func solveExponentialTurns(p problem) (result, error) {
	if !isExponential(p.model.Service) {
		return result{}, errNotCovered
	}
	return solveAnyOrder(p)
}

// solveRoundRobin solves M/G/1 under round robin. Let u_j be the work that all
// arrivals of one second do in their turn j, and w_j the mean wait before that
// turn. By Little's law a newcomer finds w_j·u_j of work waiting for a turn j, so
//
//	w_0 = Σ w_j·u_j + the rest of the turn under way
//	w_i = Σ (w_j + q)·u_(j+i) + Σ_(l<i) (w_l + q)·u_(i-1-l)
//
// where the last sum is the work of those who come later.
func solveRoundRobin(p problem) (result, error) {
	m := p.model
	if m.Discipline != model.RoundRobin || m.Servers != 1 {
		return result{}, errNotCovered
	}
	w, quantum := newWorkload(m), m.Quantum
	if !w.affordsIntegrals(p.budget) {
		return result{}, markov.ErrTooLarge
	}
	edges := w.turnEdges(quantum)
	turns := len(edges) - 1
	if turns > mostTurns || !p.budget.Spend(math.Pow(float64(turns), 3)) {
		return result{}, markov.ErrTooLarge
	}
	survivals := w.survivals(w.breaks(edges...))
	work, residual := make([]float64, turns), 0.0
	for j := range work {
		for k, d := range w {
			length := survivals.To(2*k, edges[j+1]) - survivals.To(2*k, edges[j])
			moment := survivals.To(2*k+1, edges[j+1]) - survivals.To(2*k+1, edges[j])
			work[j], residual = work[j]+d.rate*length, residual+d.rate*(moment-edges[j]*length)
		}
	}
	waits, err := turnWaits(work, residual, quantum)
	if err != nil {
		return result{}, err
	}
	var r result
	for _, d := range w {
		wait := 0.0
		for j, before := range waits {
			wait += before * d.service.Survival(edges[j]*onTheDot)
		}
		r.classes = append(r.classes, patientFlows(d.rate, w.load(), wait, d.mean))
	}
	r.flows = sumFlows(r.classes)
	if len(m.Classes) == 0 {
		r.classes = nil
	}
	r.idle, r.busyPeriods = 1-w.load(), (1-w.load())*w.rate()
	return r, nil
}

// turnEdges are 0, q, 2q, ... up to where the service left is negligible, or past mostTurns.
func (w workload) turnEdges(quantum float64) []float64 {
	const negligible = 1e-10
	edges := []float64{0}
	for len(edges) <= mostTurns+1 {
		x := float64(len(edges)) * quantum
		edges = append(edges, x)
		if !slices.ContainsFunc(w, func(d demand) bool { return d.service.Survival(x*onTheDot)*x > negligible*d.mean }) {
			break
		}
	}
	return edges
}

func turnWaits(work []float64, residual, quantum float64) ([]float64, error) {
	n := len(work)
	equations, known := mat.NewDense(n, n, nil), make([]float64, n)
	for i := range n {
		row := equations.RawRowView(i)
		floats.Sub(row[:n-i], work[i:])
		for l := range i {
			row[l] -= work[i-1-l]
		}
		row[i]++
		known[i] = quantum * floats.Sum(work)
	}
	known[0] = residual
	var waits mat.VecDense
	err := waits.SolveVec(equations, mat.NewVecDense(n, known))
	return waits.RawVector().Data, err
}
