package drift

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

var firstMonday = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

func dateOf(day int) string { return firstMonday.AddDate(0, 0, day).Format(time.DateOnly) }

// workday is a day of calls, whose waits and services are exponential with these means.
type workday struct {
	calls                   int
	service, wait, patience float64
}

var usual = workday{calls: 1000, service: 100, wait: 30, patience: 200}

// watch runs four usual weeks with quiet weekends, and gives the reports on the days that follow.
func watch(t *testing.T, queues int, shape func(*trace.Trace), after ...workday) (reports []Report) {
	t.Helper()
	r, log := rand.New(rand.NewPCG(1, 1)), &trace.Trace{Origin: firstMonday}
	var dates []string
	for day, w := range append(slices.Repeat([]workday{usual}, memory), after...) {
		dates = append(dates, dateOf(day))
		if day%7 > 4 {
			w.calls /= 3
		}
		for i := range w.calls {
			wait, service, outcome := w.wait*r.ExpFloat64(), w.service*r.ExpFloat64(), trace.Served
			if patience := w.patience * r.ExpFloat64(); patience < wait {
				wait, service, outcome = patience, math.NaN(), trace.Abandoned
			}
			log.Arrival = append(log.Arrival, secondsInDay*(float64(day)+(float64(i)+r.Float64())/float64(w.calls)))
			log.Wait, log.Service, log.Outcome = append(log.Wait, wait), append(log.Service, service), append(log.Outcome, outcome)
		}
	}
	if shape != nil {
		shape(log)
	}
	var b *Baseline
	for end := memory; end <= len(dates); end++ {
		window := log.Between(float64(end-memory)*secondsInDay, float64(end)*secondsInDay)
		if b != nil {
			reports = append(reports, b.Score(window, dates[end-memory:end], queues))
		}
		data, err := json.Marshal(Learn(window, model.Model{}, dates[end-memory:end], b))
		b = new(Baseline)
		if err != nil || json.Unmarshal(data, b) != nil {
			t.Fatalf("the baseline does not survive JSON: %v", err)
		}
	}
	return reports
}

func alarmOn(r Report, m Measure) (Alarm, bool) {
	if i := slices.IndexFunc(r.Alarms, func(a Alarm) bool { return a.Measure == m }); i >= 0 {
		return r.Alarms[i], true
	}
	return Alarm{}, false
}

func TestAlarmSaysWhatWhenAndHowMuch(t *testing.T) {
	for _, c := range []struct {
		day     workday
		measure Measure
		change  float64
		text    string
		spared  Measure
	}{
		{workday{1000, 130, 30, 200}, Service, 0.3, "the mean service time rose by", ArrivalRate},
		{workday{500, 100, 30, 200}, ArrivalRate, -0.5, "the arrival rate fell by 50% on 2026-03-31: 500 a day, against 1,000 a day expected", Service},
		{workday{0, 100, 30, 200}, ArrivalRate, -1, "fell by 100%", Service},
		{workday{1000, 100, 30, 70}, Patience, -0.65, "times as many gave up", Service},
		// Longer waits make more give up, with no change in patience.
		{workday{1000, 100, 120, 200}, QueueLength, 1.9, "and a control limit of", Patience},
	} {
		reports := watch(t, 1, nil, usual, c.day)
		a, raised := alarmOn(reports[1], c.measure)
		if _, wrong := alarmOn(reports[1], c.spared); wrong || len(reports[0].Alarms) > 0 || !raised {
			t.Errorf("%+v gave %+v, want an alarm on %s", c.day, reports, c.measure)
		} else if a.Since != "2026-03-31" || math.Abs(*a.Change/c.change-1) > 0.25 || !strings.Contains(a.Text, c.text) || reports[1].Evidence[c.measure] < 1 {
			t.Errorf("%+v gave %+v", c.day, a)
		}
	}
}

func TestAlarmLastsAsLongAsTheChange(t *testing.T) {
	slow := workday{1000, 130, 30, 200}
	var got []string
	for _, r := range watch(t, 1, nil, slow, slow, usual, usual, usual, usual, usual) {
		if len(r.Days) != 1 {
			t.Errorf("scored %v, want the one new day", r.Days)
		}
		for _, a := range r.Alarms {
			got = append(got, a.Since+" "+a.Through+map[bool]string{true: " ongoing"}[a.Ongoing])
		}
	}
	if want := []string{"2026-03-30 2026-03-30", "2026-03-30 2026-03-31 ongoing"}; !slices.Equal(got, want) {
		t.Errorf("alarms %q, want %q", got, want)
	}
}

func TestManyQueuesNeedMoreEvidence(t *testing.T) {
	slow := workday{1000, 120, 30, 200}
	one, many := watch(t, 1, nil, slow)[0].Evidence[Service], watch(t, 500, nil, slow)[0].Evidence[Service]
	threshold := habits[Service].threshold
	if want := (threshold + math.Log(500)) / threshold; math.Abs(one/many-want) > 0.01 {
		t.Errorf("evidence %v alone and %v among 500, want a ratio of %v", one, many, want)
	}
}

func TestOnlyWhatTheLogShowsIsWatched(t *testing.T) {
	slow := workday{1000, 200, 30, 200}
	responses := watch(t, 1, func(log *trace.Trace) { log.Response, log.Service, log.Wait = log.Service, nil, nil }, slow)[0]
	if _, raised := alarmOn(responses, Response); !raised || len(responses.Evidence) != 2 {
		t.Errorf("a log of responses gave %+v", responses)
	}
	arrivals := watch(t, 1, func(log *trace.Trace) { log.Service, log.Wait, log.Outcome = nil, nil, nil }, slow)[0]
	if len(arrivals.Alarms) > 0 || len(arrivals.Evidence) != 1 {
		t.Errorf("a log of arrivals gave %+v", arrivals)
	}
}

func daysOf(levels []float64, variance float64) (days []day) {
	for i, level := range levels {
		days = append(days, day{dateOf(i), map[Measure]reading{ArrivalRate: {math.Exp(level), level, variance}}})
	}
	return days
}

// TestScoresAreStandard draws days from the model that a norm assumes.
func TestScoresAreStandard(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	const sampling = 0.05 * 0.05
	spread := math.Hypot(math.Sqrt(sampling), habits[ArrivalRate].usualSpread)
	var scores []float64
	for range 1500 {
		var levels []float64
		for i := range memory + 1 {
			levels = append(levels, float64(i%7)/3+spread*r.NormFloat64())
		}
		n, _ := newNorm(ArrivalRate, daysOf(levels[:memory], sampling))
		scores = append(scores, n.expect(sample{reading{Variance: sampling}, time.Monday}).score(levels[memory]))
	}
	if mean, deviation := stat.MeanStdDev(scores, nil); math.Abs(mean) > 0.08 || math.Abs(deviation-1) > 0.06 {
		t.Errorf("scores have mean %.3f and deviation %.3f, want 0 and 1", mean, deviation)
	}
}

func TestHolidayStaysOutOfTheNorm(t *testing.T) {
	levels := make([]float64, memory)
	levels[7] = -2
	n, _ := newNorm(ArrivalRate, daysOf(levels, 0.001))
	if e := n.expect(sample{weekday: time.Monday}); e.Mu != 0 || e.Sigma > 0.06 {
		t.Errorf("expected %+v of a Monday, want the level and spread of the other days", e)
	}
}

func TestHazardTable(t *testing.T) {
	patience := dist.Weibull{Shape: 0.7, Scale: 300}
	table := newHazardTable(dist.Spec{Distribution: patience})
	for _, wait := range []float64{0.001, 1, 47, 2000, 1e9} {
		got, want := table.at(wait), min(mostHazard, math.Pow(wait/300, 0.7))
		if math.Abs(got/want-1) > 0.002 {
			t.Errorf("hazard at %v is %v, want %v", wait, got, want)
		}
	}
}
