package forecast_test

import (
	"fmt"
	"log"
	"time"

	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/trace"
)

func ExampleDemand() {
	// Four weeks of daily totals, with busy Mondays.
	start := time.Date(2026, time.February, 2, 0, 0, 0, 0, time.UTC)
	history := forecast.History{Start: start, End: start.AddDate(0, 0, 28), Step: 24 * time.Hour}
	for n := range 28 {
		calls := []float64{1200, 1000, 1000, 1000, 900, 0, 0}[n%7]
		day := start.AddDate(0, 0, n)
		history.Volumes = append(history.Volumes, forecast.Volume{Start: day, End: day.AddDate(0, 0, 1), Arrivals: calls})
	}
	closed := []trace.Event{{Date: "2026-03-03", Name: trace.Closed}}
	f, err := forecast.Demand(history, forecast.Options{Days: 3, Calendar: closed})
	if err != nil {
		log.Fatal(err)
	}
	for _, day := range f.Days {
		fmt.Printf("%s: %.1f thousand\n", day.Label(), day.Arrivals/1000)
	}
	// Output:
	// Mon 2 Mar 2026: 1.2 thousand
	// Tue 3 Mar 2026 (closed): 0.0 thousand
	// Wed 4 Mar 2026: 1.0 thousand
}
