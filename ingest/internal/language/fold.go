package language

import (
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// endOfAlphabets is the first code point after the Latin, Greek and Cyrillic letters.
const endOfAlphabets = 0x530

// baseLetters holds each of those letters in lower case and without its accent.
var baseLetters = sync.OnceValue(func() *[endOfAlphabets]rune {
	var base [endOfAlphabets]rune
	for r := range rune(endOfAlphabets) {
		base[r], _ = utf8.DecodeRuneInString(norm.NFD.String(string(unicode.ToLower(r))))
	}
	return &base
})

// Fold is text in lower case and without accents.
func Fold(text string) string { return string(AppendFolded(nil, []byte(text))) }

// AppendFolded appends Fold of text to out.
func AppendFolded(out, text []byte) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		text = text[size:]
		switch {
		case r >= 'A' && r <= 'Z':
			out = append(out, byte(r)+'a'-'A')
		case r < utf8.RuneSelf:
			out = append(out, byte(r))
		case r == 'ß':
			out = append(out, "ss"...)
		case unicode.Is(unicode.Mn, r): // an accent that is stored apart from its letter
		case r < endOfAlphabets:
			out = utf8.AppendRune(out, baseLetters()[r])
		default:
			out = utf8.AppendRune(out, unicode.ToLower(r))
		}
	}
	return out
}

// Words splits a text such as "AvgTalkTime (ms)" or "Durée d'attente" into folded words.
func Words(text string) []string {
	var spaced strings.Builder
	letters := []rune(norm.NFC.String(text))
	for i, r := range letters {
		if startsWord(letters, i) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
	}
	return strings.FieldsFunc(Fold(spaced.String()), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) || r == 'º'
	})
}

// startsWord finds the capitals that begin words in "talkTime" and "IVRTime".
func startsWord(letters []rune, i int) bool {
	if i == 0 || !unicode.IsUpper(letters[i]) {
		return false
	}
	twoSmallFollow := i+2 < len(letters) && unicode.IsLower(letters[i+1]) && unicode.IsLower(letters[i+2])
	return unicode.IsLower(letters[i-1]) || twoSmallFollow
}
