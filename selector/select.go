// Package selector builds candidate models from the parts that a log shows,
// scores each on data that it has not seen, and picks one.
package selector

import (
	"cmp"
	"errors"
	"math"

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
	// Structure is the one given, with findings on the calibrated parameters in
	// place of those on their direct estimates. Findings are that structure's.
	Structure identify.Structure
	Findings  []identify.Finding
	// Selection is nil when the log supports no queueing model.
	Selection *Selection
	// Observed is the KPIs of the whole log, and Intervals those of its parts.
	Observed  plan.Figures
	Intervals []Interval
	Classes   []Class
	// HeldOut is the chosen model as it was fitted before each of the Selection's hold-outs.
	HeldOut []model.Model
}

// Select scores candidate models, from Erlang C up to all that s found, on
// rolling hold-outs in time. Of those that have every part the log shows and
// are as likely as any, it takes the simplest within one standard error of the
// least error in the KPIs, unless another as good is clearly better on the least
// and the most loaded intervals. s and assumptions are those of the same log.
func Select(log *trace.Trace, assumptions gof.Assessment, s identify.Structure, o Options) (Choice, error) {
	if s.Trace == nil {
		return Choice{}, errors.New("the structure has no log, as in a stored result; identify the log again")
	}
	if s.Trace.Intervals != nil {
		return selectOnTotals(log.Intervals, assumptions, s, o)
	}
	o.AnswerWithin = cmp.Or(o.AnswerWithin, threshold(log, s.Model))
	within := kpi.Thresholds{Answer: o.AnswerWithin}
	choice, err := selectOn(sourceOfVisits(log, s, assumptions.Interval, within), assumptions, s, o)
	if hasSharedTime(log, s) {
		choice.addLoggedWaits(log, within)
	}
	return choice, err
}

// selectOn is Select on the tallies of intervals, which need no visits behind them.
func selectOn(src source, assumptions gof.Assessment, s identify.Structure, o Options) (Choice, error) {
	o.Effort = cmp.Or(o.Effort, 1)
	v := &validation{Structure: s, Options: o, source: src}
	choice := Choice{Model: s.Model, Structure: s}
	var found validated
	if s.Missing == "" {
		var err error
		found, err = v.choose(&choice)
		if err != nil {
			return Choice{}, err
		}
	}
	choice.Findings = choice.Structure.Findings
	m := &choice.Model
	m.AnswerWithin = src.within.Answer
	if src.total.Attempts > 0 {
		m.Fitted = src.fitted(m)
		m.Fitted.Uncertainty.Pace = found.pace
		addDailyDemand(&m.Fitted.Uncertainty, assumptions.DayToDay)
		m.Fitted.Evidence = v.completed(found.evidence, choice.Selection)
	}
	total := src.total
	choice.Intervals = make([]Interval, len(src.intervals))
	for i := range src.intervals {
		in := &src.intervals[i]
		choice.Intervals[i] = in.described(src.log, m, src.rostered)
		choice.Intervals[i].Predicted = found.forecasts[in]
		total.Length += in.Length()
		total.ServerTime += in.observed(m).ServerTime
	}
	choice.Observed = figures(total)
	return choice, nil
}

// addDailyDemand notes how much a day's volume strays, where that is beyond
// chance. The mean demand is then known only as well as so many days show it.
func addDailyDemand(u *model.Uncertainty, days *gof.DayToDay) {
	const significance = 0.05
	if days == nil || days.PValue >= significance {
		return
	}
	u.DailyDemand = units.Round(min(1, days.CV))
	u.Demand = units.Round(math.Hypot(u.Demand, u.DailyDemand/math.Sqrt(float64(days.Days))))
}

// threshold is 20 s for calls, and otherwise the model's own, which suits its service time.
func threshold(log *trace.Trace, m model.Model) float64 {
	if log.Kind == trace.Calls {
		return model.Model{}.Threshold()
	}
	return m.Threshold()
}

// validated is what the tests add to the chosen model and to the log's intervals.
type validated struct {
	forecasts map[*interval]*plan.Forecast
	pace      float64
	evidence  model.Evidence
}

// leastStudied is the least share of studyVisits on which a low effort tests the models.
const leastStudied = 0.1

// choose compares the candidates, and puts the chosen one, fitted on the whole log, in the choice.
func (v *validation) choose(choice *Choice) (found validated, err error) {
	v.blocks, v.daily = blocksOf(v.intervals, studyVisits*min(1, max(leastStudied, v.Effort)))
	if len(v.blocks) >= fewestBlocks && (!v.ServersAtLeast || v.Model.UnlimitedServers) {
		v.makeFolds()
	}
	if len(v.folds) == 0 {
		choice.Selection = v.untested()
		found.evidence.Rivals = v.untestedRivals()
		choice.Classes, err = v.classes(choice.Model)
		return found, err
	}
	candidates, err := v.compare()
	if err != nil {
		return found, err
	}
	inTime, best := pick(candidates)
	loads := v.newLoadTest()
	kept, err := loads.testByLoad(v.contenders(candidates, inTime))
	if err != nil {
		return found, err
	}
	chosen := kept[0]
	err = v.fitOnAll(choice, chosen)
	if err != nil {
		return found, err
	}
	found.evidence = loads.evidence(kept, choice.Model)
	choice.Selection, err = v.selection(candidates, chosen, best)
	if err != nil {
		return found, err
	}
	choice.Selection.SlowAfter = v.within.Response
	if chosen != inTime {
		choice.Selection.Reason = "It predicted later periods about as well as any, and the least and the most loaded intervals clearly better."
	}
	choice.HeldOut, err = v.heldOutModels(chosen)
	if err != nil {
		return found, err
	}
	found.forecasts, choice.Selection.Coverage, err = v.forecastHoldOuts(choice.HeldOut)
	if err != nil {
		return found, err
	}
	choice.Classes, err = v.classes(choice.Model)
	if err != nil {
		return found, err
	}
	found.pace, err = v.pace(choice.Model, v.blocks)
	return found, err
}

// fitOnAll gives the choice the candidate's model for the whole log, and the findings that go with it.
func (v *validation) fitOnAll(choice *Choice, c *candidate) error {
	choice.Model = c.reduce(v.Model, &v.total)
	v.recordSimplerShapes(choice)
	if c.tuning == nil {
		return nil
	}
	search := v.calibrationOf(c, choice.Model, v.replayOf(v.blocks))
	estimates, err := search.final(v.Seed)
	if err != nil {
		return err
	}
	choice.Model = c.tuning.with(choice.Model, search.values)
	for k, p := range c.tuning.parameters {
		finding := p.finding(v, choice.Model, estimates[k])
		if finding != nil && v.Status(p.part) != identify.Pinned {
			finding.Part = p.part
			choice.Structure = choice.Structure.Calibrated(*finding)
		}
	}
	return nil
}

// recordSimplerShapes says so where the chosen model has an exponential in place of the shape found.
func (v *validation) recordSimplerShapes(choice *Choice) {
	for part, replaced := range map[string]bool{
		partService:  isExponential(choice.Model.Service) && !isExponential(v.Model.Service),
		partPatience: isExponential(choice.Model.Patience) && !isExponential(v.Model.Patience),
	} {
		if replaced {
			finding := v.Finding(part)
			finding.Evidence += " An exponential did as well on held-out data, so the model uses that."
			choice.Structure = choice.Structure.Calibrated(finding)
		}
	}
}
