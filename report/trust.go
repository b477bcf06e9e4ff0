package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

func toneOf(trust model.Trust) document.Tone {
	switch trust {
	case model.Good:
		return document.Good
	case model.Poor:
		return document.Bad
	}
	return document.Caution
}

// staffingTrust is empty if there is no staffing, or it is from the first release.
func (q queue) staffingTrust() model.Trust {
	if q.Staffing == nil {
		return ""
	}
	return q.Staffing.Trust
}

// leadingTrust is that of the staffing answer or, without one, of the model in time.
func (q queue) leadingTrust() model.Trust {
	if q.Structure.ServersAtLeast {
		return model.Unknown
	}
	if q.Capacity != nil {
		return q.Capacity.Trust
	}
	return cmp.Or(q.staffingTrust(), model.Trust(q.Selection.Trust))
}

var staffingTitles = map[model.Trust]string{
	model.Good:    "The staffing answer can be trusted. The model predicts well at that load.",
	model.Fair:    "The staffing answer is a rough guide: leave a margin.",
	model.Poor:    "No staffing figure: the log contradicts the model.",
	model.Unknown: "No staffing figure: this log cannot tell.",
}

var modelTitles = map[model.Trust]string{
	model.Good: "The model predicts well at the loads in this log.",
	model.Fair: "The model is a rough guide: leave a margin.",
	model.Poor: "No model predicts well here: do not plan on these figures alone.",
}

// trust says how far the staffing, or else the model, can be relied on.
func (q queue) trust() document.Callout {
	if q.Selection == nil {
		return document.Callout{Tone: document.Caution, Title: "This log supports no queueing model.", Text: q.why("validation")}
	}
	if q.Capacity != nil {
		return q.capacityTrust()
	}
	trust := q.leadingTrust()
	c := document.Callout{Tone: toneOf(trust), Text: sentence(q.Selection.TrustNote)}
	switch {
	case q.staffingTrust() != "":
		c.Title = staffingTitles[trust]
		if !strings.Contains(q.Staffing.TrustNote, q.Selection.TrustNote) {
			c.Text = sentences(q.Staffing.TrustNote, c.Text)
		}
	case q.Structure.ServersAtLeast:
		c.Title = "This log shows no queueing, and so only a lower bound on capacity."
	default:
		c.Title = cmp.Or(modelTitles[trust], "The model is untested: treat its figures as a first guess.")
	}
	return c
}

// staffed reports whether there is a staffing that the log supports.
func (q queue) staffed() bool {
	trust := q.staffingTrust()
	return q.Staffing != nil && len(q.Staffing.Intervals) > 0 && (trust == "" || trust.Usable())
}

// withoutStaffing says what is known and what to collect, in place of a staffing figure.
func (q queue) withoutStaffing() string {
	if q.staffingTrust() == "" {
		return q.why("staffing")
	}
	refusal := "The log cannot support a figure for " + q.targets(q.Staffing.Targets)
	kpi := q.headlineKPI()
	_, observed := q.Observed[kpi]
	if !observed {
		kpi = plan.MeanResponse
	}
	known := ""
	if q.observed(q.Observed, kpi) != absent {
		known = q.label(kpi) + ", as staffed in the log: " + q.observed(q.Observed, kpi)
	}
	collect := "A longer log with both quiet and busy periods would help"
	if q.Structure.WaitsInferred {
		collect += ", as would the time that each " + q.visit + " waited, or the number of " + q.server + "s (--servers)"
	} else if q.human {
		collect += ", as would any of these that it lacks: a roster (--roster), " + q.server + " ids, ringing and wrap-up times"
	}
	return sentences(refusal, known, collect, "For the model's answer all the same, run fit staff")
}

// isInferred reports whether an observed KPI rests on more than what was logged.
// Occupancy does when the share of the servers who take work was estimated.
func (q queue) isInferred(kpi plan.KPI) bool {
	if kpi == plan.Occupancy && q.Model.PlacesPerServer() != 1 {
		return true
	}
	return q.Structure.WaitsInferred && slices.Contains(needWaits, kpi)
}

// whatIfTrust is the callout over the what-if grid; without a title if all near now is good.
func (q queue) whatIfTrust() document.Callout {
	verdict := q.WhatIf.Verdict
	if verdict.Trust == "" {
		whole := q.trust()
		if whole.Tone == document.Good {
			return document.Callout{}
		}
		return document.Callout{Tone: whole.Tone, Title: whole.Title}
	}
	titles := map[model.Trust]string{
		model.Fair:    "Even small changes have only rough answers: leave a margin.",
		model.Poor:    "The log contradicts the model even for small changes: do not plan on these figures alone.",
		model.Unknown: "The log cannot tell what even small changes would do: these figures are a first guess.",
	}
	return document.Callout{Tone: toneOf(verdict.Trust), Title: titles[verdict.Trust], Text: verdict.TrustNote}
}

// trustAt is that of one point of the what-if grid; empty if it has none.
func (q queue) trustAt(row, column int) model.Trust {
	verdicts := q.WhatIf.Verdicts
	if row >= len(verdicts) || column >= len(verdicts[row]) {
		return ""
	}
	return verdicts[row][column].Trust
}

var trustMeanings = map[model.Trust]string{
	model.Good: "close enough to plan on", model.Fair: "leave a margin",
	model.Poor: "the log contradicts the model", model.Unknown: "the log cannot tell",
}
