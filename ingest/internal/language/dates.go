package language

import "sync"

// DayPart is a part of the day that a word after a 12-hour time names.
type DayPart uint8

// The parts of the day. Night runs from the evening to the small hours.
const (
	AM DayPart = iota + 1
	PM
	Night
)

// DateWord is what a word in a stamp may mean. "mar" is both a month and a weekday.
type DateWord struct {
	// Month is from 1 to 12, or 0.
	Month int
	Part  DayPart
	// Filler marks a weekday or a word such as "of".
	Filler bool
	// HourMark marks what follows the hour in "8h30" or "8 Uhr".
	HourMark bool
}

// shortestAbbreviation is the fewest letters that stand for a month or a weekday.
const shortestAbbreviation = 3

// abbreviations are the folded beginnings of a name, and the name itself.
func abbreviations(name string) (all []string) {
	for _, spelling := range spellings(name) {
		letters := []rune(spelling)
		for n := min(shortestAbbreviation, len(letters)); n <= len(letters); n++ {
			all = append(all, string(letters[:n]))
		}
	}
	return all
}

var dateWords = sync.OnceValue(func() map[string]DateWord {
	words := monthWords()
	set := func(entries []string, forms func(string) []string, change func(*DateWord)) {
		for _, entry := range entries {
			for _, form := range forms(entry) {
				word := words[form]
				change(&word)
				words[form] = word
			}
		}
	}
	for _, v := range vocabularies() {
		set(v.Weekdays, abbreviations, func(w *DateWord) { w.Filler = true })
		set(v.DateFillers, spellings, func(w *DateWord) { w.Filler = true })
		set(v.HourMarks, spellings, func(w *DateWord) { w.HourMark = true })
		set(v.AM, spellings, func(w *DateWord) { w.Part = AM })
		set(v.PM, spellings, func(w *DateWord) { w.Part = PM })
		set(v.Night, spellings, func(w *DateWord) { w.Part = Night })
	}
	return words
})

// monthWords leaves out abbreviations that two months share, such as "jui".
func monthWords() map[string]DateWord {
	words := map[string]DateWord{}
	var shared []string
	for _, v := range vocabularies() {
		for i, names := range v.Months {
			for _, name := range names {
				for _, form := range abbreviations(name) {
					if other, taken := words[form]; taken && other.Month != i+1 {
						shared = append(shared, form)
					}
					words[form] = DateWord{Month: i + 1}
				}
			}
		}
	}
	for _, form := range shared {
		delete(words, form)
	}
	return words
}

// InDate is the meaning of a folded word in a stamp.
func InDate(word string) (meaning DateWord, known bool) {
	meaning, known = dateWords()[word]
	return meaning, known
}
