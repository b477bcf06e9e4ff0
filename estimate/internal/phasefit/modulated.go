package phasefit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// modulated is a Markovian arrival process of n states. Its parameters are the
// logarithm of the rate of leaving each state, then for each state the square
// roots of 2n probabilities: of moving silently to each state, and of moving
// there with an arrival. A root of zero has no slope and stays zero, so a start
// whose arrivals never change the state is fitted as a Markov-modulated Poisson process.
type modulated struct {
	sequence
	ladder       ladder
	limits       limits
	rates, moves []float64
	stay         mat.Dense // (-D0)^-1
	states       []float64
}

func newModulated(n int, data *stretches, l limits) *modulated {
	return &modulated{
		sequence: newSequence(n, data), ladder: ladder{n: n}, limits: l,
		rates: make([]float64, n), moves: make([]float64, 2*n*n),
	}
}

// packModulated starts from arrival rates, the probability of a silent move, and that of an arrival with a move.
func packModulated(rates []float64, silent, loud float64) []float64 {
	n := len(rates)
	x := make([]float64, n+2*n*n)
	for i, rate := range rates {
		x[i] = math.Log(rate / (1 - silent))
		row := x[n+2*n*i:][:2*n]
		for j := range n {
			row[j], row[n+j] = math.Sqrt(silent/float64(n-1)), math.Sqrt(loud/float64(n-1))
		}
		row[i], row[n+i] = 0, math.Sqrt(1-silent-loud)
	}
	return x
}

func (m *modulated) on(data *stretches) process { return newModulated(m.n, data, m.limits) }

func (m *modulated) row(v []float64, i int) []float64 { return v[m.n+2*m.n*i:][:2*m.n] }

func (m *modulated) matrices(x []float64) (d0, d1 [][]float64) {
	n := m.n
	d0, d1 = square(n), square(n)
	for i := range n {
		m.rates[i] = math.Exp(x[i])
		moves := m.moves[2*n*i:][:2*n]
		squareShares(moves, m.row(x, i))
		addScaled(d0[i], m.rates[i], moves)
		addScaled(d1[i], m.rates[i], moves[n:])
		d0[i][i] = -m.rates[i]
	}
	return d0, d1
}

// setChain computes next = (-D0)^-1·D1, and returns D0.
func (m *modulated) setChain(x []float64) []float64 {
	n := m.n
	d0, d1 := m.matrices(x)
	m.ladder.entries = m.ladder.entries[:0]
	for i, row := range d0 {
		for j, rate := range row {
			m.ladder.entries = append(m.ladder.entries, entry{from: i, to: j, rate: rate})
		}
	}
	// An ill-conditioned D0 shows in the likelihood, which the search then rejects.
	_ = m.stay.Inverse(m.ladder.generator())
	m.stay.Scale(-1, &m.stay)
	multiply(m.next, m.stay.RawMatrix().Data, slices.Concat(d1...), n)
	return slices.Concat(d0...)
}

// set fills in the kernel, and keeps exp(D0·t) at every step of the path if slopes are to follow.
func (m *modulated) set(x []float64, keep bool) {
	n, p := m.n, m.data.path
	d0 := m.setChain(x)
	decay := m.ladder.detrend(p.times[len(p.times)-1])
	m.ladder.build(p.low, p.high)
	current, following := make([]float64, n*n), make([]float64, n*n)
	for i := range n {
		current[i*n+i] = 1
	}
	m.states = m.states[:0]
	step := 0
	for j, reached := range p.reached {
		for ; step < reached; step++ {
			if keep {
				m.states = append(m.states, current...)
			}
			multiply(following, current, m.ladder.rung(p.levels[step]), n)
			current, following = following, current
		}
		m.scale[j] = -decay * p.times[j]
		copy(m.at(m.survival, j), current)
		if !keep {
			multiply(following, current, d0, n)
			clear(m.at(m.density, j))
			addScaled(m.at(m.density, j), -1, following)
		}
	}
}

func (m *modulated) exactLogLikelihood(x []float64) float64 {
	m.set(x, false)
	return m.logLikelihood()
}

func (m *modulated) Evaluate(x, gradient []float64) float64 {
	n, p, l := m.n, m.data.path, &m.ladder
	m.set(x, true)
	value := m.score()
	after, before := make([]float64, n*n), make([]float64, n*n)
	for j, step := range slices.Backward(p.reached) {
		addScaled(after, 1, m.at(m.bySurvival, j))
		for ; j > 0 && step > p.reached[j-1]; step-- {
			level, state := p.levels[step-1], m.at(m.states, step-1)
			clear(before)
			for i := range n {
				l.retreat(before[i*n:][:n], l.rungSlope(level), after[i*n:][:n], state[i*n:][:n], l.rung(level), 0)
			}
			after, before = before, after
		}
	}
	l.descend()
	var byD1, byD0 mat.Dense
	byD1.Mul(m.stay.T(), mat.NewDense(n, n, m.byNext))
	byD0.Mul(&byD1, mat.NewDense(n, n, m.next).T())
	byMoves := make([]float64, 2*n)
	for i, rate := range m.rates {
		for j := range n {
			byMoves[j], byMoves[n+j] = rate*(byD0.At(i, j)+l.entries[i*n+j].slope), rate*byD1.At(i, j)
		}
		byStaying, moves := byMoves[i], m.moves[2*n*i:][:2*n]
		slopesByRoots(m.row(gradient, i), byMoves, moves, m.row(x, i))
		penalty, slope := m.limits.restrain(x[i], 0)
		gradient[i] = dot(moves, byMoves) - byStaying - slope
		value -= penalty
	}
	return value
}

func (m *modulated) Information(x []float64) []float64 {
	m.setChain(x)
	return m.information(2*m.n, func(int) float64 { return 1 })
}
