package ingest

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/ingest/internal/totals"
	"github.com/queuefit/queuefit/trace"
)

// placingRoles say when and where a row of totals belongs.
var placingRoles = []string{"date", "start", "end", "queue"}

// What the headings of those columns say, in the words of totals.Words.
var (
	intervalWords   = regexp.MustCompile(`\b(time|timestamp|datetime|date|interval\w*|period\w*|hour|half hour|slot|bucket|start|from|ts|ds|t|epoch)\b`)
	intervalEnd     = regexp.MustCompile(`\b(end|to|until|stop)\b`)
	intervalQueue   = regexp.MustCompile(`\b(queue|skill|split|csq|campaign|department|service|backend|proxy)\b`)
	seriesHeading   = regexp.MustCompile(`^(series|metric|metric name|name)$`)
	echoOfTime      = regexp.MustCompile(`\b(weekday|day|dow|week|month|year|complete|zone)\b`)
	locustAggregate = "Aggregated"
)

// intervalColumns is what the columns of a table would mean if its rows were intervals. Each index is -1 if absent.
type intervalColumns struct {
	date, start, end, queue int
	// metric and value are those of a long table, with a row for each metric and time.
	metric, value int
	// sources are the other columns of words, which split a queue's row into several.
	sources []int
	// measured maps the columns of numbers to their meaning, and unknown lists those with none.
	measured map[int]totals.Meaning
	unknown  []int
}

// shareOfCells is the share of a column's first values, missing ones aside, that pass a test.
func shareOfCells(t *table.Table, column int, test func(string) bool) float64 {
	passed, all := 0, 0
	for _, text := range t.Sample(column) {
		if !isMissing([]byte(text)) {
			all++
			if test(text) {
				passed++
			}
		}
	}
	return float64(passed) / float64(max(1, all))
}

func startsWithDigit(text string) bool {
	text = strings.TrimLeft(text, ":.")
	return text != "" && cell.IsDigit(text[0])
}

// nameOfSeries is the part of a heading that says what it measures.
func nameOfSeries(heading string) string {
	name, _ := totals.SplitLabels(heading)
	return name
}

// intervalColumnsOf gives each column a part, the user's choices first.
func (s *session) intervalColumnsOf(t *table.Table) intervalColumns {
	c := intervalColumns{date: -1, start: -1, end: -1, queue: -1, metric: -1, value: -1, measured: map[int]totals.Meaning{}}
	placed := map[string]*int{"date": &c.date, "start": &c.start, "end": &c.end, "queue": &c.queue}
	taken := map[int]bool{}
	for role, index := range placed {
		for _, name := range s.options.Columns[role] {
			*index = columnGiven(t, name)
			taken[*index] = true
		}
	}
	take := func(role string, column int) bool {
		_, settled := s.options.Columns[role]
		if settled || *placed[role] >= 0 {
			return false
		}
		*placed[role] = column
		return true
	}
	english := totals.InEnglish(t.Columns)
	for column, candidate := range newCandidates(t) {
		heading, words := t.Columns[column], english[column]
		meaning := s.meaningIn(nameOfSeries(heading), words)
		_, labels := totals.SplitLabels(heading)
		isStamp := candidate.is(instant) && (meaning.Role == "" || !numeric(t, column))
		isClock := candidate.is(clock, number) && meaning.Role == "" && (intervalWords.MatchString(words) || intervalEnd.MatchString(words))
		isSerialDay := words == "date" && candidate.is(number) && areSerials(numbersIn(candidate.sample(), '.'))
		isRange := candidate.is(text) && meaning.Role == "" && holdsRanges(candidate)
		switch {
		case taken[column]:
		case (candidate.is(day) || isSerialDay) && meaning.Role == "" && take("date", column):
		case (isStamp || isClock) && intervalEnd.MatchString(words) && take("end", column):
		case (isStamp || isClock || isRange) && !echoOfTime.MatchString(words) && take("start", column):
		case isStamp || isClock || isRange || candidate.is(day) || echoOfTime.MatchString(words) && meaning.Role == "":
		case meaning.Role != "" && (candidate.is(blank) || shareOfCells(t, column, startsWithDigit) > 0.5):
			c.measured[column] = meaning
		case labels != nil:
			c.measured[column] = meaning // its labels may say more
		case words == "value" && c.value < 0:
			c.value = column
		case intervalQueue.MatchString(words) && candidate.is(text, number) && take("queue", column):
		case candidate.is(text) && shareOfCells(t, column, startsWithDigit) < 0.5:
			c.sources = append(c.sources, column)
		case !candidate.is(blank):
			c.unknown = append(c.unknown, column)
		}
	}
	c.settleValue(t)
	if c.start < 0 && c.end < 0 {
		c.date, c.start = -1, c.date
	}
	if len(c.measured) == 0 && len(c.unknown) == 1 && c.metric < 0 && totals.MeaningOf(t.Columns[c.unknown[0]]).Role == "" {
		c.measured[c.unknown[0]], c.unknown = totals.Meaning{Role: totals.Role(trace.Offered), Spare: true}, nil
	}
	return c
}

// settleValue pairs a column "value" with one that names its series, if there is one.
func (c *intervalColumns) settleValue(t *table.Table) {
	if c.value < 0 {
		return
	}
	at := slices.IndexFunc(c.sources, func(column int) bool { return seriesHeading.MatchString(totals.Words(t.Columns[column])) })
	if at < 0 {
		c.unknown, c.value = append(c.unknown, c.value), -1
		return
	}
	c.metric = c.sources[at]
	c.sources = slices.Delete(c.sources, at, at+1)
}

func numeric(t *table.Table, column int) bool { return numbersIn(t.Sample(column), '.') != nil }

// stamp is the column that places a row in time.
func (c *intervalColumns) stamp() int {
	if c.start >= 0 {
		return c.start
	}
	return c.end
}

// timesOf reads when rows begin and end, as for a plan.
func (s *session) timesOf(t *table.Table, c intervalColumns, decimal byte) (*scheduleTimes, error) {
	candidates := newCandidates(t)
	at := func(column int) *candidate {
		if column < 0 {
			return nil
		}
		return candidates[column]
	}
	columns := &scheduleColumns{date: at(c.date), start: at(c.stamp())}
	if c.start >= 0 {
		columns.end = at(c.end)
	}
	return newScheduleTimes(s, columns, decimal)
}

// holdsIntervals reports whether a table in no known format has a row for each interval. The
// settings decide if they can; else its headings and its content must both show it.
func (s *session) holdsIntervals(t *table.Table) bool {
	switch strings.ToLower(s.options.Format) {
	case intervalsFormat:
		return true
	case visitsFormat:
		return false
	}
	for role := range s.options.Columns {
		ofVisits, ofIntervals := slices.Contains(roleNames[:], role), slices.Contains(IntervalRoles(), role)
		if ofVisits != ofIntervals {
			return ofIntervals
		}
	}
	if !mayHoldIntervals(t) {
		return false
	}
	c := s.intervalColumnsOf(t)
	if c.stamp() < 0 {
		return false
	}
	counts := 0
	for column, meaning := range c.measured {
		if meaning.Role != "" && meaning.Role.IsCount() && exceedsOne(t.Sample(column)) {
			counts++
		}
	}
	times, err := s.timesOf(t, c, decimalMark(t, []int{c.stamp()}, s.options.Decimal))
	if err != nil {
		return counts > 0 // and reading it names the fault
	}
	single, even := c.regularity(t, times)
	switch {
	case single < leastSingle:
		return false
	case counts >= 2 && len(c.sources) == 0:
		return true
	case counts >= 1 || c.metric >= 0:
		return even >= leastEven
	}
	return even >= leastEven && (len(c.measured) == 0 && len(c.unknown) > 0 && len(c.sources) == 0 || c.hasSummaries())
}

// mayHoldIntervals rules out most logs of visits from their headings, so that they are not surveyed twice.
func mayHoldIntervals(t *table.Table) bool {
	return !slices.ContainsFunc(t.Columns, func(heading string) bool {
		return slices.Contains([]string{"arrival", "outcome", "customer", "callid", "requestid"}, squeezed(heading))
	})
}

// hasSummaries reports whether a column is a mean or a quantile, which no single visit has.
func (c *intervalColumns) hasSummaries() bool {
	for _, meaning := range c.measured {
		if meaning.Role.IsDuration() && meaning.Mean || meaning.Per > 0 || meaning.Role == totals.Role(trace.InQueue) {
			return true
		}
	}
	return false
}

// exceedsOne tells counts from the flags of single visits.
func exceedsOne(sample []string) bool {
	return slices.ContainsFunc(sample, func(text string) bool { return startsWithDigit(text) && text != "0" && text != "1" })
}

const (
	// leastSingle is the share of rows that must be the only one of their source and time.
	// The rest allows for a stretch pasted twice.
	leastSingle = 0.45
	// leastEven is the share of steps that must be the commonest one; nights and empty intervals make the others.
	leastEven = 0.6
	// fewestSteps is the least number of steps whose evenness is not chance.
	fewestSteps = 3
)

// regularity is the share of the first rows that are alone in their source and time, and
// the share of the steps within a source that are the commonest one.
func (c *intervalColumns) regularity(t *table.Table, reader *scheduleTimes) (single, even float64) {
	times := map[string][]float64{}
	rows := 0
	cells := table.Row{Cells: make([][]byte, len(t.Columns))}
	for row := range t.Sample(c.stamp()) {
		for _, column := range []int{c.date, c.start, c.end} {
			if column >= 0 && row < len(t.Sample(column)) {
				cells.Cells[column] = []byte(t.Sample(column)[row])
			}
		}
		read, bad := reader.read(&cells)
		if bad >= 0 {
			continue
		}
		at := float64(read.start.Nanos) / float64(cell.Second)
		source := ""
		for _, column := range append([]int{c.queue, c.metric}, c.sources...) {
			if column >= 0 && row < len(t.Sample(column)) {
				source += t.Sample(column)[row] + "\x00"
			}
		}
		times[source] = append(times[source], at)
		rows++
	}
	distinct, allSteps := 0, 0
	steps := map[float64]int{}
	for _, own := range times {
		slices.Sort(own)
		own = slices.Compact(own)
		distinct += len(own)
		for i := 1; i < len(own); i++ {
			steps[math.Round((own[i]-own[i-1])*100)]++
			allSteps++
		}
	}
	commonest := 0
	for _, n := range steps {
		commonest = max(commonest, n)
	}
	if allSteps >= fewestSteps && 2*len(times) <= rows {
		even = float64(commonest) / float64(allSteps)
	}
	return float64(distinct) / float64(max(1, rows)), even
}
