package selector

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/kpi"
)

// block is a run of intervals whose errors are added up before they are
// scored: a day, when the log is long enough. Within a half hour, chance
// swamps the difference between models.
type block struct {
	// lead are intervals simulated first, so that the block starts with its queue.
	lead, intervals []*interval
	seen            kpi.Tally
}

const (
	// studyVisits bounds the visits on which models are calibrated and scored.
	studyVisits = 120_000
	// intervalCost is the cost of simulating an interval, in visits.
	intervalCost = 10
	// A log is cut into about wantedBlocks, of at least leastBlockVisits each.
	wantedBlocks     = 30
	leastBlockVisits = 50
	// fewestBlocks is the least that leaves something to fit on and to predict.
	fewestBlocks = 6
	// leastOnDuty leaves out intervals with next to nobody on duty.
	leastOnDuty = 0.5
	// Blocks are days in a log of fewestDays, if the budget holds daysInBudget of them.
	fewestDays   = 10
	daysInBudget = 14
)

// blocksOf groups the staffed intervals. Of a long log it keeps blocks spread
// evenly over it, of about budget visits in all. It reports whether they are days.
func blocksOf(intervals []interval, budget float64) (blocks []block, daily bool) {
	var staffed []*interval
	visits, days := 0.0, 0
	for i := range intervals {
		in := &intervals[i]
		if in.servers < leastOnDuty {
			continue
		}
		if len(staffed) == 0 || staffed[len(staffed)-1].day != in.day {
			days++
		}
		staffed = append(staffed, in)
		visits += in.seen.Attempts
	}
	perDay := visits / float64(max(1, days))
	daily = days >= fewestDays && len(staffed) >= 2*days && perDay >= 2*leastBlockVisits && perDay <= budget/daysInBudget
	size := max(leastBlockVisits, min(visits, budget)/wantedBlocks)
	startsBlock := func(i int) bool {
		if daily {
			return staffed[i-1].day != staffed[i].day
		}
		return blocks[len(blocks)-1].seen.Attempts >= size-staffed[i].seen.Attempts/2
	}
	for i, in := range staffed {
		if i == 0 || startsBlock(i) {
			blocks = append(blocks, block{lead: leadOf(staffed[:i], in.Start)})
		}
		last := &blocks[len(blocks)-1]
		last.intervals = append(last.intervals, in)
		last.seen.Add(&in.seen, 1)
	}
	blocks = slices.DeleteFunc(blocks, func(b block) bool { return b.seen.Attempts == 0 })
	cost := visits + intervalCost*float64(len(staffed)) + 1
	return evenlySpread(blocks, max(2*fewestBlocks, int(float64(len(blocks))*budget/cost))), daily
}

// evenlySpread keeps one block of each of wanted stretches. The golden ratio sets
// its place, so that no weekday or hour is favoured.
func evenlySpread(blocks []block, wanted int) []block {
	if wanted >= len(blocks) {
		return blocks
	}
	kept, stretch := make([]block, wanted), float64(len(blocks))/float64(wanted)
	for k := range kept {
		from, to := int(float64(k)*stretch), min(len(blocks), int(float64(k+1)*stretch))
		_, place := math.Modf(float64(k) * math.Phi)
		kept[k] = blocks[from+int(place*float64(to-from))]
	}
	return kept
}

// A block's lead lasts leadResponses mean response times, in at most longestLead intervals.
const (
	leadResponses = 5
	longestLead   = 4
)

// leadOf is the intervals just before start whose queue may still be there.
func leadOf(before []*interval, start float64) []*interval {
	first := len(before)
	for end := start; first > 0 && before[first-1].End == end; {
		first--
		seen := &before[first].seen
		end = before[first].Start
		if seen.Gone == 0 || start-end >= leadResponses*seen.Response/seen.Gone || len(before)-first == longestLead {
			break
		}
	}
	return before[first:]
}

func (b *block) start() float64 { return b.intervals[0].Start }
func (b *block) end() float64   { return b.intervals[len(b.intervals)-1].End }

// talliesOf is what each block showed.
func talliesOf(blocks []block) []kpi.Tally {
	tallies := make([]kpi.Tally, len(blocks))
	for i := range blocks {
		tallies[i] = blocks[i].seen
	}
	return tallies
}
