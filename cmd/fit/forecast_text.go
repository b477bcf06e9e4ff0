package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

func writeForecasts(out io.Writer, kind trace.Kind, forecasts []forecast.Forecast) error {
	var text strings.Builder
	for _, f := range forecasts {
		if len(forecasts) > 1 {
			fmt.Fprintf(&text, "Queue %s\n", safetext.Line(f.Queue))
		}
		writeForecastDays(&text, f)
		fmt.Fprintf(&text, "\n%s\n\n", strings.Join(f.Describe(nouns.Of(kind).Visit+"s"), "\n"))
	}
	text.WriteString("--csv gives every interval, as a plan for fit predict and fit staff.\n")
	_, err := io.WriteString(out, text.String())
	return err
}

func writeForecastDays(text *strings.Builder, f forecast.Forecast) {
	peaks, work := map[string]trace.PlanRow{}, map[string]float64{}
	for _, row := range f.Plan {
		date := row.Start.Format(time.DateOnly)
		work[date] += *row.Arrivals * row.MeanService
		if peak, found := peaks[date]; !found || *row.Arrivals > *peak.Arrivals {
			peaks[date] = row
		}
	}
	table := tabwriter.NewWriter(text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Day\tArrivals\t9 times in 10\tBusiest interval\tMean service")
	for _, day := range f.Days {
		cells := []string{day.Label(), "0", "-", "-", "-"}
		if peak, open := peaks[day.Date]; open {
			cells[1], cells[2] = units.Number(day.Arrivals), units.Number(day.Low)+" to "+units.Number(day.High)
			if len(f.Plan) > len(peaks) {
				cells[3] = units.Number(*peak.Arrivals) + " at " + peak.Start.Format("15:04")
			}
		}
		if work[day.Date] > 0 {
			cells[4] = units.Duration(work[day.Date] / day.Arrivals)
		}
		fmt.Fprintln(table, safetext.Line(cells[0])+"\t"+strings.Join(cells[1:], "\t"))
	}
	_ = table.Flush() // a strings.Builder does not fail
}
