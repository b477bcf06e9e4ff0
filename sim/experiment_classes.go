package sim

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
)

// ByClass is the tallies of each class of the model in each interval, averaged over the
// same runs as Mean's. They have no Length or ServerTime. within gives each class's
// thresholds, or is nil for the experiment's.
//
// Where classes have a ShareUnqueued, those served at once are counted as the log
// would label them, within their queue.
func (x Experiment) ByClass(runs int, within []kpi.Thresholds) ([][]kpi.Tally, error) {
	simulator, err := New(x.Model)
	if err != nil {
		return nil, err
	}
	var sums [runLanes][]kpi.Tally
	rates := x.drawRates(runs)
	err = inRunLanes(runs, func(lane, run int) error {
		if sums[lane] == nil {
			sums[lane] = x.classSlots()
		}
		return rates.of(x, run).tallyClasses(simulator, run, within, sums[lane])
	})
	if err != nil {
		return nil, err
	}
	return x.asLabelled(meanOfLanes(x.classSlots(), sums, runs)), nil
}

// EachRunByClass is EachRun with the tallies of ByClass.
func (x Experiment) EachRunByClass(runs int, u model.Uncertainty, visit func(run int, tallies [][]kpi.Tally)) error {
	return x.eachDraw(runs, u, func(drawn Experiment, simulator *Simulator, run int) error {
		slots := x.classSlots()
		if err := drawn.tallyClasses(simulator, run, nil, slots); err != nil {
			return err
		}
		visit(run, x.asLabelled(slots))
		return nil
	})
}

// classSlots has, for each interval, a tally for each class and then one for each class's unqueued.
func (x Experiment) classSlots() []kpi.Tally {
	return make([]kpi.Tally, 2*len(x.Model.Classes)*len(x.Schedule))
}

func (x Experiment) tallyClasses(simulator *Simulator, run int, within []kpi.Thresholds, slots []kpi.Tally) error {
	classes := len(x.Model.Classes)
	if classes == 0 {
		return errors.New("the model has no classes")
	}
	if within == nil {
		within = slices.Repeat([]kpi.Thresholds{x.Within}, classes)
	}
	return x.counted(simulator, run, func(interval int, v *Visit) {
		at := 2*classes*interval + v.Class
		if v.Wait == 0 && !v.Outcome.Failed() {
			at += classes
		}
		v.CountIn(&slots[at], within[v.Class])
	})
}

// asLabelled adds the unqueued of each interval to its classes.
func (x Experiment) asLabelled(slots []kpi.Tally) (tallies [][]kpi.Tally) {
	classes, labels := len(x.Model.Classes), unqueuedLabels(x.Model.Classes)
	for own := range slices.Chunk(slots, 2*classes) {
		for class, unqueued := range own[classes:] {
			for label, share := range labels[class] {
				if share > 0 {
					own[label].Add(&unqueued, share)
				}
			}
		}
		tallies = append(tallies, own[:classes:classes])
	}
	return tallies
}

// unqueuedLabels is, for each class, the shares in which its unqueued count in each class.
// Classes that name no queue are all of one.
func unqueuedLabels(classes []model.Class) [][]float64 {
	labels := make([][]float64, len(classes))
	for k, own := range classes {
		labels[k] = make([]float64, len(classes))
		for label, other := range classes {
			if other.Queue == own.Queue {
				labels[k][label] = other.ShareUnqueued
			}
		}
		total := floats.Sum(labels[k])
		if total > 0 {
			floats.Scale(1/total, labels[k])
		} else {
			labels[k][k] = 1
		}
	}
	return labels
}
