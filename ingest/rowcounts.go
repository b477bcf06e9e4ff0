package ingest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/internal/units"
)

const (
	examplesKept        = 5
	unknownWordsKept    = 12
	defaultMaxMalformed = 0.05
)

// rowCounts counts rows, and those that were skipped by reason.
type rowCounts struct {
	rows    int
	reasons map[string]*skipped
}

type skipped struct {
	count     int
	malformed bool
	examples  []Place
	// column and value are those of the first example. The value may be private, so it goes only into errors, masked.
	column, value string
	// words are the unknown outcome words.
	words []string
}

func (t *rowCounts) entry(reason string) *skipped {
	if t.reasons[reason] == nil {
		if t.reasons == nil {
			t.reasons = map[string]*skipped{}
		}
		t.reasons[reason] = &skipped{}
	}
	return t.reasons[reason]
}

func (t *rowCounts) skip(reason string, place Place) *skipped {
	s := t.entry(reason)
	s.count++
	if len(s.examples) < examplesKept {
		s.examples = append(s.examples, place)
	}
	return s
}

// reject counts a row that gave no record; one that is no data at all is not malformed.
func (t *rowCounts) reject(no rejection, row *table.Row, path string, columns []string) {
	if no.malformed {
		if excuse := row.Excuse(); excuse != "" {
			no = skip(excuse)
		} else if row.Unended() && no.column == len(columns)-1 {
			no = skip(table.CutOff)
		}
	}
	s := t.skip(no.reason, Place{Path: path, Line: row.Line})
	s.malformed = no.malformed
	if no.column < 0 {
		return
	}
	value := row.Cells[no.column]
	if s.count == 1 {
		s.column, s.value = columns[no.column], string(value)
	}
	isNew := no.reason == unknownOutcome && len(s.words) < unknownWordsKept && !slices.Contains(s.words, string(value))
	if isNew && !looksPrivate(string(value)) {
		s.words = append(s.words, string(value))
	}
}

// absorb moves the counts of later rows into t.
func (t *rowCounts) absorb(later *rowCounts) {
	t.rows += later.rows
	for reason, from := range later.reasons {
		s := t.entry(reason)
		if s.count == 0 {
			s.malformed, s.column, s.value = from.malformed, from.column, from.value
		}
		s.count += from.count
		s.examples = append(s.examples, from.examples[:min(len(from.examples), examplesKept-len(s.examples))]...)
		for _, word := range from.words {
			if len(s.words) < unknownWordsKept && !slices.Contains(s.words, word) {
				s.words = append(s.words, word)
			}
		}
	}
	later.rows = 0
	clear(later.reasons)
}

// byCount lists the reasons, commonest first.
func (t *rowCounts) byCount() []string {
	reasons := sortedKeys(t.reasons)
	slices.SortStableFunc(reasons, func(a, b string) int { return t.reasons[b].count - t.reasons[a].count })
	return reasons
}

func (t *rowCounts) malformed() (count int) {
	for _, s := range t.reasons {
		if s.malformed {
			count += s.count
		}
	}
	return count
}

// check fails if more than the allowed share of rows is malformed.
func (t *rowCounts) check(allowed *float64) error {
	limit, bad := defaultMaxMalformed, t.malformed()
	if allowed != nil {
		limit = *allowed
	}
	if float64(bad) <= limit*float64(t.rows) {
		return nil
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s of %s rows are malformed (%s; the limit is %s):", units.Count(bad), units.Count(t.rows),
		units.Percent(float64(bad)/float64(t.rows)), units.Percent(limit))
	for _, reason := range t.byCount() {
		if s := t.reasons[reason]; s.malformed {
			fmt.Fprintf(&text, "\n  %s × %s, first at %s line %d", units.Count(s.count), reason, s.examples[0].Path, s.examples[0].Line)
			if s.column != "" {
				fmt.Fprintf(&text, ", column %s: %s", quoted(s.column), quoted(s.value))
			}
			text.WriteString(remedy(reason, s.words))
		}
	}
	return fmt.Errorf("%s\nMend the file or the settings, or allow more with --max-malformed", text.String())
}

func remedy(reason string, words []string) string {
	switch {
	case len(words) > 0:
		return fmt.Sprintf("; for %s, %s", listed(words, unknownWordsKept), outcomeRemedy)
	case reason == unknownOutcome:
		return "; the cells look like those of another column"
	case slices.Contains(negativeReasons[roleWait:roleQueue], reason):
		return "; if the clocks went back during the log, give its time zone with --zone"
	case slices.Contains(badReasons[:roleGap], reason):
		return "; stamps must be from 1899 to 2200, and --time-layout gives their form"
	case reason == "wrong number of fields":
		return "; --delimiter gives the character between fields"
	}
	return ""
}

// report writes the counts into a summary, with a warning for each kind of malformed row.
func (t *rowCounts) report(summary *Summary) {
	summary.Rows, summary.Malformed = t.rows, t.malformed()
	summary.Skipped, summary.Examples = map[string]int{}, map[string][]Place{}
	for _, reason := range t.byCount() {
		s := t.reasons[reason]
		summary.Skipped[reason], summary.Examples[reason] = s.count, s.examples
		if s.malformed {
			summary.Warnings = append(summary.Warnings, fmt.Sprintf("%s of %s rows skipped: %s, first at line %d of %s%s",
				units.Count(s.count), units.Count(t.rows), reason, s.examples[0].Line, s.examples[0].Path, remedy(reason, s.words)))
		}
	}
}

// nothingLeft is the error for a log in which no row is of use.
func (t *rowCounts) nothingLeft() error {
	if t.rows == 0 {
		return errNoRows
	}
	var parts []string
	for _, reason := range t.byCount() {
		parts = append(parts, fmt.Sprintf("%s × %s", units.Count(t.reasons[reason].count), reason))
	}
	return fmt.Errorf("all %s rows were skipped: %s", units.Count(t.rows), strings.Join(parts, ", "))
}
