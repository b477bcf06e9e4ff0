package gof

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

const (
	// fewestVisits is the least data on which a verdict is given.
	fewestVisits = 100
	// mostListed bounds the closures, periods and states of an Assessment.
	mostListed = 64
)

// checker carries one log through the tests, and gathers what they find.
type checker struct {
	Assessment
	log  *trace.Trace
	cal  calendar.Calendar
	grid grid
	rng  *rand.Rand
	// share is the part of the real arrivals that the log holds.
	share float64
}

// Check tests the assumptions on one queue's visits. Counts come from the whole
// log, and tests on single gaps and service times from at most 65,536 visits,
// in blocks spread through it. Each verdict has at most about a 5% chance of
// failing when its assumption holds. Of interval totals only the arrival rate can be tested.
func Check(t *trace.Trace, options Options) Assessment {
	if t.Intervals != nil {
		return checkTotals(t, options)
	}
	c := newChecker(t, options)
	c.listClosures()
	gaps := c.checkArrivals()
	c.checkService(gaps)
	c.Classical = c.classical()
	return c.Assessment
}

// rate writes a rate of the log's arrivals as that of the real ones.
func (c *checker) rate(perSecond float64) string { return units.Rate(perSecond / c.share) }

func newChecker(t *trace.Trace, options Options) *checker {
	c := &checker{
		share:      1,
		Assessment: Assessment{Verdicts: map[string]Verdict{}, Tests: []Test{}, ArrivalKinds: []ArrivalKind{Poisson}},
		log:        t,
		cal:        calendar.Of(t.Arrival, t.Resolution, t.Origin, t.Undated),
		rng:        rand.New(rand.NewPCG(options.Seed, 0x676f66)),
	}
	c.grid = newGrid(t, c.cal)
	return c
}

// checkArrivals gives the three verdicts on arrivals, and returns the gaps that
// it tested, if any.
func (c *checker) checkArrivals() gapSample {
	if lack := c.arrivalsLack(); lack != "" {
		c.withhold(lack, StationaryArrivals, PoissonArrivals, IndependentArrivals)
		return gapSample{}
	}
	rate := c.checkStationaryArrivals()
	var gaps gapSample
	var batches batching
	if !c.grid.dense() {
		batches = c.findBatches()
		gaps = c.sampleGaps(rate, batches)
	}
	shaped := c.checkPoisson(rate, gaps, batches)
	c.checkIndependentArrivals(rate, gaps)
	c.ArrivalKinds = c.arrivalKinds(rate.wanders, shaped)
	return gaps
}

// arrivalsLack says what the log lacks for tests on arrivals; "" if nothing.
func (c *checker) arrivalsLack() string {
	const fewestTicks = 20
	if n := c.log.Len(); n < fewestVisits {
		return fmt.Sprintf("The log has %s; about %d are needed to tell.", counted(n, "arrival"), fewestVisits)
	}
	if c.grid.counts.Filled() < fewestTicks {
		if c.OpenTime > 2*fewestTicks*c.grid.tick && len(c.grid.spans) > 1 {
			return "The arrivals fall in a few short sessions far apart; test one session at a time."
		}
		return fmt.Sprintf("The arrivals span too few ticks of the log's clock; about %d ticks are needed, from a longer log or a finer clock.", fewestTicks+2)
	}
	return ""
}

// arrivalKinds lists the forms that the verdicts support. One whose evidence
// could be a false alarm comes after the simpler form. A rate that wanders up
// and down without a cycle may as well be slow bursts.
func (c *checker) arrivalKinds(wanders, shaped bool) []ArrivalKind {
	const beyondDoubt = 0.002
	fails := func(assumption string) bool { return c.Verdicts[assumption] == Fail }
	surelyFails := func(assumption string) bool {
		return fails(assumption) && *c.Finding(assumption).PValue < beyondDoubt
	}
	varying := surelyFails(StationaryArrivals)
	bursty := surelyFails(IndependentArrivals) && (c.GapCorrelation == nil || floats.Sum(c.GapCorrelation.Values) > 0)
	var kinds []ArrivalKind
	add := func(kind ArrivalKind, supported bool) {
		if supported && !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	add(Batch, c.BatchSizes != nil)
	add(Modulated, bursty && len(c.Cycles) == 0 && (wanders || c.OpenTime < calendar.Day/4))
	add(TimeVarying, varying)
	add(Modulated, bursty)
	add(Renewal, shaped && surelyFails(PoissonArrivals))
	add(Poisson, len(kinds) == 0 || len(kinds) == 1 && kinds[0] == Batch)
	add(TimeVarying, fails(StationaryArrivals))
	add(Modulated, fails(IndependentArrivals) || wanders)
	add(Renewal, shaped)
	return kinds
}

func (c *checker) listClosures() {
	c.OpenTime = c.cal.OpenTime()
	unplanned, strays := 0, 0
	for _, closure := range c.cal.Closed {
		c.Closed = append(c.Closed, Closure{closure.Start, closure.End, closure.Reason})
		c.ClosedTime += closure.Length()
		lo, hi := closure.Rows(c.log.Arrival)
		strays += hi - lo
		if closure.Reason == calendar.Gap {
			unplanned++
		}
	}
	slices.SortStableFunc(c.Closed, func(a, b Closure) int { return cmp.Compare(b.End-b.Start, a.End-a.Start) })
	c.Closed = slices.Clone(c.Closed[:min(len(c.Closed), mostListed)])
	slices.SortFunc(c.Closed, func(a, b Closure) int { return cmp.Compare(a.Start, b.Start) })
	if unplanned > 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("set aside %s in the log, without arrivals and too long for chance; check that no file or export is missing",
			counted(unplanned, "gap")))
	}
	if strays > 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("the tests leave out %s in closed hours", counted(strays, "stray arrival")))
	}
}

// counted writes "1 gap" or "1,200 gaps".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return units.Count(n) + " " + noun
}
