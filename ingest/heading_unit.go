package ingest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/language"
)

// The units of headings that give the fields of a clock, and say nothing of plain numbers.
const (
	hoursMinutes   = "hh:mm"
	minutesSeconds = "mm:ss"
	wholeClock     = "hh:mm:ss"
)

func isClockForm(unit string) bool { return strings.Contains(unit, ":") }

// The names of a clock's fields, with the space before each.
const (
	hourField   = ` (?:h+|u+|ч+|std|hrs?|hours?)`
	minuteField = ` ?(?:m+|м+|mi|mn|mins?|мин|minutes?)`
	secondField = ` ?(?:s+|с+|secs?|sek|seg|сек|seconds?)`
)

var (
	clockForms = []struct {
		unit    string
		pattern *regexp.Regexp
	}{
		{wholeClock, regexp.MustCompile(`(?: d+)?` + hourField + minuteField + secondField + `(?: (?:f+|0+|s+|ms))?$`)},
		{hoursMinutes, regexp.MustCompile(hourField + minuteField + `$`)},
		{minutesSeconds, regexp.MustCompile(` (?:mmss|(?:m+|м+|mn|mins?|мин|minutes?) (?:s+|с+|secs?|sek|seg|сек|seconds?))$`)},
	}
	// unitsAnywhere are the names that are units wherever they stand, as in "Minutes waited".
	unitsAnywhere = regexp.MustCompile(`^(ms|msecs?|millis|secs|mins|hrs|hours|days|\w*seconds|` +
		`minutes|minuten|minutos|minuti|secondes|sekunden|seconden|segundos|secondi|секунд|минут)$`)
	// setOff finds a last word in brackets or after a comma.
	setOff = regexp.MustCompile(`[(\[,]\s*[^\s(\[,]+\s*$`)

	wordsBeforeUnit = []string{"in", "en", "em", "в"}
	calendarWords   = []string{"day", "week", "w"}
)

// headingUnit is the unit that a heading gives, and its other words.
func headingUnit(heading string) (unit string, rest []string) {
	words := language.Words(heading)
	if len(words) == 0 {
		return "", nil
	}
	spaced := strings.Join(words, " ")
	for _, form := range clockForms {
		if found := form.pattern.FindStringIndex(spaced); found != nil {
			return form.unit, withoutIn(strings.Fields(spaced[:found[0]]))
		}
	}
	last, before := words[len(words)-1], words[:len(words)-1]
	_, isUnit := cell.Unit(last)
	// "Arrival day" and "Fecha y hora" have none.
	isMarked := setOff.MatchString(heading) || len(withoutIn(before)) < len(before)
	if isUnit && (isMarked || !slices.Contains(calendarWords, last) && !language.IsHeadingWord(last)) {
		return last, withoutIn(before)
	}
	at := slices.IndexFunc(words, unitsAnywhere.MatchString)
	if at < 0 {
		return "", words
	}
	if _, isUnit = cell.Unit(words[at]); !isUnit {
		return "", words
	}
	return words[at], slices.Concat(words[:at], words[at+1:])
}

func withoutIn(words []string) []string {
	if len(words) > 0 && slices.Contains(wordsBeforeUnit, words[len(words)-1]) {
		return words[:len(words)-1]
	}
	return words
}

// englishNames gives each heading in lower-case English words, and its unit apart.
func englishNames(headings []string) (names, units []string) {
	words := make([][]string, len(headings))
	names, units = make([]string, len(headings)), make([]string, len(headings))
	for i, heading := range headings {
		units[i], words[i] = headingUnit(heading)
	}
	for i, english := range language.English(words) {
		names[i] = strings.Join(english, " ")
	}
	return names, units
}
