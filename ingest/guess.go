package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// guesser gives roles to the columns that the user has not named.
type guesser struct {
	columns []*candidate
	given   *Mapping
	chosen  [roleCount][]*candidate
	format  format
}

// guess makes a format for a table from the words of its header and the shapes of its values.
func guess(t *table.Table, given *Mapping) (*format, error) {
	g := &guesser{columns: newCandidates(t), given: given}
	g.format.Mapping = Mapping{Columns: map[string]List{}, Units: map[string]string{}, Outcomes: map[string]string{}}
	for r := range roleCount {
		for _, name := range given.Columns[r.String()] {
			if column := columnGiven(t, name); column >= 0 {
				g.columns[column].taken, g.chosen[r] = true, append(g.chosen[r], g.columns[column])
			}
		}
	}
	for _, k := range slices.Backward(kindWords) {
		if slices.ContainsFunc(g.columns, func(c *candidate) bool { return c.named(k.pattern) }) {
			g.format.Kind = k.kind
		}
	}
	g.takeOwnNames()
	own := len(g.format.Mapping.Columns)
	g.guessOutcome()
	g.guessStamps()
	g.guessDurations()
	g.guessNames()
	renamed := slices.ContainsFunc(roleNames[:], func(name string) bool {
		return slices.ContainsFunc(given.Columns[name], func(column string) bool { return squeezed(column) != name })
	})
	g.format.Name = tableFormat
	if own == len(g.format.Mapping.Columns) && !renamed && g.first(roleArrival) != nil {
		g.format.Name = visitsFormat
		return &g.format, nil
	}
	if g.isByInterval() {
		return nil, errors.New("its rows are intervals, as in a roster or a plan, not visits; export one row for each call or request, or if it has that, name the arrival with --map arrival=NAME")
	}
	g.guessUnits()
	g.guessServedWords()
	g.guessRules()
	return &g.format, nil
}

// isByInterval recognises totals at a steady step, and a table of nothing but start, end and servers.
func (g *guesser) isByInterval() bool {
	arrival := g.first(roleArrival)
	if arrival == nil || len(g.given.Columns) > 0 {
		return false
	}
	if len(g.columns) == 3 && g.first(roleEnd) != nil && g.first(roleServers) != nil && arrival.name == "start" {
		return true
	}
	times := slices.Compact(arrival.known())
	steady := len(times) >= 4 && arrival.shareOfSteps(func(step float64) bool { return step == 0 || step == times[1]-times[0] }) > 0.8 && math.Abs(times[1]-times[0]) >= 60
	return (steady || strings.Contains(arrival.name, "interval")) && g.find(func(c *candidate) bool { return c.named(volumeWords) && c.is(number) }) != nil
}

// guessServedWords takes an unknown outcome, or "failed", for served if all its rows held a server:
// a job that fails has taken its worker's time like any other.
func (g *guesser) guessServedWords() {
	outcome, held := g.first(roleOutcome), cmp.Or(g.first(roleService), g.first(roleStart))
	if outcome == nil || held == nil || held.is(blank) || flagOutcomes(outcome.heading()) != nil {
		return
	}
	served := map[string]bool{}
	for i, word := range outcome.sample() {
		meaning, known := commonOutcome([]byte(word))
		known = known && meaning != trace.Errored
		if always, seen := served[word]; !known && !isMissing([]byte(word)) && !privateLooking.MatchString(word) && i < len(held.values) {
			served[word] = (always || !seen) && held.values[i] > 0
		}
	}
	maps.DeleteFunc(served, func(word string, always bool) bool {
		return !always || newPatterns(sortedKeys(g.given.Outcomes)).index([]byte(word)) >= 0
	})
	if len(served) > unknownWordsKept {
		return // free text, not outcomes
	}
	for word := range served {
		g.format.Mapping.Outcomes[word] = trace.Served.String()
	}
}

func (g *guesser) first(r role) *candidate {
	if len(g.chosen[r]) == 0 {
		return nil
	}
	return g.chosen[r][0]
}

func (g *guesser) isOpen(r role) bool {
	_, set := g.given.Columns[r.String()]
	return !set && g.chosen[r] == nil
}

func (g *guesser) add(r role, c *candidate) {
	c.taken, g.chosen[r] = true, append(g.chosen[r], c)
	g.format.Mapping.Columns[r.String()] = append(g.format.Mapping.Columns[r.String()], c.heading())
}

func (g *guesser) find(fits func(*candidate) bool) *candidate {
	for _, c := range g.columns {
		if !c.taken && fits(c) {
			return c
		}
	}
	return nil
}

// choose gives an open role to the first free column that fits, and reports whether it did.
func (g *guesser) choose(r role, fits func(*candidate) bool) bool {
	if !g.isOpen(r) {
		return false
	}
	c := g.find(fits)
	if c != nil {
		g.add(r, c)
	}
	return c != nil
}

// takeOwnNames takes the columns of the visit layout.
func (g *guesser) takeOwnNames() {
	layout := slices.ContainsFunc(g.columns, func(c *candidate) bool { return c.name == roleArrival.String() })
	for _, r := range []role{roleArrival, roleWait, roleService, roleResponse, roleOutcome, roleQueue, roleServer, roleCustomer, roleClass, roleChannel, roleVisit} {
		g.choose(r, func(c *candidate) bool {
			switch {
			case c.name != r.String():
				return false
			case r.isDuration():
				return !c.is(day, instant) && (!c.is(text) || layout && r == roleWait)
			case r == roleArrival:
				return !c.is(day) || g.find(isMoment) == c
			}
			return layout && c.unit == "" || r == roleOutcome
		})
	}
	if !layout {
		return
	}
	for _, r := range []role{roleClients, roleWidth} {
		g.choose(r, func(c *candidate) bool { return c.name == r.String() && c.is(number, blank) })
	}
	// Beside no wait, or one that it exceeds, a ring time is not the last part of the wait.
	wait := g.first(roleWait)
	g.choose(roleRing, func(c *candidate) bool {
		return c.name == roleRing.String() && c.is(number, blank) && wait != nil && !exceeds(c.values, wait.values)
	})
}

// exceeds reports whether any of some values is above its limit.
func exceeds(values, limits []float64) bool {
	for i := range min(len(values), len(limits)) {
		if values[i] > limits[i] {
			return true
		}
	}
	return false
}

// isMoment reports whether a column holds points in time.
func isMoment(c *candidate) bool {
	point, long := c.named(pointWords), c.named(lengthWords)
	switch {
	case c.named(notTimeWords) || c.named(gapWords):
		return false
	case c.is(instant):
		return c.table.Headerless || point || numbersIn(c.sample(), '.') == nil || c.named(timeWords) || c.named(openingWords) || c.named(startWords) || c.named(endWords)
	case c.is(clock):
		return point && !strings.Contains(c.name, "dur") || !long && (c.median() >= 3600 || c.isOrdered() && (len(c.known()) >= 8 || !c.named(queuedWords) && !c.named(handleWords)))
	case c.is(number):
		return point && !long
	}
	return c.is(blank) && point && !long || c.is(day) && c.name == roleArrival.String()
}

func (g *guesser) guessStamps() {
	stamp := func(pattern *regexp.Regexp, not ...*regexp.Regexp) func(*candidate) bool {
		return func(c *candidate) bool {
			return c.named(pattern) && !c.named(sideStamps) && !slices.ContainsFunc(not, c.named) &&
				(isMoment(c) || g.given.TimeLayout != "" && c.is(text) && (c.named(timeWords) || c.named(pointWords)))
		}
	}
	g.choose(roleArrival, stamp(arrivalWords))
	g.choose(roleEnd, stamp(endWords, queueEndWords))
	g.choose(roleStart, stamp(startWords, endWords))
	g.choose(roleArrival, stamp(openingWords, endWords))
	g.choose(roleArrival, stamp(beginWords))
	g.choose(roleStart, stamp(beginWords, queueEndWords, contactWords))
	g.choose(roleArrival, stamp(timeWords, endWords))
	if g.first(roleArrival) == nil && g.first(roleStart) == nil && g.first(roleEnd) == nil {
		g.guessUnnamedStamp()
	}
	timeOnly := slices.ContainsFunc(slices.Concat(g.chosen[roleArrival:roleEnd+1]...), func(c *candidate) bool {
		return c.is(clock) || c.is(number)
	})
	if first := g.first(roleArrival); timeOnly && (first == nil || !first.is(instant)) {
		g.choose(roleDate, func(c *candidate) bool { return c.named(dateWords) && !c.named(endWords) && c.is(day, instant) })
		g.choose(roleDate, func(c *candidate) bool { return c.named(dateWords) && c.is(number) && c.median() > 3e4 })
		g.choose(roleDate, func(c *candidate) bool { return c.is(day) })
	}
}

// guessUnnamedStamp goes by values alone.
func (g *guesser) guessUnnamedStamp() {
	if g.choose(roleGap, func(c *candidate) bool { return c.named(gapWords) && c.is(number, clock, length) }) || g.first(roleGap) != nil {
		return
	}
	if only := g.columns[0]; len(g.columns) == 1 && only.is(number) {
		if only.isOrdered() {
			g.choose(roleArrival, func(*candidate) bool { return true })
		} else if g.choose(roleGap, func(c *candidate) bool { return c.table.Headerless }) {
			g.format.Advice = "the numbers were read as seconds between arrivals; if they are durations of another kind, use 'fit dist'"
		}
		return
	}
	// Lines of an unknown format also split into words, and a stamp among them proves little.
	if g.columns[0].table.Delimiter == ' ' && g.columns[0].table.Headerless && len(g.columns) > 4 {
		return
	}
	if g.choose(roleArrival, isMoment) && len(g.columns) > 1 {
		g.format.Advice = fmt.Sprintf("column %q was taken as the arrival only because it holds times; name the columns with --map ROLE=NAME", g.first(roleArrival).heading())
	}
}

func (g *guesser) guessDurations() {
	duration := func(pattern *regexp.Regexp) func(*candidate) bool {
		return func(c *candidate) bool {
			return c.named(pattern) && !c.named(notTimeWords) && !c.named(gapWords) && c.is(number, clock, length, blank) && !isMoment(c)
		}
	}
	extend := func(r role, pattern *regexp.Regexp) {
		if c := g.find(duration(pattern)); c != nil {
			g.add(r, c)
		}
	}
	g.choose(roleAbandon, duration(abandonWords))
	g.choose(roleWait, duration(waitWords))
	queued := func(c *candidate) bool {
		return duration(queuedWords)(c) && (c.name != roleQueue.String() || c.unit != "" || c.is(clock, length))
	}
	if g.choose(roleWait, queued) || g.isOpen(roleWait) && g.first(roleStart) == nil {
		extend(roleWait, ringWords) // time in the queue ends when a phone begins to ring
	}
	g.choose(roleService, duration(handleWords))
	if g.choose(roleService, duration(talkWords)) {
		extend(roleService, holdWords)
		extend(roleService, wrapWords)
	}
	start, end := g.first(roleStart) != nil, g.first(roleEnd) != nil
	if (g.first(roleWait) != nil || start) && (g.first(roleService) != nil || start && end) {
		return
	}
	if g.choose(roleResponse, duration(responseWords)) {
		return
	}
	// A bare "duration" is the whole stay, unless it is ever shorter than the wait.
	if c := g.find(duration(durationWords)); c != nil && g.isOpen(roleService) && (start || g.isShorterThanWait(c)) {
		g.add(roleService, c)
		extend(roleService, wrapWords)
	} else {
		g.choose(roleResponse, duration(durationWords))
	}
}

func (g *guesser) isShorterThanWait(c *candidate) bool {
	wait := g.first(roleWait)
	if wait == nil || wait.is(blank) {
		return false
	}
	for i, x := range c.values[:min(len(c.values), len(wait.values))] {
		if x < wait.values[i] {
			return true
		}
	}
	return false
}

// guessUnits checks plain numbers against the stamps, where there are both.
func (g *guesser) guessUnits() {
	arrival, start, end := g.first(roleArrival), g.first(roleStart), g.first(roleEnd)
	shown := ""
	for _, check := range []struct {
		role     role
		from, to *candidate
	}{{roleWait, arrival, start}, {roleService, start, end}, {roleResponse, arrival, end}} {
		if c := g.first(check.role); c != nil && c.unit == "" && shown == "" {
			var compared bool
			shown, compared = c.unitAgainst(check.from, check.to)
			if compared && shown == "" {
				g.format.Advice = fmt.Sprintf("column %q disagrees with the time from %q to %q in any unit; it was read as seconds, and --map %s= uses the stamps instead",
					c.heading(), check.from.heading(), check.to.heading(), check.role)
			}
		}
	}
	var assumed []string
	for r := roleWait; r <= roleResponse; r++ {
		for _, c := range g.chosen[r] {
			switch stated := c.unit != "" || g.given.Units[r.String()] != "" || g.given.Units[c.heading()] != ""; {
			case stated || !c.is(number) || shown == "s":
			case shown != "":
				g.format.Mapping.Units[c.heading()] = shown
			case c.name != r.String() && g.given.Columns[r.String()] == nil:
				assumed = append(assumed, c.heading())
			}
		}
	}
	if assumed != nil && g.format.Advice == "" {
		g.format.Advice = fmt.Sprintf("the numbers in %s were read as seconds; if they are not, give the unit, as in --unit wait=ms", listed(assumed, 6))
	}
}

func (g *guesser) guessOutcome() {
	isKnown := func(value string) bool {
		_, known := commonOutcome([]byte(value))
		return known
	}
	isFlag := func(value string) bool {
		return slices.Contains(yesWords, strings.ToLower(value)) || slices.Contains(noWords, strings.ToLower(value))
	}
	g.choose(roleOutcome, func(c *candidate) bool {
		return (c.named(outcomeHeading) || c.named(statusHeading)) && c.shareOfWords(isKnown) > 0.5
	})
	if g.choose(roleOutcome, func(c *candidate) bool {
		return flagOutcomes(c.heading()) != nil && !c.named(lengthWords) && !strings.Contains(c.name, "within") && c.shareOfWords(isFlag) > 0.9
	}) {
		// A flag that is either set or empty: empty is "no".
		if c := g.first(roleOutcome); c.shareOfWords(func(value string) bool { return slices.Contains(yesWords, strings.ToLower(value)) }) == 1 {
			g.format.Mapping.Outcomes[""] = flagOutcomes(c.heading())["no"]
		}
	}
	g.choose(roleOutcome, func(c *candidate) bool { return c.named(outcomeHeading) && c.is(text) })
}

func (g *guesser) guessNames() {
	name := func(pattern *regexp.Regexp) func(*candidate) bool {
		return func(c *candidate) bool {
			return c.named(pattern) && c.unit == "" && (!c.named(notNameWords) || pattern == classWords || pattern == groupWords) &&
				!c.is(clock, length) && !isMoment(c) && c.shareOfWords(webAddress.MatchString) < 0.1
		}
	}
	g.choose(roleServers, func(c *candidate) bool { return c.named(serversWords) && c.is(number) })
	g.choose(roleClass, name(classWords))
	g.choose(roleQueue, func(c *candidate) bool { return name(queueWords)(c) && c.is(text) })
	g.choose(roleQueue, name(groupWords))
	g.choose(roleQueue, func(c *candidate) bool {
		distinct := len(slices.Compact(slices.Sorted(slices.Values(c.sample()))))
		return name(queueWords)(c) && !slices.Contains(c.sample(), "0") && distinct*2 <= len(c.sample())+4
	})
	// In a log of requests a server is a machine with many slots.
	g.choose(roleServer, func(c *candidate) bool {
		return name(serverWords)(c) && !c.named(contactWords) && (g.format.Kind != trace.Requests || strings.Contains(c.name, "worker"))
	})
	g.choose(roleCustomer, func(c *candidate) bool {
		return name(customerWords)(c) && c.shareOfSteps(func(step float64) bool { return step == 1 || step == -1 }) < 0.8 // else it numbers the rows
	})
}

// guessRules skips outgoing calls, and tells outcomes from other columns if none holds them.
func (g *guesser) guessRules() {
	add := func(rule Rule) { g.format.Mapping.Rules = append(g.format.Mapping.Rules, rule) }
	outgoing := List{"out", "outbound*", "outgoing*"}
	holds := func(c *candidate, values List) bool {
		return slices.ContainsFunc(c.sample(), func(value string) bool { return newPatterns(values).index([]byte(value)) >= 0 })
	}
	if c := g.find(func(c *candidate) bool {
		return c.named(directionWords) && holds(c, List{"in", "inbound*", "incoming*"})
	}); c != nil {
		add(Rule{When: map[string]List{c.heading(): outgoing}, Skip: "outbound"})
	}
	if !g.isOpen(roleOutcome) || g.first(roleStart) != nil {
		return
	}
	if c := g.find(func(c *candidate) bool {
		return c.named(statusHeading) && c.is(number) && c.median() >= 200 && c.median() < 600
	}); c != nil {
		g.format.Mapping.Rules = append(g.format.Mapping.Rules, statusRules(c.heading())...)
		return
	}
	service, server, none := g.first(roleService), g.first(roleServer), List{"", "-", "NA", "N/A", "NULL"}
	switch {
	case service == nil || g.first(roleWait) == nil || service.is(blank):
	case server != nil && holds(server, none):
		add(Rule{When: map[string]List{server.heading(): none, service.heading(): append(List{"0", "0.0", "0:00", "00:00", "0:00:00", "00:00:00"}, none...)}, Outcome: trace.Abandoned.String()})
	case holds(service, none):
		add(Rule{When: map[string]List{service.heading(): none}, Outcome: trace.Abandoned.String()})
	}
}
