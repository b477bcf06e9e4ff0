// Package cell parses the numbers, durations and time stamps in the cells of a
// log. The common spellings are read without allocating.
package cell

import (
	"bytes"
	"math"
	"strconv"
	"unicode"
	"unicode/utf8"
	"unsafe"
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// View is b as a string, without a copy. It is valid while b is unchanged.
func View(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// IsDigit reports whether c is an ASCII digit.
func IsDigit(c byte) bool { return c-'0' < 10 }

func isLetter(c byte) bool { return c|0x20-'a' < 26 }

// Trim removes the spaces around a cell, those of other alphabets and padding zeros included.
func Trim(b []byte) []byte {
	if len(b) == 0 || b[0]-'!' < 94 && b[len(b)-1]-'!' < 94 {
		return b
	}
	return bytes.Trim(bytes.TrimSpace(b), " \x00\u200b\ufeff")
}

// Plain reads an unsigned number of at most 15 digits whose only mark is the
// given decimal one. Both integers being exact, the quotient is correctly rounded.
func Plain(b []byte, decimal byte) (float64, bool) {
	if len(b) == 0 || len(b) > 15 {
		return 0, false
	}
	var digits uint64
	point := -1
	for i, c := range b {
		switch {
		case IsDigit(c):
			digits = digits*10 + uint64(c-'0')
		case c == decimal && point < 0 && len(b) > 1:
			point = i
		default:
			return 0, false
		}
	}
	if point < 0 {
		return float64(digits), true
	}
	return float64(digits) / powersOfTen[len(b)-1-point], true
}

// Number reads a finite number, with any usual grouping of thousands. The mark
// decimal settles only forms such as 1,234, which could be read either way.
func Number(b []byte, decimal byte) (float64, bool) {
	if x, ok := Plain(b, decimal); ok {
		return x, true
	}
	var buffer [48]byte
	text, ok := canonical(buffer[:0], b, decimal)
	if !ok {
		return 0, false
	}
	x, err := strconv.ParseFloat(View(text), 64)
	return x, err == nil && !math.IsInf(x, 0)
}

// DecimalMark says which mark a number shows to be the decimal one; 0 if it does not tell.
func DecimalMark(b []byte) byte {
	last := bytes.LastIndexAny(b, ".,")
	if last < 0 {
		return 0
	}
	withPoint, ok := Number(b, '.')
	if withComma, _ := Number(b, ','); !ok || withPoint != withComma {
		return 0
	}
	if bytes.IndexByte(b, b[last]) < last {
		return '.' + ',' - b[last]
	}
	return b[last]
}

// canonical appends b to out with a decimal point and no grouping.
func canonical(out, b []byte, decimal byte) ([]byte, bool) {
	if rest, minus := bytes.CutPrefix(b, []byte("−")); minus {
		out, b = append(out, '-'), rest
	} else if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		out, b = append(out, b[0]), b[1:]
	}
	var exponent []byte
	for i, c := range b {
		if c|0x20 == 'e' {
			b, exponent = b[:i], b[i:]
			break
		}
	}
	whole, fraction := b, []byte(nil)
	if last := bytes.LastIndexAny(b, ".,"); last >= 0 {
		if _, grouped := ungroup(out, b); !grouped || exponent != nil || b[last] == decimal && bytes.IndexByte(b, decimal) == last {
			whole, fraction = b[:last], b[last+1:]
			if bytes.IndexByte(whole, b[last]) >= 0 {
				return nil, false
			}
		}
	}
	ok := len(whole)+len(fraction) > 0 && allDigits(fraction)
	if allDigits(whole) {
		out = append(out, whole...)
	} else if ok {
		out, ok = ungroup(out, whole)
	}
	return append(append(append(out, '.'), fraction...), exponent...), ok
}

// ungroup appends the digits of a whole number written in groups of three.
func ungroup(out, b []byte) ([]byte, bool) {
	lead := digitRun(b)
	if lead == 0 || lead > 3 || b[0] == '0' {
		return out, false
	}
	out = append(out, b[:lead]...)
	first, _ := utf8.DecodeRune(b[lead:])
	for b = b[lead:]; len(b) > 0; {
		mark, size := utf8.DecodeRune(b)
		if mark != first || !bytes.ContainsRune([]byte(".,' ’\u00a0\u202f\u2009"), mark) || digitRun(b[size:]) != 3 {
			return out, false
		}
		out, b = append(out, b[size:size+3]...), b[size+3:]
	}
	return out, true
}

func digitRun(b []byte) int {
	n := 0
	for n < len(b) && IsDigit(b[n]) {
		n++
	}
	return n
}

// longestWord is room for the name of any unit, month or weekday, in bytes.
const longestWord = 32

// wordLength is the bytes of the letters with which b begins, in an alphabet that package language knows.
func wordLength(b []byte) int {
	n := 0
	for n < len(b) {
		if isLetter(b[n]) {
			n++
			continue
		}
		r, size := utf8.DecodeRune(b[n:])
		if r < utf8.RuneSelf || !isInAlphabet(r) {
			break
		}
		n += size
	}
	return n
}

func isInAlphabet(r rune) bool {
	return r == 'µ' || r != 'º' && unicode.In(r, unicode.Latin, unicode.Cyrillic, unicode.Greek, unicode.Mn)
}

func allDigits(b []byte) bool { return digitRun(b) == len(b) }

// integer is the value of at most 18 digits.
func integer(digits []byte) int64 {
	var n int64
	for _, c := range digits {
		n = n*10 + int64(c-'0')
	}
	return n
}

// billionths is the value of the digits after a decimal mark, cut at nine.
func billionths(digits []byte) int64 {
	digits = digits[:min(9, len(digits))]
	return integer(digits) * int64(powersOfTen[9-len(digits)])
}
