package identify

import (
	"cmp"
	"fmt"

	"github.com/queuefit/queuefit/identify/internal/delays"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// The delays part estimates all three kinds of time away.
const (
	partBreaks    = "breaks"
	partPauses    = "pauses"
	partOtherWork = "other_work"

	breaksName    = "share of time on breaks"
	pauseName     = "mean pause"
	otherWorkName = "mean spell of other work"
)

func breaksPart() part {
	return part{
		key:      partBreaks,
		place:    49,
		optional: true,
		pin: pin{
			set: func(p Pins, m *model.Model) bool {
				m.Breaks = p.Breaks
				return p.Breaks != nil
			},
			settles: func(p Pins) []Estimate {
				return []Estimate{pointEstimate(breaksName, unitShare, p.Breaks.Share)}
			},
		},
		carry:   func(to *model.Model, from model.Model) { to.Breaks = from.Breaks },
		refit:   keptFromWholeLog,
		phrases: named("breaks", func(m model.Model) bool { return m.Breaks != nil }),
	}
}

func breaksKind() delayKind {
	return delayKind{
		parameter: delays.Breaks,
		key:       partBreaks,
		name:      "breaks",
		settledBy: "a roster with the breaks taken out",
		clear:     func(m *model.Model) { m.Breaks = nil },
		describe: func(id *identifier, r delays.Result) {
			b := id.Model.Breaks
			why := fmt.Sprintf("%ss are away for %s of their time on duty, about %s at a time, however long the queue. Each one added loses that share too.",
				capitalised(id.nouns.Server), units.Percent(b.Share), units.Duration(b.Duration.Mean()))
			id.record(partBreaks, Found, why, estimateOf(breaksName, unitShare, r, delays.Breaks))
		},
		absent: absentUnlessQuiet("The waits show no breaks that take %ss away while there is a queue."),
	}
}

func pausesPart() part {
	meanPause := numberPin(pauseName, unitSeconds,
		func(p Pins) float64 { return p.Pauses },
		func(m *model.Model, mean float64) { m.Pauses = exponentialOf(mean) })
	meanPause.check = func(p Pins) error { return checkSeconds(partPauses, p.Pauses) }
	return part{
		key:      partPauses,
		place:    70,
		optional: true,
		pin:      meanPause,
		carry:    func(to *model.Model, from model.Model) { to.Pauses = from.Pauses },
		refit:    keptFromWholeLog,
		phrases:  named("pauses", func(m model.Model) bool { return !m.Pauses.IsZero() }),
	}
}

func pausesKind() delayKind {
	return delayKind{
		parameter: delays.Pauses,
		key:       partPauses,
		name:      "pauses when it is quiet",
		settledBy: "a log of when each was marked not ready",
		clear:     func(m *model.Model) { m.Pauses.Distribution = nil },
		describe: func(id *identifier, r delays.Result) {
			why := fmt.Sprintf("%ss who finish a %s and find nobody waiting pause for %s on average, so some wait briefly even when it is quiet.",
				capitalised(id.nouns.Server), id.nouns.Visit, units.Duration(id.Model.Pauses.Mean()))
			id.record(partPauses, Found, why, estimateOf(pauseName, unitSeconds, r, delays.Pauses))
		},
	}
}

func otherWorkPart() part {
	return part{
		key:      partOtherWork,
		place:    65,
		optional: true,
		pin: pin{
			set: func(p Pins, m *model.Model) bool {
				m.OtherWork = p.OtherWork
				return p.OtherWork != nil
			},
			settles: func(p Pins) []Estimate {
				return []Estimate{pointEstimate(otherWorkName, unitSeconds, p.OtherWork.Duration.Mean())}
			},
		},
		carry:   func(to *model.Model, from model.Model) { to.OtherWork = from.OtherWork },
		refit:   keptFromWholeLog,
		phrases: named("other work", func(m model.Model) bool { return m.OtherWork != nil }),
	}
}

func otherWorkKind() delayKind {
	return delayKind{
		parameter: delays.OtherWork,
		key:       partOtherWork,
		name:      "other work",
		settledBy: "a log of the outbound calls and e-mail",
		clear:     func(m *model.Model) { m.OtherWork = nil },
		describe:  (*identifier).describeOtherWork,
		absent:    absentUnlessQuiet("The waits show no other work, such as outbound calls, that idle %ss turn to."),
	}
}

func (id *identifier) describeOtherWork(r delays.Result) {
	w, when := id.Model.OtherWork, "nobody is waiting"
	if w.KeepIdle > 0 {
		when = "that leaves at least " + counted(w.KeepIdle, "colleague") + " idle"
	}
	why := fmt.Sprintf("%ss who come free turn to other work, such as outbound calls or e-mail, for %s at a time when %s. Added %ss mostly do more of it, so they shorten waits less than they otherwise would.",
		capitalised(id.nouns.Server), units.Duration(w.Duration.Mean()), when, id.nouns.Server)
	id.record(partOtherWork, Found, why,
		estimateOf(otherWorkName, unitSeconds, r, delays.OtherWork),
		pointEstimate("colleagues kept idle", unitNumber, float64(w.KeepIdle)),
		pointEstimate("chance of starting it", unitShare, cmp.Or(w.Probability, 1)))
}
