// Package summary holds the plain types that say how a log was read. Results and
// reports carry them without depending on the readers of package ingest.
package summary

import (
	"time"

	"github.com/queuefit/queuefit/trace"
)

// Layout is what a row of a log stands for.
type Layout string

// The layouts.
const (
	OfVisits    Layout = "visits"
	OfIntervals Layout = "intervals" // totals; Visits and Outcomes are then sums over them
)

// Summary says how a log was read. In a log of visits, Rows equals Visits plus the sum of Skipped.
// It holds no customer ids and no lines of the log, so it may go into a report.
type Summary struct {
	Format string `json:"format"`
	// Container is csv, jsonl, parquet, xlsx or lines.
	Container string     `json:"container"`
	Kind      trace.Kind `json:"kind"`
	// Layout is empty in results of the first release, which are all of visits.
	Layout Layout `json:"layout,omitempty"`
	// Guessed is set when the mapping came from the words of the header.
	Guessed bool `json:"guessed,omitempty"`

	Rows   int `json:"rows"`
	Visits int `json:"visits"`
	// Intervals counts the intervals of all queues, and ServiceLevelOf says whose share their service level is.
	Intervals      int    `json:"intervals,omitempty"`
	ServiceLevelOf string `json:"service_level_of,omitempty"`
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
	// MeanSpeedOfAnswer is the mean wait of the answered, as interval reports give it.
	MeanSpeedOfAnswer *float64 `json:"mean_speed_of_answer,omitempty"`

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
