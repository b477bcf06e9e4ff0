package trace

import (
	"math"
	"slices"
	"sort"
)

// Measure is what a column of interval totals tells.
type Measure string

// The counts of an interval. They need not be whole numbers.
const (
	Offered  Measure = "offered" // all attempts
	Answered Measure = "answered"
	GaveUp   Measure = "abandoned"
	Refused  Measure = "blocked"
	Errors   Measure = "failed"
	// AnsweredWithin and FinishedWithin count those whose wait, or response
	// time, was at most the column's Level in seconds.
	AnsweredWithin Measure = "answered_within"
	FinishedWithin Measure = "finished_within"
)

// The durations of an interval, in seconds.
const (
	MeanWait      Measure = "wait"            // over all attempts
	SpeedOfAnswer Measure = "speed_of_answer" // the mean wait of the answered
	TimeToAbandon Measure = "time_to_abandon" // the mean wait of those who gave up
	MeanService   Measure = "service"
	MeanResponse  Measure = "response"
	// ResponseQuantile is the response time that the share Level of responses kept within.
	ResponseQuantile Measure = "response_quantile"
)

// The numbers of servers and customers: means over an interval, or one sample of it.
const (
	OnDuty    Measure = "servers"
	InSystem  Measure = "present"
	InQueue   Measure = "queued"
	InService Measure = "busy"
	Clients   Measure = "clients" // of a load test
)

// IsCount reports whether the measure adds up over intervals.
func (m Measure) IsCount() bool {
	return slices.Contains([]Measure{Offered, Answered, GaveUp, Refused, Errors, AnsweredWithin, FinishedWithin}, m)
}

// Over is the count over which a duration is taken; empty for other measures.
func (m Measure) Over() Measure {
	switch m {
	case MeanWait, MeanResponse, ResponseQuantile:
		return Offered
	case SpeedOfAnswer, MeanService:
		return Answered
	case TimeToAbandon:
		return GaveUp
	}
	return ""
}

// Column is one measure of every interval. NaN marks a value that one row lacks.
type Column struct {
	Measure Measure
	// Level is the threshold or the share of the measures that have one.
	Level  float64
	Values []float64
}

// Intervals is a log as totals: a row for each queue and stretch of time, in
// order of Start. Time that no row covers had no arrivals, or was not recorded.
// There is always a column of Offered, with no NaN.
type Intervals struct {
	// Start and End are in seconds since the trace's Origin.
	Start, End []float64
	Queue      Labels
	// Columns of one measure are in order of Level.
	Columns []Column
}

// Len is the number of rows.
func (v *Intervals) Len() int { return len(v.Start) }

// Values is the first column of a measure, or nil.
func (v *Intervals) Values(m Measure) []float64 {
	for _, c := range v.Columns {
		if c.Measure == m {
			return c.Values
		}
	}
	return nil
}

// Levels is all the columns of a measure.
func (v *Intervals) Levels(m Measure) []Column {
	return slices.DeleteFunc(slices.Clone(v.Columns), func(c Column) bool { return c.Measure != m })
}

// At is a measure in one row, or NaN.
func (v *Intervals) At(m Measure, row int) float64 {
	if values := v.Values(m); values != nil {
		return values[row]
	}
	return math.NaN()
}

// Step is the median length of a row, in seconds.
func (v *Intervals) Step() float64 {
	if v.Len() == 0 {
		return 0
	}
	lengths := make([]float64, v.Len())
	for row := range lengths {
		lengths[row] = v.End[row] - v.Start[row]
	}
	slices.Sort(lengths)
	return lengths[len(lengths)/2]
}

// Total is a measure over all rows: the sum of a count, and the weighted mean of
// anything else. It is NaN if no row has it.
func (v *Intervals) Total(m Measure) float64 {
	return v.combine(Column{Measure: m, Values: v.Values(m)}, 0, v.Len())
}

// Sum is Total for one of the columns of a measure.
func (v *Intervals) Sum(c Column) float64 { return v.combine(c, 0, v.Len()) }

// combine is Total for one column over the rows from lo up to hi. For quantiles
// the weighted mean is only an approximation.
func (v *Intervals) combine(c Column, lo, hi int) float64 {
	if c.Values == nil {
		return math.NaN()
	}
	counts := v.Values(c.Measure.Over())
	if counts == nil && c.Measure.Over() != "" {
		counts = v.Values(Offered)
	}
	sum, weights := 0.0, 0.0
	for row := lo; row < hi; row++ {
		weight := v.End[row] - v.Start[row]
		switch {
		case c.Measure.IsCount():
			weight = 1
		case counts != nil:
			weight = counts[row]
		}
		if !math.IsNaN(weight * c.Values[row]) {
			sum += weight * c.Values[row]
			weights += weight
		}
	}
	switch {
	case weights == 0:
		return math.NaN()
	case c.Measure.IsCount():
		return sum
	}
	return sum / weights
}

// Select copies the given rows.
func (v *Intervals) Select(rows []uint32) *Intervals {
	part := &Intervals{Start: gather(v.Start, rows), End: gather(v.End, rows)}
	part.Queue = Labels{IDs: gather(v.Queue.IDs, rows), Names: v.Queue.Names}
	for _, c := range v.Columns {
		c.Values = gather(c.Values, rows)
		part.Columns = append(part.Columns, c)
	}
	return part
}

// Between is the rows that start in [from, to). It shares v's memory.
func (v *Intervals) Between(from, to float64) *Intervals {
	lo := sort.SearchFloat64s(v.Start, from)
	hi := max(lo, sort.SearchFloat64s(v.Start, to))
	part := &Intervals{Start: span(v.Start, lo, hi), End: span(v.End, lo, hi)}
	part.Queue = Labels{IDs: span(v.Queue.IDs, lo, hi), Names: v.Queue.Names}
	for _, c := range v.Columns {
		c.Values = span(c.Values, lo, hi)
		part.Columns = append(part.Columns, c)
	}
	return part
}

// ByQueue parts the rows by the name of their queue. Each part keeps only the
// columns in which it has a value.
func (v *Intervals) ByQueue() map[string]*Intervals {
	rows := map[string][]uint32{}
	for row := range v.Len() {
		name := v.Queue.Name(row)
		rows[name] = append(rows[name], uint32(row))
	}
	parts := make(map[string]*Intervals, len(rows))
	for name, own := range rows {
		part := v.Select(own)
		part.Columns = slices.DeleteFunc(part.Columns, func(c Column) bool {
			return !slices.ContainsFunc(c.Values, func(x float64) bool { return !math.IsNaN(x) })
		})
		parts[name] = part
	}
	return parts
}

// Coarsened joins the rows of one queue that follow each other without a gap and
// start in the same multiple of step seconds.
func (v *Intervals) Coarsened(step float64) *Intervals {
	coarse := &Intervals{}
	for _, c := range v.Columns {
		coarse.Columns = append(coarse.Columns, Column{Measure: c.Measure, Level: c.Level})
	}
	// A row belongs where its middle lies, so that a stamp's jitter does not move it.
	cellOf := func(row int) float64 { return math.Floor((v.Start[row] + v.End[row]) / 2 / step) }
	follows := func(row int) bool { return v.Start[row]-v.End[row-1] < (v.End[row]-v.Start[row])/2 }
	for lo, hi := 0, 0; lo < v.Len(); lo = hi {
		hi++
		for hi < v.Len() && cellOf(hi) == cellOf(lo) && follows(hi) {
			hi++
		}
		coarse.Start = append(coarse.Start, v.Start[lo])
		coarse.End = append(coarse.End, v.End[hi-1])
		for k, c := range v.Columns {
			coarse.Columns[k].Values = append(coarse.Columns[k].Values, v.combine(c, lo, hi))
		}
	}
	return coarse
}

// outcomeCounts pairs each way in which an attempt ends with its measure.
var outcomeCounts = map[Outcome]Measure{Served: Answered, Abandoned: GaveUp, Blocked: Refused, Errored: Errors}

// Count is the measure that counts an outcome; empty if totals have none.
func (o Outcome) Count() Measure { return outcomeCounts[o] }

// Outcomes is the whole number of attempts that ended in each way, by the outcome's word.
func (v *Intervals) Outcomes() map[string]int {
	counts := map[string]int{}
	for outcome, m := range outcomeCounts {
		if total := math.Round(v.Total(m)); total > 0 {
			counts[outcome.String()] = int(total)
		}
	}
	return counts
}
