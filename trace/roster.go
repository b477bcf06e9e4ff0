package trace

import (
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
