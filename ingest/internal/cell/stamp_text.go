package cell

import (
	"bytes"
	"fmt"
	"strings"
	"time"
)

// Order is the order of day, month and year in a date of three small numbers.
type Order string

// The orders. With none set, only a date with dots, which is day-first by custom, is read.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

var (
	monthNames   = strings.Fields("january february march april may june july august september october november december")
	ignoredWords = strings.Fields("t at st nd rd th of monday tuesday wednesday thursday friday saturday sunday")
	// zoneHours leaves out abbreviations that several zones share, such as IST and CST.
	zoneHours = map[string]int32{
		"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3,
		"msk": 3, "jst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
		"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
	}
)

// spelling collects the parts of a stamp in whatever order they come.
type spelling struct {
	values, widths [3]int64
	parts          int
	month          int64 // when given by name
	dotted         bool
	clock          int64
	timed, zoned   bool
	offset         int32
}

func readText(b []byte, order Order) (Stamp, bool) {
	var s spelling
	for len(b) > 0 {
		n := 0
		switch c := b[0]; {
		case IsDigit(c):
			n = s.readDigits(b)
		case isLetter(c):
			n = s.readWord(b)
		case s.timed && (c == '+' || c == '-'):
			s.offset, n = readOffset(b)
			s.zoned = true
		case c >= 0x80 || strings.IndexByte(" -/.,:_[]()", c) >= 0:
			s.dotted = s.dotted || c == '.' && s.parts == 1
			n = 1
		}
		if n == 0 {
			return Stamp{}, false
		}
		b = b[n:]
	}
	if s.parts == 0 && s.month == 0 {
		return Stamp{Nanos: s.clock, Form: Clock}, s.timed
	}
	days, ok := s.days(order)
	stamp := Stamp{Nanos: days*Day + s.clock}
	if s.zoned {
		stamp = stamp.at(s.offset)
	}
	return stamp, ok
}

func (s *spelling) readDigits(b []byte) int {
	n := digitRun(b)
	dated := s.parts == 3 || s.parts == 2 && s.month != 0
	switch {
	case !s.timed && n <= 2 && n < len(b) && (b[n] == ':' || b[n] == '.' && dated):
		return s.readClock(b, b[n])
	case !s.timed && dated && (n == 6 || n == 4):
		s.timed = true
		hour, minute, second := pair(b, 0), pair(b, 2), integer(b[4:n])
		s.clock = (hour*3600 + minute*60 + second) * Second
		if hour > 23 || minute > 59 || second > 59 {
			return 0
		}
	case s.parts == 0 && s.month == 0 && (n == 6 || n == 8 || n == 12 || n == 14):
		n = min(n, 8)
		year := fullYear(integer(b[:n-4]), int64(n-4))
		s.values, s.widths, s.parts = [3]int64{year, pair(b, n-4), pair(b, n-2)}, [3]int64{4, 2, 2}, 3
	case !dated && n <= 4 && n != 3:
		s.values[s.parts], s.widths[s.parts] = integer(b[:n]), int64(n)
		s.parts++
	default:
		return 0
	}
	return n
}

func (s *spelling) readClock(b []byte, mark byte) int {
	n := digitRun(b)
	if digitRun(b[n+1:]) != 2 {
		return 0
	}
	hour, minute, second, fraction := integer(b[:n]), pair(b, n+1), int64(0), int64(0)
	n += 3
	if n < len(b) && b[n] == mark && digitRun(b[n+1:]) == 2 {
		second, n = pair(b, n+1), n+3
		if n+1 < len(b) && (b[n] == '.' || b[n] == ',' || b[n] == ':') {
			digits := digitRun(b[n+1:])
			fraction, n = billionths(b[n+1:n+1+digits]), n+1+digits
		}
	}
	s.timed, s.clock = true, (hour*3600+minute*60+second)*Second+fraction
	if minute > 59 || second > 60 || s.clock > Day {
		return 0
	}
	return n
}

func (s *spelling) readWord(b []byte) int {
	n := letterRun(b)
	var buffer [9]byte
	word := View(lower(buffer[:0], b[:n]))
	if (word == "a" || word == "p") && len(b) >= 3 && bytes.EqualFold(b[1:3], []byte(".m")) {
		n = 3
	} else if word != "am" && word != "pm" {
		if !s.readName(word) {
			return 0
		}
		return n
	}
	const half = Day / 2
	if !s.timed || s.clock >= half+3600*Second {
		return 0
	}
	s.clock %= half
	if word[0] == 'p' {
		s.clock += half
	}
	return n
}

func (s *spelling) readName(word string) bool {
	if hours, known := zoneHours[word]; known && s.timed {
		if !s.zoned {
			s.zoned, s.offset = true, hours*3600
		}
		return true
	}
	abbreviates := func(name string) bool { return name == word || len(word) >= 3 && strings.HasPrefix(name, word) }
	for i, name := range monthNames {
		if s.month == 0 && abbreviates(name) {
			s.month = int64(i + 1)
			return true
		}
	}
	for _, name := range ignoredWords {
		if abbreviates(name) {
			return true
		}
	}
	return s.zoned && len(word) > 0 // the name of an offset just read
}

func (s *spelling) days(order Order) (int64, bool) {
	v, w := s.values, s.widths
	switch {
	case s.month != 0 && s.parts == 2 && w[0] == 4:
		return civilDays(v[0], s.month, v[1])
	case s.month != 0 && s.parts == 2:
		return civilDays(fullYear(v[1], w[1]), s.month, v[0])
	case s.month != 0 || s.parts != 3:
		return 0, false
	case w[0] == 4 || order == YearFirst:
		return civilDays(fullYear(v[0], w[0]), v[1], v[2])
	case order == MonthFirst:
		return civilDays(fullYear(v[2], w[2]), v[0], v[1])
	case order == DayFirst || s.dotted:
		return civilDays(fullYear(v[2], w[2]), v[1], v[0])
	}
	return 0, false
}

// fullYear reads a two-digit year as 1969 to 2068, as POSIX does.
func fullYear(year, width int64) int64 {
	switch {
	case width != 2:
		return year
	case year >= 69:
		return 1900 + year
	}
	return 2000 + year
}

var layoutCodes = map[byte]string{
	'Y': "2006", 'y': "06", 'm': "1", 'd': "2", 'e': "_2", 'b': "Jan", 'B': "January", 'j': "002",
	'a': "Mon", 'A': "Monday", 'H': "15", 'I': "3", 'M': "04", 'S': "05", 'p': "PM",
	'f': "999999999", 'z': "Z0700", 'F': "2006-01-02", 'T': "15:04:05", '%': "%",
}

// GoLayout turns a strftime layout into one for StampReader.Layout. A layout of
// package time passes unchanged.
func GoLayout(layout string) (string, error) {
	if !strings.Contains(layout, "%") && !strings.Contains(layout, "06") && !strings.Contains(layout, "04") {
		return "", fmt.Errorf("%q is not a layout; write one like %q, or one of %v", layout, "%d/%m/%Y %H:%M:%S", Counts)
	}
	var out strings.Builder
	layout = strings.NewReplacer("%m%d", "0102", "%d%m", "0201").Replace(layout)
	for i := 0; i < len(layout); i++ {
		if layout[i] != '%' {
			out.WriteByte(layout[i])
			continue
		}
		i++
		if i == len(layout) || layoutCodes[layout[i]] == "" {
			return "", fmt.Errorf("%q has an unknown code; use %%Y %%y %%m %%b %%B %%d %%j %%H %%I %%M %%S %%f %%p %%z", layout)
		}
		out.WriteString(layoutCodes[layout[i]])
	}
	return out.String(), nil
}

func readLayout(layout string, b []byte) (Stamp, bool) {
	at, err := time.Parse(layout, View(b))
	if err != nil && strings.Contains(layout, "Z0700") {
		at, err = time.Parse(strings.Replace(layout, "Z0700", "Z07:00", 1), View(b))
	}
	switch {
	case err != nil:
		return Stamp{}, false
	case at.Year() == 0:
		return Stamp{Nanos: int64(at.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, at.Location()))), Form: Clock}, at.YearDay() == 1
	}
	stamp := Stamp{Nanos: at.UnixNano()}
	if strings.Contains(layout, "07") {
		_, offset := at.Zone()
		stamp.Offset, stamp.Form = int32(offset), Zoned
	}
	return stamp, at.Year() >= firstYear && at.Year() <= lastYear
}
