package ingest

import (
	"encoding/json"
	"errors"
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

	// Stdin is read for the path "-". Nil means the process's standard input.
	Stdin io.Reader `json:"-"`
	// Progress, if set, is told how many of the files' bytes have been read.
	Progress func(done, total int64) `json:"-"`
}

// BytesPerVisit is the memory to allow for reading and analysing one visit.
const BytesPerVisit = 100

// Mapping says what the columns of a table mean. Values are matched without
// regard to case, and "*" in a pattern stands for any text.
type Mapping struct {
	// Columns names the column for each role, such as arrival, wait or server.
	// The columns of a duration are summed. An empty list leaves a role unused.
	Columns map[string]List `json:"columns,omitempty"`
	// Units gives the unit of plain numbers by role or by column: ns, us, ms, s, min, h or d.
	Units map[string]string `json:"units,omitempty"`
	// TimeLayout is a strftime layout such as "%d.%m.%Y %H:%M", or for numbers
	// one of seconds, excel, hhmmss, epoch_s, epoch_ms, epoch_us and epoch_ns.
	TimeLayout string `json:"time_layout,omitempty"`
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 01/02/2026.
	DateOrder string `json:"date_order,omitempty"`
	// Decimal is the decimal mark, "." or ",", for numbers such as 1,234.
	Decimal string `json:"decimal,omitempty"`
	// Missing lists further values that stand for "no value" in stamps and durations.
	Missing List `json:"missing,omitempty"`
	// Outcomes turns each word of the outcome column into an outcome, or "skip".
	Outcomes map[string]string `json:"outcomes,omitempty"`
	// Names renames the values of queue, server, customer, class or visit; "" means none.
	Names map[string]map[string]string `json:"names,omitempty"`
	// Keep skips each row unless all these columns hold one of their values.
	Keep map[string]List `json:"keep,omitempty"`
	// Drop skips each row in which any of these columns holds one of its values.
	Drop map[string]List `json:"drop,omitempty"`
	// Rules are tried in order, and the first that fits a row decides it.
	Rules []Rule `json:"rules,omitempty"`
}

// Rule skips a row, or sets its outcome, when each column of When holds one of its values.
type Rule struct {
	When map[string]List `json:"when"`
	// Skip is the reason under which the row is counted.
	Skip    string `json:"skip,omitempty"`
	Outcome string `json:"outcome,omitempty"`
}

// List is names or values. In a settings file a single one needs no brackets.
type List []string

// UnmarshalJSON reads a text, a number or a truth value, or a list of them.
func (l *List) UnmarshalJSON(data []byte) error {
	var items []json.RawMessage
	if json.Unmarshal(data, &items) != nil {
		items = []json.RawMessage{data}
	}
	*l = make(List, len(items))
	for i, item := range items {
		if item[0] == '{' || item[0] == '[' {
			return errors.New("expected a text or a list of texts")
		}
		if json.Unmarshal(item, &(*l)[i]) != nil {
			(*l)[i] = string(item)
		}
	}
	return nil
}

// MarshalJSON writes a list of one without brackets.
func (l List) MarshalJSON() ([]byte, error) {
	if len(l) == 1 {
		return json.Marshal(l[0])
	}
	return json.Marshal(append([]string{}, l...))
}
