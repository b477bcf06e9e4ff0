package analysis

import (
	"math"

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
