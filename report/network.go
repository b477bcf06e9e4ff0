package report

import (
	"cmp"
	"slices"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
)

// journeySummary gives the end-to-end time and the bottleneck.
func journeySummary(j *identify.Journeys) string {
	var predicted string
	if j.Predicted != nil {
		predicted = " (the model gives " + words{}.roughDuration(*j.Predicted) + ")"
	}
	return sentences("A journey through the queues takes "+units.Duration(j.EndToEnd.Value)+" on average"+predicted,
		"The bottleneck is "+shorten(j.Bottleneck, longestName))
}

// journeys shows how visits pass from one queue to another.
func journeys(run *analysis.Run) document.Section {
	j, w := run.Network, wordsFor(run.Kind, nil)
	s := document.Section{Title: "Journeys through the queues"}
	mean, interval := parameter(j.EndToEnd)
	tiles := document.Tiles{
		{Label: "Mean time, end to end", Value: mean, Note: interval},
		{Label: "9 in 10 finish within", Value: units.Duration(j.EndToEndP90), Note: "in the whole log"},
		{Label: "Mean time by the model", Value: capital(overloaded), Note: "at the log's mean rates"},
	}
	if j.Predicted != nil {
		tiles[2].Value = w.roughDuration(*j.Predicted)
	}
	s.Add(document.Paragraph(sentence(j.Finding.Evidence)), tiles)

	const mostBars = 12
	stations := document.Table{Title: "Stations, and where " + w.visit + "s go next", Columns: slices.Concat(
		document.Columns(document.Text, "Station"),
		document.Columns(document.Numeric, capital(w.visit)+"s", "Occupancy", "Mean time there"),
		document.Columns(document.Text, "Once served, go on to"))}
	var bars chart.Bars
	for i, station := range j.Stations {
		name, bottleneck := shorten(station.Name, longestName), station.Name == j.Bottleneck
		stations.Rows = append(stations.Rows, document.Row{Highlight: bottleneck, Cells: []string{
			name, units.Count(station.Legs), share(station.Utilisation), units.Duration(station.MeanResponse), onward(j, i)}})
		bars = append(bars, chart.Bar{Name: name, Text: roughShare(station.Utilisation), Value: station.Utilisation, Highlight: bottleneck})
	}
	slices.SortStableFunc(bars, func(a, b chart.Bar) int { return cmp.Compare(b.Value, a.Value) })
	if len(bars) > 0 {
		s.Add(document.Figures{{Title: "The busiest stations", Chart: bars[:min(len(bars), mostBars)],
			Caption: "The share of " + w.server + " time in use. The bottleneck, " + shorten(j.Bottleneck, longestName) +
				", is the first to overload as demand grows."}}, stations)
	}
	if len(j.Warnings) > 0 {
		s.Add(document.List(each(j.Warnings, sentence)))
	}
	if run.NetworkFile != "" {
		s.Add(document.Note("The network is saved as " + run.NetworkFile + ", which fit solve and simulate read."))
	}
	return s
}

// onward lists the routes from one station, the most used first.
func onward(j *identify.Journeys, from int) string {
	const mostRoutes = 6
	if from >= len(j.Model.Routing) {
		return absent
	}
	type route struct {
		to    string
		share float64
	}
	var routes []route
	leaving := 1.0
	for to, p := range j.Model.Routing[from] {
		leaving -= p
		if p > 0 && to < len(j.Stations) {
			routes = append(routes, route{shorten(j.Stations[to].Name, longestName), p})
		}
	}
	if leaving > 1e-6 {
		routes = append(routes, route{"the exit", leaving})
	}
	slices.SortStableFunc(routes, func(a, b route) int { return cmp.Compare(b.share, a.share) })
	texts := each(routes[:min(len(routes), mostRoutes)], func(r route) string { return r.to + " (" + roughShare(r.share) + ")" })
	if len(routes) > mostRoutes {
		texts = append(texts, count(len(routes)-mostRoutes, "other"))
	}
	return series(texts)
}
