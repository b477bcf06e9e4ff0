package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
)

var weekdays = []string{"Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"}

func (q queue) demand() document.Section {
	s := document.Section{Title: "Demand"}
	figures := q.demandFigures()
	if len(figures) == 0 {
		s.Add(document.Note("The log has too few arrivals to show how demand varies."))
		return s
	}
	if text := q.rhythm(); text != "" {
		s.Add(document.Paragraph(text))
	}
	heatMap, ok := q.heatMap()
	if ok {
		s.Add(document.Figures{heatMap})
	}
	s.Add(figures)
	if !ok && q.Data.Undated {
		s.Add(document.Note("There is no map by weekday and hour, because the log has no dates."))
	} else if !ok {
		s.Add(document.Note("There is no map by weekday and hour, because the log covers no more than a day."))
	}
	return s
}

// rhythm says how demand varies.
func (q queue) rhythm() string {
	a := q.Assumptions
	var mean, closed, cycles, days string
	if a.OpenTime > 0 {
		mean = "While open, the system receives " + rate(float64(q.Data.Visits)/a.OpenTime, q.visit) + " on average"
		if part := a.ClosedTime / (a.OpenTime + a.ClosedTime); part >= 0.005 {
			closed = "It was closed or silent " + roughShare(part) + " of the time, which is not counted as low demand"
		}
	}
	if len(a.Cycles) > 0 {
		cycles = "Demand repeats " + series(each(a.Cycles, func(c gof.Cycle) string {
			return c.Name + " (swinging by about " + roughShare(c.Amplitude) + ")"
		}))
	}
	if d := a.DayToDay; d != nil && d.PValue < 0.01 && d.CV >= 0.02 {
		days = "Whole days differ by about " + roughShare(d.CV) + " more than chance and the weekday explain"
	}
	return sentences(mean, closed, cycles, days)
}

func (q queue) heatMap() (document.Figure, bool) {
	week := q.Demand.Week
	if len(week) != len(weekdays) || slices.ContainsFunc(week, func(hours []*float64) bool { return len(hours) != 24 }) {
		return document.Figure{}, false
	}
	first, last, peak, when := 24, -1, 0.0, ""
	for day, hours := range week {
		for hour, value := range hours {
			if value != nil {
				first, last = min(first, hour), max(last, hour)
				if *value > peak {
					peak, when = *value, fmt.Sprintf("%s from %02d:00", weekdays[day], hour)
				}
			}
		}
	}
	if peak == 0 {
		return document.Figure{}, false
	}
	scale, per := rateUnit(peak)
	heat := chart.HeatMap{Label: capital(q.visit) + "s " + per}
	for hour := first; hour <= last; hour++ {
		heat.Columns = append(heat.Columns, fmt.Sprintf("%02d:00", hour))
	}
	for day, hours := range week {
		if !slices.ContainsFunc(hours, func(v *float64) bool { return v != nil }) {
			continue
		}
		heat.Rows = append(heat.Rows, weekdays[day][:3])
		heat.Values = append(heat.Values, each(hours[first:last+1], func(v *float64) float64 { return scale * orGap(v) }))
	}
	return document.Figure{Title: "Demand by weekday and hour", Chart: heat,
		Caption: "The busiest hour is " + when + ", with " + rate(peak, q.visit) + ". Times not shaded were closed, or are not in the log."}, true
}

// demandFigures are the typical day, if there is one, and the whole log.
func (q queue) demandFigures() document.Figures {
	if q.Demand == nil {
		return nil
	}
	var figures document.Figures
	add := func(title string, steps analysis.Steps, daily bool, axis func(start, end float64) chart.Axis) {
		var periods []gof.Period
		if q.Assumptions.PeriodsDaily == daily {
			periods = q.Assumptions.Periods
		}
		if figure, ok := q.profile(steps, periods, axis); ok {
			figure.Title = title
			figures = append(figures, figure)
		}
	}
	if day := q.Demand.Day; day != nil {
		add("The typical day", *day, true, func(start, end float64) chart.Axis {
			return chart.Axis{Unit: chart.TimeOfDay, Min: start, Max: end}
		})
	}
	add("Demand over the whole log", q.Demand.Timeline, false, func(start, end float64) chart.Axis {
		return clockAxis(q.Data, q.Demand.Origin, start, end)
	})
	return figures
}

func (q queue) profile(steps analysis.Steps, periods []gof.Period, axis func(start, end float64) chart.Axis) (document.Figure, bool) {
	for len(steps.Values) > 0 && steps.Values[0] == nil {
		steps.Start, steps.Values = steps.Start+steps.Step, steps.Values[1:]
	}
	for len(steps.Values) > 0 && steps.Values[len(steps.Values)-1] == nil {
		steps.Values = steps.Values[:len(steps.Values)-1]
	}
	if len(steps.Values) == 0 || steps.Step <= 0 {
		return document.Figure{}, false
	}
	low, high := math.Inf(1), 0.0
	for _, value := range steps.Values {
		if value != nil {
			low, high = min(low, *value), max(high, *value)
		}
	}
	scale, per := rateUnit(high)
	if steps.Step >= day.Seconds() {
		scale, per = day.Seconds(), "a day"
		if q.Assumptions.ClosedTime > 0 {
			periods = nil // their rates are per open time
		}
	}
	edges := each(counting(0, len(steps.Values)+1), func(k float64) float64 { return steps.Start + k*steps.Step })
	steady := chart.Series{Name: "Steady rate", Color: chart.Blue}
	for i, p := range periods {
		if i > 0 && p.Start != periods[i-1].End {
			steady.X, steady.Y = append(steady.X, p.Start), append(steady.Y, math.NaN())
		}
		steady.X, steady.Y = append(steady.X, p.Start, p.End), append(steady.Y, scale*p.Rate, scale*p.Rate)
	}
	caption := fmt.Sprintf("In steps of %s, demand runs from %s to %s %ss %s", stepName(steps.Step),
		units.Number(low*scale), units.Number(high*scale), q.visit, per)
	var divided string
	if len(periods) == 1 {
		divided = "No lasting change was found: the line is the mean while open"
	} else if len(periods) > 1 {
		divided = "The line divides it into " + count(len(periods), "period") + " with a steady rate"
	}
	return document.Figure{Caption: sentences(caption, divided), Chart: chart.Plot{
		X: axis(edges[0], edges[len(edges)-1]),
		Y: chart.Axis{Label: capital(q.visit) + "s " + per},
		Series: []chart.Series{
			{Name: "Observed", Style: chart.Columns, Color: chart.Grey, X: edges,
				Y: each(steps.Values, func(v *float64) float64 { return scale * orGap(v) })},
			steady,
		},
	}}, true
}
