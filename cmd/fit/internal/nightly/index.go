package nightly

import (
	"cmp"
	"fmt"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/internal/atomicfile"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/internal/version"
)

// These keep the page of a job with hundreds of queues to a few megabytes.
const (
	chartedQueues = 6
	tableRows     = 8000
	listedAlarms  = 60
)

// writeIndex writes the page of some jobs in folder.
func writeIndex(folder string, jobs []view) error {
	page := document.Document{Title: "Nightly runs", Subtitle: "KPIs, fitted parameters, drift and forecasts, night by night", Footer: "queuefit " + version.String()}
	overview := document.Table{Columns: slices.Concat(
		document.Columns(document.Text, "Job", "Night"), document.Columns(document.Badge, "State"),
		document.Columns(document.Text, "Last success"), document.Columns(document.Numeric, "Drift alarms", "Roster alarms"))}
	var sections []document.Section
	for i, v := range jobs {
		p := jobPage{view: v, home: folder, id: fmt.Sprintf("job-%d", i+1)}
		overview.Rows, sections = append(overview.Rows, p.overviewRow()), append(sections, p.section())
	}
	page.Sections = append([]document.Section{{Title: "Jobs", Blocks: []document.Block{overview}}}, sections...)
	return atomicfile.Write(filepath.Join(folder, indexFile), page.HTML)
}

// jobPage is one job's part of the page in the folder home.
type jobPage struct {
	view
	home, id string
}

func (p jobPage) overviewRow() document.Row {
	success, alarms, short, tone := "never", absent, absent, document.Good
	if at := p.status.LastSuccess; !at.IsZero() {
		success = at.UTC().Format("2006-01-02 15:04 UTC")
	}
	if night := p.newest(); night != nil {
		alarms, short = units.Count(night.Alarms()), units.Count(night.RosterAlarms())
		if night.Alarms()+night.RosterAlarms() > 0 {
			tone = document.Caution
		}
	}
	if p.status.Failed() {
		tone = document.Bad
	}
	return document.Row{Link: "#" + p.id, Tone: tone, Cells: []string{p.name, string(p.status.Date), string(p.status.State), success, alarms, short}}
}

// report is the link to a night's report; empty once its folder has expired.
func (p jobPage) report(night date) string {
	path, err := filepath.Rel(absolute(p.home), absolute(p.path(string(night), "report.html")))
	if err != nil || p.folders[night] == nil {
		return ""
	}
	return (&url.URL{Path: filepath.ToSlash(path)}).String()
}

// sighting is a queue on one night.
type sighting struct {
	night date
	*Queue
}

func (p jobPage) section() document.Section {
	s := document.Section{Title: p.name, ID: p.id}
	if a := p.status.attempt; a.Failed() {
		title := map[State]string{Failed: "The night of %s failed", Partial: "The night of %s left something out"}[a.State]
		s.Add(document.Callout{Tone: document.Bad, Title: fmt.Sprintf(title, a.Date), Text: oneLine(a.Error)})
		var problems document.List
		for _, problem := range a.Problems {
			problems = append(problems, oneLine(problem.String()))
		}
		if problems != nil {
			s.Add(problems)
		}
	}
	if len(p.history) == 0 {
		s.Add(document.Note("No night has results yet."))
		return s
	}

	s.Add(p.rosterAlarms()...)

	var names []string
	sightings := map[string][]sighting{}
	nights := document.Table{Title: "All nights", Folded: true, Columns: slices.Concat(
		document.Columns(document.Text, "Night", "Window from"), document.Columns(document.Numeric, "Rows", "Visits", "Left out", "Drift alarms", "Took"))}
	alarms := document.Table{Title: "Drift alarms, newest first", Columns: document.Columns(document.Text, "Night", "Queue", "What moved")}
	for _, day := range slices.Backward(datesOf(p.history)) {
		night := p.history[day]
		nights.Rows = append(nights.Rows, document.Row{Link: p.report(day), Cells: []string{string(day), string(night.From), units.Count(night.Rows),
			units.Count(night.Visits), units.Count(len(night.Problems)), units.Count(night.Alarms()), units.Duration(night.Duration)}})
		for i := range night.Queues {
			q := &night.Queues[i]
			if sightings[q.Name] == nil {
				names = append(names, q.Name)
			}
			sightings[q.Name] = append(sightings[q.Name], sighting{day, q})
			for _, a := range q.Drift.Alarms {
				if len(alarms.Rows) < listedAlarms && (!a.Ongoing || night == p.newest()) {
					alarms.Rows = append(alarms.Rows, document.Row{Link: p.report(day), Cells: []string{string(day), q.Name, a.Text}})
				}
			}
		}
	}
	if len(alarms.Rows) > 0 {
		s.Add(alarms)
	} else {
		s.Add(document.Paragraph("No night has raised a drift alarm."))
	}
	s.Add(nights, document.Note("A date opens that night's report. KPIs are those observed on the night's own day. Parameters are fitted on its whole window: demand counts first attempts, and CV is the deviation of service over its mean."))
	for i, name := range names {
		shown := sightings[name]
		own := document.Section{Title: name}
		own.Add(p.forecastTables(shown[0], len(names) > chartedQueues)...)
		if i < chartedQueues && len(shown) > 1 {
			own.Add(trends(shown))
		}
		if most := max(7, tableRows/len(names)); len(shown) > most {
			own.Add(document.Note(fmt.Sprintf("These are the last %d of %d nights; the history folder has them all.", most, len(shown))))
			shown = shown[:most]
		}
		folded := len(shown) > 7 || len(names) > chartedQueues
		own.Add(p.table("KPIs by night", folded, shown, kpiColumns), p.table("Parameters by night", folded, shown, parameterColumns))
		s.Sections = append(s.Sections, own)
	}
	return s
}

// table has a row for each night, and those of the columns that any night has.
func (p jobPage) table(title string, folded bool, nights []sighting, columns []column) document.Table {
	columns = columnsOf(nights, columns)
	t := document.Table{Title: title, Folded: folded, Columns: document.Columns(document.Text, "Night")}
	for _, c := range columns {
		kind := document.Numeric
		if c.text != nil {
			kind = document.Text
		}
		t.Columns = append(t.Columns, document.Column{Title: c.title, Kind: kind})
	}
	for _, n := range nights {
		row := document.Row{Cells: []string{string(n.night)}, Link: p.report(n.night), Highlight: len(n.Drift.Alarms) > 0}
		for _, c := range columns {
			row.Cells = append(row.Cells, cmp.Or(c.cell(n.Queue), absent))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// trends charts the nights, which come newest first.
func trends(nights []sighting) (figures document.Figures) {
	dayNumber := func(d date) float64 { return float64(d.in(time.UTC).Unix() / 86400) }
	first, last := nights[len(nights)-1].night, nights[0].night
	var axis chart.Axis
	for day, step := last, int(dayNumber(last)-dayNumber(first))/6+1; day >= first; day = day.plus(-step) {
		axis.Ticks = slices.Insert(axis.Ticks, 0, chart.Tick{Value: dayNumber(day), Label: day.in(time.UTC).Format("2 Jan")})
	}
	for _, c := range columnsOf(nights, slices.Concat(kpiColumns, parameterColumns)) {
		if !c.charted {
			continue
		}
		line, marks := chart.Series{Color: chart.Blue}, chart.Series{Style: chart.Dots, Color: chart.Vermilion, Name: "night with a drift alarm"}
		low, high := math.Inf(1), math.Inf(-1)
		for _, n := range slices.Backward(nights) {
			if value, known := c.value(n.Queue); known {
				line.X, line.Y, low, high = append(line.X, dayNumber(n.night)), append(line.Y, value), min(low, value), max(high, value)
				if len(n.Drift.Alarms) > 0 {
					marks.X, marks.Y = append(marks.X, dayNumber(n.night)), append(marks.Y, value)
				}
			}
		}
		if len(line.X) < 2 {
			continue
		}
		plot := chart.Plot{X: axis, Y: chart.Axis{Unit: c.unit}, Height: 110, Series: []chart.Series{line}}
		if marks.X != nil {
			plot.Series = append(plot.Series, marks)
		}
		caption := fmt.Sprintf("Between %s and %s; latest %s.", c.write(low), c.write(high), c.write(line.Y[len(line.Y)-1]))
		if c.write(low) == c.write(high) {
			caption = c.write(low) + " on every night."
		}
		figures = append(figures, document.Figure{Title: c.title, Caption: caption, Chart: plot})
	}
	return figures
}

// driftWords sums up a queue's drift in a few words.
func driftWords(q *Queue) string {
	var moved []string
	for _, a := range q.Drift.Alarms {
		moved = append(moved, strings.ReplaceAll(string(a.Measure), "_", " "))
	}
	switch {
	case len(q.Drift.Evidence) == 0:
		return "not scored"
	case moved == nil:
		return "none"
	}
	return strings.Join(slices.Compact(moved), ", ")
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
