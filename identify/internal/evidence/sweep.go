package evidence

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

func (e event) before(other event) bool {
	return e.at < other.at || e.at == other.at && e.kind < other.kind
}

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
		pending  eventHeap
		s        state
		now      = l.Arrival[0]
		realWait = l.realWait()
	)
	for next := 0; next < l.Len() || len(pending) > 0; {
		var e event
		// The margin keeps sums such as 0.1 + 0.2 from falling after an arrival at 0.3.
		if len(pending) > 0 && (next == l.Len() || pending[0].at <= l.Arrival[next]+l.Tick/1000) {
			e = pending.pop()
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
				pending.push(event{e.at + max(0, wait-l.Handover), e.row, serviceBegins})
			} else {
				pending.push(event{l.departure(row), e.row, givesUp})
			}
		case serviceBegins:
			s.waiting--
			s.queued -= queued
			s.busy++
			pending.push(event{l.departure(row), e.row, serviceEnds})
		case givesUp:
			s.waiting--
			s.queued -= queued
		case serviceEnds:
			s.busy--
		}
	}
}

// eventHeap is a binary min-heap. container/heap would allocate for each event.
type eventHeap []event

func (h *eventHeap) push(e event) {
	*h = append(*h, e)
	list := *h
	i := len(list) - 1
	for i > 0 && e.before(list[(i-1)/2]) {
		list[i] = list[(i-1)/2]
		i = (i - 1) / 2
	}
	list[i] = e
}

func (h *eventHeap) pop() event {
	list := *h
	first, last := list[0], list[len(list)-1]
	list = list[:len(list)-1]
	*h = list
	if len(list) == 0 {
		return first
	}
	i := 0
	for child := 1; child < len(list); child = 2*i + 1 {
		if child+1 < len(list) && list[child+1].before(list[child]) {
			child++
		}
		if !list[child].before(last) {
			break
		}
		list[i] = list[child]
		i = child
	}
	list[i] = last
	return first
}
