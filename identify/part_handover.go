package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/identify/internal/delays"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partHandover = "handover"

const (
	handoverName = "hand-over delay"
	// fewestHandovers is the number of starts with someone waiting that could show a delay.
	fewestHandovers = 10
)

func handoverPart() part {
	return part{
		key:      partHandover,
		place:    60,
		optional: true,
		pin: numberPin(handoverName, unitSeconds,
			func(p Pins) float64 { return p.Handover },
			func(m *model.Model, delay float64) { m.Handover = delay }),
		needs: []need{{
			met:     (*identifier).oneAtATime,
			lacking: saying("This needs both waits and unbroken, single services, on a clock much finer than a service."),
		}},
		find:    (*identifier).findHandover,
		carry:   func(to *model.Model, from model.Model) { to.Handover = from.Handover },
		refit:   keptFromWholeLog,
		phrases: named("the hand-over", func(m model.Model) bool { return m.Handover > 0 }),
	}
}

func (id *identifier) findHandover() {
	h := id.handover
	switch {
	case h.Found:
		id.Model.Handover = h.Delay.Value
		why := fmt.Sprintf("With a %s already waiting, service typically began %s after the previous one ended (%s).",
			id.nouns.Visit, units.Duration(h.Delay.Value), counted(h.Cases, "case"))
		id.record(partHandover, Found, why, intervalEstimate(handoverName, unitSeconds, h.Delay))
	case h.Cases < fewestHandovers:
		id.record(partHandover, Unknown, fmt.Sprintf("Too few %ss were waiting when a service ended.", id.nouns.Visit))
	default:
		id.record(partHandover, Absent, fmt.Sprintf("No regular delay shows between the end of one service and the start of the next (%s).",
			counted(h.Cases, "case")))
	}
}

// handoverKind lets the delays part weigh the hand-over against the other kinds.
func handoverKind() delayKind {
	return delayKind{
		parameter: delays.Handover,
		key:       partHandover,
		name:      "a hand-over",
		settledBy: "the time at which each was offered",
		clear:     func(m *model.Model) { m.Handover = 0 },
		describe: func(id *identifier, r delays.Result) {
			why := fmt.Sprintf("It takes a further %s to pass a %s from the queue to whoever has come free.",
				units.Duration(id.Model.Handover), id.nouns.Visit)
			id.record(partHandover, Found, why, estimateOf(handoverName, unitSeconds, r, delays.Handover))
		},
		absent: absentUnlessQuiet("Beyond the other delays, %ss take the next in the queue at once."),
	}
}
