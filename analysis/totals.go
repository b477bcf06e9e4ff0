package analysis

import (
	"maps"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// describeTotals is describe for a log of intervals.
func describeTotals(log *trace.Trace) Data {
	v := log.Intervals
	from, to := log.Extent()
	known := func(m trace.Measure) *float64 {
		if mean := v.Total(m); !math.IsNaN(mean) {
			return &mean
		}
		return nil
	}
	return Data{
		Visits: log.Attempts(), Outcomes: v.Outcomes(), Start: log.Time(from), End: log.Time(to),
		Undated: log.Undated, Resolution: v.Step(),
		MeanWait: known(trace.MeanWait), MeanService: known(trace.MeanService), MeanResponse: known(trace.MeanResponse),
	}
}

// observedLoadsOfTotals is observedLoads for a log of intervals. A point has a quantile only if
// the totals give that one, and is left out if they give no mean response.
func observedLoadsOfTotals(v *trace.Intervals, c plan.Capacity) (points []ObservedLoad) {
	loads := make([]float64, v.Len())
	for row := range loads {
		loads[row] = v.At(trace.Offered, row) / (v.End[row] - v.Start[row])
		if c.Closed {
			loads[row] = math.Max(0, v.At(trace.Clients, row))
		}
	}
	reach := slices.Max(loads) / mostPoints
	groups := map[float64][]uint32{}
	for row, load := range loads {
		if load > 0 {
			step := math.Floor(load / reach)
			groups[step] = append(groups[step], uint32(row))
		}
	}
	for _, step := range slices.Sorted(maps.Keys(groups)) {
		part := v.Select(groups[step])
		seen := kpi.OfLog(&trace.Trace{Intervals: part}, kpi.Thresholds{})
		if !(seen.Response > 0) {
			continue
		}
		point := ObservedLoad{Visits: int(seen.Attempts), MeanResponse: units.Round(seen.Response / seen.Gone)}
		length := 0.0
		for _, row := range groups[step] {
			length += v.End[row] - v.Start[row]
			point.Load += loads[row] / float64(part.Len())
		}
		point.Load, point.Throughput = units.Round(point.Load), units.Round(seen.Answered/length)
		point.PLost = units.Round(max(0, 1-seen.Answered/part.Total(trace.Offered)))
		for _, column := range part.Levels(trace.ResponseQuantile) {
			if quantile := part.Sum(column); column.Level == c.ResponseShare && quantile > 0 {
				point.ResponseQuantile = units.Round(quantile)
			}
		}
		points = append(points, point)
	}
	return points
}
