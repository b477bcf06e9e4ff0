package analysis

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

// WhatIf is the KPIs of the typical period with other staffing and volume.
type WhatIf struct {
	// Servers is the typical number on duty now.
	Servers float64 `json:"servers"`
	// ExtraServers are added to every open interval. They include 0.
	ExtraServers []int `json:"extra_servers"`
	// Volumes multiply the demand. They include 1.
	Volumes []float64 `json:"volumes"`
	// KPIs[i][j] holds for ExtraServers[i] and Volumes[j]. It is empty where the
	// queue would grow without end.
	KPIs [][]plan.Figures `json:"kpis"`
	// Verdicts are laid out as KPIs, and empty where those are.
	Verdicts [][]plan.Verdict `json:"verdicts,omitempty"`
	// Verdict is the worst of those for now and for one step from it in servers or volume.
	plan.Verdict
}

const (
	// largePool is the number of servers above which each point costs so much that the grid is coarser.
	largePool = 200
	// serversStep is the share of the servers that one step adds, if that is more than one.
	serversStep = 0.05
)

// newWhatIf is the grid around so many servers, without its answers.
func newWhatIf(servers float64) *WhatIf {
	grid := &WhatIf{Servers: servers, Volumes: []float64{0.8, 0.9, 1, 1.1, 1.2, 1.35, 1.5}}
	step := max(1, int(math.Round(serversStep*servers)))
	fewest, most := -3, 4
	if servers > largePool {
		grid.Volumes, fewest, most = []float64{0.9, 1, 1.1, 1.2}, -1, 3
	}
	for k := fewest; k <= most; k++ {
		if k >= 0 || servers+float64(k*step) >= max(1, servers/2) {
			grid.ExtraServers = append(grid.ExtraServers, k*step)
		}
	}
	return grid
}

func (r *Result) whatIf(ctx context.Context, o Options) (*WhatIf, error) {
	grid, rows := newWhatIf(r.Model.Servers), plan.Typical(r.Model)
	options := plan.Options{Seed: o.Seed, Effort: whatIfEffort * o.Effort, NoBands: true}
	for _, extra := range grid.ExtraServers {
		m := r.Model.WithStaffChange(model.StaffChange{Add: float64(extra), Keep: 1})
		var figures []plan.Figures
		var verdicts []plan.Verdict
		for _, options.ScaleVolume = range grid.Volumes {
			p, err := plan.Predict(m, rows, options)
			err = cmp.Or(err, ctx.Err())
			if err != nil {
				return nil, err
			}
			if p.Overloaded {
				p.Total.Expected, p.Verdict = plan.Figures{}, plan.Verdict{}
			}
			figures, verdicts = append(figures, p.Total.Expected), append(verdicts, p.Verdict)
		}
		grid.KPIs, grid.Verdicts = append(grid.KPIs, figures), append(grid.Verdicts, verdicts)
	}
	grid.Verdict = grid.nearNow()
	return grid, nil
}

func (g *WhatIf) nearNow() plan.Verdict {
	row, column := slices.Index(g.ExtraServers, 0), slices.Index(g.Volumes, 1)
	now := g.Verdicts[row]
	verdict := now[column].Worse(now[column-1]).Worse(now[column+1]).Worse(g.Verdicts[row+1][column])
	return verdict.Worse(g.Verdicts[max(0, row-1)][column])
}
