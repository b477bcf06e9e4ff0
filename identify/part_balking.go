package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partBalking = "balking"

const balkingName = "chance of leaving at once"

func balkingPart() part {
	return part{
		key:      partBalking,
		place:    110,
		optional: true,
		pin: numberPin(balkingName, unitShare,
			func(p Pins) float64 { return p.Balking },
			func(m *model.Model, share float64) { m.Balking = share }),
		needs: []need{needsOutcomes},
		find:  (*identifier).findBalking,
		carry: func(to *model.Model, from model.Model) {
			to.Balking, to.BalkingByQueue = from.Balking, from.BalkingByQueue
		},
		refit:   func(r *refitting) { setBalking(&r.Model, r.recent.Balking()) },
		phrases: named("balking", func(m model.Model) bool { return m.Balking > 0 || m.BalkingByQueue != nil }),
	}
}

func (id *identifier) findBalking() {
	b := id.log.Balking()
	if !b.Found {
		id.record(partBalking, Absent, fmt.Sprintf("The log shows no sign of %ss leaving at once on finding a queue.", id.nouns.Customer))
		return
	}
	balked := counted(b.Balked, id.nouns.Visit)
	if id.log.Wait == nil {
		id.record(partBalking, Unknown, fmt.Sprintf("%s left at once, but without waits the log does not show how many others met a queue.", balked))
		return
	}
	setBalking(&id.Model, b)
	why := fmt.Sprintf("%s left at once: %s of those that found every %s busy.",
		balked, units.Percent(b.Share.Value), id.nouns.Server)
	if id.balkingUnlabelled {
		why += " The log calls them abandoned, after no wait."
	}
	if b.ByQueue != nil {
		last := len(b.ByQueue) - 1
		why += fmt.Sprintf(" The share grows from %s with nobody ahead to %s with %d or more.",
			units.Percent(b.ByQueue[0]), units.Percent(b.ByQueue[last]), last)
	}
	id.record(partBalking, Found, why, intervalEstimate(balkingName, unitShare, b.Share))
}

func setBalking(m *model.Model, b evidence.Balking) {
	m.Balking, m.BalkingByQueue = b.Share.Value, b.ByQueue
	if b.ByQueue != nil {
		m.Balking = 0
	}
}
