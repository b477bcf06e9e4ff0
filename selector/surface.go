package selector

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
)

// axis is the range in which one parameter is sought. A place on it runs from −1 to 1.
type axis struct{ centre, reach, least, most float64 }

func (a axis) at(place float64) float64 { return a.centre + place*a.reach }

// movedTo centres the axis as near to value as its limits allow.
func (a axis) movedTo(value float64) axis {
	a.centre = min(max(value, a.least+a.reach), a.most-a.reach)
	return a
}

// pushes reports whether the place is an edge that can still move.
func (a axis) pushes(place float64) bool {
	slack := 1e-6 * a.reach
	return place == -1 && a.at(-1) > a.least+slack || place == 1 && a.at(1) < a.most-slack
}

// basis gives the weights of the simulated places in the parabola through them.
func (a axis) basis(x float64) []float64 {
	if a.reach == 0 {
		return []float64{1}
	}
	return []float64{x * (x - 1) / 2, 1 - x*x, x * (x + 1) / 2}
}

// The places on each axis that are simulated, and those that are searched.
const (
	simulatedPlaces = 3
	searchedPlaces  = 33
)

// gridOf is every combination of n places on each axis, the last axis varying fastest.
func gridOf(axes []axis, n int) []surfacePoint {
	points := []surfacePoint{{}}
	for _, a := range axes {
		places := []float64{0}
		if a.reach > 0 {
			places = floats.Span(make([]float64, n), -1, 1)
		}
		var longer []surfacePoint
		for _, p := range points {
			for _, place := range places {
				longer = append(longer, surfacePoint{
					places: append(slices.Clone(p.places), place),
					values: append(slices.Clone(p.values), a.at(place)),
				})
			}
		}
		points = longer
	}
	return points
}

// surface holds the blocks' errors at many values of the parameters.
type surface struct {
	points []surfacePoint
	// observed[k][b] is KPI k of block b times its attempts; NaN if it has none.
	observed [][]float64
}

type surfacePoint struct {
	places, values []float64
	// misses is predicted less observed, laid out as surface.observed.
	misses [][]float64
}

func (p surfacePoint) onEdgeOf(axes []axis) bool {
	for k, a := range axes {
		if a.pushes(p.places[k]) {
			return true
		}
	}
	return false
}

// shares are those of the simulated points in the interpolation at p.
func (p surfacePoint) shares(axes []axis) []float64 {
	shares := []float64{1}
	for k, a := range axes {
		var longer []float64
		for _, share := range shares {
			for _, weight := range a.basis(p.places[k]) {
				longer = append(longer, share*weight)
			}
		}
		shares = longer
	}
	return shares
}

// surface simulates about so many visits at each point of the grid.
func (c *calibration) surface(visits float64) (surface, error) {
	blocks := c.replay.blocks
	s := surface{points: gridOf(c.axes, searchedPlaces)}
	for _, k := range c.kpis {
		row := make([]float64, len(blocks))
		for b := range row {
			row[b] = blocks[b].seen.Ratios()[k] * blocks[b].seen.Attempts
		}
		s.observed = append(s.observed, row)
	}
	// Square roots of the KPIs are close to quadratic in the parameters.
	var roots [][]kpi.Values
	for _, p := range gridOf(c.axes, simulatedPlaces) {
		tallies, err := c.replay.simulate(c.with(c.model, p.values), visits, int(max(2, mostGridRuns*c.effort)))
		if err != nil {
			return s, err
		}
		root := make([]kpi.Values, len(tallies))
		for b := range tallies {
			for k, value := range tallies[b].Ratios() {
				root[b][k] = math.Sqrt(orZero(value) * blocks[b].seen.Attempts)
			}
		}
		roots = append(roots, root)
	}
	for i, p := range s.points {
		s.points[i].misses = s.missesAt(roots, p.shares(c.axes), c.kpis)
	}
	return s, nil
}

func (s surface) missesAt(roots [][]kpi.Values, shares []float64, kpis []int) [][]float64 {
	misses := make([][]float64, len(kpis))
	for row, k := range kpis {
		misses[row] = make([]float64, len(s.observed[row]))
		for b, observed := range s.observed[row] {
			root := 0.0
			for point, share := range shares {
				root += share * roots[point][b][k]
			}
			misses[row][b] = orZero(root*math.Abs(root) - observed)
		}
	}
	return misses
}

// best is the point with the least weighted error. Half of the overall bias is
// added, since absolute errors alone leave a flat valley.
func (s surface) best(weights []float64) surfacePoint {
	totals := make([]float64, len(s.observed))
	for k, row := range s.observed {
		for b, observed := range row {
			totals[k] += weights[b] * orZero(observed)
		}
	}
	best, least := s.points[0], math.Inf(1)
	for _, p := range s.points {
		loss := 0.0
		for k, row := range p.misses {
			size, bias := 0.0, 0.0
			for b, miss := range row {
				size += weights[b] * math.Abs(miss)
				bias += weights[b] * miss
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

// resampled gives each parameter's 95% interval by the Bayesian bootstrap over blocks.
func (s surface) resampled(weights []float64, seed uint64) []model.Range {
	// Of 199 draws, the 5th from either end is the 2.5% point.
	const draws, tail = 199, 5
	r := rand.New(rand.NewPCG(seed, draws))
	drawn := make([]float64, len(weights))
	samples := make([][]float64, len(s.points[0].values))
	for range draws {
		for b, weight := range weights {
			drawn[b] = weight * r.ExpFloat64()
		}
		for k, value := range s.best(drawn).values {
			samples[k] = append(samples[k], value)
		}
	}
	ranges := make([]model.Range, len(samples))
	for k, sample := range samples {
		slices.Sort(sample)
		ranges[k] = model.Range{Low: sample[tail-1], High: sample[draws-tail]}
	}
	return ranges
}
