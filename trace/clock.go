package trace

import (
	"math"
	"time"
)

// Time is the instant, in the log's zone, of a number of seconds since Origin.
func (t *Trace) Time(seconds float64) time.Time {
	whole, fraction := math.Modf(seconds)
	return time.Unix(t.Origin.Unix()+int64(whole), int64(t.Origin.Nanosecond())+int64(math.Round(fraction*1e9))).
		In(t.Origin.Location())
}

// Seconds is the inverse of Time.
func (t *Trace) Seconds(at time.Time) float64 {
	return float64(at.Unix()-t.Origin.Unix()) + float64(at.Nanosecond()-t.Origin.Nanosecond())/1e9
}

// WeekSeconds is the wall-clock time of at, in seconds since Monday 00:00.
func WeekSeconds(at time.Time) float64 {
	hour, minute, second := at.Clock()
	day := (int(at.Weekday()) + 6) % 7
	return float64(((day*24+hour)*60+minute)*60+second) + float64(at.Nanosecond())/1e9
}
