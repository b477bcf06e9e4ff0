package solve

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
)

// solveOneLine solves lines that are picked without a look at them. Each is then
// a single server with its own stream: a Poisson stream thinned at random, or
// every c-th arrival.
func solveOneLine(p problem) (result, error) {
	m := p.model
	if m.Lines == "" {
		return result{}, errNotCovered
	}
	arrivals, ok := oneLinesArrivals(m)
	if !ok {
		return result{}, errNotCovered
	}
	p.model.Lines, p.model.Servers, p.model.Arrivals = "", 1, arrivals
	one, _, err := p.solveWith(exactEngines())
	if err != nil {
		return result{}, err
	}
	r := result{flows: one.scaled(m.Servers), sameWaits: one.sameWaits, truncation: one.truncation}
	for _, class := range one.classes {
		r.classes = append(r.classes, class.scaled(m.Servers))
	}
	if m.Lines == model.RandomLine && p.distributions {
		p.addDetails(&one)
		r.states = one.states.summed(int(m.Servers), p.budget)
	}
	return r, nil
}

func oneLinesArrivals(m model.Model) (model.Arrivals, bool) {
	if m.Lines == model.RandomLine {
		return model.Arrivals{Rate: m.Arrivals.Rate / m.Servers}, m.Arrivals.Rate > 0
	}
	var gap dist.Distribution
	switch d := m.Arrivals.Interarrival.Distribution.(type) {
	case nil:
		gap = dist.Gamma{Shape: m.Servers, Rate: m.Arrivals.Rate}
	case dist.Erlang:
		gap = dist.Gamma{Shape: m.Servers * float64(d.Phases), Rate: d.Rate}
	case dist.Gamma:
		gap = dist.Gamma{Shape: m.Servers * d.Shape, Rate: d.Rate}
	case dist.Deterministic:
		gap = d.Scaled(m.Servers)
	}
	return model.Arrivals{Interarrival: dist.Spec{Distribution: gap}}, gap != nil
}

// summed is the law of the sum of so many independent counts, each with the law
// t. It is empty if t is, or if the budget does not allow it.
func (t tally) summed(copies int, b *markov.Budget) tally {
	length := float64(copies * len(t.probabilities))
	if length == 0 || length > maxStates || !b.Spend(length*length/2) {
		return tally{}
	}
	sum := []float64{1}
	for range copies {
		next := make([]float64, len(sum)+len(t.probabilities)-1)
		for n, p := range t.probabilities {
			floats.AddScaled(next[n:n+len(sum)], p, sum)
		}
		sum = next
	}
	return tally{copies * t.first, sum}
}

// solveJockeying solves lines with jockeying. No server is idle while anybody
// waits, so the number present is that of one common queue.
func solveJockeying(p problem) (result, error) {
	if !p.model.Jockeying {
		return result{}, errNotCovered
	}
	p.model.Lines, p.model.Jockeying = "", false
	return p.meansOnly()
}

// mostChainLines is the most lines that are solved as a chain.
const mostChainLines = 8

// lineLengths are the numbers at the servers, from the fewest to the most.
type lineLengths [mostChainLines]int32

// shortestLines is M/M/c in which everyone joins the shortest line.
type shortestLines struct {
	arrivals, service float64
	servers, capacity int
	// The chain is cut off at such a shortest line, and such a lead of the longest over it.
	mostShortest, mostSpread int32
}

func (q shortestLines) present(at lineLengths) (n int) {
	for _, length := range at {
		n += int(length)
	}
	return n
}

func (q shortestLines) spread(at lineLengths) int32 { return at[q.servers-1] - at[0] }

func (q shortestLines) moves(from lineLengths, to func(lineLengths, float64)) {
	change := func(line int, by int32, rate float64) {
		next := from
		next[line] += by
		slices.Sort(next[:q.servers])
		if next[0] <= q.mostShortest && q.spread(next) <= q.mostSpread {
			to(next, rate)
		}
	}
	if q.present(from) < q.capacity {
		change(0, 1, q.arrivals)
	}
	for line, length := range from[:q.servers] {
		if length > 0 {
			change(line, -1, q.service)
		}
	}
}

// solve gives the flows, and the laws of the two counts that are cut off.
func (q shortestLines) solve(b *markov.Budget) (result, []tally, error) {
	chain, err := markov.Explore(markov.Process[lineLengths]{
		Starts:  []lineLengths{{}},
		Compare: func(a, b lineLengths) int { return cmp.Or(q.present(a)-q.present(b), slices.Compare(a[:], b[:])) },
		Moves:   q.moves,
		Group:   func(at lineLengths) [2]int { return [2]int{q.present(at)} },
	}, b)
	if err != nil {
		return result{}, nil, err
	}
	time, err := chain.Steady(b)
	if err != nil {
		return result{}, nil, err
	}
	var r result
	var shortest, spread tally
	joins := make([]float64, q.mostShortest+1)
	for i, at := range chain.States {
		r.states.add(q.present(at), time[i])
		shortest.add(int(at[0]), time[i])
		spread.add(int(q.spread(at)), time[i])
		for _, length := range at {
			r.waiting += time[i] * float64(max(0, length-1))
		}
		rate := time[i] * q.arrivals
		if q.present(at) >= q.capacity {
			r.blocked += rate
			continue
		}
		r.admitted += rate
		if at[0] > 0 {
			r.queued += rate
			joins[at[0]-1] += rate
		}
	}
	r.served, r.waits = r.admitted, exponentialWaits(r.admitted, 0, 1)
	r.setService(1 / q.service)
	if r.queued > 0 {
		r.setLineWaits(joins, q.service, 0)
	}
	return r, []tally{shortest, spread}, nil
}

// solveShortestLine solves the chain of the lengths of the lines.
func solveShortestLine(p problem) (result, error) {
	const firstLimit = 12
	m := p.model
	if m.Lines == "" || !isExponential(m.Service) {
		return result{}, errNotCovered
	}
	if m.Servers > mostChainLines {
		return result{}, markov.ErrTooLarge
	}
	q := shortestLines{
		arrivals: m.Arrivals.Rate, service: 1 / m.Service.Mean(), servers: int(m.Servers), capacity: cmp.Or(m.Capacity,
			noLimit),
	}
	r, leftOut, err := truncated([]int{firstLimit, firstLimit}, func(limits []int) (result, []tally, error) {
		q.mostShortest, q.mostSpread = int32(limits[0]), int32(limits[1])
		return q.solve(p.budget)
	})
	r.truncation = leftOut
	return r, err
}
