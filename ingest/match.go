package ingest

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/language"
)

// patterns matches a cell against values, without regard to case. In a value,
// "*" stands for any text and "?" for one character.
type patterns []valuePattern

type valuePattern struct {
	text string
	wild bool
}

// newPatterns is nil for no values, which spares each cell a call.
func newPatterns(values []string) patterns {
	if len(values) == 0 {
		return nil
	}
	p := make(patterns, len(values))
	for i, value := range values {
		p[i] = valuePattern{strings.TrimSpace(value), strings.ContainsAny(value, "*?")}
	}
	return p
}

// index is the first pattern that matches, or -1. A value also matches as it was before a
// data frame wrote 503 as 503.0, or a web page its spaces as no-break ones.
func (p patterns) index(value []byte) int {
	text := cell.View(value)
	found := p.first(text)
	if found >= 0 {
		return found
	}
	original := strings.TrimSuffix(text, ".0")
	if strings.IndexByte(original, "\u00a0"[0]) >= 0 {
		original = strings.ReplaceAll(original, "\u00a0", " ")
	}
	if len(original) == len(text) || original == "" {
		return -1
	}
	return p.first(original)
}

func (p patterns) first(text string) int {
	for i := range p {
		if p[i].wild && wildMatch(p[i].text, text) || !p[i].wild && strings.EqualFold(p[i].text, text) {
			return i
		}
	}
	return -1
}

func wildMatch(pattern, text string) bool {
	fold := func(c byte) byte {
		if c-'A' < 26 {
			return c | 0x20
		}
		return c
	}
	p, star, resume := 0, -1, 0
	for t := 0; t < len(text); {
		switch {
		case p < len(pattern) && pattern[p] == '*':
			star, resume, p = p, t, p+1
			if p == len(pattern) {
				return true
			}
		case p < len(pattern) && (pattern[p] == '?' || fold(pattern[p]) == fold(text[t])):
			p, t = p+1, t+1
		case star < 0:
			return false
		default:
			resume++
			p, t = star+1, resume
		}
	}
	return strings.Trim(pattern[p:], "*") == ""
}

// lookup maps values to results. Plain values are tried first, then longer patterns before shorter.
type lookup[T any] struct {
	patterns patterns
	results  []T
}

func newLookup[T any](entries map[string]T) lookup[T] {
	var l lookup[T]
	keys := sortedKeys(entries)
	rank := func(key string) int {
		if strings.ContainsAny(key, "*?") {
			return -len(key)
		}
		return -1 << 30
	}
	slices.SortStableFunc(keys, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
	for _, key := range keys {
		l.results = append(l.results, entries[key])
	}
	l.patterns = newPatterns(keys)
	return l
}

func (l *lookup[T]) find(value []byte) (result T, ok bool) {
	if i := l.patterns.index(value); i >= 0 {
		return l.results[i], true
	}
	return result, false
}

// lowered appends a short text to out in lower case; a text that does not fit becomes "?".
func lowered(out, text []byte) []byte {
	if len(text) > cap(out) {
		return append(out, '?')
	}
	for _, c := range text {
		if c-'A' < 26 {
			c |= 0x20
		}
		out = append(out, c)
	}
	return out
}

// isMissing reports whether a cell is one of the usual ways to write "no value".
func isMissing(value []byte) bool {
	if len(value) == 0 {
		return true
	}
	var buffer [8]byte
	switch string(lowered(buffer[:0], value)) {
	case "-", "--", "–", "—", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "(null)", `\n`, "nil", "none", "unknown":
		return true
	}
	// The other languages abbreviate it, as in "k.A." and "n/d".
	const longestAbbreviation = 8
	return len(value) <= longestAbbreviation && !cell.IsDigit(value[0]) && bytes.ContainsAny(value, "./#") && language.Missing.Has(value)
}

// isNameless reports whether a cell stands for no name. "NA" and "Unknown" may be a queue or a class, but not a person.
func isNameless(value []byte, r role) bool {
	var buffer [12]byte
	switch string(lowered(buffer[:0], value)) {
	case "-", "null", `\n`:
		return true
	case "anonymous", "restricted", "private", "withheld", "unavailable", "<unknown>":
		return r == roleCustomer
	}
	return r != roleQueue && r != roleClass && isMissing(value)
}
