// Package language knows the words of logs in English, German, French, Spanish,
// Portuguese, Italian, Dutch and Russian: headings, outcomes, units and the words
// in dates. Each language is one file in words/; english.yaml explains the keys.
package language

import (
	"cmp"
	"embed"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/queuefit/queuefit/internal/strict"
)

//go:embed words/*.yaml
var files embed.FS

// vocabulary is one file of words/.
type vocabulary struct {
	HeadFirst     bool                `json:"head_first"`
	Compounds     bool                `json:"compounds"`
	Headings      map[string][]string `json:"headings"`
	Fillers       []string            `json:"fillers"`
	Lookalikes    []string            `json:"lookalikes"`
	Outcomes      map[string][]string `json:"outcomes"`
	OutcomesAlone map[string][]string `json:"outcomes_alone"`
	Negations     []string            `json:"negations"`
	Units         map[string][]string `json:"units"`
	Months        [][]string          `json:"months"`
	Weekdays      []string            `json:"weekdays"`
	DateFillers   []string            `json:"date_fillers"`
	AM            []string            `json:"am"`
	PM            []string            `json:"pm"`
	Night         []string            `json:"night"`
	HourMarks     []string            `json:"hour_marks"`
	Lists         map[List][]string   `json:"lists"`
}

var vocabularies = sync.OnceValue(func() (all []*vocabulary) {
	entries, _ := files.ReadDir("words")
	for _, entry := range entries {
		text, _ := files.ReadFile("words/" + entry.Name())
		v := &vocabulary{}
		if err := strict.YAML(text, v); err != nil {
			panic(fmt.Errorf("%s: %w", entry.Name(), err))
		}
		all = append(all, v)
	}
	return all
})

var umlautsSpeltOut = strings.NewReplacer("ä", "ae", "ö", "oe", "ü", "ue")

// spellings are an entry folded, and as German is typed without umlauts.
func spellings(entry string) []string {
	return slices.Compact([]string{Fold(entry), Fold(umlautsSpeltOut.Replace(entry))})
}

// phrase is an entry of headings or outcomes. A word that ends in "*" is a stem.
type phrase struct {
	words   []string
	meaning string
}

// phrasebook holds phrases by their first byte, longest first.
type phrasebook map[byte][]phrase

func (b phrasebook) add(meaning string, entries []string) {
	for _, entry := range entries {
		for _, spelling := range spellings(entry) {
			words := strings.Fields(strings.NewReplacer("'", " ", "°", " ").Replace(spelling))
			b[spelling[0]] = append(b[spelling[0]], phrase{words, meaning})
		}
	}
}

// sort puts longer phrases before shorter, and whole words before stems.
func (b phrasebook) sort() {
	for _, phrases := range b {
		slices.SortFunc(phrases, func(p, q phrase) int {
			return cmp.Or(len(q.words)-len(p.words), slices.Compare(q.words, p.words), cmp.Compare(p.meaning, q.meaning))
		})
	}
}

// find is the longest phrase with which words begin.
func (b phrasebook) find(words []string) (phrase, bool) {
	for _, p := range b[words[0][0]] {
		if len(p.words) <= len(words) && slices.EqualFunc(p.words, words[:len(p.words)], matches) {
			return p, true
		}
	}
	return phrase{}, false
}

func matches(entry, word string) bool {
	stem, isStem := strings.CutSuffix(entry, "*")
	return entry == word || isStem && strings.HasPrefix(word, stem)
}

// List names a set of whole cells that mean one thing.
type List string

// The lists. In Inbound and Outbound, "*" stands for any ending.
const (
	Yes      List = "yes"
	No       List = "no"
	Inbound  List = "inbound"
	Outbound List = "outbound"
	Missing  List = "missing"
	Total    List = "total"
	Closed   List = "closed"
)

var lists = sync.OnceValue(func() map[List][]string {
	all := map[List][]string{}
	for _, v := range vocabularies() {
		for list, entries := range v.Lists {
			for _, entry := range entries {
				all[list] = append(all[list], entry, Fold(entry))
			}
		}
	}
	for list, entries := range all {
		slices.Sort(entries)
		all[list] = slices.Compact(entries)
	}
	return all
})

// Words are the list's words in all languages, in lower case, with and without their accents.
func (l List) Words() []string { return slices.Clone(lists()[l]) }

// Has reports whether a cell is one of the list's words.
func (l List) Has(text []byte) bool {
	var buffer [48]byte
	folded := AppendFolded(buffer[:0], text)
	for _, entry := range lists()[l] {
		if matches(entry, string(folded)) {
			return true
		}
	}
	return false
}

var unitNames = sync.OnceValue(func() map[string]string {
	names := map[string]string{}
	for _, v := range vocabularies() {
		for unit, entries := range v.Units {
			for _, entry := range entries {
				names[Fold(entry)] = unit
			}
		}
	}
	return names
})

// Unit is the symbol, such as "min", of the unit of time that a folded word of another language names.
func Unit(word string) (symbol string, ok bool) {
	symbol, ok = unitNames()[word]
	return symbol, ok
}
