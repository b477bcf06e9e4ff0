// Package safetext keeps text from a log inert on a terminal, in a spreadsheet
// and in a file name.
package safetext

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Line makes text safe to print within one line: control codes, line breaks and
// direction overrides are written as escapes.
func Line(text string) string {
	var out strings.Builder
	for _, r := range strings.ToValidUTF8(text, "\uFFFD") {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Lines is Line for a message that has line breaks of its own.
func Lines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = Line(line)
	}
	return strings.Join(lines, "\n")
}

// Cell puts an apostrophe before text that a spreadsheet would run as a formula.
func Cell(text string) string {
	if text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		return "'" + text
	}
	return text
}

var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

// longestName leaves room for a hash and an extension within 255 bytes.
const longestName = 100

// FileName is a name for text that is valid on Linux, macOS and Windows and
// stays in its folder. Text that had to change gains a hash, so that different
// texts keep different names.
func FileName(text string) string {
	var out strings.Builder
	for i, r := range text {
		if out.Len() >= longestName {
			break
		}
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && (i == 0 || !strings.ContainsRune("-. ", r)) {
			r = '_'
		}
		out.WriteRune(r)
	}
	name := strings.TrimRight(out.String(), ". ")
	if windowsDevice.MatchString(name) {
		name = "_" + name
	}
	if name == text && name != "" {
		return name
	}
	return fmt.Sprintf("%s-%.4x", name, sha256.Sum256([]byte(text)))
}
