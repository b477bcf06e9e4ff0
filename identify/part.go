package identify

import (
	"math"

	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/model"
)

// part is one mechanism that a system may have. Each has a file part_*.go and a
// line in allParts. It reads the prepared log, and never changes it.
type part struct {
	// key names it in the model file, in its finding and in pin.absent.
	key string
	// place orders the findings for a reader. Those without one come last.
	place int
	// optional allows it in pin.absent.
	optional bool
	pin      pin

	// applies, if given, is false where the part makes no sense. It then has no finding.
	applies func(*identifier) bool
	// needs are what the log must have. Without one the status is Unknown.
	needs []need
	// find weighs the evidence, sets the part's keys in the model and records the finding.
	find func(*identifier)

	// carry copies the part's keys to a model that Refit is building from nothing.
	carry func(to *model.Model, from model.Model)
	// refit then estimates them from the training log, if the part was Found. It
	// calls the estimator that find calls, or is keptFromWholeLog.
	refit func(*refitting)

	// phrases name, for a sentence such as "It leaves out ...", what a model has of
	// the part beyond that which a likelihood of durations can judge. See named.
	phrases func(m model.Model, s Structure) []string
}

// named is the phrases of a part that a model either has or lacks.
func named(phrase string, has func(model.Model) bool) func(model.Model, Structure) []string {
	return func(m model.Model, _ Structure) []string {
		if has(m) {
			return []string{phrase}
		}
		return nil
	}
}

const lastPlace = math.MaxInt

// need is something without which the log cannot tell of a part.
type need struct {
	met func(*identifier) bool
	// lacking says what is missing, and if it can, how to supply it.
	lacking func(nouns.Set) string
}

// saying is a sentence that is the same for every kind of log.
func saying(sentence string) func(nouns.Set) string {
	return func(nouns.Set) string { return sentence }
}

const noOutcomes = "The log does not say how visits ended; an outcome column would show this."

var needsOutcomes = need{
	met:     func(id *identifier) bool { return id.log.Outcome != nil },
	lacking: saying(noOutcomes),
}

// pin is how the user may give a part.
type pin struct {
	// set puts what the pins give of the part into m, and reports whether they give anything.
	set func(p Pins, m *model.Model) bool
	// check, if given, tests what the model's own validation cannot.
	check func(Pins) error
	// settles is given when a pin makes the search needless, and returns the
	// estimates to show. Without it find runs all the same, and applies the pin.
	settles func(Pins) []Estimate
}

const givenInSettings = "Given in the settings."

// numberPin is a pin of one number that settles its part. Zero is not given.
func numberPin[N int | float64](name, unit string, given func(Pins) N, set func(*model.Model, N)) pin {
	return pin{
		set: func(p Pins, m *model.Model) bool {
			if given(p) == 0 {
				return false
			}
			set(m, given(p))
			return true
		},
		settles: func(p Pins) []Estimate { return []Estimate{pointEstimate(name, unit, float64(given(p)))} },
	}
}

// Extra is a part of a model beyond those of Erlang C.
type Extra struct {
	// Part is its key in the model file.
	Part string
	// Phrase names it within a sentence, such as "the time-out".
	Phrase string
}

// Extras lists the parts of m, which is s.Model or a simpler form of it, that
// LogLikelihood does not judge.
func (s Structure) Extras(m model.Model) []Extra {
	var extras []Extra
	for _, p := range allParts() {
		if p.phrases == nil {
			continue
		}
		for _, phrase := range p.phrases(m, s) {
			extras = append(extras, Extra{Part: p.key, Phrase: phrase})
		}
	}
	return extras
}
