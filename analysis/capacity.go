package analysis

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// Capacity is how much load a server takes, beside what its log showed.
type Capacity struct {
	plan.Capacity
	// Observed runs from the log's lightest load to its heaviest.
	Observed []ObservedLoad `json:"observed"`
}

// ObservedLoad is the stretches of a log that had about one load. Times are of those served.
type ObservedLoad struct {
	Load         float64 `json:"load"`
	Visits       int     `json:"visits"`
	Throughput   float64 `json:"throughput"`
	MeanResponse float64 `json:"mean_response"`
	// ResponseQuantile is 0 where a log of totals does not give it.
	ResponseQuantile float64 `json:"response_quantile,omitempty"`
	// PLost is the share that was refused, failed or gave up.
	PLost float64 `json:"p_lost"`
}

// sectionCapacity is its key in Result.Unavailable.
const sectionCapacity = "capacity"

// capacityEffort is the share of plan's usual effort that an analysis spends on it.
const capacityEffort = 0.4

// findCapacity answers for a log of requests, which must still be in the Structure.
func (r *Result) findCapacity(o Options) {
	log := r.Structure.Trace
	if log.Kind != trace.Requests || r.Structure.Missing != "" {
		return
	}
	why := r.tooLittleForAdvice()
	if why != "" {
		r.Unavailable[sectionCapacity] = why
		return
	}
	targets := o.Targets
	targets.Costs = plan.Costs{}
	options := plan.CapacityOptions{Seed: o.Seed, Effort: capacityEffort * o.Effort}
	found, err := plan.FindCapacity(r.Model, targets, options)
	if err != nil {
		r.Unavailable[sectionCapacity] = "It could not be simulated: " + err.Error() + "."
		return
	}
	r.Capacity = &Capacity{found, observedLoads(log, found)}
}

const (
	// A window has about windowVisits, so that a dozen lie beyond its 95th percentile.
	// It lasts windowResponses, so that its queue is its own, and windowTicks of the clock.
	windowVisits    = 250
	windowResponses = 10
	windowTicks     = 5
	// A log has from fewestWindows to mostWindows, which are pooled by load into at most mostPoints.
	fewestWindows = 5
	mostWindows   = 2000
	mostPoints    = 40
	// pointSample is about the most responses behind a point.
	pointSample = 20_000
)

// window is a stretch of the log.
type window struct {
	visits *trace.Trace
	load   float64
}

func observedLoads(log *trace.Trace, c plan.Capacity) []ObservedLoad {
	if log.Intervals != nil {
		return observedLoadsOfTotals(log.Intervals, c)
	}
	first, span := log.Arrival[0], log.Arrival[log.Len()-1]-log.Arrival[0]
	length := max(windowVisits*span/float64(log.Len()), windowTicks*log.Resolution, span/mostWindows)
	if len(c.Curve) > 0 {
		length = max(length, windowResponses*c.Curve[0].MeanResponse.Value)
	}
	count := max(fewestWindows, int(span/length))
	length = span / float64(count)
	var windows []window
	for k := range count {
		w := window{visits: log.Between(first+float64(k)*length, first+float64(k+1)*length)}
		w.load = float64(w.visits.Len()) / length
		if w.visits.Len() == 0 {
			continue
		}
		switch {
		case c.Closed && log.Clients != nil:
			w.load = stat.Mean(w.visits.Clients, nil)
		case c.Closed:
			w.load = c.PeakLoad
		}
		windows = append(windows, w)
	}
	slices.SortStableFunc(windows, func(a, b window) int { return cmp.Compare(a.load, b.load) })

	// Points span equal ranges of load, so that the few busiest windows are not lost among the rest.
	var points []ObservedLoad
	reach := 0.0
	if len(windows) > mostPoints {
		reach = windows[len(windows)-1].load / mostPoints
	}
	for from, to := 0, 1; from < len(windows); from, to = to, to+1 {
		for to < len(windows) && windows[to].load < windows[from].load+reach {
			to++
		}
		point := pooledLoad(windows[from:to], length, c.ResponseShare)
		if point.Throughput > 0 {
			points = append(points, point)
		}
	}
	return points
}

func pooledLoad(windows []window, length, share float64) ObservedLoad {
	var point ObservedLoad
	for _, w := range windows {
		point.Visits += w.visits.Len()
		point.Load += w.load / float64(len(windows))
	}
	var sample []float64
	served, total := 0, 0.0
	for _, w := range windows {
		for row := range w.visits.Len() {
			response := w.visits.ResponseAt(row)
			if w.visits.OutcomeAt(row) != trace.Served || !(response >= 0) {
				continue
			}
			if served%(1+point.Visits/pointSample) == 0 {
				sample = append(sample, response)
			}
			served, total = served+1, total+response
		}
	}
	if served == 0 {
		return point
	}
	slices.Sort(sample)
	point.Load = units.Round(point.Load)
	point.Throughput = units.Round(float64(served) / (length * float64(len(windows))))
	point.MeanResponse = units.Round(total / float64(served))
	point.ResponseQuantile = units.Round(stat.Quantile(share, stat.Empirical, sample, nil))
	point.PLost = units.Round(1 - float64(served)/float64(point.Visits))
	return point
}
