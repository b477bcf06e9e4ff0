package solve

import (
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// duty says when the servers of a station take work. Beside the regular servers
// there may be extra ones, and some may be away. At most one rule applies:
//
//	rule        extra servers         away
//	fraction    the part-time server  the same, off duty
//	vacations   none                  regular servers on vacation
//	addAt       those added           those starting up
//	switchOn    none                  none
type duty struct {
	// fraction is the part-time server's share. At the end of each service it stays
	// on duty with that probability; while idle, it leaves at the rate leaving.
	fraction, leaving float64
	// lossOnly is set when nobody may wait, not even for the part-time server.
	lossOnly  bool
	vacations bool
	switchOn  int
	addAt     []int
	startsUp  bool
	// absences spreads those who are away over the phases of their absence.
	absences *pools
}

// newDuty reports false where an absence is not of phase type.
func newDuty(m model.Model) (duty, bool) {
	_, share := math.Modf(m.Servers)
	d := duty{fraction: share, vacations: !m.Vacations.IsZero(), switchOn: m.SwitchOn}
	var absence dist.Distribution = dist.Exponential{Rate: 1}
	switch {
	case share > 0:
		d.leaving, d.lossOnly = (1-share)/m.Service.Mean(), m.HasNoWaitingRoom()
		absence = dist.Exponential{Rate: share / m.Service.Mean()}
	case d.vacations:
		absence = m.Vacations.Distribution
	case m.Autoscale != nil:
		d.addAt, d.startsUp = m.Autoscale.AddAt, !m.Autoscale.StartUp.IsZero()
		if d.startsUp {
			absence = m.Autoscale.StartUp.Distribution
		}
	}
	phases, exact := dist.AsPhaseType(absence, maxPhases)
	d.absences = newPools(phases)
	return d, exact && (share == 0 || m.SwitchOn == 0)
}

// laterArrivalsMatter reports whether a wait can be cut short by those who come after.
func (d duty) laterArrivalsMatter() bool { return d.switchOn > 0 || d.addAt != nil }

func (s *station) regular(at state) int { return s.pools.list[at.pool].busy }

func (s *station) absent(at state) int { return s.absences.list[at.away].busy }

// extras is the number of extra servers who serve or are away.
func (s *station) extras(at state) int {
	if s.vacations {
		return 0
	}
	return s.pools.list[at.extra].busy + s.absent(at)
}

// empty is the state in which nobody is present.
func (s *station) empty() state {
	at := state{phase: s.start}
	for s.vacations && s.absent(at) < s.servers {
		at.away = s.absences.starts(at.away)[0].to
	}
	return at
}

// regularStarts reports whether an idle regular server takes those who wait.
func (s *station) regularStarts(at state) bool {
	enough := int(at.waiting) >= max(1, s.bulk.Minimum) && s.present(at) >= s.switchOn
	return enough && !s.vacations && s.regular(at) < s.servers
}

// extraCalled reports whether an extra server turns to those who wait.
func (s *station) extraCalled(at state) bool {
	called := s.extras(at)
	if s.fraction > 0 {
		return called == 0 && at.waiting > 0
	}
	return called < len(s.addAt) && int(at.waiting) >= s.addAt[called]
}

// startsAtOnce reports whether the last of those waiting, who has just come, is served now.
func (s *station) startsAtOnce(at state) bool {
	if s.regularStarts(at) {
		return s.bulk.Size > 0 || int(at.waiting) <= s.servers-s.regular(at)
	}
	return at.waiting == 1 && !s.startsUp && s.extraCalled(at)
}

// startIdle sets to work every idle server that the rules now call on.
func (s *station) startIdle(at state, rate float64, to func(state, float64)) {
	again := func(next state, rate float64) { s.startIdle(next, rate, to) }
	switch {
	case s.regularStarts(at):
		s.takeRegular(at, rate, again)
	case !s.extraCalled(at):
		at.waiting = min(at.waiting, s.mostWaiting)
		to(at, rate)
	case s.startsUp:
		s.goAway(at, rate, again)
	default:
		s.takeExtra(at, rate, again)
	}
}

// takeRegular gives a free regular server those who wait, if they are enough.
func (s *station) takeRegular(at state, rate float64, to func(state, float64)) {
	if at.waiting == 0 && s.vacations {
		s.goAway(at, rate, to)
		return
	}
	if int(at.waiting) < max(1, s.bulk.Minimum) {
		to(at, rate)
		return
	}
	taken := int32(min(int(at.waiting), max(1, s.bulk.Size)))
	at.waiting -= taken
	if s.countsGroup {
		at.group = taken
	}
	for _, m := range s.pools.starts(at.pool) {
		at.pool = m.to
		to(at, rate*m.rate)
	}
}

// takeExtra gives a free extra server the next customer, if there is one.
func (s *station) takeExtra(at state, rate float64, to func(state, float64)) {
	if at.waiting == 0 {
		to(at, rate)
		return
	}
	at.waiting--
	for _, m := range s.pools.starts(at.extra) {
		at.extra = m.to
		to(at, rate*m.rate)
	}
}

func (s *station) goAway(at state, rate float64, to func(state, float64)) {
	for _, m := range s.absences.starts(at.away) {
		at.away = m.to
		to(at, rate*m.rate)
	}
}

// serve reports the moves of the services under way.
func (s *station) serve(from state, weight float64, o observer) {
	advances, finishes := s.pools.moves(from.pool)
	next := from
	for _, m := range advances {
		next.pool = m.to
		o.moveTo(next, weight*m.rate)
	}
	for _, m := range finishes {
		next.pool, next.group = m.to, 0
		s.takeRegular(next, weight*m.rate, o.finishTo)
	}
	advances, finishes = s.pools.moves(from.extra)
	next = from
	for _, m := range advances {
		next.extra = m.to
		o.moveTo(next, weight*m.rate)
	}
	stays := 1.0
	if s.fraction > 0 {
		stays = s.fraction
	}
	for _, m := range finishes {
		next.extra = m.to
		s.takeExtra(next, weight*m.rate*stays, o.finishTo)
		if stays < 1 {
			s.goAway(next, weight*m.rate*(1-stays), o.finishTo)
		}
	}
}

// changeDuty reports the moves of the servers who are away, or about to be.
func (s *station) changeDuty(from state, weight float64, o observer) {
	if s.fraction > 0 && s.extras(from) == 0 {
		s.goAway(from, weight*s.leaving, o.moveTo)
	}
	advances, returns := s.absences.moves(from.away)
	for _, m := range advances {
		from.away = m.to
		o.moveTo(from, weight*m.rate)
	}
	for _, m := range returns {
		from.away = m.to
		if s.vacations {
			s.takeRegular(from, weight*m.rate, o.moveTo)
		} else {
			s.takeExtra(from, weight*m.rate, o.moveTo)
		}
	}
}
