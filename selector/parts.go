package selector

import (
	"github.com/queuefit/queuefit/dist"
)

// The parts that selection tunes or simplifies, by their keys in the model file.
const (
	partService      = "service"
	partAvailability = "availability"
	partPauses       = "pauses"
	partPatience     = "patience"
)

func exponentialOf(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}}
}
