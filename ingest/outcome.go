package ingest

import (
	"fmt"
	"regexp"
	"strings"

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

// commonOutcomes are the words that logs use, in lower case and without spaces or punctuation.
var commonOutcomes = func() map[string]trace.Outcome {
	known := map[string]trace.Outcome{}
	for outcome, list := range map[trace.Outcome]string{
		trace.Served: `served answered answer handled completed complete connected agent done ok success successful
			succeeded finished resolved transferred processed accepted attended seen`,
		trace.Abandoned: `abandoned abandon aband hang hangup hungup callerhangup missed lost reneged renege
			unanswered noanswer notanswered dropped cancelled canceled left gaveup shortabandon shortabandoned abandonedinqueue`,
		trace.Balked:  `balked balk baulked`,
		trace.Blocked: `blocked busy rejected refused full queuefull congestion`,
		trace.Timeout: `timeout timedout expired overflow overflowed flowout voicemail`,
		trace.Errored: `failed errored`,
		trace.Open:    `open waiting pending inprogress queued running active`,
	} {
		for word := range strings.FieldsSeq(list) {
			known[word] = outcome
		}
	}
	return known
}()

func commonOutcome(value []byte) (trace.Outcome, bool) {
	if string(value) == "served" {
		return trace.Served, true
	}
	var buffer [32]byte
	word := buffer[:0]
	for _, c := range lowered(buffer[:0], value) {
		if c != ' ' && c != '_' && c != '-' && c != '.' {
			word = append(word, c)
		}
	}
	outcome, ok := commonOutcomes[string(word)]
	return outcome, ok
}

var (
	yesWords, noWords = strings.Fields("y yes true t 1 1.0"), strings.Fields("n no false f 0 0.0")

	gaveUpHeading   = regexp.MustCompile(`aband|missed|lost|reneg|unanswered|not answered|hung up|dropped`)
	answeredHeading = regexp.MustCompile(`answered|served|handled|connected|^(is |was )?answer`)
)

// flagOutcomes gives the meaning of yes and no under a heading such as "Answered (Y/N)"; nil if it has none.
func flagOutcomes(heading string) map[string]string {
	yes, no := trace.Served, trace.Abandoned
	if name := strings.Join(words(heading), " "); gaveUpHeading.MatchString(name) {
		yes, no = no, yes
	} else if !answeredHeading.MatchString(name) {
		return nil
	}
	meanings := map[string]string{}
	for i := range yesWords {
		meanings[yesWords[i]], meanings[noWords[i]] = yes.String(), no.String()
	}
	return meanings
}
