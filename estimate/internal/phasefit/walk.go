package phasefit

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/binned"
)

// route is a grid with the path through its times.
type route struct {
	*binned.Grid
	path
}

func newRoute(grid *binned.Grid) *route { return &route{grid, newPath(grid.Times)} }

// path is the ladder steps that lead through ascending times, from 0.
type path struct {
	times     []float64
	logTimes  []float64
	levels    []int
	reached   []int // the number of steps that lead to each time
	low, high int
}

func newPath(times []float64) path {
	p := path{times: times, reached: make([]int, len(times))}
	for j, t := range times {
		p.logTimes = append(p.logTimes, math.Log(t))
		if j > 0 {
			p.levels = levelsOf(t-times[j-1], p.levels)
			p.reached[j] = len(p.levels)
		}
	}
	p.low, p.high = slices.Min(p.levels), slices.Max(p.levels)
	return p
}

// walk computes the log-likelihood of a phase-type law on a route, and its
// derivatives. They are the expected counts of the E-step of EM (Asmussen,
// Nerman and Olsson), found by one pass forward and one back.
type walk struct {
	ladder
	route             *route
	curves            *binned.Curves
	initial, exit     []float64
	byInitial, byExit []float64
	states, spare     []float64
}

func newWalk(r *route, n int, triangular bool) *walk {
	vector := func() []float64 { return make([]float64, n) }
	return &walk{
		ladder: ladder{n: n, triangular: triangular}, route: r, curves: r.NewCurves(),
		initial: vector(), exit: vector(), byInitial: vector(), byExit: vector(), spare: vector(),
		states: make([]float64, (len(r.levels)+1)*n),
	}
}

// score needs initial, exit and entries.
func (w *walk) score() float64 {
	r, c, n := w.route, w.curves, w.n
	decay := w.detrend(r.Times[len(r.Times)-1])
	w.build(r.low, r.high)
	state := func(step int) []float64 { return w.states[step*n:][:n] }
	clear(w.states)
	copy(w.states, w.initial)
	for step, level := range r.levels {
		w.advance(state(step+1), state(step), w.rung(level))
	}
	for j, step := range r.reached {
		survival, density := 0.0, 0.0
		for i, p := range state(step) {
			survival += p
			density += p * w.exit[i]
		}
		c.Scale[j], c.Survival[j], c.Density[j] = -decay*r.Times[j], survival, density
	}
	value := r.Score(c)

	clear(w.byInitial)
	clear(w.byExit)
	for j, step := range slices.Backward(r.reached) {
		for i, rate := range w.exit {
			w.byInitial[i] += c.BySurvival[j] + c.ByDensity[j]*rate
		}
		if c.ByDensity[j] != 0 {
			addScaled(w.byExit, c.ByDensity[j], state(step))
		}
		for ; j > 0 && step > r.reached[j-1]; step-- {
			level := r.levels[step-1]
			clear(w.spare)
			w.retreat(w.spare, w.rungSlope(level), w.byInitial, state(step-1), w.rung(level), 0)
			w.byInitial, w.spare = w.spare, w.byInitial
		}
	}
	w.descend()
	return value
}
