package ingest

import (
	"cmp"
	"fmt"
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
	// retracted lists the choices that the rows have contradicted.
	retracted []choice

	chosen   [roleCount][]*candidate
	taken    map[*candidate]bool
	readings map[*candidate]*reading
	// disagreement is set if a duration fits its stamps in no unit.
	disagreement *contradiction
	format       format
	doubts       []string
}

// guess makes a format for a table from the words of its header and the shapes of
// its values, checks it against the first rows, and warns of what it is unsure of.
func (s *session) guess(t *table.Table) (*format, error) {
	g := newGuesser(newCandidates(t), &s.options.Mapping, nil)
	if g.firstStamp() == nil && g.first(roleGap) == nil {
		return &g.format, nil // binding it gives the error
	}
	g, err := g.firstThatFits()
	if err != nil {
		return nil, err
	}
	if g.format.Name == tableFormat {
		if err := g.checkRowsAreVisits(); err != nil {
			return nil, err
		}
		g.guessDirection()
		g.guessServedWords()
		g.guessLateHangUps()
		g.guessOutcomeRules()
	}
	if err := g.settleUnits(); err != nil {
		return nil, err
	}
	g.doubtUnusedTimes()
	g.doubtUnusedStatus()
	for _, doubt := range g.doubts {
		s.keepWarning(doubt)
	}
	return &g.format, nil
}

// newGuesser gives the columns their roles and units.
func newGuesser(columns []*candidate, given *Mapping, retracted []choice) *guesser {
	g := &guesser{columns: columns, given: given, retracted: retracted}
	g.taken, g.readings = map[*candidate]bool{}, map[*candidate]*reading{}
	g.format.Mapping = Mapping{Columns: map[string]List{}, Units: map[string]string{}, Outcomes: map[string]string{}}
	g.takeGiven()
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
	g.guessUnnamedOutcome()
	g.format.Name = tableFormat
	if own == len(g.format.Mapping.Columns) && !g.isRenamed() && g.first(roleArrival) != nil {
		g.format.Name = visitsFormat
	}
	g.weighUnits()
	return g
}

func (g *guesser) takeGiven() {
	for r := range roleCount {
		for _, name := range g.given.Columns[r.String()] {
			if column := columnGiven(g.columns[0].table, name); column >= 0 {
				g.taken[g.columns[column]], g.chosen[r] = true, append(g.chosen[r], g.columns[column])
			}
		}
	}
}

// isRenamed reports whether a role's column has another name than the visit layout gives it.
func (g *guesser) isRenamed() bool {
	for r, columns := range g.chosen {
		for _, c := range columns {
			_, words := headingUnit(c.heading())
			if strings.Join(words, "") != role(r).String() {
				return true
			}
		}
	}
	return false
}

func (g *guesser) doubt(format string, args ...any) {
	g.doubts = append(g.doubts, fmt.Sprintf(format, args...))
}

// firstStamp is the stamp that places a row in time, or nil.
func (g *guesser) firstStamp() *candidate {
	return cmp.Or(g.first(roleArrival), g.first(roleStart), g.first(roleEnd))
}

// instants is a column of stamps in the first rows, with the date added to times of day.
func (g *guesser) instants(stamp *candidate) []float64 {
	date := g.first(roleDate)
	if stamp.is(clock) && date != nil && date.is(day) {
		return addRows(slices.Clone(stamp.values), date.values)
	}
	return stamp.values
}

// isGuessed reports whether a role has a column that the user did not name.
func (g *guesser) isGuessed(r role) bool { return g.format.Mapping.Columns[r.String()] != nil }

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
	g.taken[c], g.chosen[r] = true, append(g.chosen[r], c)
	g.format.Mapping.Columns[r.String()] = append(g.format.Mapping.Columns[r.String()], c.heading())
}

func (g *guesser) find(fits func(*candidate) bool) *candidate {
	for _, c := range g.columns {
		if !g.taken[c] && fits(c) {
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
	c := g.find(func(c *candidate) bool {
		// A folder such as "servers=4" or "service=200" names an experiment, not a partition.
		isExperiment := c.table.IsConstant(c.index) && (r.isNumber() || r.isDuration() || r == roleServer)
		return !isExperiment && !slices.Contains(g.retracted, choice{r, c}) && fits(c)
	})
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
				return !c.is(day, instant) && (!c.is(clock) || !isMoment(c)) && (!c.is(text) || layout && r == roleWait)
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
		return isTimeOfDay(c)
	case c.is(number):
		return point && !long
	}
	return c.is(blank) && point && !long || c.is(day) && c.name == roleArrival.String()
}

// isTimeOfDay tells 09:14:10 in the morning from a duration of nine hours.
func isTimeOfDay(c *candidate) bool {
	const (
		oneInTheMorning = 3600
		fewestInOrder   = 8 // so many durations do not rise by chance
	)
	switch {
	case c.unit == minutesSeconds || strings.Contains(c.name, "dur"):
		return false
	case c.named(pointWords):
		return true
	case c.named(lengthWords):
		return false
	case c.named(twoWayWords):
		return (c.median() >= oneInTheMorning || c.isOrdered() && len(c.known()) >= fewestInOrder) && c.keepsPace()
	}
	return c.median() >= oneInTheMorning || c.isOrdered()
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
	g.choose(roleStart, func(c *candidate) bool {
		return slices.Contains(g.retracted, choice{roleArrival, c}) && stamp(beginWords)(c)
	})
	g.choose(roleArrival, stamp(timeWords, endWords, replyWords))
	if g.first(roleArrival) != nil && g.format.Kind == trace.Requests {
		g.choose(roleEnd, stamp(responseStampWords))
	} else if g.first(roleArrival) != nil {
		g.choose(roleStart, stamp(responseStampWords))
	}
	if g.firstStamp() == nil {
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
			g.doubt("the numbers were read as seconds between arrivals; if they are durations of another kind, use 'fit dist'")
		}
		return
	}
	// Lines of an unknown format also split into words, and a stamp among them proves little.
	if g.columns[0].table.Delimiter == ' ' && g.columns[0].table.Headerless && len(g.columns) > 4 {
		return
	}
	if g.choose(roleArrival, isMoment) && len(g.columns) > 1 {
		g.doubt("column %q was taken as the arrival only because it holds times; name the columns with --map ROLE=NAME", g.first(roleArrival).heading())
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
	isWhole := g.choose(roleResponse, func(c *candidate) bool { return duration(responseWords)(c) && !strings.Contains(c.name, "first") })
	if g.first(roleStart) == nil {
		g.choose(roleWait, duration(replyWords))
	}
	if isWhole || g.first(roleWait) != nil && g.first(roleService) != nil {
		return
	}
	// A bare "duration" is the whole stay, unless it is ever shorter than the wait, or makes up the stay with it.
	if c := g.find(duration(durationWords)); c != nil && g.isOpen(roleService) && (start || g.followsWait(c)) {
		g.add(roleService, c)
		extend(roleService, wrapWords)
	} else {
		g.choose(roleResponse, duration(durationWords))
	}
}

func (g *guesser) followsWait(c *candidate) bool {
	wait := g.first(roleWait)
	if wait == nil || wait.is(blank) {
		return false
	}
	waits, durations := wait.secondsIn(cmp.Or(symbolOf(wait.unit), "s")), c.secondsIn(cmp.Or(symbolOf(c.unit), "s"))
	return exceeds(waits, durations) || g.spansAlone(addRows(slices.Clone(waits), durations), waits) >= nearlyAll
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
	g.choose(roleChannel, func(c *candidate) bool {
		return c.named(channelWords) && c.shareOfWords(channelNames.MatchString) > 0.5
	})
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
