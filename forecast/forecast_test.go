package forecast

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/trace"
)

func demand(t *testing.T, h History, o Options) Forecast {
	t.Helper()
	f, err := Demand(h, o)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func dayOf(n int) time.Time { return monday.AddDate(0, 0, n) }

func event(name string, days ...int) (events []trace.Event) {
	for _, n := range days {
		events = append(events, trace.Event{Date: dayOf(n).Format(time.DateOnly), Name: name})
	}
	return events
}

// errorOfRates is Σ|forecast − true rate| / Σ true rate over the days after the series.
func (s series) errorOfRates(f Forecast, days int) float64 {
	expected := map[int64]float64{}
	for _, row := range f.Plan {
		expected[row.Start.Unix()] = *row.Arrivals
	}
	miss, total := 0.0, 0.0
	eachSlot(dayOf(s.days), dayOf(s.days+days), s.step, func(in slot) {
		miss += math.Abs(expected[in.start.Unix()] - s.rate(in.start))
		total += s.rate(in.start)
	})
	return miss / total
}

func (s series) with(change func(*series)) series {
	change(&s)
	return s
}

func (s series) times(factor func(day int, at time.Time) float64) series {
	return s.with(func(s *series) { s.factor = factor })
}

func when(condition bool, factor float64) float64 {
	if condition {
		return factor
	}
	return 1
}

// Each limit is well under the error of a forecast that misses the feature.
func TestFindsTheTrueRates(t *testing.T) {
	closures := []int{14, 35, 49, 70, 84}
	mailings := []int{9, 22, 38, 52, 65}
	for name, c := range map[string]struct {
		series
		calendar []trace.Event
		limit    float64
	}{
		"steady": {series: centre(56), limit: 0.04},
		"growth": {series: centre(84).times(func(d int, _ time.Time) float64 { return math.Exp(0.01 * float64(d)) }), limit: 0.06},
		"a step": {series: centre(70).times(func(d int, _ time.Time) float64 { return when(d >= 60, 1.8) }), limit: 0.08},
		"turn of the month": {limit: 0.07,
			series: centre(112).times(func(_ int, at time.Time) float64 { return when(at.Day() <= 2, 1.5) })},
		"season": {limit: 0.1, series: centre(2*365 - 35).with(func(s *series) { s.step = 2 * time.Hour }).
			times(func(_ int, at time.Time) float64 {
				return 1 + 0.6*math.Exp(-square(float64(at.YearDay()-350)/15))
			})},
		"after closures": {calendar: event("Closed", closures...), limit: 0.05,
			series: centre(84).times(func(d int, _ time.Time) float64 {
				return when(slices.Contains(closures, d), 0) * when(slices.Contains(closures, d-1), 1.4)
			})},
		"an event in the mornings": {calendar: event("mailing", mailings...), limit: 0.06,
			series: centre(63).times(func(d int, at time.Time) float64 {
				return when(slices.Contains(mailings, d) && at.Hour() < 12, 2.5)
			})},
		"outages, spikes and holidays": {limit: 0.045, series: centre(56).with(func(s *series) {
			s.disturb = func(d int, at time.Time, count float64) float64 {
				outage := d%9 == 7 && at.Hour() >= 10 && at.Hour() < 14
				return count * when(outage, 0) * when(d%11 == 6 && at.Hour() == 15, 8) * when(d == 53 || d == 42, 0.2) * when(d == 50, 0)
			}
		})},
		"new hours": {limit: 0.07,
			series: centre(84).times(func(d int, at time.Time) float64 {
				return when(d >= 56 && (at.Hour() >= 16 || at.Weekday() == time.Saturday), 0)
			})},
		"a gap of three weeks": {limit: 0.045, series: centre(58).with(func(s *series) {
			s.disturb = func(d int, _ time.Time, count float64) float64 { return count * when(d > 33 && d < 56, 0) }
		})},
		"a few calls a day": {series: centre(112).with(func(s *series) { s.daily = 8 }), limit: 0.25},
		"ten days":          {series: centre(10), limit: 0.12},
		"a server":          {series: series{days: 21, step: 5 * time.Minute, daily: 5e6, allHours: true, dayNoise: 0.03, slotNoise: 0.1}, limit: 0.04},
		"daily totals":      {series: series{days: 60, step: 24 * time.Hour, daily: 900, allHours: true, dayNoise: 0.05}, limit: 0.04},
	} {
		t.Run(name, func(t *testing.T) {
			mean := c.errorOfRates(demand(t, c.history(1), Options{Step: c.step, Calendar: c.calendar}), 7)
			if mean > c.limit {
				t.Errorf("the rates are off by %.3f, want at most %.3f", mean, c.limit)
			}
		})
	}
}

func TestBandsHoldNineInTen(t *testing.T) {
	for name, s := range map[string]series{
		"centre":      centre(42),
		"three weeks": centre(21),
		"ten days":    centre(10),
		"volatile":    centre(42).with(func(s *series) { s.dayNoise, s.slotNoise = 0.25, 0.2 }),
		"chance only": centre(42).with(func(s *series) { s.dayNoise, s.slotNoise = 0, 0 }),
		"server":      {days: 28, step: time.Hour, daily: 5e6, allHours: true, dayNoise: 0.04, slotNoise: 0.1},
	} {
		held, rows, daysHeld, days := 0.0, 0.0, 0.0, 0.0
		for seed := range uint64(12) {
			whole := s.with(func(s *series) { s.days += 7 }).history(seed)
			came, totals := map[int64]float64{}, map[string]float64{}
			for _, v := range whole.Volumes {
				came[v.Start.Unix()] = v.Arrivals
				totals[v.Start.Format(time.DateOnly)] += v.Arrivals
			}
			f := demand(t, whole, Options{Start: dayOf(s.days)})
			for _, row := range f.Plan {
				count := came[row.Start.Unix()]
				held, rows = held+1-when(count >= *row.Low && count <= *row.High, 0), rows+1
			}
			for _, day := range slices.DeleteFunc(f.Days, func(d Day) bool { return d.Arrivals == 0 }) {
				daysHeld, days = daysHeld+1-when(totals[day.Date] >= day.Low && totals[day.Date] <= day.High, 0), days+1
			}
		}
		t.Logf("%s: %.3f of intervals, %.3f of days", name, held/rows, daysHeld/days)
		if share := held / rows; share < 0.85 || share > 0.97 || daysHeld/days < 0.8 {
			t.Errorf("%s: the bands hold %.3f of the intervals and %.3f of the days", name, share, daysHeld/days)
		}
	}
}

func TestCountQuantilesAgreeWithSciPy(t *testing.T) {
	// nbinom.ppf([0.05, 0.95], 1/v, 1/(1+mean*v)), and poisson.ppf for v = 0.
	for _, c := range []struct{ mean, variance, low, high float64 }{
		{0.3, 0, 0, 1}, {4, 0, 1, 8}, {50, 0, 39, 62}, {10, 0.1, 4, 18}, {50, 0.04, 31, 71}, {1000, 0.01, 834, 1178},
	} {
		low, high := countAt(-1.6449, c.mean, c.variance), countAt(1.6449, c.mean, c.variance)
		if math.Abs(low-c.low) > 1 || math.Abs(high-c.high) > 1 {
			t.Errorf("%+v gives %v to %v", c, low, high)
		}
	}
}

func TestSmoothingIsTheWeightedSum(t *testing.T) {
	values := []float64{3, 0, 0, 0, 0, 0, 0, 7, 1, 4}
	for reach := range 4 {
		for i, got := range smoothed(values, reach) {
			want := 0.0
			for j, value := range values {
				want += value * max(0, float64(reach+1)-math.Abs(float64(i-j))) / square(float64(reach+1))
			}
			if math.Abs(got-want) > 1e-12 {
				t.Errorf("reach %d, place %d: %v, want %v", reach, i, got, want)
			}
		}
	}
}

func TestMorningUpdatesTheAfternoon(t *testing.T) {
	for _, days := range []int{9, 43} {
		s := centre(days + 1).with(func(s *series) { s.dayNoise = 0.1 }).
			times(func(d int, _ time.Time) float64 { return when(d == days, 1.6) })
		whole, noon := s.history(3), dayOf(days).Add(12*time.Hour)
		came := 0.0
		for _, v := range whole.Volumes {
			came += v.Arrivals * (1 - when(!v.Start.Before(noon), 0))
		}
		f := demand(t, whole.Before(noon), Options{Days: 1})
		rest := f.Days[0]
		if !f.Plan[0].Start.Equal(noon) || !rest.Partial || math.Abs(rest.Arrivals/came-1) > 0.15 {
			t.Errorf("after %d days the afternoon is %+v from %s, and %v came", days, rest, f.Plan[0].Start, came)
		}
		if usual := 3000 * 1.1; len(f.Days) != 2 || f.Days[1].Arrivals > 1.2*usual {
			t.Errorf("after %d days one busy morning gives %+v", days, f.Days)
		}
	}
}

func TestShortHistoryFallsBackAndSaysSo(t *testing.T) {
	h := centre(3).history(1)
	f := demand(t, h, Options{})
	warnings := strings.Join(f.Warnings, " ")
	for _, want := range []string{"mean of like weekdays", "no Thursday, Friday", "cannot tell about Saturday, Sunday"} {
		if f.Method != LikeDays || f.BackTest != nil || !strings.Contains(warnings, want) {
			t.Errorf("method %s, and no %q in %q", f.Method, want, warnings)
		}
	}
	nextMonday := slices.IndexFunc(f.Plan, func(row trace.PlanRow) bool { return row.Start.Equal(dayOf(7).Add(9 * time.Hour)) })
	if got, want := *f.Plan[nextMonday].Arrivals, h.Volumes[18].Arrivals; got != want {
		t.Errorf("Monday at nine is %v, and was %v", got, want)
	}
}

func TestAWeekdayKeepsItsOwnHours(t *testing.T) {
	for _, days := range []int{10, 28} {
		s := centre(days).times(func(_ int, at time.Time) float64 { return when(at.Weekday() == time.Friday && at.Hour() >= 17, 0) })
		for _, row := range demand(t, s.history(1), Options{}).Plan {
			if s.rate(row.Start) == 0 {
				t.Errorf("after %d days, %v are expected at %s", days, *row.Arrivals, row.Start)
			}
		}
	}
}

func TestRowsOfSecondsNeedNotDivideADay(t *testing.T) {
	h := History{Start: monday, End: dayOf(2), Step: 14 * time.Second}
	for at := h.Start; at.Before(h.End); at = at.Add(h.Step) {
		h.Volumes = append(h.Volumes, Volume{Start: at, End: at.Add(h.Step), Arrivals: 140})
	}
	f := demand(t, h, Options{Days: 1, Step: 10 * time.Second})
	if len(f.Plan) != 8640 || math.Abs(*f.Plan[5000].Arrivals-100) > 0.01 {
		t.Errorf("%d rows, with %v in one", len(f.Plan), *f.Plan[5000].Arrivals)
	}
}

func TestLaterDaysAreNotSeen(t *testing.T) {
	whole := centre(35).history(1)
	blind, cut := demand(t, whole, Options{Start: dayOf(28)}), demand(t, whole.Before(dayOf(28)), Options{})
	if !reflect.DeepEqual(blind.Plan, cut.Plan) {
		t.Error("a forecast from an earlier start differs from that of the history up to it")
	}
}

func TestRedialsOfABadWeekAreNotDemand(t *testing.T) {
	s := centre(42)
	h := s.history(1)
	h.RedialsKnown = true
	for i := range h.Volumes {
		v := &h.Volumes[i]
		v.Redials = v.Arrivals * 0.05 * when(!v.Start.Before(dayOf(35)), 10)
		v.Arrivals += v.Redials
	}
	f := demand(t, h, Options{})
	usual := s.times(func(int, time.Time) float64 { return 1.05 })
	if miss := usual.errorOfRates(f, 7); miss > 0.05 || math.Abs(*f.Plan[0].RedialShare-0.05/1.05) > 1e-4 {
		t.Errorf("the rates are off by %.3f, with a redial share of %v", miss, *f.Plan[0].RedialShare)
	}
}

func TestServiceTimesFollowTheHourAndTheLatestWeeks(t *testing.T) {
	h := centre(84).history(1)
	truth := func(at time.Time) float64 { return 200 * when(at.Hour() >= 13, 1.3) * when(at.After(dayOf(28)), 1.2) }
	for i := range h.Volumes {
		v := &h.Volumes[i]
		v.Services, v.Work = v.Arrivals, v.Arrivals*truth(v.Start)*when(dateOf(v.Start) == dateOf(dayOf(80)), 20)
	}
	for _, row := range demand(t, h, Options{Days: 1}).Plan {
		if hour := row.Start.Hour(); (hour < 11 || hour > 14) && math.Abs(row.MeanService/truth(row.Start)-1) > 0.05 {
			t.Errorf("%s: %v s, want %v", row.Start, row.MeanService, truth(row.Start))
		}
	}
}

func TestClocksChange(t *testing.T) {
	for name, c := range map[string]struct{ days, rows int }{
		"Europe/Paris": {83, 46}, "Australia/Sydney": {90, 50}, "America/Havana": {62, 46},
	} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Skip(err)
		}
		s := series{days: c.days, step: 30 * time.Minute, daily: 1e5, allHours: true, zone: zone}
		f := demand(t, s.history(1), Options{Days: 1})
		if len(f.Plan) != c.rows {
			t.Errorf("%s: %d rows, want %d", name, len(f.Plan), c.rows)
		}
		s.days++
		later := demand(t, s.history(1), Options{})
		for _, row := range slices.Concat(f.Plan, later.Plan) {
			if math.Abs(*row.Arrivals/s.rate(row.Start)-1) > 0.08 {
				t.Errorf("%s: %v, want %v", row.Start, *row.Arrivals, s.rate(row.Start))
			}
		}
	}
}

func TestAnyHistoryGivesSoundRows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	steps := []time.Duration{10 * time.Minute, time.Hour, 8 * time.Hour, 24 * time.Hour}
	for trial := range 80 {
		s := series{days: 1 + random.IntN(30), step: steps[random.IntN(len(steps))], allHours: random.IntN(2) == 0}
		s.daily, s.dayNoise, s.slotNoise = math.Pow(10, 8*random.Float64()-1), 2*random.Float64(), random.Float64()
		gaps := random.Float64()
		s.disturb = func(d int, _ time.Time, count float64) float64 {
			return count * when(math.Mod(float64(d*d)*0.618, 1) < gaps, 0)
		}
		h := s.history(uint64(trial))
		h = h.Before(h.End.Add(-time.Duration(random.IntN(3)) * s.step))
		calendar := slices.Concat(event(trace.Closed, random.IntN(35), random.IntN(35)), event("sale", random.IntN(35), random.IntN(35)))
		f, err := Demand(h, Options{Calendar: calendar})
		if err != nil && !strings.Contains(err.Error(), "no dated arrivals") && !strings.Contains(err.Error(), "covers only") {
			t.Fatalf("trial %d: %v", trial, err)
		}
		most := 0.0
		for _, v := range h.Volumes {
			most = max(most, v.Arrivals)
		}
		for _, row := range f.Plan {
			if !(0 <= *row.Low && *row.Low <= *row.Arrivals && *row.Arrivals <= *row.High && *row.Arrivals < 10*most && *row.DayShare <= 1) {
				t.Fatalf("trial %d: %v (%v to %v) at %s; the most seen is %v", trial, *row.Arrivals, *row.Low, *row.High, row.Start, most)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	h := centre(14).history(1)
	daily := series{days: 14, step: 24 * time.Hour, daily: 100, allHours: true}.history(1)
	for want, c := range map[string]struct {
		History
		Options
	}{
		"no dated arrivals":  {},
		"covers only":        {History: History{Start: monday, End: monday.Add(time.Hour), Volumes: h.Volumes}},
		"divide a day":       {h, Options{Step: 7 * time.Minute}},
		"a multiple":         {h, Options{Step: 45 * time.Minute}},
		"must be 24h":        {daily, Options{Step: time.Hour}},
		"nothing is known":   {h, Options{Start: monday}},
		"at most 732 days":   {h, Options{Start: dayOf(9000)}},
		"is not of the form": {h, Options{Calendar: []trace.Event{{Date: "2/3/2026"}}}},
	} {
		if _, err := Demand(c.History, c.Options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkHundredDaysOfFiveMinutes(b *testing.B) {
	h := centre(140).with(func(s *series) { s.step, s.daily = 5*time.Minute, 30_000 }).history(1)
	for b.Loop() {
		if _, err := Demand(h, Options{Days: 14}); err != nil {
			b.Fatal(err)
		}
	}
}
