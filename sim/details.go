package sim

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/trace"
)

// Details are what a long run shows of a single station beyond its KPIs.
type Details struct {
	// Found[n] is the share of attempts that found n present, and Left[n] the
	// share of those admitted who left n behind.
	Found, Left []float64
	// Idle is the share of time in which no server works. BusyPeriods is the rate at
	// which such times end, with the half-width of its 95% interval; both are 0
	// if the run saw too few.
	Idle, BusyPeriods, BusyPeriodsMargin float64
	// DepartureSCV is the variance of the gaps between ends of service over their squared mean.
	DepartureSCV float64
}

// fewestBusyPeriods gives their mean length to about a tenth.
const fewestBusyPeriods = 1000

// encounters are one batch's part of Details.
type encounters struct {
	found, left              histogram
	idle, busyPeriods        float64
	gaps, gapSum, gapSquares float64
}

func (a *encounters) merge(b *encounters) {
	a.found.merge(&b.found)
	a.left.merge(&b.left)
	a.idle, a.busyPeriods = a.idle+b.idle, a.busyPeriods+b.busyPeriods
	a.gaps, a.gapSum, a.gapSquares = a.gaps+b.gaps, a.gapSum+b.gapSum, a.gapSquares+b.gapSquares
}

func (w *watch) accountIdle(st *station, elapsed float64) {
	working := st.busy > 0
	switch {
	case !working:
		w.current.idle += elapsed
	case !w.working:
		w.current.busyPeriods++
	}
	w.working = working
}

func (w *watch) recordEncounter(c *customer) {
	b := &w.current.encounters
	b.found.add(int(c.found), 1)
	refused := c.Outcome == trace.Blocked || c.Outcome == trace.Balked || c.Outcome == trace.Errored && c.Service == 0
	if !refused {
		// As many leave n behind as enter to find n. One who pushes another out enters as that one leaves.
		b.left.add(min(int(c.found), w.layouts[0].capacity-1), 1)
	}
	if c.Outcome == trace.Served {
		end := c.Arrival + c.Wait + c.Delay + c.Service
		gap := end - w.lastDeparture
		b.gaps, b.gapSum, b.gapSquares, w.lastDeparture = b.gaps+1, b.gapSum+gap, b.gapSquares+gap*gap, end
	}
}

func (w *watch) details() *Details {
	var all encounters
	var rates []float64
	for _, b := range w.settled() {
		all.merge(&b.encounters)
		rates = append(rates, b.busyPeriods/w.length)
	}
	d := &Details{Found: all.found.shares(), Left: all.left.shares(), Idle: all.idle / w.length / float64(len(rates))}
	d.DepartureSCV = math.Max(0, ratio(all.gapSquares*all.gaps, all.gapSum*all.gapSum)-1)
	if all.busyPeriods >= fewestBusyPeriods {
		d.BusyPeriods, d.BusyPeriodsMargin = stat.Mean(rates, nil), marginOf(rates)
	}
	return d
}
