package sim

import "math"

// partTimer is the fraction of a server: one more server who is on duty for that
// share of the time, in spells about one service long. After each service it
// stays with the probability share. While idle it leaves at the rate
// (1-share)/hold, and when away it returns at the rate share/hold, hold being the
// mean time for which a customer holds it. The solvers use the same rule.
type partTimer struct {
	share float64
	// It is on duty from start until end. While it is occupied, end is never, or
	// the moment at which it chose to take no more.
	start, end float64
	occupied   bool
	since      float64
	// nominal is what hold would be by the model's means. Classes, pauses and
	// slots change that, so held sums the real times, as multiples of nominal,
	// over so many turns.
	nominal, held, turns float64
	stream               stream
}

// priorTurns is the weight of the nominal hold against those measured.
const priorTurns = 20

func newPartTimer(s stream) partTimer {
	return partTimer{held: priorTurns, turns: priorTurns, stream: s}
}

func (p *partTimer) hold() float64 { return p.nominal * p.held / p.turns }

// lasting draws the length of a spell that ends at rate/hold.
func (p *partTimer) lasting(rate float64) float64 {
	return -math.Log(1-p.stream.uniform()) * p.hold() / rate
}

// idleFrom draws the present or next spell of one who has no customer.
func (p *partTimer) idleFrom(now float64, onDuty bool) {
	p.start = now
	if !onDuty {
		p.start += p.lasting(p.share)
	}
	p.end = p.start + p.lasting(1-p.share)
}

// onDuty first moves on over the spells that have passed without a customer.
func (p *partTimer) onDuty(now float64) bool {
	if now >= p.end && !p.occupied {
		back := p.share * -math.Expm1((p.end-now)/p.hold())
		p.idleFrom(now, p.stream.uniform() < back)
	}
	return p.start <= now && now < p.end
}

// occupy keeps it on duty until it has finished what it now begins.
func (p *partTimer) occupy(now float64) {
	if !p.occupied {
		p.occupied, p.since, p.start, p.end = true, now, now, never
	}
}

// finish ends a task, which counts as the given part of a turn, and decides whether to take more.
func (p *partTimer) finish(now, turn float64) {
	if !p.occupied || p.end < never {
		return
	}
	p.turns += turn
	if p.stream.uniform() < turn*(1-p.share) {
		p.end = now
	}
}

// vacate follows the last task in hand.
func (p *partTimer) vacate(now float64) {
	if p.occupied {
		p.occupied, p.held = false, p.held+(now-p.since)/p.nominal
		p.idleFrom(now, p.end == never)
	}
}

// setShare follows a change of staffing by so many whole servers. One who was
// the part-timer before keeps its state, so that the time on duty lags a rising
// share as much as a falling one. A new one is on duty with the probability share.
func (p *partTimer) setShare(now, share float64, added int, occupied bool) {
	same := added == 0 && p.share > 0
	if same && share == p.share {
		return
	}
	onDuty := same && p.onDuty(now)
	p.share, p.occupied = share, p.occupied && same && share > 0
	switch {
	case share == 0:
	case occupied:
		p.occupy(now)
	default:
		p.idleFrom(now, onDuty || !same && p.stream.uniform() < share)
	}
}
