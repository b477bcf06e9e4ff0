package solve

import (
	"fmt"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// checkSoftwareStable is for a model with slow-down, stalls or errors, whose
// capacity is not the number of its servers.
func checkSoftwareStable(m model.Model) error {
	load := persistentLoad(m)
	if m.Errors != nil && !m.Errors.AfterService {
		load *= 1 - m.Errors.Shares[len(m.Errors.Shares)-1]
	}
	most := m.WorkRate(serviceCapacity(m))
	if load == 0 || load < most*(1-criticalMargin) || closes(m) {
		return nil
	}
	return saturatedError{rate: m.Arrivals.MeanRate(), most: m.Arrivals.MeanRate() * most / load}
}

// saturatedError is an UnstableError for which more servers may be no remedy.
type saturatedError struct{ rate, most float64 }

func (e saturatedError) Error() string {
	return fmt.Sprintf("the model is unstable: it saturates at %s and the arrivals are %s, so the queue grows without end",
		units.Rate(e.most), units.Rate(e.rate))
}

func (saturatedError) Unwrap() error { return &UnstableError{} }
