package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partTimeout = "timeout"

const timeoutName = "time-out"

func timeoutPart() part {
	return part{
		key:      partTimeout,
		place:    100,
		optional: true,
		pin: numberPin(timeoutName, unitSeconds,
			func(p Pins) float64 { return p.Timeout },
			func(m *model.Model, limit float64) { m.Timeout = limit }),
		needs: []need{{
			met:     func(id *identifier) bool { return id.log.Outcome != nil && id.waitsLogged() },
			lacking: saying("This needs the waits of those who were not served."),
		}},
		find:    (*identifier).findTimeout,
		carry:   func(to *model.Model, from model.Model) { to.Timeout = from.Timeout },
		refit:   keptFromWholeLog,
		phrases: named("the time-out", func(m model.Model) bool { return m.Timeout > 0 }),
	}
}

func (id *identifier) findTimeout() {
	t, visit := id.timeout, id.nouns.Visit
	removed := counted(t.Visits, visit)
	switch {
	case t.Found:
		id.Model.Timeout = t.Limit
		why := fmt.Sprintf("The system removed %s after a wait of %s.", removed, units.Duration(t.Limit))
		if !t.Labelled {
			why = fmt.Sprintf("%s logged as abandoned ended after the same wait of %s, and next to none waited longer. That is a time-out, and they are counted so.",
				removed, units.Duration(t.Limit))
		}
		id.record(partTimeout, Found, why, pointEstimate(timeoutName, unitSeconds, t.Limit))
	case t.Labelled:
		id.record(partTimeout, Absent, fmt.Sprintf("The system removed %s, but after no one length of wait, so they are counted as abandoned.", removed))
	case t.Longest == 0:
		id.record(partTimeout, Unknown, fmt.Sprintf("No %s waited.", visit))
	default:
		id.record(partTimeout, Absent, fmt.Sprintf("No %s was cut off at a fixed wait. The longest wait was %s, and a higher limit would not show: pin one if it exists.",
			visit, units.Duration(t.Longest)))
	}
}
