package language

import (
	"slices"
	"strings"
	"sync"

	"github.com/queuefit/queuefit/trace"
)

// outcomeWords are those of all languages, since one cell does not show its own.
type outcomeWords struct {
	phrases phrasebook
	// whole holds whole cells, without their spaces.
	whole     map[string]string
	negations []string
}

var outcomes = sync.OnceValue(func() *outcomeWords {
	o := &outcomeWords{phrases: phrasebook{}, whole: map[string]string{}}
	for _, v := range vocabularies() {
		for meaning, entries := range v.Outcomes {
			o.phrases.add(meaning, entries)
			o.addWhole(meaning, entries)
		}
		for meaning, entries := range v.OutcomesAlone {
			o.addWhole(meaning, entries)
		}
		for _, entry := range v.Negations {
			o.negations = append(o.negations, Fold(entry))
		}
	}
	o.phrases.sort()
	return o
})

func (o *outcomeWords) addWhole(meaning string, entries []string) {
	for _, entry := range entries {
		o.whole[strings.Join(Words(entry), "")] = meaning
	}
}

const (
	// longestOutcome is the length in bytes beyond which a cell is a remark.
	longestOutcome = 120
	// negationReach is how many words back a negation may stand, as in "não foi atendida".
	negationReach = 2
)

// Outcome is what a cell such as "Abandonné", "NO ANSWER" or "Anruf nicht
// angenommen" says of a visit. A cell that says two things is not known.
func Outcome(text string) (outcome trace.Outcome, known bool) {
	if len(text) > longestOutcome {
		return 0, false
	}
	o, words := outcomes(), Words(text)
	if meaning, found := o.whole[strings.Join(words, "")]; found {
		return trace.ParseOutcome(meaning)
	}
	said := o.saidIn(words)
	if len(said) == 2 && slices.Contains(said, trace.Served) && slices.Contains(said, trace.Timeout) {
		return trace.Timeout, true // as in "answered by voicemail"
	}
	if len(said) != 1 {
		return 0, false
	}
	return said[0], true
}

// saidIn lists the different outcomes that words name; none if one is denied that has no opposite.
func (o *outcomeWords) saidIn(words []string) (said []trace.Outcome) {
	isNegation := func(word string) bool { return slices.Contains(o.negations, word) }
	for i := 0; i < len(words); i++ {
		p, found := o.phrases.find(words[i:])
		if !found {
			continue
		}
		outcome, _ := trace.ParseOutcome(p.meaning)
		if slices.ContainsFunc(words[max(0, i-negationReach):i], isNegation) {
			if outcome != trace.Served {
				return nil
			}
			outcome = trace.Abandoned
		}
		if !slices.Contains(said, outcome) {
			said = append(said, outcome)
		}
		i += len(p.words) - 1
	}
	return said
}
