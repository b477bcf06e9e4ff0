package ingest

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/trace"
)

// checkRowsAreVisits refuses a table whose rows are intervals, metrics, events or
// legs. A user who has named the arrival is warned instead.
func (g *guesser) checkRowsAreVisits() error {
	for _, check := range []func() error{g.notIntervals, g.notMetrics, g.notEvents, g.notLegs} {
		err := check()
		switch {
		case err == nil:
		case g.given.Columns[roleArrival.String()] != nil:
			g.doubt("%s", err.Error())
			return nil
		default:
			return err
		}
	}
	return nil
}

// isFiltered reports whether the user picks rows, which the first rows do not show.
func (g *guesser) isFiltered() bool {
	return len(g.given.Keep)+len(g.given.Drop)+len(g.given.Rules) > 0 || g.first(roleID) != nil
}

const visitsRemedy = "export one row for each call or request, or if it has that, name the arrival with --map arrival=NAME"

// notIntervals recognises totals at a steady step, and a table of nothing but start, end and servers.
func (g *guesser) notIntervals() error {
	stamp := g.firstStamp()
	if stamp == nil {
		return nil
	}
	isRoster := len(g.columns) <= 4 && g.first(roleEnd) != nil && g.first(roleServers) != nil && stamp.name == "start" && g.timeRoles() == 2
	hasVolume := slices.ContainsFunc(g.columns, func(c *candidate) bool {
		return c.named(volumeWords) && c.is(number) && !g.taken[c] && slices.Max(c.known()) > 1
	})
	hasMeans := slices.ContainsFunc(g.columns, func(c *candidate) bool { return c.named(aggregateWords) && c.is(number, clock, length) })
	if isRoster || hasVolume && (g.steadyStep() >= 60 || strings.Contains(stamp.name, "interval") || hasMeans) {
		return kindError{errors.New("its rows are intervals, as in a roster or a plan, not visits; " + visitsRemedy), errNotALog}
	}
	return nil
}

// steadyStep is the seconds between the stamps if they tick evenly, with as many rows at each, as no arrivals do; else 0.
func (g *guesser) steadyStep() float64 {
	const mostSteps, fewestStamps = 0.75, 4 // nights and missed samples make the rest
	rowsAt := map[float64]int{}
	for _, at := range g.instants(g.firstStamp()) {
		if !math.IsNaN(at) {
			rowsAt[at]++
		}
	}
	times := sortedKeys(rowsAt)
	steps, crowds := map[float64]int{}, map[int]int{}
	for i := 1; i < len(times); i++ {
		steps[math.Round((times[i]-times[i-1])*1000)/1000]++
		crowds[rowsAt[times[i]]]++
	}
	step, stepCount := commonest(steps)
	_, crowdCount := commonest(crowds)
	least := mostSteps * float64(len(times)-1)
	const coarserThanAnyClock = 300
	if len(times) < fewestStamps || float64(stepCount) < least || float64(crowdCount) < least && step < coarserThanAnyClock {
		return 0
	}
	return step
}

// notMetrics recognises a name and a value in each row, and summaries or gauges at a steady step.
func (g *guesser) notMetrics() error {
	if g.firstStamp() == nil || g.isFiltered() {
		return nil
	}
	refuse := func(sign string) error {
		return fmt.Errorf("its rows are metrics, not visits: %s; --format intervals reads totals and means, or else %s", sign, visitsRemedy)
	}
	name := g.find(func(c *candidate) bool { return c.named(metricHeading) && c.is(text) })
	value := g.find(func(c *candidate) bool { return c.named(valueHeading) && c.is(number) })
	if name != nil && value != nil && g.timeRoles() == 1 {
		return refuse(fmt.Sprintf("%s names what %s measures", quoted(name.heading()), quoted(value.heading())))
	}
	const fewestSamples = 8
	if g.steadyStep() < 1 || g.firstStamp().is(number) {
		return nil
	}
	for _, c := range g.columns {
		isGauge := g.timeRoles() == 1 && !g.taken[c] && len(c.sample()) >= fewestSamples && !c.named(identifierWords)
		if (c.named(aggregateWords) || isGauge) && c.is(number) && c.varies() && !c.numbersRows() {
			return refuse(fmt.Sprintf("they come at a steady step, each with a value of %s", quoted(c.heading())))
		}
	}
	return nil
}

// The words of events that begin a visit, and of those that follow, in English. Outcomes follow too.
var (
	openingEvent = regexp.MustCompile(`arriv|enqueue|queued|enter|entry|join|offer|creat|submit|receiv|incoming|ring|\bnew\b|` +
		`initiat|opened|check ?in|start|begin|^(in|queue|wait|request)$`)
	laterEvent = regexp.MustCompile(`depart|dequeue|leave|exit|\bend|finish|complet|clos|answer|connect|hang|abandon|stop|` +
		`resolv|check ?out|assigned|^(out|done|response)$`)
)

// notEvents recognises a column that says which step of a visit each row is.
func (g *guesser) notEvents() error {
	if g.isFiltered() || g.first(roleArrival) != nil && (g.first(roleStart) != nil || g.first(roleEnd) != nil) {
		return nil
	}
	const often = 0.15 // of rows, for each of up to six steps
	idsRepeat := slices.ContainsFunc(g.columns, func(c *candidate) bool { return c.named(identifierWords) && c.shareRepeated() > 0.4 })
	for _, c := range g.columns[:min(len(g.columns), mostSurveyed)] {
		isLikely := idsRepeat && (c.named(statusHeading) || c.named(outcomeHeading)) || c.named(eventHeading)
		if !isLikely && g.timeRoles() > 1 || !c.is(text) || c.named(directionWords) || len(c.distinct()) > 3*unknownWordsKept {
			continue
		}
		opening, later, example := eventShares(c)
		// A status of "queued" beside "done" may be that of a job that is still waiting.
		isStatus := c.named(resultHeading) || c.named(outcomeHeading)
		if opening >= often && later >= often && (isLikely || !isStatus && !g.hasUniqueIDs()) {
			return fmt.Errorf("its rows are events, not visits: column %s has steps such as %s; export one row for each "+
				"visit with its times side by side, or read the arrivals alone with --keep %s",
				quoted(c.heading()), listed(c.distinct(), 4), quoted(c.heading()+"="+example))
		}
	}
	return nil
}

func (g *guesser) hasUniqueIDs() bool {
	return slices.ContainsFunc(g.columns, func(c *candidate) bool { return c.named(identifierWords) && c.shareRepeated() == 0 })
}

// eventShares gives the shares of rows whose word begins a visit and goes on with one, and the first word that begins one.
func eventShares(c *candidate) (opening, later float64, example string) {
	words := c.distinct()
	names, _ := englishNames(words)
	isLater := func(word string) bool {
		outcome, known := language.Outcome(word)
		name := names[slices.Index(words, word)]
		return known && outcome != trace.Open || laterEvent.MatchString(name)
	}
	isOpening := func(word string) bool {
		return !isLater(word) && openingEvent.MatchString(names[slices.Index(words, word)])
	}
	if first := slices.IndexFunc(c.sample(), func(word string) bool { return slices.Contains(words, word) && isOpening(word) }); first >= 0 {
		example = c.sample()[first]
	}
	return c.shareOfWords(isOpening), c.shareOfWords(isLater), example
}

// notLegs recognises ids that stand on several different rows of one queue. A few, as transfers make, only draw a warning.
func (g *guesser) notLegs() error {
	id := g.find(func(c *candidate) bool { return c.named(callIDWords) })
	if id == nil || g.firstStamp() == nil || g.isFiltered() || g.first(roleVisit) != nil {
		return nil
	}
	further := g.furtherLegs(id)
	share := float64(further) / float64(max(1, len(id.sample())))
	isNumbered := slices.ContainsFunc(g.columns, func(c *candidate) bool { return c.named(legHeading) && c.varies() })
	const most, few = 0.2, 0.01
	remedy := fmt.Sprintf("export one row for each call, pick the legs that queued with --keep COLUMN=VALUE, "+
		"or if each row is a visit of its own, give --map %s", quoted("visit="+id.heading()))
	switch {
	case share > most || isNumbered && share > few:
		return fmt.Errorf("its rows are legs of calls, not visits: %d of the first %d carry on the %s of another; %s",
			further, len(id.sample()), quoted(id.heading()), remedy)
	case share > few:
		g.doubt("%d of the first %d rows carry on the %s of another, and were counted as visits of their own; %s",
			further, len(id.sample()), quoted(id.heading()), remedy)
	}
	return nil
}

// furtherLegs counts the rows that differ from an earlier one with their id, in the same queue or in none.
func (g *guesser) furtherLegs(id *candidate) (count int) {
	const longestCall = 2 * 3600 // ids that come round again later are counters
	at := g.instants(g.firstStamp())
	queueOf := func(row int) string { return g.first(roleQueue).cell(row) }
	read := slices.Concat(g.chosen[:]...)
	earlier := map[string][]int{}
	for row, text := range id.sample()[:min(len(at), len(id.sample()))] {
		if isMissing([]byte(text)) || text == "0" || strings.Contains(text, "E+") { // a spreadsheet has rounded such ids
			continue
		}
		isCopy := func(other int) bool {
			return !slices.ContainsFunc(read, func(c *candidate) bool { return c.cell(row) != c.cell(other) })
		}
		isLeg := func(other int) bool {
			shareQueue := queueOf(row) == queueOf(other) || queueOf(row) == "" || queueOf(other) == ""
			return shareQueue && math.Abs(at[row]-at[other]) < longestCall
		}
		if slices.ContainsFunc(earlier[text], isLeg) && !slices.ContainsFunc(earlier[text], isCopy) {
			count++
		}
		earlier[text] = append(earlier[text], row)
	}
	return count
}

// commonest is the key with the highest count; of several, the least.
func commonest[K int | int64 | float64](counts map[K]int) (key K, count int) {
	for _, k := range sortedKeys(counts) {
		if counts[k] > count {
			key, count = k, counts[k]
		}
	}
	return key, count
}
