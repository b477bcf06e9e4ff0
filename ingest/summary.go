package ingest

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// Summary says how a log was read. Rows equals Visits plus the sum of Skipped.
// It holds no customer ids and no lines of the log, so it may go into a report.
type Summary struct {
	Format string `json:"format"`
	// Container is csv, jsonl, parquet, xlsx or lines.
	Container string     `json:"container"`
	Kind      trace.Kind `json:"kind"`
	// Guessed is set when the mapping came from the words of the header.
	Guessed bool `json:"guessed,omitempty"`

	Rows   int `json:"rows"`
	Visits int `json:"visits"`
	// Outcomes counts visits by outcome. It is empty for a log of arrivals alone.
	Outcomes map[string]int `json:"outcomes"`
	// Skipped counts the rows that are not visits, by reason.
	Skipped map[string]int `json:"skipped"`
	// Examples says where the first few rows of each reason are.
	Examples map[string][]Place `json:"examples,omitempty"`
	// Malformed counts the skipped rows that could not be understood.
	Malformed int `json:"malformed"`

	// First and Last are the earliest and latest arrival; nil for a log without dates.
	First *time.Time `json:"first,omitempty"`
	Last  *time.Time `json:"last,omitempty"`
	Zone  string     `json:"zone,omitempty"`
	// Span is the seconds from the first arrival to the last.
	Span float64 `json:"span"`
	// Resolution and DurationResolution are those of the trace.
	Resolution         float64 `json:"resolution"`
	DurationResolution float64 `json:"duration_resolution"`

	// MeanWait and MeanResponse are over admitted visits that have ended, and
	// MeanService over served ones. Each is nil when the log does not give it.
	MeanWait     *float64 `json:"mean_wait,omitempty"`
	MeanService  *float64 `json:"mean_service,omitempty"`
	MeanResponse *float64 `json:"mean_response,omitempty"`

	// Queues and Classes count visits by name; Servers and Customers count distinct ids.
	Queues    map[string]int `json:"queues,omitempty"`
	Classes   map[string]int `json:"classes,omitempty"`
	Servers   int            `json:"servers,omitempty"`
	Customers int            `json:"customers,omitempty"`

	// Mapping is what was used for the first file, less the user's own filters
	// and renamings, which may name customers.
	Mapping Mapping `json:"mapping"`
	// Unused lists the first file's columns that were not read.
	Unused   []string `json:"unused,omitempty"`
	Files    []File   `json:"files"`
	Warnings []string `json:"warnings,omitempty"`
}

// File is one input, as it is on disk.
type File struct {
	Path   string `json:"path"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// Place is a line of a file, or a row of a Parquet file or a sheet.
type Place struct {
	Path string `json:"path"`
	Line int    `json:"line"`
}

func (s *Summary) describeMapping(d *decoder, container table.Container) {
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

func (s *Summary) describe(t *trace.Trace) {
	s.Kind, s.Visits = t.Kind, t.Len()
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
