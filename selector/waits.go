package selector

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// detailVisits is the budget of simulated visits behind a wait curve or a table of classes.
const detailVisits = 300_000

// eachRow calls visit for the log's rows in the blocks.
func (c *contest) eachRow(blocks []block, visit func(row int)) {
	for _, b := range blocks {
		for _, s := range b.slots {
			lo, hi := s.Rows(c.log.Arrival)
			for row := lo; row < hi; row++ {
				visit(row)
			}
		}
	}
}

// eachVisit calls visit for simulated attempts in the stretch's blocks.
func (st *stretch) eachVisit(m model.Model, budget float64, visit func(*sim.Visit)) error {
	return st.with(m).Each(st.experiment.Runs(budget, 1, 50), func(v *sim.Visit) {
		if st.owner[v.Interval] >= 0 {
			visit(v)
		}
	})
}

// waitCurves sets the winner's distribution of the wait beside the held-out
// one, up to that one's 99th percentile. It is nil if hardly anybody waited.
func (c *contest) waitCurves(winner *entrant) (*WaitCurves, error) {
	if c.log.Wait == nil {
		return nil, nil
	}
	var waits []float64
	c.eachRow(c.heldOut, func(row int) {
		if outcome, wait := c.log.OutcomeAt(row), c.log.Wait[row]; outcome.Admitted() && outcome != trace.Open && wait >= 0 {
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
	for k, f := range c.folds {
		counts := make([]float64, len(predicted))
		err := f.test.eachVisit(c.modelIn(winner, k), detailVisits*c.Effort/mostFolds, func(v *sim.Visit) {
			if v.Outcome.Admitted() {
				counts[sort.SearchFloat64s(curves.Waits, v.Wait+v.Delay-c.log.DurationResolution/2)]++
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

// classes compares each class of m with the log's visits of that name, over all the blocks.
func (c *contest) classes(m model.Model) ([]Class, error) {
	if len(m.Classes) == 0 || len(c.blocks) == 0 {
		return nil, nil
	}
	seen, simulated := make([]kpi.Tally, len(m.Classes)), make([]kpi.Tally, len(m.Classes))
	index := map[string]int{}
	for k, class := range m.Classes {
		index[class.Name] = k
	}
	c.eachRow(c.blocks, func(row int) {
		if k, known := index[c.log.Class.Name(row)]; known {
			seen[k].CountRow(c.log, row, c.within)
		}
	})
	st := c.stretchOf(c.blocks)
	err := st.eachVisit(m, detailVisits*c.Effort, func(v *sim.Visit) { v.CountIn(&simulated[v.Class], st.experiment.Within) })
	queuedWait := func(t *kpi.Tally) *float64 {
		if t.Queued == 0 {
			return nil
		}
		return new(units.Round(t.Wait / t.Queued))
	}
	classes := make([]Class, len(m.Classes))
	for k, class := range m.Classes {
		classes[k] = Class{
			Name: class.Name, Visits: int(seen[k].Attempts), Observed: figures(seen[k]), Predicted: figures(simulated[k]),
			ObservedQueuedWait: queuedWait(&seen[k]), PredictedQueuedWait: queuedWait(&simulated[k]),
		}
	}
	return classes, err
}
