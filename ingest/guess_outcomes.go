package ingest

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/trace"
)

func isKnownOutcome(value string) bool {
	_, known := language.Outcome(value)
	return known
}

func isYes(value string) bool  { return language.Yes.Has([]byte(value)) }
func isFlag(value string) bool { return isYes(value) || language.No.Has([]byte(value)) }

// isPickedStep reports whether the user keeps only such rows of a column as "enqueued", which are no outcome.
func (g *guesser) isPickedStep(c *candidate) bool {
	for name, values := range g.given.Keep {
		if columnGiven(c.table, name) == c.index && len(g.given.Outcomes) == 0 {
			return !slices.ContainsFunc(values, func(value string) bool { return isKnownOutcome(value) || isFlag(value) })
		}
	}
	return false
}

func (g *guesser) guessOutcome() {
	for _, c := range g.columns {
		if g.isPickedStep(c) && c.shareOfWords(isKnownOutcome) < 0.9 {
			g.retracted = append(slices.Clip(g.retracted), choice{roleOutcome, c})
		}
	}
	isStatus := func(c *candidate) bool {
		return (c.named(outcomeHeading) || c.named(statusHeading)) && c.shareOfWords(isKnownOutcome) > 0.5
	}
	g.choose(roleOutcome, func(c *candidate) bool { return isStatus(c) && !namesOnlyFailures(c) })
	isFlagged := g.choose(roleOutcome, func(c *candidate) bool {
		isOfOutcome := flagOutcomes(c.name) != nil && !c.named(lengthWords) && !strings.Contains(c.name, "within")
		return isOfOutcome && c.shareOfWords(isFlag) > 0.9
	})
	// A flag that is either set or empty: empty is "no".
	if c := g.first(roleOutcome); isFlagged && c.shareOfWords(isYes) == 1 {
		g.format.Mapping.Outcomes[""] = flagOutcomes(c.name)["no"]
	}
	if g.choose(roleOutcome, isStatus) {
		g.format.Mapping.Outcomes[""] = trace.Served.String()
	}
	g.choose(roleOutcome, func(c *candidate) bool { return c.named(outcomeHeading) && c.is(text) })
}

// namesOnlyFailures recognises a column such as "Missed call reason", which is empty for those who were served.
func namesOnlyFailures(c *candidate) bool {
	isNoFailure := func(word string) bool {
		outcome, known := language.Outcome(word)
		return known && !outcome.Failed()
	}
	return slices.Contains(c.sample(), "") && !slices.ContainsFunc(c.distinct(), isNoFailure)
}

// guessUnnamedOutcome takes a column, whatever its heading, whose words say who was served and who gave up.
func (g *guesser) guessUnnamedOutcome() {
	says := func(c *candidate, want trace.Outcome) bool {
		return slices.ContainsFunc(c.distinct(), func(word string) bool {
			outcome, known := language.Outcome(word)
			return known && outcome == want
		})
	}
	g.choose(roleOutcome, func(c *candidate) bool {
		return c.index < mostSurveyed && c.is(text) && len(c.distinct()) <= unknownWordsKept &&
			says(c, trace.Served) && says(c, trace.Abandoned) && c.shareOfWords(isKnownOutcome) > 0.8
	})
}

// wordUse counts the rows with one outcome word, and those of them that held a server.
type wordUse struct{ rows, held int }

// usesOfWords leaves out the words whose meaning the user has given.
func (g *guesser) usesOfWords(held func(row int) bool) map[string]wordUse {
	uses := map[string]wordUse{}
	for i, word := range g.first(roleOutcome).sample() {
		use := uses[word]
		use.rows++
		if held(i) {
			use.held++
		}
		uses[word] = use
	}
	given := newPatterns(sortedKeys(g.given.Outcomes))
	maps.DeleteFunc(uses, func(word string, _ wordUse) bool {
		return isMissing([]byte(word)) || looksPrivate(word) || given.index([]byte(word)) >= 0
	})
	return uses
}

// guessServedWords takes an unknown outcome, or "failed", for served if all its rows held a server:
// a job that fails has taken its worker's time like any other.
func (g *guesser) guessServedWords() {
	outcome, held := g.first(roleOutcome), cmp.Or(g.first(roleService), g.first(roleStart))
	if outcome == nil || held == nil || held.is(blank) || flagOutcomes(outcome.name) != nil {
		return
	}
	uses := g.usesOfWords(func(row int) bool { return row < len(held.values) && held.values[row] > 0 })
	maps.DeleteFunc(uses, func(word string, use wordUse) bool {
		meaning, known := language.Outcome(word)
		return known && meaning != trace.Errored || use.held < use.rows
	})
	if len(uses) > unknownWordsKept {
		return // free text, not outcomes
	}
	for word := range uses {
		g.format.Mapping.Outcomes[word] = trace.Served.String()
	}
}

// guessLateHangUps finds a word such as "Caller hung up" that also ends conversations, and tells its rows apart by their talk.
func (g *guesser) guessLateHangUps() {
	outcome, talk, server := g.first(roleOutcome), g.first(roleService), g.first(roleServer)
	if outcome == nil || talk == nil || server == nil || !talk.named(talkWords) || talk.is(blank) || flagOutcomes(outcome.name) != nil {
		return
	}
	uses := g.usesOfWords(func(row int) bool {
		return row < min(len(talk.values), len(server.sample())) && talk.values[row] > 0 && !isMissing([]byte(server.sample()[row]))
	})
	const fewestTalks = 3 // fewer may be faults of the log
	for _, word := range sortedKeys(uses) {
		meaning, known := language.Outcome(word)
		if use := uses[word]; !known || meaning != trace.Abandoned || use.held < fewestTalks || use.held*5 < use.rows {
			continue
		}
		g.format.Mapping.Outcomes[word] = trace.Served.String()
		g.addRule(trace.Abandoned, map[string]List{outcome.heading(): {word}, talk.heading(): zerosOf(talk)})
		g.doubt("rows marked %s that have a server and talk time were taken as served; --outcome %s overrides that",
			quoted(word), quoted(word+"=abandoned"))
	}
}

func (g *guesser) addRule(outcome trace.Outcome, when map[string]List) {
	g.format.Mapping.Rules = append(g.format.Mapping.Rules, Rule{When: when, Outcome: outcome.String()})
}

// noValue lists the usual spellings of an empty cell.
var noValue = List{"", "-", "NA", "N/A", "NULL"}

// zerosOf lists the ways in which a column may say that no time passed.
func zerosOf(c *candidate) List {
	zeros := List{"0", "0.0", "0:00", "00:00", "0:00:00", "00:00:00"}
	for i, seconds := range c.secondsIn("s") {
		if seconds == 0 && !slices.Contains(zeros, c.sample()[i]) {
			zeros = append(zeros, c.sample()[i])
		}
	}
	return append(zeros, noValue...)
}

// guessDirection skips outgoing calls.
func (g *guesser) guessDirection() {
	says := func(list language.List) func(string) bool {
		return func(value string) bool { return list.Has([]byte(value)) }
	}
	c := g.find(func(c *candidate) bool {
		isOfCalls := c.named(directionWords) || c.name == "type" && slices.ContainsFunc(c.distinct(), says(language.Outbound))
		return isOfCalls && slices.ContainsFunc(c.distinct(), says(language.Inbound))
	})
	if c == nil {
		return
	}
	outgoing := List{"out", "outbound*", "outgoing*"}
	for _, word := range c.distinct() {
		if says(language.Outbound)(word) && newPatterns(outgoing).index([]byte(word)) < 0 {
			outgoing = append(outgoing, word)
		}
	}
	g.taken[c] = true
	g.format.Mapping.Rules = append(g.format.Mapping.Rules, Rule{When: map[string]List{c.heading(): outgoing}, Skip: "outbound"})
}

// guessOutcomeRules tells outcomes from other columns if none holds them, and no missing start of service does.
func (g *guesser) guessOutcomeRules() {
	start := g.first(roleStart)
	if !g.isOpen(roleOutcome) || start != nil && (start.is(blank) || len(start.known()) < len(start.sample())) {
		return
	}
	status := g.find(func(c *candidate) bool {
		return c.named(statusHeading) && c.is(number) && c.median() >= 200 && c.median() < 600
	})
	if status != nil && start == nil {
		g.format.Mapping.Rules = append(g.format.Mapping.Rules, statusRules(status.heading())...)
		return
	}
	service, server := g.first(roleService), g.first(roleServer)
	if service == nil {
		g.guessHangUpsFromStay()
		return
	}
	if service.is(blank) {
		return
	}
	waited := g.first(roleWait) != nil || g.first(roleResponse) != nil || g.first(roleEnd) != nil
	switch {
	case waited && server != nil && server.holds(noValue):
		g.addRule(trace.Abandoned, map[string]List{server.heading(): noValue, service.heading(): zerosOf(service)})
	case g.hasHangUpsAtZero():
		g.addRule(trace.Abandoned, map[string]List{service.heading(): zerosOf(service)})
		g.doubt("rows with nothing in %s were taken as abandoned, since no column gives the outcome; --map outcome= takes them as served",
			quoted(service.heading()))
	case g.first(roleWait) != nil && service.holds(noValue):
		g.addRule(trace.Abandoned, map[string]List{service.heading(): noValue})
	}
}

// guessHangUpsFromStay looks, in a table with no column of service, at the rows whose whole stay is their wait.
func (g *guesser) guessHangUpsFromStay() {
	if g.first(roleWait) == nil || g.format.Kind == trace.Requests || g.format.Kind == trace.Jobs {
		return
	}
	waits, stays, server := g.seconds(roleWait, nil), g.seconds(roleResponse, nil), g.first(roleServer)
	if stays == nil && g.first(roleArrival) != nil && g.first(roleEnd) != nil && !g.stampsAreCoarse() {
		stays = timeBetween(g.first(roleArrival), g.first(roleEnd))
	}
	unserved, nameless, both := 0, 0, 0
	for i := range min(len(waits), len(stays)) {
		isUnserved, isNameless := waits[i] > 0 && stays[i] == waits[i], server != nil && isMissing([]byte(server.cell(i)))
		if isUnserved {
			unserved++
		}
		if isNameless {
			nameless++
		}
		if isNameless && stays[i] <= waits[i]+1 {
			both++
		}
	}
	const fewToName = 0.02 // of the rows; rounding makes fewer
	switch {
	case nameless > 0 && float64(both) >= nearlyAll*float64(nameless):
		g.addRule(trace.Abandoned, map[string]List{server.heading(): noValue})
	case float64(unserved) > fewToName*float64(len(waits)):
		g.doubt("%d of the first %d rows end with their wait, and were taken as served in no time; if they gave up, "+
			"export a column with the outcome or the talk time", unserved, len(waits))
	}
}

// hasHangUpsAtZero reports whether more services are zero than rounding makes of short ones.
func (g *guesser) hasHangUpsAtZero() bool {
	service := g.first(roleService)
	if g.format.Kind == trace.Requests || g.format.Kind == trace.Jobs {
		return false
	}
	// Rounding gives no more zeros than values of one step, or twice as many if durations are very skewed.
	step, zeros, shortest := service.stepIn("s"), 0, 0
	for _, seconds := range service.secondsIn("s") {
		if seconds == 0 {
			zeros++
		} else if seconds <= step {
			shortest++
		}
	}
	if !service.named(talkWords) && g.format.Kind != trace.Calls {
		shortest++ // with no sign of a telephone, one or two zeros prove nothing
	}
	return zeros > 2*shortest && service.varies()
}
