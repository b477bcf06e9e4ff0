package identify

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partPatience = "patience"

const meanPatienceName = "mean patience"

func patiencePart() part {
	return part{
		key:      partPatience,
		place:    80,
		optional: true,
		pin: pin{
			set: func(p Pins, m *model.Model) bool {
				m.Patience = p.Patience
				return !p.Patience.IsZero() || p.PatienceFamily != ""
			},
			check: func(p Pins) error { return checkFamily(p.PatienceFamily) },
		},
		find:  (*identifier).findPatience,
		carry: func(to *model.Model, from model.Model) { to.Patience = from.Patience },
		refit: func(r *refitting) {
			r.Model.Patience = refitShape(patienceSample(r.log.Trace), r.patienceRounding, r.Model.Patience)
		},
		phrases: patiencePhrases,
	}
}

func patiencePhrases(m model.Model, s Structure) (phrases []string) {
	if !m.Patience.IsZero() {
		phrases = append(phrases, "impatience")
	}
	if s.pinsShape(partPatience, s.Pins().PatienceFamily, m.Patience) {
		phrases = append(phrases, "the pinned patience")
	}
	return phrases
}

func (id *identifier) findPatience() {
	if id.waits == waitsFromLosses {
		id.Model.Patience = exponentialOf(id.replayedPatience)
	}
	gaveUp := id.log.Count(trace.Abandoned)
	var waited, events float64
	if gaveUp > 0 && id.waitsLogged() {
		id.PatienceSample = patienceSample(id.log.Trace)
		waited, events = exposureOf(id.PatienceSample)
	}
	if waited > 0 && events > 0 {
		id.Patience, id.Model.Patience = id.rank(&id.PatienceSample, "waits before giving up", id.pins.PatienceFamily)
	}
	visit := id.nouns.Visit
	switch {
	case !id.pins.Patience.IsZero():
		id.Model.Patience = id.pins.Patience
		mean := pointEstimate(meanPatienceName, unitSeconds, id.pins.Patience.Mean())
		id.record(partPatience, Pinned, givenInSettings, mean)
	case id.log.Outcome == nil:
		id.record(partPatience, Unknown, noOutcomes)
	case gaveUp == 0 && id.Model.Patience.IsZero():
		id.record(partPatience, Absent, fmt.Sprintf("No %s gave up.", id.nouns.Customer))
	case id.Model.Patience.IsZero():
		id.record(partPatience, Unknown, fmt.Sprintf("%s ended early, but the log does not show how long anyone had queued.", counted(gaveUp, visit)))
	case waited == 0:
		why := countedWere(gaveUp, visit) + " abandoned. Without their waits, patience is taken to be exponential."
		id.record(partPatience, Found, why, pointEstimate(meanPatienceName, unitSeconds, id.Model.Patience.Mean()))
	default:
		id.recordPatience(gaveUp, waited, events)
	}
}

// recordPatience gives the waiting per abandonment. Waits end long before most
// patience would, so its mean is an extrapolation; this ratio is not.
func (id *identifier) recordPatience(gaveUp int, waited, events float64) {
	perLoss, spread := waited/events, math.Exp(1.96/math.Sqrt(events))
	share := float64(gaveUp) / float64(id.log.Len())
	why := fmt.Sprintf("%s abandoned (%s): one for every %s of waiting, counting the waits of those served. %s",
		countedWere(gaveUp, id.nouns.Visit), units.Percent(share), units.Duration(perLoss), shapeOf(id.Patience))
	interval := evidence.Interval{Value: perLoss, Low: perLoss / spread, High: perLoss * spread}
	id.record(partPatience, Found, why, intervalEstimate("waiting per abandonment", unitSeconds, interval))
}
