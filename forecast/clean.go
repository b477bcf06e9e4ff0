package forecast

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

// cleaned is a grid without its outages, closures and spikes: an outage has no
// exposure, and a spike is cut down.
type cleaned struct {
	grid
	// states has an entry for each day.
	states []state
	// peers are the weekdays with about the same shape as each, itself included.
	peers [weekdays][]time.Weekday
	// off marks the weekdays on which, of late, nothing comes.
	off [weekdays]bool
}

// state is what kind of day it was.
type state uint8

const (
	ordinary  state = iota
	dayOff          // a weekday on which nothing comes as a rule
	shut            // closed by the calendar, or without most of its usual volume
	disrupted       // with an outage in it
)

const (
	// blockLength is the unit in which outages and spikes are looked for.
	blockLength = 30 * time.Minute
	// A day is compared with the median of this many nearest days of its weekday,
	// and of its peers. New hours count as usual once they are the majority.
	nearestLike, nearestPeers = 5, 9
	// Hours in which nothing came on so many of the latest days have closed for good.
	likeDaysForNewHours, peerDaysForNewHours = 3, 7
	// silentShare is the most of the usual volume that comes in an outage.
	silentShare = 0.1
	// missedInOutage is the least volume that an outage must have cost. Chance
	// leaves under a tenth of it about once in 10,000 times.
	missedInOutage = 12
	// edgeShare is the share of the usual below which the block next to an outage is part of it.
	edgeShare = 0.7
	// shutShare is the share of the usual volume below which a day counts as a
	// holiday. What comes then has another shape, and says nothing of the level.
	shutShare = 0.5
	// offShare is the share of a busy day's volume that strays bring on a day off.
	offShare = 0.005
	// spikeSigmas is where a block is cut: once in 700 normal ones.
	spikeSigmas = 3
)

func clean(g grid) cleaned {
	c := cleaned{grid: g, states: make([]state, len(g.days))}
	c.days = slices.Clone(g.days)
	for i := range c.days {
		d := &c.days[i]
		d.counts, d.exposure = slices.Clone(d.counts), slices.Clone(d.exposure)
	}
	b := newBlocks(c.grid)
	busyDay := quantile(slices.DeleteFunc(slices.Clone(b.totals), func(total float64) bool { return total == 0 }), 0.75)
	// Among few arrivals, a day without any may be chance.
	isOff := func(total float64) bool { return total <= offShare*busyDay && busyDay >= missedInOutage }
	c.setAsideSilentWeeks(b, isOff)
	c.peers = b.peers()
	for w := range time.Weekday(weekdays) {
		b.dropEndedHours(w, []time.Weekday{w}, likeDaysForNewHours)
		b.dropEndedHours(w, c.peers[w], peerDaysForNewHours)
	}

	highs := make([][]float64, len(g.days))
	for i := range c.days {
		d := &c.days[i]
		if g.calendar.closed(d.date) || c.states[i] == shut {
			c.setAside(i, shut)
			continue
		}
		if g.calendar.special(d.date) {
			continue
		}
		like := b.nearest(i, []time.Weekday{d.date.weekday()}, nearestLike)
		if b.whole[i] && isOff(b.totals[i]) && isOff(b.medianTotal(like)) {
			c.setAside(i, dayOff)
			continue
		}
		var low []float64
		low, highs[i] = b.usual(i, like, b.nearest(i, c.peers[d.date.weekday()], nearestPeers))
		c.maskOutages(i, b, low)
	}
	c.cutSpikes(b, highs)

	for back := range min(weekdays, len(g.days)) {
		i := len(g.days) - 1 - back
		weekday := g.days[i].date.weekday()
		latest := b.nearest(i, []time.Weekday{weekday}, likeDaysForNewHours)
		c.off[weekday] = len(latest) > 0 && isOff(b.medianTotal(latest))
	}
	return c
}

func (c *cleaned) setAside(i int, why state) {
	c.states[i] = why
	clear(c.days[i].counts)
	clear(c.days[i].exposure)
}

// setAsideSilentWeeks finds the gaps of a week or more, which must not pass for days off.
func (c *cleaned) setAsideSilentWeeks(b blocks, isSilent func(total float64) bool) {
	run := 0
	for i, total := range b.totals {
		run++
		if !isSilent(total) {
			run = 0
		}
		for j := i; run >= weekdays && j > i-weekdays; j-- {
			c.states[j], b.whole[j] = shut, false
		}
	}
}

// dropEndedHours takes out of a weekday's past the hours that have since closed:
// those that were silent on each of the latest n days among the given weekdays.
func (b blocks) dropEndedHours(w time.Weekday, among []time.Weekday, n int) {
	last := len(b.days) - 1
	latest := slices.DeleteFunc(b.nearest(last, among, n), func(j int) bool { return b.totals[j] == 0 })
	like := b.nearest(last, []time.Weekday{w}, len(b.days))
	if len(latest) < n || len(like) == 0 || !slices.Contains(latest, like[0]) {
		return
	}
	usual, most := make([]float64, len(b.counts[0])), make([]float64, len(b.counts[0]))
	for _, j := range like {
		floats.AddScaled(usual, 1/float64(len(like)), b.counts[j])
	}
	for _, j := range latest {
		for k, count := range b.counts[j] {
			most[k] = max(most[k], count)
		}
	}
	// Twice an outage's volume, since every weekday is searched and the past is rewritten.
	eachSilence(most, usual, 2*missedInOutage/float64(n), func(from, to int, _ float64) {
		for j, d := range b.days {
			if d.date.weekday() == w && j < latest[n-1] && !b.calendar.special(d.date) {
				b.totals[j] -= floats.Sum(b.counts[j][from:to])
				clear(b.counts[j][from:to])
				clear(b.span(d.counts, from, to))
			}
		}
	})
}

// eachSilence visits the runs of blocks that are nearly silent, and should have held at least the given volume.
func eachSilence(counts, usual []float64, least float64, visit func(from, to int, missed float64)) {
	for from := 0; from < len(counts); from++ {
		to, missed := from, 0.0
		for ; to < len(counts) && counts[to] <= silentShare*usual[to]; to++ {
			missed += usual[to]
		}
		if missed >= least {
			visit(from, to, missed)
		}
		from = to
	}
}

// maskOutages takes the exposure from each run of blocks that is nearly silent
// and should not be, and from the whole day if that is most of it.
func (c *cleaned) maskOutages(i int, b blocks, usual []float64) {
	counts, lost := b.counts[i], 0.0
	eachSilence(counts, usual, missedInOutage, func(from, to int, missed float64) {
		if from > 0 && counts[from-1] < edgeShare*usual[from-1] {
			from--
		}
		if to < len(counts) && counts[to] < edgeShare*usual[to] {
			to++
		}
		clear(b.span(c.days[i].counts, from, to))
		clear(b.span(c.days[i].exposure, from, to))
		c.states[i], lost = disrupted, lost+missed
	})
	if lost > shutShare*floats.Sum(usual) && b.whole[i] {
		c.setAside(i, shut)
	}
}

// cutSpikes lowers each block that stands far above the rest of its day. It
// works on square roots, on which chance has the same spread at any volume.
func (c *cleaned) cutSpikes(b blocks, usual [][]float64) {
	const (
		fewestBlocks = 6 // a day's level is the median over these
		busyBlock    = 5 // arrivals; below it, that median is biased
	)
	levels := make([]float64, len(c.days))
	var deviations, ratios []float64
	for i, expected := range usual {
		ratios = ratios[:0]
		for k, mean := range expected {
			if mean >= busyBlock && floats.Sum(b.span(c.days[i].exposure, k, k+1)) > 0 {
				ratios = append(ratios, b.counts[i][k]/mean)
			}
		}
		if len(ratios) < fewestBlocks {
			continue
		}
		levels[i] = median(ratios)
		for _, r := range ratios {
			deviations = append(deviations, math.Abs(math.Sqrt(r/max(levels[i], silentShare))-1))
		}
	}
	spread := sigmasPerMedian * median(deviations)
	for i, expected := range usual {
		for k, mean := range expected {
			mean *= levels[i]
			const chance = 0.25 // the variance of the root of a Poisson count
			limit := square(math.Sqrt(mean+1) + spikeSigmas*math.Sqrt(chance+square(spread)*mean))
			if levels[i] > 0 && b.counts[i][k] > limit {
				floats.Scale(limit/b.counts[i][k], b.span(c.days[i].counts, k, k+1))
			}
		}
	}
}
