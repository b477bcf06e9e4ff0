package selector

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
)

// Calibration chooses the availability, and perhaps the mean pause, with which
// the simulated blocks come closest to the logged ones. It simulates a 3×3 grid,
// interpolates every block's KPIs between its points, and searches that surface.

// axis is the range in which one parameter is sought.
type axis struct{ centre, reach, least, most float64 }

func (a axis) at(x float64) float64 { return a.centre + x*a.reach }

// movedTo centres the axis as near to value as its limits allow.
func (a axis) movedTo(value float64) axis {
	a.centre = min(max(value, a.least+a.reach), a.most-a.reach)
	return a
}

// pushes reports whether x lies on an edge that can still move.
func (a axis) pushes(x float64) bool {
	slack := 1e-6 * a.reach
	return x == -1 && a.at(-1) > a.least+slack || x == 1 && a.at(1) < a.most-slack
}

// nodes are the places of an axis that are simulated, and steps those that are searched.
func (a axis) nodes() []float64 { return a.places(3) }
func (a axis) steps() []float64 { return a.places(33) }

func (a axis) places(n int) []float64 {
	if a.reach == 0 {
		return []float64{0}
	}
	return floats.Span(make([]float64, n), -1, 1)
}

// basis gives the weights of the nodes in the parabola through them at x.
func (a axis) basis(x float64) []float64 {
	if a.reach == 0 {
		return []float64{1}
	}
	return []float64{x * (x - 1) / 2, 1 - x*x, x * (x + 1) / 2}
}

// capacity is a value of the two parameters. A pause of 0 is none.
type capacity struct{ availability, pause float64 }

func (p capacity) in(m model.Model) model.Model {
	m.Availability = units.Round(p.availability)
	if m.Availability == 1 {
		m.Availability = 0
	}
	if p.pause > 1e-9*m.MeanService() {
		m.Pauses = exponentialOf(p.pause)
	}
	if m.Capacity > 0 {
		m.Capacity = max(m.Capacity, int(math.Ceil(m.EffectiveServers())))
	}
	return m
}

// calibration is a fitted capacity, with 95% intervals from resampling the blocks.
type calibration struct {
	capacity
	availabilityRange, pauseRange confidence
}

const (
	// mostMoves bounds how often the grid is moved after an optimum on its edge.
	mostMoves = 5
	// The simulated visits behind one point of the grid, for a hold-out and for the final model.
	holdOutGridVisits = 100_000
	finalGridVisits   = 450_000
)

// calibrate fits m to the stretch from a start. With final it searches again on
// a finer grid, and gives intervals.
func (c *contest) calibrate(m model.Model, st *stretch, start capacity, withPauses, final bool) (calibration, error) {
	// A roster read from the log can miss servers who took no work; a fixed pool cannot exceed itself.
	availability := axis{reach: 0.08 * start.availability, least: 0.1, most: 1}
	if m.Staffing != nil {
		availability.most = 1.25
	}
	var pause axis
	if service := m.MeanService(); withPauses {
		pause = axis{reach: 0.2 * service, most: 3 * service}
	}
	if c.Status(partAvailability) == identify.Pinned {
		fixed := cmp.Or(m.Availability, 1)
		availability = axis{least: fixed, most: fixed}
	}
	fit, weights := calibration{capacity: start}, c.recency(len(st.blocks))
	for move, fine := 0, false; ; move++ {
		availability, pause = availability.movedTo(fit.availability), pause.movedTo(fit.pause)
		budget := float64(holdOutGridVisits)
		if fine {
			budget = finalGridVisits
		}
		s, err := c.surfaceOf(m, st, availability, pause, budget*c.Effort)
		if err != nil {
			return fit, err
		}
		best := s.best(weights)
		fit.capacity = best.capacity
		switch {
		case fine:
			return fit, nil
		case move < mostMoves && (availability.pushes(best.x) || pause.pushes(best.y)):
		case !final:
			return fit, nil
		default:
			fit.availabilityRange, fit.pauseRange = s.resampled(weights, c.Seed)
			availability.reach, pause.reach, fine = availability.reach/2, pause.reach/2, true
		}
	}
}

// recency weights days by their age, halving each fortnight, or each quarter of a
// long log: how hard agents work drifts, and the forecast is for what comes next.
func (c *contest) recency(blocks int) []float64 {
	weights := make([]float64, blocks)
	for i := range weights {
		weights[i] = 1
		if c.daily {
			weights[i] = math.Exp2(float64(i-blocks) / max(14, float64(blocks)/4))
		}
	}
	return weights
}

// surface holds the blocks' errors at many capacities.
type surface struct {
	points []surfacePoint
	// observed[k][b] is KPI k of block b times its attempts.
	observed [][]float64
}

type surfacePoint struct {
	capacity
	x, y float64
	// misses is predicted less observed, laid out as surface.observed.
	misses [][]float64
}

func (c *contest) surfaceOf(m model.Model, st *stretch, availability, pause axis, budget float64) (surface, error) {
	var s surface
	for _, measure := range c.kpis {
		row := make([]float64, len(st.blocks))
		for b := range row {
			row[b] = orZero(st.blocks[b].values[measure]) * st.blocks[b].seen.Attempts
		}
		s.observed = append(s.observed, row)
	}
	// Square roots of the KPIs are close to quadratic in the parameters.
	var roots [][]kpi.Values
	for _, x := range availability.nodes() {
		for _, y := range pause.nodes() {
			tallies, err := st.simulate(capacity{availability.at(x), pause.at(y)}.in(m), budget, int(max(2, 16*c.Effort)))
			if err != nil {
				return s, err
			}
			node := make([]kpi.Values, len(tallies))
			for b := range tallies {
				for k, value := range tallies[b].Ratios() {
					node[b][k] = math.Sqrt(orZero(value) * st.blocks[b].seen.Attempts)
				}
			}
			roots = append(roots, node)
		}
	}
	for _, x := range availability.steps() {
		for _, y := range pause.steps() {
			var weights []float64
			for _, wx := range availability.basis(x) {
				for _, wy := range pause.basis(y) {
					weights = append(weights, wx*wy)
				}
			}
			s.points = append(s.points, surfacePoint{capacity{availability.at(x), pause.at(y)}, x, y, s.missesAt(roots, weights, c.kpis)})
		}
	}
	return s, nil
}

func (s surface) missesAt(roots [][]kpi.Values, weights []float64, kpis []int) [][]float64 {
	errors := make([][]float64, len(kpis))
	for k, measure := range kpis {
		errors[k] = make([]float64, len(s.observed[k]))
		for b, observed := range s.observed[k] {
			root := 0.0
			for node, w := range weights {
				root += w * roots[node][b][measure]
			}
			errors[k][b] = root*math.Abs(root) - observed
		}
	}
	return errors
}

// best is the point with the least weighted error. Half of the overall bias is
// added, since absolute errors alone leave a flat valley.
func (s surface) best(weights []float64) surfacePoint {
	best, least := s.points[0], math.Inf(1)
	totals := make([]float64, len(s.observed))
	for k := range totals {
		totals[k] = floats.Dot(weights, s.observed[k])
	}
	for _, p := range s.points {
		loss := 0.0
		for k, row := range p.misses {
			size, bias := 0.0, 0.0
			for b, miss := range row {
				size, bias = size+weights[b]*math.Abs(miss), bias+weights[b]*miss
			}
			if totals[k] > 0 {
				loss += (size + math.Abs(bias)/2) / totals[k]
			}
		}
		if loss < least {
			best, least = p, loss
		}
	}
	return best
}

// resampled gives 95% intervals by the Bayesian bootstrap over blocks.
func (s surface) resampled(weights []float64, seed uint64) (availability, pause confidence) {
	const draws = 199
	r := rand.New(rand.NewPCG(seed, draws))
	drawn := make([]float64, len(weights))
	var availabilities, pauses []float64
	for range draws {
		for b, w := range weights {
			drawn[b] = w * r.ExpFloat64()
		}
		best := s.best(drawn)
		availabilities, pauses = append(availabilities, best.availability), append(pauses, best.pause)
	}
	middle := func(x []float64) confidence {
		slices.Sort(x)
		return confidence{Low: x[4], High: x[draws-5]}
	}
	return middle(availabilities), middle(pauses)
}
