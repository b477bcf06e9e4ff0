package ingest

import (
	"bytes"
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

func newAsterisk(t *table.Table, d *decoder) eventReader {
	a := &asterisk{decoder: d, event: d.need(t, "event")}
	for _, name := range []string{"data1", "data2", "data3", "data4", "data5"} {
		if column := d.need(t, name); column >= 0 {
			a.data = append(a.data, column)
		}
	}
	// Some tables have both forms, and fill one.
	if joined := d.need(t, "data"); joined >= 0 && (a.data == nil || !slices.ContainsFunc(t.Sample(a.data[0]), table.IsValue)) {
		a.data = []int{joined}
	}
	return a
}

// value is an event's nth value, from 1; empty if it has none.
func (a *asterisk) value(cells [][]byte, n int) []byte {
	if len(a.data) > 1 {
		if n > len(a.data) {
			return nil
		}
		return cells[a.data[n-1]]
	}
	var value []byte
	for rest := cells[a.data[0]]; n > 0; n-- {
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
	seconds, ok := cell.Plain(a.value(cells, n), '.')
	return seconds, ok && seconds < longestDuration
}

// join opens a visit at each ENTERQUEUE and follows it by call id and queue.
func (a *asterisk) join(l *log, rows []uint32, t *trace.Trace, zone *time.Location) []uint32 {
	rosterFromMembers(l, rows, t, zone)
	type call struct {
		id    uint64
		queue uint32
	}
	open, visits := map[call]uint32{}, rows[:0]
	for _, row := range rows {
		event, key := l.outcome.At(row), call{l.id.At(row), l.labels[queueLabel].At(row)}
		visit, entered := open[key]
		switch {
		case event >= memberAdded:
			l.drop(row, "agent event")
		case event == callEntered:
			open[key], visits = row, append(visits, row)
			l.outcome.Set(row, trace.Open)
		case !entered:
			l.drop(row, "event of a call that entered outside the log")
		default:
			a.apply(l, visit, row)
			if event != callAnswered {
				delete(open, key)
			}
			l.drop(row, partOfVisit)
		}
	}
	return visits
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
