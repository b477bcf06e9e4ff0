package markov

import "errors"

// ErrTooLarge says that a chain needs more work or memory than its Budget has.
var ErrTooLarge = errors.New("the Markov chain is too large")

// Budget bounds the work and memory of solving. It counts operations, not
// time, so that the same input always gives the same result.
type Budget struct {
	work float64
	// states and numbers bound what one chain may keep in memory.
	states, numbers int
}

// NewBudget allows, at an effort of 1, four billion multiplications, 300,000
// states and twenty million stored numbers. Memory grows with effort only up to
// four times that.
func NewBudget(effort float64) *Budget {
	memory := min(max(effort, 0.05), 4)
	return &Budget{work: 4e9 * effort, states: int(3e5 * memory), numbers: int(20e6 * memory)}
}

// Spend takes the cost of so many multiplications in a tight loop, and reports
// whether the budget had it. A refused cost is not taken.
func (b *Budget) Spend(work float64) bool {
	if !(work <= b.work) {
		return false
	}
	b.work -= work
	return true
}
