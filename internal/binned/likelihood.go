package binned

import "math"

// Law gives the logarithms of a distribution's survival function and density at
// x > 0, with full relative precision in both tails.
type Law struct{ LogSurvival, LogDensity func(x float64) float64 }

// LogLikelihood is that of a law in the table's unit of time. It works
// in logarithms, so an outlier costs what it should and does not underflow.
// It does not apply to a deterministic law.
func (g *Grid) LogLikelihood(law Law) float64 {
	tails := make([]float64, len(g.Times)+len(g.blurs))
	tail := func(node int) float64 {
		if node > 0 && node < len(g.Times) && tails[node] == 0 {
			tails[node] = law.LogSurvival(g.Times[node])
		}
		return tails[node]
	}
	for i, blur := range g.blurs {
		first, excess := tail(blur[0]), 0.0
		for j, node := range blur {
			excess += blurWeights[j] * math.Expm1(tail(node)-first)
		}
		tails[len(g.Times)+i] = first + math.Log1p(excess)
	}
	sum := g.constant
	for _, p := range g.points {
		sum += p.weight * law.LogDensity(g.Times[p.node])
	}
	for _, c := range g.cells {
		if c.to == open {
			sum += c.weight * tail(c.from)
			continue
		}
		if c.cut {
			sum += c.weight * (tail(c.from) + math.Log1p(math.Exp(tail(c.to)-tail(c.from))))
			continue
		}
		from, to := g.time(c.from), g.time(c.to)
		if to-from > 1e-5*to {
			if drop := tail(c.to) - tail(c.from); drop < -1e-300 {
				sum += c.weight * (tail(c.from) + math.Log(-math.Expm1(drop)))
				continue
			}
		}
		// The difference would be lost to rounding or underflow.
		sum += c.weight * (law.LogDensity((from+to)/2) + math.Log(to-from))
	}
	if math.IsNaN(sum) {
		return math.Inf(-1)
	}
	return sum
}

func (g *Grid) time(node int) float64 {
	if node >= len(g.Times) {
		node = g.blurs[node-len(g.Times)][2]
	}
	return g.Times[node]
}

// Curves are a law's values at a grid's times, and the derivatives of the
// log-likelihood with respect to them. Survival[j] and Density[j] are divided
// by exp(Scale[j]), which a law chooses so as to avoid underflow.
type Curves struct {
	Scale, Survival, Density []float64
	BySurvival, ByDensity    []float64
}

// NewCurves allocates curves for the grid.
func (g *Grid) NewCurves() *Curves {
	column := func() []float64 { return make([]float64, len(g.Times)+len(g.blurs)) }
	return &Curves{column(), column(), column(), column(), column()}
}

func (c *Curves) ratio(to, from int) float64 {
	if c.Scale[to] == c.Scale[from] {
		return 1
	}
	return math.Exp(c.Scale[to] - c.Scale[from])
}

// Score returns the log-likelihood of the curves and fills in its derivatives.
func (g *Grid) Score(c *Curves) float64 {
	clear(c.BySurvival)
	clear(c.ByDensity)
	for i, blur := range g.blurs {
		mean := 0.0
		for j, node := range blur {
			mean += blurWeights[j] * c.ratio(node, blur[0]) * c.Survival[node]
		}
		c.Scale[len(g.Times)+i], c.Survival[len(g.Times)+i] = c.Scale[blur[0]], mean
	}
	sum := g.constant
	for _, p := range g.points {
		sum += p.weight * (c.Scale[p.node] + math.Log(c.Density[p.node]))
		c.ByDensity[p.node] += p.weight / c.Density[p.node]
	}
	for _, cell := range g.cells {
		mass, ratio := c.Survival[cell.from], 0.0
		if cell.to != open {
			ratio = c.ratio(cell.to, cell.from)
			if cell.cut {
				ratio = -ratio
			}
			// The floor is the rounding error of the difference.
			mass = max(mass-ratio*c.Survival[cell.to], 1e-16*mass)
			c.BySurvival[cell.to] -= cell.weight * ratio / mass
		}
		sum += cell.weight * (c.Scale[cell.from] + math.Log(mass))
		c.BySurvival[cell.from] += cell.weight / mass
	}
	for i, blur := range g.blurs {
		for j, node := range blur {
			c.BySurvival[node] += blurWeights[j] * c.ratio(node, blur[0]) * c.BySurvival[len(g.Times)+i]
		}
	}
	return sum
}

// Jitter is the relative difference below which two exact values are the same duration.
const Jitter = 1e-6

// LogProbabilityIfFixed is the log-probability of the table if every duration is x.
func (t *Table) LogProbabilityIfFixed(x float64) float64 {
	sum := 0.0
	for _, row := range t.Rows {
		early := x - row.Value // how much the record falls short
		var ended, outlasted bool
		switch t.Rounding {
		case Exact:
			ended, outlasted = math.Abs(early) <= Jitter*x, early >= -Jitter*x
		case Clock:
			ended, outlasted = math.Abs(early) < 1, early > -1
			if ended {
				sum += row.Events * math.Log(1-math.Abs(early))
			}
		default:
			outlasted = early >= t.Rounding.offset()
			ended = outlasted && early <= t.Rounding.offset()+1
		}
		if row.Events > 0 && !ended || row.Censored > 0 && !outlasted {
			return math.Inf(-1)
		}
	}
	return sum
}
