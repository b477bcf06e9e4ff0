package ingest

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/visitstore"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

const (
	strayDate     = "stray date"
	strayDuration = "stray duration"
)

// strayRule says how few rows, and how far from the others, are not part of the log.
type strayRule struct {
	// mostShare is of the rows, at each end. One row may always be stray among fewestRows.
	mostShare  float64
	fewestRows int
	// leastGap is in nanoseconds. The gap must also be twice the span of the other rows.
	leastGap int64
}

var strayRules = []strayRule{
	// A clock that was never set, or a date that stands for "none".
	{mostShare: 0.2, fewestRows: 3, leastGap: 5 * 365 * cell.Day},
	// A mistyped year, or a day and a month in each other's place.
	{mostShare: 0.005, fewestRows: 30, leastGap: 14 * cell.Day},
}

// withoutStrays drops, from visits in order of time, those whose date or duration cannot belong with the others.
func (l *log) withoutStrays(rows []uint32, isDated bool) []uint32 {
	for _, rule := range strayRules {
		if !isDated || len(rows) < rule.fewestRows {
			continue
		}
		from, to := l.mainStretch(rows, rule)
		for _, row := range slices.Concat(rows[:from], rows[to:]) {
			l.drop(row, strayDate)
		}
		rows = rows[from:to]
	}
	l.warnOfSkipped(strayDate, "the date lies far from those of all other rows")
	if l.parts[0].decoder.isGeneric() {
		for _, durations := range []*visitstore.Column[float64]{&l.wait, &l.service, &l.response} {
			rows = l.withoutStrayDurations(rows, durations)
		}
		l.warnOfSkipped(strayDuration, "it is far longer than any other, as a wrong date or a shifted column makes it")
	}
	return rows
}

// mainStretch grows the middle of the log outwards up to the first gap that a rule finds too long.
func (l *log) mainStretch(rows []uint32, rule strayRule) (from, to int) {
	most := max(1, int(rule.mostShare*float64(len(rows))))
	between := func(i, j int) float64 { return float64(l.at.At(rows[j])) - float64(l.at.At(rows[i])) }
	from, to = most, len(rows)-most
	longest := max(float64(rule.leastGap), 2*between(from, to-1))
	for from > 0 && between(from-1, from) <= longest {
		from--
	}
	for to < len(rows) && between(to-1, to) <= longest {
		to++
	}
	return from, to
}

func (l *log) withoutStrayDurations(rows []uint32, durations *visitstore.Column[float64]) []uint32 {
	const (
		shortestStray = 1e7 // seconds: four months, or a telephone number of eight digits
		leastRatio    = 100 // to the longest other duration
		mostShare     = 0.05
	)
	if !visitstore.Reaches(durations, shortestStray) {
		return rows
	}
	count, shortest, longestOther := 0, math.Inf(1), 0.0
	for _, row := range rows {
		switch x := durations.At(row); {
		case x >= shortestStray:
			count, shortest = count+1, min(shortest, x)
		case x > longestOther:
			longestOther = x
		}
	}
	if count == 0 || longestOther == 0 || shortest < leastRatio*longestOther || float64(count) > max(1, mostShare*float64(len(rows))) {
		return rows
	}
	return l.without(rows, strayDuration, func(row uint32) bool { return durations.At(row) >= shortestStray })
}

// noteBareDates names arrivals that fall on midnight because their stamps have lost
// the time of day. If all have, the clock's tick is a day, however few the days.
func (l *log) noteBareDates(t *trace.Trace) {
	const (
		fewest     = 10
		leastShare = 0.1 // of a log that goes round the clock, the first hour has a twenty-fourth
	)
	if t.Undated {
		return
	}
	count := 0
	for left := t.Arrival; len(left) > 0; {
		day := t.Time(left[0])
		midnight := time.Date(day.Year(), day.Month(), day.Day(), 0, 0, 0, 0, day.Location())
		began := midnight.Sub(t.Origin).Seconds()
		count += sort.Search(len(left), func(i int) bool { return left[i] > began })
		next, _ := slices.BinarySearch(left, midnight.AddDate(0, 0, 1).Sub(t.Origin).Seconds())
		left = left[max(1, next):]
	}
	switch {
	case count == t.Len() && count > 1:
		t.Resolution = secondsInDay
		l.warn("the stamps have dates but no time of day, so the log shows daily volumes and not how arrivals queue; " +
			"export the times too, or name their column with --map date=NAME --map arrival=NAME")
	case count >= fewest && float64(count) >= leastShare*float64(t.Len()) && t.Arrival[t.Len()-1] >= secondsInDay:
		l.warn("%s of %s visits arrive exactly at midnight; if their stamps have lost the time of day, export them again",
			units.Count(count), units.Count(t.Len()))
	}
}
