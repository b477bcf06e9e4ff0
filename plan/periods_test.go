package plan

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// The standard deviations of the logarithm of a day's rate, and of an hour's within it.
const trueDayError, trueHourError = 0.12, 0.05

func impatientCentre() model.Model {
	exponential := func(mean float64) dist.Spec { return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}} }
	return model.Model{Arrivals: model.Arrivals{Rate: 0.1}, Service: exponential(180), Patience: exponential(200), Servers: 15}
}

// forecastDays has six hours a day, with the bands that the true errors and chance give.
func forecastDays(days int) (rows []trace.PlanRow) {
	variance := trueDayError*trueDayError + trueHourError*trueHourError
	for day := range days {
		for hour, calls := range []float64{40, 150, 300, 260, 120, 30} {
			start := time.Date(2026, time.March, 2+day, 9+hour, 0, 0, 0, time.UTC)
			ninth := (1/calls + variance) / 9
			end := func(z float64) *float64 { return new(math.Round(calls * math.Pow(1-ninth+z*math.Sqrt(ninth), 3))) }
			rows = append(rows, trace.PlanRow{
				Start: start, End: start.Add(time.Hour), Arrivals: &calls,
				Low: end(-1.645), High: end(1.645), DayShare: new(trueDayError * trueDayError / variance),
			})
		}
	}
	return rows
}

// realDays draws the true errors itself, and gives each of many days' tallies with the given servers.
func realDays(t *testing.T, rows []trace.PlanRow, servers func(i int) float64) (days [][]kpi.Tally) {
	t.Helper()
	simulator, err := sim.New(impatientCentre())
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(5, 6))
	factor := func(sigma float64) float64 { return math.Exp(sigma*random.NormFloat64() - sigma*sigma/2) }
	for day := range uint64(400) {
		run, level, tallies := sim.Run{Seed: 1e6 + day}, factor(trueDayError), make([]kpi.Tally, len(rows))
		for i, row := range rows {
			rate := *row.Arrivals / 3600 * level * factor(trueHourError)
			run.Schedule = append(run.Schedule, sim.Interval{Start: 3600 * float64(i), End: 3600 * float64(i+1), Rate: rate, Servers: servers(i)})
		}
		if err := simulator.Run(run, func(v *sim.Visit) { v.CountIn(&tallies[v.Interval], kpi.Thresholds{Answer: 20}) }); err != nil {
			t.Fatal(err)
		}
		days = append(days, tallies)
	}
	return days
}

func shareOf(days [][]kpi.Tally, holds func(day []kpi.Tally) bool) (share float64) {
	for _, day := range days {
		if holds(day) {
			share += 1 / float64(len(days))
		}
	}
	return share
}

func inTime(tallies ...kpi.Tally) float64 {
	total := kpi.Sum(tallies)
	return total.InTime / total.Admitted
}

func TestBandsCarryTheForecastsError(t *testing.T) {
	rows := forecastDays(1)
	for i, servers := range []float64{4, 10, 18, 16, 8, 3} {
		rows[i].Servers = &servers
	}
	days := realDays(t, rows, func(i int) float64 { return *rows[i].Servers })
	held := func() float64 {
		p, err := Predict(impatientCentre(), rows, Options{Seed: 1, Effort: 0.4})
		if err != nil {
			t.Fatal(err)
		}
		return shareOf(days, func(day []kpi.Tally) bool {
			return inTime(day...) >= p.Total.Low[ServiceLevel] && inTime(day...) <= p.Total.High[ServiceLevel]
		})
	}
	if share := held(); share < 0.85 || share > 0.95 {
		t.Errorf("the day's band holds %.3f of real days", share)
	}
	for i := range rows {
		rows[i].Low, rows[i].High = nil, nil
	}
	if share := held(); share > 0.7 {
		t.Errorf("without the forecast's error it still holds %.3f, so this tests nothing", share)
	}
}

func TestStaffingByPeriod(t *testing.T) {
	rows := forecastDays(1)
	staff := func(over Span, confidence float64) (Staffing, [][]kpi.Tally) {
		s, err := Staff(impatientCentre(), rows, Targets{Over: over, Confidence: confidence}, Options{Seed: 1, Effort: 0.15})
		if err != nil {
			t.Fatal(err)
		}
		return s, realDays(t, rows, func(i int) float64 { return float64(s.Intervals[i].Servers) })
	}
	daily, days := staff(EachDay, 0)
	var all []kpi.Tally
	for _, day := range days {
		all = append(all, day...)
	}
	if level := inTime(all...); level < 0.785 || level > 0.825 || daily.ServerHours >= *daily.EachIntervalHours {
		t.Errorf("over the day: %.3f in time with %v hours, against %v for each interval", level, daily.ServerHours, *daily.EachIntervalHours)
	}

	// Each share rests on a few hundred days, and one server moves it by about 0.03.
	sure, days := staff(EachDay, 0.9)
	kept := shareOf(days, func(day []kpi.Tally) bool { return inTime(day...) >= 0.8 })
	if kept < 0.85 || kept > 0.97 || math.Abs(sure.Periods[0].Chance-kept) > 0.07 || *sure.OnAverageHours != daily.ServerHours {
		t.Errorf("nine days in ten: kept on %.3f, said %+v, %v hours on average", kept, sure.Periods[0], *sure.OnAverageHours)
	}

	each, days := staff(EachInterval, 0.9)
	for i := range rows {
		kept := shareOf(days, func(day []kpi.Tally) bool { return inTime(day[i]) >= 0.8 })
		fewer := realDays(t, rows[i:i+1], func(int) float64 { return float64(each.Intervals[i].Servers - 2) })
		if kept < 0.85 || shareOf(fewer, func(day []kpi.Tally) bool { return inTime(day...) >= 0.8 }) > 0.9 {
			t.Errorf("hour %d keeps the target on %.3f of days with %d servers, or needs two fewer", i, kept, each.Intervals[i].Servers)
		}
	}
}

func TestAWeekIsOnePeriod(t *testing.T) {
	targets, err := ParseTargets("p_abandon<=4%, 80/20", "over=week")
	if err != nil {
		t.Fatal(err)
	}
	s, err := Staff(impatientCentre(), forecastDays(8), targets, Options{Seed: 1, Effort: 0.02})
	if err != nil {
		t.Fatal(err)
	}
	if len(s.Periods) != 2 || s.Periods[0].Label() != "Mon 2 Mar to Sun 8 Mar" || s.Periods[0].Missed+s.Periods[1].Missed != "" {
		t.Errorf("the periods are %+v", s.Periods)
	}
	for _, in := range s.Intervals {
		if in.Expected[ServiceLevel] < 0.5 || in.Low[ServiceLevel] >= in.High[ServiceLevel] {
			t.Errorf("an interval is given up, or has no band: %+v", in)
		}
	}
}

func TestRosterCheckNamesTheShortDay(t *testing.T) {
	rows := forecastDays(2)
	for i, servers := range []float64{5, 12, 21, 19, 10, 4, 3, 8, 14, 12, 6, 2} {
		rows[i].Servers = &servers
	}
	check, err := CheckRoster(impatientCentre(), rows, Targets{}, Options{Seed: 1, Effort: 0.1})
	if err != nil {
		t.Fatal(err)
	}
	ample, short := check.Periods[0], check.Periods[1]
	if ample.Missed != "" || ample.Chance < 0.8 || ample.ServerHours != 71 || !strings.Contains(short.Missed, "service level") || short.Chance > 0.1 {
		t.Errorf("the days are %+v", check.Periods)
	}
}

func TestRateErrorOfABand(t *testing.T) {
	// The bands are SciPy's for Poisson(100), and for a negative binomial of mean 1000 whose rate strays by 10%.
	for name, c := range map[string]struct{ low, volume, high, want float64 }{
		"chance only":      {84, 100, 117, 0},
		"a tenth":          {834, 1000, 1178, 0.1},
		"edited up":        {834, 1150, 1178, 0.1},
		"edited out of it": {834, 2000, 1178, 0.1},
	} {
		e := rateError(trace.PlanRow{Arrivals: &c.volume, Low: &c.low, High: &c.high}, 0)
		if math.Abs(e.Above-c.want) > 0.02 || math.Abs(e.Below-c.want) > 0.02 {
			t.Errorf("%s: %+v, want %v", name, e, c.want)
		}
	}
}

func TestUsualRedialsGiveWayToTheModels(t *testing.T) {
	m, rows := impatientCentre(), forecastDays(1)[2:3]
	rows[0].Servers, rows[0].RedialShare = new(40.0), new(0.2)
	for _, want := range []float64{300, 240} {
		p, err := Predict(m, rows, Options{Seed: 1, Effort: 0.05, NoBands: true})
		if err != nil || math.Abs(p.Intervals[0].Arrivals/want-1) > 0.02 {
			t.Errorf("%v attempts, want %v; %v", p.Intervals, want, err)
		}
		m.Retrial = &model.Retrial{Probability: 0.5, Delay: m.Service}
	}
}

func TestTargetsByPeriodAreRefused(t *testing.T) {
	m := impatientCentre()
	for want, c := range map[string]struct {
		rows []trace.PlanRow
		Targets
	}{
		"from 50% to 99%": {forecastDays(1), Targets{Confidence: 0.999}},
		"not \"month\"":   {forecastDays(1), Targets{Over: "month"}},
		"cannot go with":  {forecastDays(1), Targets{Over: EachDay, Costs: Costs{ServerHour: 1, Lost: 1}}},
		"takes a plan":    {Typical(m), Targets{Confidence: 0.9}},
	} {
		if _, err := Staff(m, c.rows, c.Targets, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
