package trace

import (
	"time"

	"github.com/queuefit/queuefit/internal/calendar"
)

// Time is the instant, in the log's zone, of a number of seconds since Origin.
func (t *Trace) Time(seconds float64) time.Time { return calendar.Time(t.Origin, seconds) }

// Seconds is the inverse of Time.
func (t *Trace) Seconds(at time.Time) float64 { return calendar.Seconds(t.Origin, at) }

// WeekSeconds is the wall-clock time of at, in seconds since Monday 00:00.
func WeekSeconds(at time.Time) float64 { return calendar.WeekSeconds(at) }
