package kpi_test

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"testing"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/trace"
)

func ExampleTally() {
	var t kpi.Tally
	within := kpi.Thresholds{Answer: 20}
	t.Count(trace.Served, 10, 180, 190, within)
	t.Count(trace.Abandoned, 50, math.NaN(), 50, within)
	figures := kpi.Named[string](t.Ratios())
	fmt.Println(figures["mean_wait"], figures["service_level"], figures["mean_speed_of_answer"])
	// Output: 30 0.5 10
}

func TestEveryKPIOfASmallLog(t *testing.T) {
	none := math.NaN()
	log := &trace.Trace{
		Arrival: make([]float64, 9),
		Wait:    []float64{0, 20, 40, 30, 60, 0, 0, 500, 0},
		Service: []float64{100, 50, 150, none, none, none, none, none, 100},
		Outcome: []trace.Outcome{
			trace.Served, trace.Served, trace.Served, trace.Abandoned, trace.Timeout,
			trace.Blocked, trace.Balked, trace.Open, trace.Served,
		},
	}
	tally := kpi.Tally{Length: 300, ServerTime: 800}
	for row := range log.Len() {
		tally.CountRow(log, row, kpi.Thresholds{Answer: 20, Response: 100})
	}
	// Eight attempts ended, six were admitted and four served.
	want := map[string]float64{
		"mean_wait": 25, "service_level": 0.5, "p_wait": 0.5, "mean_speed_of_answer": 15,
		"p_abandon": 0.125, "p_block": 0.125, "p_balk": 0.125, "p_timeout": 0.125, "p_slow": 0.5,
		"mean_response": 91.66667, "mean_queue": 0.5, "occupancy": 0.5,
	}
	got := kpi.Named[string](tally.Ratios())
	if !maps.Equal(got, want) || tally.Prompt != 3 || tally.Attempts != 9 {
		t.Errorf("got %v from %+v, want %v", got, tally, want)
	}
}

func TestALogOfResponsesGivesNoWaitsOrLosses(t *testing.T) {
	log := &trace.Trace{Arrival: []float64{0}, Response: []float64{2}}
	var tally kpi.Tally
	tally.CountRow(log, 0, kpi.Thresholds{})
	got := kpi.Named[string](tally.Ratios())
	if !maps.Equal(got, map[string]float64{"mean_response": 2}) {
		t.Errorf("got %v", got)
	}
}

func TestAddCoversEveryField(t *testing.T) {
	filled := func(value float64) (tally kpi.Tally) {
		for _, field := range reflect.ValueOf(&tally).Elem().Fields() {
			if field.CanFloat() {
				field.SetFloat(value)
			}
		}
		for i := range tally.Outcomes {
			tally.Outcomes[i] = value
		}
		return tally
	}
	sum := filled(1)
	sum.Add(new(filled(2)), 3)
	if sum != filled(7) {
		t.Errorf("1 + 3 × 2 gave %+v", sum)
	}
}
