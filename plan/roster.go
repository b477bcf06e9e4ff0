package plan

import (
	"cmp"
	"slices"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// RosterCheck says whether the servers of a plan will keep the targets.
type RosterCheck struct {
	Targets Targets `json:"targets"`
	// Periods are the days, or the weeks if the targets are over those.
	Periods []Period `json:"periods"`
	Verdict
}

// Short lists the periods that will miss the targets. Where the model cannot be
// trusted at this load, only those with a clear miss count.
func (c *RosterCheck) Short() []Period {
	// clearMiss is the chance of keeping the targets below which a model's error is unlikely to undo a miss.
	const clearMiss = 0.05
	doubtful := c.Trust != "" && !c.Trust.Usable()
	return slices.DeleteFunc(slices.Clone(c.Periods), func(p Period) bool {
		return p.Missed == "" || doubtful && p.Chance > clearMiss
	})
}

// CheckRoster predicts each day or week of a plan as a whole, with its own
// servers. The targets' defaults are those of Staff, and their costs are ignored.
func CheckRoster(m model.Model, rows []trace.PlanRow, targets Targets, o Options) (RosterCheck, error) {
	o.Volumes, o.AnswerWithin = Expected, cmp.Or(targets.AnswerWithin, o.AnswerWithin)
	q, err := newQuestion(m, rows, o, true)
	if err != nil {
		return RosterCheck{}, err
	}
	targets.Costs = Costs{}
	if targets, err = targets.suited(&q.asked.Model); err != nil {
		return RosterCheck{}, err
	}
	targets.AnswerWithin, q.simulated.Within.Response = q.asked.Within.Answer, targets.ResponseWithin
	tallies, err := q.expected(q.simulated, q.runs())
	if err != nil {
		return RosterCheck{}, err
	}
	check := RosterCheck{Targets: targets}
	a := q.answered(tallies)
	a.matters = targets.kpis()
	check.Verdict, _ = a.verdicts(a.byRivals(a.askRivals(rows, nil)))
	check.Periods, err = q.describePeriods(rows, targets, tallies)
	for k := range check.Periods {
		p := &check.Periods[k]
		if p.Missed == "" && targets.Over != EachInterval && p.Chance < targets.Confidence {
			p.Missed = "the chance of keeping it is " + units.Chance(p.Chance)
		}
	}
	return check, err
}

// addUncertainty gives a staffing its bands and its days or weeks, if its plan
// has bands or its targets are by period.
func (s *search) addUncertainty(out *Staffing) (err error) {
	uncertain := hasBands(s.plan) && !s.options.NoBands
	if len(s.servers) == 0 || !uncertain && !s.targets.byPeriod() {
		return nil
	}
	s.setServers(s.servers)
	out.Periods, err = s.describePeriods(s.plan, s.targets, s.tallies)
	if err != nil || s.options.NoBands {
		return err
	}
	means, bands, total, err := s.forecast(true)
	if err != nil {
		return err
	}
	for i, row := range s.rows {
		f := newForecast(means[i].Ratios(), bands[i])
		out.Intervals[row].Low, out.Intervals[row].High = f.Low, f.High
	}
	sum := kpi.Sum(means)
	whole := newForecast(sum.Ratios(), total)
	s.answered(means).widenTotal(whole)
	out.Low, out.High = whole.Low, whole.High
	return nil
}
