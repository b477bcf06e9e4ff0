package forecast

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/queuefit/queuefit/trace"
)

// History is what came to one queue in the past.
type History struct {
	Queue string
	// Start and End bound the time that was watched. Their zone is the forecast's.
	Start, End time.Time
	// Step is the usual length of a Volume.
	Step time.Duration
	// Volumes may come in any order. Nothing came in the time that none covers.
	Volumes []Volume
	// RedialsKnown is set when the Volumes tell redials from first attempts.
	RedialsKnown bool
}

// Volume is what came in one interval.
type Volume struct {
	Start, End time.Time
	// Arrivals counts all attempts, and Redials those among them that repeat a failed one.
	Arrivals, Redials float64
	// Work is the sum of Services service times, in seconds.
	Services, Work float64
}

// Before is the part of h that had ended by the given time.
func (h History) Before(end time.Time) History {
	if !end.Before(h.End) {
		return h
	}
	h.End = end.In(h.End.Location())
	h.Volumes = slices.DeleteFunc(slices.Clone(h.Volumes), func(v Volume) bool { return v.End.After(end) })
	return h
}

// HistoryOf gives the volumes of a log; none if it has no dates. Visits are
// counted in steps of the wall clock, and totals keep their own intervals.
// firstAttempts is the sorted arrival times without the redials, or nil if
// those are not known. A step of 0 stands for DefaultStep.
func HistoryOf(log *trace.Trace, firstAttempts []float64, step time.Duration) History {
	if !dividesDay(step) {
		step = DefaultStep
	}
	switch {
	case log.Undated || log.Attempts() == 0:
		return History{}
	case log.Intervals != nil:
		return ofIntervals(log)
	}
	// A clock that ticks in hours or days cannot fill finer steps.
	tick := time.Duration(log.Resolution * float64(time.Second))
	if tick > step && dividesDay(tick) {
		step = tick
	}
	return ofVisits(log, firstAttempts, step)
}

func ofIntervals(log *trace.Trace) History {
	v := log.Intervals
	from, to := log.Extent()
	h := History{Start: log.Time(from), End: log.Time(to), Step: time.Duration(math.Round(v.Step())) * time.Second}
	for row := range v.Len() {
		volume := Volume{Start: log.Time(v.Start[row]), End: log.Time(v.End[row]), Arrivals: v.At(trace.Offered, row)}
		served, mean := v.At(trace.Answered, row), v.At(trace.MeanService, row)
		if math.IsNaN(served) {
			served = volume.Arrivals
		}
		if mean > 0 && served > 0 {
			volume.Services, volume.Work = served, served*mean
		}
		h.Volumes = append(h.Volumes, volume)
	}
	return h
}

func ofVisits(log *trace.Trace, firstAttempts []float64, step time.Duration) History {
	h := History{Step: step, RedialsKnown: firstAttempts != nil}
	h.Start = log.Time(log.Arrival[0])
	h.End = log.Time(log.Arrival[log.Len()-1] + max(log.Resolution, instant))
	longest := longestService(log)
	for row := 0; row < log.Len(); {
		at := log.Time(log.Arrival[row])
		in := slotAround(at, step)
		volume := Volume{Start: in.start, End: in.end}
		from, to := log.Seconds(in.start), log.Seconds(in.end)
		for first := row; row < log.Len() && (row == first || log.Arrival[row] < to); row++ {
			volume.Arrivals++
			if log.Service != nil && log.OutcomeAt(row) == trace.Served && log.Service[row] >= 0 {
				volume.Services++
				volume.Work += min(log.Service[row], longest)
			}
		}
		if h.RedialsKnown {
			fresh := sort.SearchFloat64s(firstAttempts, to) - sort.SearchFloat64s(firstAttempts, from)
			volume.Redials = max(0, volume.Arrivals-float64(fresh))
		}
		h.Volumes = append(h.Volumes, volume)
	}
	return h
}

// instant is the length, in seconds, of an arrival on a clock that has no tick.
const instant = 1e-6

// longestService is the time beyond which a service is a line left open: ten
// times the 99th percentile of an even sample.
func longestService(log *trace.Trace) float64 {
	const sampleSize, beyondPercentile = 10_000, 10
	var sample []float64
	for row := 0; row < len(log.Service); row += 1 + len(log.Service)/sampleSize {
		if log.Service[row] > 0 {
			sample = append(sample, log.Service[row])
		}
	}
	if len(sample) == 0 {
		return math.Inf(1)
	}
	return beyondPercentile * quantile(sample, 0.99)
}
