package identify

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/identify/internal/strata"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/trace"
)

// Totals without a column of servers show their number only through the waits. It cannot be read
// from each interval's own, or the model would be tested on its own input. So it follows a rule.

const (
	// usualPeak is the quantile of the load that stands for the peak.
	usualPeak = 0.95
	// fewestDaysInSlot keeps any one day from setting the number that it is then tested with.
	fewestDaysInSlot = 8
	// slotRounds is how often the slots are corrected; each round takes off over half of the error.
	slotRounds = 6
	// waitPerSlack is about how fast the log of the wait falls with √load more servers.
	waitPerSlack = 2
)

// inferServers chooses the rule: a constant number or, for people, the square-root rule on the usual
// load of that time of the week, whichever follows the waits better, corrected for each time of day.
func (id *totalsIdentifier) inferServers(base strata.Trial, parameters []strata.Parameter) error {
	loads := id.load(id.roughService())
	sorted := slices.Sorted(slices.Values(loads))
	peak := sorted[int(usualPeak*float64(len(sorted)-1))]
	id.servers = slices.Repeat([]float64{max(1, peak+math.Sqrt(peak)/2)}, len(loads))
	slots, days := id.slotsOfDay()
	if id.source.Kind == trace.Requests || days < fewestDaysInSlot {
		return nil
	}
	var best strata.Fit
	var bestServers []float64
	least := math.Inf(1)
	for _, servers := range [][]float64{id.servers, id.squareRootRule(loads)} {
		id.servers = servers
		replay := id.replay(id.roughService(), id.seed)
		fit, err := replay.Fit(base, parameters...)
		if err != nil {
			return err
		}
		miss, err := id.rowError(fit.Trial)
		if err != nil {
			return err
		}
		if miss < least {
			best, bestServers, least = fit, servers, miss
		}
	}
	id.servers = bestServers
	for row := range id.servers {
		id.servers[row] *= best.Trial.Staffing
	}
	best.Trial.Staffing = 1
	return id.correctSlots(best.Trial, slots, least)
}

// slotsOfDay numbers each row's time of day, and gives the median number of rows in a slot.
func (id *totalsIdentifier) slotsOfDay() (slots []int, days int) {
	counts := map[int]int{}
	for _, start := range id.totals.Start {
		slot := int(math.Round(math.Mod(id.log.Wall(start), calendar.Day) / id.totals.Step()))
		slots = append(slots, slot)
		counts[slot]++
	}
	var sizes []int
	for _, n := range counts {
		sizes = append(sizes, n)
	}
	slices.Sort(sizes)
	return slots, sizes[len(sizes)/2]
}

// squareRootRule staffs each row with R + √R/2, where R is the mean load of its weekday and time of day.
func (id *totalsIdentifier) squareRootRule(loads []float64) []float64 {
	// A weekday has few rows at each time, so its load is its level times the shape of all days.
	slots, _ := id.slotsOfDay()
	weekday := func(row int) int { return int(id.log.Wall(id.totals.Start[row])/calendar.Day) % 7 }
	slotSums, slotRows := map[int]float64{}, map[int]float64{}
	for row, load := range loads {
		slotSums[slots[row]] += load
		slotRows[slots[row]]++
	}
	var seen, usual [7]float64
	for row, load := range loads {
		seen[weekday(row)] += load
		usual[weekday(row)] += slotSums[slots[row]] / slotRows[slots[row]]
	}
	servers := make([]float64, len(loads))
	for row := range servers {
		load := slotSums[slots[row]] / slotRows[slots[row]] * seen[weekday(row)] / math.Max(usual[weekday(row)], 1e-9)
		servers[row] = max(1, load+math.Sqrt(load)/2)
	}
	return servers
}

// rowError is the weighted square error of a trial, row by row, on the scale of square roots.
func (id *totalsIdentifier) rowError(t strata.Trial) (sum float64, err error) {
	err = id.replay(id.roughService(), id.seed).RowMisses(t, func(_ int, reported, simulated, weight float64) {
		miss := math.Sqrt(reported) - math.Sqrt(simulated)
		sum += weight * miss * miss
	})
	return sum, err
}

// correctSlots moves the servers of each time of day until its simulated waits are the reported ones.
// It keeps the correction only if that takes clearly more off the error than chance would.
func (id *totalsIdentifier) correctSlots(t strata.Trial, slots []int, before float64) error {
	plain := slices.Clone(id.servers)
	count := slices.Max(slots) + 1
	for range slotRounds {
		reported, simulated := make([]float64, count), make([]float64, count)
		err := id.replay(id.roughService(), id.seed).RowMisses(t, func(row int, seen, expected, weight float64) {
			reported[slots[row]] += weight * seen
			simulated[slots[row]] += weight * expected
		})
		if err != nil {
			return err
		}
		for row, slot := range slots {
			if reported[slot] > 0 && simulated[slot] > 0 {
				slack := max(-1, min(1, math.Log(simulated[slot]/reported[slot])/waitPerSlack))
				id.servers[row] = max(1, id.servers[row]+slack*math.Sqrt(id.servers[row])/2)
			}
		}
	}
	after, err := id.rowError(t)
	// Fitting k slots to n rows takes off about k/n by chance.
	distinct := len(slices.Compact(slices.Sorted(slices.Values(slots))))
	if after > before*(1-2*float64(distinct)/float64(len(slots))) {
		id.servers = plain
	}
	return err
}

// plenty is a factor on the servers with which nobody waits.
const plenty = 20

// settleServers takes a lower bound if the totals fit as well with no queue at all, and a whole number of workers.
func (id *totalsIdentifier) settleServers(replay *strata.Replay, fit strata.Fit) (strata.Fit, error) {
	fixedAt := func(factor float64) (strata.Fit, error) {
		base := fit.Base
		base.Staffing = factor
		return replay.Fit(base, without(fit, partServers)...)
	}
	free, err := fixedAt(plenty)
	if err != nil || gain(fit, free) < evidentGain {
		id.ServersAtLeast = true
		free.Trial.Staffing = math.Ceil(slices.Max(id.load(free.Trial.Model.MeanService()))) / id.servers[0]
		return free, err
	}
	if id.source.Kind != trace.Requests {
		return fit, nil
	}
	staffing, _ := fit.Parameter(partServers)
	whole, err := fixedAt(max(1, math.Round(staffing.Value*id.servers[0])) / id.servers[0])
	staffing.Value = whole.Trial.Staffing
	whole.Parameters = append([]strata.Parameter{staffing}, whole.Parameters...)
	return whole, err
}
