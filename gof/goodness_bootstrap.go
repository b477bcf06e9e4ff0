package gof

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

const (
	goodnessKolmogorov = iota
	goodnessAndersonDarling
	goodnessCramer
	goodnessChiSquare
)

var goodnessNames = [...]string{"kolmogorov-smirnov", "anderson-darling", "cramer-von-mises", "chi-square"}

func (g *goodnessTable) test(random *rand.Rand) []GoodnessTest {
	vector := func() []float64 { return make([]float64, len(g.cells)) }
	observed, fitted, residuals := vector(), vector(), vector()
	atRisk := g.total
	for i, c := range g.cells {
		observed[i], fitted[i] = goodnessShare(c.events, atRisk-c.missed), c.hazard
		atRisk -= c.events + c.censored
	}
	statistics := g.statistics(observed, fitted)
	var exceeded [len(goodnessNames)]float64
	for range goodnessReplicates {
		g.draw(observed, residuals, random)
		g.refit(fitted, residuals)
		for i, statistic := range g.statistics(observed, fitted) {
			if !(statistic < statistics[i]) {
				exceeded[i]++
			}
		}
	}
	tests := make([]GoodnessTest, len(goodnessNames))
	for i, name := range goodnessNames {
		tests[i] = GoodnessTest{name, statistics[i], (1 + exceeded[i]) / (1 + goodnessReplicates)}
	}
	return tests
}

func goodnessShare(events, exposed float64) float64 {
	if events <= 0 {
		return 0
	}
	return events / max(exposed, events)
}

// draw simulates the life table. It gives each cell's hazard and standardised residual.
func (g *goodnessTable) draw(hazards, residuals []float64, random *rand.Rand) {
	atRisk := math.Round(g.total)
	for i := range g.cells {
		c := &g.cells[i]
		censored, exposed := 0.0, atRisk
		if c.censored > 0 {
			censored = math.Floor(atRisk*c.cutShare + random.Float64())
			exposed -= math.Floor(censored*c.missed/c.censored + random.Float64())
		}
		events := goodnessBinomial(exposed, c.hazard, random)
		hazards[i], residuals[i] = goodnessShare(events, exposed), (events-exposed*c.hazard)/c.spread
		atRisk = max(0, atRisk-events-censored)
	}
}

// goodnessBinomial inverts the CDF for a small mean, and rounds a normal value otherwise.
func goodnessBinomial(n, p float64, random *rand.Rand) float64 {
	switch {
	case p > 0.5:
		return n - goodnessBinomial(n, 1-p, random)
	case n*p > 15:
		return min(max(0, math.Round(n*p+math.Sqrt(n*p*(1-p))*random.NormFloat64())), n)
	}
	k, u := 0.0, random.Float64()
	if u < 1-n*p {
		return 0
	}
	for mass, odds := math.Exp(n*math.Log1p(-p)), p/(1-p); u > mass && mass > 0 && k < n; k++ {
		u -= mass
		mass *= odds * (n - k) / (k + 1)
	}
	return k
}

// refit takes one step of Fisher scoring: it projects the residuals on the
// directions of the parameters, and moves the log-odds of each hazard by that much.
func (g *goodnessTable) refit(hazards, residuals []float64) {
	clear(hazards)
	for _, direction := range g.directions {
		floats.AddScaled(hazards, floats.Dot(residuals, direction), direction)
	}
	for i := range g.cells {
		c := &g.cells[i]
		// A Padé approximant of the exponential, which stays positive in this range.
		move := min(max(hazards[i]/c.spread, -1.5), 1.5)
		odds := c.hazard * (2 + move)
		hazards[i] = odds / (odds + (1-c.hazard)*(2-move))
	}
}

// statistics compares the product-limit estimate with the fit at the ends of the cells.
func (g *goodnessTable) statistics(observed, fitted []float64) (s [len(goodnessNames)]float64) {
	seen, expected := 1.0, 1.0 // survival functions
	groupSeen, groupExpected := 1.0, 1.0
	endGroup := func(seen, expected float64) {
		mass := groupExpected - expected
		excess := groupSeen - seen - mass
		s[goodnessChiSquare] += g.total * excess * excess / max(mass, 1e-15)
		groupSeen, groupExpected = seen, expected
	}
	for i := range g.tested {
		mass := expected * fitted[i]
		seen, expected = seen*(1-observed[i]), expected-mass
		if i+1 < len(fitted) {
			mass = (mass + expected*fitted[i+1]) / 2
		}
		gap := math.Abs(seen - expected)
		s[goodnessKolmogorov] = max(s[goodnessKolmogorov], gap)
		s[goodnessCramer] += g.total * gap * gap * mass
		s[goodnessAndersonDarling] += g.total * gap * gap * mass / max(expected*(1-expected), 1e-15)
		if g.cells[i].endsGroup {
			endGroup(seen, expected)
		}
	}
	endGroup(0, 0)
	return s
}
