package analysis

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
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
)

// answerQuestions adds the what-if grid and the staffing, or says why the log cannot support them.
func (r *Result) answerQuestions(o Options) {
	r.Unavailable = map[string]string{}
	if missing := r.Structure.Missing; missing != "" {
		r.Unavailable = map[string]string{sectionValidation: missing, sectionWhatIf: missing, sectionStaffing: missing}
		return
	}
	r.Kendall = r.Model.Kendall()
	if len(r.Selection.Candidates) == 0 {
		r.Unavailable[sectionValidation] = r.Selection.TrustNote
	}
	if why := r.unfitForAdvice(o); why != "" {
		r.Unavailable[sectionWhatIf], r.Unavailable[sectionStaffing] = why, why
		return
	}
	var err error
	if r.WhatIf, err = r.whatIf(o); err != nil {
		r.Unavailable[sectionWhatIf] = "It could not be simulated: " + err.Error() + "."
	}
	staffing, err := plan.Staff(r.Model, plan.Typical(r.Model), o.Targets, plan.Options{Seed: o.Seed, Effort: staffingEffort * o.Effort})
	if err != nil {
		r.Unavailable[sectionStaffing] = "No staffing was found: " + err.Error() + "."
		return
	}
	r.Staffing = &staffing
}

// atypicalLoad is the factor by which the model's typical period may be busier or quieter than the log.
const atypicalLoad = 1.35

// fewestForAdvice is the number of visits below which the load itself is known to no better than a quarter.
const fewestForAdvice = 100

// unfitForAdvice says why the log cannot support what-if answers and staffing, if so.
func (r *Result) unfitForAdvice(o Options) string {
	if r.Structure.ServersAtLeast {
		return "The log shows no queueing, so it gives only a lower bound on the number of servers. Supply that number with --servers, or a log of a busier time."
	}
	if r.Data.Visits < fewestForAdvice {
		return fmt.Sprintf("The log is too short to plan on: that takes at least %d visits, and a few thousand for a close answer.", fewestForAdvice)
	}
	p, err := plan.Predict(r.Model, plan.Typical(r.Model), plan.Options{Seed: o.Seed, Effort: whatIfEffort * o.Effort, NoBands: true})
	typical, observed := p.Total.Expected[plan.Occupancy], r.Observed[plan.Occupancy]
	if err != nil || observed == 0 || max(typical/observed, observed/typical) <= atypicalLoad {
		return ""
	}
	return fmt.Sprintf("The log has no typical period to plan for: servers were busy %s of the time, but would be %s in the pattern fitted to it. Give the volumes you expect to fit staff with --plan.",
		units.Percent(observed), units.Percent(typical))
}

// largePool is the number of servers above which each point costs so much that the grid is coarser.
const largePool = 200

func (r *Result) whatIf(o Options) (*WhatIf, error) {
	grid := &WhatIf{Servers: r.Model.Servers, Volumes: []float64{0.8, 0.9, 1, 1.1, 1.2, 1.35, 1.5}}
	step := max(1, int(math.Round(grid.Servers/20)))
	fewest, most := -3, 4
	if grid.Servers > largePool {
		grid.Volumes, fewest, most = []float64{0.9, 1, 1.1, 1.2}, -1, 3
	}
	for k := fewest; k <= most; k++ {
		if grid.Servers+float64(k*step) >= max(1, grid.Servers/2) || k >= 0 {
			grid.ExtraServers = append(grid.ExtraServers, k*step)
		}
	}
	rows := plan.Typical(r.Model)
	for _, extra := range grid.ExtraServers {
		m := r.Model.WithStaffChange(model.StaffChange{Add: float64(extra), Keep: 1})
		var line []plan.Figures
		for _, volume := range grid.Volumes {
			p, err := plan.Predict(m, rows, plan.Options{Seed: o.Seed, ScaleVolume: volume, Effort: whatIfEffort * o.Effort, NoBands: true})
			if err != nil {
				return nil, err
			}
			if p.Overloaded {
				p.Total.Expected = plan.Figures{}
			}
			line = append(line, p.Total.Expected)
		}
		grid.KPIs = append(grid.KPIs, line)
	}
	return grid, nil
}
