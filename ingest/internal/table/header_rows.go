package table

import (
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/language"
)

// headerRows finds a header of two rows, as in "Queue | Talk" over "Time | Time". upper is -1 if it has one.
func (s *survey) headerRows() (upper, lower int) {
	for _, upper := range []int{s.header, s.header - 1} {
		if upper >= 0 && upper+2 < len(s.records) && s.continues(s.records[upper], s.records[upper+1]) {
			return upper, upper + 1
		}
	}
	return -1, s.header
}

// continues reports whether two rows are both of headings, and neither will do alone.
func (s *survey) continues(upper, lower surveyed) bool {
	for _, r := range []surveyed{upper, lower} {
		isLabel := func(text string) bool { return strings.HasSuffix(text, ":") }
		if r.values > 0 || r.comment || r.filled < 2 || len(r.cells) > s.width+1 || slices.ContainsFunc(r.cells, isLabel) {
			return false
		}
	}
	if upper.end != lower.start || isUnitsRow(lower) || slices.Equal(upper.cells, lower.cells) {
		return false
	}
	for column := range upper.cells {
		if upper.cells[column] != "" && needsUpper(lower.cells, column) {
			return true
		}
	}
	return upper.filled == s.width
}

// vagueHeadings say nothing without the row above.
var vagueHeadings = []string{"time", "timestamp", "duration", "start", "end", "name", "id", "number", "total"}

// needsUpper reports whether a heading of the lower row is missing, repeated or vague.
func needsUpper(lower []string, column int) bool {
	if column >= len(lower) || lower[column] == "" {
		return true
	}
	name := lower[column]
	english := language.English([][]string{language.Words(name)})[0]
	isRepeated := slices.Index(lower, name) < column || slices.Contains(lower[column+1:], name)
	return isRepeated || slices.Contains(vagueHeadings, strings.Join(english, " "))
}

// joined names each column by both rows. A heading that spans columns stands over the first of them.
func joined(upper, lower surveyed) []string {
	names := make([]string, max(len(upper.cells), len(lower.cells)))
	copy(names, lower.cells)
	isFull := upper.filled >= lower.filled
	spanning := ""
	for column, name := range names {
		if column < len(upper.cells) && upper.cells[column] != "" {
			spanning = upper.cells[column]
		} else if name == "" || isFull {
			continue
		}
		if (isFull || needsUpper(lower.cells, column)) && spanning != name {
			names[column] = strings.TrimSpace(spanning + " " + name)
		}
	}
	return names
}
