package trace_test

import (
	"fmt"
	"time"

	"github.com/queuefit/queuefit/trace"
)

func ExampleTrace_Between() {
	log := &trace.Trace{
		Origin:  time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC),
		Arrival: []float64{32400, 32415, 36020},
		Wait:    []float64{0, 45, 12},
		Outcome: []trace.Outcome{trace.Served, trace.Abandoned, trace.Served},
	}
	nine := log.Between(9*3600, 10*3600)
	for row, at := range nine.Arrival {
		fmt.Println(nine.Time(at).Format(time.TimeOnly), nine.Outcome[row], nine.Wait[row])
	}
	// Output:
	// 09:00:00 served 0
	// 09:00:15 abandoned 45
}
