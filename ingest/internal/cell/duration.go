package cell

import (
	"bytes"
	"math"

	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/internal/units"
)

// Seconds in the units that are read in ways of their own.
const (
	minuteSeconds = 60
	hourSeconds   = 3600
	daySeconds    = 86400
)

// Unit is the number of seconds in the unit that a folded word names, in any language.
func Unit(word string) (seconds float64, ok bool) {
	if seconds, ok = units.Seconds(word); ok {
		return seconds, true
	}
	symbol, _ := language.Unit(word)
	return units.Seconds(symbol)
}

// LastPlace is the value of the last digit that a number was written with: 0.01 for 1.25, and 1e-6 for 4.6e-5.
func LastPlace(b []byte, decimal byte) float64 {
	var buffer [48]byte
	text, _ := canonical(buffer[:0], b, decimal)
	fraction := text[bytes.IndexByte(text, '.')+1:]
	places := digitRun(fraction)
	exponent, _ := Number(fraction[min(places+1, len(fraction)):], '.')
	return math.Pow10(int(max(-400, min(400, exponent))) - places)
}

// Snap turns minutes, hours or days that were written with a few decimals, such as
// 0.000162 days, back into the whole seconds that they were made from, if they were.
func Snap(seconds float64, b []byte, unit float64, decimal byte) float64 {
	const floatNoise = 1e-4 // of the difference of two spreadsheet dates, with room to spare
	whole := math.Round(seconds)
	if whole == seconds {
		return seconds
	}
	// Coarser values may be meant as they stand: 0.01 minutes are 0.6 s.
	const coarsest = 0.05
	rounding := LastPlace(b, decimal) * unit / 2
	if rounding < coarsest && math.Abs(seconds-whole) <= rounding+floatNoise {
		return whole
	}
	return seconds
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
	if !ok {
		seconds, ok = asTimeOfDay(b)
	}
	if negative {
		seconds = -seconds
	}
	return seconds, ok
}

// asTimeOfDay reads a duration that a spreadsheet has shown as a time: 12:03:10 AM, or 1899-12-30 00:03:10.
func asTimeOfDay(b []byte) (float64, bool) {
	if bytes.Count(b, []byte{':'}) != 2 {
		return 0, false
	}
	for _, order := range [...]Order{DayFirst, MonthFirst} {
		stamp, ok := (&StampReader{Order: order, Dateless: true}).Read(b)
		if ok && IsDigit(b[0]) && stamp.Form == Clock && stamp.Nanos < Day/2 {
			return float64(stamp.Nanos) / 1e9, true
		}
	}
	return 0, false
}

func spelled(b []byte, unit float64, decimal byte) (float64, bool) {
	total, lastUnit := 0.0, 0.0
	for b = bytes.TrimLeft(b, " T"); len(b) > 0; b = bytes.TrimLeft(b, " .,T\u00a0\u202f") {
		n := digitRun(b)
		switch {
		case n == 0 && lastUnit == 0 && len(b) == 3 && b[0] == ':': // as Avaya writes less than a minute
			return float64(pair(b, 1)), pair(b, 1) < 60
		case n > 0 && n < len(b) && b[n] == ':':
			rest, ok := clockDuration(b, unit)
			return total + rest, ok
		case n > 0 && n < 9 && lastUnit == 0 && n+3 < len(b) && (b[n] == '-' || b[n] == '.') && b[n+3] == ':':
			rest, ok := clockDuration(b[n+1:], hourSeconds)
			return float64(integer(b[:n]))*daySeconds + rest, ok
		case n == 2 && n == len(b) && (lastUnit == hourSeconds || lastUnit == minuteSeconds): // 1h30, 3 min 10
			return total + float64(integer(b))*lastUnit/60, integer(b) < 60
		}
		for n < len(b) && (IsDigit(b[n]) || b[n] == '.' || b[n] == ',') {
			n++
		}
		amount, ok := Number(b[:n], decimal)
		b = Trim(b[n:])
		n = wordLength(b)
		if n > 1 && b[n-1] == 'T' && n < len(b) && IsDigit(b[n]) {
			n-- // P1DT2H
		}
		var buffer [longestWord]byte
		size, known := Unit(View(language.AppendFolded(buffer[:0], b[:n])))
		if !ok || !known {
			return 0, false
		}
		total, lastUnit, b = total+Scale(amount, size), size, b[n:]
	}
	return total, lastUnit > 0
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
		if fields == 2 && unit == hourSeconds {
			whole *= 60
		}
		return float64(whole), fields > 1
	}
	ok := (b[0] == '.' || b[0] == ',') && len(b) > 1 && allDigits(b[1:])
	return (float64(whole)*1e9 + float64(billionths(b[1:]))) / 1e9, ok
}
