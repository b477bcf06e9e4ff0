package table

import (
	"bytes"
	"regexp"
	"slices"
)

var dottedClock = regexp.MustCompile(`^[0-2]?\d\.[0-5]\d\.[0-5]\d$`)

// dottedClocks lists the columns of times such as 08.15.30, as Italian and Finnish
// spreadsheets write them. One such value could be a date, but not a whole column.
func dottedClocks(head [][]string) (columns []int) {
	isOther := func(text string) bool { return IsValue(text) && !dottedClock.MatchString(text) }
	isNoDate := func(text string) bool {
		const monthAt = len("00.00")
		return dottedClock.MatchString(text) && (!isStamp(text) || text[len(text)-monthAt:][:2] > "12")
	}
	for column, sample := range head {
		first := slices.IndexFunc(sample, func(text string) bool { return text != "" })
		if first >= 0 && dottedClock.MatchString(sample[first]) && slices.ContainsFunc(sample, isNoDate) && !slices.ContainsFunc(sample, isOther) {
			columns = append(columns, column)
		}
	}
	return columns
}

// useColons rewrites such a time in place.
func useColons(text []byte) {
	if bytes.Count(text, []byte{'.'}) != 2 {
		return
	}
	for i, c := range text {
		if c == '.' {
			text[i] = ':'
		}
	}
}
