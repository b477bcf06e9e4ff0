// Package responses finds what lies behind a log that has only arrivals and
// response times: workers, shared cores, a lock, stalls, the clients of a load
// test. Its estimators are plain functions of a trace. Durations are in seconds.
package responses

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/trace"
)

// Requests are the visits of a log that may have held a worker, in order of arrival.
type Requests struct {
	// Rows are their places in the trace.
	Rows               []int
	arrival, departure []float64
	// byDeparture lists the requests in the order in which they left.
	byDeparture []int32
	// scored is unset for those whose response says nothing about the usual service.
	scored       []bool
	meanResponse float64
	// clients says, by row of the trace, who sent each request of a closed test; else it is nil.
	clients []uint32
	// tick is the coarser of the log's two resolutions.
	tick float64
}

// RequestsOf takes the rows of tr that are kept and have a response time. Each
// time is spread at random over its tick, so that no mechanism gains from ties.
func RequestsOf(tr *trace.Trace, keep func(row int) bool) *Requests {
	r := &Requests{tick: max(tr.Resolution, tr.DurationResolution)}
	random := rand.New(rand.NewPCG(1, 1))
	arrival := make([]float64, tr.Len())
	for row, at := range tr.Arrival {
		arrival[row] = at + (random.Float64()-0.5)*tr.Resolution
		if keep(row) && tr.ResponseAt(row) >= 0 {
			r.Rows = append(r.Rows, row)
		}
	}
	slices.SortStableFunc(r.Rows, func(a, b int) int { return cmp.Compare(arrival[a], arrival[b]) })
	for _, row := range r.Rows {
		response := math.Abs(tr.ResponseAt(row) + (random.Float64()-0.5)*tr.DurationResolution)
		r.add(arrival[row], arrival[row]+response, tr.OutcomeAt(row) == trace.Served)
	}
	r.index()
	return r
}

func (r *Requests) add(arrival, departure float64, scored bool) {
	r.arrival = append(r.arrival, arrival)
	r.departure = append(r.departure, departure)
	r.scored = append(r.scored, scored)
}

func (r *Requests) index() {
	r.byDeparture = make([]int32, r.Len())
	total := 0.0
	for i := range r.byDeparture {
		r.byDeparture[i] = int32(i)
		total += r.response(i)
	}
	slices.SortFunc(r.byDeparture, func(a, b int32) int { return cmp.Compare(r.departure[a], r.departure[b]) })
	r.meanResponse = total / float64(max(1, r.Len()))
}

// SentBy tells r, by row of the trace, which client of a closed test sent each request.
func (r *Requests) SentBy(clients []uint32) { r.clients = clients }

// Len is the number of requests.
func (r *Requests) Len() int { return len(r.arrival) }

func (r *Requests) response(i int) float64 { return r.departure[i] - r.arrival[i] }

func (r *Requests) span() float64 { return r.arrival[r.Len()-1] - r.arrival[0] }

// responseQuantile is among the scored requests.
func (r *Requests) responseQuantile(p float64) float64 {
	responses := make([]float64, r.Len())
	for i := range responses {
		responses[i] = r.response(i)
	}
	return quantile(r.sortedScored(responses), p)
}

// sortedScored sorts the values that belong to scored requests.
func (r *Requests) sortedScored(values []float64) []float64 {
	kept := make([]float64, 0, len(values))
	for i, value := range values {
		if r.scored[i] {
			kept = append(kept, value)
		}
	}
	slices.Sort(kept)
	return kept
}

func (r *Requests) scoredCount() float64 {
	count := 0.0
	for _, scored := range r.scored {
		if scored {
			count++
		}
	}
	return count
}

// quantile reads a sorted list; 0 if it is empty.
func quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return 0
	}
	return stat.Quantile(p, stat.Empirical, sorted, nil)
}

// found is the number of others present when each request arrived.
func (r *Requests) found() []int {
	found, left := make([]int, r.Len()), 0
	for i, at := range r.arrival {
		for left < i && r.departure[r.byDeparture[left]] <= at {
			left++
		}
		found[i] = i - left
	}
	return found
}

// MostPresent is the largest number present at once, of those outside stalls.
func (r *Requests) MostPresent() int {
	most := 0
	for i, others := range r.found() {
		if r.scored[i] {
			most = max(most, others+1)
		}
	}
	return most
}

// A long log is searched in an excerpt of so many stretches of so many requests.
// That many tell one number of workers from the next, in under a second.
const (
	stretchRequests = 2000
	busyStretches   = 5
	otherStretches  = 3
	// stretchTicks is the least length of a stretch, which matters for a coarse clock.
	stretchTicks = 4 * loadTicks
)

// excerpt is the stretches with the slowest responses, where a limit shows, and
// others spread over the log. Those who overlap the omitted parts are not scored.
func (r *Requests) excerpt() *Requests {
	size := max(stretchRequests, int(stretchTicks*r.tick*float64(r.Len())/r.span()))
	stretches := r.Len() / size
	if stretches <= busyStretches+otherStretches {
		return r
	}
	slowness, order := make([]float64, stretches), make([]int, stretches)
	for k := range order {
		order[k] = k
		for i := k * size; i < (k+1)*size; i++ {
			slowness[k] += math.Log(r.response(i) + r.meanResponse) // the logarithm tames single slow requests
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(slowness[b], slowness[a]) })
	kept := slices.Clone(order[:busyStretches])
	for k := 1; k <= otherStretches; k++ {
		kept = append(kept, order[busyStretches-1+k*(stretches-busyStretches)/otherStretches])
	}
	part, omittedUntil := &Requests{tick: r.tick, clients: r.clients}, math.Inf(-1)
	for i := range r.Len() {
		k := i / size
		if !slices.Contains(kept, k) {
			omittedUntil = max(omittedUntil, r.departure[i])
			continue
		}
		stretchEnd := r.arrival[(k+1)*size-1]
		whole := r.arrival[i] > omittedUntil && r.departure[i] < stretchEnd
		part.Rows = append(part.Rows, r.Rows[i])
		part.add(r.arrival[i], r.departure[i], r.scored[i] && whole)
	}
	part.index()
	return part
}
