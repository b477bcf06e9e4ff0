package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/ingest/summary"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
)

// data describes the queue's visits, and how the log was read if run is not nil.
func (q queue) data(run *analysis.Run) document.Section {
	s := document.Section{Title: "Data"}
	text := fmt.Sprintf("The analysis covers %s (%s)", count(q.Data.Visits, q.visit), extent(q.Data))
	var clock, pooled, service string
	if q.Data.Resolution > 0 {
		clock = "The log's clock ticks every " + units.Duration(q.Data.Resolution)
	}
	if len(q.Pooled) > 1 {
		pooled = fmt.Sprintf("The queues %s share their %ss, so they are treated as one system", fewOf(q.Pooled), q.server)
	}
	if q.Data.MeanService != nil {
		service = "The mean service time is " + units.Duration(*q.Data.MeanService)
	}
	s.Add(document.Paragraph(sentences(text, service, clock, pooled)))
	if len(q.Data.Outcomes) > 0 {
		s.Add(tally("How the "+q.visit+"s ended", "Outcome", q.visit, q.Data.Outcomes, q.Data.Visits, q.outcome))
	}
	if len(q.Structure.SetAside) > 0 {
		s.Add(tally("Counted, but left out of some estimates", "Reason", q.visit, q.Structure.SetAside, q.Data.Visits, capital))
	}
	var logWarnings []string
	if run != nil {
		s.Add(input(run)...)
		logWarnings = run.Input.Warnings
	}
	if warnings := q.warnings(logWarnings); len(warnings) > firstWarnings {
		s.Add(document.Heading("Lesser warnings"), document.List(warnings[firstWarnings:]))
	}
	return s
}

func (w words) outcome(name string) string {
	return cmp.Or(map[string]string{
		"abandoned": capital(w.gaveUp) + " while waiting",
		"balked":    "Left at once, without waiting",
		"blocked":   "Turned away",
		"timeout":   "Timed out",
		"open":      "Still there when the log ends",
	}[name], capital(name))
}

// tally is a table of counts, the largest first.
func tally(title, heading, noun string, counts map[string]int, total int, label func(string) string) document.Table {
	table := document.Table{Title: title, Columns: append(
		document.Columns(document.Text, heading), document.Columns(document.Numeric, capital(noun)+"s", "Share")...)}
	for _, key := range slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	}) {
		if counts[key] > 0 {
			table.Add(label(key), units.Count(counts[key]), share(float64(counts[key])/float64(max(1, total))))
		}
	}
	return table
}

// input says how the log was read.
func input(run *analysis.Run) []document.Block {
	in := run.Input
	if in.Rows == 0 {
		return []document.Block{document.Note("The result does not say how its log was read.")}
	}
	text := fmt.Sprintf("The log has %s and was read in the format “%s”", count(in.Rows, "row"), in.Format)
	if in.Zone != "" {
		text += ", with times in " + in.Zone
	}
	used := "Every row was used"
	if in.Rows > in.Visits {
		used = fmt.Sprintf("Rows used: %s. Rows skipped: %s", units.Count(in.Visits), units.Count(in.Rows-in.Visits))
	}
	blocks := []document.Block{document.Paragraph(sentences(text, used))}
	if in.Rows > in.Visits {
		blocks = append(blocks, tally("Rows skipped", "Reason", "row", in.Skipped, in.Rows, capital))
	}
	if table := mapping(in.Mapping); len(table.Rows) > 0 {
		blocks = append(blocks, table)
	}
	var guessed, unused string
	if in.Guessed {
		guessed = "The columns were guessed from their names; fit inspect --write-config writes the mapping, to edit"
	}
	if len(in.Unused) > 0 {
		unused = "Columns not read: " + fewOf(in.Unused)
	}
	if note := sentences(guessed, unused); note != "" {
		blocks = append(blocks, document.Note(note))
	}
	return blocks
}

// mapping leaves out renamings and filters, whose values may name customers.
func mapping(m summary.Mapping) document.Table {
	table := document.Table{Title: "How the columns were read", Columns: document.Columns(document.Text, "Role", "Read from")}
	for _, role := range slices.Sorted(maps.Keys(m.Columns)) {
		names := each(m.Columns[role], func(name string) string {
			if unit := cmp.Or(m.Units[name], m.Units[role]); unit != "" {
				return shorten(name, longestName) + " (" + unit + ")"
			}
			return shorten(name, longestName)
		})
		if len(names) > 0 {
			table.Add(plain(role), strings.Join(names, " + "))
		}
	}
	meanings := map[string][]string{}
	for _, word := range slices.Sorted(maps.Keys(m.Outcomes)) {
		meanings[m.Outcomes[word]] = append(meanings[m.Outcomes[word]], word)
	}
	for _, outcome := range slices.Sorted(maps.Keys(meanings)) {
		table.Add("Outcome “"+outcome+"”", fewOf(meanings[outcome]))
	}
	for _, setting := range [][2]string{{"Time layout", m.TimeLayout}, {"Date order", m.DateOrder}, {"Decimal mark", m.Decimal}} {
		if setting[1] != "" {
			table.Add(setting[:]...)
		}
	}
	return table
}
