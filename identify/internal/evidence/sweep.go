package evidence

import "github.com/queuefit/queuefit/internal/timers"

// eventKind orders events at one instant: room is made before it is taken.
type eventKind uint8

const (
	serviceEnds eventKind = iota
	givesUp
	serviceBegins
	arrives
)

type event struct {
	at   float64
	row  uint32
	kind eventKind
}

func (e event) entry() timers.Entry { return timers.Entry{At: e.at, ID: e.row, Rank: uint8(e.kind)} }

// state is the system between two events.
type state struct {
	busy, waiting int
	// queued counts those waiting whose wait is too long to be mere ringing or
	// rounding. While there are any, every available server is busy.
	queued int
}

func (s state) present() int { return s.busy + s.waiting }

// realWait is the longest wait that ringing or rounding could explain.
func (l Log) realWait() float64 { return max(l.slack(), 2*l.Handover, l.floorWait) }

// sweep replays the log. It calls visit for each event in order of time, with
// the state that held for the elapsed seconds before it. Memory grows only with
// the number present.
func (l Log) sweep(visit func(e event, before state, elapsed float64)) {
	if l.Len() == 0 {
		return
	}
	var (
		pending  timers.Heap
		s        state
		now      = l.Arrival[0]
		realWait = l.realWait()
	)
	for next := 0; next < l.Len() || len(pending) > 0; {
		var e event
		// The margin keeps sums such as 0.1 + 0.2 from falling after an arrival at 0.3.
		if len(pending) > 0 && (next == l.Len() || pending[0].At <= l.Arrival[next]+l.Tick/1000) {
			first := pending.Pop()
			e = event{first.At, first.ID, eventKind(first.Rank)}
		} else {
			e = event{l.Arrival[next], uint32(next), arrives}
			next++
		}
		visit(e, s, max(0, e.at-now))
		now = max(now, e.at)

		row, queued := int(e.row), 0
		wait := l.wait(row)
		if wait > realWait {
			queued = 1
		}
		switch e.kind {
		case arrives:
			if !l.OutcomeAt(row).Admitted() {
				continue
			}
			s.waiting++
			s.queued += queued
			if l.reachedServer(row) {
				pending.Push(event{e.at + max(0, wait-l.Handover), e.row, serviceBegins}.entry())
			} else {
				pending.Push(event{l.departure(row), e.row, givesUp}.entry())
			}
		case serviceBegins:
			s.waiting--
			s.queued -= queued
			s.busy++
			pending.Push(event{l.departure(row), e.row, serviceEnds}.entry())
		case givesUp:
			s.waiting--
			s.queued -= queued
		case serviceEnds:
			s.busy--
		}
	}
}
