package main

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/plan"
)

// kpiColumn is one KPI in a table of intervals.
type kpiColumn struct {
	kpi    plan.KPI
	title  string
	format func(float64) string
}

// kpiColumns are the KPIs worth a column, given those of the whole plan.
func kpiColumns(total plan.Figures, answerWithin float64) []kpiColumn {
	columns := []kpiColumn{
		{plan.MeanWait, "Mean wait", units.Duration},
		{plan.ServiceLevel, "Within " + units.Duration(answerWithin), units.Percent},
		{plan.PAbandon, "Abandon", units.Percent},
		{plan.PTimeout, "Time out", units.Percent},
		{plan.PBalk, "Balk", units.Percent},
		{plan.PBlock, "Blocked", units.Percent},
		{plan.MeanResponse, "Response", units.Duration},
	}
	columns = slices.DeleteFunc(columns, func(c kpiColumn) bool {
		return total[c.kpi] == 0 || c.kpi == plan.ServiceLevel && total[plan.MeanWait] == 0 && total[plan.PBlock] > 0
	})
	if len(columns) > 3 {
		columns = slices.DeleteFunc(columns, func(c kpiColumn) bool { return c.kpi == plan.MeanResponse })
	}
	return columns
}

func (c kpiColumn) cell(f plan.Forecast) string {
	value, defined := f.Expected[c.kpi]
	if !defined {
		return "-"
	}
	if f.Low == nil {
		return c.format(value)
	}
	return fmt.Sprintf("%s (%s to %s)", c.format(value), c.format(f.Low[c.kpi]), c.format(f.High[c.kpi]))
}

// intervalTable lays out rows of leading cells followed by KPIs.
type intervalTable struct {
	*tabwriter.Writer
	columns []kpiColumn
}

func newIntervalTable(out io.Writer, columns []kpiColumn, titles ...string) intervalTable {
	t := intervalTable{tabwriter.NewWriter(out, 0, 0, 2, ' ', 0), columns}
	for _, c := range columns {
		titles = append(titles, c.title)
	}
	fmt.Fprintln(t, strings.Join(titles, "\t"))
	return t
}

func (t intervalTable) row(f plan.Forecast, cells ...string) {
	for _, c := range t.columns {
		cells = append(cells, c.cell(f))
	}
	fmt.Fprintln(t, strings.Join(cells, "\t"))
}

func writePrediction(out io.Writer, f *planFlags, p plan.Prediction) error {
	t := newIntervalTable(out, kpiColumns(p.Total.Expected, p.AnswerWithin), "Start", "Attempts", "Servers")
	attempts := 0.0
	for _, in := range p.Intervals {
		start, volume := f.rowHead(in.Start, in.End, in.Arrivals)
		t.row(in.Forecast, start, volume, units.Number(in.Servers))
		attempts += in.Arrivals
	}
	if len(p.Intervals) > 1 {
		t.row(p.Total, "All", units.Number(attempts), "")
	}
	if err := cmp.Or(t.Flush(), writeClasses(out, f, p)); err != nil {
		return err
	}
	note := "In brackets: the band in which what really happens falls 9 times in 10."
	if len(p.Intervals) == 1 {
		note = fmt.Sprintf("In brackets: the band in which the average over %s falls 9 times in 10.", units.Duration(p.Intervals[0].End.Sub(p.Intervals[0].Start).Seconds()))
	}
	if p.Volumes == plan.Counted {
		note += "\nThe plan's arrivals were taken as counts of what happened; if they are a forecast, add --volumes expected."
	}
	_, err := fmt.Fprintf(out, "\n%s\n", note)
	return cmp.Or(err, writeVerdict(out, p.Verdict))
}

func csvNumber(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// csvFigure is empty for a KPI that is undefined.
func csvFigure(figures plan.Figures, name string) string {
	if value, defined := figures[plan.KPI(name)]; defined {
		return csvNumber(value)
	}
	return ""
}

func writePredictionCSV(out io.Writer, p plan.Prediction) error {
	record := []string{"start", "end", "arrivals", "servers"}
	for _, name := range kpi.Names {
		record = append(record, name, name+"_low", name+"_high")
	}
	w := csv.NewWriter(out)
	err := w.Write(record)
	for _, in := range p.Intervals {
		record = []string{in.Start.Format(time.RFC3339Nano), in.End.Format(time.RFC3339Nano), csvNumber(in.Arrivals), csvNumber(in.Servers)}
		for _, name := range kpi.Names {
			record = append(record, csvFigure(in.Expected, name), csvFigure(in.Low, name), csvFigure(in.High, name))
		}
		err = cmp.Or(err, w.Write(record))
	}
	w.Flush()
	return cmp.Or(err, w.Error())
}

// predictionJSON has the keys of the CSV in each interval.
func predictionJSON(p plan.Prediction) any {
	flat := func(f plan.Forecast, row map[string]any) map[string]any {
		for name, value := range f.Expected {
			row[string(name)], row[string(name)+"_low"], row[string(name)+"_high"] = value, f.Low[name], f.High[name]
		}
		return row
	}
	intervals := make([]map[string]any, len(p.Intervals))
	for i, in := range p.Intervals {
		intervals[i] = flat(in.Forecast, map[string]any{"start": in.Start, "end": in.End, "arrivals": in.Arrivals, "servers": in.Servers})
	}
	classes := map[string]map[string]any{}
	for name, class := range p.Classes {
		classes[name] = flat(class.Forecast, map[string]any{"arrivals": class.Arrivals})
		if class.Trust != "" {
			classes[name]["trust"], classes[name]["trust_note"] = class.Trust, class.TrustNote
		}
	}
	return struct {
		AnswerWithin float64      `json:"answer_within"`
		Volumes      plan.Volumes `json:"volumes"`
		plan.Verdict
		Total     map[string]any            `json:"total"`
		Classes   map[string]map[string]any `json:"classes,omitempty"`
		Intervals []map[string]any          `json:"intervals"`
		Warnings  []string                  `json:"warnings,omitempty"`
	}{p.AnswerWithin, p.Volumes, p.Verdict, flat(p.Total, map[string]any{}), classes, intervals, p.Warnings}
}
