package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// Capacity is how much steady load a system takes, and what more would need.
// A load is an arrival rate or, where the model has a population, a number of clients.
type Capacity struct {
	Targets Targets `json:"targets"`
	// Closed is set when loads are numbers of clients.
	Closed     bool       `json:"closed,omitempty"`
	Bottleneck Bottleneck `json:"bottleneck"`
	// PeakLoad is the model's own at its busiest.
	PeakLoad float64 `json:"peak_load"`
	// SaturationThroughput is the most served in a second, however long the queue.
	SaturationThroughput *Bounded `json:"saturation_throughput,omitempty"`
	// ArrivalRate is the largest that meets the targets. Clients is the largest
	// number that does, and ArrivalRate then what they send.
	ArrivalRate *Bounded `json:"arrival_rate,omitempty"`
	Clients     *Bounded `json:"clients,omitempty"`
	// Headroom is the share by which the peak load may grow; below 0 if it misses the targets now.
	Headroom *Bounded `json:"headroom,omitempty"`
	// Unreachable is set when even the lightest load misses the targets.
	Unreachable bool `json:"unreachable,omitempty"`
	// BestConcurrency is the number in service past which throughput falls, if it does.
	BestConcurrency int `json:"best_concurrency,omitempty"`

	Growth []Growth `json:"growth,omitempty"`
	// Curve runs from a light load to the limit. ResponseShare is the share below its quantile.
	Curve         []LoadPoint `json:"curve"`
	ResponseShare float64     `json:"response_share"`

	// Verdict is that on the largest load.
	Verdict
}

// Bottleneck is what limits a system.
type Bottleneck string

// The bottlenecks. More servers help only the first; more cores help the second.
const (
	BottleneckServers    Bottleneck = "servers"
	BottleneckCores      Bottleneck = "cores"
	BottleneckLock       Bottleneck = "lock"
	BottleneckContention Bottleneck = "contention"
	BottleneckNone       Bottleneck = "none"
)

// Bounded is an answer, with the range that holds it for a service time at
// either end of its 90% interval and for each rival of the model.
type Bounded struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Growth is what a multiple of the peak load needs.
type Growth struct {
	Traffic float64 `json:"traffic"`
	Load    float64 `json:"load"`
	// Servers is the fewest that meet the targets, or the cores if those are the
	// bottleneck. It is nil when no number does.
	Servers *Bounded `json:"servers,omitempty"`
	Verdict
}

// LoadPoint is how the system does under one steady load. Times are of those served.
type LoadPoint struct {
	Load             float64 `json:"load"`
	Throughput       Bounded `json:"throughput"`
	MeanResponse     Bounded `json:"mean_response"`
	ResponseQuantile Bounded `json:"response_quantile"`
	// PLost is the share that is refused, fails or gives up.
	PLost float64 `json:"p_lost"`
}

// CapacityOptions are the settings of FindCapacity.
type CapacityOptions struct {
	Seed uint64
	// Traffic lists the multiples of the peak load to find servers for; 1, 1.5, 2 and 3 if nil.
	Traffic []float64
	// Effort multiplies the number of simulated visits. Zero stands for 1.
	Effort float64
}

// mostTraffic bounds a multiple of the peak load, and with it the size of a simulation.
const mostTraffic = 100

// FindCapacity simulates m under steady loads. Without targets, 95% must be
// served within about twice what they take unloaded. Unless the targets say
// otherwise, at most 1% may be refused or fail for the load.
func FindCapacity(m model.Model, t Targets, o CapacityOptions) (Capacity, error) {
	if o.Traffic == nil {
		o.Traffic = []float64{1, 1.5, 2, 3}
	}
	if err := checkCapacityQuestion(m, t, o); err != nil {
		return Capacity{}, err
	}
	m = withoutFalseLimit(m)
	own := newLoadTest(m, o)
	if err := own.settleTargets(t); err != nil {
		return Capacity{}, err
	}
	c := Capacity{
		Targets: own.targets, Closed: m.Population > 0, Bottleneck: bottleneckOf(m),
		PeakLoad: units.Round(peakLoad(m)), ResponseShare: own.share(),
	}
	best := m.Slowdown.BestNumber()
	if m.Slowdown.Coherency > 0 && best < m.EffectiveServers() {
		c.BestConcurrency = int(best)
	}
	tests := append([]*loadTest{own}, own.variants()...)
	answers, err := answerAll(tests, c.PeakLoad, o.Traffic)
	if err != nil {
		return Capacity{}, err
	}
	c.gather(answers, o.Traffic)
	c.judge(own)
	return c, nil
}

func checkCapacityQuestion(m model.Model, t Targets, o CapacityOptions) error {
	switch {
	case len(m.Stations) > 0 || len(m.Sources) > 0 || m.BirthDeath != nil:
		return errors.New(`capacity needs one queue with one load, so no "stations", "sources" or "birth_death"; "fit solve" gives the bottleneck and highest throughput of a network`)
	case m.Autoscale != nil || len(m.Groups) > 0 || m.Environment != nil && m.Environment.ServiceFactors != nil:
		return errors.New(`there is no one saturation throughput with "autoscale", "groups" or an environment that changes the service; try other loads with "fit predict --scale-volume"`)
	case t.Costs != Costs{}:
		return errors.New("costs choose a number of servers, not a load; use fit staff")
	case !(o.Effort >= 0):
		return errors.New("the effort cannot be negative")
	}
	for _, factor := range o.Traffic {
		if !(factor > 0 && factor <= mostTraffic) {
			return fmt.Errorf("a multiple of the traffic must be above 0 and at most %d, but one is %v", mostTraffic, factor)
		}
	}
	return cmp.Or(m.Complete(), t.Validate())
}

func peakLoad(m model.Model) float64 {
	switch {
	case m.Population > 0:
		return float64(m.Population)
	case m.Arrivals.Profile != nil:
		return slices.Max(m.Arrivals.Profile.Values) * m.Arrivals.MeanBatch()
	}
	return m.Arrivals.MeanRate()
}

// slightContention is the share of its speed that a service may lose, with all
// servers busy, while servers still count as the bottleneck.
const slightContention = 0.25

func bottleneckOf(m model.Model) Bottleneck {
	servers, s := m.EffectiveServers(), m.Slowdown
	switch {
	case s.Cores == 1 && !m.Latency.IsZero() && m.Discipline != model.ProcessorSharing && !m.UnlimitedServers:
		return BottleneckLock
	case s.Cores > 0 && s.Cores <= servers || m.Discipline == model.ProcessorSharing && !m.UnlimitedServers:
		return BottleneckCores
	case math.IsInf(m.WorkRate(servers), 1):
		return BottleneckNone
	case m.UnlimitedServers || s.Speed(int(math.Ceil(servers))) < 1-slightContention:
		return BottleneckContention
	}
	return BottleneckServers
}

// capacityAnswer is what one version of the model says. NaN stands for no answer.
type capacityAnswer struct {
	saturation, largest, rateAtLargest float64
	servers                            []float64
	curve                              []steadyLoad
}

// answerAll asks the model itself first, since its limit sets the loads of every curve.
func answerAll(tests []*loadTest, peak float64, traffic []float64) ([]capacityAnswer, error) {
	answers := make([]capacityAnswer, len(tests))
	inParallel := func(ask func(*loadTest, *capacityAnswer)) error {
		var group errgroup.Group
		group.SetLimit(runtime.GOMAXPROCS(0))
		for k, test := range tests {
			group.Go(func() error {
				ask(test, &answers[k])
				return test.err
			})
		}
		return group.Wait()
	}
	err := inParallel(func(test *loadTest, a *capacityAnswer) {
		a.saturation = test.saturation()
		a.largest, a.rateAtLargest = test.largestLoad(peak)
		for _, factor := range traffic {
			a.servers = append(a.servers, test.fewestServers(test.wholeLoad(factor*peak)))
		}
	})
	if err != nil {
		return nil, err
	}
	loads := tests[0].curveLoads(peak, answers[0].largest)
	return answers, inParallel(func(test *loadTest, a *capacityAnswer) {
		for _, load := range loads {
			a.curve = append(a.curve, test.measure(load, curveShare))
		}
	})
}

// spread is the first answer's figure and the range of all; nil if the first has none.
func spread(answers []capacityAnswer, figure func(capacityAnswer) float64) *Bounded {
	value := figure(answers[0])
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	b := Bounded{value, value, value}
	for _, a := range answers[1:] {
		other := figure(a)
		if !math.IsNaN(other) && !math.IsInf(other, 0) {
			b.Low, b.High = min(b.Low, other), max(b.High, other)
		}
	}
	return &Bounded{units.Round(b.Value), units.Round(b.Low), units.Round(b.High)}
}

func (c *Capacity) gather(answers []capacityAnswer, traffic []float64) {
	c.SaturationThroughput = spread(answers, func(a capacityAnswer) float64 { return a.saturation })
	c.Unreachable = answers[0].largest == 0
	if !c.Unreachable {
		c.ArrivalRate = spread(answers, func(a capacityAnswer) float64 { return a.rateAtLargest })
		c.Headroom = spread(answers, func(a capacityAnswer) float64 { return a.largest/c.PeakLoad - 1 })
		if c.Closed {
			c.Clients = spread(answers, func(a capacityAnswer) float64 { return a.largest })
		}
	}
	for k, factor := range traffic {
		if c.Bottleneck == BottleneckNone {
			break
		}
		g := Growth{Traffic: factor, Load: units.Round(factor * c.PeakLoad)}
		if c.Closed {
			g.Load = max(1, math.Round(g.Load))
		}
		g.Servers = spread(answers, func(a capacityAnswer) float64 { return a.servers[k] })
		c.Growth = append(c.Growth, g)
	}
	for k, own := range answers[0].curve {
		over := func(figure func(steadyLoad) float64) *Bounded {
			return spread(answers, func(a capacityAnswer) float64 { return figure(a.curve[k]) })
		}
		mean := over(func(s steadyLoad) float64 { return s.meanResponse })
		if mean != nil {
			c.Curve = append(c.Curve, LoadPoint{
				Load: units.Round(own.load), MeanResponse: *mean, PLost: units.Round(own.lost),
				Throughput:       *over(func(s steadyLoad) float64 { return s.throughput }),
				ResponseQuantile: *over(func(s steadyLoad) float64 { return s.quantile }),
			})
		}
	}
}
