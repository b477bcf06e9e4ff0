package evidence

import "slices"

// Overrun is a visit whose logged service lasts beyond the start of its server's next one.
type Overrun struct {
	Row int
	// Service is the time from its start to that of the next.
	Service float64
}

// Overruns is how the visits of one server id overlap.
type Overruns struct {
	Rows []Overrun
	// Starts is the number of services with a server id, and Overlapping those
	// begun while the id had an earlier one.
	Starts, Overlapping int
	// Freed counts the visits that were waiting when their server ended another,
	// and StillHolding those of them for which it had yet another in hand.
	Freed, StillHolding int
	// BesideIdle counts the overlapping starts made while a colleague had nothing in hand.
	BesideIdle int
}

const (
	// mostLateShare is the share of services that overrun beyond which overlap is the rule.
	mostLateShare = 0.15
	// mostStillHolding is the share of the Freed that a few long overruns can explain.
	mostStillHolding = 0.75
	// The visits that waited decide if there are fewestFreed, and one for every overlapsPerFreed overlaps.
	fewestFreed      = 20
	overlapsPerFreed = 4
)

// Late reports whether the overlaps come from ends that were logged late, and
// not from servers who take several at once. With such servers a visit waits
// only while all hands are full, and so begins beside another; and where few
// wait, a server gets a second visit only while every colleague has one.
func (o Overruns) Late() bool {
	if len(o.Rows) == 0 || float64(len(o.Rows)) > mostLateShare*float64(o.Starts) {
		return false
	}
	if o.Freed >= max(fewestFreed, o.Overlapping/overlapsPerFreed) {
		return float64(o.StillHolding) < mostStillHolding*float64(o.Freed)
	}
	return 2*o.BesideIdle > o.Overlapping
}

// hands is one server id during the sweep.
type hands struct {
	held int
	// latest is one more than the row that will end last, of those not yet found to overrun; 0 for none.
	latest       int
	begun, ended float64
}

// Overruns finds the services that overlap at one server id, beyond rounding.
func (l Log) Overruns() Overruns {
	var o Overruns
	servers := make([]hands, len(l.Server.Names))
	margin, present := l.slack()+l.Tick, l.offDutyGap()
	idle := func(now float64) func(hands) bool {
		return func(h hands) bool { return h.latest > 0 && h.held == 0 && now-h.ended < present }
	}
	l.sweep(func(e event, _ state, _ float64) {
		row := int(e.row)
		id := l.Server.ID(row)
		if id == 0 || e.kind != serviceBegins && e.kind != serviceEnds {
			return
		}
		h := &servers[id]
		if e.kind == serviceEnds {
			h.held--
			h.ended = e.at
			return
		}
		o.Starts++
		if h.latest > 0 && h.ended > l.Arrival[row]+l.slack() {
			o.Freed++
			o.StillHolding += min(h.held, 1)
		}
		// Two that begin together are a group, or one row twice.
		overrun := h.latest > 0 && l.departure(h.latest-1) > e.at+margin && e.at > h.begun+margin
		if overrun {
			o.Rows = append(o.Rows, Overrun{Row: h.latest - 1, Service: e.at - h.begun})
		}
		if overrun || h.held > 0 && h.latest > 0 && l.departure(h.latest-1) <= e.at {
			o.Overlapping++
			if slices.ContainsFunc(servers, idle(e.at)) {
				o.BesideIdle++
			}
		}
		h.held++
		if overrun || h.latest == 0 || l.departure(row) > l.departure(h.latest-1) {
			h.latest, h.begun = row+1, e.at
		}
	})
	return o
}
