package ingest

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/ingest/summary"
	"github.com/queuefit/queuefit/trace"
)

// The types that say how a log was read are defined in package summary.
type (
	// Summary says how a log was read.
	Summary = summary.Summary
	// File is one input, as it is on disk.
	File = summary.File
	// Place is a line of a file, or a row of a Parquet file or a sheet.
	Place = summary.Place
	// Mapping says what the columns of a table mean.
	Mapping = summary.Mapping
	// Rule skips a row, or sets its outcome.
	Rule = summary.Rule
	// List is names or values.
	List = summary.List
)

func describeMapping(s *Summary, d *decoder, container table.Container) {
	s.Format, s.Container, s.Guessed = d.format.Name, string(container), d.format.Name == tableFormat
	s.Mapping = d.mapping
	s.Mapping.Units = maps.Clone(d.mapping.Units)
	maps.DeleteFunc(s.Mapping.Units, func(key, _ string) bool {
		return slices.Contains(roleNames[:], key) && len(d.mapping.Columns[key]) == 0
	})
	for column, name := range d.columns {
		if !slices.Contains(d.needed, column) {
			s.Unused = append(s.Unused, name)
		}
	}
}

// mostNamesListed keeps a column of ids that was taken for queues or classes out of the summary.
const mostNamesListed = 2000

func describeTrace(s *Summary, t *trace.Trace) {
	s.Layout, s.Kind, s.Visits = summary.OfVisits, t.Kind, t.Len()
	s.Resolution, s.DurationResolution = t.Resolution, t.DurationResolution
	from, to := t.Arrival[0], t.Arrival[t.Len()-1]
	s.Span = toNanosecond(to - from)
	if !t.Undated {
		s.First, s.Last = new(t.Time(from).Round(time.Microsecond)), new(t.Time(to).Round(time.Microsecond))
		if zone := t.Origin.Location(); zone != time.UTC {
			s.Zone = zone.String()
		}
	}
	var counts [trace.Errored + 1]int
	for _, outcome := range t.Outcome {
		counts[outcome]++
	}
	if t.Outcome == nil && (t.Wait != nil || t.Service != nil || t.Response != nil) {
		counts[trace.Served] = t.Len()
	}
	s.Outcomes = map[string]int{}
	for outcome, count := range counts {
		if count > 0 {
			s.Outcomes[trace.Outcome(outcome).String()] = count
		}
	}
	if t.Wait != nil {
		s.MeanWait = meanOver(t, func(i int) float64 { return t.Wait[i] })
	}
	if t.Service != nil {
		s.MeanService = meanOver(t, func(i int) float64 { return t.Service[i] })
	}
	if t.Response != nil || t.Wait != nil && t.Service != nil {
		s.MeanResponse = meanOver(t, t.ResponseAt)
	}
	s.Queues, s.Classes = countNames(t.Queue), countNames(t.Class)
	s.Servers, s.Customers = max(0, len(t.Server.Names)-1), max(0, len(t.Customer.Names)-1)
}

// meanOver averages a value over the admitted visits that have ended and have one.
func meanOver(t *trace.Trace, value func(row int) float64) *float64 {
	sum, count := 0.0, 0
	for i := range t.Len() {
		x, outcome := value(i), t.OutcomeAt(i)
		if !math.IsNaN(x) && outcome.Admitted() && outcome != trace.Open {
			sum, count = sum+x, count+1
		}
	}
	if count == 0 {
		return nil
	}
	return new(sum / float64(count))
}

func countNames(labels trace.Labels) map[string]int {
	if !labels.Present() || len(labels.Names) > mostNamesListed {
		return nil
	}
	byID := make([]int, len(labels.Names))
	for _, id := range labels.IDs {
		byID[id]++
	}
	counts := map[string]int{}
	for id, count := range byID {
		if count > 0 {
			counts[labels.Names[id]] = count
		}
	}
	return counts
}
