package solve

import (
	"cmp"
	"math"

	"github.com/queuefit/queuefit/model"
)

// FluidPoint is the number present at a time, were arrivals and services a smooth flow.
type FluidPoint struct {
	Time    float64 `json:"time"`
	Present float64 `json:"present"`
	Waiting float64 `json:"waiting"`
}

const (
	fluidMethod Method = "fluid"

	fluidParts = anyArrivals + fraction + " arrivals.profile staffing service servers unlimited_servers availability " +
		" patience capacity population "
	// fluidPoints is the number of equal parts into which the path is cut.
	fluidPoints = 20
	// stepsPerTime is the number of steps within the fastest of the model's own times.
	stepsPerTime = 200
	// mostFluidSteps bounds the work; a longer path is left out.
	mostFluidSteps = 2e7
)

// fluidPath follows dx/dt = λ(t) - μ·min(x, c(t)) - θ·max(0, x - c(t)) within the
// capacity, by the midpoint rule. It is nil for a model with other parts, or with
// patience that is not exponential. Service enters by its mean.
func fluidPath(original model.Model, present int, time float64) []FluidPoint {
	p := newProblem(original, Options{})
	m := p.model
	if len(beyond(fluidParts, partsOf(m))) > 0 || len(beyond(fluidParts, p.foreign)) > 0 ||
		!m.Patience.IsZero() && !isExponential(m.Patience) || time == 0 {
		return nil
	}
	f := newFluid(m)
	steps := math.Ceil(stepsPerTime * time / fluidPoints / f.fastest())
	if steps*fluidPoints > mostFluidSteps {
		return nil
	}
	x, step := float64(present), time/fluidPoints/steps
	path := make([]FluidPoint, 0, fluidPoints+1)
	for point := 0.0; ; point++ {
		start := time * point / fluidPoints
		path = append(path, FluidPoint{Time: start, Present: x, Waiting: max(0, x-f.servers(start))})
		if point == fluidPoints {
			return path
		}
		for i := 0.5; i < steps; i++ {
			t := start + i*step
			x = min(orInfinite(m.Capacity), x+step*f.slope(t, x+step/2*f.slope(t, x)))
		}
	}
}

type fluid struct {
	model.Model
	rate, batch, service, impatience float64
}

func newFluid(m model.Model) fluid {
	f := fluid{Model: m, rate: m.Arrivals.MeanRate(), batch: m.Arrivals.MeanBatch(), service: m.Service.Mean()}
	if !m.Patience.IsZero() {
		f.impatience = 1 / m.Patience.Mean()
	}
	return f
}

// fastest is the shortest of the times over which the slope changes.
func (f *fluid) fastest() float64 {
	shortest := min(f.service, 1/f.impatience)
	if f.Population > 0 {
		shortest = min(shortest, 1/f.rate)
	}
	for _, profile := range []*model.Profile{f.Arrivals.Profile, f.Staffing} {
		if profile != nil {
			shortest = min(shortest, profile.Step)
		}
	}
	return shortest
}

// servers gives closed time one server, to finish those who are left.
func (f *fluid) servers(t float64) float64 {
	switch {
	case f.UnlimitedServers:
		return math.Inf(1)
	case f.Staffing == nil:
		return f.Servers
	case f.Staffing.At(t) == 0 && f.arrivals(t) == 0:
		return 1
	}
	return f.Staffing.At(t) * cmp.Or(f.Availability, 1)
}

func (f *fluid) arrivals(t float64) float64 {
	if f.Arrivals.Profile != nil {
		return f.Arrivals.Profile.At(t) * f.batch
	}
	return f.rate
}

func (f *fluid) slope(t, x float64) float64 {
	arrivals, servers := f.arrivals(t), f.servers(t)
	if f.Population > 0 {
		arrivals *= float64(f.Population) - x
	}
	return arrivals - min(x, servers)/f.service - f.impatience*max(0, x-servers)
}

// fluidSnapshot gives the KPIs at a point of the fluid path. Those ahead of an
// arrival are served at the rate cμ and give up at the rate θ each, so its turn
// comes after log(1 + θq/cμ)/θ, or q/cμ if all are patient.
func fluidSnapshot(m model.Model, at FluidPoint, o Options) Solution {
	f := newFluid(simplify(m))
	arrivals, servers := f.arrivals(at.Time), f.servers(at.Time)
	if f.Population > 0 {
		arrivals *= float64(f.Population) - at.Present
	}
	busy := at.Present - at.Waiting
	drain, admitted := busy/f.service, arrivals
	if at.Present >= orInfinite(f.Capacity) {
		admitted = min(arrivals, drain+f.impatience*at.Waiting)
	}
	turn := ratio(at.Waiting, drain)
	wait, stays := turn, 1.0
	if f.impatience > 0 {
		stays = 1 / (1 + f.impatience*turn)
		turn, wait = -math.Log(stays)/f.impatience, (1-stays)/f.impatience
	}
	delayed := indicator(at.Waiting > 0)
	k := flows{
		blocked: arrivals - admitted, admitted: admitted, queued: admitted * delayed,
		abandoned: admitted * (1 - stays), served: admitted * stays,
		waiting: admitted * wait, servedWait: admitted * stays * turn, inService: admitted * stays * f.service,
	}.kpis(servers, o.AnswerWithin)
	k.MeanQueue, k.MeanInSystem, k.Occupancy, k.Throughput = at.Waiting, at.Present, share(busy, servers), drain
	return Solution{
		Method: Approximate, Engine: "fluid limit", KPIs: k,
		Notes: []string{"Arrivals and services are taken as a smooth flow, with the servers of that moment. " +
			"That is close while the queue is long, and misses the waits that chance causes."},
	}
}
