package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/delays"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const (
	partPickUp   = "pick_up"
	partGreeting = "greeting"

	pickUpName   = "mean pick-up"
	greetingName = "mean greeting"
)

// pickUpPart reads logged ring times. Without them the delays part estimates it.
func pickUpPart() part {
	return part{
		key:      partPickUp,
		place:    46,
		optional: true,
		pin: durationPin(pickUpName,
			func(p Pins) dist.Spec { return p.PickUp },
			func(m *model.Model, law dist.Spec) { m.PickUp = law }),
		find:    (*identifier).findLoggedPickUp,
		carry:   func(to *model.Model, from model.Model) { to.PickUp = from.PickUp },
		refit:   refitLoggedPickUp,
		phrases: named("the pick-up", func(m model.Model) bool { return !m.PickUp.IsZero() }),
	}
}

// greetingPart is estimated by the delays part.
func greetingPart() part {
	return part{
		key:      partGreeting,
		place:    47,
		optional: true,
		pin: durationPin(greetingName,
			func(p Pins) dist.Spec { return p.Greeting },
			func(m *model.Model, law dist.Spec) { m.Greeting = law }),
		carry:   func(to *model.Model, from model.Model) { to.Greeting = from.Greeting },
		refit:   keptFromWholeLog,
		phrases: named("the greeting", func(m model.Model) bool { return !m.Greeting.IsZero() }),
	}
}

// ringSample is the ring times of those answered. Each stands also for those who
// would have hung up in so long a ring. It is empty unless most answers have one.
func ringSample(tr *trace.Trace, patience dist.Spec) estimate.Sample {
	// leastStaying bounds the weight of one very long ring.
	const leastStaying = 0.2
	s, answered := estimate.Sample{Resolution: tr.DurationResolution}, 0
	for row := max(0, len(tr.Ring)-sampleLimit); row < len(tr.Ring); row++ {
		if tr.OutcomeAt(row) != trace.Served {
			continue
		}
		answered++
		ring, staying := tr.Ring[row], 1.0
		if !(ring >= 0) {
			continue
		}
		before := tr.Wait[row] - ring
		if before >= 0 && !patience.IsZero() && patience.Survival(before) > 0 {
			staying = patience.Survival(tr.Wait[row]) / patience.Survival(before)
		}
		s.Values, s.Weights = append(s.Values, ring), append(s.Weights, 1/max(staying, leastStaying))
	}
	if 2*len(s.Values) <= answered {
		return estimate.Sample{}
	}
	return s
}

func (id *identifier) findLoggedPickUp() {
	if !id.hasAgents() {
		return
	}
	sample := ringSample(id.log.Trace, id.Model.Patience)
	total, rings := exposureOf(sample)
	if len(sample.Values) < fewestToRank || total <= rings*id.log.DurationResolution/2 {
		return
	}
	ranking, law := id.rank(&sample, "ring times", "")
	id.Model.PickUp = withSampleMean(law, sample)
	// The gap between one call and the next has the ringing in it.
	if id.Status(partHandover) == Found {
		id.Model.Handover = max(0, id.Model.Handover-law.Quantile(0.5))
	}
	why := fmt.Sprintf("The log gives how long %s rang: %s on average. %s %s",
		counted(len(sample.Values), id.nouns.Visit), units.Duration(total/rings), shapeOf(ranking), id.floorOfWait())
	id.record(partPickUp, Found, why, pointEstimate(pickUpName, unitSeconds, total/rings))
}

func refitLoggedPickUp(r *refitting) {
	sample := ringSample(r.log.Trace, r.Model.Patience)
	total, _ := exposureOf(sample)
	if total > 0 {
		r.Model.PickUp = withSampleMean(refitShape(sample, estimate.RoundNearest, r.Model.PickUp), sample)
	}
}

func (id *identifier) floorOfWait() string {
	return fmt.Sprintf("It counts as waiting, and more %ss do not shorten it.", id.nouns.Server)
}

func pickUpKind() delayKind {
	return delayKind{
		parameter: delays.PickUp,
		key:       partPickUp,
		name:      "a pick-up delay",
		settledBy: "a column of ring times",
		clear:     func(m *model.Model) { m.PickUp = dist.Spec{} },
		describe: func(id *identifier, r delays.Result) {
			why := fmt.Sprintf("Even with %ss free, a %s takes %s on average to be picked up, as when a phone rings. %s",
				id.nouns.Server, id.nouns.Visit, units.Duration(id.Model.PickUp.Mean()), id.floorOfWait())
			id.record(partPickUp, Found, why, estimateOf(pickUpName, unitSeconds, r, delays.PickUp))
		},
		absent: func(id *identifier, s delays.Signs) (Status, string) {
			switch {
			case !s.HasUnhindered():
				return Unknown, fmt.Sprintf("Too few %ss found any %s free to show how soon they are picked up.",
					id.nouns.Visit, id.nouns.Server)
			case s.HasFloor():
				return Absent, fmt.Sprintf("%ss wait even when %ss seem free, but the other delays explain that.",
					capitalised(id.nouns.Visit), id.nouns.Server)
			}
			return Absent, fmt.Sprintf("Of the %s most likely to have found someone free, %s were picked up at once.",
				counted(s.Unhindered, id.nouns.Visit), units.Percent(max(0, 1-s.Delayed)))
		},
	}
}

func greetingKind() delayKind {
	return delayKind{
		parameter: delays.Greeting,
		key:       partGreeting,
		name:      "a greeting",
		settledBy: "the time at which each joined the queue",
		clear:     func(m *model.Model) { m.Greeting = dist.Spec{} },
		describe: func(id *identifier, r delays.Result) {
			why := fmt.Sprintf("A %s spends %s on average before it reaches the queue, as in a greeting or a menu. %s",
				id.nouns.Visit, units.Duration(id.Model.Greeting.Mean()), id.floorOfWait())
			id.record(partGreeting, Found, why, estimateOf(greetingName, unitSeconds, r, delays.Greeting))
		},
	}
}
