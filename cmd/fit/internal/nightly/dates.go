package nightly

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/internal/strict"
)

// date is a day of the calendar, such as 2026-01-31. Dates sort as text.
type date string

func dateOf(at time.Time) date { return date(at.Format(time.DateOnly)) }

func parseDate(text string) (date, bool) {
	at, err := time.Parse(time.DateOnly, text)
	return date(text), err == nil && at.Year() >= 1900 && at.Year() <= 2200
}

// in is the day's first instant in a zone.
func (d date) in(zone *time.Location) time.Time {
	at, _ := time.ParseInLocation(time.DateOnly, string(d), zone)
	if dateOf(at) < d { // summer time skipped midnight
		_, at = at.ZoneBounds()
	}
	return at
}

func (d date) plus(days int) date    { return dateOf(d.in(time.UTC).AddDate(0, 0, days)) }
func (d date) weekday() time.Weekday { return d.in(time.UTC).Weekday() }

// ending lists the given number of days that end with d.
func (d date) ending(days int) []date {
	dates := make([]date, days)
	for i := range dates {
		dates[i] = d.plus(i + 1 - days)
	}
	return dates
}

// CheckDate refuses a text that Options.Date cannot take.
func CheckDate(text string) error {
	if _, ok := parseDate(text); !ok && text != "" && text != "today" && text != "yesterday" {
		return fmt.Errorf("%q is not a date; write a form like 2026-01-31, today or yesterday", text)
	}
	return nil
}

// nightAt is the night that Options.Date stands for, now being in the job's zone.
func nightAt(text string, now time.Time) date {
	switch text {
	case "", "yesterday":
		return dateOf(now).plus(-1)
	case "today":
		return dateOf(now)
	}
	return date(text)
}

var (
	placeholder = regexp.MustCompile(`%.?|\{date\}`)
	layouts     = map[string]string{"%Y": "2006", "%y": "06", "%m": "01", "%d": "02", "%j": "002", "%F": time.DateOnly, "{date}": time.DateOnly, "%%": "%"}
)

func checkPattern(pattern string) error {
	if pattern == "" || pattern == "-" {
		return fmt.Errorf("%q is not a file; a nightly run reads files, folders and globs", pattern)
	}
	for _, found := range placeholder.FindAllString(pattern, -1) {
		if layouts[found] == "" {
			return fmt.Errorf("%s: %q is not a date pattern; use %%Y, %%y, %%m, %%d, %%j or {date}, * for any other part, and %%%% for a percent sign", pattern, found)
		}
	}
	return nil
}

// fill puts the day into a pattern.
func (d date) fill(pattern string) string {
	return placeholder.ReplaceAllStringFunc(pattern, func(found string) string { return d.in(time.UTC).Format(layouts[found]) })
}

// closedDays holds weekdays in lower case, dates, and days of every year such as 12-25.
type closedDays []string

func parseClosed(words []string) (closedDays, error) {
	var weekdays, closed []string
	for day := range time.Weekday(7) {
		weekdays = append(weekdays, strings.ToLower(day.String()))
	}
	for _, word := range words {
		// YAML makes a stamp of a date that is not in quotes.
		text := strings.ToLower(strings.TrimSuffix(strings.TrimSpace(word), "T00:00:00Z"))
		_, isDate := parseDate(text)
		_, isYearly := parseDate("2000-" + text)
		if i := slices.IndexFunc(weekdays, func(name string) bool { return len(text) >= 3 && strings.HasPrefix(name, text) }); i >= 0 {
			text = weekdays[i]
		} else if !isDate && !isYearly {
			return nil, fmt.Errorf("closed: %q is not a weekday, or a date like 2026-04-03 or 12-25; %s", word, strict.Suggest(text, weekdays))
		}
		closed = append(closed, text)
	}
	return closed, nil
}

func (c closedDays) has(d date) bool {
	return slices.ContainsFunc(c, func(text string) bool {
		return text == string(d) || text == string(d[len("2026-"):]) || strings.EqualFold(text, d.weekday().String())
	})
}

// fewOf lists the first few of some names.
func fewOf[T ~string](names []T) string {
	const most = 5
	var shown []string
	for _, name := range names[:min(len(names), most)] {
		shown = append(shown, string(name))
	}
	if len(names) > most {
		shown = append(shown, fmt.Sprintf("%d more", len(names)-most))
	}
	return strings.Join(shown, ", ")
}
