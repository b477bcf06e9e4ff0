package analysis

import (
	"context"
	"fmt"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// The keys of Result.Unavailable.
const (
	sectionValidation = "validation"
	sectionWhatIf     = "what_if"
	sectionStaffing   = "staffing"
)

// The shares of plan's usual effort that keep a whole analysis within seconds.
const (
	staffingEffort = 0.2
	whatIfEffort   = 0.025
	// loadTestEffort is a further share for a short log of requests, whose main answer is its capacity.
	loadTestEffort = 0.3
)

// answerQuestions adds the what-if grid and the staffing, or says why the log cannot support them.
func (r *Result) answerQuestions(ctx context.Context, roster trace.Roster, o Options) {
	r.Unavailable = map[string]string{}
	if missing := r.Structure.Missing; missing != "" {
		r.Unavailable = map[string]string{sectionValidation: missing, sectionWhatIf: missing, sectionStaffing: missing}
		return
	}
	r.Kendall = r.Model.Kendall()
	if len(r.Selection.Candidates) == 0 {
		r.Unavailable[sectionValidation] = r.Selection.TrustNote
	}
	why := r.unfitForAdvice(o)
	if why != "" {
		r.Unavailable[sectionWhatIf], r.Unavailable[sectionStaffing] = why, why
		return
	}
	if r.Structure.Trace.Kind == trace.Requests && r.Data.End.Sub(r.Data.Start).Seconds() < calendar.Day {
		o.Effort *= loadTestEffort
	}
	var err error
	r.WhatIf, err = r.whatIf(ctx, o)
	if err == nil {
		r.Levers, err = r.levers(o)
	}
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		r.Unavailable[sectionWhatIf] = "It could not be simulated: " + err.Error() + "."
	}
	r.checkRoster(roster, o)
	options := plan.Options{Seed: o.Seed, Effort: staffingEffort * o.Effort, NoBands: !affordable(r.Forecast, o)}
	staffing, err := plan.Staff(r.Model, r.staffingPlan(roster), o.Targets, options)
	if err != nil {
		r.Unavailable[sectionStaffing] = "No staffing was found: " + err.Error() + "."
		return
	}
	r.allowForDemand(&staffing.Verdict)
	r.Staffing = &staffing
}

// atypicalLoad is the factor by which the model's typical period may be busier or quieter than the log.
const atypicalLoad = 1.35

// fewestForAdvice is the number of visits below which the load itself is known to no better than a quarter.
const fewestForAdvice = 100

// tooLittleForAdvice says why the log supports no answer on load or servers at all, if so.
func (r *Result) tooLittleForAdvice() string {
	switch {
	case r.Data.Resolution >= calendar.Day:
		return "The log's stamps have no time of day, so it shows how many came each day but not how many at once. Export it again with the time of each arrival."
	case r.Data.Visits < fewestForAdvice:
		return fmt.Sprintf("The log is too short to plan on: that takes at least %d visits, and a few thousand for a close answer.", fewestForAdvice)
	case r.hasWideJobs():
		return r.Structure.Finding(partWidth).Evidence
	}
	return ""
}

// unfitForAdvice says why the log cannot support what-if answers and staffing, if so.
func (r *Result) unfitForAdvice(o Options) string {
	why := r.tooLittleForAdvice()
	switch {
	case why != "":
		return why
	case r.Structure.ServersAtLeast:
		return "The log shows no queueing, so it gives only a lower bound on the number of servers. Supply that number with --servers, or a log of a busier time."
	case r.Model.UnlimitedServers:
		return "The log shows no limit on the number of servers, so there is no number to change."
	}
	p, err := plan.Predict(r.Model, plan.Typical(r.Model), plan.Options{Seed: o.Seed, Effort: whatIfEffort * o.Effort, NoBands: true})
	typical, observed := p.Total.Expected[plan.Occupancy], r.Observed[plan.Occupancy]
	if err != nil || observed == 0 || max(typical/observed, observed/typical) <= atypicalLoad {
		return ""
	}
	return fmt.Sprintf("The log has no typical period to plan for: servers were busy %s of the time, but would be %s in the pattern fitted to it. Give the volumes you expect to fit staff with --plan.",
		units.Percent(observed), units.Percent(typical))
}
