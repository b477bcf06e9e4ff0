package trace

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"
)

// encodedZone is a location that another machine can rebuild, whatever zones it knows.
type encodedZone struct {
	// WallClock stands for time.UTC itself, which marks a log without a zone.
	WallClock bool
	Name      string
	// Offset is that of a zone that never changes, in seconds. Any other has Rules.
	Offset int
	Rules  []byte
	// Year is the one around which the rules were taken.
	Year int
}

// ruleYears is how far the rules reach on each side of a trace's origin.
const ruleYears = 100

func encodeZone(origin time.Time) encodedZone {
	zone := origin.Location()
	if zone == time.UTC {
		return encodedZone{WallClock: true}
	}
	start, end := origin.ZoneBounds()
	if start.IsZero() && end.IsZero() {
		_, offset := origin.Zone()
		return encodedZone{Name: zone.String(), Offset: offset}
	}
	return encodedZone{Name: zone.String(), Year: origin.Year(), Rules: zoneRules(zone, origin.Year())}
}

// location is this machine's zone of the name if that agrees with the rules, else one made from them.
func (z encodedZone) location() (*time.Location, error) {
	switch {
	case z.WallClock:
		return time.UTC, nil
	case z.Rules == nil:
		return time.FixedZone(z.Name, z.Offset), nil
	}
	known, err := time.LoadLocation(z.Name)
	if err == nil && bytes.Equal(zoneRules(known, z.Year), z.Rules) {
		return known, nil
	}
	return time.LoadLocationFromTZData(z.Name, z.Rules)
}

// zoneRules writes a zone's changes around a year in the TZif format, version 2 (RFC 8536).
func zoneRules(zone *time.Location, year int) []byte {
	type period struct {
		abbreviation string
		offset       int
		daylight     bool
	}
	var (
		periods                             []period
		times, kinds, records, designations []byte
	)
	last := time.Date(year+ruleYears, time.January, 1, 0, 0, 0, 0, zone)
	for at := last.AddDate(-2*ruleYears, 0, 0); at.Before(last); at = nextPeriod(at, last) {
		p := period{daylight: at.IsDST()}
		p.abbreviation, p.offset = at.Zone()
		if !slices.Contains(periods, p) {
			periods = append(periods, p)
			records = binary.BigEndian.AppendUint32(records, uint32(int32(p.offset)))
			records = append(records, asByte(p.daylight), byte(len(designations)))
			designations = append(designations, p.abbreviation+"\x00"...)
		}
		times = binary.BigEndian.AppendUint64(times, uint64(at.Unix()))
		kinds = append(kinds, byte(slices.Index(periods, p)))
	}
	// The block of version 1 comes first, and is left empty.
	header := zoneHeader(len(kinds), len(periods), len(designations))
	return slices.Concat(zoneHeader(0, 0, 0), header, times, kinds, records, designations)
}

// nextPeriod is when the zone next changes, or last if it never does.
func nextPeriod(at, last time.Time) time.Time {
	_, end := at.ZoneBounds()
	switch {
	case end.IsZero():
		return last
	case !end.After(at): // on the last day of a leap year, for rules that repeat
		return at.AddDate(0, 0, 1)
	}
	return end
}

func zoneHeader(changes, periods, designationBytes int) []byte {
	const unused = 15 + 3*4 // reserved bytes, and the counts of indicators and leap seconds
	header := append([]byte("TZif2"), make([]byte, unused)...)
	for _, count := range []int{changes, periods, designationBytes} {
		header = binary.BigEndian.AppendUint32(header, uint32(count))
	}
	return header
}

func asByte(flag bool) byte {
	if flag {
		return 1
	}
	return 0
}
