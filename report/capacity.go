package report

import (
	"cmp"
	"io"
	"slices"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// Capacity writes a model's capacity in plain words, with the nouns of a kind of
// log. Unlike a summary it gives every figure, whatever its trust.
func Capacity(w io.Writer, m model.Model, found plan.Capacity, kind trace.Kind) error {
	c := capacity{Capacity: &found, words: wordsFor(kind, nil), model: &m}
	var s screen
	s.item("System", c.makeUp())
	s.capacity(c)
	curve := c.curveTable()
	s.WriteString("\n")
	s.item("", curve.Title)
	s.table(curve)
	if c.Trust != "" {
		s.WriteString("\n")
		s.item("", "Trust: "+string(c.Trust)+". "+c.TrustNote)
	}
	_, err := io.WriteString(w, s.String())
	return err
}

func (s *screen) capacity(c capacity) {
	s.item("Capacity", c.limit())
	s.item(" ", c.remedy())
	growth := c.growthTable()
	if len(growth.Rows) > 0 {
		s.WriteString("\n")
		s.item("", growth.Title)
		s.table(growth)
	}
}

// capacity is the answer for a log of requests, which must have one.
func (q queue) capacity() capacity {
	c := capacity{Capacity: &q.Capacity.Capacity, words: q.words, model: &q.Model, withholds: true}
	for _, point := range q.Capacity.Observed {
		c.seenThroughput = max(c.seenThroughput, point.Throughput)
	}
	return c
}

// capacityAnswers take the place of the staffing in the summary of a log of requests.
func (s *screen) capacityAnswers(q queue) {
	c := q.capacity()
	s.item("Model", q.Kendall+". "+c.makeUp())
	s.item("Observed", q.observedResponses())
	if q.tested() {
		s.item("Test", q.responseTest())
	}
	s.capacity(c)
	s.WriteString("\n")
	s.ahead(q)
}

// responseKPIs are those of a log of requests, the most asked for first.
var responseKPIs = []plan.KPI{plan.MeanResponse, plan.PSlow, plan.PBlock, plan.PFail, plan.PTimeout, plan.PAbandon}

// responseFigure is such as "a mean response time of 80 ms"; empty if it is unknown or a loss that never happens.
func (q queue) responseFigure(figures plan.Figures, kpi plan.KPI) string {
	value := figures[kpi]
	switch {
	case value == 0:
		return ""
	case kpi == plan.MeanResponse:
		return "a mean " + q.words.response + " of " + units.Duration(value)
	case kpi == plan.PSlow && q.Selection != nil && q.Selection.SlowAfter > 0:
		return units.Percent(value) + " over " + units.Duration(q.Selection.SlowAfter)
	case kpi == plan.PSlow:
		return ""
	}
	return units.Percent(value) + " " + lower(q.label(kpi))
}

func (q queue) observedResponses() string {
	var figures []string
	for _, kpi := range responseKPIs {
		figures = append(figures, q.responseFigure(q.Observed, kpi))
	}
	if !q.Structure.WaitsInferred && q.Observed[plan.MeanWait] > 0 {
		figures = append(figures, "a mean wait of "+units.Duration(q.Observed[plan.MeanWait]))
	}
	return sentence(series(slices.DeleteFunc(figures, func(text string) bool { return text == "" })))
}

// responseTest sets the mean and the tail of the held-out periods beside their predictions.
func (q queue) responseTest() string {
	var figures []string
	for _, kpi := range responseKPIs {
		seen := q.responseFigure(q.Selection.Observed, kpi)
		if seen != "" {
			figures = append(figures, seen+" (the model: "+formatResponse(kpi, q.comparedWith()[0].Predicted[kpi])+")")
		}
	}
	return sentence("the last " + q.heldOut() + " had " + series(figures))
}

func formatResponse(kpi plan.KPI, value float64) string {
	if kpi == plan.MeanResponse {
		return units.Duration(value)
	}
	return units.Percent(value)
}

var capacityTitles = map[model.Trust]string{
	model.Good: "The capacity answer can be trusted: the model predicts well at that load.",
	model.Fair: "The capacity answer is a rough guide: leave a margin.",
	model.Poor: "No capacity figure: the log contradicts the model.",
}

func (q queue) capacityTrust() document.Callout {
	c := q.Capacity
	callout := document.Callout{Tone: toneOf(c.Trust), Text: sentence(c.TrustNote)}
	callout.Title = cmp.Or(capacityTitles[c.Trust], "This log cannot tell how much load meets the target.")
	if c.Bottleneck == plan.BottleneckNone {
		callout.Title = "This log shows no queueing, and so only a lower bound on capacity."
		callout.Text = "A test at a higher load would find the limit."
	}
	return callout
}

// capacityGlance is the first page for a log of requests.
func (q queue) capacityGlance(logWarnings []string) document.Section {
	c, s := q.capacity(), document.Section{Title: "At a glance"}
	s.Add(q.trust(), document.Heading("The system: "+q.Kendall), document.Paragraph(sentences(c.makeUp(), c.limit())))
	s.Add(c.tiles(), q.loadFigures())
	growth := c.growthTable()
	if len(growth.Rows) > 0 {
		s.Add(growth)
	}
	if c.remedy() != "" {
		s.Add(document.Paragraph(c.remedy()))
	}
	if q.tested() {
		s.Add(document.Note("Predicted from earlier data: " + lower(q.responseTest())))
	}
	q.addWarnings(&s, logWarnings)
	return s
}

func (c capacity) tiles() document.Tiles {
	tiles := document.Tiles{{Label: "Peak load", Value: c.load(c.PeakLoad), Note: "in this log"}}
	if c.showsSaturation() {
		x := c.SaturationThroughput
		tiles = append(tiles, document.Tile{Label: "Saturates at", Value: units.Rate(x.Value), Note: bounds(x, units.Rate)})
	} else if c.Bottleneck == plan.BottleneckNone {
		tiles = append(tiles, document.Tile{Label: "Saturates at", Value: "Not seen", Note: "somewhere beyond the peak"})
	}
	largest := c.largest()
	if largest != nil {
		tiles = append(tiles,
			document.Tile{Label: "Within target up to", Value: c.load(largest.Value), Note: bounds(largest, c.bareLoad)},
			document.Tile{Label: "Headroom", Value: change(c.Headroom.Value), Note: bounds(c.Headroom, change)})
	}
	for _, g := range c.Growth {
		if g.Traffic == 2 && g.Servers != nil && c.shows(g.Verdict) {
			tiles = append(tiles, document.Tile{Label: "For twice the peak", Value: c.need(g), Note: bounds(g.Servers, whole)})
		}
	}
	return tiles
}

// capacitySection takes the place of the what-if grid and the staffing.
func (q queue) capacitySection() document.Section {
	c, s := q.capacity(), document.Section{Title: "Capacity"}
	s.Add(document.Paragraph("The target is " + c.target() + "; --target sets another. Each range holds the answer for a service " +
		"time at either end of its 90% interval, and for every other model that explains the log about as well."))
	if !c.shows(c.Verdict) {
		s.Add(document.Callout{Tone: toneOf(c.Trust), Title: "The model's figures are a first guess.", Text: c.TrustNote})
	}
	var doubts document.List
	for _, g := range c.Growth {
		if g.Trust != model.Good && g.TrustNote != "" && g.TrustNote != c.TrustNote {
			doubts = append(doubts, "For "+traffic(g.Traffic)+": "+lower(g.TrustNote))
		}
	}
	if len(doubts) > 0 && len(c.growthTable().Rows) > 0 {
		s.Add(doubts)
	}
	s.Add(c.curveTable(), c.observedTable(q.Capacity.Observed))
	return s
}

func (c capacity) observedTable(points []analysis.ObservedLoad) document.Table {
	table := document.Table{Title: "What the log shows at each load", Folded: true}
	table.Columns = document.Columns(document.Numeric,
		"Load", capital(c.visit)+"s", "Throughput", "Mean "+c.response, capital(c.percentile()), "Not served")
	for _, p := range points {
		quantile := absent
		if p.ResponseQuantile > 0 {
			quantile = units.Duration(p.ResponseQuantile)
		}
		table.Add(c.load(p.Load), units.Count(p.Visits), units.Rate(p.Throughput), units.Duration(p.MeanResponse),
			quantile, units.Percent(p.PLost))
	}
	return table
}
