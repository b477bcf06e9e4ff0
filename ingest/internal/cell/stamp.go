package cell

import (
	"math"
	"time"
)

// Nanoseconds in a second and in a day.
const (
	Second = int64(time.Second)
	Day    = 86400 * Second
)

// Form is what a stamp tells of its instant.
type Form uint8

// The forms of stamp.
const (
	Wall    Form = iota // a date and time without a zone
	Zoned               // a date and time with an offset from UTC
	Instant             // an epoch number
	Clock               // a time of day
	Elapsed             // seconds from an unknown start
)

// Stamp is a point in time.
type Stamp struct {
	// Nanos counts from 1970 (in UTC, or for Wall on the wall clock), from
	// midnight for Clock, and from zero for Elapsed.
	Nanos int64
	// Offset is seconds east of UTC, for Zoned.
	Offset int32
	Form   Form
}

// Count is the meaning of a plain number in a column of stamps.
type Count string

// The meanings of a plain number.
const (
	Seconds     Count = "seconds"
	Excel       Count = "excel"
	Digits      Count = "hhmmss"
	EpochSecond Count = "epoch_s"
	EpochMilli  Count = "epoch_ms"
	EpochMicro  Count = "epoch_us"
	EpochNano   Count = "epoch_ns"
)

// Counts lists every Count.
var Counts = []Count{Seconds, Excel, Digits, EpochSecond, EpochMilli, EpochMicro, EpochNano}

// StampReader reads one column of stamps.
type StampReader struct {
	// Count is what plain numbers mean. When empty they must be dates such as 20260302.
	Count Count
	// Unit is the seconds in one step of the count Seconds; zero means 1.
	Unit    float64
	Decimal byte
	// Order settles dates such as 01/02/2026.
	Order Order
	// Layout, if set, is the only form accepted: see GoLayout.
	Layout string
	// Dateless takes a stamp on the day from which spreadsheets and databases count for a time of day.
	Dateless bool
}

// Years outside this range are taken for faults; nanoseconds end in 2262.
const firstYear, lastYear = 1899, 2200

// Read parses a trimmed cell.
func (r *StampReader) Read(b []byte) (Stamp, bool) {
	stamp, ok := r.read(b)
	// From 30 December 1899 (Access, LibreOffice) to 1 January 1900 (SQL Server, pandas).
	const firstDay, lastDay = -excelEpoch * Day, (2 - excelEpoch) * Day
	if r.Dateless && stamp.Form == Wall && stamp.Nanos >= firstDay && stamp.Nanos < lastDay+Day {
		return Stamp{Nanos: (stamp.Nanos - firstDay) % Day, Form: Clock}, ok
	}
	return stamp, ok
}

func (r *StampReader) read(b []byte) (Stamp, bool) {
	if r.Layout != "" {
		return readLayout(r.Layout, b)
	}
	if stamp, ok := readISO(b); ok {
		return stamp, true
	}
	if r.Count != "" {
		if stamp, ok := r.readCount(b); ok {
			return stamp, true
		}
		if r.Count == Seconds || allDigits(b) {
			return Stamp{}, false
		}
	}
	return readText(b, r.Order)
}

func (r *StampReader) readCount(b []byte) (Stamp, bool) {
	step := Second
	switch r.Count {
	case Seconds:
		x, ok := Number(b, r.Decimal)
		if r.Unit != 0 {
			x = Scale(x, r.Unit)
		}
		if !ok || math.Abs(x) > 4e9 {
			return Stamp{}, false
		}
		whole, fraction := math.Modf(x)
		return Stamp{Nanos: int64(whole)*Second + int64(math.Round(fraction*1e9)), Form: Elapsed}, true
	case Excel:
		return r.readSerial(b)
	case Digits:
		if len(b) == 0 || len(b) > 6 || !allDigits(b) {
			return Stamp{}, false
		}
		hour, minute, second := integer(b)/10000, integer(b)/100%100, integer(b)%100
		return Stamp{Nanos: (hour*3600 + minute*60 + second) * Second, Form: Clock}, hour < 24 && minute < 60 && second < 60
	case EpochMilli:
		step = 1e6
	case EpochMicro:
		step = 1e3
	case EpochNano:
		step = 1
	}
	const earliest, latest = 1e17, 7e18 // 1973 and 2191: beyond them the unit is wrong
	var nanos int64
	n := digitRun(b)
	fraction := b[min(n+1, len(b)):]
	if n > 0 && n <= 19 && (n == len(b) || b[n] == '.' && allDigits(fraction)) {
		if n == 19 && b[0] > '7' || integer(b[:n]) > latest/step {
			return Stamp{}, false
		}
		nanos = integer(b[:n])*step + billionths(fraction)*step/Second
		if step == Second && len(fraction) == 7 {
			nanos = (nanos + 500) / 1000 * 1000 // the seventh decimal of a float is noise
		}
	} else if x, ok := Number(b, r.Decimal); ok && x > 0 && x*float64(step) < latest {
		nanos = int64(math.Round(x*float64(step)/1e3)) * 1e3
	}
	return Stamp{Nanos: nanos, Form: Instant}, nanos >= earliest
}

// excelEpoch is the serial number of 1 January 1970.
const excelEpoch = 25569

// readSerial reads a spreadsheet's count of days, to the millisecond. A value
// that is a whole second to within its last decimal is taken as one.
func (r *StampReader) readSerial(b []byte) (Stamp, bool) {
	days, ok := Number(b, r.Decimal)
	if !ok || days < 0 || days > 1e5 {
		return Stamp{}, false
	}
	seconds := days * 86400
	decimals := min(15, len(b)-digitRun(b)-1)
	if decimals >= 5 && math.Abs(seconds-math.Round(seconds)) <= 43200/powersOfTen[decimals] {
		seconds = math.Round(seconds)
	}
	nanos := int64(math.Round(seconds*1e3)) * 1e6
	if days < 1 {
		return Stamp{Nanos: nanos, Form: Clock}, true
	}
	return Stamp{Nanos: nanos - excelEpoch*Day}, true
}

// readISO is the fast path, for 2026-03-02T09:14:10 with an optional fraction and offset.
func readISO(b []byte) (Stamp, bool) {
	if len(b) < 19 || b[4] != '-' || b[7] != '-' || b[13] != ':' || b[16] != ':' || b[10] != 'T' && b[10] != ' ' {
		return Stamp{}, false
	}
	century, year, hour, minute, second := pair(b, 0), pair(b, 2), pair(b, 11), pair(b, 14), pair(b, 17)
	days, ok := civilDays(century*100+year, pair(b, 5), pair(b, 8))
	if !ok || year > 99 || hour > 23 || minute > 59 || second > 59 {
		return Stamp{}, false
	}
	stamp := Stamp{Nanos: (days*86400 + hour*3600 + minute*60 + second) * Second}
	b = b[19:]
	if len(b) > 1 && b[0] == '.' {
		n := digitRun(b[1:])
		stamp.Nanos += billionths(b[1 : 1+n])
		b = b[1+n:]
	}
	if len(b) == 0 {
		return stamp, true
	}
	offset, n := int32(0), 1
	if b[0] != 'Z' {
		offset, n = readOffset(b)
	}
	return stamp.at(offset), n == len(b)
}

// at turns a wall-clock stamp into one with that offset from UTC.
func (s Stamp) at(offset int32) Stamp {
	return Stamp{Nanos: s.Nanos - int64(offset)*Second, Offset: offset, Form: Zoned}
}

// pair is the two-digit number at b[i], or more than 99 if it is none.
func pair(b []byte, i int) int64 {
	tens, ones := b[i]-'0', b[i+1]-'0'
	if tens > 9 || ones > 9 {
		return 9999
	}
	return int64(tens)*10 + int64(ones)
}

// readOffset reads +02, +0200 or +02:00 and says how many bytes it took; 0 if none.
func readOffset(b []byte) (seconds int32, size int) {
	if len(b) < 2 || b[0] != '+' && b[0] != '-' {
		return 0, 0
	}
	var hours, minutes int64
	switch n := digitRun(b[1:]); {
	case n == 4:
		hours, minutes, size = pair(b, 1), pair(b, 3), 5
	case n == 0 || n > 2:
		return 0, 0
	case len(b) >= n+4 && b[n+1] == ':':
		hours, minutes, size = integer(b[1:1+n]), pair(b, n+2), n+4
	default:
		hours, size = integer(b[1:1+n]), n+1
	}
	if hours > 14 || minutes > 59 {
		return 0, 0
	}
	seconds = int32(hours*3600 + minutes*60)
	if b[0] == '-' {
		seconds = -seconds
	}
	return seconds, size
}

var daysBeforeMonth = [...]int64{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}

// civilDays is the days from 1 January 1970 to a date of the Gregorian calendar.
func civilDays(year, month, day int64) (int64, bool) {
	if year < firstYear || year > lastYear || month < 1 || month > 12 || day < 1 {
		return 0, false
	}
	before, through := daysBeforeMonth[month-1], daysBeforeMonth[month]
	if month >= 2 && year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		through++
		if month > 2 {
			before++
		}
	}
	const daysTo1970 = 719162
	y := year - 1
	return y*365 + y/4 - y/100 + y/400 + before + day - 1 - daysTo1970, before+day <= through
}
