package calendar

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
	_ "time/tzdata"
)

var monday = time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC)

// thinned is a Poisson log in whole seconds whose rate is peak × share(time).
func thinned(seed uint64, origin time.Time, length, peak float64, share func(time.Time) float64) *arrivalLog {
	rng := rand.New(rand.NewPCG(seed, 1))
	t := &arrivalLog{Origin: origin, Resolution: 1}
	for at := rng.ExpFloat64() / peak; at < length; at += rng.ExpFloat64() / peak {
		if rng.Float64() < share(t.Time(at)) {
			t.Arrival = append(t.Arrival, math.Floor(at))
		}
	}
	return t
}

func office(at time.Time) float64 {
	if at.Weekday() == time.Saturday || at.Weekday() == time.Sunday || at.Hour() < 8 || at.Hour() >= 18 {
		return 0
	}
	return 1
}

func reasons(c Calendar) map[string]int {
	counts := map[string]int{}
	for _, closure := range c.Closed {
		counts[closure.Reason]++
	}
	return counts
}

func TestOfficeHoursAcrossSummerTime(t *testing.T) {
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	for _, perHour := range []float64{3, 20, 200} {
		log := thinned(1, time.Date(2024, 3, 4, 0, 0, 0, 0, zone), 6*Week, perHour/Hour, office)
		c := calendarOf(log)
		if got := reasons(c); got[ClosedHours] != 29 || len(got) != 1 {
			t.Errorf("%v an hour: closures %v, want 29 nights", perHour, got)
		}
		if got := c.OpenTime() / Hour; math.Abs(got-300) > 4 {
			t.Errorf("%v an hour: open for %v h, want 300", perHour, got)
		}
		for _, at := range log.Arrival {
			if !c.IsOpen(at) {
				t.Fatalf("%v an hour: closed at the arrival of %v", perHour, log.Time(at))
			}
		}
	}
}

func TestHolidayOutageAndStray(t *testing.T) {
	c := calendarOf(thinned(2, monday, 4*Week, 60/Hour, func(at time.Time) float64 {
		switch {
		case at.Day() == 13, at.Day() == 19 && at.Hour() >= 11 && at.Hour() < 13:
			return 0
		case at.Day() == 7 && at.Hour() == 3:
			return 0.04
		}
		return office(at)
	}))
	if got := reasons(c); got[Holiday] != 1 || got[Gap] != 1 || got[ClosedHours] != 17 {
		t.Errorf("closures %v, want a holiday, a gap and 17 nights", got)
	}
	if got := c.OpenTime() / Hour; math.Abs(got-188) > 0.5 {
		t.Errorf("open for %v h, want 188", got)
	}
	if got := c.OpenBetween(Day, Day+9*Hour); got != Hour {
		t.Errorf("open for %v s up to 09:00, want an hour", got)
	}
}

func TestOneOpenNightLeavesTheOthersClosedHours(t *testing.T) {
	c := calendarOf(thinned(4, monday, 4*Week, 100/Hour, func(at time.Time) float64 {
		if at.Hour() >= 7 || at.Day() == 13 && at.Hour() >= 3 {
			return 1
		}
		return 0
	}))
	if got := reasons(c); got[ClosedHours] != 27 || len(got) != 1 {
		t.Errorf("closures %v, want 27 nights", got)
	}
}

func TestOutageInShortLog(t *testing.T) {
	c := calendarOf(thinned(3, monday, 300, 45, func(at time.Time) float64 {
		if at.Minute() == 2 {
			return 0
		}
		return 1
	}))
	if len(c.Closed) != 1 || c.Closed[0] != (Closure{Span{120, 180}, Gap}) {
		t.Errorf("closures %v, want the third minute", c.Closed)
	}
}

func TestQuietIsNotClosed(t *testing.T) {
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 2))
		spells := func(mean time.Duration) func(time.Time) float64 {
			on, switchAt := 1.0, monday
			return func(at time.Time) float64 {
				for at.After(switchAt) {
					on, switchAt = 1-on, switchAt.Add(time.Duration(rng.ExpFloat64()*float64(mean)))
				}
				return on
			}
		}
		logs := map[string]*arrivalLog{
			"steady": thinned(seed, monday, 3*Week, 10/Hour, func(time.Time) float64 { return 1 }),
			"quiet nights": thinned(seed, monday, 2*Week, 40/Hour, func(at time.Time) float64 {
				return 0.55 - 0.45*math.Cos(float64(at.Hour())*math.Pi/12)
			}),
			"on and off":           thinned(seed, monday, 3*Hour, 1, spells(2*time.Minute)),
			"on and off for hours": thinned(seed, monday, 2*Week, 0.01, spells(80*time.Minute)),
		}
		for name, log := range logs {
			if c := calendarOf(log); len(c.Closed) > 0 {
				t.Errorf("%s, seed %d: closures %v, want none", name, seed, c.Closed)
			}
		}
	}
}

func TestTinyLogs(t *testing.T) {
	if c := calendarOf(&arrivalLog{}); c.OpenTime() != 0 || c.IsOpen(0) {
		t.Errorf("an empty log is open: %v", c)
	}
	if c := calendarOf(&arrivalLog{Arrival: []float64{5, 5}, Resolution: 1}); c.OpenTime() != 1 {
		t.Errorf("one tick is open for %v s", c.OpenTime())
	}
}

// arrivalLog is what a calendar needs of a trace.
type arrivalLog struct {
	Arrival    []float64
	Resolution float64
	Origin     time.Time
	Undated    bool
}

func (l *arrivalLog) Time(seconds float64) time.Time { return Time(l.Origin, seconds) }

func calendarOf(l *arrivalLog) Calendar { return Of(l.Arrival, l.Resolution, l.Origin, l.Undated) }
