package nouns

import (
	"strings"

	"github.com/queuefit/queuefit/internal/units"
)

// Counted is a number with its noun: "1 call", "1,200 calls".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return units.Count(n) + " " + noun
}

// Were is the past of "to be" for n things.
func Were(n int) string {
	if n == 1 {
		return "was"
	}
	return "were"
}

// Are is the present of "to be" for n things.
func Are(n int) string {
	if n == 1 {
		return "is"
	}
	return "are"
}

// Capitalised begins an English word with a capital.
func Capitalised(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

// Listed joins words as in "a, b and c".
func Listed(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}
