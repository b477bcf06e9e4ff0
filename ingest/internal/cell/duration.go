package cell

import "bytes"

var unitSeconds = map[string]float64{
	"ns": 1e-9, "nanos": 1e-9, "nanoseconds": 1e-9,
	"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "usec": 1e-6, "micros": 1e-6, "microseconds": 1e-6,
	"ms": 1e-3, "msec": 1e-3, "msecs": 1e-3, "millis": 1e-3, "milliseconds": 1e-3,
	"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1,
	"m": 60, "min": 60, "mins": 60, "minute": 60, "minutes": 60,
	"h": 3600, "hr": 3600, "hrs": 3600, "hour": 3600, "hours": 3600,
	"d": 86400, "day": 86400, "days": 86400,
}

// Unit is the number of seconds in the unit that a lower-case word names.
func Unit(word string) (seconds float64, ok bool) {
	seconds, ok = unitSeconds[word]
	return seconds, ok
}

// Scale is x units in seconds. It divides for units below a second, so that
// 57 ms is the same number as 0.057 s.
func Scale(x, unit float64) float64 {
	if unit < 1 {
		return x / float64(int64(1/unit+0.5))
	}
	return x * unit
}

// Duration reads seconds from a plain number of the given unit, or from a form
// such as 26:03:10, 3:10.5, 1-02:03:10, 1 day 02:03:10, 3m 10s or PT3M10S. Two
// clock fields are minutes and seconds, unless the unit is hours.
func Duration(b []byte, unit float64, decimal byte) (float64, bool) {
	if x, ok := Number(b, decimal); ok {
		return Scale(x, unit), true
	}
	b, negative := bytes.CutPrefix(b, []byte("-"))
	seconds, ok := spelled(bytes.TrimPrefix(b, []byte("P")), unit, decimal)
	if negative {
		seconds = -seconds
	}
	return seconds, ok
}

func spelled(b []byte, unit float64, decimal byte) (float64, bool) {
	total, parts := 0.0, 0
	for b = bytes.TrimLeft(b, " T"); len(b) > 0; b = bytes.TrimLeft(b, " ,T") {
		n := digitRun(b)
		if n > 0 && n < len(b) && b[n] == ':' {
			rest, ok := clockDuration(b, unit)
			return total + rest, ok
		}
		if n > 0 && n < 9 && parts == 0 && n+3 < len(b) && (b[n] == '-' || b[n] == '.') && b[n+3] == ':' {
			rest, ok := clockDuration(b[n+1:], 3600)
			return float64(integer(b[:n]))*86400 + rest, ok
		}
		for n < len(b) && (IsDigit(b[n]) || b[n] == '.' || b[n] == ',') {
			n++
		}
		amount, ok := Number(b[:n], decimal)
		b = Trim(b[n:])
		for n = 0; n < len(b) && (isLetter(b[n]) && b[n] != 'T' || b[n] >= 0x80); {
			n++
		}
		var word [12]byte
		size, known := unitSeconds[string(lower(word[:0], b[:n]))]
		if !ok || !known {
			return 0, false
		}
		total, parts, b = total+Scale(amount, size), parts+1, b[n:]
	}
	return total, parts > 0
}

func clockDuration(b []byte, unit float64) (float64, bool) {
	var whole int64
	fields := 0
	for {
		n := digitRun(b)
		if n == 0 || n > 9 || fields > 0 && (n > 2 || integer(b[:n]) > 59) {
			return 0, false
		}
		whole, fields, b = whole*60+integer(b[:n]), fields+1, b[n:]
		if len(b) == 0 || b[0] != ':' || fields == 3 {
			break
		}
		b = b[1:]
	}
	if len(b) == 0 {
		if fields == 2 && unit == 3600 {
			whole *= 60
		}
		return float64(whole), fields > 1
	}
	ok := (b[0] == '.' || b[0] == ',') && len(b) > 1 && allDigits(b[1:])
	return (float64(whole)*1e9 + float64(billionths(b[1:]))) / 1e9, ok
}
