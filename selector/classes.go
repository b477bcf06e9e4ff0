package selector

import (
	"slices"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// addMixes gives each interval of a replay the log's own servers of each group, and attempts of each queue.
func (v *validation) addMixes(r *replay) {
	for i, in := range r.intervals {
		r.experiment.Schedule[i].Mix = v.Mix(v.Model, in.Start, in.End)
	}
}

// suitedTo is a schedule without its mixes, if the model has no groups.
func suitedTo(m model.Model, schedule []sim.Interval) []sim.Interval {
	if len(m.Groups) > 0 || len(schedule) == 0 || schedule[0].Mix == nil {
		return schedule
	}
	schedule = slices.Clone(schedule)
	for i := range schedule {
		schedule[i].Mix = nil
	}
	return schedule
}

// mostDetailRuns bounds the runs behind a table of classes.
const mostDetailRuns = 50

// classes compares each class of m with the log's visits of that name, over all the blocks.
func (v *validation) classes(m model.Model) ([]Class, error) {
	if len(m.Classes) == 0 || len(v.blocks) == 0 || v.log.Len() == 0 {
		return nil, nil
	}
	seen, simulated := make([]kpi.Tally, len(m.Classes)), make([]kpi.Tally, len(m.Classes))
	index := map[string]int{}
	for k, class := range m.Classes {
		index[class.Name] = k
	}
	v.eachRow(v.blocks, func(row int) {
		if k, known := index[v.ClassOf(row)]; known {
			seen[k].CountRow(v.log, row, v.within)
		}
	})
	r := v.replayOf(v.blocks)
	byInterval, err := r.with(m).ByClass(r.experiment.Runs(detailVisits*v.Effort, 1, mostDetailRuns), nil)
	if err != nil {
		return nil, err
	}
	classes := make([]Class, len(m.Classes))
	for k, class := range m.Classes {
		for i, tallies := range byInterval {
			if r.owner[i] >= 0 {
				simulated[k].Add(&tallies[k], 1)
			}
		}
		classes[k] = Class{
			Name: class.Name, Visits: int(seen[k].Attempts), Observed: figures(seen[k]), Predicted: figures(simulated[k]),
			ObservedQueuedWait: queuedWait(&seen[k]), PredictedQueuedWait: queuedWait(&simulated[k]),
		}
	}
	return classes, nil
}

func queuedWait(t *kpi.Tally) *float64 {
	if t.Queued == 0 {
		return nil
	}
	return new(units.Round(t.Wait / t.Queued))
}

// queueIndexes gives each of m's classes the index of its queue; nil if there are no queues.
func queueIndexes(m model.Model, queues []string) (indexes []int) {
	if len(queues) == 0 {
		return nil
	}
	for _, class := range m.Classes {
		indexes = append(indexes, slices.Index(queues, class.QueueName()))
	}
	return indexes
}
