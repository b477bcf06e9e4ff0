package responses

import (
	"math"
	"slices"
	"sort"
)

// A feature gives, for each request, one quantity and another on which it depends.
type feature func(r *Requests) (given, value []float64)

// The shares at which a feature's two quantities are cut into bins. Those of
// the given one are finer at the top, where a limit shows.
var (
	givenCuts = []float64{0.1, 0.25, 0.4, 0.55, 0.7, 0.8, 0.88, 0.94, 0.98}
	valueCuts = []float64{0.03, 0.12, 0.3, 0.5, 0.7, 0.88, 0.97}
)

// pattern is a log's histogram of one feature.
type pattern struct {
	feature    feature
	givenEdges []float64
	// valueEdges and counts are by bin of the given quantity.
	valueEdges, counts [][]float64
}

// patterns score a simulation where a mechanism has no likelihood of its own.
type patterns []pattern

func patternsOf(r *Requests, features ...feature) patterns {
	all := make(patterns, len(features))
	for k, f := range features {
		given, value := f(r)
		p := pattern{feature: f, givenEdges: edges(r.sortedScored(given), givenCuts)}
		values := make([][]float64, len(p.givenEdges)+1)
		for i := range given {
			if r.scored[i] {
				bin := sort.SearchFloat64s(p.givenEdges, given[i])
				values[bin] = append(values[bin], value[i])
			}
		}
		for _, inBin := range values {
			slices.Sort(inBin)
			p.valueEdges = append(p.valueEdges, edges(inBin, valueCuts))
		}
		p.counts = p.count(r)
		all[k] = p
	}
	return all
}

func edges(sorted, cuts []float64) []float64 {
	edges := make([]float64, len(cuts))
	for k, cut := range cuts {
		edges[k] = quantile(sorted, cut)
	}
	return slices.Compact(edges)
}

func (p pattern) count(r *Requests) [][]float64 {
	counts := make([][]float64, len(p.valueEdges))
	for bin, edges := range p.valueEdges {
		counts[bin] = make([]float64, len(edges)+1)
	}
	given, value := p.feature(r)
	for i := range given {
		if r.scored[i] {
			bin := sort.SearchFloat64s(p.givenEdges, given[i])
			counts[bin][sort.SearchFloat64s(p.valueEdges[bin], value[i])]++
		}
	}
	return counts
}

// score is a composite log-likelihood: that of the log's values, given their
// bins, at the frequencies of the simulation. Half a count keeps each above zero.
func (all patterns) score(simulated *Requests) float64 {
	sum := 0.0
	for _, p := range all {
		for bin, counts := range p.count(simulated) {
			total := 0.0
			for _, count := range counts {
				total += count + 0.5
			}
			for k, count := range counts {
				sum += p.counts[bin][k] * math.Log((count+0.5)/total)
			}
		}
	}
	return sum
}

// responseByFound is the response, given the number found present.
func responseByFound(r *Requests) (given, value []float64) {
	given, value = make([]float64, r.Len()), make([]float64, r.Len())
	for i, others := range r.found() {
		given[i], value[i] = float64(others), r.response(i)
	}
	return given, value
}

// overtakingByFound is the places that a request lost between arriving and leaving.
func overtakingByFound(r *Requests) (given, value []float64) {
	given, value = responseByFound(r)
	for place, i := range r.byDeparture {
		value[i] = float64(place - int(i))
	}
	return given, value
}

// gapByPresent is the time since the departure before, given the number present.
func gapByPresent(r *Requests) (given, value []float64) {
	given, value = make([]float64, r.Len()), make([]float64, r.Len())
	arrived, previous := 0, r.arrival[0]
	for left, i := range r.byDeparture {
		for arrived < r.Len() && r.arrival[arrived] <= r.departure[i] {
			arrived++
		}
		given[i], value[i] = float64(arrived-left), r.departure[i]-previous
		previous = r.departure[i]
	}
	return given, value
}

// workByWait is the work that a replay finds, given the wait that it finds. They
// are independent under the true mechanism, and no other.
func workByWait(m Mechanism) feature {
	return func(r *Requests) (given, value []float64) {
		replay := r.Replay(m)
		given = make([]float64, r.Len())
		for i, start := range replay.Start {
			given[i] = start - r.arrival[i]
		}
		return given, replay.Work
	}
}
