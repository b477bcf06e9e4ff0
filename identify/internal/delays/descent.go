package delays

import (
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// problem is a log's tables, and the means to simulate their like.
type problem struct {
	*replay
	*layout
	scales scales
	// base is the model without the parts that are sought.
	base model.Model
	seed uint64
	// runs is the number of simulations behind one set of tables.
	runs   int
	logged tables
	// err is the first failure of a simulation. Results after it mean nothing.
	err error
}

// Slopes and misses come from separate streams. Otherwise their errors would be
// correlated, and every parameter would seem to help.
const (
	forSlopes = iota
	forMisses
	streams
)

func (p *problem) tablesOf(x Explanation, stream uint64) (*tables, error) {
	t := &tables{}
	simulator, err := sim.New(x.In(p.base))
	if err != nil {
		return t, err
	}
	for run := range uint64(p.runs) {
		visits, err := p.simulate(simulator, max(1, len(p.base.Groups)), p.seed<<20+run*streams+stream)
		if err != nil {
			return t, err
		}
		arrivals, turnarounds := p.circumstances(visits)
		p.tabulate(t, len(visits), arrivals, turnarounds)
	}
	return t, nil
}

func (p *problem) tablesOfEach(list []Explanation, stream uint64) []*tables {
	all := make([]*tables, len(list))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, x := range list {
		group.Go(func() (err error) {
			all[i], err = p.tablesOf(x, stream)
			return err
		})
	}
	err := group.Wait()
	if p.err == nil {
		p.err = err
	}
	return all
}

// point is an explanation, and how far its tables are from the log's.
type point struct {
	Explanation
	tables *tables
	// misses are the logged roots less the simulated, and distance their sum of squares.
	misses   []float64
	distance float64
}

func (p *problem) pointsAt(list ...Explanation) []point {
	points := make([]point, len(list))
	for i, t := range p.tablesOfEach(list, forMisses) {
		misses := p.missesOf(&p.logged.total, &t.total)
		points[i] = point{list[i], t, misses, floats.Dot(misses, misses)}
	}
	return points
}

func (p *problem) missesOf(logged, simulated *table) []float64 {
	misses := p.roots(logged)
	floats.Sub(misses, p.roots(simulated))
	return misses
}

// slopes are the changes in the roots for a unit of each parameter; nil for one that is not varied.
type slopes [parameters][]float64

func (p *problem) slopesAt(x Explanation, varied []Parameter) *slopes {
	list := []Explanation{x}
	for _, parameter := range varied {
		reach, moved := p.scales.reachOf(parameter, x), x
		if x.Values[parameter]+reach.step > reach.most {
			reach.step = -reach.step
		}
		moved.Values[parameter] += reach.step
		list = append(list, moved)
	}
	all := p.tablesOfEach(list, forSlopes)
	s := &slopes{}
	for i, parameter := range varied {
		s[parameter] = p.missesOf(&all[i+1].total, &all[0].total)
		floats.Scale(1/(list[i+1].Values[parameter]-x.Values[parameter]), s[parameter])
	}
	return s
}

// mostSteps bounds a move, in steps of each parameter, to where the slopes hold.
const mostSteps = 3

// solve is the least-squares move of the free parameters under the slopes, with
// the parts in dropped set to 0. It gives the distance that the slopes predict.
// The method is coordinate descent, which keeps each parameter in its range.
func (p *problem) solve(
	x Explanation, misses []float64, s *slopes, free, dropped []Parameter, steps float64,
) (Explanation, float64) {
	const sweeps, settled = 2000, 1e-6
	from, misses := x, slices.Clone(misses)
	for _, part := range dropped {
		floats.AddScaled(misses, x.Values[part], s[part])
		x.Values[part] = 0
	}
	free = slices.DeleteFunc(slices.Clone(free), func(q Parameter) bool {
		return s[q] == nil || slices.Contains(dropped, partOf(q))
	})
	for range sweeps {
		gain := 0.0
		for _, q := range free {
			reach, curvature := p.scales.reachOf(q, from), floats.Dot(s[q], s[q])
			if curvature == 0 {
				continue
			}
			limit := steps * reach.step
			if q >= firstShape {
				limit = min(limit, reach.step) // shapes bend soonest
			}
			value := x.Values[q] + floats.Dot(s[q], misses)/curvature
			value = min(max(value, from.Values[q]-limit, reach.least), from.Values[q]+limit, reach.most)
			change := value - x.Values[q]
			floats.AddScaled(misses, -change, s[q])
			x.Values[q], gain = value, gain+change*change*curvature
		}
		if gain < settled {
			break
		}
	}
	return x, floats.Dot(misses, misses)
}

// dispersion is the distance that chance and the model's own faults put into one cell.
func (p *problem) dispersion(distance float64) float64 { return max(1, distance/p.freedom()) }

// worthAMove is the gain, in dispersions, below which a descent has converged.
const worthAMove = 8

// descend is the Gauss-Newton method over some parts and the shapes of those
// that are present. It gives the last slopes too.
func (p *problem) descend(at point, parts []Parameter, rounds int) (point, *slopes) {
	const movesPerRound = 3
	var s *slopes
	for range rounds {
		free := withShapes(at.Explanation, parts)
		s = p.slopesAt(at.Explanation, free)
		before, steps := at.distance, float64(mostSteps)
		for range movesPerRound {
			x, predicted := p.solve(at.Explanation, at.misses, s, free, nil, steps)
			if at.distance-predicted < worthAMove*p.dispersion(predicted)/2 {
				break
			}
			next := p.pointsAt(x)[0]
			if next.distance < at.distance {
				at = next
			} else {
				steps /= 3
			}
		}
		// Slopes are worth taking afresh only after a long way.
		if p.err != nil || before-at.distance < max(at.distance/2, worthAMove) {
			break
		}
	}
	return at, s
}

func withShapes(x Explanation, parts []Parameter) []Parameter {
	free := slices.Clone(parts)
	for shape := firstShape; shape < parameters; shape++ {
		part := partOf(shape)
		if x.Values[part] > 0 && slices.Contains(parts, part) {
			free = append(free, shape)
		}
	}
	return free
}

// standardErrors are the jackknife's, over blocks of both log and simulation.
func (p *problem) standardErrors(at point, s *slopes, free, dropped []Parameter) (errors [parameters]float64) {
	var estimates [parameters][]float64
	for b := range blocks {
		logged, simulated := p.logged.total, at.tables.total
		logged.add(&p.logged.byBlock[b], -1)
		simulated.add(&at.tables.byBlock[b], -1)
		x, _ := p.solve(at.Explanation, p.missesOf(&logged, &simulated), s, free, dropped, math.Inf(1))
		for _, q := range free {
			estimates[q] = append(estimates[q], x.Values[q])
		}
	}
	for _, q := range free {
		errors[q] = stat.PopStdDev(estimates[q], nil) * math.Sqrt(blocks-1)
	}
	return errors
}
