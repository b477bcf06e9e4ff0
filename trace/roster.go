package trace

import (
	"math"
	"slices"
	"sort"
	"time"
)

// Shift is a period with a steady number of servers on duty. Servers may be
// fractional: the mean number over the period.
type Shift struct {
	Start   time.Time `json:"start"`
	End     time.Time `json:"end"`
	Servers float64   `json:"servers"`
}

// Roster is shifts in order of time, without overlap. Time that none covers is closed.
type Roster []Shift

// Mean is the mean number of servers on duty over [from, to).
func (r Roster) Mean(from, to time.Time) float64 {
	if !to.After(from) {
		return 0
	}
	worked := 0.0
	first := sort.Search(len(r), func(i int) bool { return r[i].End.After(from) })
	for _, shift := range r[first:] {
		if !shift.Start.Before(to) {
			break
		}
		begin := max(0, shift.Start.Sub(from))
		end := min(to.Sub(from), shift.End.Sub(from))
		worked += shift.Servers * (end - begin).Seconds()
	}
	return worked / to.Sub(from).Seconds()
}

// JoinRosters merges one or more rosters, with the number at each time given by join.
func JoinRosters(rosters []Roster, join func(a, b float64) float64) Roster {
	if len(rosters) == 1 {
		return rosters[0]
	}
	a, b := JoinRosters(rosters[:len(rosters)/2], join), JoinRosters(rosters[len(rosters)/2:], join)
	var edges []time.Time
	for _, shift := range slices.Concat(a, b) {
		edges = append(edges, shift.Start, shift.End)
	}
	slices.SortFunc(edges, time.Time.Compare)
	edges = slices.CompactFunc(edges, time.Time.Equal)
	var merged Roster
	for k := 1; k < len(edges); k++ {
		from, to := edges[k-1], edges[k]
		servers := join(a.Mean(from, to), b.Mean(from, to))
		if servers > 0 {
			merged = append(merged, Shift{Start: from, End: to, Servers: math.Round(servers*1e6) / 1e6})
		}
	}
	return merged
}
