package identify

import (
	"math"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/trace"
)

// rosterOf keeps the slots with some open time, and merges equal neighbours. An
// open slot has at least one server, though a quiet one may show none at work.
func rosterOf(log evidence.Log, grid evidence.Grid, onDuty []float64) trace.Roster {
	var roster trace.Roster
	for slot, servers := range onDuty {
		from, to := grid.At(slot), grid.At(slot+1)
		if log.OpenBetween(from, to) == 0 {
			continue
		}
		servers = max(1, math.Round(servers*1e4)/1e4)
		start, end := log.Time(from), log.Time(to)
		last := len(roster) - 1
		if last >= 0 && roster[last].Servers == servers && roster[last].End.Equal(start) {
			roster[last].End = end
		} else {
			roster = append(roster, trace.Shift{Start: start, End: end, Servers: servers})
		}
	}
	return roster
}

// meanOnDuty is taken over the log's open time with someone on duty.
func meanOnDuty(log evidence.Log, roster trace.Roster) float64 {
	worked, open := 0.0, 0.0
	for _, shift := range roster {
		if shift.Servers > 0 {
			seconds := log.OpenBetween(log.Seconds(shift.Start), log.Seconds(shift.End))
			worked += seconds * shift.Servers
			open += seconds
		}
	}
	if open == 0 {
		return 1
	}
	return max(0.01, math.Round(100*worked/open)/100)
}

// rosterRange is the fewest and the most on duty, among shifts with anyone.
func rosterRange(roster trace.Roster) (low, high float64) {
	low = math.Inf(1)
	for _, shift := range roster {
		if shift.Servers > 0 {
			low, high = min(low, shift.Servers), max(high, shift.Servers)
		}
	}
	return low, high
}

// openRange is the least and the greatest of a profile's values above zero.
func openRange(values []float64) (low, high float64) {
	low = math.Inf(1)
	for _, value := range values {
		if value > 0 {
			low, high = min(low, value), max(high, value)
		}
	}
	return low, high
}
