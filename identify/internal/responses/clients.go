package responses

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/trace"
)

// Clients are those of a closed load test: each sends a request, waits for the answer and thinks.
type Clients struct {
	// Active is their number at each arrival of the trace.
	Active []float64
	// MeanThink is the mean think time, and Thinks a sample of it if the log names the clients.
	MeanThink float64
	Thinks    []float64
	Source    ClientSource
}

// ClientSource says how the clients were counted.
type ClientSource int

// The sources, best first.
const (
	NoClients ClientSource = iota
	FromIDs
	FromCounts
	FromFollowing
)

const (
	// fewestEach is the least mean number of requests that a client must have sent.
	fewestEach = 5
	// A closed client never overlaps itself. Rounding may allow overlapShare of
	// the overlaps that open arrivals would have, of which there must be fewestOverlaps.
	overlapShare   = 0.2
	fewestOverlaps = 20
	// leastStay is the median share of the log for which a client must stay. Visitors to a site stay less.
	leastStay = 0.2
	// awayFactor times the usual longest think time is a gap in which a client was stopped.
	awayFactor = 5
	// The think time must be the same, within thinkDrift, in each of thinkParts parts of the log.
	thinkParts = 5
	thinkDrift = 0.2
	// pacedSlope is the slope of think time on response below which a timer sets the pace; it is −1 for a perfect one.
	pacedSlope = -0.5
	// mostSwings is how often the count of a closed test may run through its range. That of an open one never rests.
	mostSwings = 8
	// followShare of the arrivals must come right after a departure, where chance gives at most followChance.
	followShare  = 0.85
	followChance = 0.5
	// followWindow is the number of arrivals over which the most present are taken for the clients.
	followWindow = 20
)

// FindClients tells a closed load test from open arrivals. Its Source is NoClients for those.
func FindClients(tr *trace.Trace) Clients {
	for row := range tr.Len() {
		if !(tr.ResponseAt(row) >= 0) {
			return Clients{}
		}
	}
	for _, find := range []func(*trace.Trace) Clients{clientsByID, clientsByCount, clientsByFollowing} {
		found := find(tr)
		if found.Source != NoClients {
			return found
		}
	}
	return Clients{}
}

func departure(tr *trace.Trace, row int) float64 { return tr.Arrival[row] + tr.ResponseAt(row) }

func meanResponse(tr *trace.Trace) float64 {
	total := 0.0
	for row := range tr.Len() {
		total += tr.ResponseAt(row)
	}
	return total / float64(tr.Len())
}

// turn is a request that followed another of the same client.
type turn struct {
	previous, row int
	think         float64
}

func clientsByID(tr *trace.Trace) Clients {
	if !tr.Customer.Present() || slices.Contains(tr.Customer.IDs, 0) {
		return Clients{}
	}
	var turns []turn
	first, latest, overlaps := map[uint32]int{}, map[uint32]int{}, 0.0
	for row, id := range tr.Customer.IDs {
		previous, seen := latest[id]
		latest[id] = row
		if !seen {
			first[id] = row
			if len(first) > tr.Len()/fewestEach {
				return Clients{}
			}
			continue
		}
		think := tr.Arrival[row] - departure(tr, previous)
		if think < -2*max(tr.Resolution, tr.DurationResolution) {
			overlaps++
		}
		turns = append(turns, turn{previous, row, think})
	}
	var starts, ends, stays []float64
	for id, row := range first {
		starts, ends = append(starts, tr.Arrival[row]), append(ends, departure(tr, latest[id]))
		stays = append(stays, departure(tr, latest[id])-tr.Arrival[row])
	}
	slices.Sort(stays)
	span := tr.Arrival[tr.Len()-1] - tr.Arrival[0]
	byChance := float64(tr.Len()) * min(1, float64(tr.Len())*meanResponse(tr)/floats.Sum(stays))
	if quantile(stays, 0.5) < leastStay*span || byChance < fewestOverlaps || overlaps > overlapShare*byChance {
		return Clients{}
	}

	c := Clients{Source: FromIDs}
	away := awayGap(turns, meanResponse(tr))
	var responses []float64
	for _, t := range turns {
		if t.think > away {
			starts, ends = append(starts, tr.Arrival[t.row]), append(ends, departure(tr, t.previous))
		} else {
			c.Thinks, responses = append(c.Thinks, t.think), append(responses, tr.ResponseAt(t.previous))
		}
	}
	if !steadyThinks(c.Thinks, responses) {
		return Clients{}
	}
	c.MeanThink = max(0, stat.Mean(c.Thinks, nil))
	// A client is still active in the think time after its last answer.
	floats.AddConst(c.MeanThink, ends)
	slices.Sort(starts)
	slices.Sort(ends)
	for _, at := range tr.Arrival {
		begun := sort.Search(len(starts), func(k int) bool { return starts[k] > at })
		c.Active = append(c.Active, float64(max(1, min(len(first), begun-sort.SearchFloat64s(ends, at)))))
	}
	return c
}

func awayGap(turns []turn, meanResponse float64) float64 {
	thinks := make([]float64, len(turns))
	for k, t := range turns {
		thinks[k] = t.think
	}
	slices.Sort(thinks)
	return awayFactor * (quantile(thinks, usualShare) + meanResponse)
}

// steadyThinks reports whether the think times neither drift nor make up for slow
// responses. They do both where a generator sends at a set rate from a pool of threads.
func steadyThinks(thinks, responses []float64) bool {
	mean, deviation := stat.MeanStdDev(thinks, nil)
	size := len(thinks) / thinkParts
	var means []float64
	for k := range thinkParts {
		means = append(means, stat.Mean(thinks[k*size:(k+1)*size], nil))
	}
	chance := 4 * deviation / math.Sqrt(float64(size))
	_, slope := stat.LinearRegression(responses, thinks, nil, false)
	paced := slope < pacedSlope && stat.Correlation(responses, thinks, nil)*math.Sqrt(float64(len(thinks))) < -4
	return !paced && within(means, mean, chance+SlightLatency*stat.Mean(responses, nil))
}

// within reports whether all the means are within thinkDrift, and a margin, of the overall one.
func within(means []float64, overall, margin float64) bool {
	return max(slices.Max(means)-overall, overall-slices.Min(means)) <= thinkDrift*overall+margin
}

// clientsByCount takes the log's own count, and the think time from Little's law:
// clients = throughput × (response + think time).
func clientsByCount(tr *trace.Trace) Clients {
	if tr.Clients == nil {
		return Clients{}
	}
	c := Clients{Source: FromCounts, Active: make([]float64, tr.Len())}
	active, swing := 1.0, 0.0
	for row, count := range tr.Clients {
		if count >= 1 {
			swing, active = swing+math.Abs(count-active), count
		}
		c.Active[row] = active
	}
	thinks := make([]float64, tr.Len()-1)
	for row := range thinks {
		thinks[row] = c.Active[row]*(tr.Arrival[row+1]-tr.Arrival[row]) - tr.ResponseAt(row)
	}
	size := len(thinks) / thinkParts
	var means []float64
	for k := range thinkParts {
		means = append(means, stat.Mean(thinks[k*size:(k+1)*size], nil))
	}
	mean, margin := stat.Mean(thinks, nil), 2*SlightLatency*meanResponse(tr)
	c.MeanThink = max(0, mean)
	if swing > mostSwings*slices.Max(c.Active) || mean < -margin || !within(means, c.MeanThink, margin) {
		return Clients{}
	}
	return c
}

// clientsByFollowing finds clients who do not think, like those of wrk or hey:
// each arrival comes right after a departure, and the clients are those present.
func clientsByFollowing(tr *trace.Trace) Clients {
	r := RequestsOf(tr, func(int) bool { return true })
	window := max(3*r.tick, SlightLatency*r.meanResponse/2)
	follows, chance, lags, left := 0.0, 0.0, 0.0, 0
	for i, at := range r.arrival {
		// Rounding may put a departure just after the arrival that it caused.
		for left < r.Len() && r.departure[r.byDeparture[left]] <= at+r.tick {
			left++
		}
		if left > 0 && at-r.departure[r.byDeparture[left-1]] < window {
			follows, lags = follows+1, lags+at-r.departure[r.byDeparture[left-1]]
		}
		from := max(0, i-followWindow)
		chance -= math.Expm1(-(window + r.tick) * float64(i-from+1) / (at - r.arrival[from] + window))
	}
	if follows < followShare*float64(r.Len()) || chance > followChance*float64(r.Len()) {
		return Clients{}
	}
	c := Clients{Source: FromFollowing, Active: make([]float64, tr.Len()), MeanThink: max(0, lags/follows)}
	// They are counted midway between arrivals, away from the moments that rounding blurs.
	present, left := make([]float64, r.Len()), 0
	for i, at := range r.arrival {
		midway := (at + r.arrival[min(i+1, r.Len()-1)]) / 2
		for left <= i && r.departure[r.byDeparture[left]] <= midway {
			left++
		}
		present[i] = float64(i + 1 - left)
	}
	for i, row := range r.Rows {
		from, to := max(0, i-followWindow/2), min(r.Len(), i+followWindow/2)
		near := slices.Sorted(slices.Values(present[from:to]))
		c.Active[row] = max(1, quantile(near, 0.5))
	}
	return c
}
