package evidence

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/optimize"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/timers"
	"github.com/queuefit/queuefit/trace"
)

// Redials is the evidence that failed attempts are tried again.
type Redials struct {
	Probability Interval
	Delay       dist.Distribution
	// Failures is the number of failed attempts on which it rests.
	Failures int
	// Testable is unset when the log has too few failures, or nothing to compare them with.
	Testable bool
	Found    bool

	// By each of Delays, AfterFailure and AfterService are the shares of named
	// customers who had come back. They are nil without customer ids.
	Delays, AfterFailure, AfterService []float64
	// Window is the index in Delays at which the excess is complete.
	Window int
}

const redialBins = 48

// returns is a weighted histogram of the time until the same customer's next attempt.
type returns struct {
	counts         [redialBins + 1]float64 // the last holds those not seen again in time
	total, squares float64
}

func (r *returns) add(bin int, weight float64) {
	r.counts[bin] += weight
	r.total += weight
	r.squares += weight * weight
}

func (r *returns) cumulative() []float64 {
	shares, sum := make([]float64, redialBins), 0.0
	for k := range shares {
		sum += r.counts[k]
		shares[k] = sum / r.total
	}
	return shares
}

// size is Kish's effective sample size.
func (r *returns) size() float64 { return r.total * r.total / r.squares }

// renumbered gives a small part of a large log customer ids of its own, so that
// tables by id stay in proportion to the part.
func (l Log) renumbered() Log {
	if len(l.Customer.Names) <= 32*l.Len() {
		return l
	}
	own, ids := *l.Trace, map[uint32]uint32{0: 0}
	own.Customer = trace.Labels{IDs: make([]uint32, l.Len()), Names: []string{""}}
	for row, id := range l.Customer.IDs {
		if _, seen := ids[id]; !seen {
			ids[id] = uint32(len(ids))
			own.Customer.Names = append(own.Customer.Names, l.Customer.Names[id])
		}
		own.Customer.IDs[row] = ids[id]
	}
	l.Trace = &own
	return l
}

// eachReturn calls visit, in order, for each named visit, with the row of the
// same customer's first attempt after it ended (0 if none) and the delay to it.
func (l Log) eachReturn(visit func(row, next int, delay float64)) {
	following := make([]uint32, l.Len())
	latest := make([]uint32, len(l.Customer.Names))
	for row := l.Len() - 1; row >= 0; row-- {
		if id := l.Customer.IDs[row]; id != 0 {
			following[row], latest[id] = latest[id], uint32(row)
		}
	}
	for row, id := range l.Customer.IDs {
		if id == 0 {
			continue
		}
		// An id that is present many times over is a proxy; the search gives up on it.
		next, end := following[row], l.departure(row)
		for hops := 0; next != 0 && l.Arrival[next] < end-l.slack(); hops++ {
			next = following[next]
			if hops == 50 {
				next = 0
			}
		}
		if next == 0 {
			visit(row, 0, math.Inf(1))
		} else {
			visit(row, int(next), max(0, l.Arrival[next]-end))
		}
	}
}

// redialEdges are the upper ends of the bins, in geometric steps, each midway between two ticks.
func (l Log) redialEdges() []float64 {
	first := max(l.Tick, l.MeanService/100, 1e-6)
	last := max(min(l.Span()/10, max(7200, 20*l.MeanService)), 2*first)
	edges := make([]float64, redialBins)
	for k := range edges {
		edges[k] = first * math.Pow(last/first, float64(k)/(redialBins-1))
		if l.Tick > 0 {
			edges[k] = (math.Floor(edges[k]/l.Tick) + 0.5) * l.Tick
		}
	}
	return edges
}

// RedialsByID measures the excess of returns after a failure over returns after
// service. With S the share not yet back, S_failed(t) = S_served(t)·(1 − p·F(t)).
//
// Failures come at busy times, when everybody calls more, and may fall more on
// some customers. So each is matched with the next served visit of a customer
// who had been served about as often before.
func (l Log) RedialsByID() Redials {
	l = l.Tail(1_000_000).renumbered()
	edges := l.redialEdges()
	cutoff := l.Arrival[l.Len()-1] - edges[redialBins-1]
	var (
		failed, served returns
		unmatched      [9]float64
	)
	visits := make([]uint8, len(l.Customer.Names))
	l.eachReturn(func(row, _ int, delay float64) {
		if l.Arrival[row] > cutoff {
			return
		}
		id, bin := l.Customer.IDs[row], sort.SearchFloat64s(edges, delay)
		group := bits.Len8(visits[id])
		if l.OutcomeAt(row).Failed() {
			failed.add(bin, 1)
			unmatched[group]++
		} else if l.reachedServer(row) {
			served.add(bin, unmatched[group])
			unmatched[group] = 0
			visits[id] = min(visits[id], math.MaxUint8-1) + 1
		}
	})
	r := Redials{Failures: int(failed.total)}
	if failed.total < 20 || served.total == 0 || served.size() < 10 {
		return r
	}
	r.Delays, r.AfterFailure, r.AfterService = edges, failed.cumulative(), served.cumulative()
	// An id that is always back within a service time is a proxy, not a customer.
	if soon := sort.SearchFloat64s(edges, l.MeanService); soon < redialBins && r.AfterService[soon] > 0.9 {
		return Redials{}
	}
	r.Testable = true

	standardError := func(k int) float64 {
		pooled := (r.AfterFailure[k] + r.AfterService[k]) / 2
		return math.Sqrt(max(pooled*(1-pooled), 1e-3) * (1/failed.total + 1/served.size()))
	}
	clearest, z := 0, 0.0
	for k := range edges {
		if excess := (r.AfterFailure[k] - r.AfterService[k]) / standardError(k); excess > z {
			clearest, z = k, excess
		}
	}
	if z < Significant {
		r.Window = min(sort.SearchFloat64s(edges, 20*l.MeanService), sort.SearchFloat64s(r.AfterService, 0.5), redialBins-1)
		return r
	}
	r.Window = clearest
	for r.Window+1 < redialBins && edges[r.Window] < 6*edges[clearest] && r.AfterService[r.Window+1] < 0.9 {
		r.Window++
	}
	probability, delay := r.fit(edges[clearest])
	r.Probability = Around(probability, standardError(r.Window)/max(1-r.AfterService[r.Window], 0.05))
	r.Probability.High = min(1, r.Probability.High)
	r.Delay, r.Found = delay, probability >= 0.03
	return r
}

// fit maximises the likelihood of the binned returns after failure, given those
// after service, over exponential, Erlang and two-phase hyperexponential delays.
func (r Redials) fit(scale float64) (probability float64, delay dist.Distribution) {
	window := r.Delays[r.Window]
	logistic := func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
	// A delay much longer than the window could not be told from a smaller probability.
	rate := func(x float64) float64 { return 2/window + math.Exp(max(-30, min(30, x)))/scale }
	cost := func(p float64, d dist.Distribution) float64 {
		fit, stayed, redialled, background := 0.0, 1.0, 0.0, 0.0
		for k, edge := range r.Delays[:r.Window+1] {
			now := p * d.CDF(edge)
			stay := (1 - r.AfterService[k]) / max(1-background, 1e-9) * (1 - now) / max(1-redialled, 1e-9)
			// The floor allows for ordinary returns in a bin where the controls had none.
			fit += binomialFit(1-r.AfterFailure[k], stayed, min(stay, 1-0.1/float64(r.Failures)))
			stayed, redialled, background = 1-r.AfterFailure[k], now, r.AfterService[k]
		}
		return -fit * float64(r.Failures)
	}
	best := math.Inf(1)
	try := func(penalty float64, start []float64, build func(x []float64) dist.Distribution) float64 {
		problem := optimize.Problem{Func: func(x []float64) float64 { return cost(logistic(x[0]), build(x)) }}
		settings := &optimize.Settings{FuncEvaluations: 400, Converger: &optimize.FunctionConverge{Absolute: 1e-3, Iterations: 20}}
		// A search that runs out of evaluations still holds its best point.
		result, _ := optimize.Minimize(problem, start, settings, &optimize.NelderMead{SimplexSize: 0.7})
		if result == nil {
			return math.Inf(1)
		}
		if result.F+penalty < best || delay == nil {
			best, probability, delay = result.F+penalty, logistic(result.X[0]), build(result.X)
		}
		return result.F
	}
	// Noise in the controls doubles the variance, and so the price of a parameter.
	price := math.Log(float64(r.Failures))
	previous := try(0, []float64{0, 1}, func(x []float64) dist.Distribution { return dist.Exponential{Rate: rate(x[1])} })
	for _, phases := range []int{2, 3, 5, 10, 25, 100} {
		now := try(price, []float64{0, 0.3}, func(x []float64) dist.Distribution {
			return dist.Erlang{Phases: phases, Rate: float64(phases) * rate(x[1])}
		})
		if now > previous {
			break
		}
		previous = now
	}
	try(2*price, []float64{0, 0, 2.5, 0}, func(x []float64) dist.Distribution {
		share := max(0.001, min(0.999, logistic(x[3])))
		return dist.Hyperexponential{Probabilities: []float64{share, 1 - share}, Rates: []float64{rate(x[2]), rate(x[1])}}
	})
	return min(probability, 0.99), delay
}

// FirstAttempts is the arrival times without the redials. Each attempt is
// dropped with the chance that it is one: for a named customer from the delay
// since their failure, for others from the recent failures of the unnamed.
func (l Log) FirstAttempts(r Redials, random *rand.Rand) []float64 {
	redial := make([]bool, l.Len())
	byID := r.Delays != nil
	if byID {
		l.renumbered().eachReturn(func(row, next int, delay float64) {
			if k := sort.SearchFloat64s(r.Delays, delay); k <= r.Window && l.OutcomeAt(row).Failed() {
				redial[next] = random.Float64() < r.chanceInBin(k)
			}
		})
	}
	unnamed := func(row int) bool { return !byID || l.Customer.ID(row) == 0 }
	fresh := 0.0
	for row := range l.Len() {
		if unnamed(row) {
			fresh++
			if l.OutcomeAt(row).Failed() {
				fresh -= r.Probability.Value
			}
		}
	}
	var (
		first        = make([]float64, 0, l.Len())
		failures     timers.Heap
		orbit, since = 0.0, l.Arrival[0]
		mean         = r.Delay.Mean()
	)
	for row, at := range l.Arrival {
		if unnamed(row) {
			orbit *= math.Exp((since - at) / mean)
			for since = at; len(failures) > 0 && failures[0].At <= at; {
				orbit += r.Probability.Value * math.Exp((failures.Pop().At-at)/mean)
			}
			redial[row] = random.Float64()*(orbit/mean+fresh/l.Span()) < orbit/mean
			if l.OutcomeAt(row).Failed() {
				failures.Push(timers.Entry{At: l.departure(row)})
			}
		}
		if !redial[row] {
			first = append(first, at)
		}
	}
	return first
}

// chanceInBin is the share of the returns after failure in bin k that are redials.
func (r Redials) chanceInBin(k int) float64 {
	redialled, background := 0.0, 0.0
	if k > 0 {
		redialled, background = r.Probability.Value*r.Delay.CDF(r.Delays[k-1]), r.AfterService[k-1]
	}
	redial := (r.Probability.Value*r.Delay.CDF(r.Delays[k]) - redialled) / (1 - redialled)
	ordinary := (r.AfterService[k] - background) / max(1-background, 1e-9)
	return redial / max(redial+ordinary, 1e-12)
}
