package identify

import (
	"cmp"
	"fmt"

	"github.com/queuefit/queuefit/identify/internal/delays"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partAvailability = "availability"

const (
	// mostBeyondRoster is the share of work that may lie outside the roster without a warning.
	mostBeyondRoster = 0.1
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
		}, needsWhoServed},
		find:    (*identifier).findAvailability,
		carry:   func(to *model.Model, from model.Model) { to.Availability = from.Availability },
		refit:   refitAvailability,
		phrases: named("idle capacity", func(m model.Model) bool { return m.Availability != 0 }),
	}
}

func (id *identifier) findAvailability() {
	server, visit := id.nouns.Server, id.nouns.Visit
	a := id.skills.availability(id.log, id.Roster)
	if a.Beyond > mostBeyondRoster {
		id.warn("%s of the work was done beyond the %ss said to be on duty. Check the roster or the pinned number; one %s may also take several %ss at once.",
			units.Percent(a.Beyond), server, server, visit)
	}
	if !id.servedByPeople() || id.pins.absent(partDelays) {
		id.warnOfFloor()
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
	share := r.skills.availability(r.recent, r.log.Roster).Share.Value
	share *= cmp.Or(r.servingStretch, 1) / float64(r.whole.SlotLimit())
	if share > 0 {
		r.Model.Availability = min(1, share)
	}
}

// absenceKind lets the delays part weigh availability against the other kinds.
func absenceKind() delayKind {
	return delayKind{
		parameter: delays.Absence,
		key:       partAvailability,
		name:      "fewer at work than are rostered",
		settledBy: "a roster of who was really logged in",
		clear:     func(m *model.Model) { m.Availability = 0 },
		describe: func(id *identifier, r delays.Result) {
			lost := r.Interval(delays.Absence)
			share := evidence.Interval{Value: 1 - lost.Value, Low: max(0, 1-lost.High), High: 1 - lost.Low}
			why := fmt.Sprintf("Beyond the other delays, the waits are those of %s of the %ss on duty taking work.",
				units.Percent(share.Value), id.nouns.Server)
			id.record(partAvailability, Found, why, intervalEstimate("availability", unitShare, share))
		},
		absent: absentUnlessQuiet("Beyond the other delays, all the %ss on duty take work."),
	}
}
