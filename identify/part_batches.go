package identify

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partBatches = "batch_sizes"

// batchedVisits bounds the latest arrivals from which the gaps between batches are taken.
const batchedVisits = 10 * sampleLimit

func batchesPart() part {
	return part{
		key:      partBatches,
		optional: true,
		applies:  func(id *identifier) bool { return id.mayBatch() || id.pins.absent(partBatches) },
		find:     (*identifier).findBatches,
		carry:    func(to *model.Model, from model.Model) { to.Arrivals.BatchSizes = from.Arrivals.BatchSizes },
		refit:    keptFromWholeLog,
	}
}

// mayBatch reports whether the arrivals are a stream in continuous time that is left to the log.
func (id *identifier) mayBatch() bool {
	return id.pins.Arrivals.IsZero() && id.Model.Population == 0 && id.pins.Frame == 0
}

// batched reports whether the arrivals are to be modelled as batches.
func (id *identifier) batched() bool {
	return len(id.assumptions.BatchSizes) > 1 && !id.pins.absent(partBatches) && id.mayBatch()
}

// batchTimes has one time for each batch, if there are batches.
func (id *identifier) batchTimes(times []float64) []float64 {
	if !id.batched() {
		return times
	}
	return slices.Compact(slices.Clone(times[max(0, len(times)-batchedVisits):]))
}

// withBatches is the model with the same arrival rate, in batches.
func withBatches(m model.Model, sizes []float64) model.Model {
	rate := m.Arrivals.MeanRate()
	m.Arrivals.BatchSizes = sizes
	if m.Arrivals.Profile == nil {
		return m.WithArrivalRate(rate)
	}
	profile, by := *m.Arrivals.Profile, rate/m.Arrivals.MeanRate()
	profile.Values = slices.Clone(profile.Values)
	floats.Scale(by, profile.Values)
	m.Arrivals.Profile = &profile
	return m
}

func (id *identifier) findBatches() {
	visits := capitalised(id.nouns.Visit) + "s"
	switch {
	case id.batched():
		id.Model = withBatches(id.Model, id.assumptions.BatchSizes)
		sizes, mean := id.Model.Arrivals.BatchSizes, id.Model.Arrivals.MeanBatch()
		id.record(partBatches, Found, fmt.Sprintf("%s share an instant far more often than the clock's tick explains. They come in batches of %s on average, and up to %d.",
			visits, units.Number(mean), len(sizes)), pointEstimate("mean batch size", unitNumber, mean))
		arrivals := id.Finding(partArrivals)
		rate := pointEstimate(arrivalRateName, unitPerSecond, arrivals.Estimates[0].Value)
		id.record(partArrivals, Found, arrivals.Evidence+" That is the timing of the batches.", rate)
	case id.assumptions.Verdicts[gof.PoissonArrivals] == gof.Unknown:
		id.record(partBatches, Unknown, "The log has too few arrivals, or too slow a clock, to tell batches from chance.")
	default:
		id.record(partBatches, Absent, visits+" come singly: no more share an instant than the clock's tick explains.")
	}
}
