package main

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/trace"
)

// Times in seconds.
const (
	halfHour = 1800
	// offDutyGap is the longest time between two calls of an agent who stayed on duty.
	offDutyGap = 1800
	// longestTalk cuts the lines that were left open.
	longestTalk = 3600
	// answerWithin is the threshold of the service level.
	answerWithin = 20
)

// readCalls gives the calls of the bank's main pool, with the roster that they
// imply. Internet support has agents of its own, and is left out.
func readCalls(ctx context.Context, paths ...string) (*trace.Trace, *ingest.Summary, error) {
	all, summary, err := ingest.Read(ctx, paths, ingest.Options{})
	if err != nil {
		return nil, nil, err
	}
	log := all.Filter(func(row int) bool { return all.Queue.Name(row) != "IN" })
	log.Queue, log.Roster = trace.Labels{}, rosterOf(log)
	return log, summary, nil
}

// rosterOf is the mean number on duty in each half hour. An agent is on duty
// during calls, and between two that are at most offDutyGap apart.
func rosterOf(log *trace.Trace) trace.Roster {
	type call struct{ start, end float64 }
	calls := make([][]call, len(log.Server.Names))
	for row, agent := range log.Server.IDs {
		if agent != 0 && log.OutcomeAt(row) == trace.Served {
			start := log.Arrival[row] + log.Wait[row]
			calls[agent] = append(calls[agent], call{start, start + min(log.Service[row], longestTalk)})
		}
	}
	onDuty := map[float64]float64{}
	for _, own := range calls {
		slices.SortFunc(own, func(a, b call) int { return int(a.start - b.start) })
		countedTo := math.Inf(-1)
		for _, c := range own {
			if c.start-countedTo > offDutyGap {
				countedTo = c.start
			}
			for countedTo < c.end {
				slot := halfHour * math.Floor(countedTo/halfHour)
				until := min(c.end, slot+halfHour)
				onDuty[slot] += (until - countedTo) / halfHour
				countedTo = until
			}
		}
	}
	var roster trace.Roster
	for _, slot := range slices.Sorted(maps.Keys(onDuty)) {
		roster = append(roster, trace.Shift{Start: log.Time(slot), End: log.Time(slot + halfHour), Servers: onDuty[slot]})
	}
	return roster
}

// interval is a half hour with calls and at least one agent, and what its callers met.
type interval struct {
	trace.Shift
	seen kpi.Tally
}

func intervalsOf(log *trace.Trace) (intervals []interval) {
	for _, shift := range log.Roster {
		calls := log.Between(log.Seconds(shift.Start), log.Seconds(shift.End))
		const roundingError = 1e-9
		if calls.Len() > 0 && shift.Servers >= 1-roundingError {
			intervals = append(intervals, interval{shift, tallyOf(calls)})
		}
	}
	return intervals
}

func tallyOf(log *trace.Trace) (tally kpi.Tally) {
	for row := range log.Len() {
		talk := min(log.Service[row], longestTalk)
		tally.Count(log.OutcomeAt(row), log.Wait[row], talk, log.Wait[row]+talk, kpi.Thresholds{Answer: answerWithin})
	}
	return tally
}

// meanTalk is that of the answered calls, and at least the clock's tick; or usual if there are none.
func meanTalk(tally kpi.Tally, usual float64) float64 {
	if tally.Services == 0 {
		return usual
	}
	return max(1, tally.Work/tally.Services)
}
