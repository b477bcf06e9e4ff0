package forecast

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/trace"
)

// planColumn is a column of numbers in a plan's file. Its value is nil in a row that lacks it.
type planColumn struct {
	name     string
	optional bool
	value    func(trace.PlanRow) *float64
}

var planColumns = []planColumn{
	{"arrivals", false, func(row trace.PlanRow) *float64 { return row.Arrivals }},
	{"arrivals_low", false, func(row trace.PlanRow) *float64 { return row.Low }},
	{"arrivals_high", false, func(row trace.PlanRow) *float64 { return row.High }},
	{"mean_service", true, func(row trace.PlanRow) *float64 {
		if row.MeanService == 0 {
			return nil
		}
		return &row.MeanService
	}},
	{"servers", true, func(row trace.PlanRow) *float64 { return row.Servers }},
	{"day_share", true, func(row trace.PlanRow) *float64 { return row.DayShare }},
	{"redial_share", true, func(row trace.PlanRow) *float64 { return row.RedialShare }},
}

// WriteCSV writes the plans in the form that ingest.ReadPlan reads. With more
// than one, a last column names the queue.
func WriteCSV(w io.Writer, forecasts ...Forecast) error {
	columns := slices.DeleteFunc(slices.Clone(planColumns), func(c planColumn) bool {
		return c.optional && !slices.ContainsFunc(forecasts, func(f Forecast) bool {
			return slices.ContainsFunc(f.Plan, func(row trace.PlanRow) bool { return c.value(row) != nil })
		})
	})
	out := csv.NewWriter(w)
	write := func(record []string, queue string) {
		if len(forecasts) > 1 {
			record = append(record, queue)
		}
		_ = out.Write(record) // Error gives the first failure
	}
	header := []string{"start", "end"}
	for _, c := range columns {
		header = append(header, c.name)
	}
	write(header, "queue")
	for _, f := range forecasts {
		for _, row := range f.Plan {
			record := []string{row.Start.Format(time.RFC3339), row.End.Format(time.RFC3339)}
			for _, c := range columns {
				cell := ""
				if value := c.value(row); value != nil {
					cell = strconv.FormatFloat(*value, 'f', -1, 64)
				}
				record = append(record, cell)
			}
			write(record, safetext.Cell(f.Queue))
		}
	}
	out.Flush()
	return out.Error()
}
