package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// A roster or plan may be divided by group and by queue in two ways: with a row for
// each, named in a column "group" or "queue", or with a column for each, headed
// "group:NAME" for its servers and "queue:NAME" for its volume.

var (
	groupHeading = headingOf("group|team|skill group|agent group", "")
	queueHeading = headingOf("queue|queue name|skill", "")
)

const (
	groupPrefix = "group:"
	queuePrefix = "queue:"
)

// lane is the group and the queue that a row names. Either may be empty.
type lane struct{ group, queue string }

// splitColumns are those that divide a roster or plan.
type splitColumns struct {
	group, queue     *candidate
	byGroup, byQueue []*candidate
}

// findSplit comes before the other columns, whose patterns could match a name.
func (sc *scheduleColumns) findSplit(isPlan bool) {
	for _, c := range sc.all {
		switch {
		case isPlan && strings.HasPrefix(c.heading(), groupPrefix):
			sc.byGroup = append(sc.byGroup, c)
		case isPlan && strings.HasPrefix(c.heading(), queuePrefix):
			sc.byQueue = append(sc.byQueue, c)
		default:
			continue
		}
		sc.needed = append(sc.needed, c.index)
	}
	sc.group, sc.queue = sc.find(groupHeading, anyColumn), sc.find(queueHeading, anyColumn)
}

func (sc *schedule) readLane(row *table.Row) lane {
	name := func(c *candidate) string {
		if c == nil {
			return ""
		}
		return strings.TrimSpace(string(row.Cells[c.index]))
	}
	return lane{name(sc.group), name(sc.queue)}
}

// readSplit reads the columns of single groups and queues. They must add up to the row's totals.
func (sc *schedule) readSplit(row *table.Row, to *trace.PlanRow) error {
	if len(sc.byGroup)+len(sc.byQueue) == 0 {
		return nil
	}
	groups, err := sc.readParts(row, sc.byGroup, groupPrefix, to.Servers, "servers")
	if err != nil {
		return err
	}
	queues, err := sc.readParts(row, sc.byQueue, queuePrefix, cmp.Or(to.Arrivals, to.Demand), "volume")
	to.Split = &trace.Split{Groups: groups, Queues: queues}
	if to.Servers == nil && groups != nil {
		to.Servers = new(sumOfParts(groups))
	}
	return err
}

// roundedTotal is the share by which parts may miss their total through rounding.
const roundedTotal = 0.005

func (sc *schedule) readParts(
	row *table.Row, columns []*candidate, prefix string, whole *float64, what string,
) (parts map[string]float64, err error) {
	for _, c := range columns {
		x, ok := cell.Number(row.Cells[c.index], sc.decimal)
		if !ok || x < 0 {
			return nil, sc.fault(row, c.index, "is not a number of zero or more")
		}
		parts = added(parts, strings.TrimSpace(strings.TrimPrefix(c.heading(), prefix)), x)
	}
	if parts != nil && whole != nil && math.Abs(sumOfParts(parts)-*whole) > roundedTotal**whole {
		return nil, fmt.Errorf(": the columns %sNAME add up to %s, but the row's %s is %s; make them agree",
			prefix, units.Number(sumOfParts(parts)), what, units.Number(*whole))
	}
	return parts, nil
}

func added(parts map[string]float64, name string, x float64) map[string]float64 {
	if parts == nil {
		parts = map[string]float64{}
	}
	parts[name] += x
	return parts
}

func sumOfParts(parts map[string]float64) (sum float64) {
	for _, name := range sortedKeys(parts) {
		sum += parts[name]
	}
	return sum
}

// placeLanes places and checks the rows of each lane as a table of its own, if
// any two rows begin together. Otherwise the names only label the rows.
func (sc *schedule) placeLanes() error {
	byLane, starts := map[lane][]int{}, map[int64]bool{}
	var lanes []lane
	for i, l := range sc.lanes {
		if byLane[l] == nil {
			lanes = append(lanes, l)
		}
		byLane[l], starts[sc.spans[i].start.Nanos] = append(byLane[l], i), true
	}
	if len(lanes) < 2 || !sc.times.hasBothEnds() && len(starts) == len(sc.rows) {
		return sc.placeAndCheck()
	}
	for _, l := range lanes {
		own := *sc
		own.rows, own.spans = atIndexes(sc.rows, byLane[l]), atIndexes(sc.spans, byLane[l])
		own.lines = atIndexes(sc.lines, byLane[l])
		if err := own.placeAndCheck(); err != nil {
			return err
		}
		for k, i := range byLane[l] {
			sc.rows[i] = own.rows[k]
		}
	}
	return nil
}

func (sc *schedule) placeAndCheck() error {
	if err := sc.placeRows(); err != nil {
		return err
	}
	return sc.checkRows()
}

func atIndexes[T any](list []T, indexes []int) (picked []T) {
	for _, i := range indexes {
		picked = append(picked, list[i])
	}
	return picked
}

// mergeLanes makes one row of those of a plan that have the same start and end. Their figures are added up.
func (sc *schedule) mergeLanes() error {
	if sc.group == nil && sc.queue == nil {
		return nil
	}
	var (
		rows  []trace.PlanRow
		lines []int
	)
	place := map[[2]int64]int{}
	for i, row := range sc.rows {
		key := spanKey(row)
		k, seen := place[key]
		if !seen {
			k, place[key] = len(rows), len(rows)
			first := trace.PlanRow{Start: row.Start, End: row.End, Split: &trace.Split{}}
			rows, lines = append(rows, first), append(lines, sc.lines[i])
		}
		if err := sc.addTo(&rows[k], i); err != nil {
			return fmt.Errorf("line %d%w", sc.lines[i], err)
		}
	}
	for k, row := range rows {
		if (row.Arrivals == nil) == (row.Demand == nil) {
			return fmt.Errorf("line %d: give this interval either arrivals or demand, in at least one of its rows", lines[k])
		}
	}
	for i, row := range sc.rows {
		merged := rows[place[spanKey(row)]]
		if err := sc.checkGiven(sc.lanes[i], merged); err != nil {
			return fmt.Errorf("line %d%w", sc.lines[i], err)
		}
	}
	sc.rows, sc.lines = rows, lines
	return sc.checkRows()
}

func spanKey(row trace.PlanRow) [2]int64 { return [2]int64{row.Start.UnixNano(), row.End.UnixNano()} }

// checkGiven refuses a group or a queue that is named in an interval and has no figure
// in any of its rows, which would else count as none.
func (sc *schedule) checkGiven(l lane, merged trace.PlanRow) error {
	_, staffed := merged.Split.Groups[l.group]
	_, loaded := merged.Split.Queues[l.queue]
	switch {
	case l.group != "" && merged.Servers != nil && !staffed:
		return fmt.Errorf(": the group %s has no servers in this interval; write 0 for none", quoted(l.group))
	case l.queue != "" && !loaded:
		return fmt.Errorf(": the queue %s has no volume in this interval; write 0 for none", quoted(l.queue))
	}
	return nil
}

// addTo adds row i to the row of its interval.
func (sc *schedule) addTo(sum *trace.PlanRow, i int) error {
	row, l := sc.rows[i], sc.lanes[i]
	volume, before := volumeOf(row), volumeOf(*sum)
	switch {
	case sc.group != nil && l.group == "" && row.Servers != nil && *row.Servers > 0:
		return fmt.Errorf(", column %s: the row has servers and names no group", quoted(sc.group.heading()))
	case sc.queue != nil && l.queue == "" && volume > 0:
		return fmt.Errorf(", column %s: the row has a volume and names no queue", quoted(sc.queue.heading()))
	case volume > 0 && before > 0 && (row.MeanService > 0) != (sum.MeanService > 0):
		return errors.New(": give the mean service time for every queue of an interval, or for none")
	}
	if volume > 0 {
		sum.MeanService += (row.MeanService - sum.MeanService) * volume / (before + volume)
	}
	if l.group != "" && row.Servers != nil {
		sum.Split.Groups = added(sum.Split.Groups, l.group, *row.Servers)
	}
	if l.queue != "" && cmp.Or(row.Arrivals, row.Demand) != nil {
		sum.Split.Queues = added(sum.Split.Queues, l.queue, volume)
	}
	sum.Servers = plus(sum.Servers, row.Servers)
	sum.Arrivals, sum.Demand = plus(sum.Arrivals, row.Arrivals), plus(sum.Demand, row.Demand)
	sum.Low, sum.High = plus(sum.Low, row.Low), plus(sum.High, row.High)
	sum.DayShare, sum.RedialShare = cmp.Or(sum.DayShare, row.DayShare), cmp.Or(sum.RedialShare, row.RedialShare)
	return nil
}

func volumeOf(row trace.PlanRow) float64 { return *cmp.Or(row.Arrivals, row.Demand, new(0.0)) }

// plus is nil if both are.
func plus(a, b *float64) *float64 {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	return new(*a + *b)
}
