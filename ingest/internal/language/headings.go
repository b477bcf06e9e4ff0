package language

import (
	"slices"
	"strings"
	"sync"
)

// translator turns one language's headings into English.
type translator struct {
	*vocabulary
	phrases phrasebook
	// parts are the single words of which compounds are made.
	parts map[string]string
}

var translators = sync.OnceValue(func() (all []*translator) {
	for _, v := range vocabularies() {
		t := &translator{vocabulary: v, phrases: phrasebook{}, parts: map[string]string{}}
		t.phrases.add("", v.Fillers)
		for meaning, entries := range v.Headings {
			t.phrases.add(meaning, entries)
			for _, entry := range entries {
				for _, spelling := range spellings(entry) {
					t.parts[spelling] = meaning
				}
			}
		}
		t.phrases.sort()
		all = append(all, t)
	}
	return all
})

// English translates the headings of one table, each given as its Words. They
// are taken together because "file" and "data" are French and Italian only among
// other such words. Words that are not known stay as they are.
func English(headings [][]string) [][]string {
	shown := languagesOf(headings)
	english := make([][]string, len(headings))
	for i, words := range headings {
		english[i] = translate(words, shown)
	}
	return english
}

// IsHeadingWord reports whether a folded word is known in the headings of a language other than English.
func IsHeadingWord(word string) bool {
	return word != "" && slices.ContainsFunc(translators(), func(t *translator) bool {
		_, known := t.phrases.find([]string{word})
		return known
	})
}

// languagesOf lists the languages that the headings show, the best attested first.
func languagesOf(headings [][]string) (shown []*translator) {
	evidence := map[*translator]int{}
	for _, t := range translators() {
		for _, words := range headings {
			evidence[t] += t.ownWords(words)
		}
		if evidence[t] > 0 {
			shown = append(shown, t)
		}
	}
	slices.SortStableFunc(shown, func(a, b *translator) int { return evidence[b] - evidence[a] })
	return shown
}

// longestAbbreviation is the length in bytes up to which a word could be anything.
const longestAbbreviation = 2

// ownWords counts the words of a heading that are in the language and not in English.
func (t *translator) ownWords(words []string) (count int) {
	for i, word := range words {
		_, taken := t.next(words[i:])
		if taken > 1 || taken == 1 && len(word) > longestAbbreviation && !slices.Contains(t.Lookalikes, word) {
			count++
		}
	}
	return count
}

// next translates the phrase with which words begin, and says how many it took; 0 if it is not known.
func (t *translator) next(words []string) (meaning string, taken int) {
	if p, found := t.phrases.find(words); found {
		return p.meaning, len(p.words)
	}
	if !t.Compounds || len(words[0]) > longestCompound {
		return "", 0
	}
	parts := t.split(words[0])
	isEnglishToo := func(part string) bool { return slices.Contains(t.Lookalikes, part) }
	if !slices.ContainsFunc(parts, func(part string) bool { return !isEnglishToo(part) }) {
		return "", 0 // also such as "starts" and "agentname"
	}
	for i, part := range parts {
		parts[i] = t.parts[part]
	}
	return strings.Join(parts, " "), 1
}

const (
	// shortestPart keeps chance letters from being taken for a part of a compound.
	shortestPart = 3
	// longestCompound bounds the search for parts, which backtracks.
	longestCompound = 48
)

// joints are what may follow a part: linking letters and endings.
var joints = []string{"", "s", "n", "e", "en", "es", "er"}

// split is the known parts of which a whole word is made, or nil.
func (t *translator) split(word string) []string {
	for n := len(word); n >= shortestPart; n-- {
		if _, known := t.parts[word[:n]]; !known {
			continue
		}
		for _, joint := range joints {
			rest, joined := strings.CutPrefix(word[n:], joint)
			if !joined {
				continue
			}
			if rest == "" {
				return []string{word[:n]}
			}
			if others := t.split(rest); others != nil {
				return append([]string{word[:n]}, others...)
			}
		}
	}
	return nil
}

func translate(words []string, languages []*translator) []string {
	var meanings []string
	backwards := false
	for rest := words; len(rest) > 0; {
		meaning, taken := rest[0], 1
		for _, t := range languages {
			if english, count := t.next(rest); count > 0 {
				backwards = backwards || t.HeadFirst && english != rest[0]
				meaning, taken = english, count
				break
			}
		}
		meanings, rest = append(meanings, meaning), rest[taken:]
	}
	if backwards {
		slices.Reverse(meanings)
	}
	if english := strings.Fields(strings.Join(meanings, " ")); len(english) > 0 {
		return english
	}
	return words // "De" and "À" are no fillers when they stand alone
}
