package markov

import "slices"

// Process describes a continuous-time chain by the moves out of each state.
type Process[S comparable] struct {
	Starts []S
	// Compare orders the states. Solving is cheapest when moves join states that
	// are near in this order, as when it goes by a queue length first.
	Compare func(a, b S) int
	Moves   func(from S, to func(next S, rate float64))
	// Fires is optional: it gives the probabilities of the next state when a
	// clock of any distribution runs out. The clock runs in the states for which
	// it gives any. It starts afresh after firing, and no move stops it.
	Fires func(from S, to func(next S, probability float64))
	// Group is optional: it lumps neighbouring states, such as those of one level,
	// under a pair of numbers. A chain that is too wide to eliminate is solved by
	// iteration, which is far faster when it can move probability between groups.
	Group func(S) [2]int
}

// Chain is the states that a Process can reach, in order, and their moves.
type Chain[S comparable] struct {
	States       []S
	moves, fires sparse
	groups       []int
}

// sparse is a matrix by rows. A column may occur more than once in a row.
type sparse [][]entry

type entry struct {
	to   int
	rate float64
}

func (m sparse) entries() (count int) {
	for _, row := range m {
		count += len(row)
	}
	return count
}

func outflow(row []entry) (rate float64) {
	for _, e := range row {
		rate += e.rate
	}
	return rate
}

// moveCost is the work of finding one move, in multiplications.
const moveCost = 300

// Explore finds every state that the process can reach.
func Explore[S comparable](p Process[S], b *Budget) (*Chain[S], error) {
	c, index := &Chain[S]{}, map[S]int{}
	find := func(s S) int {
		i, seen := index[s]
		if !seen {
			i, index[s], c.States = len(index), len(index), append(c.States, s)
		}
		return i
	}
	for _, s := range p.Starts {
		find(s)
	}
	var row []entry
	add := func(next S, rate float64) {
		if rate > 0 {
			row = append(row, entry{find(next), rate})
		}
	}
	for i, entries := 0, 0; i < len(c.States); i++ {
		row = row[:0]
		p.Moves(c.States[i], add)
		moves := len(row)
		if p.Fires != nil {
			p.Fires(c.States[i], add)
		}
		kept := slices.Clone(row)
		c.moves = append(c.moves, slices.DeleteFunc(kept[:moves], func(e entry) bool { return e.to == i }))
		c.fires = append(c.fires, kept[moves:])
		entries += len(row)
		if len(c.States) > b.states || 4*entries > b.numbers || !b.Spend(float64(moveCost*(1+len(row)))) {
			return nil, ErrTooLarge
		}
	}
	slices.SortFunc(c.States, p.Compare)
	place := make([]int, len(c.States))
	for i, s := range c.States {
		place[index[s]] = i
	}
	c.moves, c.fires = c.moves.renumbered(place), c.fires.renumbered(place)
	if p.Group != nil {
		c.groups = numberGroups(c.States, p.Group)
	}
	return c, nil
}

// numberGroups gives each state its group's number, in order of first appearance.
func numberGroups[S comparable](states []S, group func(S) [2]int) []int {
	groups, numbers := make([]int, len(states)), map[[2]int]int{}
	for i, s := range states {
		key := group(s)
		if _, seen := numbers[key]; !seen {
			numbers[key] = len(numbers)
		}
		groups[i] = numbers[key]
	}
	return groups
}

func (m sparse) renumbered(place []int) sparse {
	out := make(sparse, len(m))
	for i, row := range m {
		for k := range row {
			row[k].to = place[row[k].to]
		}
		out[place[i]] = row
	}
	return out
}

// Steady is the share of time in each state, for a chain without a clock.
func (c *Chain[S]) Steady(b *Budget) ([]float64, error) { return c.moves.steady(c.groups, b) }

// Fits reports whether a chain of so many states is within the budget.
func (b *Budget) Fits(states float64) bool { return states <= float64(b.states) }
