package ingest

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// asterisk reads queue_log, as a file or as a table.
type asterisk struct {
	decoder *decoder
	event   int
	// data is one column of values joined by pipes, or a column for each.
	data []int
}

// asteriskEvent says what an event is and which of its values, from 1, are the wait and the talk time.
type asteriskEvent struct {
	kind       trace.Outcome
	wait, talk int
}

var asteriskEvents = map[string]asteriskEvent{
	"enterqueue":       {kind: callEntered},
	"connect":          {kind: callAnswered, wait: 1},
	"completecaller":   {callEnded, 1, 2},
	"completeagent":    {callEnded, 1, 2},
	"transfer":         {callEnded, 3, 4},
	"blindtransfer":    {callEnded, 3, 4},
	"attendedtransfer": {callEnded, 3, 4},
	"abandon":          {kind: trace.Abandoned, wait: 3},
	"exitwithkey":      {kind: trace.Abandoned, wait: 4},
	"exitwithtimeout":  {kind: trace.Timeout, wait: 3},
	"exitempty":        {kind: trace.Timeout, wait: 3},
	"withdraw":         {kind: trace.Timeout, wait: 3},
	"syscompat":        {kind: trace.Timeout},
	"addmember":        {kind: memberAdded},
	"removemember":     {kind: memberRemoved},
	"pause":            {kind: memberPaused},
	"pauseall":         {kind: memberPaused},
	"unpause":          {kind: memberUnpaused},
	"unpauseall":       {kind: memberUnpaused},
	"agentlogin":       {kind: agentLoggedIn},
	"agentlogoff":      {kind: agentLoggedOff},
}

// newAsterisk knows the values' columns by their stock names. Tables that name them otherwise
// also order them otherwise, so their durations are left to the stamps.
func newAsterisk(t *table.Table, d *decoder) eventReader {
	const valueColumns = 5
	a := &asterisk{decoder: d, event: d.need(t, "event|verb")}
	for n := 1; n <= valueColumns; n++ {
		column := d.need(t, fmt.Sprintf("data%d|arg%[1]d|info%[1]d", n))
		if column < 0 {
			break
		}
		a.data = append(a.data, column)
	}
	// Some tables have both forms, and fill one.
	joined := d.need(t, "data")
	if joined >= 0 && (a.data == nil || !slices.ContainsFunc(t.Sample(a.data[0]), table.IsValue)) {
		a.data = []int{joined}
	}
	return a
}

// value is an event's nth value, from 1; empty if it has none. The last column holds all that remain.
func (a *asterisk) value(cells [][]byte, n int) []byte {
	if len(a.data) == 0 {
		return nil
	}
	column := min(n, len(a.data))
	var value []byte
	for rest := cells[a.data[column-1]]; n >= column; n-- {
		value, rest, _ = bytes.Cut(rest, []byte{'|'})
	}
	return cell.Trim(value)
}

func (a *asterisk) read(_ *rowReader, cells [][]byte, rec *record) rejection {
	var buffer [20]byte
	name := lowered(buffer[:0], cells[a.event])
	event, known := asteriskEvents[string(name)]
	switch {
	case bytes.HasPrefix(name, []byte("ring")):
		return skip("unanswered ring")
	case !known:
		return skip("event that does not affect the queue")
	case string(name) == "attendedtransfer" && string(a.value(cells, 1)) == "LINK":
		event.wait, event.talk = event.wait+1, event.talk+1 // it names two channels
	case event.kind == memberAdded && string(a.value(cells, 1)) == "PAUSED":
		event.kind = memberAddedPaused
	}
	rec.outcome, rec.labels[customerLabel] = event.kind, nil
	if event.kind == callEntered {
		rec.labels[customerLabel] = a.decoder.label(roleCustomer, a.value(cells, 2))
	}
	if event.kind == callAnswered {
		const ringValue = 3
		ring, ok := a.seconds(cells, ringValue)
		if ok {
			rec.ring = ring
		}
	}
	var waitOK, talkOK bool
	rec.wait, waitOK = a.seconds(cells, event.wait)
	rec.service, talkOK = a.seconds(cells, event.talk)
	if !waitOK || !talkOK {
		return rejection{"unreadable duration", true, a.data[0]}
	}
	return rejection{}
}

// seconds is NaN for a value that the event lacks, as those of old versions do.
func (a *asterisk) seconds(cells [][]byte, n int) (float64, bool) {
	if n == 0 || isMissing(a.value(cells, n)) {
		return math.NaN(), true
	}
	seconds, ok := cell.Number(a.value(cells, n), '.')
	return seconds, ok && seconds >= 0 && seconds < longestDuration
}

// join opens a visit at each ENTERQUEUE and follows it by call id and queue.
func (a *asterisk) join(l *log, rows []uint32, t *trace.Trace, zone *time.Location) []uint32 {
	rosterFromMembers(l, rows, t, zone)
	open, visits := openCalls{l, map[queuedCall]uint32{}, map[queueEntry][]queuedCall{}}, rows[:0]
	for _, row := range rows {
		event, key := l.outcome.At(row), queuedCall{l.id.At(row), l.labels[queueLabel].At(row)}
		if event >= memberAdded {
			l.drop(row, "agent event")
			continue
		}
		if event == callEntered {
			open.add(key, row)
			visits = append(visits, row)
			l.outcome.Set(row, trace.Open)
			continue
		}
		visit, entered := open.find(key, row)
		if !entered {
			l.drop(row, "event of a call that entered outside the log")
			continue
		}
		a.apply(l, visit, row)
		if event != callAnswered {
			open.remove(key)
		}
		l.drop(row, partOfVisit)
	}
	return visits
}

// openCalls holds the visits that have not ended, by call and by when they entered.
type openCalls struct {
	log     *log
	visits  map[queuedCall]uint32
	entered map[queueEntry][]queuedCall
}

type queueEntry struct {
	second int64
	queue  uint32
}

func (o openCalls) entryOf(visit uint32) queueEntry {
	return queueEntry{o.log.at.At(visit) / cell.Second, o.log.labels[queueLabel].At(visit)}
}

func (o openCalls) add(call queuedCall, visit uint32) {
	o.remove(call)
	entry := o.entryOf(visit)
	o.visits[call], o.entered[entry] = visit, append(o.entered[entry], call)
}

func (o openCalls) remove(call queuedCall) {
	visit, open := o.visits[call]
	if !open {
		return
	}
	entry := o.entryOf(visit)
	delete(o.visits, call)
	o.entered[entry] = slices.DeleteFunc(o.entered[entry], func(other queuedCall) bool { return other == call })
	if len(o.entered[entry]) == 0 {
		delete(o.entered, entry)
	}
}

// find is the visit of an event. A transfer can give a call another id while it is in a queue;
// the event's own durations then say when it entered, to within the rounding of each.
func (o openCalls) find(call queuedCall, event uint32) (visit uint32, found bool) {
	l := o.log
	visit, found = o.visits[call]
	if found || math.IsNaN(l.wait.At(event)) {
		return visit, found
	}
	second := l.at.At(event)/cell.Second - int64(addKnown(l.wait.At(event), l.service.At(event)))
	ends := l.outcome.At(event) == callEnded
	for _, slack := range []int64{0, -1, 1, -2} {
		for _, earlier := range o.entered[queueEntry{second + slack, call.queue}] {
			visit = o.visits[earlier]
			waiting := l.outcome.At(visit) == trace.Open
			sameAgent := l.labels[serverLabel].At(visit) == l.labels[serverLabel].At(event)
			if ends && !waiting && sameAgent || !ends && waiting {
				o.remove(earlier)
				o.add(call, visit)
				return visit, true
			}
		}
	}
	return 0, false
}

// apply adds an event to its visit. Where the event gives no duration, the stamps do.
func (a *asterisk) apply(l *log, visit, row uint32) {
	event, wait, talk := l.outcome.At(row), l.wait.At(row), l.service.At(row)
	since := float64(l.at.At(row)-l.at.At(visit)) / 1e9
	if answered := l.outcome.At(visit) == trace.Served; answered && event != callAnswered {
		wait = l.wait.At(visit)
		if event != callEnded {
			event, talk = callEnded, math.NaN()
		}
	} else if math.IsNaN(wait) && event != callEnded {
		wait = since
	}
	if event == callEnded && math.IsNaN(talk) {
		talk = max(0, since-wait)
	}
	if !math.IsNaN(l.ring.At(row)) {
		l.ring.Set(visit, l.ring.At(row))
	}
	if event == callAnswered || event == callEnded {
		event = trace.Served
		if l.labels[serverLabel].At(visit) == 0 {
			l.labels[serverLabel].Set(visit, l.labels[serverLabel].At(row))
		}
	}
	l.outcome.Set(visit, event)
	l.wait.Set(visit, wait)
	l.service.Set(visit, talk)
}
