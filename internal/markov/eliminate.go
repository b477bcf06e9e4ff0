package markov

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// steady is the stationary vector of the rates or probabilities in m, whose
// diagonal it ignores: by elimination where the budget allows, else by iteration.
func (m sparse) steady(b *Budget) ([]float64, error) {
	low, high, work, numbers := m.envelope()
	if numbers <= b.numbers && b.Spend(work) {
		return m.eliminate(low, high), nil
	}
	return m.iterate(b)
}

// envelope gives the first and last column that each row can fill during
// elimination, with the work and memory that this takes.
func (m sparse) envelope() (low, high []int, work float64, numbers int) {
	n := len(m)
	low, high = make([]int, n), make([]int, n)
	widths := make([]float64, n+1) // of the lower parts of rows i, i+1, ...
	for i, lowest := n-1, n; i >= 0; i-- {
		low[i], high[i] = min(i, lowest), i
		for _, e := range m[i] {
			low[i], high[i] = min(low[i], e.to), max(high[i], e.to)
		}
		// The constant is the overhead of one pass over a row.
		lowest, widths[i] = low[i], widths[i+1]+float64(i-low[i])+30
		work += widths[i+1] - widths[high[i]+1]
		numbers += high[i] - low[i]
	}
	return low, high, work, numbers
}

// eliminate is the method of Grassmann, Taksar and Heyman within the envelope.
// It removes states from the last to the first, which for a chain ordered by
// level is the block elimination of a level-dependent birth-death process.
func (m sparse) eliminate(low, high []int) []float64 {
	n := len(m)
	// rows[i] holds columns low[i]..high[i]: the rates down from i once all later
	// states are gone, and then the visits to each later state for one to i.
	rows, down := make([][]float64, n), make([]float64, n)
	first := 0
	for i := n - 1; i >= 0; i-- {
		row := make([]float64, high[i]-low[i]+1)
		for _, e := range m[i] {
			row[e.to-low[i]] += e.rate
		}
		for k := high[i]; k > i; k-- {
			if visits := row[k-low[i]] / down[k]; visits > 1e-200 {
				row[k-low[i]] = visits
				floats.AddScaled(row[low[k]-low[i]:k-low[i]], visits, rows[k][:k-low[k]])
			} else {
				row[k-low[i]] = 0
			}
		}
		rows[i], down[i] = row, floats.Sum(row[:i-low[i]])
		if down[i] <= 1e-150*outflow(m[i]) {
			// Earlier states are never seen again, or too seldom to count.
			first = i
			break
		}
	}
	p := make([]float64, n)
	p[first] = 1
	for i, reach := first, first; i < n; i++ {
		if reach = max(reach, high[i]); p[i] > 1e100 {
			floats.Scale(1/p[i], p[first:reach+1])
			for p[first] == 0 {
				first++
			}
		}
		floats.AddScaled(p[i+1:high[i]+1], p[i], rows[i][i+1-low[i]:])
	}
	floats.Scale(1/floats.Sum(p), p)
	return p
}

// iterate is Gauss-Seidel, forwards and backwards in turn. It gives up as soon
// as its rate of convergence shows that the budget will not do.
func (m sparse) iterate(b *Budget) ([]float64, error) {
	const (
		tolerance = 1e-11
		round     = 10
		// relaxation below 1 keeps a periodic chain from swinging for ever.
		relaxation = 0.95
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
	p, before := make([]float64, n), make([]float64, n)
	floats.AddConst(1/float64(n), p)
	update := func(i int) {
		inflow := 0.0
		for _, e := range into[i] {
			inflow += p[e.to] * e.rate
		}
		if p[i] += relaxation * (inflow/out[i] - p[i]); p[i] < 1e-200 {
			p[i] = 0
		}
	}
	cost := 2 * round * float64(3*m.entries()+10*n)
	for rounds, previous := 0, 0.0; b.Spend(cost); rounds++ {
		copy(before, p)
		for range round {
			for i := range n {
				update(i)
			}
			for i := range n {
				update(n - 1 - i)
			}
			floats.Scale(1/floats.Sum(p), p)
		}
		change := floats.Distance(p, before, 1)
		shrink := change / previous
		if change < 1e-15 || shrink < 1 && change/(1-shrink) < tolerance {
			return p, nil
		}
		if math.IsNaN(change) || rounds > 20 && shrink < 1 && cost*math.Log(tolerance/change)/math.Log(shrink) > 10*b.work {
			break
		}
		previous = change
	}
	return nil, ErrTooLarge
}
