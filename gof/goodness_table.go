package gof

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/internal/binned"
)

// goodnessTable is a life table of the sample, on cells of nearly equal probability under the fit.
type goodnessTable struct {
	cells []goodnessCell
	total float64
	// tested is the number of leading cells in which censoring leaves enough at risk.
	tested int
	// directions is an orthonormal basis of the ways in which the parameters can move the standardised residuals.
	directions [][]float64
}

type goodnessCell struct {
	end    float64 // a recorded value below it falls in this cell or an earlier one
	hazard float64 // the fit's probability of ending here, having come so far
	// Observed: the events, the censored, and the share of the cell that these missed, summed.
	events, censored, missed float64
	// cutShare is the share of those at risk that is censored here.
	cutShare float64
	// spread is the standard deviation of the events that the fit expects.
	spread float64
	// endsGroup marks the last cell of a class of the chi-square test.
	endsGroup bool
}

func newGoodnessTable(sample estimate.Sample, t *binned.Table, d dist.Distribution, parameters int) *goodnessTable {
	if _, ok := d.(dist.Coxian); ok {
		d, _ = dist.AsPhaseType(d, math.MaxInt)
	}
	count := 1024
	if parameters > 3 {
		count = 192 // each parameter costs an evaluation of the CDF per cell
	}
	g := &goodnessTable{}
	ends := goodnessEnds(t, d, count)
	for i, hazard := range goodnessHazards(t, d, ends) {
		g.cells = append(g.cells, goodnessCell{end: ends[i], hazard: hazard})
	}
	g.count(sample, t, ends)
	g.tested = len(ends)
	if steps := t.Empirical(); len(steps) > 0 && len(steps) < len(t.Rows) {
		g.tested, _ = slices.BinarySearch(ends, t.Rows[len(steps)].Value)
		g.tested = min(max(g.tested, 1), len(ends))
	}
	g.expect()
	g.group(int(min(2*math.Pow(t.Events, 0.4), t.Events/5, float64(max(30, 2*parameters)))))
	for _, nearby := range goodnessNeighbours(d, t.Events) {
		g.addDirection(goodnessHazards(t, nearby, ends))
	}
	return g
}

// goodnessEnds interpolates between quantiles of d, with smaller cells in the
// tails. Cells of rounded values end between two ticks.
func goodnessEnds(t *binned.Table, d dist.Distribution, count int) []float64 {
	const knots = 16
	top, limit := 1.0, math.Inf(1)
	if t.Censored > 0 {
		limit = t.Largest() * (1 - 2*t.BinWidth - 1e-9)
		top = d.CDF(t.Center(t.Largest()))
	}
	var shares []float64
	for i := 1; i < knots; i++ {
		shares = append(shares, float64(i)/knots)
	}
	for tail := 0.5 / knots; tail*t.Events > 0.1 && tail > 1e-7; tail /= 2 {
		shares = append(shares, tail, 1-tail)
	}
	slices.Sort(shares)
	ends := []float64{d.Quantile(shares[0] * top)}
	for i := 1; i < len(shares); i++ {
		from, to := ends[len(ends)-1], d.Quantile(shares[i]*top)
		parts := math.Ceil((shares[i] - shares[i-1]) * float64(count))
		for part := 1.0; part <= parts; part++ {
			ends = append(ends, from+(to-from)*part/parts)
		}
	}
	for i, end := range ends {
		ends[i] = min(end, limit)
		if first := t.Rows[0].Value; t.Rounding != binned.Exact {
			ends[i] = first + math.Floor(ends[i]-first) + 0.5
		} else if first == 0 && len(t.Rows) > 1 {
			ends[i] = max(ends[i], t.Rows[1].Value/2)
		}
	}
	return slices.DeleteFunc(slices.Compact(ends), func(end float64) bool {
		return end >= limit+1e-12*limit || goodnessCDF(t, d, end) <= 0
	})
}

func goodnessCDF(t *binned.Table, d dist.Distribution, end float64) float64 {
	if t.Rounding == binned.Exact {
		return d.CDF(end)
	}
	return t.Rounding.CDF(d.CDF, end-0.5)
}

func goodnessHazards(t *binned.Table, d dist.Distribution, ends []float64) []float64 {
	hazards, before := make([]float64, len(ends)), 0.0
	for i, end := range ends {
		cdf := min(goodnessCDF(t, d, end), 1-1e-15)
		hazards[i], before = min(max((cdf-before)/(1-before), 1e-15), 1-1e-12), cdf
	}
	return hazards
}

// count goes back to the sample if the table is binned, since its bins straddle the cells.
func (g *goodnessTable) count(sample estimate.Sample, t *binned.Table, ends []float64) {
	add := func(value, events, censored float64) {
		g.total += events + censored
		i, _ := slices.BinarySearch(ends, value)
		if i == len(ends) {
			return
		}
		from, cell := 0.0, &g.cells[i]
		if i > 0 {
			from = ends[i-1]
		} else if t.Rounding != binned.Exact {
			from = -0.5
		}
		cell.events += events
		cell.censored += censored
		cell.missed += censored * (cell.end - value) / (cell.end - from)
	}
	if t.Rows[0].Value == 0 {
		add(0, 0, t.CensoredInFirstTick())
	}
	if t.BinWidth == 0 {
		for _, row := range t.Rows {
			if row.Value == 0 {
				row.Censored = 0
			}
			add(row.Value, row.Events, row.Censored)
		}
		return
	}
	for i, x := range sample.Values {
		weight := 1.0
		if sample.Weights != nil {
			weight = sample.Weights[i]
		}
		if sample.Censored == nil || !sample.Censored[i] {
			add(x/t.Unit, weight, 0)
		} else if x > 0 {
			add(x/t.Unit, 0, weight)
		}
	}
}

// expect finds the censoring in each cell, and the spread of its events under the fit.
func (g *goodnessTable) expect() {
	observed, expected := g.total, g.total
	for i := range g.cells {
		c := &g.cells[i]
		exposed := expected
		if c.censored > 0 {
			c.cutShare = min(1, c.censored/observed)
			exposed -= expected * c.missed / observed
		}
		c.spread = math.Sqrt(max(exposed*c.hazard*(1-c.hazard), 1e-12))
		observed -= c.events + c.censored
		expected = max(0, expected*(1-c.cutShare)-exposed*c.hazard)
	}
}

// group divides the tested cells into classes of nearly equal probability.
func (g *goodnessTable) group(classes int) {
	cdf, survival := make([]float64, g.tested), 1.0
	for i := range cdf {
		survival *= 1 - g.cells[i].hazard
		cdf[i] = 1 - survival
	}
	share, last := (1-survival)/float64(classes), 0.0
	for i, p := range cdf {
		if p-last >= share && 1-p >= share/2 {
			g.cells[i].endsGroup, last = true, p
		}
	}
}

// goodnessNudge is the relative change in a parameter by which its slopes are taken.
const goodnessNudge = 1e-6

// addDirection extends the basis by Gram-Schmidt. A parameter that changes
// nothing, such as a probability of zero, adds nothing.
func (g *goodnessTable) addDirection(hazards []float64) {
	for i, c := range g.cells {
		hazards[i] = (hazards[i] - c.hazard) / goodnessNudge * c.spread / (c.hazard * (1 - c.hazard))
	}
	size := floats.Norm(hazards, 2)
	for _, direction := range g.directions {
		floats.AddScaled(hazards, -floats.Dot(hazards, direction), direction)
	}
	if left := floats.Norm(hazards, 2); left > max(0.02, 1e-4*size) {
		floats.Scale(1/left, hazards)
		g.directions = append(g.directions, hazards)
	}
}

// goodnessNeighbours returns d with each of its fitted parameters nudged in turn.
func goodnessNeighbours(d dist.Distribution, events float64) []dist.Distribution {
	const up = 1 + goodnessNudge
	nearby := []dist.Distribution{d.Scaled(up)}
	switch d := d.(type) {
	case dist.Erlang:
		// An order whose standard error, k·√(2/n), is above 1/3 is as good as continuous.
		if shape := float64(d.Phases); shape*math.Sqrt(2/events) > 1.0/3 {
			nearby = append(nearby, dist.Gamma{Shape: shape * up, Rate: d.Rate})
		}
	case dist.Gamma:
		nearby = append(nearby, dist.Gamma{Shape: d.Shape * up, Rate: d.Rate})
	case dist.Weibull:
		nearby = append(nearby, dist.Weibull{Shape: d.Shape * up, Scale: d.Scale})
	case dist.Lognormal:
		nearby = append(nearby, dist.Lognormal{Mu: d.Mu, Sigma: d.Sigma * up})
	case dist.Hyperexponential:
		return goodnessNeighbours(dist.HyperErlang{Probabilities: d.Probabilities, Phases: slices.Repeat([]int{1}, len(d.Rates)), Rates: d.Rates}, events)
	case dist.HyperErlang:
		for i := range d.Rates {
			faster, likelier := d, d
			faster.Rates, likelier.Probabilities = slices.Clone(d.Rates), goodnessLikelier(d.Probabilities, i)
			faster.Rates[i] *= up
			nearby = append(nearby, faster, likelier)
		}
	case *dist.PhaseType:
		return goodnessPhaseNeighbours(d)
	}
	return nearby
}

func goodnessLikelier(probabilities []float64, i int) []float64 {
	probabilities = slices.Clone(probabilities)
	probabilities[i] *= 1 + goodnessNudge
	floats.Scale(1/floats.Sum(probabilities), probabilities)
	return probabilities
}

func goodnessPhaseNeighbours(d *dist.PhaseType) (nearby []dist.Distribution) {
	add := func(initial []float64, generator [][]float64) {
		if other, err := dist.NewPhaseType(initial, generator); err == nil {
			nearby = append(nearby, other)
		}
	}
	exit := d.Exit()
	for i, row := range d.Generator() {
		add(goodnessLikelier(d.Initial(), i), d.Generator())
		total := -row[i]
		row[i] = exit[i]
		for j, rate := range row {
			if rate > 1e-6*total {
				generator := d.Generator()
				generator[i][i] -= rate * goodnessNudge
				if j != i {
					generator[i][j] += rate * goodnessNudge
				}
				add(d.Initial(), generator)
			}
		}
	}
	return nearby
}
