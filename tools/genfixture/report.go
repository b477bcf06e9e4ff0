package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/sim"
)

// halfHourReport is the visits as a switch would report them. The schedule is in quarter hours.
func halfHourReport(visits []sim.Visit, schedule []sim.Interval) []byte {
	tallies := make([]kpi.Tally, len(schedule)/2)
	for i := range visits {
		visits[i].CountIn(&tallies[visits[i].Interval/2], kpi.Thresholds{Answer: 20})
	}
	report := []byte("Date,Interval,Offered,Answered,Abandoned,ASA,AHT,Service Level (20s),Agents Staffed\n")
	for k, t := range tallies {
		date, time, _ := strings.Cut(strings.Replace(clock(schedule[2*k].Start), " ", "T", 1), "T")
		answered := math.Max(1, t.Answered)
		report = fmt.Appendf(report, "%s,%.5s,%.0f,%.0f,%.0f,%.0f,%.0f,%.1f%%,%g\n", date, time, t.Attempts, t.Answered,
			t.Attempts-t.Answered, t.AnsweredWait/answered, t.Work/answered, 100*t.InTime/math.Max(1, t.Attempts), schedule[2*k].Servers)
	}
	return report
}
