// Package evidence holds the estimators that find the parts of a queueing
// system in a log. Each returns numbers and a verdict; the identify package puts
// them into a model and into words. Durations are in seconds.
package evidence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/trace"
)

// Significant is the number of standard errors beyond which an effect counts as
// evidence. It is high because each log is searched for many parts, most of them
// at several scales.
const Significant = 4.0

// Log is a trace with the scales that the estimators need.
type Log struct {
	*trace.Trace
	calendar.Calendar
	// Tick is the coarser of the trace's two resolutions.
	Tick float64
	// MeanService is 0 when the log has no service times.
	MeanService float64
	// Handover is taken off the end of each wait and given to the server.
	Handover float64
	// floorWait bounds the delay that is met even with a server free, such as ringing.
	floorWait float64
}

// NewLog measures the scales of tr.
func NewLog(tr *trace.Trace) Log {
	l := Log{Trace: tr, Calendar: calendar.Of(tr.Arrival, tr.Resolution, tr.Origin, tr.Undated), Tick: max(tr.Resolution, tr.DurationResolution), MeanService: Mean(tr.Service)}
	if waits := spread(tr.Wait, nil); len(waits) > 0 {
		l.floorWait = min(4*quantile(waits, 0.1), l.MeanService/10)
	}
	return l
}

// Span is the time from the first arrival to the last.
func (l Log) Span() float64 {
	if l.Len() == 0 {
		return 0
	}
	return l.Arrival[l.Len()-1] - l.Arrival[0]
}

// Count is the number of visits with an outcome.
func (l Log) Count(outcome trace.Outcome) int {
	n := 0
	for i := range l.Len() {
		if l.OutcomeAt(i) == outcome {
			n++
		}
	}
	return n
}

// Failures is the number of attempts that ended without service.
func (l Log) Failures() int {
	n := 0
	for _, outcome := range l.Outcome {
		if outcome.Failed() {
			n++
		}
	}
	return n
}

// TimePresent is the total time that the visits spent in the system.
func (l Log) TimePresent() float64 {
	sum := 0.0
	for row, at := range l.Arrival {
		sum += l.departure(row) - at
	}
	return sum
}

// Tail is the last n visits.
func (l Log) Tail(n int) Log {
	if l.Len() > n {
		l.Trace = l.Between(l.Arrival[l.Len()-n], math.Inf(1))
	}
	return l
}

// slack is the error that rounding can put between two instants that were equal.
func (l Log) slack() float64 { return max(1.5*l.Tick, 1e-6) }

// durationSlack is the like error between two durations.
func (l Log) durationSlack() float64 { return max(1.5*l.DurationResolution, 1e-6) }

// Coarse reports whether the clock ticks too slowly to tell which visits of a
// given mean length overlapped.
func (l Log) Coarse(mean float64) bool { return l.Tick > mean/2 }

// wait is the wait of a row, or 0 when it has none.
func (l Log) wait(row int) float64 {
	if l.Wait == nil || !(l.Wait[row] > 0) {
		return 0
	}
	return l.Wait[row]
}

// service is the time for which a row held a server; the mean when it is missing.
func (l Log) service(row int) float64 {
	if l.Service == nil || math.IsNaN(l.Service[row]) {
		return l.MeanService
	}
	return max(0, l.Service[row])
}

// reachedServer reports whether a row held a server.
func (l Log) reachedServer(row int) bool {
	outcome := l.OutcomeAt(row)
	return outcome == trace.Served ||
		(outcome == trace.Open || outcome == trace.Errored) && l.Service != nil && l.Service[row] > 0
}

// departure is the instant at which a row left.
func (l Log) departure(row int) float64 {
	if response := l.ResponseAt(row); !math.IsNaN(response) {
		return l.Arrival[row] + max(0, response)
	}
	if l.reachedServer(row) {
		return l.Arrival[row] + l.wait(row) + l.service(row)
	}
	return l.Arrival[row] + l.wait(row)
}

// Mean is the mean of the values that are not NaN; 0 when there are none.
func Mean(column []float64) float64 {
	sum, n := 0.0, 0
	for _, v := range column {
		if !math.IsNaN(v) {
			sum += v
			n++
		}
	}
	return sum / float64(max(n, 1))
}

// spread is a sorted, evenly spaced selection of at most about 20,000 values of a
// column, without NaN and the rows that keep rejects. A nil keep takes all.
func spread(column []float64, keep func(row int) bool) []float64 {
	wanted := func(i int) bool { return !math.IsNaN(column[i]) && (keep == nil || keep(i)) }
	total := 0
	for i := range column {
		if wanted(i) {
			total++
		}
	}
	stride, seen := total/20_000+1, 0
	values := make([]float64, 0, total/stride+1)
	for i, v := range column {
		if wanted(i) {
			if seen%stride == 0 {
				values = append(values, v)
			}
			seen++
		}
	}
	slices.Sort(values)
	return values
}

// quantile reads a sorted, non-empty list.
func quantile(sorted []float64, p float64) float64 {
	return stat.Quantile(min(1, p), stat.Empirical, sorted, nil)
}

// grown is list with room for index i.
func grown[T any](list []T, i int) []T {
	if i < len(list) {
		return list
	}
	return append(list, make([]T, i+1-len(list))...)
}

// Interval is an estimate with its 95% confidence limits.
type Interval struct{ Value, Low, High float64 }

const z95 = 1.959964

// Share is Wilson's interval for k of n.
func Share(k, n float64) Interval {
	centre := (k + z95*z95/2) / (n + z95*z95)
	half := z95 * math.Sqrt(k*(n-k)/n+z95*z95/4) / (n + z95*z95)
	return Interval{k / n, max(0, centre-half), min(1, centre+half)}
}

// Around is the normal interval of a value that cannot be negative.
func Around(value, standardError float64) Interval {
	return Interval{value, max(0, value-z95*standardError), value + z95*standardError}
}

// moments accumulates the correlation of pairs.
type moments struct{ n, x, y, xx, yy, xy float64 }

func (m *moments) add(x, y float64) {
	m.n++
	m.x += x
	m.y += y
	m.xx += x * x
	m.yy += y * y
	m.xy += x * y
}

// z is Pearson's correlation in standard errors under independence; 0 when
// either side is constant.
func (m *moments) z() float64 {
	vx, vy := m.n*m.xx-m.x*m.x, m.n*m.yy-m.y*m.y
	if vx <= 1e-9*m.n*m.xx || vy <= 1e-9*m.n*m.yy {
		return 0
	}
	return (m.n*m.xy - m.x*m.y) / math.Sqrt(vx*vy) * math.Sqrt(m.n)
}
