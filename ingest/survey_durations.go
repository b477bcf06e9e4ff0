package ingest

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
)

var (
	twoFields    = regexp.MustCompile(`^(\d+:\d\d|0)$`)
	wholeMinutes = regexp.MustCompile(`^\d+:\d\d:00$`)
	unitNames    = map[string]string{
		"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds", "min": "minutes", "h": "hours", "d": "days",
	}
)

// hasTwoFields reports whether the values are such as 12:30, which may be hours or minutes.
func (c *candidate) hasTwoFields() bool {
	c.is()
	return c.twoFields
}

// isMangledClock recognises "05:13:00" under a heading that says mm:ss.
func (c *candidate) isMangledClock() bool {
	return c.unit == minutesSeconds && c.shareOfWords(wholeMinutes.MatchString) > 0.9 && c.median() >= 60
}

func (c *candidate) hasFractions() bool {
	return slices.ContainsFunc(c.known(), isFraction)
}

// example is the first value that is not zero.
func (c *candidate) example() string {
	for _, text := range c.sample() {
		if strings.ContainsAny(text, "123456789") {
			return text
		}
	}
	return ""
}

func (c *candidate) unitName(unit string) string {
	switch {
	case !c.hasTwoFields():
		return unitNames[unit]
	case unit == "h":
		return "hours and minutes"
	}
	return "minutes and seconds"
}

// secondsIn is the first rows as durations, if the column has that unit. The caller must not change them.
func (c *candidate) secondsIn(unit string) []float64 {
	c.is()
	if seconds, done := c.durations[unit]; done {
		return seconds
	}
	size, _ := cell.Unit(unit)
	seconds := make([]float64, len(c.sample()))
	for i, text := range c.sample() {
		x, ok := cell.Duration([]byte(text), size, c.decimal)
		if !ok || x < 0 {
			x = math.NaN()
		}
		seconds[i] = x
	}
	c.durations[unit] = seconds
	return seconds
}

// stepIn is the seconds to which the column's durations may have been rounded, if it has that unit.
func (c *candidate) stepIn(unit string) float64 {
	size, _ := cell.Unit(unit)
	switch {
	case c.hasTwoFields() && unit == "h":
		return 60
	case !c.is(number):
		return 1
	}
	return size * c.finestPlace
}

// unitOfWholeSeconds is the smallest of minutes, hours and days in which every
// value is a whole number of seconds, to within its decimals, if chance cannot
// have made it so. Otherwise it is empty.
func (c *candidate) unitOfWholeSeconds() string {
	const (
		negligibleChance = 1e-6
		floatNoise       = 1e-4 // seconds, in the difference of two spreadsheet dates
		exact            = 1e-9
	)
	if !c.hasFractions() {
		return ""
	}
units:
	for _, unit := range []string{"min", "h", "d"} {
		size, _ := cell.Unit(unit)
		chance := 1.0
		for _, text := range c.distinct() {
			x, ok := cell.Number([]byte(text), c.decimal)
			if !ok {
				continue
			}
			rounding := cell.LastPlace([]byte(text), c.decimal) * size / 2
			off := math.Abs(x*size - math.Round(x*size))
			if off > rounding+floatNoise {
				continue units
			}
			// A value such as 0.05 is whole in minutes, and shows nothing.
			if off > exact || rounding < floatNoise {
				chance *= min(1, 2*(rounding+floatNoise))
			}
		}
		if chance < negligibleChance {
			return unit
		}
	}
	return ""
}
