package totals

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// Settings are what the user says of a report.
type Settings struct {
	Kind           trace.Kind
	ServiceLevelOf Definition
	// ServiceLevelWithin is the threshold, in seconds, of the columns whose heading has none.
	ServiceLevelWithin float64
}

// Table is the rows of all queues, and how they came about.
type Table struct {
	Kind trace.Kind
	// Used names the series that were read for each role, and Unused the others.
	Used           map[Role][]string
	Unused         []string
	ServiceLevelOf Definition
	Warnings       []string

	queues []*queue
}

// ErrNoCounts is the error for series among which none counts arrivals.
var ErrNoCounts = errors.New("nothing in it counts the calls or requests of an interval")

// Assemble lays series on rows of time, queue by queue.
func Assemble(series []*Series, settings Settings) (*Table, error) {
	series = joined(series)
	t := &Table{Kind: cmp.Or(settings.Kind, kindOf(series)), Used: map[Role][]string{}}
	series = t.chosen(series)
	if err := scale(series, t.Kind); err != nil {
		return nil, err
	}
	byQueue := map[string][]*Series{}
	for _, s := range series {
		byQueue[s.Queue] = append(byQueue[s.Queue], s)
	}
	shareUnnamed(byQueue)
	step := commonStep(arrivalCounts(series))
	resets := 0
	for _, name := range slices.Sorted(maps.Keys(byQueue)) {
		counts := arrivalCounts(byQueue[name])
		if counts == nil {
			continue
		}
		q := &queue{name: name, series: byQueue[name], step: step, columns: map[key][]float64{}}
		if first := counts[0].Points[0]; first.End != 0 {
			q.step = first.End - first.At
		}
		if q.step <= 0 {
			return nil, errors.New("it has one interval, so its length is unknown; export a longer period, or add a column \"end\"")
		}
		q.layRows(counts)
		q.fill()
		q.derive()
		resets += q.resets
		t.queues = append(t.queues, q)
	}
	if t.queues == nil {
		return nil, ErrNoCounts
	}
	if resets > 0 {
		t.warn("counters were reset; what they counted between the last reading and each reset is missing")
	}
	t.countInTime(settings)
	return t, nil
}

func (t *Table) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(t.Warnings, warning) {
		t.Warnings = append(t.Warnings, warning)
	}
}

// kindOf is the kind that most series show.
func kindOf(series []*Series) trace.Kind {
	votes := map[trace.Kind]int{}
	for _, s := range series {
		votes[s.Kind]++
	}
	switch {
	case votes[trace.Requests] > votes[trace.Calls]:
		return trace.Requests
	case votes[trace.Calls] > 0:
		return trace.Calls
	}
	return trace.Customers
}

// chosen keeps, for each role and level, the series of one name: the first that is not spare.
func (t *Table) chosen(series []*Series) []*Series {
	best := map[key]*Series{}
	for _, s := range series {
		if s.Role == serviceLevel && s.Level == 0 && isThreshold(s) {
			s.Role, s.Mean = threshold, true
		}
		k := key{s.Role, s.Level}
		if best[k] == nil || best[k].Spare && !s.Spare {
			best[k] = s
		}
	}
	var kept []*Series
	for _, s := range series {
		switch {
		case s.Name != best[key{s.Role, s.Level}].Name:
			t.Unused = appendNew(t.Unused, s.Name)
		case s.Role == Role(trace.ResponseQuantile) && s.Level >= 1:
			t.Unused = appendNew(t.Unused, s.Name) // the longest response says little
		default:
			t.Used[s.Role] = appendNew(t.Used[s.Role], s.Name)
			kept = append(kept, s)
		}
	}
	return kept
}

func appendNew(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

// isThreshold recognises a heading such as "Service level (sec)", which holds the threshold itself.
func isThreshold(s *Series) bool { return s.Unit != 0 && !s.Spelled }

// shareUnnamed gives the series that name no queue to the only queue, if there is just one.
func shareUnnamed(byQueue map[string][]*Series) {
	unnamed := byQueue[""]
	if len(byQueue) != 2 || unnamed == nil {
		return
	}
	if arrivalCounts(unnamed) != nil {
		for name, named := range byQueue {
			if name != "" && arrivalCounts(named) != nil {
				return // rows with an empty name are a queue of their own
			}
		}
	}
	delete(byQueue, "")
	for name := range byQueue {
		byQueue[name] = append(byQueue[name], unnamed...)
	}
}

// arrivalCounts are the series of the offered, or else of the answered.
func arrivalCounts(series []*Series) []*Series {
	for _, m := range []trace.Measure{trace.Offered, trace.Answered} {
		counts := slices.DeleteFunc(slices.Clone(series), func(s *Series) bool { return s.Role != Role(m) })
		if len(counts) > 0 {
			return counts
		}
	}
	return nil
}

// countInTime turns service levels into counts of those answered within their threshold.
func (t *Table) countInTime(settings Settings) {
	var all []levelRow
	for _, q := range t.queues {
		for _, k := range q.keysOf(serviceLevel) {
			rows, _ := q.levelRows(k)
			all = append(all, rows...)
		}
	}
	if all != nil {
		t.ServiceLevelOf = settings.ServiceLevelOf
		if t.ServiceLevelOf == definitionUnsure {
			t.ServiceLevelOf = definitionOf(all)
		}
	}
	for _, q := range t.queues {
		for _, k := range q.keysOf(serviceLevel) {
			counted := key{Role(trace.AnsweredWithin), k.level}
			if q.columns[counted] != nil {
				continue
			}
			if t.ServiceLevelOf == definitionUnsure {
				t.warn("the service level is left out, as its numbers do not show whose share it is; say with --service-level-of (%s)",
					strings.Join(Definitions(), ", "))
				if k.level == 0 && settings.ServiceLevelWithin == 0 && q.columns[key{role: threshold}] == nil {
					t.warn(noThreshold)
				}
				continue
			}
			rows, at := q.levelRows(k)
			for i, r := range rows {
				q.column(counted)[at[i]] = t.ServiceLevelOf.inTime(r)
			}
		}
		t.nameThreshold(q, settings.ServiceLevelWithin)
	}
}

const noThreshold = "the report does not give the threshold of its service level, which is left out; give it, as in --service-level-within 20s"

// nameThreshold gives the count in time whose heading has no threshold that of the settings or of the report.
func (t *Table) nameThreshold(q *queue, within float64) {
	unnamed := keyOf(trace.AnsweredWithin)
	counts := q.columns[unnamed]
	if counts == nil {
		return
	}
	delete(q.columns, unnamed)
	if stated := q.columns[key{role: threshold}]; within == 0 && stated != nil {
		if at := slices.IndexFunc(stated, func(x float64) bool { return x > 0 }); at >= 0 {
			within = math.Round(stated[at])
		}
	}
	if within == 0 {
		t.warn(noThreshold)
		return
	}
	q.columns[key{unnamed.role, within}] = counts
}

// First is the earliest start of a row, in nanoseconds.
func (t *Table) First() int64 {
	first := int64(math.MaxInt64)
	for _, q := range t.queues {
		if len(q.starts) > 0 {
			first = min(first, q.starts[0])
		}
	}
	return first
}

// measures are the columns that a trace keeps, in their order.
var measures = []trace.Measure{
	trace.Offered, trace.Answered, trace.GaveUp, trace.Refused, trace.Errors, trace.AnsweredWithin, trace.FinishedWithin,
	trace.MeanWait, trace.SpeedOfAnswer, trace.TimeToAbandon, trace.MeanService, trace.MeanResponse, trace.ResponseQuantile,
	trace.OnDuty, trace.InSystem, trace.InQueue, trace.InService, trace.Clients,
}

// Intervals is the rows that have a count of arrivals, with times in seconds since origin.
// A queue without any arrival is left out, with a warning.
func (t *Table) Intervals(origin int64) *trace.Intervals {
	type place struct{ queue, row int }
	var places []place
	keys := map[key]bool{}
	names := []string{""}
	ids := make([]uint32, len(t.queues))
	for i, q := range t.queues {
		offered := q.columns[keyOf(trace.Offered)]
		if sumOf(offered) == 0 && len(t.queues) > 1 {
			t.warn("a queue with no arrivals is left out: %.60q", q.name)
			continue
		}
		if q.name != "" {
			ids[i], names = uint32(len(names)), append(names, q.name)
		}
		for row, count := range offered {
			if !math.IsNaN(count) {
				places = append(places, place{i, row})
			}
		}
		for k, values := range q.columns {
			known := slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) })
			keys[k] = keys[k] || known && slices.Contains(measures, trace.Measure(k.role))
		}
	}
	start := func(p place) int64 { return t.queues[p.queue].starts[p.row] }
	slices.SortStableFunc(places, func(a, b place) int { return cmp.Compare(start(a), start(b)) })

	v := &trace.Intervals{}
	for _, p := range places {
		v.Start = append(v.Start, float64(start(p)-origin)/float64(cell.Second))
		v.End = append(v.End, float64(t.queues[p.queue].ends[p.row]-origin)/float64(cell.Second))
		if len(names) > 1 {
			v.Queue = trace.Labels{IDs: append(v.Queue.IDs, ids[p.queue]), Names: names}
		}
	}
	maps.DeleteFunc(keys, func(_ key, kept bool) bool { return !kept })
	for _, k := range slices.SortedFunc(maps.Keys(keys), compareKeys) {
		c := trace.Column{Measure: trace.Measure(k.role), Level: k.level, Values: make([]float64, len(places))}
		for i, p := range places {
			c.Values[i] = math.NaN()
			if values := t.queues[p.queue].columns[k]; values != nil && !math.IsInf(values[p.row], 0) {
				c.Values[i] = values[p.row]
			}
		}
		v.Columns = append(v.Columns, c)
	}
	t.checkCounts(v)
	return v
}

func compareKeys(a, b key) int {
	order := func(k key) int { return slices.Index(measures, trace.Measure(k.role)) }
	return cmp.Or(cmp.Compare(order(a), order(b)), cmp.Compare(a.level, b.level))
}

// unaccountedShare is how far the outcomes may be from the offered, for calls that straddle the ends of the record.
const unaccountedShare = 0.03

// checkCounts warns when the outcomes do not add up to the offered.
func (t *Table) checkCounts(v *trace.Intervals) {
	if v.Values(trace.Answered) == nil {
		return
	}
	ended := 0.0
	for _, m := range []trace.Measure{trace.Answered, trace.GaveUp, trace.Refused, trace.Errors} {
		ended += sumOf(v.Values(m))
	}
	if offered := v.Total(trace.Offered); math.Abs(offered-ended) > unaccountedShare*offered {
		t.warn("%s were offered, but the outcomes add up to %s; check the columns with 'fit inspect', as overflow to other queues is not modelled",
			units.Count(int(offered)), units.Count(int(ended)))
	}
}
