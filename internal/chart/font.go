package chart

import (
	"slices"
	"strings"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// Font is Liberation Sans at some size. It covers Latin, Greek and Cyrillic,
// and has the same widths as Arial and Helvetica.
type Font struct {
	Size float64
	Bold bool
}

var (
	plainFont = Font{Size: 12}
	boldFont  = Font{Size: 12, Bold: true}
	smallFont = Font{Size: 10.5}
)

// File is the font in TrueType form.
func (f Font) File() []byte {
	if f.Bold {
		return liberationsansbold.TTF
	}
	return liberationsansregular.TTF
}

// Covers reports whether the font has a glyph for r.
func (f Font) Covers(r rune) bool {
	_, found := f.advances()[r]
	return found
}

// Width is the length of text on one line. A character that the font lacks
// counts as a full square, as a Chinese one is.
func (f Font) Width(text string) float64 {
	advances, width := f.advances(), 0.0
	for _, r := range text {
		advance, found := advances[r]
		if !found {
			advance = 1
		}
		width += advance
	}
	return width * f.Size
}

// Wrap breaks text into lines of at most the given width, between words where it can.
func (f Font) Wrap(text string, width float64) []string {
	var lines []string
	line := ""
	for _, word := range Words(text) {
		if line != "" {
			if f.Width(line+" "+word) <= width {
				line += " " + word
				continue
			}
			lines = append(lines, line)
		}
		for line = word; f.Width(line) > width; {
			head := f.prefix(line, width)
			lines, line = append(lines, head), line[len(head):]
		}
	}
	if line != "" {
		lines = append(lines, line)
	}
	return lines
}

// Words splits text at spaces, but keeps a number with its unit of time.
func Words(text string) []string {
	var words []string
	for word := range strings.SplitSeq(text, " ") {
		last := len(words) - 1
		if last >= 0 && slices.Contains(timeUnits, strings.TrimRight(word, ".,;:)")) && strings.TrimRight(words[last], "0123456789") != words[last] {
			words[last] += " " + word
		} else if word != "" {
			words = append(words, word)
		}
	}
	return words
}

var timeUnits = []string{"µs", "ms", "s", "min", "h"}

// Shorten ends text with an ellipsis if it is wider than width.
func (f Font) Shorten(text string, width float64) string {
	if f.Width(text) <= width {
		return text
	}
	return f.prefix(text, width-f.Width("…")) + "…"
}

// prefix is the longest start of text that fits, and at least one character.
func (f Font) prefix(text string, width float64) string {
	for i, r := range text {
		width -= f.Width(string(r))
		if width < 0 && i > 0 {
			return text[:i]
		}
	}
	return text
}

func (f Font) advances() map[rune]float64 {
	if f.Bold {
		return boldAdvances()
	}
	return plainAdvances()
}

var (
	plainAdvances = sync.OnceValue(func() map[rune]float64 { return readAdvances(plainFont.File()) })
	boldAdvances  = sync.OnceValue(func() map[rune]float64 { return readAdvances(boldFont.File()) })
)

// readAdvances gives the width of each character at size 1.
func readAdvances(file []byte) map[rune]float64 {
	const size, lastCharacter = 1000, 0x2fff
	face, err := sfnt.Parse(file)
	if err != nil {
		panic("chart: the embedded font is damaged: " + err.Error())
	}
	advances := map[rune]float64{}
	var buffer sfnt.Buffer
	for r := ' '; r <= lastCharacter; r++ {
		if glyph, err := face.GlyphIndex(&buffer, r); err == nil && glyph != 0 {
			if advance, err := face.GlyphAdvance(&buffer, glyph, fixed.I(size), font.HintingNone); err == nil {
				advances[r] = float64(advance.Round()) / size
			}
		}
	}
	return advances
}
