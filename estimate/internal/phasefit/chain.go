package phasefit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
)

// chain is a row of phases that is entered anywhere and left at its end. With
// ascending rates it is Cumani's canonical form, which every acyclic
// phase-type law of that order has.
type chain struct {
	*walk
	limits limits
	rates  []float64
}

func newChain(r *route, n int, l limits) *chain {
	return &chain{newWalk(r, n, true), l, make([]float64, n)}
}

func (c *chain) on(r *route) form { return newChain(r, c.n, c.limits) }

func (c *chain) Evaluate(x, gradient []float64) float64 {
	n := c.n
	unpackTo(c.initial, c.rates, x)
	c.entries = c.entries[:0]
	for i, rate := range c.rates {
		c.entries = append(c.entries, entry{from: i, to: i, rate: -rate})
		if i < n-1 {
			c.entries = append(c.entries, entry{from: i, to: i + 1, rate: rate})
		}
	}
	c.exit[n-1] = c.rates[n-1]
	value := c.score()
	slopesByRoots(gradient[:n], c.byInitial, c.initial, x[:n])
	logStages := math.Log(float64(n))
	for i, rate := range c.rates {
		onward := c.byExit[n-1]
		if i < n-1 {
			onward = c.entries[2*i+1].slope
		}
		penalty, slope := c.limits.restrain(x[n+i], logStages)
		gradient[n+i] = rate*(onward-c.entries[2*i].slope) - slope
		value -= penalty
	}
	return value
}

func (c *chain) Information(x []float64) []float64 { return completeInformation(c, x, c.route.Total) }

func (c *chain) visits(starts []float64) []float64 {
	return floats.CumSum(make([]float64, len(starts)), starts)
}

func (c *chain) law(x []float64) dist.Distribution {
	initial, rates := unpack(x)
	generator := square(len(rates))
	for i, rate := range rates {
		generator[i][i] = -rate
		if i+1 < len(rates) {
			generator[i][i+1] = rate
		}
	}
	return phaseType(initial, generator)
}

func square(n int) [][]float64 {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = make([]float64, n)
	}
	return rows
}

// phaseType is nil if the parameters have overflowed.
func phaseType(initial []float64, generator [][]float64) dist.Distribution {
	d, err := dist.NewPhaseType(initial, generator)
	if err != nil {
		return nil
	}
	return d
}

// sortChain puts the rates in ascending order without changing the law, and
// reports whether any were far out of order. Sorting frees a search that a
// probability of zero has stopped.
func sortChain(initial, rates []float64) (moved bool) {
	for end := 1; end < len(rates); end++ {
		for i := end; i > 0 && rates[i-1] > rates[i]; i-- {
			kept := rates[i] / rates[i-1]
			initial[i-1] += initial[i] * (1 - kept)
			initial[i] *= kept
			rates[i-1], rates[i] = rates[i], rates[i-1]
			moved = moved || kept < 0.98
		}
	}
	return moved
}

// chainOf returns the parameters of d if it is a chain, or a Coxian law, which is one in reverse.
func chainOf(d dist.Distribution) (initial, rates []float64, ok bool) {
	switch d := d.(type) {
	case dist.Exponential:
		return []float64{1}, []float64{d.Rate}, true
	case dist.Coxian:
		reach := 1.0
		for _, p := range d.Continue {
			initial = append(initial, reach*(1-p))
			reach *= p
		}
		initial, rates = append(initial, reach), slices.Clone(d.Rates)
		slices.Reverse(initial)
		slices.Reverse(rates)
		return initial, rates, true
	case *dist.PhaseType:
		for i, row := range d.Generator() {
			if i+1 < len(row) && row[i+1] != -row[i] || i+1 == len(row) && floats.Sum(row) != row[i] {
				return nil, nil, false
			}
			rates = append(rates, -row[i])
		}
		return d.Initial(), rates, true
	}
	return nil, nil, false
}

// AsCoxian rewrites a law that Search.Acyclic found.
func AsCoxian(d dist.Distribution) dist.Coxian {
	initial, rates, _ := chainOf(d)
	reach := floats.CumSum(initial, initial)
	coxian := dist.Coxian{Rates: rates}
	for i := len(rates) - 1; i > 0; i-- {
		coxian.Continue = append(coxian.Continue, reach[i-1]/max(reach[i], math.SmallestNonzeroFloat64))
	}
	slices.Reverse(coxian.Rates)
	return coxian
}
