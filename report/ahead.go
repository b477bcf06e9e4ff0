package report

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/ownfile"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

const dayLayout = "Mon 2 Jan"

// dated reports whether the coming week was forecast, so that any staffing is for its dates.
func (q queue) dated() bool { return q.Forecast != nil && len(q.Forecast.Plan) > 0 }

// comingDays is such as "from Mon 2 Feb to Sat 7 Feb 2026".
func (q queue) comingDays() string {
	rows := q.Forecast.Plan
	return "from " + rows[0].Start.Format(dayLayout) + " to " + rows[len(rows)-1].Start.Format(dayLayout+" 2006")
}

// demandAhead says in a sentence what is expected.
func (q queue) demandAhead() string {
	total := 0.0
	for _, d := range q.Forecast.Days {
		total += d.Arrivals
	}
	return fmt.Sprintf("About %s are expected %s.", quantity(units.Number(twoDigits(total)), q.visit), q.comingDays())
}

// aheadSummary is the forecast, its blind test and the coming roster in a few sentences; empty without a forecast.
func (q queue) aheadSummary() string {
	if !q.dated() {
		return ""
	}
	return sentences(q.demandAhead(), q.rosterVerdict().Title, q.blindSummary())
}

func (s *screen) ahead(q queue) {
	if q.dated() {
		s.item("Forecast", q.aheadSummary())
	}
}

// ahead is the section on the week after the log; there is none without a forecast.
func (q queue) ahead() []document.Section {
	if !q.dated() {
		return nil
	}
	s := document.Section{Title: "The coming week"}
	s.Add(document.Paragraph(sentences(append([]string{q.demandAhead()}, q.Forecast.Describe(q.visit+"s")...)...)))
	if len(q.Forecast.Warnings) > 0 {
		s.Add(document.List(q.Forecast.Warnings))
	}
	s.Add(document.Figures{q.forecastFigure()}, q.daysAhead())
	switch {
	case q.staffed():
		s.Add(q.staffing()...)
	case q.Selection != nil:
		s.Add(document.Heading("Staffing"), document.Note(q.advice()))
	}
	s.Add(q.rosterAhead()...)
	note := q.PlanFile + " has this plan, to edit"
	if q.Selection != nil {
		note += fmt.Sprintf(". Then run fit staff or fit predict on %s, with --plan %s", q.ModelFile, q.PlanFile)
	}
	s.Add(document.Note(note + ". Name holidays and events with --calendar."))
	return []document.Section{s}
}

func (q queue) forecastFigure() document.Figure {
	rows := q.Forecast.Plan
	edges := counting(0, len(rows)+1)
	values := func(of func(trace.PlanRow) *float64) []float64 {
		return each(rows, func(row trace.PlanRow) float64 { return orGap(of(row)) })
	}
	return document.Figure{
		Title:   capital(q.visit) + "s expected, interval by interval",
		Caption: "Each interval lasts " + stepName(rows[0].End.Sub(rows[0].Start).Seconds()) + ". Closed hours are left out.",
		Chart: chart.Plot{
			X: intervalAxis(q.Data, each(rows, func(row trace.PlanRow) time.Time { return row.Start }), "Mon"),
			Y: chart.Axis{Unit: chart.Whole}, Height: 150,
			Series: []chart.Series{
				{Name: "90% band", Style: chart.Band, Color: chart.PaleBlue, X: edges,
					Y:   values(func(row trace.PlanRow) *float64 { return row.High }),
					Low: values(func(row trace.PlanRow) *float64 { return row.Low })},
				{Name: "Forecast", Color: chart.Blue, X: edges,
					Y: values(func(row trace.PlanRow) *float64 { return row.Arrivals })},
			},
		},
	}
}

// daysAhead has each day's demand and, if it was staffed, what that staffing gives.
func (q queue) daysAhead() document.Table {
	table := document.Table{
		Title: "Day by day",
		Columns: append(document.Columns(document.Text, "Day"),
			document.Columns(document.Numeric, capital(q.visit)+"s expected", "9 times in 10")...),
	}
	staffed := q.staffed() && len(q.Staffing.Periods) > 0 && q.Staffing.Targets.Over != plan.EachWeek
	if staffed {
		table.Columns = append(table.Columns, q.periodColumns(capital(q.server)+"-hours needed")...)
	}
	for _, d := range q.Forecast.Days {
		cells := []string{shorten(d.Label(), 2*longestName), "0", absent}
		if d.Arrivals > 0 {
			cells[1], cells[2] = units.Number(d.Arrivals), units.Number(d.Low)+" to "+units.Number(d.High)
		}
		if staffed {
			cells = append(cells, q.periodCells(periodOn(q.Staffing.Periods, d))...)
		}
		table.Add(cells...)
	}
	return table
}

// periodOn is the period that starts on a day, or nil.
func periodOn(periods []plan.Period, d forecast.Day) *plan.Period {
	at := slices.IndexFunc(periods, func(p plan.Period) bool { return p.Start.Format(time.DateOnly) == d.Date })
	if at < 0 {
		return nil
	}
	return &periods[at]
}

func (q queue) periodColumns(hours string) []document.Column {
	return document.Columns(document.Numeric, hours, q.label(q.headlineKPI()), "Chance of keeping the target overall")
}

func (q queue) periodCells(p *plan.Period) []string {
	if p == nil {
		return []string{absent, absent, absent}
	}
	return []string{units.Number(p.ServerHours), q.predicted(p.Expected, q.headlineKPI()), units.Chance(p.Chance)}
}

// rosterVerdict says whether the coming roster will keep the target; it has no title without one.
func (q queue) rosterVerdict() document.Callout {
	if q.Roster == nil || len(q.Roster.Periods) == 0 {
		return document.Callout{}
	}
	short := each(q.Roster.Short(), plan.Period.Label)
	if !q.Roster.Trust.Usable() && len(short) == 0 {
		return document.Callout{Tone: document.Caution, Title: "The log cannot tell how the coming roster will do.", Text: q.Roster.TrustNote}
	}
	target := "The target is " + q.targets(q.Roster.Targets) + ", and each " + q.Roster.Targets.Period() + " is taken as a whole."
	if q.Roster.Trust != model.Good {
		target = sentences(target, q.Roster.TrustNote)
	}
	if len(short) == 0 {
		return document.Callout{Tone: document.Good, Title: "The coming roster should keep the target.", Text: target}
	}
	return document.Callout{Tone: document.Bad, Title: "The coming roster will miss the target: " + series(short) + ".", Text: target}
}

func (q queue) rosterAhead() []document.Block {
	verdict := q.rosterVerdict()
	if verdict.Title == "" {
		return nil
	}
	blocks := []document.Block{document.Heading("The coming roster"), verdict}
	if !q.Roster.Trust.Usable() {
		return blocks
	}
	table := document.Table{Columns: document.Columns(document.Text, capital(q.Roster.Targets.Period()))}
	table.Columns = append(table.Columns, q.periodColumns("Hours rostered")...)
	for _, p := range q.Roster.Periods {
		cells := append([]string{p.Label()}, q.periodCells(&p)...)
		table.Rows = append(table.Rows, document.Row{Cells: cells, Highlight: p.Missed != ""})
	}
	return append(blocks, table)
}

// writePlan writes the forecast, with the servers that it needs if the log can tell them.
func (q queue) writePlan(w io.Writer) error {
	f := *q.Forecast
	if q.staffed() && len(q.Staffing.Intervals) == len(f.Plan) {
		f.Plan = slices.Clone(f.Plan)
		for i, in := range q.Staffing.Intervals {
			f.Plan[i].Servers = new(float64(in.Servers))
		}
	}
	var csv bytes.Buffer
	if err := forecast.WriteCSV(&csv, f); err != nil {
		return err
	}
	_, err := w.Write(ownfile.PlanFile(csv.Bytes()))
	return err
}
