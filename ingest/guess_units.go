package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/trace"
)

// The units that a column may be in. For values such as 12:30, "s" stands for mm:ss and "h" for hh:mm.
var (
	numberUnits   = []string{"s", "ms", "us", "ns", "min", "h", "d"}
	twoFieldUnits = []string{"s", "h"}
)

// reading is what is known of the unit of one column of durations.
type reading struct {
	// unit is in use, and possible lists those that the evidence leaves.
	unit     string
	possible []string
	// stated is set if the heading or the user gave the unit, and shown if the rows did.
	stated, shown bool
}

func (r *reading) isOpen() bool { return !r.stated && !r.shown && len(r.possible) > 1 }

func (r *reading) show(unit string) { r.unit, r.shown = unit, true }

// newReading starts from the user's word, which is final, else the heading's, else seconds.
func (g *guesser) newReading(r role, c *candidate) *reading {
	given := g.given.Units[r.String()]
	for key, unit := range g.given.Units {
		if !slices.Contains(roleNames[:], key) && columnGiven(c.table, key) == c.index {
			given = unit
		}
	}
	switch {
	case given != "":
		return &reading{unit: strings.ToLower(given), stated: true}
	case c.hasTwoFields() && (c.unit == hoursMinutes || symbolOf(c.unit) == "h"):
		return &reading{unit: "h", possible: twoFieldUnits, stated: true}
	case c.hasTwoFields():
		return &reading{unit: "s", possible: twoFieldUnits, stated: c.unit != ""}
	case c.is(number) && (c.unit == "" || isClockForm(c.unit)):
		return &reading{unit: "s", possible: numberUnits}
	case c.is(number) && symbolOf(c.unit) != "":
		return &reading{unit: symbolOf(c.unit), possible: numberUnits, stated: true}
	case c.unit == "" || isClockForm(c.unit):
		return &reading{unit: "s", stated: true}
	}
	return &reading{unit: c.unit, stated: true}
}

// symbolOf is the one of numberUnits that a word names, or "".
func symbolOf(word string) string {
	seconds, _ := cell.Unit(word)
	for _, symbol := range numberUnits {
		if size, _ := cell.Unit(symbol); size == seconds {
			return symbol
		}
	}
	return ""
}

// durationColumns lists the columns of all durations but the gap.
func (g *guesser) durationColumns() []*candidate {
	return slices.Concat(g.chosen[roleWait : roleResponse+1]...)
}

// alike lists the columns of a role that are written as its first is, and so share its unit.
func (g *guesser) alike(r role) []*candidate {
	first := g.first(r)
	return slices.DeleteFunc(slices.Clone(g.chosen[r]), func(c *candidate) bool {
		return c.unit != first.unit || c.hasTwoFields() != first.hasTwoFields() || g.readings[c].possible == nil
	})
}

// seconds is a role's duration in each of the first rows, with trial units in place of those in use.
// Wrap-up is left out, since it follows the last stamp.
func (g *guesser) seconds(r role, trial map[role]string) []float64 {
	var total []float64
	for i, c := range g.chosen[r] {
		if i > 0 && c.named(wrapWords) {
			continue
		}
		unit := g.readings[c].unit
		if trial[r] != "" && slices.Contains(g.alike(r), c) {
			unit = trial[r]
		}
		total = addRows(total, c.secondsIn(unit))
	}
	return total
}

func addRows(total, more []float64) []float64 {
	if total == nil {
		return slices.Clone(more)
	}
	for i := range min(len(total), len(more)) {
		total[i] = addKnown(total[i], more[i])
	}
	return total
}

// weighUnits sets the units that the rows show, from the strongest evidence to the weakest.
func (g *guesser) weighUnits() {
	for r := roleWait; r <= roleResponse; r++ {
		for _, c := range g.chosen[r] {
			g.readings[c] = g.newReading(r, c)
		}
	}
	g.compareWithStamps(roleArrival, roleStart, roleWait)
	g.compareWithStamps(roleStart, roleEnd, roleService)
	g.compareWithStamps(roleArrival, roleEnd, roleResponse)
	if g.first(roleStart) == nil {
		g.compareWithStamps(roleArrival, roleEnd, roleWait, roleService)
	}
	for _, c := range g.durationColumns() {
		g.findWholeSeconds(c)
	}
	g.compareWithHandovers()
	for _, c := range g.durationColumns() {
		g.followSiblings(c)
	}
}

// leastAgreeing is the share of rows in which durations must fit the stamps. The
// others may hold time in a menu, on hold or in a second queue.
const leastAgreeing = 0.6

// compareWithStamps keeps the units in which the sum of some durations is the time between two stamps.
func (g *guesser) compareWithStamps(fromRole, toRole role, parts ...role) {
	from, to := g.first(fromRole), g.first(toRole)
	isAbsent := func(r role) bool { return g.first(r) == nil }
	if from == nil || to == nil || from.is(number) || to.is(number) || slices.ContainsFunc(parts, isAbsent) {
		return
	}
	between, tick := timeBetween(from, to), max(from.tick(), to.tick())
	trials := g.trials(parts)
	misses, compared := make([]int, len(trials)), 0
	for i, trial := range trials {
		misses[i], compared = g.countMisses(trial, between, tick)
	}
	fewest := slices.Min(misses)
	if float64(compared-fewest) < leastAgreeing*float64(compared) {
		g.noteDisagreement(parts, from, to)
		return
	}
	var fitting []map[role]string
	for i, trial := range trials {
		if misses[i] <= 2*fewest { // the rest are not worse by chance
			fitting = append(fitting, trial)
		}
	}
	// Where a short wait is lost in a long service, it has the service's unit if that fits.
	isMixed := func(trial map[role]string) bool { return trial[parts[0]] != trial[parts[len(parts)-1]] }
	if even := slices.DeleteFunc(slices.Clone(fitting), isMixed); len(even) > 0 {
		fitting = even
	}
	for _, r := range parts {
		g.narrow(r, fitting)
	}
}

// trials lists each way to give units to some roles. Only a column on its own can refute its heading.
func (g *guesser) trials(parts []role) []map[role]string {
	trials := []map[role]string{{}}
	for _, r := range parts {
		read := g.readings[g.first(r)]
		units := read.possible
		if units == nil || len(parts) > 1 && !read.isOpen() {
			units = []string{read.unit}
		}
		var longer []map[role]string
		for _, trial := range trials {
			for _, unit := range units {
				longer = append(longer, merged(trial, map[role]string{r: unit}))
			}
		}
		trials = longer
	}
	return trials
}

// countMisses counts the rows in which durations are not the time between two stamps,
// either to within the rounding of both or, since units differ by far more, a factor of 2.
func (g *guesser) countMisses(trial map[role]string, between []float64, tick float64) (misses, compared int) {
	var total []float64
	rounding := tick
	for r, unit := range trial {
		total = addRows(total, g.seconds(r, trial))
		rounding += g.first(r).stepIn(unit)
	}
	for i := range min(len(total), len(between)) {
		stated, seen := total[i], between[i]
		if !(stated > 0) || !(seen > -tick) {
			continue
		}
		compared++
		if math.Abs(stated-seen) > rounding && (stated > 2*seen+tick || seen > 2*stated+tick) {
			misses++
		}
	}
	return misses, compared
}

func (g *guesser) noteDisagreement(parts []role, from, to *candidate) {
	r := parts[0]
	if len(parts) > 1 || g.disagreement != nil || g.given.Units[r.String()] != "" {
		return
	}
	cause := fmt.Sprintf("column %s disagrees with the time from %s to %s in any unit; it was read as it stands, "+
		"and --map %s= uses the stamps instead", quoted(g.first(r).heading()), quoted(from.heading()), quoted(to.heading()), r)
	g.disagreement = &contradiction{cause: cause, suspects: g.suspects(r), bearable: true}
}

// narrow keeps for a role the units of the trials that fit.
func (g *guesser) narrow(r role, fitting []map[role]string) {
	for _, c := range g.alike(r) {
		read := g.readings[c]
		left := slices.DeleteFunc(slices.Clone(read.possible), func(unit string) bool {
			return !slices.ContainsFunc(fitting, func(trial map[role]string) bool { return trial[r] == unit })
		})
		switch {
		case len(left) == 1 && read.stated && left[0] != read.unit:
			g.doubt("the stamps show that column %s is in %s, whatever its heading says", quoted(c.heading()), c.unitName(left[0]))
			read.show(left[0])
		case len(left) == 1:
			read.show(left[0])
		case len(left) > 1 && !read.stated:
			read.possible = left
		}
	}
}

// findWholeSeconds recognises minutes, hours and days that were made by dividing whole seconds.
func (g *guesser) findWholeSeconds(c *candidate) {
	read := g.readings[c]
	if !read.isOpen() || !c.is(number) {
		return
	}
	unit := c.unitOfWholeSeconds()
	switch {
	case !slices.Contains(read.possible, unit):
	case unit == "min" && g.stampsAreCoarse() && slices.Contains(read.possible, "h"):
		read.possible = []string{"min", "h"} // whole minutes, as hours, look the same
	default:
		read.show(unit)
		g.doubt("column %s was read as %s, in which all its values are whole seconds; --unit ROLE=UNIT sets another unit",
			quoted(c.heading()), c.unitName(unit))
	}
}

func (g *guesser) stampsAreCoarse() bool {
	stamp := g.firstStamp()
	return stamp != nil && !stamp.is(number) && stamp.tick() >= 60
}

// compareWithHandovers uses that a server starts a visit that has waited when the one before ends.
func (g *guesser) compareWithHandovers() {
	if g.first(roleWait) == nil || g.first(roleService) == nil || g.first(roleServer) == nil || g.first(roleArrival) == nil {
		return
	}
	wait, service := g.readings[g.first(roleWait)], g.readings[g.first(roleService)]
	if !wait.isOpen() || !service.isOpen() || g.first(roleArrival).is(number) {
		return
	}
	const fewestHandovers = 20
	for _, unit := range service.possible {
		// In the right unit, a service nearly fills the time to the next, and never overfills it.
		filled := g.sharesFilled(unit)
		n := len(filled)
		if n < fewestHandovers || filled[n/4] < 0.5 || filled[n*9/10] > 1.5 || !slices.Contains(wait.possible, unit) {
			continue
		}
		for _, c := range slices.Concat(g.alike(roleWait), g.alike(roleService)) {
			g.readings[c].show(unit)
		}
		if unit != "s" {
			g.doubt("the durations were read as %s, in which each server's visits follow one another; --unit ROLE=UNIT sets another unit",
				g.first(roleService).unitName(unit))
		}
		return
	}
}

// sharesFilled is, sorted, the share of the time from one start of a server to its next
// that the first service takes up, wherever the next visit had waited.
func (g *guesser) sharesFilled(unit string) (shares []float64) {
	type visit struct{ start, wait, service float64 }
	trial := map[role]string{roleWait: unit, roleService: unit}
	arrivals, waits, services := g.instants(g.first(roleArrival)), g.seconds(roleWait, trial), g.seconds(roleService, trial)
	servers := g.first(roleServer).sample()
	byServer := map[string][]visit{}
	for i := range min(len(arrivals), len(waits), len(services), len(servers)) {
		if start := arrivals[i] + waits[i]; !math.IsNaN(start) && services[i] > 0 && servers[i] != "" {
			byServer[servers[i]] = append(byServer[servers[i]], visit{start, waits[i], services[i]})
		}
	}
	for _, visits := range byServer {
		slices.SortFunc(visits, func(a, b visit) int { return cmp.Compare(a.start, b.start) })
		for i, v := range visits[1:] {
			if v.wait > 0 {
				shares = append(shares, visits[i].service/(v.start-visits[i].start))
			}
		}
	}
	slices.Sort(shares)
	return shares
}

// followSiblings gives a column the unit that the rows have shown for one written like it, or that a heading gives a clock.
func (g *guesser) followSiblings(c *candidate) {
	read := g.readings[c]
	for _, other := range g.durationColumns() {
		known := g.readings[other]
		isAlike := c.hasTwoFields() && other.hasTwoFields() && (known.shown || known.stated) ||
			c.is(number) && other.is(number) && known.shown && (c.hasFractions() == other.hasFractions() || known.unit == "s")
		if read.isOpen() && isAlike && slices.Contains(read.possible, known.unit) {
			read.show(known.unit)
		}
	}
}

// settleUnits writes what the rows have shown into the mapping. It warns where
// it assumes the usual unit, and asks where that is ruled out or no likelier than another.
func (g *guesser) settleUnits() error {
	var numbers, clocks []*candidate
	var questions []error
	for r := roleWait; r <= roleResponse; r++ {
		for _, c := range g.chosen[r] {
			read := g.readings[c]
			isOurs := g.format.Name == visitsFormat || c.name == r.String() || g.given.Columns[r.String()] != nil
			switch {
			case c.isMangledClock() && g.given.Units[r.String()] == "":
				questions = append(questions, mangledClock(c.heading(), c.example()))
			case read.shown && (read.unit != "s" || c.unit != ""):
				g.format.Mapping.Units[c.heading()] = read.unit
			case !read.isOpen() || !slices.ContainsFunc(c.known(), func(x float64) bool { return x > 0 }):
			case !slices.Contains(read.possible, "s") || c.hasTwoFields() && g.stampsAreCoarse() && g.format.Kind != trace.Calls:
				questions = append(questions, askUnit(r, c, read.possible))
			case c.hasTwoFields() && (g.stampsAreCoarse() || g.format.Kind != trace.Calls):
				clocks = append(clocks, c)
			case c.is(number) && (!isOurs || g.hintsAtOtherUnits()):
				numbers = append(numbers, c)
			}
		}
	}
	if numbers != nil && g.disagreement == nil {
		g.doubt("the numbers in %s were read as seconds; if they are not, give the unit, as in --unit wait=ms", listed(headingsOf(numbers), 6))
	}
	if clocks != nil {
		g.doubt("the values in %s were read as minutes and seconds; if they are hours and minutes, give the unit, as in --unit wait=h",
			listed(headingsOf(clocks), 6))
	}
	return errors.Join(questions...)
}

// hintsAtOtherUnits reports whether the clock ticks in minutes, or a heading gives another unit than seconds.
func (g *guesser) hintsAtOtherUnits() bool {
	const fewestStamps = 10 // so many are not whole minutes by chance
	if g.stampsAreCoarse() && g.firstStamp().tick() == 60 && len(g.firstStamp().known()) >= fewestStamps {
		return true
	}
	return slices.ContainsFunc(slices.Concat(g.chosen[:roleQueue]...), func(c *candidate) bool {
		return c.is(number) && cmp.Or(symbolOf(c.unit), "s") != "s"
	})
}

func askUnit(r role, c *candidate, possible []string) error {
	var ways []string
	for _, unit := range possible {
		ways = append(ways, fmt.Sprintf("--unit %s=%s for %s", r, unit, c.unitName(unit)))
	}
	return fmt.Errorf("column %s has values such as %s, and the log does not show their unit; give %s",
		quoted(c.heading()), quoted(c.example()), strings.Join(ways, ", or "))
}

func mangledClock(heading, example string) error {
	return fmt.Errorf("column %s has values such as %s: a spreadsheet has taken minutes and seconds for hours and minutes; "+
		"use the file as it was exported, or divide the column by 60", quoted(heading), quoted(example))
}
