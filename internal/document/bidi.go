package document

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/bidi"
)

var (
	// rightToLeftRun is right-to-left letters with the spaces, numbers and signs between them.
	rightToLeftRun = regexp.MustCompile(`\p{Hebrew}(?:[^\pL]*\p{Hebrew})*`)
	// closingNumber is a number that ends a name, as opposed to one with which the sentence goes on.
	closingNumber = regexp.MustCompile(`^([ _-]?\d+| \(\d+\))(?:$|[:;)"”]|[,.](?: |$)| ·)`)
	number        = regexp.MustCompile(`\d+(?:[.,:/]\d+)*%?`)
)

// visualOrder arranges a line of English as it is drawn, from left to right. PDF has no
// direction of its own, so each name in Hebrew, the one right-to-left script of the font,
// is turned round as an isolate of Unicode's bidirectional algorithm (UAX #9) would be:
// its brackets are mirrored and its numbers keep their order.
func visualOrder(line string) string {
	var out strings.Builder
	for run := rightToLeftRun.FindStringIndex(line); run != nil; run = rightToLeftRun.FindStringIndex(line) {
		start := run[0]
		end := start + nameLength(line[start:], run[1]-start)
		out.WriteString(line[:start])
		// The numbers are reversed twice.
		out.WriteString(bidi.ReverseString(number.ReplaceAllStringFunc(line[start:end], bidi.ReverseString)))
		line = line[end:]
	}
	return out.String() + line
}

// nameLength extends the letters that begin a text over the numbers and brackets that close them.
func nameLength(text string, length int) int {
	for {
		closing := closingNumber.FindStringSubmatch(text[length:])
		unclosed := strings.Count(text[:length], "(") > strings.Count(text[:length], ")")
		switch {
		case closing != nil:
			length += len(closing[1])
		case unclosed && strings.HasPrefix(text[length:], ")"):
			length++
		default:
			return length
		}
	}
}
