package report

import (
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
)

const (
	mostTiles     = 5
	firstWarnings = 3
)

// glance is the first page: the answers, without the evidence.
func (q queue) glance(logWarnings []string) document.Section {
	if q.Capacity != nil {
		return q.capacityGlance(logWarnings)
	}
	s := document.Section{Title: "At a glance"}
	s.Add(q.trust())
	if q.Selection != nil {
		s.Add(document.Heading("The system: " + q.Kendall))
	} else {
		s.Add(document.Heading("What the log shows"))
	}
	if system := q.system(); system != "" {
		s.Add(document.Paragraph(system))
	}
	s.Add(q.observedTiles())

	var figures document.Figures
	if q.tested() {
		s.Add(q.comparison(mostTiles - 1))
		figures = append(figures, document.Figure{
			Title: "Typical error on unseen data", Chart: q.errorBars(),
			Caption: "How far each method's figures were from what happened; shorter is better. Erlang C is the textbook formula, " +
				"in which nobody gives up. Erlang A adds giving up. The historical average just repeats the past.",
		})
	}
	// The chart would give a staffing figure that the text withholds.
	figure, drawn := q.serversFigure(q.headlineKPI())
	if drawn && (q.staffed() || q.Staffing == nil) {
		figures = append(figures, figure)
	}
	if len(figures) == 0 {
		figures = q.demandFigures()
		figures = figures[:min(1, len(figures))]
	}
	if q.Selection != nil {
		s.Add(document.Heading("Staffing"), document.Paragraph(sentences(q.advice(), q.ceiling(), q.aheadSummary())))
	}
	q.addWarnings(&s, logWarnings)
	s.Add(figures) // last, so that only they can spill from the first page
	return s
}

func (q queue) addWarnings(s *document.Section, logWarnings []string) {
	warnings := q.warnings(logWarnings)
	if len(warnings) > 0 {
		s.Add(document.Heading("Keep in mind"), document.List(warnings[:min(len(warnings), firstWarnings)]))
	}
	if more := len(warnings) - firstWarnings; more > 0 {
		s.Add(document.Note("The section on data has " + count(more, "lesser warning") + "."))
	}
}

// needWaits are the KPIs that a log with only response times does not record.
var needWaits = []plan.KPI{plan.MeanWait, plan.ServiceLevel, plan.Occupancy, plan.PWait, plan.MeanSpeedOfAnswer, plan.MeanQueue}

const inferred = "inferred, not logged"

func (q queue) observedTiles() document.Tiles {
	var tiles document.Tiles
	for _, kpi := range shownKPIs(mostTiles, q.Observed) {
		tile := document.Tile{Label: q.label(kpi), Value: q.observed(q.Observed, kpi), Note: "in the whole log"}
		if q.isInferred(kpi) {
			tile.Note = inferred
		}
		tiles = append(tiles, tile)
	}
	if len(tiles) < mostTiles-1 {
		tiles = append(tiles, document.Tile{Label: capital(q.visit) + "s", Value: units.Count(q.Data.Visits), Note: "in the whole log"})
		if open := q.Assumptions.OpenTime; open > 0 {
			tiles = append(tiles, document.Tile{Label: "Arrival rate", Value: units.Rate(float64(q.Data.Visits) / open), Note: "while open"})
		}
	}
	return tiles
}

func (q queue) errorBars() chart.Bars {
	var bars chart.Bars
	for _, c := range q.comparedWith() {
		bar := chart.Bar{Name: c.Name, Text: candidateError(c), Value: c.Error, Highlight: c.Name == q.Selection.Chosen}
		if bar.Highlight {
			bar.Name = q.alias()
		}
		if len(c.Errors) > 0 {
			bars = append(bars, bar)
		}
	}
	return bars
}
