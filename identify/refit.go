package identify

import (
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/delays"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// refitVisits bounds the part of a log that Refit replays: its latest visits.
const refitVisits = 50_000

// basis is how a Structure was found.
type basis struct {
	choices
	pins Pins
	seed uint64
	// totals is set for a log of intervals.
	totals totalsBasis
	// redials are what the retrial part measured; the first attempts leave them out.
	redials evidence.Redials
}

// choices are those that a refit keeps.
type choices struct {
	// longestService is where lines left open were cut; +Inf if none was.
	longestService float64
	folding        evidence.Folding
	// unloggedFull is the share of time for which arrivals left no row.
	unloggedFull float64
	// classes are those behind the model's.
	classes evidence.Classes
	// skills are those of the servers, and groupRosters the numbers on duty in each of the model's groups.
	skills       skills
	groupRosters []trace.Roster
	// reshapedService is set when the model's service is not that of the logged times.
	reshapedService bool
	// closedTest is set when the arrivals are the think time of a load test's clients.
	closedTest bool
	// stretch is the logged service over the model's, where slots slow it; else 0.
	stretch float64
	// servingStretch is a server's time on a visit over its logged service, where
	// availability allows for pick-up and wrap-up; else 0.
	servingStretch float64
	// delays is the search from which a refit of them starts.
	delays *delays.Result
}

func (p *prepared) choices() choices {
	return choices{longestService: p.longestService, closedTest: p.closedTest(), skills: p.skills}
}

// refitting is one run of Refit. It has no way to the visits that are held out.
type refitting struct {
	choices
	// Model has the parts refitted so far, and the carried keys of the present one.
	Model model.Model
	// whole is the model of the whole log, for the form of the parts still to come.
	whole model.Model
	// log is the training log with the roster, and recent its last refitVisits.
	log, recent evidence.Log

	serviceRounding, patienceRounding estimate.Rounding
	// redialsByID is set when customer ids, and not echoes in the arrivals, showed the redials.
	redialsByID bool
}

// keptFromWholeLog is the refit of a part that is a setting of the system, such
// as a time-out, or a choice of form. A hold-out does not test its value.
func keptFromWholeLog(*refitting) {}

// Refit is s.Model with its parameters estimated from train, a prefix of
// s.Trace. The choice of parts and families stays, and so do pins and the
// system's settings, such as a fixed pool, capacity, population and time-out.
func Refit(s Structure, train *trace.Trace) model.Model {
	if train.Intervals != nil {
		return refitTotals(s, train.Intervals)
	}
	if train.Len() < 2 || train.Arrival[0] == train.Arrival[train.Len()-1] {
		return s.Model
	}
	log := withRoster(evidence.NewLog(train), s.Roster)
	log.Handover = s.Model.Handover
	r := &refitting{
		choices:          s.basis.choices,
		Model:            model.Model{Format: s.Model.Format},
		whole:            s.Model,
		log:              log,
		recent:           log.Tail(refitVisits),
		serviceRounding:  s.ServiceSample.Rounding,
		patienceRounding: s.PatienceSample.Rounding,
		redialsByID:      s.Redials != nil,
	}
	for _, p := range allParts() {
		p.carry(&r.Model, s.Model)
		if s.Status(p.key) == Found {
			p.refit(r)
		}
	}
	return withinFrame(r.Model)
}

// withRoster is the log with another roster, in a trace of its own.
func withRoster(log evidence.Log, roster trace.Roster) evidence.Log {
	log.Trace = new(*log.Trace)
	log.Roster = roster
	return log
}
