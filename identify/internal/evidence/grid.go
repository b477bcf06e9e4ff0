package evidence

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/calendar"
)

// Grid cuts time into equal slots that are aligned with the trace's origin.
type Grid struct {
	Start, Step float64
	Slots       int
}

func roundStep(least float64) float64 { return calendar.RoundSteps.AtLeast(least) }

// NewGrid covers [from, to] with slots of the given length.
func NewGrid(from, to, step float64) Grid {
	start := math.Floor(from/step) * step
	return Grid{Start: start, Step: step, Slots: int((to-start)/step) + 1}
}

// RosterGrid has slots of about ten services, but no longer than half an hour
// unless the services are long or the slots would be too many.
func (l Log) RosterGrid() Grid {
	step := roundStep(max(min(10*l.MeanService, 1800), min(l.Span()/500, 1800), l.MeanService/4, l.Span()/50_000, 5*l.Tick))
	return NewGrid(l.Arrival[0], l.Arrival[l.Len()-1], step)
}

// Slot is the index of the slot that holds t, or of the nearest one.
func (g Grid) Slot(t float64) int {
	return int(max(0, min(float64(g.Slots-1), (t-g.Start)/g.Step)))
}

// At is the start of a slot.
func (g Grid) At(slot int) float64 { return g.Start + float64(slot)*g.Step }

// cell is the place of a slot in a cycle of n slots that goes by the wall clock.
func (l Log) cell(g Grid, slot, n int) int {
	return (int(math.Floor(l.Wall(g.At(slot)+g.Step/2)/g.Step))%n + n) % n
}

// cover adds to each slot the share of it that lies in [from, to).
func (g Grid) cover(shares []float64, from, to float64) {
	g.split(from, to, func(slot int, seconds float64) { shares[slot] += seconds / g.Step })
}

// split calls part for each slot that [from, to) meets, with their common length.
func (g Grid) split(from, to float64, part func(slot int, seconds float64)) {
	for slot := g.Slot(from); slot < g.Slots && g.At(slot) < to; slot++ {
		if seconds := min(to, g.At(slot+1)) - max(from, g.At(slot)); seconds > 0 {
			part(slot, seconds)
		}
	}
}

func sortedKeys[K cmp.Ordered, V any](m map[K]V) []K { return slices.Sorted(maps.Keys(m)) }
