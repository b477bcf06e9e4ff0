package ingest

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
)

// ParseZone reads Options.Zone. It is nil for an empty name.
func ParseZone(name string) (*time.Location, error) {
	if name == "" {
		return nil, nil
	}
	zone, err := table.ParseZone(name)
	if err != nil {
		return nil, fmt.Errorf("unknown time zone %q; give a name such as Europe/Paris or America/New_York, or an offset such as +02:00", name)
	}
	return zone, nil
}

// moment is a stamp placed in time.
type moment struct {
	// at is nanoseconds since 1970, or since zero for a log without dates.
	at int64
	// repeat is set for a wall-clock time that occurred twice: at is the first
	// occurrence, and the second came so many nanoseconds later.
	repeat int64
	// skipped is set for a wall-clock time that daylight saving left out.
	skipped bool
}

// until is the seconds from m to a later moment; within a repeated hour, the shortest reading that is not negative.
func (m moment) until(later moment) float64 {
	d := later.at - m.at
	if later.repeat == 0 && d >= m.repeat {
		d -= m.repeat
	} else if d < 0 {
		d += later.repeat
	}
	return float64(d) / 1e9
}

// wallClock places wall-clock times in a zone, remembering the last period with one offset.
type wallClock struct {
	zone             *time.Location
	from, to, offset int64
}

func (w *wallClock) place(wall int64) moment {
	if w.zone == nil || wall >= w.from && wall < w.to {
		return moment{at: wall - w.offset}
	}
	offsetAt := func(instant int64) int64 {
		_, seconds := time.Unix(0, instant).In(w.zone).Zone()
		return int64(seconds) * cell.Second
	}
	before, after := offsetAt(wall-cell.Day), offsetAt(wall+cell.Day)
	if before == after {
		w.from, w.to, w.offset = wall-cell.Day/4, wall+cell.Day/4, before
		return moment{at: wall - before}
	}
	fitsBefore, fitsAfter := offsetAt(wall-before) == before, offsetAt(wall-after) == after
	switch {
	case fitsBefore && fitsAfter:
		return moment{at: wall - before, repeat: before - after}
	case fitsAfter:
		return moment{at: wall - after}
	}
	return moment{at: wall - before, skipped: !fitsBefore}
}

// offsetSeen is an offset from UTC in use during one hour.
type offsetSeen struct {
	hour   int64
	offset int32
}

// seasonalZones has one zone for each common rule of daylight saving.
const seasonalZones = `Europe/Berlin Europe/London Europe/Helsinki America/New_York America/Chicago America/Denver
	America/Los_Angeles America/Halifax America/Anchorage America/St_Johns Australia/Sydney Australia/Adelaide
	Pacific/Auckland Asia/Jerusalem America/Santiago Africa/Cairo Atlantic/Azores America/Sao_Paulo America/Mexico_City
	America/Asuncion America/Havana Asia/Beirut Asia/Tehran Africa/Casablanca Europe/Moscow Europe/Istanbul`

// zoneOfOffsets is a zone that shows the wall clock of stamps that carried these
// offsets, each seen first at the given instant. If none does, it has the
// offset in use for most hours, and exact is false.
func zoneOfOffsets(seen map[offsetSeen]int64) (zone *time.Location, exact bool) {
	hours, commonest := map[int32]int{}, int32(math.MaxInt32)
	for s := range seen {
		hours[s.offset]++
	}
	for offset, count := range hours {
		if count > hours[commonest] || count == hours[commonest] && offset < commonest {
			commonest = offset
		}
	}
	if len(hours) > 1 {
		for name := range strings.FieldsSeq(seasonalZones) {
			if zone, err := time.LoadLocation(name); err == nil && agrees(zone, seen) {
				return zone, true
			}
		}
	}
	return fixedZone(int(commonest)), len(hours) == 1
}

func agrees(zone *time.Location, seen map[offsetSeen]int64) bool {
	for s, instant := range seen {
		if _, offset := time.Unix(0, instant).In(zone).Zone(); offset != int(s.offset) {
			return false
		}
	}
	return true
}

// fixedZone is never time.UTC itself, which in a trace means that the zone is not known.
func fixedZone(offset int) *time.Location {
	if offset == 0 {
		return time.FixedZone("UTC", 0)
	}
	return time.FixedZone(time.Unix(0, 0).In(time.FixedZone("", offset)).Format("-07:00"), offset)
}

// window is the arrivals to keep.
type window struct {
	from, to cell.Stamp
	set      bool
}

func newWindow(from, to string, zone *time.Location) (window, error) {
	w := window{cell.Stamp{Nanos: math.MinInt64 / 2, Form: cell.Instant}, cell.Stamp{Nanos: math.MaxInt64 - 2*cell.Day, Form: cell.Instant}, from != "" || to != ""}
	for bound, text := range map[*cell.Stamp]string{&w.from: from, &w.to: to} {
		if text == "" {
			continue
		}
		stamp, ok := (&cell.StampReader{Count: cell.Seconds, Decimal: '.'}).Read([]byte(text))
		if !ok {
			stamp, ok = (&cell.StampReader{}).Read([]byte(text))
		}
		if !ok || stamp.Form == cell.Clock {
			return w, fmt.Errorf("%q is not a time for from or to; write a form like 2026-03-02 or 2026-03-02T08:00", text)
		}
		if stamp.Form == cell.Wall && zone != nil {
			stamp = cell.Stamp{Nanos: (&wallClock{zone: zone}).place(stamp.Nanos).at, Form: cell.Instant}
		}
		*bound = stamp
	}
	if w.from.Nanos >= w.to.Nanos {
		return w, fmt.Errorf("from (%s) must be before to (%s)", from, to)
	}
	return w, nil
}

// holds reports whether an arrival is in the window, or at most grace past its
// end. A bound without a zone is on the wall clock of the arrival's own offset.
func (w *window) holds(at int64, offset int32, grace int64) bool {
	on := func(bound cell.Stamp) int64 {
		if bound.Form == cell.Wall {
			return at + int64(offset)*cell.Second
		}
		return at
	}
	return !w.set || on(w.from) >= w.from.Nanos && on(w.to) < w.to.Nanos+grace
}
