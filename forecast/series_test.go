package forecast

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

// monday is the first day of every invented series.
var monday = time.Date(2025, time.January, 6, 0, 0, 0, 0, time.UTC)

// series invents volumes whose true rates are known.
type series struct {
	days  int
	step  time.Duration
	daily float64
	// allHours is a server's traffic. Otherwise it is a centre, open from 8 to 18,
	// on Saturday mornings, and not on Sundays.
	allHours bool
	// dayNoise and slotNoise are standard deviations of logarithms.
	dayNoise, slotNoise float64
	// factor multiplies the rate, and is known to rate. disturb changes a count, and is not.
	factor  func(day int, at time.Time) float64
	disturb func(day int, at time.Time, count float64) float64
	zone    *time.Location
}

func centre(days int) series {
	return series{days: days, step: 30 * time.Minute, daily: 3000, dayNoise: 0.05, slotNoise: 0.06}
}

// rate is the expected count of the step that starts at the given time.
func (s series) rate(at time.Time) float64 {
	hour := clockOf(at).Hours() + s.step.Hours()/2
	perHour := (1 + 0.7*math.Sin(2*math.Pi*(hour-9)/24)) / 24
	if !s.allHours {
		perHour = (1 + 0.4*math.Sin(2*math.Pi*(hour-8)/6)) / 10
		if hour < 8 || hour > 18 || at.Weekday() == time.Sunday || at.Weekday() == time.Saturday && hour > 13 {
			return 0
		}
	}
	weekday := [weekdays]float64{0.6, 1.25, 1.05, 1, 0.95, 0.9, 0.7}[at.Weekday()]
	rate := s.daily * weekday * perHour * s.step.Hours()
	if s.factor != nil {
		rate *= s.factor(int(dateOf(at)-dateOf(monday)), at)
	}
	return rate
}

func (s series) history(seed uint64) History {
	zone := s.zone
	if zone == nil {
		zone = time.UTC
	}
	random := rand.New(rand.NewPCG(seed, 1))
	noise := func(sigma float64) float64 { return math.Exp(sigma*random.NormFloat64() - sigma*sigma/2) }
	first := dateOf(monday)
	h := History{Start: first.at(0, zone), End: (first + date(s.days)).at(0, zone), Step: s.step}
	today, level := first-1, 0.0
	eachSlot(h.Start, h.End, s.step, func(in slot) {
		if in.date != today {
			today, level = in.date, noise(s.dayNoise)
		}
		v := Volume{Start: in.start, End: in.end}
		if rate := s.rate(in.start) * level * noise(s.slotNoise); rate > 0 {
			v.Arrivals = distuv.Poisson{Lambda: rate, Src: random}.Rand()
		}
		if s.disturb != nil {
			v.Arrivals = s.disturb(int(in.date-first), in.start, v.Arrivals)
		}
		h.Volumes = append(h.Volumes, v)
	})
	return h
}
