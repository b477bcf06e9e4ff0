package cell

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/queuefit/queuefit/ingest/internal/language"
)

// Order is the order of day, month and year in a date of three small numbers.
type Order string

// The orders. With none set, only a date with dots, which is day-first by custom, is read.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

// zoneHours leaves out abbreviations that several zones share, such as IST and CST.
var zoneHours = map[string]int32{
	"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3,
	"mez": 1, "mesz": 2, "msk": 3, "мск": 3, "brt": -3, "jst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
	"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}

// dateSigns part the numbers of a date or name its weekday, in Chinese, Japanese and Korean, or make an ordinal.
const dateSigns = "年月日火水木金土曜년월일화수목금토요º"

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
	stamp, ok := readParts(b, order)
	if ok {
		return stamp, true
	}
	// A leading "mar" that is not March is Tuesday.
	word, n := dateWordAt(b)
	if word.Month != 0 && word.Filler {
		stamp, ok = readParts(b[n:], order)
	}
	return stamp, ok && stamp.Form != Clock
}

// dateWordAt is the meaning and the length of the word with which b begins.
func dateWordAt(b []byte) (language.DateWord, int) {
	n := wordLength(b)
	if n == 0 {
		return language.DateWord{}, 0
	}
	var buffer [longestWord]byte
	word, _ := language.InDate(View(language.AppendFolded(buffer[:0], b[:n])))
	return word, n
}

func readParts(b []byte, order Order) (Stamp, bool) {
	var s spelling
	for len(b) > 0 {
		n := 0
		switch c := b[0]; {
		case IsDigit(c):
			n = s.readDigits(b)
		case isLetter(c):
			n = s.readWord(b)
		case c >= utf8.RuneSelf:
			n = s.readBeyondASCII(b)
		case s.timed && (c == '+' || c == '-'):
			s.offset, n = readOffset(b)
			s.zoned = true
		case strings.IndexByte(" -/.,:_[]()'", c) >= 0:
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
	case !s.timed && n <= 2 && n < len(b) && (b[n] == ':' || b[n] == '.' && (dated || s.isDottedTime(b))):
		return s.readClock(b, b[n])
	case !s.timed && n <= 2 && (dated || s.parts == 0 && s.month == 0) && isHour(b[n:]):
		return s.readHour(b)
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

// blanks is the length of the spaces with which b begins.
func blanks(b []byte) int { return len(b) - len(bytes.TrimLeft(b, " \u00a0\u202f")) }

// isHour reports whether what follows a number makes it an hour, as in "8h30", "8 Uhr" and "8 p.m.".
func isHour(after []byte) bool {
	after = after[blanks(after):]
	word, _ := dateWordAt(after)
	return word.HourMark || word.Part != 0 || dottedMeridiem(after) > 0
}

// isDottedTime recognises "8.30 Uhr" and "8.30 pm" with no date before them.
func (s *spelling) isDottedTime(b []byte) bool {
	return s.parts == 0 && s.month == 0 && isHour(bytes.TrimLeft(b, "0123456789."))
}

// readHour reads "8" before "pm", or "8h", "8 h 30", and after a date "08h30m15s".
func (s *spelling) readHour(b []byte) int {
	n := digitRun(b)
	s.timed, s.clock = true, integer(b[:n])*hourSeconds*Second
	n += blanks(b[n:])
	if mark, size := dateWordAt(b[n:]); mark.HourMark {
		n += size
		for _, step := range [...]int64{minuteSeconds, 1} {
			n += blanks(b[n:])
			if digitRun(b[n:]) != 2 || pair(b, n) > 59 {
				break
			}
			s.clock, n = s.clock+pair(b, n)*step*Second, n+2
			if s.parts > 0 { // alone, "1h30m" is a duration
				n += unitLength(b[n:], step)
			}
		}
	}
	if s.clock > Day {
		return 0
	}
	return n
}

// unitLength is the length of the word with which b begins, if it names a unit of so many seconds.
func unitLength(b []byte, seconds int64) int {
	n := wordLength(b)
	if size, _ := Unit(View(b[:n])); size == float64(seconds) {
		return n
	}
	return 0
}

// dottedMeridiem is the length of "a.m" or "p. m" at the start of b, or 0.
func dottedMeridiem(b []byte) int {
	if len(b) < 3 || b[0]|0x20 != 'a' && b[0]|0x20 != 'p' {
		return 0
	}
	n := 1
	if b[n] == '.' {
		n++
	}
	n += blanks(b[n:])
	if wordLength(b[n:]) != 1 || b[n]|0x20 != 'm' {
		return 0
	}
	return n + 1
}

// readBeyondASCII passes over marks, but not over an unknown word, which may mean "afternoon".
func (s *spelling) readBeyondASCII(b []byte) int {
	r, size := utf8.DecodeRune(b)
	switch {
	case isInAlphabet(r):
		return s.readWord(b)
	case unicode.IsLetter(r) && !strings.ContainsRune(dateSigns, r):
		return 0
	}
	return size
}

func (s *spelling) readWord(b []byte) int {
	var buffer [longestWord]byte
	n := wordLength(b)
	text := View(language.AppendFolded(buffer[:0], b[:n]))
	if dotted := dottedMeridiem(b); dotted > 0 {
		text, n = "am", dotted
		if b[0]|0x20 == 'p' {
			text = "pm"
		}
	}
	if hours, known := zoneHours[text]; known && s.timed {
		if !s.zoned {
			s.zoned, s.offset = true, hours*hourSeconds
		}
		return n
	}
	word, _ := language.InDate(text)
	understood := true
	switch {
	case word.Part != 0:
		understood = s.moveTo(word.Part)
	case word.Month != 0:
		understood, s.month = s.month == 0, int64(word.Month)
	case word.HourMark:
		understood = s.timed
	case !word.Filler:
		understood = s.zoned // the name of an offset just read
	}
	if !understood {
		return 0
	}
	return n
}

// moveTo turns a time on a 12-hour clock into one in that part of the day.
func (s *spelling) moveTo(part language.DayPart) bool {
	const half, hour = Day / 2, hourSeconds * Second
	if !s.timed || s.clock >= half+hour {
		return false
	}
	s.clock %= half
	if part == language.PM || part == language.Night && s.clock >= 6*hour {
		s.clock += half
	}
	return true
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
