package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partAvailability = "availability"

const (
	// mostBeyondRoster is the share of work that may lie outside the roster without a warning.
	mostBeyondRoster = 0.1
	// fewestAlone is the number of visits to an empty system from which their waits are judged.
	fewestAlone = 10
	// leastQueuedServices is the time with a queue, in mean services, that shows availability.
	leastQueuedServices = 5
	// doubtfulAvailability is the share at work below which "no shortfall" would mislead.
	doubtfulAvailability = 0.85
)

func availabilityPart() part {
	return part{
		key:      partAvailability,
		place:    50,
		optional: true,
		pin: numberPin("availability", unitShare,
			func(p Pins) float64 { return p.Availability },
			func(m *model.Model, share float64) { m.Availability = share }),
		needs: []need{{
			met: func(id *identifier) bool { return id.oneAtATime() && !id.ServersAtLeast && id.Roster != nil },
			lacking: func(n nouns.Set) string {
				return fmt.Sprintf("This needs logged waits, and the number of %ss on duty.", n.Server)
			},
		}},
		find:    (*identifier).findAvailability,
		carry:   func(to *model.Model, from model.Model) { to.Availability = from.Availability },
		refit:   refitAvailability,
		phrases: named("idle capacity", func(m model.Model) bool { return m.Availability != 0 }),
	}
}

func (id *identifier) findAvailability() {
	server, visit := id.nouns.Server, id.nouns.Visit
	a := id.log.Availability(id.Roster)
	if a.Beyond > mostBeyondRoster {
		id.warn("%s of the work was done beyond the %ss said to be on duty. Check the roster or the pinned number; one %s may also take several %ss at once.",
			units.Percent(a.Beyond), server, server, visit)
	}
	if a.Alone >= fewestAlone && 2*a.Delayed > a.Alone {
		id.warn("%s of the %s that found nobody else present still had to wait. Something other than busy %ss delays them, such as menus, ringing or other work, so do not rely on the staffing answer.",
			units.Percent(float64(a.Delayed)/float64(a.Alone)), counted(a.Alone, visit), server)
	}
	switch {
	case a.Found:
		id.Model.Availability = a.Share.Value
		id.record(partAvailability, Found, fmt.Sprintf("While a %s was waiting, only %s of the %ss on duty were serving or handing over. The rest were on breaks or other work.",
			visit, units.Percent(a.Share.Value), server), intervalEstimate("availability", unitShare, a.Share))
	case a.QueuedTime < leastQueuedServices*id.log.MeanService:
		id.record(partAvailability, Unknown, fmt.Sprintf("There was too seldom a queue to see whether %ss stand idle during one.", server))
	case a.Share.Value < doubtfulAvailability:
		id.record(partAvailability, Unknown, fmt.Sprintf("While a %s was waiting, %s of the %ss on duty were at work, but the log has too few real queues to go by.",
			visit, units.Percent(a.Share.Value), server))
	default:
		id.record(partAvailability, Absent, fmt.Sprintf("While a %s was waiting, %s of the %ss on duty were at work: no clear shortfall.",
			visit, units.Percent(min(1, a.Share.Value)), server))
	}
}

func refitAvailability(r *refitting) {
	share := r.recent.Availability(r.log.Roster).Share.Value
	if share > 0 {
		r.Model.Availability = min(1, share)
	}
}
