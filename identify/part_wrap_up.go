package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify/internal/delays"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const (
	partWrapUp = "wrap_up"
	wrapUpName = "mean wrap-up"
)

// wrapUpPart is estimated by the delays part.
func wrapUpPart() part {
	return part{
		key:      partWrapUp,
		place:    48,
		optional: true,
		pin: durationPin(wrapUpName,
			func(p Pins) dist.Spec { return p.WrapUp },
			func(m *model.Model, law dist.Spec) { m.WrapUp = law }),
		carry:   func(to *model.Model, from model.Model) { to.WrapUp = from.WrapUp },
		refit:   keptFromWholeLog,
		phrases: named("wrap-up", func(m model.Model) bool { return !m.WrapUp.IsZero() }),
	}
}

func wrapUpKind() delayKind {
	return delayKind{
		parameter: delays.WrapUp,
		key:       partWrapUp,
		name:      "wrap-up",
		settledBy: "a column of after-call work",
		clear:     func(m *model.Model) { m.WrapUp = dist.Spec{} },
		describe: func(id *identifier, r delays.Result) {
			why := fmt.Sprintf("After each %s its %s is held for %s on average by work that the log does not show. That grows with the number of %ss, not with the number on duty.",
				id.nouns.Visit, id.nouns.Server, units.Duration(id.Model.WrapUp.Mean()), id.nouns.Visit)
			id.record(partWrapUp, Found, why, estimateOf(wrapUpName, unitSeconds, r, delays.WrapUp))
		},
		absent: absentUnlessQuiet("The waits show no unlogged work that holds %ss after every service."),
	}
}
