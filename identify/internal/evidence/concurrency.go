package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/trace"
)

// Concurrency is what the number in service shows. While someone is queued it
// equals the number of servers at work.
type Concurrency struct {
	// Queued is the number of visits that clearly waited.
	Queued int
	// Level is the number in service for most of the time that someone was
	// queued, and LevelShare that share of the time.
	Level      int
	LevelShare float64
	// Fixed is set when the pool had Level servers throughout.
	Fixed bool
	// Peak is the most in service at once, leaving out overlaps due to rounding.
	Peak int

	grid       Grid
	queuedTime []float64 // by slot
	queuedBusy []float64 // by slot: the integral of the number in service over queuedTime
	peaks      []float64 // by slot
}

// Queues reports whether enough visits waited for Level to mean something.
func (c Concurrency) Queues() bool { return c.Queued >= 3 && c.Level > 0 }

// Concurrency measures the number in service, with and without a queue.
func (l Log) Concurrency(grid Grid) Concurrency {
	c := Concurrency{grid: grid, queuedTime: make([]float64, grid.Slots),
		queuedBusy: make([]float64, grid.Slots), peaks: make([]float64, grid.Slots)}
	var (
		always, whileQueued = []float64{0}, []float64{0} // time by number in service
		queued, longPeak    int
		slack               = l.slack()
	)
	l.sweep(func(e event, s state, elapsed float64) {
		if s.queued > queued {
			c.Queued++
		}
		queued = s.queued
		if elapsed <= l.Tick/1000 {
			return
		}
		always, whileQueued = grown(always, s.busy), grown(whileQueued, s.busy)
		always[s.busy] += elapsed
		// With none in service the doors are shut, which says nothing of the pool.
		if s.busy == 0 {
			return
		}
		if elapsed > slack {
			longPeak = max(longPeak, s.busy)
		}
		if s.queued > 0 {
			whileQueued[s.busy] += elapsed
		}
		grid.split(e.at-elapsed, e.at, func(slot int, seconds float64) {
			c.peaks[slot] = max(c.peaks[slot], float64(s.busy))
			if s.queued > 0 {
				c.queuedTime[slot] += seconds
				c.queuedBusy[slot] += seconds * float64(s.busy)
			}
		})
	})
	// Rounding blurs the count for about a tick at each change of customer.
	blurAt := func(busy int) float64 { return min(0.7, 1.5*l.Tick*float64(busy)/max(l.MeanService, l.Tick, 1e-9)) }
	c.Peak = len(always) - 1
	for c.Peak > longPeak && always[c.Peak] <= blurAt(c.Peak)*always[c.Peak-1] {
		c.Peak--
	}
	c.Peak = max(c.Peak, 1)
	total := floats.Sum(whileQueued)
	if total == 0 {
		return c
	}
	c.Level = floats.MaxIdx(whileQueued)
	c.LevelShare = whileQueued[c.Level] / total

	blur := blurAt(c.Level)
	above := floats.Sum(always[c.Level+1:]) / always[c.Level]
	c.Fixed = c.Queues() && c.LevelShare >= 0.9-blur && above <= 0.02+blur/(1-blur) && c.slotsAgree(slack)
	return c
}

// slotsAgree reports whether the slots with a queue show the same level, so that
// a small night shift is not outvoted by the long queues of the day.
func (c Concurrency) slotsAgree(slack float64) bool {
	level := float64(c.Level)
	slots, others := 0.0, 0.0
	for slot, seconds := range c.queuedTime {
		if seconds > max(10*slack, c.grid.Step/50) {
			slots++
			if math.Abs(c.queuedBusy[slot]/seconds-level) > max(0.6, level/50) {
				others++
			}
		}
	}
	return others <= 1+0.03*slots
}

// OnDuty estimates the servers in each slot. A slot without a queue takes the
// level of the same time on other days, else that of the last slot with one, and
// no less than its own peak.
func (c Concurrency) OnDuty(l Log) []float64 {
	perDay := max(1, int(calendar.Day/c.grid.Step))
	sums, counts := make([]float64, perDay), make([]float64, perDay)
	timeOfDay := func(slot int) int { return l.cell(c.grid, slot, perDay) }
	levels := make([]float64, c.grid.Slots)
	for slot, seconds := range c.queuedTime {
		if seconds > 2*l.slack() {
			levels[slot] = c.queuedBusy[slot] / seconds
			sums[timeOfDay(slot)] += levels[slot]
			counts[timeOfDay(slot)]++
		}
	}
	last := 0.0
	for slot, level := range levels {
		switch k := timeOfDay(slot); {
		case level > 0:
			last = level
		case counts[k] > 0:
			levels[slot] = max(c.peaks[slot], sums[k]/counts[k], 1)
		default:
			levels[slot] = max(c.peaks[slot], last, 1)
		}
	}
	return levels
}

// Availability is the use made of rostered servers while someone was queued.
type Availability struct {
	// Share is the time in service over the time rostered.
	Share Interval
	// QueuedTime is the time on which it rests.
	QueuedTime float64
	// Found is set when whole servers stood idle for enough of that time.
	Found bool
	// Beyond is the share of all time in service that the roster has no room for.
	Beyond float64
	// Alone counts the visits that found the system empty, and Delayed those of
	// them that had a real wait all the same.
	Alone, Delayed int
}

// Availability compares the number in service with a roster. Its interval treats
// 20 equal runs of visits as independent.
func (l Log) Availability(roster trace.Roster) Availability {
	const batches = 20
	var (
		a                     Availability
		used, rostered        [batches]float64
		idle, worked, outside float64
		shift, batch          int
	)
	starts, ends := make([]float64, len(roster)), make([]float64, len(roster))
	for i, s := range roster {
		starts[i], ends[i] = l.Seconds(s.Start), l.Seconds(s.End)
	}
	l.sweep(func(e event, s state, elapsed float64) {
		if e.kind == arrives {
			batch = int(e.row) * batches / l.Len()
			if s.present() == 0 {
				a.Alone++
				if l.wait(int(e.row)) > l.realWait() {
					a.Delayed++
				}
			}
		}
		from, busy := e.at-elapsed, float64(s.busy)
		worked += busy * elapsed
		outside += busy * elapsed
		for shift < len(roster) && ends[shift] <= from {
			shift++
		}
		for k := shift; k < len(roster) && starts[k] < e.at; k++ {
			seconds, servers := min(e.at, ends[k])-max(from, starts[k]), roster[k].Servers
			outside -= seconds * min(busy, math.Ceil(servers))
			if s.queued > 0 && servers > 0 {
				a.QueuedTime += seconds
				used[batch] += seconds * busy
				rostered[batch] += seconds * servers
				// A roster of 4.5 is 4 for half the time, and queues form then.
				idle += seconds * (math.Floor(servers) - min(busy, math.Ceil(servers)))
			}
		}
	})
	if worked > 0 {
		a.Beyond = outside / worked
	}
	total := floats.Sum(rostered[:])
	if total == 0 {
		return a
	}
	share, squares, filled := floats.Sum(used[:])/total, 0.0, 0
	for k := range batches {
		miss := used[k] - share*rostered[k]
		squares += miss * miss
		if rostered[k] > 0 {
			filled++
		}
	}
	standardError := math.Sqrt(squares*float64(filled)/float64(max(filled-1, 1))) / total
	a.Share = Around(share, standardError)
	blur := 0.5 * l.Tick / max(l.MeanService, l.Tick, 1e-9)
	a.Found = filled >= 5 && share > 0.1 && idle/total > 0.02+blur && 1-share > max(0.03, Significant*standardError)
	return a
}
