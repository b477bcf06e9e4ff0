package markov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Clock is a duration of any distribution.
type Clock struct {
	Mean float64
	// Outlasts is the probability that it lasts beyond event k+1 of a Poisson
	// process with the given rate.
	Outlasts func(rate float64, k int) float64
}

// outlastsCost is the work of one call of Clock.Outlasts, in multiplications.
const outlastsCost = 1e5

// timer follows a chain while its clock runs, by uniformization.
type timer struct {
	moves    sparse
	clock    Clock
	rate     float64
	stay     []float64 // the probability that a tick leaves a state as it is
	outlasts []float64
	budget   *Budget
	// now and next are scratch vectors.
	now, next vector
}

// vector is a long vector of which few entries are set.
type vector struct {
	values []float64
	set    []int
}

func (v *vector) add(i int, x float64) {
	if x > 0 {
		if v.values[i] == 0 {
			v.set = append(v.set, i)
		}
		v.values[i] += x
	}
}

// drain visits the entries and clears them.
func (v *vector) drain(visit func(i int, x float64)) {
	for _, i := range v.set {
		x := v.values[i]
		v.values[i] = 0
		visit(i, x)
	}
	v.set = v.set[:0]
}

// run starts the clock in the states of t.now, and visits the time spent in
// each state and the probability of being there when the clock fires.
func (t *timer) run(visit func(state int, time, fired float64)) error {
	left, before := t.clock.Mean, 1.0
	for k := 0; ; k++ {
		if k == len(t.outlasts) {
			if !t.budget.Spend(outlastsCost) {
				return ErrTooLarge
			}
			t.outlasts = append(t.outlasts, min(before, t.clock.Outlasts(t.rate, k)))
		}
		time, fired := t.outlasts[k]/t.rate, before-t.outlasts[k]
		last := t.outlasts[k] < 1e-17*t.outlasts[0] || left-time < 1e-13*t.clock.Mean ||
			!slices.ContainsFunc(t.now.set, func(i int) bool { return len(t.moves[i]) > 0 })
		if last {
			time, fired = max(0, left), before
		}
		if !t.budget.Spend(float64(60 * len(t.now.set))) {
			return ErrTooLarge
		}
		t.now.drain(func(i int, p float64) {
			visit(i, p*time, p*fired)
			if last || p < 1e-25 {
				return
			}
			t.next.add(i, p*t.stay[i])
			for _, e := range t.moves[i] {
				t.next.add(e.to, p*e.rate/t.rate)
			}
		})
		if last {
			return nil
		}
		t.now, t.next, left, before = t.next, t.now, left-time, t.outlasts[k]
	}
}

// SteadyWithClock solves a Markov regenerative process through the chain
// embedded at the moments when its clock starts or is idle. It gives the share
// of time in each state, and the rate at which the clock fires there.
func (c *Chain[S]) SteadyWithClock(clock Clock, b *Budget) (time, fired []float64, err error) {
	n := len(c.States)
	t := &timer{moves: c.moves, clock: clock, rate: 1 / clock.Mean, stay: make([]float64, n), budget: b}
	t.now.values, t.next.values = make([]float64, n), make([]float64, n)
	embedded := make([]bool, n)
	for i, fires := range c.fires {
		entered := fires
		if len(fires) == 0 {
			entered, embedded[i] = c.moves[i], true
		} else {
			t.rate = max(t.rate, outflow(c.moves[i]))
		}
		for _, e := range entered {
			embedded[e.to] = true
		}
	}
	var states []int
	place := make([]int, n)
	for i := range n {
		t.stay[i] = max(0, 1-outflow(c.moves[i])/t.rate)
		if embedded[i] {
			place[i], states = len(states), append(states, i)
		}
	}
	steps, err := c.embed(t, states, place)
	if err != nil {
		return nil, nil, err
	}
	visits, err := steps.steady(nil, b)
	if err != nil {
		return nil, nil, err
	}
	time, fired = make([]float64, n), make([]float64, n)
	for k, i := range states {
		if len(c.fires[i]) == 0 {
			time[i] = visits[k] / outflow(c.moves[i])
		} else {
			t.now.add(i, visits[k])
		}
	}
	if err := t.run(func(i int, spent, p float64) { time[i], fired[i] = time[i]+spent, fired[i]+p }); err != nil {
		return nil, nil, err
	}
	total := floats.Sum(time)
	floats.Scale(1/total, time)
	floats.Scale(1/total, fired)
	return time, fired, nil
}

// embed is the transition matrix among the embedded states.
func (c *Chain[S]) embed(t *timer, states, place []int) (sparse, error) {
	steps, row, entries := make(sparse, len(states)), vector{values: make([]float64, len(states))}, 0
	for k, i := range states {
		if len(c.fires[i]) == 0 {
			for _, e := range c.moves[i] {
				row.add(place[e.to], e.rate/outflow(c.moves[i]))
			}
		} else {
			t.now.add(i, 1)
			if err := t.run(func(j int, _, fired float64) {
				for _, e := range c.fires[j] {
					row.add(place[e.to], fired*e.rate)
				}
			}); err != nil {
				return nil, err
			}
		}
		steps[k] = make([]entry, 0, len(row.set))
		row.drain(func(j int, p float64) { steps[k] = append(steps[k], entry{j, p}) })
		entries += len(steps[k])
		if 2*entries > t.budget.numbers {
			return nil, ErrTooLarge
		}
	}
	return steps, nil
}

// Passage is the law of the time until a chain reaches a state without moves:
// Left[k] is the weight still under way after k events of a Poisson process
// with the given Rate. Beyond the list, each event keeps the share Keep of it.
type Passage struct {
	Rate, Keep float64
	Left       []float64
}

// PassageTime follows the given weights until a billionth is left; weight that
// decays at the rate discount need not be followed as far. With geometric set,
// the caller knows the tail to be exponential, and it stops once it is.
func (c *Chain[S]) PassageTime(weight func(S) float64, discount float64, geometric bool, b *Budget) (Passage, error) {
	n := len(c.States)
	now, next, stay := make([]float64, n), make([]float64, n), make([]float64, n)
	var p Passage
	for i, s := range c.States {
		now[i], p.Rate = weight(s), max(p.Rate, 1.05*outflow(c.moves[i]))
	}
	for i, row := range c.moves {
		if len(row) > 0 {
			stay[i] = 1 - outflow(row)/p.Rate
		}
	}
	p.Left = []float64{floats.Sum(now)}
	cost, negligible := float64(3*c.moves.entries()+5*n), 1e-22*p.Left[0]
	for k, kept := 1, 1.0; p.Left[k-1]*kept > 1e-9*p.Left[0]; k++ {
		if !b.Spend(cost) || k > b.numbers {
			return Passage{}, ErrTooLarge
		}
		clear(next)
		for i, w := range now {
			if w > negligible {
				next[i] += w * stay[i]
				w /= p.Rate
				for _, e := range c.moves[i] {
					next[e.to] += w * e.rate
				}
			}
		}
		left := 0.0
		for i, w := range next {
			if stay[i] > 0 {
				left += w
			}
		}
		now, next, p.Left, kept = next, now, append(p.Left, left), kept*p.Rate/(p.Rate+discount)
		if geometric && k >= 32 {
			loss, earlier := 1-left/p.Left[k-1], 1-p.Left[k/2]/p.Left[k/2-1]
			if loss > 0 && math.Abs(loss-earlier) < 1e-7*loss {
				p.Keep = 1 - loss
				break
			}
		}
	}
	return p, nil
}

// After is the weight under way after k events.
func (p Passage) After(k int) float64 {
	if last := len(p.Left) - 1; k > last {
		return p.Left[last] * math.Pow(p.Keep, float64(k-last))
	}
	return p.Left[k]
}
