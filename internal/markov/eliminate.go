package markov

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// steady is the stationary vector of the rates or probabilities in m, whose
// diagonal it ignores. It eliminates, unless iterating promises to be much
// cheaper. groups may be nil: see Process.Group.
func (m sparse) steady(groups []int, b *Budget) ([]float64, error) {
	low, high, work, numbers := m.envelope()
	affordable := numbers <= b.numbers && work <= b.work
	if !affordable {
		return m.iterate(groups, b.work, b)
	}
	if work > 200*m.roundCost() {
		if p, err := m.iterate(groups, min(work/2, b.work-work), b); err == nil {
			return p, nil
		}
	}
	if !b.Spend(work) {
		return nil, ErrTooLarge
	}
	return m.eliminate(low, high), nil
}

// envelope gives the first and last column that each row can fill during
// elimination, with the work and memory that this takes. The last columns never fall.
func (m sparse) envelope() (low, high []int, work float64, numbers int) {
	n := len(m)
	low, high = make([]int, n), make([]int, n)
	for i, row := range m {
		low[i], high[i] = i, max(i, high[max(0, i-1)])
		for _, e := range row {
			low[i], high[i] = min(low[i], e.to), max(high[i], e.to)
		}
	}
	widths, held := make([]int, n+1), 0 // of the lower parts of rows i, i+1, ...
	for i, lowest := n-1, n; i >= 0; i-- {
		lowest = min(lowest, low[i])
		low[i], widths[i] = lowest, widths[i+1]+i-lowest
		reached := widths[i+1] - widths[high[i]+1]
		// The constant is the overhead of one pass over a row.
		work += float64(reached + 30*(high[i]-i))
		numbers, held = numbers+high[i]-i, max(held, reached)
	}
	return low, high, work, numbers + held
}

// eliminate is the method of Grassmann, Taksar and Heyman within the envelope.
// It removes states from the last to the first, which for a chain ordered by
// level is the block elimination of a level-dependent birth-death process.
func (m sparse) eliminate(low, high []int) []float64 {
	n := len(m)
	// Once all later states are gone, lower[i] holds the rates from i to columns
	// low[i]..i-1, and down[i] their sum. upper[i] holds the time in each of the
	// states i+1..high[i] that follows from a unit of time in i.
	lower, upper, down := make([][]float64, n), make([][]float64, n), make([]float64, n)
	row, first := make([]float64, n), 0
	for i := n - 1; i >= 0; i-- {
		clear(row[low[i] : high[i]+1])
		for _, e := range m[i] {
			row[e.to] += e.rate
		}
		for k := high[i]; k > i; k-- {
			row[k] /= down[k]
			if row[k] > least {
				floats.AddScaled(row[low[k]:k], row[k], lower[k])
			} else {
				row[k] = 0
			}
		}
		lower[i], upper[i], down[i] = slices.Clone(row[low[i]:i]), slices.Clone(row[i+1:high[i]+1]), floats.Sum(row[low[i]:i])
		clear(lower[high[max(0, i-1)]+1 : high[i]+1])
		if down[i] <= 1e-150*outflow(m[i]) {
			// Earlier states are never seen again, or too seldom to count.
			first = i
			break
		}
	}
	p := make([]float64, n)
	p[first] = 1
	for i := first; i < n; i++ {
		if p[i] > 1e100 {
			floats.Scale(1/p[i], p[first:high[i]+1])
			for p[first] == 0 {
				first++
			}
		}
		floats.AddScaled(p[i+1:high[i]+1], p[i], upper[i])
	}
	floats.Scale(1/floats.Sum(p), p)
	return p
}
