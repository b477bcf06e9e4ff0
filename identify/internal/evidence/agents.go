package evidence

import "math"

// Agents is what the server ids show.
type Agents struct {
	// Count is the number of ids in use.
	Count int
	// Single is set when an id is one server: it serves one visit at a time, and
	// nearly all the served visits have one. Otherwise ids name machines.
	Single bool
	// Overlap is the share of visits begun while their id was serving another.
	Overlap float64
	// Steady is set when every id worked throughout the log.
	Steady bool
	// Hunting is set when the least used id gets work only while all the others
	// are busy, as when the first free server is always taken.
	Hunting bool
	// OffDutyGap is the idle time beyond which a server is taken to have left.
	OffDutyGap float64
	// OnDuty is the mean number on a shift in each slot of the grid.
	OnDuty []float64
}

// agent is one id during the sweep.
type agent struct {
	visits, busyAtStarts  int
	shiftStart, freeSince float64
	lastStart             float64
	// startsThen is the number of services begun, by anyone, when it last became free.
	startsThen int
}

// shiftEnd is halfway through the last visit. A server finishes the visit in which
// its shift ends, and so does a simulated one: to count all of it would count the
// rest twice, and make a large centre's waits too short.
func (a *agent) shiftEnd() float64 { return (a.lastStart + a.freeSince) / 2 }

// offDutyGap is 30 minutes for services of 1 to 6 minutes, and in proportion
// for shorter and longer ones.
func (l Log) offDutyGap() float64 {
	return max(min(1800, 30*l.MeanService), 5*l.MeanService, 2*l.Tick)
}

// Agents reads shifts from the server ids. A shift lasts from a server's first
// visit into its last while no gap between them exceeds OffDutyGap.
func (l Log) Agents(grid Grid) Agents {
	if !l.Server.Present() {
		return Agents{}
	}
	a := Agents{OffDutyGap: l.offDutyGap(), OnDuty: make([]float64, grid.Slots)}
	agents := make(map[uint32]*agent)
	var (
		starts, named, overlaps int
		missed                  []int // services that others began during each long absence
	)
	l.sweep(func(e event, before state, _ float64) {
		row := int(e.row)
		id := l.Server.ID(row)
		if e.kind == serviceEnds && id != 0 {
			agents[id].startsThen = starts
		}
		if e.kind != serviceBegins {
			return
		}
		starts++
		if id == 0 {
			return
		}
		named++
		one := agents[id]
		switch {
		case one == nil:
			one = &agent{shiftStart: e.at}
			agents[id] = one
			if e.at-l.Arrival[0] > a.OffDutyGap {
				missed = append(missed, starts)
			}
		case e.at-one.freeSince > a.OffDutyGap:
			l.coverShift(a.OnDuty, grid, one.shiftStart, one.shiftEnd())
			one.shiftStart = e.at
			missed = append(missed, starts-one.startsThen)
		case one.freeSince-e.at > l.slack()+l.Tick+l.Handover:
			overlaps++
		}
		one.visits++
		one.lastStart = e.at
		one.busyAtStarts += before.busy
		one.freeSince = max(l.departure(row), one.freeSince, e.at)
	})
	a.Count = len(agents)
	if a.Count == 0 {
		return Agents{}
	}
	least := &agent{visits: math.MaxInt}
	for _, id := range sortedKeys(agents) {
		one := agents[id]
		l.coverShift(a.OnDuty, grid, one.shiftStart, one.shiftEnd())
		if l.Arrival[l.Len()-1]-one.freeSince > a.OffDutyGap {
			missed = append(missed, starts-one.startsThen)
		}
		if one.visits < least.visits {
			least = one
		}
	}
	a.Overlap = float64(overlaps) / float64(named)
	a.Single = a.Overlap < 0.05 && float64(named) >= 0.8*float64(starts)
	a.Hunting = float64(least.busyAtStarts) >= (float64(a.Count)-1.25)*float64(least.visits)

	// A server that is present misses 8 turns in a row with a chance of e⁻⁸.
	absent := 0
	for _, n := range missed {
		if n > 8*a.Count {
			absent += n
		}
	}
	a.Steady = float64(absent) < min(0.02*float64(a.Count), 0.25)*float64(starts) && named >= 3*a.Count
	return a
}
