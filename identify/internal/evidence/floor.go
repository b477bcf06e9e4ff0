package evidence

import "slices"

const (
	// fewestForReach is the number of waits that gives their upper tail roughly.
	fewestForReach = 20
	// reachShare is the share of pick-ups that are over within the reach.
	reachShare = 0.97
)

// pickUpReach is the time within which nearly all who found a server free were
// answered; 0 if most were answered at once. It goes by those who found the
// fewest present, and so needs no roster.
func (l Log) pickUpReach() float64 {
	// easiestShare is the share of the arrivals that are taken to have found a server free.
	const easiestShare = 0.05
	var byPresent [][]float64
	l.sweep(func(e event, before state, _ float64) {
		if e.kind == arrives && before.waiting == 0 && l.OutcomeAt(int(e.row)).Admitted() {
			byPresent = grown(byPresent, before.busy)
			byPresent[before.busy] = append(byPresent[before.busy], l.wait(int(e.row)))
		}
	})
	var waits []float64
	for _, level := range byPresent {
		if len(waits) < max(fewestForReach, int(easiestShare*float64(l.Len()))/2) {
			waits = append(waits, level...)
		}
	}
	slices.Sort(waits)
	// Where some servers were busy after all, those who found none are still many.
	if len(waits) < fewestForReach || quantile(waits, 0.1) <= l.Tick/2 || quantile(waits, 0.5) <= l.slack() {
		return 0
	}
	return quantile(waits, reachShare)
}
