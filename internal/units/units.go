// Package units reads and writes durations, rates and shares as people type them.
package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// secondsPer is the one table of units of time, for flags, settings and the cells of logs.
var secondsPer = map[string]float64{
	"ns": 1e-9, "nsec": 1e-9, "nanos": 1e-9, "nanosecond": 1e-9, "nanoseconds": 1e-9,
	"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "usec": 1e-6, "micros": 1e-6, "microsecond": 1e-6, "microseconds": 1e-6,
	"ms": 1e-3, "msec": 1e-3, "msecs": 1e-3, "millis": 1e-3, "millisecond": 1e-3, "milliseconds": 1e-3,
	"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1,
	"m": 60, "min": 60, "mins": 60, "minute": 60, "minutes": 60,
	"h": 3600, "hr": 3600, "hrs": 3600, "hour": 3600, "hours": 3600,
	"d": 86400, "day": 86400, "days": 86400,
	"w": 604800, "week": 604800, "weeks": 604800,
}

// Seconds is the length of the unit of time that a lower-case English word or symbol names.
func Seconds(unit string) (seconds float64, known bool) {
	seconds, known = secondsPer[unit]
	return seconds, known
}

// ParseDuration reads "90", "1.5m", "2 min" or "1h30m" as seconds.
func ParseDuration(text string) (float64, error) {
	text = strings.TrimSpace(text)
	number := strings.TrimRight(text, "abcdefghijklmnopqrstuvwxyzµμ ")
	scale, known := secondsPer[strings.TrimSpace(text[len(number):])]
	if number == text {
		scale, known = 1, true
	}
	if value, ok := parseAmount(number); ok && known && !math.IsInf(value*scale, 0) {
		return value * scale, nil
	}
	if d, err := time.ParseDuration(text); err == nil && d >= 0 {
		return d.Seconds(), nil
	}
	return 0, fmt.Errorf("%q is not a duration; write seconds, or a form like 250ms, 20s, 3m, 1h30m or 28d", text)
}

// ParseRate reads "0.8", "48/min" or "120/30m" as events per second.
func ParseRate(text string) (float64, error) {
	count, per, found := strings.Cut(text, "/")
	period := 1.0
	if found {
		var named bool
		period, named = secondsPer[strings.TrimSpace(per)]
		if !named {
			period, _ = ParseDuration(per)
		}
	}
	if value, ok := parseAmount(count); ok && period > 0 && !math.IsInf(value/period, 0) {
		return value / period, nil
	}
	return 0, fmt.Errorf("%q is not a rate; write a number per second, or a form like 48/min, 300/h or 120/30m", text)
}

// ParseShare reads "0.8" or "80%" as a number from 0 to 1.
func ParseShare(text string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	value, ok := parseAmount(number)
	if percent {
		value /= 100
	}
	if !ok || value > 1 {
		return 0, fmt.Errorf("%q is not a share; write a number from 0 to 1, or a form like 80%%", text)
	}
	return value, nil
}

// ParseFactor reads "1.1", "110%" or "+10%" as a multiplier above 0.
func ParseFactor(text string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if percent {
		value /= 100
		if strings.HasPrefix(number, "+") || strings.HasPrefix(number, "-") {
			value++
		}
	}
	if err != nil || !(value > 0) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("%q is not a factor above 0; write a form like 1.1, +10%% or -5%%", text)
	}
	return value, nil
}

func parseAmount(text string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return value, err == nil && value >= 0 && !math.IsInf(value, 0)
}

// Number writes x with about three significant digits and thousands separators.
func Number(x float64) string {
	size := math.Abs(x)
	switch {
	case size >= 1e15 || size < 1e-4 && x != 0:
		return strconv.FormatFloat(x, 'g', 3, 64)
	case size >= 99.95:
		return Count(int(math.Round(x)))
	default:
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
}

// Count writes n with thousands separators.
func Count(n int) string {
	if n < 0 {
		return "-" + Count(-n)
	}
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Duration writes seconds in the unit that suits their size.
func Duration(seconds float64) string {
	size := math.Abs(seconds)
	switch {
	case size < 1e-9:
		return "0 s"
	case size < 1e-3:
		return Number(seconds*1e6) + " µs"
	case size < 1:
		return Number(seconds*1e3) + " ms"
	case size < 600:
		return Number(seconds) + " s"
	case size < 7200:
		return Number(seconds/60) + " min"
	case size < 172800:
		return Number(seconds/3600) + " h"
	default:
		return Number(seconds/86400) + " days"
	}
}

// Rate writes events per second in the unit that suits their number.
func Rate(perSecond float64) string {
	switch {
	case perSecond >= 1:
		return Number(perSecond) + "/s"
	case perSecond >= 0.1:
		return Number(perSecond*60) + "/min"
	default:
		return Number(perSecond*3600) + "/h"
	}
}

// Percent writes a share with one decimal, or two below 1%.
func Percent(share float64) string {
	switch size := math.Abs(share); {
	case size < 1e-12:
		return "0%"
	case share > 0 && share < 5e-5:
		return "<0.01%"
	case size < 0.01:
		return strconv.FormatFloat(100*share, 'f', 2, 64) + "%"
	default:
		return strconv.FormatFloat(100*share, 'f', 1, 64) + "%"
	}
}
