package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
)

func (q queue) assumptions() document.Section {
	s, a := document.Section{Title: "Assumptions"}, q.Assumptions
	if len(a.Findings) == 0 {
		s.Add(document.Note("The assumptions were not tested."))
		return s
	}
	s.Add(document.Paragraph("The textbook formulas rest on these assumptions. On a long log every test finds something, " +
		"so one fails only when the departure is large enough to change a prediction."))
	verdicts := document.Table{Title: "Verdicts", Columns: []document.Column{
		{Title: "Assumption"}, {Title: "Verdict", Kind: document.Badge}, {Title: "Departure"}, {Title: "What it means"}}}
	for _, f := range a.Findings {
		row := document.Row{Cells: []string{f.Title, string(f.Verdict), string(f.Severity), sentence(f.Sentence)}}
		switch f.Verdict {
		case gof.Pass:
			row.Tone = document.Good
		case gof.Fail:
			row.Tone = document.Bad
		default:
			row.Cells[2] = absent
		}
		verdicts.Rows = append(verdicts.Rows, row)
	}
	s.Add(verdicts, slices.Concat(
		correlogram("Autocorrelation of gaps between arrivals", "gap", a.GapCorrelation),
		correlogram("Autocorrelation of service times", "service time", a.ServiceCorrelation)))
	if len(a.Tests) > 0 {
		tests := document.Table{Title: "Every test, with its size and p-value", Folded: true, Columns: slices.Concat(
			document.Columns(document.Text, "Test"),
			document.Columns(document.Numeric, "n", "Statistic", "Adjusted p", "Size"),
			document.Columns(document.Text, "Size measures"))}
		for i, t := range a.Tests {
			if i == 0 || t.Assumption != a.Tests[i-1].Assumption {
				tests.Add(a.Finding(t.Assumption).Title)
			}
			if t.Advisory {
				t.Name += " (advisory)"
			}
			tests.Add(capital(t.Name), units.Count(t.N), units.Number(t.Statistic),
				pValue(t.AdjustedP), units.Number(twoDigits(t.Size)), t.Measure)
		}
		s.Add(tests)
	}
	if table := textbook(a.Classical); len(table.Rows) > 0 {
		s.Add(table)
	}
	return s
}

func textbook(c *gof.Classical) document.Table {
	table := estimateTable("Textbook estimates, for random arrivals and exponential service")
	add := func(name, unit string, e *gof.Estimate) {
		if e != nil {
			value, interval := parameter(identify.Estimate{Value: e.Value, Low: &e.Low, High: &e.High, Unit: unit})
			table.Add(name, value, interval)
		}
	}
	if c != nil {
		add("Arrival rate λ", "per_second", c.ArrivalRate)
		add("Service rate μ", "per_second", c.ServiceRate)
		add("Offered load λ/μ", "number", c.Load)
	}
	return table
}

func estimateTable(title string) document.Table {
	return document.Table{Title: title, Folded: true, Columns: append(
		document.Columns(document.Text, "Figure"), document.Columns(document.Numeric, "Estimate", "95% interval")...)}
}

func correlogram(title, noun string, c *gof.Correlogram) document.Figures {
	if c == nil || len(c.Values) == 0 {
		return nil
	}
	lags := counting(1, len(c.Values))
	ends := []float64{0, float64(len(lags) + 1)}
	outside, reach := 0, max(0.1, 1.2*c.Band)
	for _, v := range c.Values {
		reach = max(reach, 1.1*math.Abs(v))
		if math.Abs(v) > c.Band {
			outside++
		}
	}
	return document.Figures{{
		Title: title,
		Caption: fmt.Sprintf("Does one %s foretell the next? Outside the band: %d of %s; chance alone puts 1 in 20 there.",
			noun, outside, count(len(lags), "lag")),
		Chart: chart.Plot{
			X:      chart.Axis{Label: "Lag", Unit: chart.Whole},
			Y:      chart.Axis{Min: min(-reach/2, 1.1*slices.Min(c.Values), -1.2*c.Band), Max: reach},
			Height: 150,
			Series: []chart.Series{
				{Name: "Range of chance (95%)", Style: chart.Band, Color: chart.PaleBlue, X: ends, Y: []float64{c.Band}, Low: []float64{-c.Band}},
				{Name: "Rank correlation", Style: chart.Dots, Color: chart.Ink, X: lags, Y: c.Values},
			},
		},
	}}
}
