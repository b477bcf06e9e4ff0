// Package selector builds candidate models from the parts that a log shows,
// scores each on data that it has not seen, and picks one.
package selector

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// Options are the settings of Select.
type Options struct {
	Seed uint64
	// AnswerWithin is the threshold of the service level; 0 takes one that suits the log.
	AnswerWithin float64
	// Effort multiplies the number of simulated visits. Zero stands for 1.
	Effort float64
}

// Choice is the model chosen for a log, and the evidence for it.
type Choice struct {
	// Model is fitted on the whole log.
	Model model.Model
	// Findings are the Structure's, with calibrated parameters in place of direct estimates.
	Findings []identify.Finding
	// Selection is nil when the log supports no queueing model.
	Selection *Selection
	// Observed is the KPIs of the whole log, and Intervals those of its parts.
	Observed  plan.Figures
	Intervals []Interval
	Classes   []Class
}

// Select scores candidate models, from Erlang C up to all that s found, on
// rolling hold-outs in time. Of those that have every part the log shows and
// are as likely as any, it takes the simplest within one standard error of the
// least error in the KPIs. s and assumptions are those of the same log.
func Select(log *trace.Trace, assumptions gof.Assessment, s identify.Structure, o Options) (Choice, error) {
	o.Effort, o.AnswerWithin = cmp.Or(o.Effort, 1), cmp.Or(o.AnswerWithin, threshold(log, s.Model))
	c := &contest{Structure: s, Options: o, log: s.Trace, within: kpi.Thresholds{Answer: o.AnswerWithin}}
	if s.WaitsInferred {
		c.log = log
	}
	slots := slotsOf(c.log, s, assumptions.Interval, c.within)
	var total kpi.Tally
	for row := range c.log.Len() {
		total.CountRow(c.log, row, c.within)
	}
	choice := Choice{Model: s.Model, Findings: slices.Clone(s.Findings)}
	var pace float64
	var forecasts map[*slot]*plan.Forecast
	if s.Missing == "" {
		c.blocks, c.daily = blocksOf(slots, studyVisits*min(1, max(0.1, o.Effort)))
		var err error
		if forecasts, pace, err = c.choose(&choice, &total); err != nil {
			return Choice{}, err
		}
	}

	m := &choice.Model
	m.AnswerWithin = o.AnswerWithin
	if c.log.Len() > 0 {
		m.Fitted = fittedOn(c.log, slots, m, &total)
		m.Fitted.Uncertainty.Pace = pace
		if assumptions.DayToDay != nil && assumptions.DayToDay.PValue < 0.05 {
			m.Fitted.Uncertainty.DailyDemand = units.Round(min(1, assumptions.DayToDay.CV))
		}
	}
	choice.Intervals = make([]Interval, len(slots))
	for i := range slots {
		choice.Intervals[i] = slots[i].interval(c.log, m, len(s.Roster) > 0)
		choice.Intervals[i].Predicted = forecasts[&slots[i]]
		total.Length, total.ServerTime = total.Length+slots[i].Length(), total.ServerTime+slots[i].observed(m).ServerTime
	}
	choice.Observed = figures(total)
	return choice, nil
}

// threshold is 20 s for calls, and otherwise the model's own, which suits its service time.
func threshold(log *trace.Trace, m model.Model) float64 {
	if log.Kind == trace.Calls {
		return model.Model{}.Threshold()
	}
	return m.Threshold()
}

// choose holds the contest, and puts its winner, fitted on the whole log, in the choice.
func (c *contest) choose(choice *Choice, total *kpi.Tally) (forecasts map[*slot]*plan.Forecast, pace float64, err error) {
	if len(c.blocks) >= fewestBlocks && !c.ServersAtLeast {
		c.makeFolds()
	}
	if len(c.folds) == 0 {
		choice.Selection = c.untested()
		choice.Classes, err = c.classes(choice.Model)
		return nil, 0, err
	}
	entrants, err := c.run()
	if err != nil {
		return nil, 0, err
	}
	c.ruleOut(entrants)
	winner, best := pick(entrants)
	choice.Model = winner.reduce(c.Model, total)
	if winner.tunes != tunesNothing {
		fit, err := c.calibrate(choice.Model, c.stretchOf(c.blocks), winner.start(choice.Model), winner.tunes == tunesPauses, true)
		if err != nil {
			return nil, 0, err
		}
		choice.Model = fit.in(choice.Model)
		c.recordCalibration(choice, fit)
	}
	c.recordSimplerShapes(choice)
	if choice.Selection, err = c.selection(entrants, winner, best); err != nil {
		return nil, 0, err
	}
	if forecasts, choice.Selection.Coverage, err = c.forecastHoldOuts(winner); err != nil {
		return nil, 0, err
	}
	if choice.Classes, err = c.classes(choice.Model); err != nil {
		return nil, 0, err
	}
	pace, err = c.pace(choice.Model, c.blocks)
	return forecasts, pace, err
}

// untested is the selection of a log that cannot spare a hold-out.
func (c *contest) untested() *Selection {
	s := &Selection{Chosen: fittedName, Trust: trustUnknown, Reason: "It has the parts that the log shows. No other model could be scored against it."}
	switch {
	case c.ServersAtLeast:
		s.TrustNote = "The log shows no queueing, so there are no waits to test the model on, and its number of servers is only a lower bound."
	case len(c.blocks) < fewestBlocks:
		s.TrustNote = fmt.Sprintf("The log is too short to test the model on unseen data: that takes at least %d visits, over %d or more intervals with servers on duty.",
			2*fewestBlocks*leastBlockVisits, fewestBlocks)
	default:
		s.TrustNote = fmt.Sprintf("The model could not be tested: fewer than %d visits in the later part of the log have a logged wait, loss or response time.", fewestEvents)
	}
	return s
}

func (c *contest) recordCalibration(choice *Choice, fit calibration) {
	ranged := func(name, unit string, value float64, in confidence) identify.Estimate {
		return identify.Estimate{Name: name, Unit: unit, Value: value, Low: new(min(in.Low, value)), High: new(max(in.High, value))}
	}
	server := serverNoun(c.log.Kind)
	if c.Status(partAvailability) != identify.Pinned {
		found := identify.Finding{Part: partAvailability, Status: string(identify.Found),
			Evidence:  fmt.Sprintf("The logged waits are those of %s of the %ss on duty taking work, found by simulating the log's own intervals.", units.Percent(fit.availability), server),
			Estimates: []identify.Estimate{ranged("availability", "share", fit.availability, fit.availabilityRange)},
		}
		if c.daily {
			found.Evidence += " Recent days count most."
		}
		if choice.Model.Availability == 0 {
			found = identify.Finding{Part: partAvailability, Status: string(identify.Absent), Evidence: "Simulating the log's own intervals shows no need to take any " + server + "s off the roster."}
		}
		choice.record(found)
	}
	if !choice.Model.Pauses.IsZero() && fit.pause > 0 {
		choice.record(identify.Finding{Part: partPauses, Status: string(identify.Found),
			Evidence: fmt.Sprintf("More visits wait briefly than lost capacity alone explains. %ss who pause for %s on average when nobody is waiting account for it.",
				capitalised(server), units.Duration(fit.pause)),
			Estimates: []identify.Estimate{ranged("mean pause", "seconds", fit.pause, fit.pauseRange)},
		})
	}
}

// recordSimplerShapes says so where the winner has an exponential in place of the shape found.
func (c *contest) recordSimplerShapes(choice *Choice) {
	for part, replaced := range map[string]bool{
		partService:  isExponential(choice.Model.Service) && !isExponential(c.Model.Service),
		partPatience: isExponential(choice.Model.Patience) && !isExponential(c.Model.Patience),
	} {
		if finding := c.Finding(part); replaced {
			finding.Evidence += " An exponential did as well on held-out data, so the model uses that."
			choice.record(finding)
		}
	}
}

// record puts a finding in the place of the one on its part, or after that on availability.
func (c *Choice) record(finding identify.Finding) {
	index := func(part string) int {
		return slices.IndexFunc(c.Findings, func(f identify.Finding) bool { return f.Part == part })
	}
	if at := index(finding.Part); at >= 0 {
		c.Findings[at] = finding
	} else {
		c.Findings = slices.Insert(c.Findings, index(partAvailability)+1, finding)
	}
}
