package identify

import (
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/trace"
)

// sampleLimit bounds each part of a sample. At this size the mean is known to half a percent.
const sampleLimit = 60_000

// thinned is at most sampleLimit of the values for which keep is true, evenly
// spaced, and the number of values that each stands for.
func thinned(column []float64, keep func(row int) bool) (values []float64, weight float64) {
	total := 0
	for row, v := range column {
		if v >= 0 && keep(row) {
			total++
		}
	}
	size, credit := min(total, sampleLimit), 0
	values = make([]float64, 0, size)
	for row, v := range column {
		if v >= 0 && keep(row) {
			credit += size
			if credit >= total {
				credit -= total
				values = append(values, v)
			}
		}
	}
	return values, float64(total) / float64(max(size, 1))
}

func serviceSample(tr *trace.Trace, longest float64) estimate.Sample {
	values, _ := thinned(tr.Service, func(row int) bool {
		return tr.OutcomeAt(row) == trace.Served && tr.Service[row] < longest
	})
	return estimate.Sample{Values: values, Resolution: tr.DurationResolution}
}

// patienceSample has the waits of those who gave up, and as lower bounds the
// waits of all others. Its weights keep the two in proportion.
func patienceSample(tr *trace.Trace) estimate.Sample {
	ended, endedWeight := thinned(tr.Wait, func(row int) bool { return tr.OutcomeAt(row) == trace.Abandoned })
	bounds, boundWeight := thinned(tr.Wait, func(row int) bool {
		return tr.Wait[row] > 0 && tr.OutcomeAt(row) != trace.Abandoned && tr.OutcomeAt(row).Admitted()
	})
	s := estimate.Sample{Values: append(ended, bounds...), Resolution: tr.DurationResolution}
	s.Censored = make([]bool, len(s.Values))
	if endedWeight != boundWeight && len(ended) > 0 && len(bounds) > 0 {
		s.Weights = make([]float64, len(s.Values))
	}
	for k := range s.Values {
		s.Censored[k] = k >= len(ended)
		if s.Weights != nil {
			s.Weights[k] = 1
			if s.Censored[k] {
				s.Weights[k] = boundWeight / endedWeight
			}
		}
	}
	return s
}

// exposureOf is the sum of a sample's values, and the number that are not censored.
func exposureOf(s estimate.Sample) (total, events float64) {
	for k, v := range s.Values {
		weight := 1.0
		if s.Weights != nil {
			weight = s.Weights[k]
		}
		total += weight * v
		if s.Censored == nil || !s.Censored[k] {
			events += weight
		}
	}
	return total, events
}
