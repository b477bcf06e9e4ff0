package gof_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/studies/knownlog"
	"github.com/queuefit/queuefit/trace"
)

const (
	hour = 3600.0
	day  = 24 * hour
)

func check(t *trace.Trace) gof.Assessment { return gof.Check(t, gof.Options{Seed: 1}) }

func expectNear(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %v, want %v ± %v", what, got, want, within)
	}
}

// This is the study of studies/assumptions in small.
func TestScenarioVerdicts(t *testing.T) {
	const logs = 3
	alarms, chances := 0, 0
	for _, s := range knownlog.All() {
		for seed := range uint64(logs) {
			for assumption, verdict := range check(s.Log(5000, seed)).Verdicts {
				switch {
				case verdict == gof.Unknown, slices.Contains(s.Fails, assumption) && verdict != gof.Fail:
					t.Errorf("%s, seed %d: %s is %s", s.Name, seed, assumption, verdict)
				case !slices.Contains(s.Fails, assumption) && !slices.Contains(s.Unclear, assumption):
					chances++
					if verdict == gof.Fail {
						alarms++
					}
				}
			}
		}
	}
	if alarms > chances/20 {
		t.Errorf("%d false alarms in %d verdicts", alarms, chances)
	}
}

func TestArrivalKinds(t *testing.T) {
	for _, c := range []struct {
		arrivals knownlog.Arrivals
		meanGap  float64
		want     []gof.ArrivalKind
	}{
		{nil, 2, []gof.ArrivalKind{gof.Poisson}},
		{knownlog.Office(0), 90, []gof.ArrivalKind{gof.Poisson}},
		{knownlog.Wave(0.5, day), 60, []gof.ArrivalKind{gof.TimeVarying}},
		{knownlog.Wave(0.5, day), 10, []gof.ArrivalKind{gof.TimeVarying}},
		{knownlog.Renewal(knownlog.Erlang2), 2, []gof.ArrivalKind{gof.Renewal}},
		// This log has a trend by chance, which must not come first.
		{knownlog.Renewal(knownlog.Hyperexponential(4)), 2, []gof.ArrivalKind{gof.Renewal, gof.TimeVarying}},
		{knownlog.Renewal(knownlog.Hyperexponential(9)), 1, []gof.ArrivalKind{gof.Renewal}},
		{knownlog.Renewal(func(*rand.Rand) float64 { return 1 }), 3.7, []gof.ArrivalKind{gof.Renewal}},
		// Weibull gaps of shape 1/2 give many ties, but no batches.
		{knownlog.Renewal(func(rng *rand.Rand) float64 { return math.Pow(rng.ExpFloat64(), 2) / 2 }), 4, []gof.ArrivalKind{gof.Renewal}},
		{knownlog.Bursts(5, 20), 2, []gof.ArrivalKind{gof.Modulated, gof.Renewal}},
		{knownlog.Batches(3), 2, []gof.ArrivalKind{gof.Batch, gof.Poisson}},
	} {
		a := check(knownlog.Scenario{MeanGap: c.meanGap, Arrivals: c.arrivals}.Log(8000, 1))
		if !slices.Equal(a.ArrivalKinds, c.want) {
			t.Errorf("got %v, want %v: %+v", a.ArrivalKinds, c.want, a.Findings[:3])
		}
	}
}

func TestBatchSizesSurviveRounding(t *testing.T) {
	sizes := check(knownlog.Scenario{MeanGap: 1.5, Arrivals: knownlog.Batches(1, 1, 2, 4)}.Log(30000, 1)).BatchSizes
	sizes = append(sizes, 0, 0, 0, 0, 0)
	for k, want := range []float64{0.5, 0.25, 0, 0.25, 0} {
		expectNear(t, "the share of a batch size", sizes[k], want, 0.02)
	}
}

func TestCyclesAreNamedAndSized(t *testing.T) {
	both := knownlog.Varying(2, func(at float64) float64 {
		factor := 1 + 0.6*math.Sin(2*math.Pi*at/day)
		if math.Mod(at, 7*day) >= 5*day {
			factor *= 0.6
		}
		return factor
	})
	a := check(knownlog.Scenario{MeanGap: 100, Arrivals: both}.Log(30000, 1))
	if len(a.Cycles) != 2 || a.Cycles[0].Name != "daily" || a.Cycles[1].Name != "weekly" {
		t.Fatalf("cycles %+v, want daily and weekly", a.Cycles)
	}
	expectNear(t, "the daily amplitude", a.Cycles[0].Amplitude, 0.6, 0.03)
	expectNear(t, "the interval", a.Interval, 1.5*hour, hour/2)
	expectNear(t, "the day-to-day CV", a.DayToDay.CV, 0, 0.03)

	a = check(knownlog.Scenario{MeanGap: 2, Arrivals: knownlog.Wave(0.4, hour)}.Log(9000, 1))
	if len(a.Cycles) != 1 || a.Cycles[0].Name != "hourly" {
		t.Errorf("cycles %+v, want hourly", a.Cycles)
	}
}

func TestPeriodsOfTheDay(t *testing.T) {
	shifts := knownlog.Varying(2, func(at float64) float64 {
		switch clock := math.Mod(at, day) / hour; {
		case clock < 8 || clock >= 18:
			return 0
		case clock >= 11 && clock < 14:
			return 2
		}
		return 1
	})
	a := check(knownlog.Scenario{MeanGap: 60, Arrivals: shifts}.Log(15600, 1))
	if !a.PeriodsDaily || len(a.Periods) > 6 || a.Periods[0].Start != 8*hour || a.Periods[len(a.Periods)-1].End != 18*hour {
		t.Fatalf("periods %+v, want a few from 08:00 to 18:00", a.Periods)
	}
	for _, p := range a.Periods {
		want := 1.0
		if p.End > 11*hour && p.Start < 14*hour {
			want = 2
		}
		expectNear(t, "a period's rate a minute", 60*p.Rate, want, 0.1)
	}
	expectNear(t, "the rate while open", 60*a.Classical.ArrivalRate.Value, 1.3, 0.03)
}

func TestChangePoints(t *testing.T) {
	a := check(knownlog.Scenario{MeanGap: 2,
		Arrivals: knownlog.Varying(1, func(at float64) float64 { return 0.5 + 0.5*min(1, math.Floor(at/hour)) }),
		Service:  knownlog.Scaled(func(v knownlog.Visit) float64 { return 0.6 + 0.4*min(1, math.Floor(v.Arrival/(2*hour))) }),
	}.Log(6000, 1))
	if len(a.Periods) != 2 || len(a.ServicePeriods) != 2 {
		t.Fatalf("periods %+v and %+v, want two of each", a.Periods, a.ServicePeriods)
	}
	expectNear(t, "the change of rate", a.Periods[0].End, hour, 100)
	expectNear(t, "the later rate", a.Periods[1].Rate, 0.5, 0.02)
	expectNear(t, "the change of service", a.ServicePeriods[0].End, 2*hour, 400)
	expectNear(t, "the later mean", a.ServicePeriods[1].Mean, 5.6, 0.3)
}

func TestBusyAndQuietDays(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	factors := make([]float64, 100)
	for i := range factors {
		factors[i] = 0.65 + 0.7*rng.Float64() // a CV of 0.2
	}
	a := check(knownlog.Scenario{MeanGap: 200, Arrivals: knownlog.Varying(1.35, func(at float64) float64 { return factors[int(at/day)] })}.Log(26000, 1))
	expectNear(t, "the day-to-day CV", a.DayToDay.CV, 0.2, 0.03)
	if a.Verdicts[gof.StationaryArrivals] != gof.Fail || a.Verdicts[gof.PoissonArrivals] != gof.Pass {
		t.Errorf("verdicts %v, want Poisson arrivals at an unsteady rate", a.Verdicts)
	}
}

func TestRealButNegligibleDeparturePasses(t *testing.T) {
	a := check(knownlog.Scenario{MeanGap: 5, Arrivals: knownlog.Wave(0.03, day)}.Log(200000, 1))
	if f := a.Finding(gof.StationaryArrivals); f.Verdict != gof.Pass || f.Severity != gof.Negligible || *f.PValue > 0.01 {
		t.Errorf("a ±3%% wave gives %+v", f)
	}
}

func TestManyArrivalsToATick(t *testing.T) {
	a := check(knownlog.Scenario{MeanGap: 0.005}.Log(60100, 1))
	for _, assumption := range []string{gof.StationaryArrivals, gof.PoissonArrivals, gof.IndependentArrivals} {
		if a.Verdicts[assumption] != gof.Pass {
			t.Errorf("Poisson arrivals give %+v", a.Finding(assumption))
		}
	}
	a = check(knownlog.Scenario{MeanGap: 0.005, Arrivals: knownlog.Bursts(2, 600)}.Log(60100, 1))
	if a.Verdicts[gof.PoissonArrivals] != gof.Fail || a.Verdicts[gof.IndependentArrivals] != gof.Fail {
		t.Errorf("bursts give %v", a.Verdicts)
	}
}

func TestGrowthUnderOfficeHoursIsNoCycle(t *testing.T) {
	growing := knownlog.Varying(2, func(at float64) float64 {
		if clock := math.Mod(at, day); clock < 8*hour || clock >= 18*hour {
			return 0
		}
		return 1 + at/(100*day)
	})
	a := check(knownlog.Scenario{MeanGap: 200, Arrivals: growing}.Log(25000, 1))
	if a.Verdicts[gof.StationaryArrivals] != gof.Fail || len(a.Cycles) > 0 {
		t.Errorf("verdicts %v and cycles %v, want a drift and no cycle", a.Verdicts, a.Cycles)
	}
}

func TestSessionsFarApart(t *testing.T) {
	log := knownlog.Scenario{MeanGap: 20}.Log(400, 1)
	for row := range log.Arrival {
		log.Arrival[row] += float64(row/100) * 17.3 * day
	}
	a := check(log)
	if a.Verdicts[gof.PoissonArrivals] != gof.Pass || len(a.Closed) != 3 {
		t.Errorf("verdicts %v and closures %v", a.Verdicts, a.Closed)
	}
	expectNear(t, "the rate a minute", 60*a.Classical.ArrivalRate.Value, 3, 0.4)
}

func TestMisdatedRowIsSetAside(t *testing.T) {
	log := knownlog.Scenario{MeanGap: 60, Arrivals: knownlog.Wave(0.5, day)}.Log(6000, 1)
	log.Arrival[0] = -54 * 365 * day
	a := check(log)
	if len(a.Cycles) == 0 || a.Cycles[0].Name != "daily" || a.Verdicts[gof.PoissonArrivals] != gof.Pass {
		t.Errorf("cycles %v, verdicts %v", a.Cycles, a.Verdicts)
	}
	expectNear(t, "the rate a minute", 60*a.Classical.ArrivalRate.Value, 1, 0.1)
}

func TestUnknownSaysWhatIsNeeded(t *testing.T) {
	log := knownlog.Scenario{MeanGap: 2}.Log(500, 1)
	arrivals := &trace.Trace{Arrival: log.Arrival, Resolution: 1}
	responses := &trace.Trace{Arrival: log.Arrival, Response: log.Service, Resolution: 1}
	for _, c := range []struct {
		log              *trace.Trace
		assumption, want string
	}{
		{knownlog.Scenario{MeanGap: 2}.Log(23, 1), gof.PoissonArrivals, "23 arrivals; about 100"},
		{knownlog.Scenario{MeanGap: 0.005}.Log(1000, 1), gof.PoissonArrivals, "finer clock"},
		{knownlog.Scenario{MeanGap: 0.005}.Log(5000, 1), gof.IndependentArrivals, "times as long"},
		{arrivals, gof.IndependentService, "no service times"},
		{responses, gof.StationaryService, "only response times"},
	} {
		if f := check(c.log).Finding(c.assumption); f.Verdict != gof.Unknown || f.PValue != nil || !strings.Contains(f.Sentence, c.want) {
			t.Errorf("got %+v, want unknown with %q", f, c.want)
		}
	}
}

// oddLog draws a log of any size, clock and columns, with ties, holes and missing values.
func oddLog(rng *rand.Rand) *trace.Trace {
	pick := func(values ...float64) float64 { return values[rng.IntN(len(values))] }
	tick, gap, service := pick(0, 0, 0.001, 1, 1, 60, day), pick(0, 1e-7, 0.01, 1, 300, day, 1e9), pick(0, 0.3, 100)
	tieShare, holeShare, missing, spread := pick(0, 0, 0.5, 0.99), pick(0, 0.002, 0.05), pick(0, 0, 0.3, 1), pick(0, 1, 1)
	cut := func(x float64) float64 {
		if tick == 0 {
			return x
		}
		return tick * math.Floor(x/tick)
	}
	duration := func() float64 {
		if rng.Float64() < missing {
			return math.NaN()
		}
		return cut(service * math.Pow(rng.ExpFloat64(), pick(spread, 1)*spread))
	}
	t := &trace.Trace{Origin: time.Unix(1.7e9, 0).UTC(), Undated: rng.IntN(2) == 0, Resolution: tick, DurationResolution: tick}
	at := pick(0, -5000, 1.7e9)
	for range int(pick(0, 1, 2, 9, 100, 101, 150, 400, 1200)) {
		if rng.Float64() >= tieShare {
			at += gap * math.Pow(rng.ExpFloat64(), spread)
		}
		if rng.Float64() < holeShare {
			at += gap * pick(100, 1e5)
		}
		t.Arrival, t.Wait, t.Service = append(t.Arrival, cut(at)), append(t.Wait, duration()), append(t.Service, duration())
		t.Outcome = append(t.Outcome, trace.Outcome(pick(0, 0, 0, 0, 0, 0, 1, 3, 5)))
	}
	if rng.IntN(4) == 0 {
		t.Wait = nil
	}
	return t
}

func TestAnyLogGivesAWholeAssessment(t *testing.T) {
	for seed := range uint64(250) {
		log := oddLog(rand.New(rand.NewPCG(seed, 2)))
		a := check(log)
		text, err := json.Marshal(a)
		if err != nil || strings.Contains(string(text), "NaN") || strings.Contains(string(text), "Inf") {
			t.Fatalf("seed %d: %v in %+v", seed, err, a)
		}
		if len(a.Verdicts) != 6 || len(a.Findings) != 6 || len(a.ArrivalKinds) == 0 || len(text) > 60000 {
			t.Fatalf("seed %d: %s", seed, text)
		}
		for _, test := range a.Tests {
			if test.PValue < 0 || test.AdjustedP < test.PValue || test.AdjustedP > 1 || test.Sentence[0] < 'A' || test.Sentence[0] > 'Z' {
				t.Fatalf("seed %d: %+v", seed, test)
			}
		}
		if seed%10 == 0 && !reflect.DeepEqual(a, check(log)) {
			t.Fatalf("seed %d: a second run differs", seed)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	for _, size := range []struct {
		name    string
		visits  int
		meanGap float64
	}{{"small", 300, 600}, {"month", 35000, 20}, {"3million", 3000000, 3}} {
		b.Run(size.name, func(b *testing.B) {
			log := knownlog.Scenario{MeanGap: size.meanGap, Arrivals: knownlog.Office(0.6)}.Log(size.visits, 1)
			b.ReportAllocs()
			for b.Loop() {
				check(log)
			}
		})
	}
}
