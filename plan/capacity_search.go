package plan

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

const (
	// loadVisits are simulated at each load. n visits give the largest load with a
	// relative standard error of about loadNoise/√n.
	loadVisits = 80_000
	loadNoise  = 2.0
	// The time that a queue takes to settle grows as 1/(1 − load)². Beyond
	// referenceLoad times the full one the visits grow so too, up to mostSettling times.
	referenceLoad = 0.9
	mostSettling  = 3.0
	// visitsEach is the least for each server or client, so that a large system settles too.
	visitsEach = 100
	// curveShare of that is enough for a point on a chart.
	curveShare = 0.3
	// loadHalvings narrow the largest rate to 0.4% of the saturation throughput.
	loadHalvings = 8
	// lightLoad is the share of the saturation throughput at which next to nobody waits.
	lightLoad = 0.002
	// loadDoublings bound the search for a load that misses the targets.
	loadDoublings = 8
)

// loadTest puts one version of a model under steady loads.
type loadTest struct {
	model   model.Model
	targets Targets
	seed    uint64
	effort  float64
	// err is the first error of a simulation. Later results then mean nothing.
	err error
}

func newLoadTest(m model.Model, o CapacityOptions) *loadTest {
	if m.Staffing != nil {
		m = m.WithServers(cmp.Or(m.Servers, m.Staffing.Mean()))
	}
	return &loadTest{model: m.WithArrivalRate(m.Arrivals.MeanRate()), seed: o.Seed, effort: cmp.Or(o.Effort, 1)}
}

func (t *loadTest) with(m model.Model) *loadTest {
	other := newLoadTest(m, CapacityOptions{Seed: t.seed, Effort: t.effort})
	other.targets = t.targets
	return other
}

func (t *loadTest) closed() bool { return t.model.Population > 0 }

func (t *loadTest) share() float64 { return cmp.Or(t.targets.ResponseShare, defaultResponseShare) }

func (t *loadTest) settleTargets(given Targets) error {
	t.targets = given
	t.targets.AnswerWithin = cmp.Or(given.AnswerWithin, t.model.Threshold())
	if given == (Targets{AnswerWithin: given.AnswerWithin}) {
		t.targets.ResponseShare = defaultResponseShare
		t.targets.ResponseWithin = roundTarget(defaultSlowdown * t.measure(t.lightest(), curveShare).quantile)
	}
	if t.model.Capacity > 0 || t.model.Errors != nil && len(t.model.Errors.Shares) > 1 {
		t.targets.PBlock = cmp.Or(given.PBlock, defaultBlocking)
	}
	return t.err
}

// roundTarget is the nearest of 1, 1.5, 2, 2.5, 3, 4, 5, 6 and 8, at any power of ten.
func roundTarget(x float64) float64 {
	perUnit := math.Pow10(-int(math.Floor(math.Log10(x))))
	distance := func(digits float64) float64 { return math.Abs(math.Log(digits / perUnit / x)) }
	nearest := slices.MinFunc([]float64{1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10}, func(a, b float64) int {
		return cmp.Compare(distance(a), distance(b))
	})
	return nearest / perUnit
}

// serviceRate is the most services that end in a second; +Inf if nothing limits them.
func (t *loadTest) serviceRate() float64 {
	m := &t.model
	rate := m.WorkRate(m.EffectiveServers()) / m.HoldingTime(m.MeanService())
	if m.Bulk != nil {
		rate *= float64(m.Bulk.Size)
	}
	return rate
}

// saturation leaves out the services that end in an error.
func (t *loadTest) saturation() float64 {
	if e := t.model.Errors; e != nil && e.AfterService {
		return t.serviceRate() * (1 - e.Shares[len(e.Shares)-1])
	}
	return t.serviceRate()
}

// cycle is the time from one request of a client to its next, when it need not wait.
func (t *loadTest) cycle() float64 {
	cycle := 1/t.model.Arrivals.MeanRate() + t.model.MeanService()
	if !t.model.Latency.IsZero() {
		cycle += t.model.Latency.Mean()
	}
	return cycle
}

// fullLoad is the one that would just keep the system busy if nobody waited.
func (t *loadTest) fullLoad() float64 {
	load := t.serviceRate()
	if e := t.model.Errors; e != nil && !e.AfterService {
		load /= 1 - e.Shares[0]
	}
	if t.closed() {
		return load * t.cycle()
	}
	return load
}

func (t *loadTest) lightest() float64 {
	return t.wholeLoad(lightLoad * min(t.fullLoad(), 1/t.model.MeanService()))
}

// wholeLoad rounds a number of clients.
func (t *loadTest) wholeLoad(load float64) float64 {
	if t.closed() {
		return max(1, math.Round(load))
	}
	return load
}

// overloads reports whether a load has no steady state.
func (t *loadTest) overloads(load float64) bool {
	m := &t.model
	sheds := losesCustomers(m) || m.Capacity > 0 || m.Errors != nil && len(m.Errors.Shares) > 1
	return !t.closed() && !sheds && load >= t.fullLoad()
}

// steadyLoad is the outcome of one load. Its times are NaN in overload.
type steadyLoad struct {
	load, attemptRate, throughput, meanResponse, quantile, lost float64
	meets                                                       bool
}

// measure simulates a share of the usual number of visits.
func (t *loadTest) measure(load, share float64) steadyLoad {
	var responses []float64
	s := t.simulate(load, share, func(response float64) { responses = append(responses, response) })
	if len(responses) > 0 {
		slices.Sort(responses)
		s.meanResponse, s.quantile = stat.Mean(responses, nil), stat.Quantile(t.share(), stat.Empirical, responses, nil)
	}
	return s
}

// try finds out only whether a load meets the targets, and its rates.
func (t *loadTest) try(load float64) steadyLoad { return t.simulate(load, 1, func(float64) {}) }

func (t *loadTest) simulate(load, share float64, served func(response float64)) steadyLoad {
	s := steadyLoad{load: load, throughput: t.saturation(), meanResponse: math.NaN(), quantile: math.NaN()}
	if t.err != nil || t.overloads(load) {
		return s
	}
	x := t.experiment(load, share)
	tally := x.Empty()[0]
	warmUp := warmUpShare * tally.Length
	tally.Length, tally.ServerTime = (1-warmUpShare)*tally.Length, (1-warmUpShare)*tally.ServerTime
	t.err = x.Each(1, func(v *sim.Visit) {
		if v.Arrival < warmUp {
			return
		}
		v.CountIn(&tally, x.Within)
		if v.Outcome == trace.Served {
			served(v.Response())
		}
	})
	answered := tally.Outcomes[trace.Served]
	if answered == 0 {
		return s
	}
	s.attemptRate, s.lost = tally.Attempts/tally.Length, 1-answered/tally.Attempts
	if !t.closed() && t.model.Retrial == nil {
		s.attemptRate = load // free of the chance in the count
	}
	s.throughput = min(s.throughput, s.attemptRate*(1-s.lost))
	if e := t.model.Errors; e != nil && len(e.Shares) > 1 {
		// Errors that the load brings on count as refusals; those that come anyway no capacity can cure.
		tally.Outcomes[trace.Blocked] += max(0, tally.Outcomes[trace.Errored]-e.Shares[0]*tally.Attempts)
		tally.Outcomes[trace.Errored] = min(tally.Outcomes[trace.Errored], e.Shares[0]*tally.Attempts)
	}
	s.meets = t.targets.missed(&tally) == ""
	return s
}

// experiment has one interval from time zero, so that every load meets the same customers.
func (t *loadTest) experiment(load, share float64) sim.Experiment {
	m, in := t.model, sim.Interval{Rate: load, Servers: t.model.Servers}
	present := load * m.MeanService()
	if t.closed() {
		m.Population, present = int(load), load
		in.Clients, in.Rate = load, min(load/t.cycle(), t.serviceRate())
	}
	settling := math.Pow((1-referenceLoad)/(1-load/t.fullLoad()), 2)
	if t.closed() || t.model.Capacity > 0 {
		settling = min(settling, 1) // a bounded queue settles soon
	}
	visits := loadVisits * t.effort * share * max(1, min(mostSettling, settling))
	in.End = max(visits, visitsEach*present) / in.Rate / (1 - warmUpShare)
	return sim.Experiment{
		Model: m, Schedule: []sim.Interval{in}, Seed: t.seed,
		Within: kpi.Thresholds{Answer: t.targets.AnswerWithin, Response: t.targets.ResponseWithin},
	}
}

// largestLoad is 0 if no load meets the targets, and +Inf if every load does.
func (t *loadTest) largestLoad(peak float64) (load, attemptRate float64) {
	met := t.simulate(t.lightest(), curveShare, func(float64) {})
	if !met.meets {
		return 0, 0
	}
	if math.IsInf(t.fullLoad(), 1) && t.model.Capacity == 0 {
		return math.Inf(1), math.Inf(1)
	}
	missed := t.wholeLoad(min(t.fullLoad(), mostTraffic*peak))
	for doublings := 0; ; doublings++ {
		s := t.try(missed)
		if !s.meets {
			break
		}
		if doublings == loadDoublings {
			return math.Inf(1), math.Inf(1)
		}
		met, missed = s, 2*missed
	}
	for range loadHalvings {
		middle := t.wholeLoad((met.load + missed) / 2)
		if middle == met.load || middle == missed {
			break
		}
		s := t.try(middle)
		if s.meets {
			met = s
		} else {
			missed = middle
		}
	}
	if t.closed() {
		return met.load, met.attemptRate
	}
	return met.load, met.load
}

// resized has so many servers or, where workers share fewer cores, so many cores.
func (t *loadTest) resized(count int) *loadTest {
	m, servers := t.model, float64(count)
	if bottleneckOf(m) == BottleneckCores && m.Slowdown.Cores > 0 {
		servers, m.Slowdown.Cores = math.Ceil(servers*m.Servers/m.Slowdown.Cores), servers
	}
	if m.UnlimitedServers && m.Slowdown.Cores == 0 {
		return t.with(m.WithServers(servers))
	}
	return t.with(m.WithStaffChange(model.StaffChange{Add: servers - m.Servers}))
}

// fewestServers is NaN if no number meets the targets at the load. It starts from
// the number that the work would keep busy, and takes ever longer steps.
func (t *loadTest) fewestServers(load float64) float64 {
	bottleneck := bottleneckOf(t.model)
	if bottleneck == BottleneckNone {
		return math.NaN()
	}
	meets := func(count int) bool {
		other := t.resized(count)
		s := other.try(load)
		t.err = cmp.Or(t.err, other.err)
		return s.meets
	}
	busy := int(math.Ceil(load / t.resized(1).fullLoad()))
	// Beyond the best number in service more servers only do harm, and beyond four times the work nobody waits.
	most := 4*busy + 8
	if bottleneck != BottleneckCores {
		most = int(min(float64(most), t.model.Slowdown.BestNumber()))
	}
	missed, met := 0, min(busy, most)
	for step := 1; !meets(met); step *= 2 {
		if met == most {
			return math.NaN()
		}
		missed, met = met, min(met+step, most)
	}
	for step := 1; met-missed > 1; step *= 2 {
		middle := max(met-step, (met+missed+1)/2)
		if meets(middle) {
			met = middle
		} else {
			missed = middle
		}
	}
	return float64(met)
}

// curveShares are the loads of a curve as shares of the highest, closer together where it bends.
var curveShares = []float64{0.05, 0.2, 0.35, 0.5, 0.6, 0.68, 0.75, 0.8, 0.85, 0.89, 0.92, 0.95, 0.97}

// curveReach is how far a curve without a limit goes beyond the loads that matter.
const curveReach = 1.4

func (t *loadTest) curveLoads(peak, largest float64) []float64 {
	highest := t.fullLoad()
	if !t.overloads(highest) || math.IsInf(highest, 1) {
		highest = curveReach * peak
		if !math.IsInf(largest, 1) {
			highest = max(highest, curveReach*largest)
		}
	}
	loads := make([]float64, len(curveShares))
	for k, share := range curveShares {
		if !t.overloads(highest) {
			share = (float64(k) + 0.3) / float64(len(loads)-1)
		}
		loads[k] = t.wholeLoad(share * highest)
	}
	return slices.Compact(loads)
}
