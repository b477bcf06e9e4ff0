package dist

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// ladder holds the chain's transition matrices over step·2^k, with the end as
// a last state. Any time is a sum of rungs and a remainder shorter than step,
// so an evaluation costs the logarithm of the time, however stiff the rates.
type ladder struct {
	fastest float64 // the largest rate of leaving a phase
	step    float64 // a power of two, so that taking rungs off a time is exact
	rungs   [][]float64
}

func (d *PhaseType) buildLadder() {
	l, size := &d.ladder, len(d.initial)+1
	for i, row := range d.generator {
		l.fastest = max(l.fastest, -row[i])
	}
	l.step = math.Ldexp(1, math.Ilogb(0.25/l.fastest))
	rung, scratch := make([]float64, size*size), make([]float64, 2*size)
	for i := range size {
		rung[i*size+i] = 1
		d.uniformize(rung[i*size:][:size], scratch, l.step)
	}
	for settle(rung, size) && len(l.rungs) < 2100 {
		l.rungs = append(l.rungs, rung)
		squared := make([]float64, size*size)
		for i := range size {
			multiply(squared[i*size:][:size], rung[i*size:][:size], rung)
		}
		rung = squared
	}
}

// settle recomputes each diagonal entry near 1 from the rest of its row, since
// squaring would otherwise double its rounding error at every rung. It reports
// whether any probability is left outside the end.
func settle(rung []float64, size int) (alive bool) {
	for i := range size {
		row := rung[i*size:][:size]
		if row[i] > 0.5 {
			row[i] = 0
			row[i] = 1 - floats.Sum(row)
		} else {
			floats.Scale(1/floats.Sum(row), row)
		}
		alive = alive || floats.Sum(row[:size-1]) > 0
	}
	return alive
}

// multiply sets out to the row vector v times a square matrix.
func multiply(out, v, matrix []float64) {
	clear(out)
	for i, p := range v {
		if p != 0 {
			for j, entry := range matrix[i*len(v):][:len(out)] {
				out[j] += p * entry
			}
		}
	}
}

// uniformize advances the state probabilities v by a time t ≤ step, as a
// Poisson mixture of jumps in which every term is positive.
func (d *PhaseType) uniformize(v, scratch []float64, t float64) {
	n, fastest := len(d.initial), d.ladder.fastest
	term, next := scratch[:n+1], scratch[n+1:][:n+1]
	copy(term, v)
	for k, settled := 1, false; !settled && k < n+20; k++ {
		factor := t / float64(k)
		clear(next)
		next[n] = term[n] * factor * fastest
		for i, moves := range d.moves {
			p := term[i] * factor
			next[i] += p * (fastest + d.generator[i][i])
			for _, m := range moves {
				next[m.to] += p * m.rate
			}
		}
		settled = true
		for i, p := range next {
			v[i] += p
			settled = settled && p <= 1e-16*v[i]
		}
		term, next = next, term
	}
	decay := math.Exp(-fastest * t)
	for i := range v {
		v[i] *= decay
	}
}

func (d *PhaseType) at(x float64) (cdf, survival, density float64) {
	if !(x > 0) {
		return 0, 1, floats.Dot(d.initial, d.exit)
	}
	d.once.Do(d.buildLadder)
	l, n := &d.ladder, len(d.initial)
	span := math.Ldexp(l.step, len(l.rungs))
	if x >= span {
		return 1, 0, 0
	}
	var stack [3 * 32]float64
	memory := stack[:]
	if 3*(n+1) > len(memory) {
		memory = make([]float64, 3*(n+1))
	}
	v, scratch := memory[:n+1], memory[n+1:]
	copy(v, d.initial)
	for k := len(l.rungs) - 1; k >= 0; k-- {
		span /= 2
		if x >= span {
			x -= span
			multiply(scratch[:n+1], v, l.rungs[k])
			copy(v, scratch)
		}
	}
	if x > 0 {
		d.uniformize(v, scratch, x)
	}
	for i, p := range v[:n] {
		survival += p
		density += p * d.exit[i]
	}
	if v[n] < survival {
		return v[n], 1 - v[n], density
	}
	return 1 - survival, survival, density
}
