package ingest

import (
	"io"

	"github.com/queuefit/queuefit/trace"
)

// Options say how to read a log. The zero value detects everything. They are
// the "input" section of a settings file.
type Options struct {
	// Format is one of Formats. Empty means detect it from the content.
	Format string `json:"format,omitempty"`
	// LogFormat is the nginx log_format or Apache LogFormat string that wrote the log.
	LogFormat string `json:"log_format,omitempty"`
	// Kind chooses the words of reports: calls, requests, jobs or customers.
	Kind trace.Kind `json:"kind,omitempty"`
	// Sheet names the sheet of a workbook. Empty means the first that holds a table.
	Sheet string `json:"sheet,omitempty"`
	// Delimiter is the character between fields, or "tab".
	Delimiter string `json:"delimiter,omitempty"`
	// Encoding names the code page of text that is not Unicode, such as windows-1251.
	Encoding string `json:"encoding,omitempty"`
	// Zone is the time zone of stamps that carry none, and of hours in results:
	// a name such as Europe/Paris, or an offset such as +02:00.
	Zone string `json:"zone,omitempty"`

	// Mapping overrides, key by key, what is detected or guessed.
	Mapping

	// From and To keep the visits that arrived in [From, To). Each is a date or
	// a stamp in ISO 8601, or seconds for a log without dates.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// MaxMalformed is the share of malformed rows above which reading fails. Nil means 5%.
	MaxMalformed *float64 `json:"max_malformed,omitempty"`
	// MaxMemoryMB refuses a log whose visits, at BytesPerVisit each, need more
	// megabytes than this. Zero means the memory of the machine.
	MaxMemoryMB int `json:"max_memory_mb,omitempty"`

	// ServiceLevelOf says whose share an interval report's service level is: offered,
	// answered, less-short-abandons or with-short-abandons. Empty means the one that its numbers fit.
	ServiceLevelOf string `json:"service_level_of,omitempty"`
	// ServiceLevelWithin is its threshold, such as "20s", where the heading has none.
	ServiceLevelWithin string `json:"service_level_within,omitempty"`
	// AcceptIntervals lets Read give a trace of Intervals, which has no visits.
	AcceptIntervals bool `json:"-"`

	// Stdin is read for the path "-". Nil means the process's standard input.
	Stdin io.Reader `json:"-"`
	// Progress, if set, is told how many of the files' bytes have been read.
	Progress func(done, total int64) `json:"-"`
}

// BytesPerVisit is the memory to allow for reading and analysing one visit.
const BytesPerVisit = 100
