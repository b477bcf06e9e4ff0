// Package numeric holds the quadrature, root finding and transform inversion
// that the solvers share.
package numeric

import (
	"math"
	"sort"
)

const (
	// order is the number of Chebyshev nodes in a panel.
	order = 24
	// maxPanels and maxDepth end the refinement of a noisy or singular integrand.
	maxPanels = 2000
	maxDepth  = 40
)

// cosines[j][i] is the Chebyshev polynomial T_j at node i.
var cosines = func() (table [order][order]float64) {
	for j := range order {
		for i := range order {
			table[j][i] = math.Cos(math.Pi * float64(j) * (float64(i) + 0.5) / order)
		}
	}
	return table
}()

// Integral holds the running integrals of several functions over one range, as
// piecewise Chebyshev series. Unlike a quadrature rule, it gives the integral
// up to any point without calling the functions again.
type Integral struct {
	panels []panel
	totals []float64
}

type panel struct {
	from, to float64
	series   [][order]float64 // by function
	before   []float64        // the integrals up to from
}

// Integrate fits the n functions whose values f writes, between the first and
// last of the increasing breaks. Each is resolved to tolerance times its
// largest value. Jumps, and features far narrower than their panel, need a break.
func Integrate(f func(x float64, values []float64), n int, breaks []float64, tolerance float64) *Integral {
	values, largest := make([]float64, n), make([]float64, n)
	fit := func(from, to float64) panel {
		p := panel{from: from, to: to, series: make([][order]float64, n)}
		for i, node := range cosines[1] {
			f(from+(to-from)*(1+node)/2, values)
			for k, v := range values {
				p.series[k][i], largest[k] = v, max(largest[k], math.Abs(v))
			}
		}
		for k := range p.series {
			p.series[k] = coefficients(&p.series[k])
		}
		return p
	}
	var rough []panel
	for i := 1; i < len(breaks); i++ {
		if breaks[i] > breaks[i-1] {
			rough = append(rough, fit(breaks[i-1], breaks[i]))
		}
	}
	in := &Integral{totals: make([]float64, n)}
	var refine func(p panel, depth int)
	refine = func(p panel, depth int) {
		middle := (p.from + p.to) / 2
		if depth < maxDepth && len(in.panels) < maxPanels && p.from < middle && middle < p.to && !p.resolves(largest, tolerance) {
			refine(fit(p.from, middle), depth+1)
			refine(fit(middle, p.to), depth+1)
			return
		}
		p.before = append(p.before, in.totals...)
		for k := range in.totals {
			in.totals[k] += p.integral(k, 1)
		}
		in.panels = append(in.panels, p)
	}
	for _, p := range rough {
		refine(p, 0)
	}
	return in
}

func coefficients(samples *[order]float64) (series [order]float64) {
	if *samples == series {
		return series
	}
	for j := range series {
		sum := 0.0
		for i, c := range &cosines[j] {
			sum += c * samples[i]
		}
		series[j] = sum * 2 / order
	}
	return series
}

func (p *panel) resolves(largest []float64, tolerance float64) bool {
	for k := range p.series {
		if math.Abs(p.series[k][order-1])+math.Abs(p.series[k][order-2]) > tolerance*largest[k]+1e-290 {
			return false
		}
	}
	return true
}

// integral is that of function k from the panel's start to u, where u runs from -1 to 1.
func (p *panel) integral(k int, u float64) float64 {
	series := &p.series[k]
	sum, previous, current, atStart := 0.0, 1.0, u, -1.0
	for j := 1; j <= order; j++ {
		c := series[j-1]
		if j+1 < order {
			c -= series[j+1]
		}
		sum += c / float64(2*j) * (current - atStart)
		previous, current, atStart = current, 2*u*current-previous, -atStart
	}
	return sum * (p.to - p.from) / 2
}

// Total is the integral of function k over the whole range.
func (in *Integral) Total(k int) float64 { return in.totals[k] }

// To is the integral of function k from the start of the range to x.
func (in *Integral) To(k int, x float64) float64 {
	i := sort.Search(len(in.panels), func(i int) bool { return in.panels[i].to > x })
	if i == len(in.panels) {
		return in.totals[k]
	}
	p := &in.panels[i]
	if x <= p.from {
		return p.before[k]
	}
	return p.before[k] + p.integral(k, 2*(x-p.from)/(p.to-p.from)-1)
}

// Edges are the ends of the panels, in increasing order.
func (in *Integral) Edges() []float64 {
	edges := make([]float64, 0, len(in.panels)+1)
	for i, p := range in.panels {
		if i == 0 {
			edges = append(edges, p.from)
		}
		edges = append(edges, p.to)
	}
	return edges
}
