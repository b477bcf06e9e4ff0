package identify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partPatienceByQueue = "patience_by_queue"

const (
	// The evidence needed: a log-rank statistic, and a hazard ratio either way.
	discouragedZ     = 4.5
	discouragedRatio = 1.25
	// Each range of queue lengths has at least this many who gave up.
	fewestPerRange = 150
	mostRanges     = 4
	// discouragementVisits bounds the latest part of the log that is used.
	discouragementVisits = 100_000
)

func patienceByQueuePart() part {
	return part{
		key:      partPatienceByQueue,
		place:    90,
		optional: true,
		applies:  func(id *identifier) bool { return id.Patience != nil && id.Status(partPatience) == Found },
		find:     (*identifier).findPatienceByQueue,
		carry:    func(to *model.Model, from model.Model) { to.PatienceByQueue = from.PatienceByQueue },
		refit:    refitPatienceByQueue,
		phrases: named("the effect of the queue on patience", func(m model.Model) bool {
			inClass := func(c model.Class) bool { return c.PatienceByQueue != nil }
			return m.PatienceByQueue != nil || slices.ContainsFunc(m.Classes, inClass)
		}),
	}
}

// queued is the latest rows of a log, with the queue that each found and its
// index in the model's classes with a patience of their own, or one past them.
type queued struct {
	*trace.Trace
	found   []int
	stratum func(row int) int
}

func queuedOf(log evidence.Log, m *model.Model, classes evidence.Classes) queued {
	recent := log.Tail(discouragementVisits).Trace
	first := log.Len() - recent.Len()
	own := make([]int, len(classes.Names))
	for k, name := range classes.Names {
		own[k] = slices.IndexFunc(m.Classes, func(c model.Class) bool { return c.Name == name && !c.Patience.IsZero() })
		if own[k] < 0 {
			own[k] = len(m.Classes)
		}
	}
	stratum := func(row int) int {
		if len(own) == 0 {
			return len(m.Classes)
		}
		return own[classes.Of(first+row)]
	}
	return queued{recent, evidence.QueueFound(recent), stratum}
}

// sample is the patience of a stratum's visits in range i of a list.
func (q queued) sample(stratum int, ranges []model.QueuePatience, i int) estimate.Sample {
	from, to := ranges[i].Waiting, math.MaxInt
	if i+1 < len(ranges) {
		to = ranges[i+1].Waiting
	}
	return patienceSample(durationsOf(q.Trace).Filter(func(row int) bool {
		return q.stratum(row) == stratum && from <= q.found[row] && q.found[row] < to
	}))
}

// ranges splits the queue lengths so that about as many of a stratum gave up in each.
func (q queued) ranges(stratum int) []model.QueuePatience {
	var found []int
	for row, outcome := range q.Outcome {
		if outcome == trace.Abandoned && q.Wait[row] > 0 && q.stratum(row) == stratum {
			found = append(found, q.found[row])
		}
	}
	slices.Sort(found)
	ranges, begun := []model.QueuePatience{{}}, 0
	size := max(fewestPerRange, len(found)/(mostRanges+1))
	for k := 1; k <= len(found)-fewestPerRange && len(ranges) < mostRanges; k++ {
		if k-begun >= size && found[k] > found[k-1] {
			ranges = append(ranges, model.QueuePatience{Waiting: found[k]})
			begun = k
		}
	}
	if len(ranges) == 1 {
		return nil
	}
	return ranges
}

// listsByQueue are the model's lists, in the order of the strata.
func listsByQueue(m *model.Model) []*[]model.QueuePatience {
	var lists []*[]model.QueuePatience
	for i := range m.Classes {
		lists = append(lists, &m.Classes[i].PatienceByQueue)
	}
	return append(lists, &m.PatienceByQueue)
}

// findPatienceByQueue fits a patience for each range of queue lengths, when those
// who find a long queue, and can see or are told so, give up at another rate.
func (id *identifier) findPatienceByQueue() {
	q := queuedOf(id.log, &id.Model, id.basis.classes)
	d := evidence.Discouraged(q.Trace, q.found, len(id.Model.Classes)+1, q.stratum)
	fitted := discouraged(d) && id.fitPatienceRanges(q)
	if !fitted {
		id.record(partPatienceByQueue, Absent, "How soon people give up does not clearly depend on the queue that they find.")
		return
	}
	why := fmt.Sprintf("%ss who find %d or more waiting give up %s times as fast as others who have waited as long, as when a queue can be seen or is announced. Each range of queue lengths has its own patience.",
		capitalised(id.nouns.Customer), d.Long, units.Number(d.HazardRatio.Value))
	id.record(partPatienceByQueue, Found, why,
		intervalEstimate("giving up behind a long queue over a short one", unitNumber, d.HazardRatio))
}

func discouraged(d evidence.Discouragement) bool {
	return math.Abs(d.Z) >= discouragedZ && max(d.HazardRatio.Value, 1/d.HazardRatio.Value) >= discouragedRatio
}

// fitPatienceRanges reports whether any stratum had enough who gave up for two ranges.
func (id *identifier) fitPatienceRanges(q queued) (fitted bool) {
	for stratum, list := range listsByQueue(&id.Model) {
		*list = q.ranges(stratum)
		for i := range *list {
			sample := q.sample(stratum, *list, i)
			sample.Rounding = id.PatienceSample.Rounding
			(*list)[i].Patience = mostPredictive(id.rank(&sample, "waits before giving up", id.pins.PatienceFamily))
			fitted = true
		}
	}
	return fitted
}

// mostPredictive is the fit with the least AIC, or best when there is no ranking.
// These shapes serve only to predict, which is what AIC aims at.
func mostPredictive(ranking *estimate.Ranking, best dist.Spec) dist.Spec {
	if ranking == nil {
		return best
	}
	aic := func(fit estimate.Fit) float64 { return 2*float64(fit.Parameters) - 2*fit.LogLikelihood }
	byAIC := func(a, b estimate.Fit) int { return cmp.Compare(aic(a), aic(b)) }
	return slices.MinFunc(ranking.Candidates, byAIC).Distribution
}

func refitPatienceByQueue(r *refitting) {
	q := queuedOf(r.log, &r.Model, r.classes)
	for stratum, list := range listsByQueue(&r.Model) {
		*list = slices.Clone(*list)
		for i, entry := range *list {
			(*list)[i].Patience = refitShape(q.sample(stratum, *list, i), r.patienceRounding, entry.Patience)
		}
	}
}
