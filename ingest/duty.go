package ingest

import (
	"math"
	"time"

	"github.com/queuefit/queuefit/trace"
)

// rosterBuilder makes shifts from changes in the number on duty.
type rosterBuilder struct {
	roster  trace.Roster
	since   time.Time
	servers float64
}

func (b *rosterBuilder) set(at time.Time, servers float64) {
	if servers == b.servers {
		return
	}
	if last := len(b.roster) - 1; b.servers > 0 && at.After(b.since) {
		if last >= 0 && b.roster[last].Servers == b.servers && b.roster[last].End.Equal(b.since) {
			b.roster[last].End = at
		} else {
			b.roster = append(b.roster, trace.Shift{Start: b.since, End: at, Servers: b.servers})
		}
	}
	b.since, b.servers = at, servers
}

// dutyReader follows a column of servers on duty. A number holds from its row's
// arrival until the next row's, or, before a long silence, until the last departure.
type dutyReader struct {
	rosterBuilder
	busyUntil float64
}

func (d *dutyReader) add(t *trace.Trace, row int, servers, silence float64) {
	at := t.Arrival[row]
	if d.servers > 0 && at > d.busyUntil+silence {
		d.set(t.Time(d.busyUntil), 0)
	}
	if servers != d.servers && !math.IsNaN(servers) {
		d.set(t.Time(at), servers)
	}
	d.busyUntil = max(d.busyUntil, at+max(t.Resolution, 1))
	if stay := t.ResponseAt(row); stay > 0 {
		d.busyUntil = max(d.busyUntil, at+stay)
	}
}

func (d *dutyReader) finish(t *trace.Trace) trace.Roster {
	d.set(t.Time(d.busyUntil), 0)
	return d.roster
}

// rosterFromColumn gives one roster if the number is the same across queues, and else one for each queue.
func rosterFromColumn(t *trace.Trace, servers []float64) {
	// A silence is long at half an hour, or at twenty ordinary gaps if that is more.
	ordinary, gaps := 0.0, 0
	for i := 1; i < t.Len(); i++ {
		if gap := t.Arrival[i] - t.Arrival[i-1]; gap < 4*3600 {
			ordinary, gaps = ordinary+gap, gaps+1
		}
	}
	silence := max(1800, 20*ordinary/float64(max(1, gaps)))
	var all dutyReader
	byQueue := make([]dutyReader, max(1, len(t.Queue.Names)))
	for row, count := range servers {
		byQueue[t.Queue.ID(row)].add(t, row, count, silence)
	}
	shifts, rosters := 0, map[string]trace.Roster{}
	for id := range byQueue {
		roster := byQueue[id].finish(t)
		shifts += len(roster)
		if id > 0 {
			rosters[t.Queue.Names[id]] = roster
		}
	}
	for row, count := range servers {
		all.add(t, row, count, silence)
		if len(all.roster) > shifts {
			t.QueueRosters = rosters
			return
		}
	}
	t.Roster = all.finish(t)
}
