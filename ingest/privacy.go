package ingest

import (
	"fmt"
	"regexp"
	"strings"
)

// fewestPhoneDigits is the length of a local telephone number.
const fewestPhoneDigits = 6

var (
	digitGroups  = regexp.MustCompile(`\d(?:[\d ().\-/\x{a0}]*\d)?`)
	emailAddress = regexp.MustCompile(`[^\s<"]+@[^\s>"]+`)
	// dateDigits is a date as digitGroups finds it, with the hour that may follow.
	dateDigits = regexp.MustCompile(`^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d\d|\d{4}))( +\d\d?(\.\d\d){0,2})?$`)
	// decimalDigits is a number with a fraction, or the seconds of a stamp with their fraction and offset.
	decimalDigits = regexp.MustCompile(`^\d{1,2}\.\d+(-\d{2,4})?$`)
	digit         = regexp.MustCompile(`\d`)
)

// masked hides the telephone numbers, account numbers and mail addresses in a
// cell. A shifted column puts them anywhere, and errors end up in shared pages.
func masked(text string) string {
	text = emailAddress.ReplaceAllString(text, "…@…")
	return digitGroups.ReplaceAllStringFunc(text, func(digits string) string {
		hidden := digit.ReplaceAllString(digits, "#")
		if strings.Count(hidden, "#") < fewestPhoneDigits || dateDigits.MatchString(digits) || decimalDigits.MatchString(digits) {
			return digits
		}
		return hidden
	})
}

var longNumber = regexp.MustCompile(`\d{4}`)

// looksPrivate reports whether a word may name a person, and so must not be listed as an outcome.
func looksPrivate(word string) bool { return longNumber.MatchString(word) || masked(word) != word }

// quoted is a cell or a heading as a message may show it.
func quoted(text string) string { return fmt.Sprintf("%.60q", masked(text)) }

// listed joins the first few of some names.
func listed(names []string, most int) string {
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", listed(names[:most], most), len(names)-most)
	}
	shown := make([]string, len(names))
	for i, name := range names {
		shown[i] = quoted(name)
	}
	return strings.Join(shown, ", ")
}
