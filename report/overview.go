package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

func overview(run *analysis.Run, all []queue) document.Section {
	s := document.Section{Title: "Overview"}
	s.Add(overallTrust(run, all))
	if run.Network != nil {
		s.Add(document.Paragraph(journeySummary(run.Network)))
	}
	if len(all) > fullQueues {
		s.Add(document.Paragraph(partialCoverage))
	}
	if len(all) > 0 {
		table := overviewTable(all, 3)
		for i := range min(len(all), fullQueues) {
			table.Rows[i].Link = "#" + queueID(i)
		}
		s.Add(table, document.Note("The KPIs are those observed. Error is the model's typical error on data that it had not seen. "+
			"Peak need is the number of "+all[0].server+"s that meets the target in the busiest interval, and Trust is that of this answer."))
	}
	if len(run.Failures) > 0 {
		table := document.Table{Title: "Queues that could not be analysed", Columns: document.Columns(document.Text, "Queue", "Reason")}
		for _, name := range slices.Sorted(maps.Keys(run.Failures)) {
			table.Add(shorten(name, longestName), sentence(run.Failures[name]))
		}
		s.Add(table)
	}
	if len(run.Input.Warnings) > 0 {
		s.Add(document.Heading("Keep in mind"), document.List(each(run.Input.Warnings, sentence)))
	}
	return s
}

var partialCoverage = fmt.Sprintf("The report has full sections for the %d largest queues only. "+
	"To draw any other: fit report result.json --queue NAME", fullQueues)

// trustWord is the trust of a queue in one or two words.
func (q queue) trustWord() string {
	switch {
	case q.Selection == nil:
		return "no model"
	case slices.Contains([]model.Trust{model.Good, model.Fair, model.Poor}, q.leadingTrust()):
		return string(q.leadingTrust())
	case q.staffingTrust() == model.Unknown && q.tested():
		return "unknown"
	default:
		return "untested"
	}
}

func overallTrust(run *analysis.Run, all []queue) document.Callout {
	counts := map[string]int{"failed": len(run.Failures)}
	for _, q := range all {
		counts[q.trustWord()]++
	}
	total := len(all) + len(run.Failures)
	c := document.Callout{
		Tone:  document.Caution,
		Title: fmt.Sprintf("The model predicts well for %s of %s.", units.Count(counts["good"]), count(total, "queue")),
	}
	switch {
	case counts["good"] == 0 && counts["poor"] > 0:
		c.Tone = document.Bad
		fallthrough
	case counts["good"] == 0:
		c.Title = "The model was not shown to predict well for any queue."
	case counts["good"] == total:
		c.Tone = document.Good
	}
	var rest []string
	for _, kind := range [][2]string{
		{"fair", "it is a rough guide"}, {"poor", "it predicts badly"}, {"untested", "it could not be tested"},
		{"unknown", "the log cannot tell the staffing"}, {"no model", "the log supports no model"}, {"failed", "the analysis failed"},
	} {
		if n := counts[kind[0]]; n > 0 {
			rest = append(rest, kind[1]+" for "+count(n, "queue"))
		}
	}
	if len(rest) > 0 {
		c.Text = sentence(series(rest))
	}
	return c
}

func overviewTable(all []queue, mostKPIs int) document.Table {
	w := all[0].words
	if slices.ContainsFunc(all, func(q queue) bool { return q.answerWithin != w.answerWithin }) {
		w.answerWithin = 0
	}
	kpis := shownKPIs(mostKPIs, each(all, func(q queue) plan.Figures { return q.Observed })...)
	table := document.Table{Title: "Queues, the largest first", Columns: slices.Concat(
		document.Columns(document.Text, "Queue", "Model"),
		document.Columns(document.Numeric, capital(w.visit)+"s"),
		document.Columns(document.Numeric, w.labels(kpis)...),
		document.Columns(document.Numeric, "Peak need", "Error"),
		document.Columns(document.Badge, "Trust"))}
	for _, q := range all {
		kendall, need, typicalError := absent, absent, absent
		if q.Selection != nil {
			kendall = q.Kendall
		}
		if q.Capacity != nil {
			need = q.capacity().peakNeed()
		} else if q.staffed() {
			need = units.Count(q.peak().Servers)
		}
		if q.tested() {
			typicalError = candidateError(q.comparedWith()[0])
		}
		row := cells(q.observed, q.Observed, kpis, q.name(), kendall, units.Count(q.Data.Visits))
		if i := slices.Index(kpis, plan.ServiceLevel); i >= 0 && w.answerWithin == 0 && row[3+i] != absent {
			row[3+i] += " in " + units.Duration(q.answerWithin)
		}
		table.Rows = append(table.Rows, document.Row{Cells: append(row, need, typicalError, q.trustWord()), Tone: q.trust().Tone})
	}
	return table
}
