package report

import (
	"strings"
	"testing"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

func TestTheSummaryLeadsWithTheStaffingsTrustAndWithholdsWhatIsUntrusted(t *testing.T) {
	for trust, title := range map[model.Trust]string{
		model.Good: "The staffing answer can be trusted", model.Fair: "The staffing answer is a rough guide",
		model.Poor: "No staffing figure", model.Unknown: "No staffing figure",
	} {
		run := invented("sales")
		run.Queues[0].Staffing.Verdict = plan.Verdict{Trust: trust, TrustNote: "For this reason."}
		summary, page := render(t, Summary, run), render(t, HTML, run)
		if !strings.HasPrefix(summary, title) {
			t.Errorf("%s: the summary begins %.80q", trust, summary)
		}
		wantText(t, summary, "For this reason.")
		if !trust.Usable() {
			wantText(t, summary, "as staffed in the log: 61.2%", "would help", "run fit staff")
		}
		if strings.Contains(summary+page, "agent-hours") != trust.Usable() {
			t.Errorf("%s: the figure is given or withheld wrongly in %s", trust, summary)
		}
	}
}

func TestAnUnreachableTargetIsNotGivenAsMet(t *testing.T) {
	run := invented("sales")
	run.Queues[0].Staffing.Unreachable = true
	wantText(t, render(t, Summary, run), "No number of agents gives 80% answered within 20 s")
}

func TestTheReportSetsPromisesBesideWhatWasDelivered(t *testing.T) {
	run := invented("sales")
	q := &run.Queues[0]
	group := func(load, promised, delivered float64) model.LoadGroup {
		level := model.Comparison{Predicted: promised, Observed: delivered, StandardError: 0.01}
		return model.LoadGroup{Load: load, HeldOut: true, KPIs: map[string]model.Comparison{"service_level": level}}
	}
	q.Selection.KPIs = []plan.KPI{plan.ServiceLevel}
	q.Model.Fitted = &model.Fitted{Evidence: &model.Evidence{
		ByLoad: []model.LoadGroup{group(0.4, 0.85, 0.653), group(1.1, 0.2, 0.21)},
		Rivals: []model.Rival{{Name: "a <delay>", SettledBy: "Log the ringing."}},
	}}
	wantText(t, render(t, HTML, run), "40% (held out)", ">85%<", ">65.3%<", "A &lt;delay&gt;. Log the ringing.")
}
