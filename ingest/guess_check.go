package ingest

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// choice is a column in a role.
type choice struct {
	role   role
	column *candidate
}

// contradiction is where the rows show a guess to be wrong.
type contradiction struct {
	cause string
	// suspects are the choices of which one is at fault.
	suspects []choice
	// bearable is set if the guess may stand, with a warning, unless another column does better.
	bearable bool
}

// nearlyAll is the share of rows that makes a rule, since real logs have a few odd ones.
const nearlyAll = 0.9

// mostRetractions bounds how many choices are taken back in the search for a guess that fits.
const mostRetractions = 3

// firstThatFits is g, unless the rows contradict it. Then it is the fullest of the
// guesses that are left after taking back the fewest suspect choices.
func (g *guesser) firstThatFits() (*guesser, error) {
	found := g.contradiction()
	if found == nil {
		return g, nil
	}
	best := g.bestWithout(found.suspects)
	switch {
	case found.bearable && (best == nil || best.timeRoles() < g.timeRoles()):
		g.doubt("%s", found.cause)
		return g, nil
	case best == nil:
		return nil, fmt.Errorf("%s, so the guess (%s) is wrong; name the columns with --map ROLE=COLUMN", found.cause, g)
	case !found.bearable:
		best.doubt("%s, so the columns were taken as %s; --map ROLE=COLUMN mends that", found.cause, best)
	}
	return best, nil
}

func (g *guesser) bestWithout(suspects []choice) (best *guesser) {
	var retractions [][]choice
	for _, suspect := range suspects {
		retractions = append(retractions, []choice{suspect})
	}
	fewest := mostRetractions
	for i := 0; i < len(retractions) && len(retractions[i]) <= fewest; i++ {
		next := newGuesser(g.columns, g.given, retractions[i])
		found := next.contradiction()
		switch {
		case found != nil && len(retractions[i]) < mostRetractions:
			for _, suspect := range found.suspects {
				retractions = append(retractions, append(slices.Clone(retractions[i]), suspect))
			}
		case found == nil && next.firstStamp() != nil && (best == nil || next.timeRoles() > best.timeRoles()):
			best, fewest = next, len(retractions[i])
		}
	}
	return best
}

// timeRoles counts the stamps and durations that have a column.
func (g *guesser) timeRoles() (count int) {
	for r := roleArrival; r <= roleResponse; r++ {
		if g.first(r) != nil {
			count++
		}
	}
	return count
}

// String lists the guess, as in "arrival = Offered, service = Talk + Hold".
func (g *guesser) String() string {
	columns := map[string]List{}
	for r, chosen := range g.chosen {
		for _, c := range chosen {
			columns[role(r).String()] = append(columns[role(r).String()], c.heading())
		}
	}
	return describeColumns(columns)
}

func describeColumns(columns map[string]List) string {
	var parts []string
	for _, name := range roleNames {
		if len(columns[name]) > 0 {
			parts = append(parts, name+" = "+masked(strings.Join(columns[name], " + ")))
		}
	}
	return strings.Join(parts, ", ")
}

// suspects are the guessed choices among some roles. What the user named, and the visit layout, are not in doubt.
func (g *guesser) suspects(roles ...role) (choices []choice) {
	for _, r := range roles {
		c := g.first(r)
		isOwnName := c.name == r.String() && r != roleStart && r != roleEnd
		if g.given.Columns[r.String()] == nil && !isOwnName {
			choices = append(choices, choice{r, c})
		}
	}
	return choices
}

// contradiction is the first that the rows show, or nil. One that no guess can be blamed for is left to the rows' own errors.
func (g *guesser) contradiction() *contradiction {
	for _, found := range []*contradiction{
		g.stampsOutOfOrder(), g.arrivalComesLast(), g.partExceedsWhole(), g.waitIsLeftOut(), g.disagreement,
	} {
		if found != nil && (found.suspects != nil || found.bearable) {
			return found
		}
	}
	return nil
}

// shareOf is the share of the known values that pass a test; 0 if none is known.
func shareOf(values []float64, test func(float64) bool) float64 {
	passed, known := 0, 0
	for _, x := range values {
		if math.IsNaN(x) {
			continue
		}
		known++
		if test(x) {
			passed++
		}
	}
	return float64(passed) / float64(max(1, known))
}

// shareBefore is the share of rows in which one stamp is earlier than another by more than their clocks' rounding.
func shareBefore(early, late *candidate) float64 {
	rounding := max(early.tick(), late.tick())
	if early.tick() == late.tick() {
		rounding = 0
	}
	return shareOf(timeBetween(early, late), func(seconds float64) bool { return seconds > rounding })
}

func (g *guesser) stampsOutOfOrder() *contradiction {
	for _, pair := range [][2]role{{roleArrival, roleStart}, {roleStart, roleEnd}, {roleArrival, roleEnd}} {
		first, second := g.first(pair[0]), g.first(pair[1])
		if first != nil && second != nil && shareBefore(second, first) > 0.5 {
			cause := fmt.Sprintf("column %s comes after %s in most rows", quoted(first.heading()), quoted(second.heading()))
			return &contradiction{cause: cause, suspects: g.suspects(pair[0], pair[1])}
		}
	}
	return nil
}

// arrivalComesLast finds an "arrival" that ends each visit, as that of an ambulance does.
func (g *guesser) arrivalComesLast() *contradiction {
	arrival := g.first(roleArrival)
	if arrival == nil || g.timeRoles() > 1 || !strings.Contains(arrival.name, "arriv") || arrival.named(queueEndWords) {
		return nil
	}
	others := g.unused(func(c *candidate) bool { return !c.named(sideStamps) && isMoment(c) && !c.is(blank) })
	isJustBefore := func(seconds float64) bool { return seconds > 0 && seconds < secondsInDay }
	isElsewhere := func(c *candidate) bool { return shareOf(timeBetween(c, arrival), isJustBefore) < nearlyAll }
	if others == nil || slices.ContainsFunc(others, isElsewhere) {
		return nil
	}
	cause := fmt.Sprintf("column %s holds the last stamp of each row", quoted(arrival.heading()))
	return &contradiction{cause: cause, suspects: g.suspects(roleArrival)}
}

// partExceedsWhole finds a "response" that is not the whole stay.
func (g *guesser) partExceedsWhole() *contradiction {
	const tooOften = 0.2 // a few such rows are faults of their own
	if g.first(roleResponse) == nil {
		return nil
	}
	whole := g.seconds(roleResponse, nil)
	for _, r := range []role{roleWait, roleService} {
		if g.first(r) == nil {
			continue
		}
		excess := g.seconds(r, nil)
		for i := range min(len(excess), len(whole)) {
			excess[i] -= whole[i]
		}
		if shareOf(excess, func(seconds float64) bool { return seconds > 0 }) > tooOften {
			cause := fmt.Sprintf("column %s is often shorter than %s", quoted(g.first(roleResponse).heading()), quoted(g.first(r).heading()))
			return &contradiction{cause: cause, suspects: g.suspects(roleResponse)}
		}
	}
	return nil
}

// spansAlone is the share of rows in which a duration is all the time from the arrival to the end,
// among those that waited long enough to tell.
func (g *guesser) spansAlone(durations, waits []float64) float64 {
	arrival, end := g.first(roleArrival), g.first(roleEnd)
	if arrival == nil || end == nil || arrival.is(number) {
		return 0
	}
	between, tick := timeBetween(arrival, end), max(arrival.tick(), end.tick())
	alone, rows := 0, 0
	for i := range min(len(between), len(durations), len(waits)) {
		if !(waits[i] > 2*tick && durations[i] > 0) || math.IsNaN(between[i]) {
			continue
		}
		rows++
		if math.Abs(between[i]-durations[i]) <= tick {
			alone++
		}
	}
	return float64(alone) / float64(max(1, rows))
}

// waitIsLeftOut finds a service that fills the time from the arrival to the end:
// either that stamp is the start of service, or the column is the whole stay.
func (g *guesser) waitIsLeftOut() *contradiction {
	if g.first(roleWait) == nil || g.first(roleService) == nil || g.first(roleStart) != nil {
		return nil
	}
	if g.spansAlone(g.seconds(roleService, nil), g.seconds(roleWait, nil)) < nearlyAll {
		return nil
	}
	arrival, suspect := g.first(roleArrival), roleService
	if arrival.named(beginWords) && !arrival.named(arrivalWords) {
		suspect = roleArrival
	}
	cause := fmt.Sprintf("column %s is all the time from %s to %s, with none left for the wait",
		quoted(g.first(roleService).heading()), quoted(arrival.heading()), quoted(g.first(roleEnd).heading()))
	return &contradiction{cause: cause, suspects: g.suspects(suspect)}
}

// mostSurveyed bounds the unused columns that are looked into, since a Parquet file must decode each.
const mostSurveyed = 200

// unused lists the columns without a role that pass a test.
func (g *guesser) unused(fits func(*candidate) bool) (found []*candidate) {
	for _, c := range g.columns[:min(len(g.columns), mostSurveyed)] {
		if !g.taken[c] && fits(c) {
			found = append(found, c)
		}
	}
	return found
}

func headingsOf(columns []*candidate) (headings []string) {
	for _, c := range columns {
		headings = append(headings, c.heading())
	}
	return headings
}

// doubtUnusedTimes names the unused columns that hold times, if the guess lacks a wait or a service or has a rival for one.
func (g *guesser) doubtUnusedTimes() {
	has := func(r role) bool {
		_, settled := g.given.Columns[r.String()]
		return settled || g.first(r) != nil
	}
	wait, service := has(roleWait) || has(roleStart), has(roleService) || has(roleStart) && has(roleEnd)
	whole := has(roleResponse) || has(roleEnd) && has(roleArrival)
	complete := wait && service || whole && (wait || service)
	likely := g.unused(func(c *candidate) bool {
		isRival := g.isGuessed(roleWait) && c.named(queuedWords) && !g.first(roleWait).named(queuedWords)
		return (!complete || isRival) && holdsTimes(c)
	})
	if likely == nil && !wait && !service && !whole && g.format.Name == tableFormat {
		likely = g.unused(func(c *candidate) bool {
			return c.is(number) && c.varies() && !c.named(notTimeWords) && !c.numbersRows()
		})
	}
	if likely != nil {
		g.doubt("%s may hold times and went unread; the columns were taken as %s, and --map ROLE=COLUMN gives one "+
			"a role such as start, end, wait or service", columnsCalled(likely), g)
	}
}

func columnsCalled(columns []*candidate) string {
	if len(columns) == 1 {
		return "column " + quoted(columns[0].heading())
	}
	return "columns " + listed(headingsOf(columns), 6)
}

// holdsTimes reports whether a column looks like a stamp or a duration of the visit itself.
func holdsTimes(c *candidate) bool {
	if c.named(sideStamps) || c.named(notTimeWords) || c.named(gapWords) || !c.varies() {
		return false
	}
	isNamedSo := c.unit != "" && c.name != "" || c.named(lengthWords) || c.named(twoWayWords) || c.named(durationWords) ||
		strings.HasSuffix(c.name, "time")
	return c.is(clock, length) || c.is(instant) && isMoment(c) || c.is(number) && isNamedSo
}

// doubtUnusedStatus names a status column whose words are not known, since its failed visits would pass for served.
func (g *guesser) doubtUnusedStatus() {
	if !g.isOpen(roleOutcome) || len(g.given.Rules) > 0 {
		return
	}
	for _, c := range g.unused(func(c *candidate) bool { return c.named(resultHeading) && c.is(text) }) {
		words := slices.DeleteFunc(c.distinct(), looksPrivate)
		unknown := slices.DeleteFunc(slices.Clone(words), isKnownOutcome)
		if len(words) > 1 && len(words) <= unknownWordsKept && len(unknown) > 0 {
			g.doubt("column %s went unread, since its words (%s) are not known; if they are outcomes, give --map %s, and %s",
				quoted(c.heading()), listed(unknown, unknownWordsKept), quoted("outcome="+c.heading()), outcomeRemedy)
		}
	}
}
