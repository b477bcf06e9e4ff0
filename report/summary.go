package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
)

const (
	screenWidth  = 100
	screenQueues = 15
	labelWidth   = 10
)

// Summary writes the findings in plain words, on one screen of 100 columns.
func Summary(w io.Writer, run *analysis.Run) error {
	var s screen
	if all := queues(run); len(all) == 1 && len(run.Failures) == 0 {
		s.queue(run, all[0])
	} else {
		s.overview(run, all)
	}
	_, err := io.WriteString(w, s.String())
	return err
}

// screen is text for a terminal.
type screen struct{ strings.Builder }

func (s *screen) queue(run *analysis.Run, q queue) {
	trust := q.trust()
	s.item("", trust.Title)
	s.item("", trust.Text)
	s.WriteString("\n")
	s.log(run)
	if q.named() {
		s.item("Queue", q.name())
	}
	s.answers(q)
	s.warnings(q.warnings(run.Input.Warnings))
}

// answers are the model, how it did, and the staffing.
func (s *screen) answers(q queue) {
	if q.Capacity != nil {
		s.capacityAnswers(q)
		return
	}
	if q.Selection != nil {
		s.item("Model", q.Kendall+". "+q.system())
	} else {
		s.item("Found", q.system())
	}
	s.item("Observed", sentence(strings.Join(each(q.observedTiles(), func(t document.Tile) string {
		if t.Note == inferred {
			t.Value += " (inferred)"
		}
		return lower(t.Label) + ": " + t.Value
	}), "; ")))
	if q.tested() {
		table := q.comparison(mostTiles - 1)
		s.WriteString("\n")
		s.item("", table.Title)
		s.table(table)
		s.WriteString("\n")
	}
	if q.Selection != nil {
		s.item("Staffing", sentences(q.advice(), q.ceiling()))
	}
	s.ahead(q)
}

func (s *screen) overview(run *analysis.Run, all []queue) {
	trust := overallTrust(run, all)
	s.item("", sentences(trust.Title, trust.Text))
	s.WriteString("\n")
	s.log(run)
	if len(all) > 0 {
		s.WriteString("\n")
		s.table(overviewTable(all[:min(len(all), screenQueues)], 2))
		if more := len(all) - screenQueues; more > 0 {
			s.item("", "... and "+count(more, "smaller queue")+", in the report.")
		}
		s.item("", "Peak need: "+all[0].server+"s that meet the target. Error: the model's, on data it had not seen.")
	}
	warnings := each(run.Input.Warnings, sentence)
	if len(all) > fullQueues {
		s.item("", partialCoverage)
	} else if len(all) > 0 {
		s.WriteString("\n")
		s.item("Queue", all[0].name()+", the largest. "+all[0].trust().Title)
		s.answers(all[0])
		warnings = all[0].warnings(warnings)
	}
	var failures []string
	for _, name := range slices.Sorted(maps.Keys(run.Failures)) {
		failures = append(failures, "Queue "+shorten(name, longestName)+" was not analysed: "+run.Failures[name])
	}
	s.warnings(append(failures, warnings...))
}

func (s *screen) log(run *analysis.Run) {
	text := strings.ReplaceAll(scope(run), " · ", "; ")
	if skipped := run.Input.Rows - run.Input.Visits; skipped > 0 {
		text += fmt.Sprintf("; %s of %s skipped", units.Count(skipped), count(run.Input.Rows, "row"))
	}
	s.item("Log", text)
	if run.Network != nil {
		s.item("Network", journeySummary(run.Network))
	}
}

func (s *screen) warnings(warnings []string) {
	for _, warning := range warnings[:min(len(warnings), firstWarnings)] {
		s.item("Warning", warning)
	}
	if more := len(warnings) - firstWarnings; more > 0 {
		s.item(" ", "The report has "+units.Count(more)+" more.")
	}
}

// item writes text wrapped beside its label, if it has one.
func (s *screen) item(label, text string) {
	indent := 0
	if label != "" {
		indent = labelWidth
	}
	line := ""
	flush := func() {
		fmt.Fprintf(s, "%-*s%s\n", indent, label, line)
		label, line = "", ""
	}
	for _, word := range chart.Words(safetext.Line(text)) {
		if line != "" && columns(line+" "+word) > screenWidth-indent {
			flush()
		} else if line != "" {
			line += " "
		}
		for _, r := range word {
			if columns(line+string(r)) > screenWidth-indent {
				flush()
			}
			line += string(r)
		}
	}
	if line != "" {
		flush()
	}
}

// table aligns a table, and shortens its widest text until it fits.
func (s *screen) table(t document.Table) {
	const gap = "  "
	rows := [][]string{each(t.Columns, func(c document.Column) string { return c.Title })}
	for _, row := range t.Rows {
		rows = append(rows, each(row.Cells, safetext.Line))
	}
	widths, total := make([]int, len(t.Columns)), 0
	for i := range widths {
		for _, row := range rows {
			widths[i] = max(widths[i], columns(row[i]))
		}
		total += len(gap) + widths[i]
	}
	for ; total > screenWidth; total-- {
		widest := 0
		for i, column := range t.Columns {
			if column.Kind == document.Text && widths[i] > widths[widest] {
				widest = i
			}
		}
		if widths[widest] <= labelWidth {
			widest = slices.Index(widths, slices.Max(widths))
		}
		widths[widest]--
	}
	for _, row := range rows {
		line := ""
		for i, whole := range row {
			text := whole
			for most := widths[i]; columns(text) > widths[i]; most-- {
				text = shorten(whole, most)
			}
			if padding := strings.Repeat(" ", widths[i]-columns(text)); t.Columns[i].Kind == document.Numeric {
				line += gap + padding + text
			} else {
				line += gap + text + padding
			}
		}
		s.WriteString(strings.TrimRight(line, " ") + "\n")
	}
}

// columns is the room that text takes on a terminal.
func columns(text string) int {
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
