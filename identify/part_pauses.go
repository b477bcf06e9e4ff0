package identify

import "github.com/queuefit/queuefit/model"

const partPauses = "pauses"

// pausesPart is only a pin: pauses are otherwise fitted by simulation, when a model is selected.
func pausesPart() part {
	meanPause := numberPin("mean pause", unitSeconds,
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
