package forecast

import "time"

const (
	dayLength = 24 * time.Hour
	weekdays  = 7
)

// date is a day of the wall clock, counted from 1970-01-01.
type date int

func dateOf(at time.Time) date {
	year, month, day := at.Date()
	return date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / int64(dayLength/time.Second))
}

// utc is the date's midnight on a clock without a zone.
func (d date) utc() time.Time { return time.Unix(int64(d)*int64(dayLength/time.Second), 0).UTC() }

func (d date) weekday() time.Weekday { return d.utc().Weekday() }

func (d date) String() string { return d.utc().Format(time.DateOnly) }

// at is the instant at which the wall clock shows the given time of this date.
// Where daylight saving skips that time, it is the instant of the change.
func (d date) at(clock time.Duration, zone *time.Location) time.Time {
	wall := d.utc().Add(clock)
	at := time.Date(wall.Year(), wall.Month(), wall.Day(), wall.Hour(), wall.Minute(), wall.Second(), 0, zone)
	shown := dateOf(at).utc().Add(clockOf(at))
	since, until := at.ZoneBounds()
	switch {
	case shown.Before(wall):
		return until
	case shown.After(wall):
		return since
	}
	return at
}

// clockOf is the time of day that the wall clock shows.
func clockOf(at time.Time) time.Duration {
	hour, minute, second := at.Clock()
	return time.Duration((hour*60+minute)*60+second)*time.Second + time.Duration(at.Nanosecond())
}

func dividesDay(step time.Duration) bool {
	return step >= time.Second && step%time.Second == 0 && dayLength%step == 0
}

// slot is one step of one day of the wall clock.
type slot struct {
	start, end time.Time
	date       date
	index      int
}

// slotAround is the slot that holds an instant. When the clocks change, slots
// of up to an hour are skipped or repeated, and longer ones shrink or grow.
func slotAround(at time.Time, step time.Duration) slot {
	clock := clockOf(at)
	s := slot{date: dateOf(at), index: int(clock / step)}
	if step > time.Hour {
		s.start = s.date.at(time.Duration(s.index)*step, at.Location())
		s.end = s.date.at(time.Duration(s.index+1)*step, at.Location())
		if s.end.After(at) {
			return s
		}
	}
	s.start = at.Add(-clock % step)
	s.end = s.start.Add(step)
	return s
}

// eachSlot visits the slots that overlap the time from start up to end.
func eachSlot(start, end time.Time, step time.Duration, visit func(slot)) {
	for at := start; at.Before(end); {
		s := slotAround(at, step)
		visit(s)
		at = s.end
	}
}

// overlap is the part of the slot that lies between start and end.
func (s slot) overlap(start, end time.Time) time.Duration {
	return min(s.end.Sub(s.start), s.end.Sub(start), end.Sub(s.start), end.Sub(start))
}
