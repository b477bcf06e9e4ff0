package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
)

func (q queue) model() document.Section {
	s := document.Section{Title: "The model"}
	if q.Selection == nil {
		s.Add(document.Note(q.why("model")))
	} else {
		caption := "The model is " + q.Kendall + " in Kendall's notation: arrivals / service / " + q.server + "s, then patience after a plus"
		var file string
		if q.ModelFile != "" {
			file = "It is saved as " + q.ModelFile + ", which fit solve, predict, staff and simulate read"
		}
		s.Add(document.Figures{{Title: "How " + q.visit + "s flow", Chart: q.flow(), Caption: sentences(caption, file)}})
	}
	s.Add(q.findings()...)
	s.Add(q.departures())
	s.Add(q.skills()...)
	if len(q.Classes) > 0 {
		s.Add(q.classes())
		s.Add(q.unqueuedLabels()...)
	}
	if q.Selection != nil {
		s.Add(document.Heading("Why this model"), document.Paragraph(sentences("Chosen: "+q.Selection.Chosen, q.Selection.Reason)))
	}
	if q.tested() {
		s.Add(q.candidates()...)
	}
	return s
}

func (q queue) flow() chart.Diagram {
	const arrivals, waiting, serving, done, failed, retrying = 0, 1, 2, 3, 4, 5
	m := q.Model
	g := chart.Diagram{
		Boxes: []chart.Box{
			arrivals: {Step: 0, Title: capital(q.visit) + "s arrive", Lines: []string{arrivalPattern(m.Arrivals)}},
			waiting:  {Step: 1, Title: "Queue", Lines: []string{order(m)}},
			serving:  {Step: 2, Title: capital(q.server) + "s", Lines: q.serverLines()},
			done:     {Step: 3, Title: "Served", Lines: []string{"after " + units.Duration(m.MeanService()) + " of service, on average"}},
		},
		Arrows: [][2]int{{arrivals, waiting}, {waiting, serving}, {serving, done}},
	}
	var exits []string
	if !m.Patience.IsZero() {
		exits = append(exits, q.patience(m.Patience))
	}
	if m.Timeout > 0 {
		exits = append(exits, "time-out at "+units.Duration(m.Timeout))
	}
	if m.Balking > 0 {
		exits = append(exits, roughShare(m.Balking)+" will not queue")
	} else if len(m.BalkingByQueue) > 0 {
		exits = append(exits, "some will not queue")
	}
	if m.Capacity > 0 {
		exits = append(exits, "refused at "+units.Count(m.Capacity)+" present")
	}
	if len(exits) == 0 {
		return g
	}
	g.Boxes = append(g.Boxes, chart.Box{Step: 1, Lane: 1, Title: "Not served", Lines: exits})
	g.Arrows = append(g.Arrows, [2]int{waiting, failed})
	if r := m.Retrial; r != nil && !r.Delay.IsZero() {
		g.Boxes = append(g.Boxes, chart.Box{Step: 0, Lane: 1, Title: capital(q.retry) + "s", Lines: []string{
			roughShare(r.Probability) + " try again", "half of them within " + q.roughDuration(r.Delay.Quantile(0.5))}})
		g.Arrows = append(g.Arrows, [2]int{failed, retrying}, [2]int{retrying, arrivals})
	}
	return g
}

func (q queue) serverLines() []string {
	m, lines := q.Model, []string{q.servers()}
	if m.Bulk != nil {
		lines = append(lines, "up to "+units.Count(m.Bulk.Size)+" served together")
	}
	if !m.Pauses.IsZero() {
		lines = append(lines, "pauses when it is quiet")
	}
	return lines
}

// variation is the coefficient of variation: 1 for an exponential.
func variation(d dist.Distribution) float64 { return math.Sqrt(dist.SCV(d)) }

var statuses = map[string]string{"absent": "not found", "unknown": "cannot tell", "pinned": "set by you"}

// part names a key of the model file so that "found" or "not found" can follow it.
func (w words) part(key string) string {
	return cmp.Or(map[string]string{
		"servers": capital(w.server) + "s", "staffing": "Staffing pattern", "availability": "Lost capacity",
		"pick_up": "Pick-up delay", "wrap_up": "Wrap-up", "slots": "Several at once", "delays": "Hidden delays",
		"service_factors": "Changing service time", "paces": "Unequal paces",
		"handover": "Hand-over delay", "patience": "Impatience", "timeout": "Time-out", "capacity": "Limited room",
		"retrial": capital(w.retry) + "s", "population": "Small population", "sources": "Unequal sources",
		"discipline": "Special order", "batch_sizes": "Batch arrivals", "bulk": "Bulk service",
		"patience_by_queue": "Put off by long queues", "frame": "Discrete time", "environment": "Switching rates",
	}[key], plain(key))
}

func (q queue) findings() []document.Block {
	evidence := document.Table{Title: "What was looked for", Columns: []document.Column{
		{Title: "Part"}, {Title: "Status", Kind: document.Badge}, {Title: "Evidence"}}}
	parameters := document.Table{Title: "Parameters", Columns: append(
		document.Columns(document.Text, "Part", "Parameter"), document.Columns(document.Numeric, "Estimate", "95% interval")...)}
	for _, f := range q.Structure.Findings {
		part := q.part(f.Part)
		row := document.Row{Cells: []string{part, cmp.Or(statuses[f.Status], f.Status), sentence(f.Evidence)}}
		if f.Status == "found" {
			row.Tone = document.Good
		}
		evidence.Rows = append(evidence.Rows, row)
		if f.Status == "absent" {
			continue
		}
		for _, e := range f.Estimates {
			value, interval := parameter(e)
			parameters.Add(part, capital(e.Name), value, cmp.Or(interval, absent))
			part = ""
		}
	}
	var blocks []document.Block
	for _, table := range []document.Table{evidence, parameters} {
		if len(table.Rows) > 0 {
			blocks = append(blocks, table)
		}
	}
	return blocks
}

// departures is the evidence on the number of servers in a log without waits.
func (q queue) departures() document.Figures {
	rates := q.Structure.DepartureRates
	if len(rates) < 3 {
		return nil
	}
	scale, per := rateUnit(slices.Max(rates))
	x, y := counting(0, len(rates)), each(rates, func(r float64) float64 { return scale * r })
	return document.Figures{{
		Title: capital(q.visit) + "s finished, by the number present",
		Caption: "While a " + q.server + " is free, more " + q.visit + "s present means more finished. " +
			"The curve levels off at the number of " + q.server + "s; if it keeps rising, the log never reached that limit.",
		Chart: chart.Plot{
			X: chart.Axis{Label: capital(q.visit) + "s present", Unit: chart.Whole},
			Y: chart.Axis{Label: "Finished " + per},
			Series: []chart.Series{
				{Style: chart.Thin, Color: chart.Blue, X: x, Y: y},
				{Style: chart.Dots, Color: chart.Ink, X: x, Y: y},
			},
		},
	}}
}

func (q queue) classes() document.Table {
	kpis := shownKPIs(3, each(q.Classes, func(c selector.Class) plan.Figures { return c.Observed })...)
	table := document.Table{Title: "Classes, observed and (in brackets) by the model", Columns: slices.Concat(
		document.Columns(document.Text, "Class"),
		document.Columns(document.Numeric, capital(q.visit)+"s"),
		document.Columns(document.Numeric, append([]string{"Mean wait if queued"}, q.labels(kpis)...)...))}
	both := func(observed, predicted string) string {
		if predicted == absent {
			return observed
		}
		return observed + " (" + predicted + ")"
	}
	for _, c := range q.Classes {
		queued := absent
		if c.PredictedQueuedWait != nil {
			queued = q.roughDuration(*c.PredictedQueuedWait)
		}
		row := []string{shorten(c.Name, longestName), units.Count(c.Visits), both(q.optionalDuration(c.ObservedQueuedWait), queued)}
		for _, kpi := range kpis {
			row = append(row, both(q.observed(c.Observed, kpi), q.predicted(c.Predicted, kpi)))
		}
		table.Add(row...)
	}
	return table
}

func (q queue) candidates() []document.Block {
	selection := q.Selection
	scores := document.Table{Title: "Candidates, by their " + q.errorName() + " on unseen data", Columns: slices.Concat(
		document.Columns(document.Text, "Candidate"),
		document.Columns(document.Numeric, q.labels(selection.KPIs)...),
		document.Columns(document.Numeric, "Mean error", "Standard error", "Log-likelihood", "Parameters"))}
	kinds := document.Table{Title: "What each candidate assumes", Folded: true,
		Columns: document.Columns(document.Text, "Candidate", "Notation", "Assumes")}
	for _, c := range selection.Candidates {
		row := []string{c.Name}
		for _, kpi := range selection.KPIs {
			row = append(row, relativeError(c.Errors, kpi))
		}
		standardError, likelihood := absent, absent
		if c.StandardError > 0 {
			standardError = errorShare(c.StandardError)
		}
		if c.LogLikelihood != nil {
			likelihood = fixed(*c.LogLikelihood, 3)
		}
		row = append(row, candidateError(c), standardError, likelihood, units.Count(c.Parameters))
		scores.Rows = append(scores.Rows, document.Row{Cells: row, Highlight: c.Name == selection.Chosen})
		kinds.Add(c.Name, cmp.Or(c.Kendall, absent), sentences(c.Description, c.Note))
	}
	return []document.Block{scores, document.Note("The highlighted candidate was chosen. The standard error is that of a candidate's gap " +
		"to the best. The log-likelihood is per " + q.visit + " of unseen data; higher is better."), kinds}
}

func relativeError(errors plan.Figures, kpi plan.KPI) string {
	if value, found := errors[kpi]; found {
		return errorShare(value)
	}
	return absent
}
