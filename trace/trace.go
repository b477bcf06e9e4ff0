// Package trace holds a log in memory: visits in columns, sorted by arrival,
// with their ids interned, and the roster of servers on duty.
package trace

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"
)

// Kind says what a log is about. It chooses words, units and default targets.
type Kind string

// The kinds of log.
const (
	Calls     Kind = "calls"     // callers and agents
	Requests  Kind = "requests"  // requests and workers
	Jobs      Kind = "jobs"      // batch jobs and slots
	Customers Kind = "customers" // anything else
)

// Trace is a log with one row per attempt, sorted by arrival. A column that the
// log lacks is nil; NaN marks a value that one row lacks. Treat a Trace as
// read-only once built: those derived from it share its memory.
type Trace struct {
	Kind Kind
	// Origin is the instant of time zero, in the log's zone. For a dated log it
	// is the midnight before the first arrival. Its location is time.UTC itself
	// when the log gave only a wall clock, with no zone.
	Origin time.Time
	// Undated is set when arrivals were plain numbers of seconds, so that
	// weekdays and hours of the day mean nothing.
	Undated bool
	// Resolution is the tick of the clock behind Arrival, and
	// DurationResolution that of the durations, in seconds. Zero means exact.
	Resolution, DurationResolution float64

	// Arrival is in seconds since Origin.
	Arrival []float64
	// Wait runs until service began or the customer left.
	Wait []float64
	// Service is the time for which a server was held; NaN unless served.
	Service []float64
	// Response is wait plus service. It is kept only when the log does not give both.
	Response []float64
	// Outcome is nil when the log says nothing on how visits ended.
	Outcome []Outcome
	// Ring is the last part of Wait, during which the server who answered was being called.
	Ring []float64
	// Clients is the number of a load test's clients that were active at the arrival.
	Clients []float64
	// Width is the number of servers that the visit holds at once, such as a job's CPUs.
	Width []float64

	Queue, Server, Customer, Class, Visit Labels
	// Channel is the medium of a contact: voice, chat, e-mail and so on.
	Channel Labels

	// Intervals is set, and there are no visits, when the log has only totals.
	Intervals *Intervals

	// Roster is the number of servers on duty, when the log or the user gives it.
	Roster Roster
	// QueueRosters holds rosters that apply to one queue, by its name.
	QueueRosters map[string]Roster
	// GroupRosters divides Roster among groups of servers with the same skills, by their names.
	GroupRosters map[string]Roster
}

// Len is the number of visits.
func (t *Trace) Len() int { return len(t.Arrival) }

// OutcomeAt is the outcome of row i; Served when the log gives none.
func (t *Trace) OutcomeAt(i int) Outcome {
	if t.Outcome == nil {
		return Served
	}
	return t.Outcome[i]
}

// ResponseAt is the time that row i spent in the system, or NaN if unknown.
func (t *Trace) ResponseAt(i int) float64 {
	if t.Response != nil && !math.IsNaN(t.Response[i]) {
		return t.Response[i]
	}
	if t.Wait == nil {
		return math.NaN()
	}
	if t.OutcomeAt(i) != Served {
		return t.Wait[i]
	}
	if t.Service == nil {
		return math.NaN()
	}
	return t.Wait[i] + t.Service[i]
}

// Between is the part of t that arrived in [from, to). It shares t's memory.
func (t *Trace) Between(from, to float64) *Trace {
	lo := sort.SearchFloat64s(t.Arrival, from)
	hi := max(lo, sort.SearchFloat64s(t.Arrival, to))
	part := t.mapColumns(
		func(c []float64) []float64 { return span(c, lo, hi) },
		func(c []uint32) []uint32 { return span(c, lo, hi) },
		span(t.Outcome, lo, hi))
	if t.Intervals != nil {
		part.Intervals = t.Intervals.Between(from, to)
	}
	return part
}

// Extent is the first and last arrival, or the start and end of the intervals; zeros for an empty log.
func (t *Trace) Extent() (from, to float64) {
	switch {
	case t.Intervals != nil && t.Intervals.Len() > 0:
		return t.Intervals.Start[0], slices.Max(t.Intervals.End)
	case t.Len() > 0:
		return t.Arrival[0], t.Arrival[t.Len()-1]
	}
	return 0, 0
}

// Attempts is the number of visits, or of those offered in the intervals.
func (t *Trace) Attempts() int {
	if t.Intervals == nil || t.Intervals.Len() == 0 {
		return t.Len()
	}
	return int(math.Round(t.Intervals.Total(Offered)))
}

// Select copies the given rows, in the given order.
func (t *Trace) Select(rows []uint32) *Trace {
	return t.mapColumns(
		func(c []float64) []float64 { return gather(c, rows) },
		func(c []uint32) []uint32 { return gather(c, rows) },
		gather(t.Outcome, rows))
}

// Split copies each list of rows to a trace of its own. It lets go of one column
// after another, so it needs little spare memory if the caller does not keep t.
func (t *Trace) Split(rows [][]uint32) []*Trace {
	source := *t
	parts := make([]*Trace, len(rows))
	for k := range parts {
		parts[k] = source.Select(nil)
		parts[k].Outcome = gather(source.Outcome, rows[k])
	}
	for i, c := range source.numberColumns() {
		for k, part := range parts {
			*part.numberColumns()[i] = gather(*c, rows[k])
		}
		*c = nil
	}
	for i, l := range source.labelColumns() {
		for k, part := range parts {
			part.labelColumns()[i].IDs = gather(l.IDs, rows[k])
		}
		l.IDs = nil
	}
	return parts
}

// Filter is the rows for which keep is true; t itself if that is all of them.
func (t *Trace) Filter(keep func(row int) bool) *Trace {
	kept := 0
	for i := range t.Len() {
		if keep(i) {
			kept++
		}
	}
	if kept == t.Len() {
		return t
	}
	rows := make([]uint32, 0, kept)
	for i := range t.Len() {
		if keep(i) {
			rows = append(rows, uint32(i))
		}
	}
	return t.Select(rows)
}

// Sort orders the rows by arrival, keeping the order of ties. It replaces one
// column at a time, so it needs 12 spare bytes a row.
func (t *Trace) Sort() {
	if slices.IsSorted(t.Arrival) {
		return
	}
	rows := make([]uint32, t.Len())
	for i := range rows {
		rows[i] = uint32(i)
	}
	slices.SortFunc(rows, func(a, b uint32) int {
		if c := cmp.Compare(t.Arrival[a], t.Arrival[b]); c != 0 {
			return c
		}
		return cmp.Compare(a, b)
	})
	for _, c := range t.numberColumns() {
		*c = gather(*c, rows)
	}
	for _, l := range t.labelColumns() {
		l.IDs = gather(l.IDs, rows)
	}
	t.Outcome = gather(t.Outcome, rows)
}

func (t *Trace) numberColumns() []*[]float64 {
	return []*[]float64{&t.Arrival, &t.Wait, &t.Service, &t.Response, &t.Ring, &t.Clients, &t.Width}
}

func (t *Trace) labelColumns() []*Labels {
	return []*Labels{&t.Queue, &t.Server, &t.Customer, &t.Class, &t.Visit, &t.Channel}
}

func (t *Trace) mapColumns(numbers func([]float64) []float64, ids func([]uint32) []uint32, outcomes []Outcome) *Trace {
	part := *t
	for _, c := range part.numberColumns() {
		*c = numbers(*c)
	}
	for _, l := range part.labelColumns() {
		l.IDs = ids(l.IDs)
	}
	part.Outcome = outcomes
	return &part
}

func span[T any](column []T, lo, hi int) []T {
	if column == nil {
		return nil
	}
	return column[lo:hi:hi]
}

func gather[T any](column []T, rows []uint32) []T {
	if column == nil {
		return nil
	}
	out := make([]T, len(rows))
	for i, row := range rows {
		out[i] = column[row]
	}
	return out
}
