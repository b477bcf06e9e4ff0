package main

import (
	"fmt"
	"io"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// writePeriods gives each day or week of a staffing, if it has them.
func writePeriods(out io.Writer, s plan.Staffing) error {
	if len(s.Periods) == 0 {
		return nil
	}
	_, err := fmt.Fprint(out, "\nIn brackets: the band in which what really happens falls 9 times in 10.\n\n")
	if err != nil {
		return err
	}
	t := newIntervalTable(out, kpiColumns(s.Expected, s.Targets.AnswerWithin),
		"Each "+s.Targets.Period()+" as a whole", "Attempts", "Server hours", "Chance of keeping the target")
	for _, p := range s.Periods {
		t.row(plan.Forecast{Expected: p.Expected},
			p.Label(), units.Number(p.Arrivals), units.Number(p.ServerHours), units.Chance(p.Chance))
	}
	return t.Flush()
}

// forecastColumns are the headings of the band and shares that a plan's first row has.
func forecastColumns(first trace.PlanRow, volume string) (names []string) {
	all := []string{volume + "_low", volume + "_high", "day_share", "redial_share"}
	for k, value := range forecastValues(first) {
		if value != nil {
			names = append(names, all[k])
		}
	}
	return names
}

func forecastValues(row trace.PlanRow) []*float64 {
	return []*float64{row.Low, row.High, row.DayShare, row.RedialShare}
}

// forecastCells are a row's cells under forecastColumns, with its band scaled as its volume is.
func forecastCells(row, first trace.PlanRow, scale float64) (cells []string) {
	if row.High != nil {
		row.Low, row.High = new(units.Round(scale**row.Low)), new(units.Round(scale**row.High))
	}
	for k, value := range forecastValues(row) {
		switch {
		case forecastValues(first)[k] == nil:
		case value == nil:
			cells = append(cells, "")
		default:
			cells = append(cells, csvNumber(*value))
		}
	}
	return cells
}
