package selector

import (
	"math"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
)

// Calibration chooses the parameters with which the simulated blocks come closest
// to the logged ones. It simulates a grid of three values of each, interpolates
// every block's KPIs between its points, and searches that surface.

const (
	// mostMoves bounds how often the grid is moved after an optimum on its edge.
	mostMoves = 5
	// The simulated visits behind one point of the grid, for a hold-out and for the final model.
	holdOutGridVisits = 100_000
	finalGridVisits   = 450_000
	// mostGridRuns bounds the runs behind a point, since a short log fixes the parameters only roughly.
	mostGridRuns = 16
)

// calibration is the search for one model's parameters.
type calibration struct {
	*tuning
	model  model.Model
	replay *replay
	// weights are those of the replay's blocks, and kpis index kpi.Values.
	weights []float64
	kpis    []int
	effort  float64
	axes    []axis
	// values are the best so far.
	values []float64
}

// calibrationOf starts a search where the candidate's last one ended.
func (v *validation) calibrationOf(c *candidate, m model.Model, r *replay) *calibration {
	search := &calibration{
		tuning: c.tuning, model: m, replay: r, weights: v.recency(len(r.blocks)), kpis: v.kpis, effort: v.Effort,
		values: c.tuning.start(m),
	}
	if len(c.tuned) > 0 {
		search.values = c.tuned[len(c.tuned)-1]
	}
	for k, p := range c.tuning.parameters {
		a := p.axis(m, search.values[k])
		if v.Status(p.part) == identify.Pinned {
			a = axis{least: p.value(m), most: p.value(m)}
		}
		search.axes = append(search.axes, a)
	}
	return search
}

// coarse moves the grid until the optimum is inside it, and gives the last surface.
func (c *calibration) coarse() (surface, error) {
	for move := 0; ; move++ {
		s, best, err := c.step(holdOutGridVisits)
		if err != nil || move == mostMoves || !best.onEdgeOf(c.axes) {
			return s, err
		}
	}
}

// final searches again on a finer grid. It gives each parameter with its 95% interval.
func (c *calibration) final(seed uint64) ([]identify.Estimate, error) {
	s, err := c.coarse()
	if err != nil {
		return nil, err
	}
	ranges := s.resampled(c.weights, seed)
	for k := range c.axes {
		c.axes[k].reach /= 2
	}
	_, _, err = c.step(finalGridVisits)
	estimates := make([]identify.Estimate, len(c.values))
	for k, value := range c.values {
		low, high := min(ranges[k].Low, value), max(ranges[k].High, value)
		estimates[k] = identify.Estimate{Value: value, Low: &low, High: &high}
	}
	return estimates, err
}

// step centres the grid on the best values, and finds better ones.
func (c *calibration) step(visits float64) (surface, surfacePoint, error) {
	for k, a := range c.axes {
		c.axes[k] = a.movedTo(c.values[k])
	}
	s, err := c.surface(visits * c.effort)
	if err != nil {
		return s, surfacePoint{}, err
	}
	best := s.best(c.weights)
	c.values = best.values
	return s, best, nil
}

// fortnight is the number of days in which a day's weight halves.
const fortnight = 14

// recency weights days by their age, halving each fortnight, or each quarter of a
// long log: how hard agents work drifts, and the forecast is for what comes next.
func (v *validation) recency(blocks int) []float64 {
	weights := make([]float64, blocks)
	for i := range weights {
		weights[i] = 1
		if v.daily {
			weights[i] = math.Exp2(float64(i-blocks) / max(fortnight, float64(blocks)/4))
		}
	}
	return weights
}
