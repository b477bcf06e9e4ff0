package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/sim"
)

const (
	// mostSamples is the number of intervals whose mix is searched in full. A longer
	// plan has that done at so many levels of load, which keeps its mixes alike and the work small.
	mostSamples = 5
	// Each trial of the samples simulates one part in sampleShare of the question's visits, in sampleRuns runs.
	sampleShare = 16
	sampleRuns  = 2
)

// start finds mixes that are within a server or so of the answer.
func (s *mixSearch) start() error {
	if len(s.rows) > mostSamples {
		return s.startFromSamples()
	}
	s.startFromPlan()
	return s.searchFully(max(2, s.runs()/roughShare))
}

// startFromPlan gives each interval the square-root rule's servers, in the planned proportions.
func (s *mixSearch) startFromPlan() {
	s.mixes = nil
	for i, load := range s.load {
		s.mixes = append(s.mixes, apportion(int(math.Ceil(load+math.Sqrt(load))), s.planned[i]))
	}
}

// startFromSamples finds the cheapest mix for a few intervals as if each lasted
// long, and gives every interval that of the nearest in load, scaled to its own demand.
func (s *mixSearch) startFromSamples() error {
	byLoad := indexes(len(s.load))
	slices.SortStableFunc(byLoad, func(a, b int) int { return cmp.Compare(s.load[a], s.load[b]) })
	var picked []int
	for k := range mostSamples {
		picked = append(picked, byLoad[(2*k+1)*len(byLoad)/(2*mostSamples)])
	}
	samples := s.sampled(picked)
	samples.startFromPlan()
	if err := samples.searchFully(sampleRuns); err != nil {
		return err
	}
	s.mixes = make([][]int, len(s.load))
	for place, i := range byLoad {
		k := place * mostSamples / len(byLoad)
		s.mixes[i] = s.scaled(samples.mixes[k], picked[k], i)
	}
	return nil
}

// sampled is the search on some of the intervals, each made long and set apart.
func (s *mixSearch) sampled(picked []int) *mixSearch {
	q := *s.question
	q.steady, q.rows, q.shares, q.asked.Schedule = false, nil, nil, nil
	visits := s.budget() * s.effort / (sampleShare * sampleRuns * mostSamples)
	start := 0.0
	for _, i := range picked {
		in := s.asked.Schedule[i]
		settling := settlingServices * cmp.Or(in.MeanService, q.asked.Model.MeanService())
		in.Start, in.End, in.Error = start, start+max(visits/in.Rate, settling), sim.Interval{}.Error
		start = in.End + settling
		q.asked.Schedule, q.rows, q.shares = append(q.asked.Schedule, in), append(q.rows, s.rows[i]), append(q.shares, 1)
	}
	q.simulated = q.asked
	samples := newMixSearch(newSearch(&q, s.plan, s.targets))
	samples.apart = true
	for k, i := range picked {
		samples.demand[k] = s.demand[i]
	}
	return samples
}

// scaled carries a mix over from one interval to another. The servers beyond the load
// go with its square root, and each group with the demand in its queues.
func (s *mixSearch) scaled(mix []int, from, to int) []int {
	spare := (float64(sum(mix)) - s.load[from]) * math.Sqrt(s.load[to]/s.load[from])
	weights := make([]float64, len(mix))
	for g, n := range mix {
		var before, after float64
		for q, skilled := range s.serves[g] {
			if skilled {
				before += s.demand[from][q]
				after += s.demand[to][q]
			}
		}
		if before > 0 {
			weights[g] = float64(n) * after / before
		}
	}
	// Rounding down lets the servers that are lacking go where they are needed.
	return apportion(max(1, int(s.load[to]+spare+1e-9)), weights)
}
