package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/queuefit/queuefit/trace"
)

// ReadRoster reads a table of start, end and servers. Stamps without a zone are
// in zone, which for a log is that of its Origin; nil means UTC. With time.UTC
// itself, the zone of a log that has only a wall clock, offsets are dropped. Plain
// numbers are seconds, as in a log without dates, or hours beside a date. With no
// column of ends, the rows are intervals of one length. The rows of different groups
// or queues are added up. A bad, negative or overlapping row is an error.
func ReadRoster(path string, zone *time.Location) (trace.Roster, error) {
	lanes, err := readRosters(path, zone)
	if err != nil {
		return nil, err
	}
	return sumBy(lanes, func(lane) string { return "" })[""], nil
}

// AttachRoster is ReadRoster for a log, whose rosters it replaces. A column "group"
// gives the log its GroupRosters; without one, a column "queue" that names the log's
// queues gives it QueueRosters in place of one Roster. It returns the total.
func AttachRoster(t *trace.Trace, path string) (trace.Roster, error) {
	lanes, err := readRosters(path, t.Origin.Location())
	if err != nil {
		return nil, err
	}
	whole := sumBy(lanes, func(lane) string { return "" })[""]
	groups := sumBy(lanes, func(l lane) string { return l.group })
	queues := sumBy(lanes, func(l lane) string { return l.queue })
	isLogged := func(queue string) bool { return queue != "" && slices.Contains(t.Queue.Names, queue) }
	t.Roster, t.QueueRosters, t.GroupRosters = whole, nil, nil
	switch {
	case len(groups) > 1:
		t.GroupRosters = groups
	case slices.ContainsFunc(sortedKeys(queues), isLogged):
		t.Roster, t.QueueRosters = nil, queues
	case len(queues) > 1 && t.Queue.Present():
		return nil, inFile(path, fmt.Errorf("none of its queues (%s) is one of the log's (%s); use the log's names, or head the column \"group\"",
			listed(sortedKeys(queues), mostNamed), listed(t.Queue.Names[1:], mostNamed)))
	}
	return whole, nil
}

// mostNamed bounds the queues that a message lists.
const mostNamed = 8

func readRosters(path string, zone *time.Location) (map[lane]trace.Roster, error) {
	sc, err := readSchedule(path, zone, false)
	if err != nil {
		return nil, err
	}
	rosters := map[lane]trace.Roster{}
	for i, row := range sc.rows {
		shift := trace.Shift{Start: row.Start, End: row.End, Servers: *row.Servers}
		rosters[sc.lanes[i]] = append(rosters[sc.lanes[i]], shift)
	}
	for l, roster := range rosters {
		slices.SortFunc(roster, func(a, b trace.Shift) int { return a.Start.Compare(b.Start) })
		if zone == time.UTC {
			rosters[l] = onWallClock(roster)
		}
	}
	maps.DeleteFunc(rosters, func(_ lane, roster trace.Roster) bool { return len(roster) == 0 })
	if len(rosters) == 0 {
		return nil, inFile(path, errNoRows)
	}
	return rosters, nil
}

// sumBy adds up the rosters of the lanes that have the same name.
func sumBy(rosters map[lane]trace.Roster, name func(lane) string) map[string]trace.Roster {
	inOrder := slices.SortedFunc(maps.Keys(rosters), func(a, b lane) int {
		return cmp.Or(cmp.Compare(a.group, b.group), cmp.Compare(a.queue, b.queue))
	})
	byName := map[string][]trace.Roster{}
	for _, l := range inOrder {
		byName[name(l)] = append(byName[name(l)], rosters[l])
	}
	sums := map[string]trace.Roster{}
	for name, own := range byName {
		sums[name] = trace.JoinRosters(own, func(a, b float64) float64 { return a + b })
	}
	return sums
}

// onWallClock drops the offsets of a roster, and the second pass of an hour that the clock repeats.
func onWallClock(roster trace.Roster) trace.Roster {
	wall := func(at time.Time) time.Time {
		_, offset := at.Zone()
		return at.UTC().Add(time.Duration(offset) * time.Second)
	}
	kept := roster[:0]
	for _, shift := range roster {
		shift.Start, shift.End = wall(shift.Start), wall(shift.End)
		if n := len(kept); n > 0 && shift.Start.Before(kept[n-1].End) {
			shift.Start = kept[n-1].End
		}
		if shift.End.After(shift.Start) {
			kept = append(kept, shift)
		}
	}
	return kept
}
