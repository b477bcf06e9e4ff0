package markov

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Tail is the endless part of a chain whose levels repeat: each level's
// probabilities are those of the level below times Neuts's matrix R.
type Tail struct {
	// First indexes the states of the last level before the tail; Phases counts them.
	First, Phases int
	// Mass is the probability of each phase over all levels of the tail, and
	// Height the sum of probability times the number of levels above First's.
	Mass   []float64
	Height float64
	rate   *mat.Dense
}

// Next is the probabilities of the level above the given one.
func (t *Tail) Next(level []float64) []float64 {
	next := make([]float64, len(level))
	for i, p := range level {
		floats.AddScaled(next, p, t.rate.RawRowView(i))
	}
	return next
}

// SteadyWithTail solves a stable quasi-birth-death process. The chain's last
// three levels must each have the same phases, in the same order, and the
// middle one the moves that all higher levels repeat. The probabilities run to
// that middle level, and with the tail's mass they sum to 1.
func (c *Chain[S]) SteadyWithTail(phases int, b *Budget) ([]float64, *Tail, error) {
	end := len(c.States) - phases
	first := end - phases
	down, local, up := mat.NewDense(phases, phases, nil), mat.NewDense(phases, phases, nil), mat.NewDense(phases, phases, nil)
	blocks := []*mat.Dense{down, local, up}
	for i, row := range c.moves[first:end] {
		for _, e := range row {
			offset := e.to - (first - phases)
			blocks[offset/phases].RawRowView(i)[offset%phases] += e.rate
			local.RawRowView(i)[i] -= e.rate
		}
	}
	passage, err := firstPassage(down, local, up, b)
	if err != nil {
		return nil, nil, err
	}
	// Watched only up to the middle level, a move upwards returns as G says.
	var returns, stay, rate mat.Dense
	returns.Mul(up, passage)
	censored := slices.Clone(c.moves[:end])
	for i := range phases {
		row := slices.DeleteFunc(slices.Clone(censored[first+i]), func(e entry) bool { return e.to >= end })
		for j, r := range returns.RawRowView(i) {
			row = append(row, entry{first + j, max(0, r)})
		}
		censored[first+i] = row
	}
	p, err := censored.steady(c.groups[:min(end, len(c.groups))], b)
	if err != nil {
		return nil, nil, err
	}
	stay.Add(local, &returns)
	stay.Scale(-1, &stay)
	rate.Mul(up, inverse(&stay))
	tail := &Tail{First: first, Phases: phases, rate: &rate}
	levels := &Tail{rate: inverse(identityMinus(&rate))}
	tail.Mass = levels.Next(tail.Next(p[first:]))
	total := 1 + floats.Sum(tail.Mass)
	floats.Scale(1/total, p)
	floats.Scale(1/total, tail.Mass)
	tail.Height = floats.Sum(levels.Next(tail.Mass))
	return p, tail, nil
}

// firstPassage is G, the law of the phase in which the level below is first
// reached, by the logarithmic reduction of Latouche and Ramaswami.
func firstPassage(down, local, up *mat.Dense, b *Budget) (*mat.Dense, error) {
	n, _ := local.Dims()
	stepCost := 10 * float64(n) * float64(n) * float64(n)
	if 10*stepCost > b.work {
		return nil, ErrTooLarge
	}
	product := func(x, y mat.Matrix) *mat.Dense {
		var out mat.Dense
		out.Mul(x, y)
		return &out
	}
	var leave mat.Dense
	leave.Scale(-1, local)
	hold := inverse(&leave)
	rise, fall := product(hold, up), product(hold, down)
	passage, pending := mat.DenseCopyOf(fall), rise
	for step := 0; !(mat.Norm(pending, 1) < 1e-14); step++ {
		if step == 64 || !b.Spend(stepCost) {
			return nil, ErrTooLarge
		}
		back := product(rise, fall)
		back.Add(back, product(fall, rise))
		hold = inverse(identityMinus(back))
		rise, fall = product(hold, product(rise, rise)), product(hold, product(fall, fall))
		passage.Add(passage, product(pending, fall))
		pending = product(pending, rise)
	}
	for i := range n {
		row := passage.RawRowView(i)
		floats.Scale(1/floats.Sum(row), row)
	}
	return passage, nil
}

func identityMinus(a *mat.Dense) *mat.Dense {
	var out mat.Dense
	out.Scale(-1, a)
	for i := range out.RawMatrix().Rows {
		out.RawRowView(i)[i]++
	}
	return &out
}

// inverse ignores gonum's warning of a poor condition, which heavy traffic
// always raises. A singular matrix shows in results that are not finite.
func inverse(a *mat.Dense) *mat.Dense {
	var out mat.Dense
	_ = out.Inverse(a)
	return &out
}
