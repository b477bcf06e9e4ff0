package summary

import (
	"encoding/json"
	"errors"
)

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
