package main

import (
	"math"
	"testing"
	"time"

	"github.com/queuefit/queuefit/internal/testenv"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

func TestAgentsAreOnDutyBetweenNearCalls(t *testing.T) {
	log := &trace.Trace{
		Origin:  time.Date(1999, time.March, 1, 0, 0, 0, 0, time.UTC),
		Arrival: []float64{0, 900, 2100, 7200}, Wait: []float64{0, 0, 0, 0}, Service: []float64{300, 450, 300, 900},
		Server: trace.Labels{IDs: []uint32{1, 2, 1, 1}, Names: []string{"", "a", "b"}},
	}
	roster := rosterOf(log)
	for i, want := range []float64{1.25, 1.0 / 3, 0.5} {
		if len(roster) != 3 || math.Abs(roster[i].Servers-want) > 1e-9 {
			t.Fatalf("the roster is %v", roster)
		}
	}
}

func TestErrorsCancelWithinADayOnly(t *testing.T) {
	var intervals []interval
	var predicted []plan.Forecast
	for i, wait := range []float64{12, 8, 13, 13} {
		start := time.Date(1999, time.March, 1+i/2, 9+i, 0, 0, 0, time.UTC)
		intervals = append(intervals, interval{trace.Shift{Start: start}, kpi.Tally{Attempts: 10, Admitted: 10, Wait: 100}})
		figures := func(offset float64) plan.Figures { return plan.Figures{plan.MeanWait: wait + offset} }
		predicted = append(predicted, plan.Forecast{Expected: figures(0), Low: figures(-2.5), High: figures(2.5)})
	}
	if s := scoreOf(intervals, predicted); s.daily[0] != 0.15 || s.covered[0] != 0.5 {
		t.Errorf("the error is %v, and the bands hold %v", s.daily[0], s.covered[0])
	}
}

// The figures were worked out from the file by a separate program.
func TestFebruaryAsCounted(t *testing.T) {
	log, _, err := readCalls(t.Context(), testenv.Data(t, "bank/1999-02.txt.gz"))
	if err != nil {
		t.Fatal(err)
	}
	halfHours := 0.0
	for _, shift := range log.Roster {
		halfHours += shift.Servers
	}
	if tally := tallyOf(log); tally.Attempts != 30833 || tally.Wait != 1338209 || math.Abs(halfHours-4560.824) > 0.001 {
		t.Errorf("%v calls waited %v s, with %v half hours on duty", tally.Attempts, tally.Wait, halfHours)
	}
}
