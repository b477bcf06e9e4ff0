package solve

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// ahead is what stands between a waiting customer and a server. Later arrivals
// do not matter, so it is a chain of its own, which ends at waiting = -1.
type ahead struct{ waiting, pool, extra, away, phase int32 }

func (s *station) aheadOf(found state) ahead {
	if s.speeds == nil {
		found.phase = 0
	}
	return ahead{found.waiting, found.pool, found.extra, found.away, found.phase}
}

func compareAhead(a, b ahead) int {
	return cmp.Or(int(a.waiting-b.waiting), int(a.pool-b.pool), int(a.extra-b.extra), int(a.away-b.away),
		int(a.phase-b.phase))
}

// findWaits adds the law of the wait where the chain gives one. Without
// impatience the means do not depend on it, so it may be left out.
func (c *census) findWaits(b *markov.Budget) error {
	starts := slices.SortedFunc(maps.Keys(c.joins), compareAhead)
	switch {
	case len(starts) == 0:
		c.waits = exponentialWaits(c.admitted, 0, 1)
	case c.timesService || c.bulk.Size > 0 || c.laterArrivalsMatter():
	case len(c.pools.exit) == 1 && c.speeds == nil && !c.vacations:
		joins := make([]float64, starts[len(starts)-1].waiting+1)
		for _, at := range starts {
			joins[at.waiting] += c.joins[at]
		}
		c.setLineWaits(joins, (float64(c.servers)+c.fraction)*c.pools.exit[0], c.impatience)
	default:
		chain, err := markov.Explore(markov.Process[ahead]{Starts: starts, Compare: compareAhead, Moves: c.advance}, b)
		var passage markov.Passage
		if err == nil {
			passage, err = chain.PassageTime(func(at ahead) float64 { return c.joins[at] }, c.impatience, c.endless && len(c.balking) == 1, b)
		}
		if err == nil {
			c.setPassageWaits(passage, c.impatience)
		} else if c.impatience > 0 {
			return err
		}
	}
	return nil
}

// advance gives the moves of the queue ahead of a waiting customer.
func (s *station) advance(from ahead, to func(ahead, float64)) {
	if from.waiting < 0 {
		return
	}
	next := from
	if s.speeds != nil {
		for _, m := range s.quiet[from.phase] {
			next.phase = m.to
			to(next, m.rate)
		}
	}
	next = from
	next.waiting--
	to(next, float64(from.waiting)*s.impatience)
	// The customer counts as one more waiting, so that a free server takes it.
	at := state{waiting: from.waiting + 1, pool: from.pool, extra: from.extra, away: from.away}
	o := observer{move: func(next state, rate float64) {
		to(ahead{next.waiting - 1, next.pool, next.extra, next.away, from.phase}, rate)
	}}
	s.serve(at, s.speed(from.phase), o)
	s.changeDuty(at, s.speed(from.phase), o)
}

// setPassageWaits takes the offered wait from a passage time, against an
// exponential patience with the given rate.
func (f *flows) setPassageWaits(p markov.Passage, impatience float64) {
	longer := func(t float64) (rate float64) {
		if p.Rate*t > 1e10 {
			return p.After(int(min(p.Rate*t, noLimit)))
		}
		numeric.Poisson(p.Rate*t, func(k int, probability float64) { rate += probability * p.After(k) })
		return rate * math.Exp(-impatience*t)
	}
	f.waits = patientWaits(f.admitted, longer)
	if impatience == 0 {
		return
	}
	// served[k] have been served by event k of a process that also counts giving up.
	served, stays, rate := make([]float64, len(p.Left)), 1.0, p.Rate+impatience
	f.servedWait = 0
	for k := 1; k < len(served); k++ {
		stays *= p.Rate / rate
		now := stays * (p.Left[k-1] - p.Left[k])
		served[k], f.servedWait = served[k-1]+now, f.servedWait+now*float64(k)/rate
	}
	atOnce := f.admitted - f.queued
	f.waits.servedWithin = func(t float64) float64 {
		within := atOnce
		numeric.Poisson(min(rate*t, 2*float64(len(served))+100), func(k int, probability float64) { within += probability * orLast(served, k) })
		return within
	}
}

// setLineWaits sets the law of the wait with exponential service and patience.
// joins[l] is the rate of joining behind l others, and drain the rate at which
// the busy servers finish.
func (f *flows) setLineWaits(joins []float64, drain, impatience float64) {
	// One who joins behind l is served with probability drain/(drain+(l+1)θ),
	// and then has waited as an offered wait would with drain+θ.
	served, wait := make([]float64, len(joins)), 0.0
	f.servedWait = 0
	for l, rate := range joins {
		leaving := drain + float64(l+1)*impatience
		served[l], wait = rate*drain/leaving, wait+1/leaving
		f.servedWait += served[l] * wait
	}
	offered, ofServed := lineTail(joins, drain, impatience), lineTail(served, drain+impatience, impatience)
	allServed := f.admitted - f.queued + ofServed(0)
	f.waits = &waits{
		longer:       func(t float64) float64 { return math.Exp(-impatience*t) * offered(t) },
		servedWithin: func(t float64) float64 { return allServed - ofServed(t) },
	}
}

// lineTail is Σ weights[l]·P(V_l > t), where V_l is a sum of exponential times
// with the rates drain, drain+θ, ..., drain+lθ. V_l exceeds t when a birth
// process with those rates has at most l events by then, and its count is
// negative binomial, or Poisson if θ is 0.
func lineTail(weights []float64, drain, theta float64) func(t float64) float64 {
	atLeast := slices.Clone(weights)
	for l := len(atLeast) - 2; l >= 0; l-- {
		atLeast[l] += atLeast[l+1]
	}
	return func(t float64) float64 {
		h := t
		if theta > 0 {
			h = -math.Expm1(-theta*t) / theta
		}
		sum, term, logUnit := 0.0, 1.0, -drain*t
		for k, weight := range atLeast {
			sum += term * weight
			term *= (drain + float64(k)*theta) * h / float64(k+1)
			if term > 1e100 {
				sum, term, logUnit = sum/term, 1, logUnit+math.Log(term)
			} else if term < 1e-30*sum/atLeast[0] {
				break
			}
		}
		return math.Exp(math.Log(sum) + logUnit)
	}
}
