package selector

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// detailVisits is the budget of simulated visits behind a wait curve or a table of classes.
const detailVisits = 300_000

// eachRow calls visit for the log's rows in the blocks.
func (v *validation) eachRow(blocks []block, visit func(row int)) {
	for _, b := range blocks {
		for _, s := range b.intervals {
			lo, hi := s.Rows(v.log.Arrival)
			for row := lo; row < hi; row++ {
				visit(row)
			}
		}
	}
}

// eachVisit calls visit for simulated attempts in the replay's blocks.
func (r *replay) eachVisit(m model.Model, budget float64, visit func(*sim.Visit)) error {
	return r.with(m).Each(r.experiment.Runs(budget, 1, 50), func(simulated *sim.Visit) {
		if r.owner[simulated.Interval] >= 0 {
			visit(simulated)
		}
	})
}

// waitCurves sets the chosen model's distribution of the wait beside the held-out
// one, up to that one's 99th percentile. It is nil if hardly anybody waited.
func (v *validation) waitCurves(chosen *candidate) (*WaitCurves, error) {
	if v.log.Wait == nil {
		return nil, nil
	}
	var waits []float64
	v.eachRow(v.heldOut, func(row int) {
		outcome, wait := v.log.OutcomeAt(row), v.log.Wait[row]
		if outcome.Admitted() && outcome != trace.Open && wait >= 0 {
			waits = append(waits, wait)
		}
	})
	slices.Sort(waits)
	if len(waits) == 0 || waits[len(waits)*99/100] == 0 {
		return nil, nil
	}
	// The points are logged waits, so that on a coarse clock they fall on its ticks.
	var points []float64
	for _, x := range floats.Span(make([]float64, 100), 0, waits[len(waits)*99/100]) {
		points = append(points, waits[min(sort.SearchFloat64s(waits, x), len(waits)-1)])
	}
	curves := &WaitCurves{Waits: slices.Compact(points)}
	observed, predicted := make([]float64, len(curves.Waits)+1), make([]float64, len(curves.Waits)+1)
	for _, wait := range waits {
		observed[sort.SearchFloat64s(curves.Waits, wait)]++
	}
	for k, f := range v.folds {
		counts := make([]float64, len(predicted))
		err := f.test.eachVisit(v.modelIn(chosen, k), detailVisits*v.Effort/mostFolds, func(visit *sim.Visit) {
			if visit.Outcome.Admitted() {
				counts[sort.SearchFloat64s(curves.Waits, visit.Wait+visit.Delay-v.log.DurationResolution/2)]++
			}
		})
		if err != nil {
			return nil, err
		}
		floats.AddScaled(predicted, f.test.experiment.Visits()/max(1, floats.Sum(counts)), counts)
	}
	curves.Observed, curves.Predicted = cumulativeShares(observed), cumulativeShares(predicted)
	return curves, nil
}

// cumulativeShares leaves out the last count, of those beyond the curve.
func cumulativeShares(counts []float64) []float64 {
	total := max(1, floats.Sum(counts))
	shares := floats.CumSum(counts, counts)[:len(counts)-1]
	for i := range shares {
		shares[i] = units.Round(shares[i] / total)
	}
	return shares
}
