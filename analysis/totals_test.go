package analysis_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// reportOf simulates rows of one length at rates that swing about a mean, and gives the measures asked for.
func reportOf(t *testing.T, kind trace.Kind, m model.Model, rows int, step, rate float64, measures ...trace.Measure) *trace.Trace {
	t.Helper()
	experiment := sim.Experiment{Model: m, Seed: 5, Within: kpi.Thresholds{Answer: 20}}
	experiment.Model.Format, experiment.Model.Arrivals.Rate = model.Format, rate
	v := &trace.Intervals{}
	for row := range rows {
		start := float64(row) * step
		v.Start, v.End = append(v.Start, start), append(v.End, start+step)
		swing := 1 + 0.6*math.Sin(2*math.Pi*float64(row)/48)
		experiment.Schedule = append(experiment.Schedule, sim.Interval{Start: start, End: start + step, Rate: rate * swing, Servers: m.Servers})
	}
	tallies, err := experiment.Mean(1)
	if err != nil {
		t.Fatal(err)
	}
	for _, measure := range append(measures, trace.Offered) {
		c := trace.Column{Measure: measure}
		if measure == trace.AnsweredWithin {
			c.Level = experiment.Within.Answer
		}
		for _, s := range tallies {
			c.Values = append(c.Values, map[trace.Measure]float64{
				trace.Offered: s.Attempts, trace.Answered: s.Answered, trace.GaveUp: s.Outcomes[trace.Abandoned],
				trace.AnsweredWithin: s.InTime, trace.SpeedOfAnswer: s.AnsweredWait / s.Answered, trace.MeanService: s.Work / s.Services,
				trace.MeanResponse: s.Response / s.Gone, trace.OnDuty: m.Servers,
			}[measure])
		}
		v.Columns = append(v.Columns, c)
	}
	return &trace.Trace{Kind: kind, Origin: time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC), Resolution: step, Intervals: v}
}

func exponentialTime(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}}
}

func analyseTotals(t *testing.T, log *trace.Trace) analysis.Result {
	t.Helper()
	r, err := analysis.Queue(identify.Pools(log)[0], analysis.Options{Seed: 1, Effort: 0.1})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantNear(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %v, want %v", name, got, want)
	}
}

var callMeasures = []trace.Measure{trace.Answered, trace.GaveUp, trace.AnsweredWithin, trace.SpeedOfAnswer, trace.MeanService}

func TestAReportGivesAvailabilityAndPatienceAndInventsNothing(t *testing.T) {
	truth := model.Model{Servers: 8, Availability: 0.75, Service: exponentialTime(200), Patience: exponentialTime(300)}
	r := analyseTotals(t, reportOf(t, trace.Calls, truth, 14*48, 1800, 0.02, append(callMeasures, trace.OnDuty)...))
	wantNear(t, "availability", r.Model.Availability, 0.75, 0.05)
	wantNear(t, "patience", r.Model.Patience.Mean(), 300, 0.15)
	if !r.Model.PickUp.IsZero() || !r.Model.Pauses.IsZero() || r.Selection.Trust != "good" || r.Structure.Status("retrial") != identify.Unknown {
		t.Errorf("got %+v, trusted as %s", r.Structure.Findings, r.Selection.Trust)
	}
}

func TestAReportShowsTheFloorOfTheWait(t *testing.T) {
	truth := model.Model{Servers: 6, Service: exponentialTime(200), Patience: exponentialTime(300), PickUp: exponentialTime(18)}
	r := analyseTotals(t, reportOf(t, trace.Calls, truth, 10*48, 1800, 0.017, append(callMeasures, trace.OnDuty)...))
	if r.Model.PickUp.IsZero() {
		t.Fatalf("got %s", r.Model.Kendall())
	}
	wantNear(t, "pick-up", r.Model.PickUp.Mean(), 18, 0.2)
}

func TestWaitsShowTheAgentsOfAReportWithoutThem(t *testing.T) {
	truth := model.Model{Servers: 6, Service: exponentialTime(200), Patience: exponentialTime(300)}
	r := analyseTotals(t, reportOf(t, trace.Calls, truth, 10*48, 1800, 0.02, callMeasures...))
	wantNear(t, "agents at work", r.Model.EffectiveServers(), 6, 0.06)
}

func TestLatencyShowsCapacityOnlyIfItGrows(t *testing.T) {
	truth := model.Model{Servers: 4, Service: dist.Spec{Distribution: dist.Erlang{Phases: 2, Rate: 20}}}
	r := analyseTotals(t, reportOf(t, trace.Requests, truth, 150, 10, 22, trace.MeanResponse))
	wantNear(t, "saturation throughput", r.Model.Servers/r.Model.MeanService(), 40, 0.08)

	truth.Servers = 40
	r = analyseTotals(t, reportOf(t, trace.Requests, truth, 150, 10, 22, trace.MeanResponse))
	if !r.Structure.ServersAtLeast || r.Staffing != nil {
		t.Errorf("flat latency gave %s, and staffing: %v", r.Model.Kendall(), r.Staffing != nil)
	}
}

func TestDailyTotalsAreNotStaffed(t *testing.T) {
	truth := model.Model{Servers: 2, Service: exponentialTime(200), Patience: exponentialTime(300)}
	r := analyseTotals(t, reportOf(t, trace.Calls, truth, 30, 86400, 0.004, append(callMeasures, trace.OnDuty)...))
	if r.Staffing != nil || !strings.Contains(r.Unavailable["staffing"], "can be forecast") {
		t.Errorf("got %q", r.Unavailable)
	}
}
