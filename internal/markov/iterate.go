package markov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// sweeps is the number of passes in each direction in one round of iteration.
	sweeps = 3
	// least keeps every probability positive, and clear of the slow denormal numbers.
	least = 1e-200
)

func (m sparse) roundCost() float64 { return (2*sweeps + 2) * float64(2*m.entries()+8*len(m)) }

// iterate is Gauss-Seidel, forwards and backwards in turn, with the groups'
// totals set right before each round (Koury, McAllister and Stewart). It gives up
// as soon as its rate of convergence shows that the allowance will not do.
func (m sparse) iterate(groups []int, allowance float64, b *Budget) ([]float64, error) {
	const (
		tolerance = 1e-12
		// relaxation below 1 keeps a periodic chain from swinging for ever.
		relaxation = 0.95
		// window is the number of rounds over which convergence is judged.
		window = 10
	)
	n := len(m)
	into, out := make(sparse, n), make([]float64, n)
	for i, row := range m {
		for _, e := range row {
			if e.to != i {
				into[e.to], out[i] = append(into[e.to], entry{i, e.rate}), out[i]+e.rate
			}
		}
	}
	p, before := slices.Repeat([]float64{1 / float64(n)}, n), make([]float64, n)
	update := func(i int) {
		inflow := 0.0
		for _, e := range into[i] {
			inflow += p[e.to] * e.rate
		}
		p[i] = max(least, p[i]+relaxation*(inflow/out[i]-p[i]))
	}
	lumped := m.lump(groups)
	cost := m.roundCost() + lumped.work
	var changes []float64
	for ; allowance >= cost && b.Spend(cost); allowance -= cost {
		copy(before, p)
		lumped.balance(m, p)
		for range sweeps {
			for i := range n {
				update(i)
			}
			for i := range n {
				update(n - 1 - i)
			}
		}
		floats.Scale(1/floats.Sum(p), p)
		change := floats.Distance(p, before, 1)
		changes = append(changes, change)
		if change < 2e-15 {
			return p, nil
		}
		if len(changes) <= window {
			continue
		}
		shrink := math.Pow(change/changes[len(changes)-1-window], 1.0/window)
		if shrink < 1 && change/(1-shrink) < tolerance {
			return p, nil
		}
		if len(changes) > 5*window && !(shrink < 1 && cost*math.Log(tolerance/change)/math.Log(shrink) < 3*allowance) {
			break
		}
	}
	return nil, ErrTooLarge
}

// lumping is the chain among groups of states.
type lumping struct {
	groups []int
	moves  sparse
	// slots gives each move of the full chain its place in its group's row.
	slots     []int32
	low, high []int
	work      float64
}

func (m sparse) lump(groups []int) *lumping {
	if len(groups) == 0 {
		return &lumping{}
	}
	l := &lumping{groups: groups, moves: make(sparse, slices.Max(groups)+1), slots: make([]int32, 0, m.entries())}
	for i, row := range m {
		from := &l.moves[groups[i]]
		for _, e := range row {
			slot := slices.IndexFunc(*from, func(known entry) bool { return known.to == groups[e.to] })
			if slot < 0 {
				slot, *from = len(*from), append(*from, entry{to: groups[e.to]})
			}
			l.slots = append(l.slots, int32(slot))
		}
	}
	l.low, l.high, l.work, _ = l.moves.envelope()
	return l
}

// balance scales each group of p so that the flows between groups balance.
func (l *lumping) balance(m sparse, p []float64) {
	if l.groups == nil {
		return
	}
	totals := make([]float64, len(l.moves))
	for i, group := range l.groups {
		totals[group] += p[i]
	}
	for _, row := range l.moves {
		for k := range row {
			row[k].rate = 0
		}
	}
	slots := l.slots
	for i, group := range l.groups {
		p[i] /= totals[group]
		for k, e := range m[i] {
			l.moves[group][slots[k]].rate += p[i] * e.rate
		}
		slots = slots[len(m[i]):]
	}
	totals = l.moves.eliminate(l.low, l.high)
	for i, group := range l.groups {
		p[i] = max(least, p[i]*totals[group])
	}
}
