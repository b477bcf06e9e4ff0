package report_test

import (
	"log"
	"os"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/report"
	"github.com/queuefit/queuefit/trace"
)

// A Run usually comes from analysis.Log or analysis.Read.
func ExampleSummary() {
	start := time.Date(2026, time.January, 5, 9, 0, 0, 0, time.UTC)
	run := &analysis.Run{Kind: trace.Requests, Queues: []analysis.Result{{
		Queue:     "search",
		Data:      analysis.Data{Visits: 9000, Start: start, End: start.Add(time.Hour)},
		Model:     model.Model{Arrivals: model.Arrivals{Rate: 2.5}},
		Structure: identify.Structure{Missing: "The log has only arrival times."},
	}}}
	if err := report.Summary(os.Stdout, run); err != nil {
		log.Fatal(err)
	}
	// Output:
	// This log supports no queueing model.
	// The log has only arrival times.
	//
	// Log       9,000 requests; 5 Jan 2026, 09:00 to 10:00
	// Queue     search
	// Found     Requests arrive at random: 2.5 requests a second on average.
	// Observed  Requests: 9,000.
}
