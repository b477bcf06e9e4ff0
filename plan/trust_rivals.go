package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// nearAgreement is the gap between two models, in tolerances, that costs no trust.
const nearAgreement = 0.6

// rivalAnswer is what a rival makes of the same question.
type rivalAnswer struct {
	model.Rival
	// tallies are nil if it has no answer, as when its queue never clears.
	tallies []kpi.Tally
	figures Figures
}

// rivalOf is a rival's model with the demand of the model that was asked.
func rivalOf(asked *model.Model, rival model.Model) model.Model {
	switch {
	case asked.Population == 0 && rival.Population == 0:
		rival.Arrivals = asked.Arrivals
	case asked.Population > 0 && rival.Population > 0:
		rival.Population = asked.Population
	}
	if asked.Staffing == nil {
		rival.Staffing = nil
	}
	return rival
}

// askRivals puts the question to each rival. Servers, if given, are those of each interval.
func (a *answer) askRivals(rows []trace.PlanRow, servers []int) []rivalAnswer {
	if a.evidence == nil {
		return nil
	}
	var answers []rivalAnswer
	for _, rival := range a.evidence.Rivals {
		rival.Model = rivalOf(&a.asked.Model, rival.Model)
		tallies := a.askRival(rival.Model, rows, servers)
		total := kpi.Sum(tallies)
		answers = append(answers, rivalAnswer{rival, tallies, kpi.Named[KPI](total.Ratios())})
	}
	return answers
}

// rivalQuestion is the rows and options that put the question to a rival, at less effort.
func (q *question) rivalQuestion(rival model.Model, rows []trace.PlanRow) ([]trace.PlanRow, Options) {
	o := q.options
	o.AnswerWithin, o.Volumes = q.asked.Within.Answer, q.volumes
	o.Effort = min(o.Effort, judgingEffort*max(1, o.Effort))
	if q.steady {
		rows = Typical(rival)
	}
	return rows, o
}

func (a *answer) askRival(m model.Model, rows []trace.PlanRow, servers []int) []kpi.Tally {
	rows, o := a.rivalQuestion(m, rows)
	q, err := newQuestion(m, rows, o, servers == nil)
	if err != nil || len(q.rows) != len(a.rows) {
		return nil
	}
	for i, n := range servers {
		q.asked.Schedule[i].Servers, q.simulated.Schedule[i].Servers = float64(n), float64(n)
		if len(m.Groups) > 0 && len(m.Groups) == len(a.asked.Model.Groups) {
			q.simulated.Schedule[i].Mix = a.simulated.Schedule[i].Mix
		}
	}
	if q.overloaded() && !a.overloaded() {
		return nil
	}
	q.simulated.Within = a.simulated.Within
	tallies, err := q.expected(q.simulated, q.runs())
	if err != nil {
		return nil
	}
	return tallies
}

// gap is the largest difference from a rival's answer, in tolerances, and the KPI that has it.
func (a *answer) gap(rival rivalAnswer) (largest float64, in KPI) {
	if rival.tallies == nil {
		return math.Inf(1), ""
	}
	for _, name := range a.contested() {
		gap := math.Abs(rival.figures[name]-a.figures[name]) / a.tolerance(name)
		if gap > largest {
			largest, in = gap, name
		}
	}
	return largest, in
}

// contested are the KPIs in which rivals must agree. Where the log has no waits, two
// models may divide the same response time differently, and only that time counts.
func (a *answer) contested() []KPI {
	if a.matters != nil {
		return a.matters
	}
	contested := []KPI{MeanResponse, PAbandon, PBlock, PBalk, PTimeout}
	hasWaits := func(g model.LoadGroup) bool {
		return g.KPIs[string(MeanWait)].Observed+g.KPIs[string(MeanSpeedOfAnswer)].Observed+g.KPIs[string(ServiceLevel)].Observed > 0
	}
	if slices.ContainsFunc(a.evidence.ByLoad, hasWaits) {
		return append(contested, ServiceLevel, MeanWait)
	}
	return contested
}

// byRivals judges the answer by how far the rivals' answers are from it.
func (a *answer) byRivals(rivals []rivalAnswer) Verdict {
	var verdict Verdict
	for _, rival := range rivals {
		gap, name := a.gap(rival)
		if gap <= nearAgreement {
			continue
		}
		outcome := "the system cannot carry this load"
		if name != "" {
			outcome = fmt.Sprintf("there would be %s, not %s", a.inWords(name, rival.figures[name]), formatKPI(name, a.figures[name]))
		}
		verdict = worst(verdict, disputed(rival.Rival, outcome, gap > 1))
	}
	return verdict
}

// disputed is the verdict on an answer that a rival gives differently.
func disputed(rival model.Rival, outcome string, material bool) Verdict {
	note := strings.TrimSpace(fmt.Sprintf("The log is explained about as well by %s, and then %s. %s", rival.Name, outcome, rival.SettledBy))
	if material {
		return Verdict{model.Unknown, note}
	}
	return Verdict{model.Fair, note}
}
