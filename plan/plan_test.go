package plan_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/solve"
	"github.com/queuefit/queuefit/trace"
)

func exponential(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}}
}

var (
	erlangC = model.Model{Arrivals: model.Arrivals{Rate: 0.04}, Service: exponential(180), Servers: 9}
	erlangA = model.Model{Arrivals: model.Arrivals{Rate: 0.04}, Service: exponential(180), Patience: exponential(240), Servers: 8}
	monday  = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	quick   = plan.Options{Seed: 1, Effort: 0.2}
)

// halfHours is a plan of adjacent half hours.
func halfHours(servers float64, arrivals ...float64) []trace.PlanRow {
	rows := make([]trace.PlanRow, len(arrivals))
	for i := range rows {
		start := monday.Add(time.Duration(i) * 30 * time.Minute)
		rows[i] = trace.PlanRow{Start: start, End: start.Add(30 * time.Minute), Arrivals: &arrivals[i], Servers: new(servers)}
	}
	return rows
}

func predict(t *testing.T, m model.Model, rows []trace.PlanRow, o plan.Options) plan.Prediction {
	t.Helper()
	p, err := plan.Predict(m, rows, o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func steady(t *testing.T, m model.Model) model.KPIs {
	t.Helper()
	s, err := solve.Solve(m, solve.Options{Method: solve.Exact})
	if err != nil {
		t.Fatal(err)
	}
	return s.KPIs
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestASteadyModelMatchesItsExactSolution(t *testing.T) {
	finite := model.Model{Arrivals: model.Arrivals{Rate: 0.003}, Service: exponential(180), Servers: 3, Population: 10}
	redials := erlangA
	redials.Retrial = &model.Retrial{Probability: 0.7, Delay: exponential(100)}
	// Far too many visits to simulate whole.
	busy := model.Model{Arrivals: model.Arrivals{Rate: 4000}, Service: exponential(0.002), Patience: exponential(0.01), Servers: 8}
	for name, m := range map[string]model.Model{"Erlang A": erlangA, "finite source": finite, "redials": redials, "busy": busy} {
		s, err := solve.Solve(m, solve.Options{Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		rows := plan.Typical(m)
		p := predict(t, m, rows, plan.Options{Seed: 1, Effort: 0.5, NoBands: true})
		near(t, name+" mean wait", p.Total.Expected[plan.MeanWait], s.KPIs.MeanWait, 0.04)
		near(t, name+" occupancy", p.Total.Expected[plan.Occupancy], s.KPIs.Occupancy, 0.02)
		near(t, name+" attempts", p.Intervals[0].Arrivals, s.KPIs.AttemptRate*rows[0].End.Sub(rows[0].Start).Seconds(), 0.02)
	}
}

func TestTheQueueCarriesOverOnlyIntoAnAdjacentRow(t *testing.T) {
	rows := halfHours(8, 120, 40)
	after := predict(t, erlangC, rows, quick).Intervals[1].Expected[plan.MeanWait]
	rows[1].Start, rows[1].End = rows[1].Start.Add(5*time.Hour), rows[1].End.Add(5*time.Hour)
	apart := predict(t, erlangC, rows, quick).Intervals[1].Expected[plan.MeanWait]
	if after < 100 || apart > 5 {
		t.Errorf("mean wait %v after a rush and %v after a closure", after, apart)
	}
}

func TestRowsKeepTheirOrderOnAnyNumberOfCores(t *testing.T) {
	rows := halfHours(8, 60, 0, 90, 30)
	want := predict(t, erlangA, rows, quick)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	slices.Reverse(rows)
	got := predict(t, erlangA, rows, quick)
	slices.Reverse(got.Intervals)
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	if len(want.Intervals[1].Expected) != 0 {
		t.Errorf("a row without arrivals has figures: %v", want.Intervals[1].Expected)
	}
}

func TestBandsHoldNineIntervalsInTen(t *testing.T) {
	const n = 600
	p := predict(t, erlangA, halfHours(8, slices.Repeat([]float64{72}, n)...), plan.Options{Seed: 1, Effort: 0.1})
	log, err := sim.Log(erlangA, sim.LogOptions{Seed: 99, Duration: n * 1800})
	if err != nil {
		t.Fatal(err)
	}
	inside := 0.0
	for i, in := range p.Intervals {
		waits, sum := log.Between(float64(i)*1800, float64(i+1)*1800).Wait, 0.0
		for _, wait := range waits {
			sum += wait
		}
		if mean := sum / float64(len(waits)); mean >= in.Low[plan.MeanWait] && mean <= in.High[plan.MeanWait] {
			inside++
		}
	}
	near(t, "coverage", inside/n, 0.9, 0.04)
}

func TestUncertaintyWidensBandsAndLeavesTheExpectation(t *testing.T) {
	rows, unsure := halfHours(8, 72), erlangA
	unsure.Fitted = &model.Fitted{Uncertainty: model.Uncertainty{Service: 0.2}}
	a, b := predict(t, erlangA, rows, quick).Total, predict(t, unsure, rows, quick).Total
	if !reflect.DeepEqual(a.Expected, b.Expected) || b.High[plan.MeanWait] < 1.1*a.High[plan.MeanWait] {
		t.Errorf("sure %+v\nunsure %+v", a, b)
	}
}

func TestCountsAreToldFromAForecast(t *testing.T) {
	source := rand.NewPCG(1, 2)
	var smooth, counts []float64
	for i := range 300 {
		mean := 50 + 30*math.Sin(float64(i)/8)
		smooth, counts = append(smooth, math.Round(mean)), append(counts, distuv.Poisson{Lambda: mean, Src: source}.Rand())
	}
	for want, arrivals := range map[plan.Volumes][]float64{plan.Expected: smooth, plan.Counted: counts} {
		if got := predict(t, erlangA, halfHours(8, arrivals...), plan.Options{Effort: 0.01, NoBands: true}).Volumes; got != want {
			t.Errorf("%s volumes were taken as %s", want, got)
		}
	}
}

func TestWhatIfFactorsEqualAChangedModel(t *testing.T) {
	changed := model.Model{Arrivals: model.Arrivals{Rate: 0.06}, Service: exponential(90), Patience: exponential(480), Servers: 5}
	o := plan.Options{Seed: 1, ScaleVolume: 1.5, ScaleService: 0.5, ScalePatience: 2, ScaleServers: 0.5, AddServers: 1, NoBands: true}
	near(t, "mean wait", predict(t, erlangA, plan.Typical(erlangA), o).Total.Expected[plan.MeanWait], steady(t, changed).MeanWait, 0.04)
}

func TestWarnings(t *testing.T) {
	fitted := erlangA
	fitted.Fitted = &model.Fitted{AttemptRate: model.Range{Low: 0.01, High: 0.05}}
	for want, p := range map[string]plan.Prediction{
		"arrival rate is far outside": predict(t, fitted, halfHours(30, 50, 300), quick),
		"more work than the servers":  predict(t, erlangC, halfHours(2, 100), quick),
		"no server is on duty":        predict(t, erlangA, halfHours(0, 10), quick),
	} {
		if len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0], want) {
			t.Errorf("warnings %q, want %q", p.Warnings, want)
		}
	}
	if p := predict(t, fitted, halfHours(8, 72), quick); len(p.Warnings) > 0 {
		t.Errorf("an ordinary plan has warnings: %q", p.Warnings)
	}
}

func TestBadPlansAreRefused(t *testing.T) {
	overlap, negative, mixed := halfHours(8, 1, 2), halfHours(-1, 1), halfHours(8, 1, 2)
	overlap[1].Start = overlap[0].Start
	mixed[1].Arrivals, mixed[1].Demand = nil, new(2.0)
	for want, rows := range map[string][]trace.PlanRow{"no rows": nil, "overlap": overlap, "0 or more": negative, "every row": mixed} {
		if _, err := plan.Predict(erlangA, rows, quick); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
