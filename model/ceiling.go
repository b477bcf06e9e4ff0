package model

import "github.com/queuefit/queuefit/dist"

// ServiceLevelCeiling is the share answered within a time if a server were
// always free. The greeting, the pick-up and giving up during them keep it below
// 1. It is the midpoint rule over their quantiles, good to about 0.002.
func (m Model) ServiceLevelCeiling(within float64) float64 {
	if m.Timeout > 0 {
		within = min(within, m.Timeout)
	}
	greetings, pickUps := midQuantiles(m.Greeting), midQuantiles(m.PickUp)
	answered := 0.0
	for _, greeting := range greetings {
		for _, pickUp := range pickUps {
			if greeting+pickUp <= within {
				answered += m.staying(greeting + pickUp)
			}
		}
	}
	return answered / float64(len(greetings)*len(pickUps))
}

func midQuantiles(d dist.Spec) []float64 {
	const points = 250
	if d.IsZero() {
		return []float64{0}
	}
	values := make([]float64, points)
	for i := range values {
		values[i] = d.Quantile((float64(i) + 0.5) / points)
	}
	return values
}

// staying is the share of those who find no queue whose patience outlasts a wait.
func (m Model) staying(wait float64) float64 {
	lasts := func(patience dist.Spec, byQueue []QueuePatience) float64 {
		if patience.IsZero() {
			patience, byQueue = m.Patience, m.PatienceByQueue
		}
		if len(byQueue) > 0 && byQueue[0].Waiting == 0 {
			patience = byQueue[0].Patience
		}
		if patience.IsZero() {
			return 1
		}
		return patience.Survival(wait)
	}
	if len(m.Classes) == 0 {
		return lasts(dist.Spec{}, nil)
	}
	share := 0.0
	for _, class := range m.Classes {
		share += class.Share * lasts(class.Patience, class.PatienceByQueue)
	}
	return share
}
