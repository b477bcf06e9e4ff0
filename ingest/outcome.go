package ingest

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/trace"
)

// Values of trace.Outcome that never leave this package.
const (
	undecided trace.Outcome = 100 + iota
	skipOutcome
)

const skipWord = "skip"

var outcomeWords = []string{"served", "abandoned", "balked", "blocked", "timeout", "open", "failed", skipWord}

func parseOutcome(word string) (trace.Outcome, error) {
	if outcome, ok := trace.ParseOutcome(strings.ToLower(word)); ok {
		return outcome, nil
	}
	if strings.EqualFold(word, skipWord) {
		return skipOutcome, nil
	}
	return 0, fmt.Errorf("%q is not an outcome; %s", word, strict.Suggest(word, outcomeWords))
}

// outcomeRemedy suggests no meaning, since a wrong one would be copied.
const outcomeRemedy = "say what each means with --outcome WORD=OUTCOME (served, abandoned, balked, blocked, timeout, failed, open or skip)"

var (
	gaveUpHeading   = regexp.MustCompile(`aband|missed|lost|reneg|unanswered|not answered|hung up|dropped`)
	answeredHeading = regexp.MustCompile(`answered|served|handled|connected|^(is |was )?answer|^response$`)
)

// flagOutcomes gives the meaning of yes and no under a name such as "answered y n"; nil if it has none.
func flagOutcomes(name string) map[string]string {
	yes, no := trace.Served, trace.Abandoned
	if gaveUpHeading.MatchString(name) {
		yes, no = no, yes
	} else if !answeredHeading.MatchString(name) {
		return nil
	}
	meanings := map[string]string{}
	for list, outcome := range map[language.List]trace.Outcome{language.Yes: yes, language.No: no} {
		for _, word := range list.Words() {
			meanings[word] = outcome.String()
		}
	}
	return meanings
}
