package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// inspection writes the lines of "fit inspect": a label and a value each.
type inspection struct {
	*ingest.Summary
	out *tabwriter.Writer
}

func printInspection(w io.Writer, t *trace.Trace, summary *ingest.Summary) error {
	s := inspection{summary, tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
	s.printLog()
	s.printVisits(t)
	s.printSkipped()
	s.printMapping()
	return s.out.Flush()
}

func (s inspection) line(label, value string) {
	if value != "" {
		fmt.Fprintf(s.out, "%s\t%s\n", safetext.Line(label), safetext.Line(value))
	}
}

func (s inspection) printLog() {
	s.line("Format", fmt.Sprintf("%s (%s), a log of %s", s.Format, s.Container, s.Kind))
	if len(s.Files) > 1 {
		s.line("Files", units.Count(len(s.Files)))
	}
	if s.Intervals > 0 {
		s.line("Rows", fmt.Sprintf("%s, which give the totals of %s intervals of %s, with %s %s",
			units.Count(s.Rows), units.Count(s.Intervals), units.Duration(s.Resolution), units.Count(s.Visits), s.Kind))
	} else {
		s.line("Rows", fmt.Sprintf("%s, of which %s are visits", units.Count(s.Rows), units.Count(s.Visits)))
	}
	if s.First == nil {
		s.line("Period", units.Duration(s.Span)+", without dates")
	} else {
		s.line("Period", fmt.Sprintf("%s to %s (%s), %s", s.First.Format(time.DateTime), s.Last.Format(time.DateTime),
			cmp.Or(s.Zone, "as on the log's clock"), units.Duration(s.Span)))
	}
	if s.Intervals > 0 {
		return
	}
	tick := func(seconds float64) string {
		if seconds == 0 {
			return "exact"
		}
		return "to " + units.Duration(seconds)
	}
	clock := "arrivals " + tick(s.Resolution)
	if s.MeanWait != nil || s.MeanService != nil || s.MeanResponse != nil {
		clock += ", durations " + tick(s.DurationResolution)
	}
	s.line("Clock", clock)
}

func (s inspection) printVisits(t *trace.Trace) {
	s.line("Outcomes", countsInLine(s.Outcomes))
	for i, mean := range []*float64{s.MeanWait, s.MeanService, s.MeanResponse} {
		if mean != nil {
			s.line("Mean "+[]string{"wait", "service", "response"}[i], units.Duration(*mean))
		}
	}
	if t.Intervals != nil {
		s.printTotals(t.Intervals)
	}
	s.line("Queues", countsInLine(s.Queues))
	s.line("Classes", countsInLine(s.Classes))
	if s.Servers > 0 {
		s.line("Servers", units.Count(s.Servers)+" named")
	}
	if s.Customers > 0 {
		s.line("Customers", units.Count(s.Customers)+" named")
	}
	if len(t.Roster) > 0 {
		byServers := func(a, b trace.Shift) int { return cmp.Compare(a.Servers, b.Servers) }
		s.line("On duty", units.Number(slices.MinFunc(t.Roster, byServers).Servers)+" to "+units.Number(slices.MaxFunc(t.Roster, byServers).Servers))
	} else if len(t.QueueRosters) > 0 {
		s.line("On duty", "given for each queue")
	}
}

// printTotals gives what only interval reports and metrics have.
func (s inspection) printTotals(v *trace.Intervals) {
	if s.MeanSpeedOfAnswer != nil {
		s.line("Speed of answer", units.Duration(*s.MeanSpeedOfAnswer))
	}
	for _, c := range v.Levels(trace.AnsweredWithin) {
		share := v.Sum(c) / v.Total(trace.Offered)
		s.line("Answered in "+units.Duration(c.Level), units.Percent(share)+" of those offered")
	}
	if s.ServiceLevelOf != "" {
		s.line("Service level", "read as --service-level-of "+s.ServiceLevelOf)
	}
	if onDuty := v.Total(trace.OnDuty); onDuty >= 0 {
		s.line("On duty", units.Number(onDuty)+" on average")
	}
}

func commonestFirst(counts map[string]int) []string {
	names := slices.Sorted(maps.Keys(counts))
	slices.SortStableFunc(names, func(a, b string) int { return counts[b] - counts[a] })
	return names
}

func countsInLine(counts map[string]int) string {
	const most = 8
	var parts []string
	for _, name := range commonestFirst(counts)[:min(most, len(counts))] {
		parts = append(parts, fmt.Sprintf("%.60s %s", cmp.Or(name, "(none)"), units.Count(counts[name])))
	}
	if len(counts) > most {
		parts = append(parts, fmt.Sprintf("and %s more", units.Count(len(counts)-most)))
	}
	return strings.Join(parts, ", ")
}

func (s inspection) printSkipped() {
	if len(s.Skipped) > 0 {
		fmt.Fprintln(s.out, "\nSkipped rows")
	}
	for _, reason := range commonestFirst(s.Skipped) {
		examples := s.Examples[reason]
		var lines []string
		for _, place := range examples {
			if place.Path == examples[0].Path {
				lines = append(lines, strconv.Itoa(place.Line))
			}
		}
		where := "line " + strings.Join(lines, ", ")
		if s.Skipped[reason] > len(lines) {
			where += ", ..."
		}
		if len(s.Files) > 1 {
			where = examples[0].Path + " " + where
		}
		s.line("  "+reason, fmt.Sprintf("%s (%s)", units.Count(s.Skipped[reason]), where))
	}
}

func (s inspection) printMapping() {
	m := s.Mapping
	if s.Guessed {
		fmt.Fprintln(s.out, "\nColumns, guessed from the header (mend with --map ROLE=COLUMN, or --write-config)")
	} else {
		fmt.Fprintln(s.out, "\nColumns")
	}
	for _, role := range rolesOf(s.Summary) {
		var parts []string
		for _, column := range m.Columns[role] {
			if unit := cmp.Or(m.Units[column], m.Units[role]); unit != "" {
				column += " in " + unit
			}
			parts = append(parts, column)
		}
		s.line("  "+role, strings.Join(parts, " + "))
	}
	var meanings []string
	for _, word := range slices.Sorted(maps.Keys(m.Outcomes)) {
		meanings = append(meanings, fmt.Sprintf("%q is %s", word, m.Outcomes[word]))
	}
	s.line("  outcome words", strings.Join(meanings, ", "))
	s.line("  date order", m.DateOrder)
	s.line("  decimal mark", m.Decimal)
	for _, rule := range m.Rules {
		var conditions []string
		for _, column := range slices.Sorted(maps.Keys(rule.When)) {
			conditions = append(conditions, fmt.Sprintf("%s is %s", column, strings.Trim(fmt.Sprintf("%q", rule.When[column]), "[]")))
		}
		if s.Guessed {
			s.line("  "+cmp.Or(rule.Outcome, "skipped"), "when "+strings.Join(conditions, " and "))
		}
	}
	s.line("  not used", strings.Join(s.Unused[:min(len(s.Unused), 40)], ", "))
}
