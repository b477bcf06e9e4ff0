package analysis

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

var firstMonday = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

// growingCalls is the expected calls of a day, from 9 to 12.
func growingCalls(day int) float64 { return 150 * math.Exp(0.025*float64(day)) }

// growingCentre is a log whose demand doubles in four weeks, with a roster that keeps up.
func growingCentre(t *testing.T, days int) *trace.Trace {
	t.Helper()
	exponential := func(mean float64) dist.Spec { return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}} }
	simulator, err := sim.New(model.Model{Arrivals: model.Arrivals{Rate: 1}, Service: exponential(180), Patience: exponential(150), Servers: 4})
	if err != nil {
		t.Fatal(err)
	}
	log := &trace.Trace{Kind: trace.Calls, Origin: firstMonday}
	run, random := sim.Run{Seed: 1}, rand.New(rand.NewPCG(1, 1))
	for day := range days {
		in := sim.Interval{Start: float64(24*day+9) * 3600, End: float64(24*day+12) * 3600, Rate: growingCalls(day) / (3 * 3600)}
		in.Servers = math.Round(in.Rate*180) + float64(1+random.IntN(2))
		run.Schedule = append(run.Schedule, in)
		log.Roster = append(log.Roster, trace.Shift{Start: log.Time(in.Start), End: log.Time(in.End), Servers: in.Servers})
	}
	err = simulator.Run(run, func(v *sim.Visit) {
		if v.Outcome != trace.Served {
			v.Service = math.NaN()
		}
		log.Arrival, log.Wait = append(log.Arrival, v.Arrival), append(log.Wait, v.Wait)
		log.Service, log.Outcome = append(log.Service, v.Service), append(log.Outcome, v.Outcome)
	})
	if err != nil {
		t.Fatal(err)
	}
	log.Sort()
	return log
}

func TestTheWeekAfterTheLogIsForecastStaffedAndChecked(t *testing.T) {
	log := growingCentre(t, 28)
	for day, servers := range []float64{9, 4} {
		start := firstMonday.AddDate(0, 0, 28+day).Add(9 * time.Hour)
		log.Roster = append(log.Roster, trace.Shift{Start: start, End: start.Add(3 * time.Hour), Servers: servers})
	}
	closed := []trace.Event{{Date: "2026-04-03", Name: trace.Closed}}
	r, err := Queue(identify.Pool{Name: "desk", Trace: log}, Options{Seed: 1, Effort: leastEffortAhead, Ahead: Ahead{Calendar: closed}})
	if err != nil || r.Forecast == nil || r.Staffing == nil || r.Roster == nil || r.BlindTest == nil {
		t.Fatalf("%v; unavailable: %v; warnings: %v", err, r.Unavailable, r.Warnings)
	}
	monday, friday := r.Forecast.Days[0], r.Forecast.Days[4]
	if monday.Date != "2026-03-30" || math.Abs(monday.Arrivals/growingCalls(28)-1) > 0.15 || friday.Arrivals != 0 || r.PlanFile != "plans/desk.csv" {
		t.Errorf("the days are %+v, in %s", r.Forecast.Days, r.PlanFile)
	}
	first := r.Staffing.Intervals[0]
	if !first.Start.Equal(r.Forecast.Plan[0].Start) || *first.Planned != 9 || len(r.Staffing.Periods) != 6 || r.Staffing.Low == nil {
		t.Errorf("the staffing starts with %+v, and has %d days", first, len(r.Staffing.Periods))
	}
	if days := r.Roster.Periods; len(days) != 2 || days[0].Missed != "" || days[1].Missed == "" {
		t.Errorf("the roster gives %+v", days)
	}
	b := r.BlindTest
	if b.Errors[plan.ServiceLevel] >= b.AverageWeek[plan.ServiceLevel] || b.Coverage[plan.ServiceLevel] < 0.75 || b.VolumeError > 0.2 {
		t.Errorf("blind %v, average week %v, bands %v, volumes %v", b.Errors, b.AverageWeek, b.Coverage, b.VolumeError)
	}
}

func TestAShortLogIsForecastOnlyWhenAsked(t *testing.T) {
	pool := identify.Pool{Name: "desk", Trace: growingCentre(t, 9)}
	for _, start := range []time.Time{{}, firstMonday.AddDate(0, 0, 9)} {
		r, err := Queue(pool, Options{Seed: 1, Effort: 0.05, Ahead: Ahead{Start: start}})
		if err != nil || r.Staffing == nil || (r.Forecast == nil) != start.IsZero() {
			t.Fatalf("from %s: %v, forecast %v", start, err, r.Forecast)
		}
		if r.Forecast != nil && r.Staffing.Trust == model.Good {
			t.Error("a staffing for a forecast from nine days is called good")
		}
	}
}
