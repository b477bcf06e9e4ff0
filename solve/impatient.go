package solve

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/erlang"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// solveExponentialService keeps everything but the shape of the service, which
// matters little where waits are short beside it.
func solveExponentialService(p problem) (result, error) {
	p.model.Service.Distribution = dist.Exponential{Rate: 1 / p.model.Service.Mean()}
	r, _, err := p.solveWith(append([]engine{offeredEngine()}, cutOffEngines(false)...))
	return r, err
}

// solveWhitt is Whitt's approximation of M/GI/c/K+GI by a birth-death chain.
// Service becomes exponential, and the one who is j-th from the end of the queue
// is taken to have waited j/λ, so that j waiting give up at the total rate
// δ_j = -λ·log P(patience > j/λ).
func solveWhitt(p problem) (result, error) {
	m := p.model
	rate, service, servers := m.Arrivals.Rate, m.Service.Mean(), int(math.Ceil(m.Servers))
	patience, drain := newDeadline(m, 1/rate), m.Servers/service
	// A part-time server counts as one more, that is taken as often as Erlang B says.
	// While it is away, its place in the room is free.
	away, last := float64(servers)-m.Servers, cmp.Or(m.Capacity, noLimit)
	if away > 0 && m.Capacity > servers {
		last++
	}
	admits := func(n int) float64 {
		switch {
		case n == last:
			return 0
		case n == m.Capacity && n > 0:
			return away
		}
		return 1
	}
	quitting := []float64{0}
	law, leftOut, err := birthDeath(last, func(n int) float64 {
		if n == servers-1 && away > 0 {
			blocking := erlang.B(m.Servers, rate*service)
			return ratio(blocking, (1-blocking)*erlang.B(float64(n), rate*service))
		}
		if n < servers {
			return rate * service / float64(n+1)
		}
		quitting = append(quitting, -rate*math.Log(max(1e-300, patience.stays(float64(n+1-servers)/rate))))
		return admits(n) * rate / (drain + quitting[n+1-servers])
	}, func(n int) bool { return away == 0 || n >= servers }, p.budget)
	if err != nil {
		return result{}, err
	}
	r := result{states: tally{probabilities: law}, truncation: leftOut}
	if away > 0 {
		r.states = tally{}
	}
	var offered, served gammaMixture
	for n, time := range law {
		ahead := n - servers
		r.waiting += time * float64(max(0, ahead))
		r.blocked += rate * time * (1 - admits(n))
		time *= admits(n)
		r.admitted += rate * time
		if ahead < 0 || time < 1e-16 || ahead+1 >= len(quitting) {
			continue
		}
		if !p.budget.Spend(20 * float64(ahead+2000)) {
			return result{}, markov.ErrTooLarge
		}
		stays := drain / (drain + quitting[ahead+1])
		r.queued, r.abandoned = r.queued+rate*time, r.abandoned+rate*time*(1-stays)
		offered.add(rate*time, drain+quitting[ahead+1], quitting[1:ahead+2])
		r.servedWait += rate * time * stays * served.add(rate*time*stays, drain+quitting[ahead+1], quitting[:ahead+1])
	}
	r.served = r.admitted - r.abandoned
	r.setService(service)
	r.waits = &waits{
		longer:       func(t float64) float64 { return patience.stays(t) * offered.beyond(t) },
		servedWithin: func(t float64) float64 { return r.served - served.beyond(t) },
	}
	return r, nil
}

// gammaMixture stands in for sums of exponential times, each by its mean and variance.
type gammaMixture []struct{ weight, shape, rate float64 }

// add appends the sum whose steps have the rates top-less[j], and returns its mean.
func (g *gammaMixture) add(weight, top float64, less []float64) (mean float64) {
	variance := 0.0
	for _, rate := range less {
		step := 1 / (top - rate)
		mean, variance = mean+step, variance+step*step
	}
	*g = append(*g, struct{ weight, shape, rate float64 }{weight, mean * mean / variance, mean / variance})
	return mean
}

func (g gammaMixture) beyond(t float64) (weight float64) {
	for _, part := range g {
		weight += part.weight * mathext.GammaIncRegComp(part.shape, part.rate*t)
	}
	return weight
}

// solveDiffusion is the many-server limit in heavy traffic: that of Halfin and
// Whitt, and with impatience that of Garnett, Mandelbaum and Reiman, taken with
// the whole law of patience. The number of idle servers is normal, with the
// peakedness z of the arrivals; the offered wait has the density
// exp((λH(x) - cμx)/v), where v is the mean of the two SCVs. That is the
// exponential queue with all its rates, and so its room, divided by v.
func solveDiffusion(p problem) (result, error) {
	q := newGeneralQueue(p.model)
	v, load := (q.arrivalSCV+q.serviceSCV)/2, q.rate*q.service
	if v == 0 {
		return result{}, errors.New("nothing in it is random")
	}
	if hasManyPhases(p.model.Service.Distribution) || hasManyPhases(p.model.Patience.Distribution) {
		return result{}, markov.ErrTooLarge
	}
	overlap := numeric.Integrate(func(x float64, values []float64) {
		values[0] = math.Pow(p.model.Service.Survival(x), 2)
	}, 1, landmarks(p.model.Service, q.service), 1e-9).Total(0) / q.service
	z := max(1e-6, 1+(q.arrivalSCV-1)*overlap)

	slowed := p.model
	slowed.Arrivals = model.Arrivals{Rate: q.rate / v}
	if slowed.Capacity > 0 {
		places := int(math.Ceil(q.servers))
		slowed.Capacity = places + int(math.Round(min(float64(slowed.Capacity-places)/v, noLimit/2)))
	}
	drain := q.servers / q.service
	o := newOfferedWait(slowed, drain/v, p.budget)
	if o.line.spent {
		return result{}, markov.ErrTooLarge
	}
	attempts := o.integrals.Total(ofJoined) + o.integrals.Total(ofBlocked)
	logBusy := o.logScale + math.Log(attempts*z*v/drain)
	logFree := math.Log(load*z)/2 + logMills((q.servers-load)/math.Sqrt(load*z))
	delayed := 1 / (1 + math.Exp(logFree-logBusy))
	r := result{flows: o.flows(q.rate*delayed/attempts, q.rate*(1-delayed))}
	r.setService(q.service)
	return r, nil
}

// logMills is the logarithm of Φ(x)/φ(x).
func logMills(x float64) float64 {
	if x < -30 {
		return -math.Log(-x)
	}
	return math.Log(distuv.UnitNormal.CDF(x)) - distuv.UnitNormal.LogProb(x)
}

// solveFluid is the limit of many servers in overload: all who are served wait
// the same time, that after which just enough are left to keep the servers busy.
func solveFluid(p problem) (result, error) {
	q := newGeneralQueue(p.model)
	if q.occupancy() <= 1 {
		return result{}, errors.New("the fluid limit needs more work than the servers can do")
	}
	patience, drain := newDeadline(p.model, q.service), q.servers/q.service
	wait := numeric.Crossing(patience.stays, 1/q.occupancy(), q.service)
	r := result{flows: flows{admitted: q.rate, queued: q.rate, served: drain, waiting: q.rate * patience.meanWait(wait), servedWait: drain * wait}}
	_, abandoned, _ := patience.fate(wait)
	r.abandoned = q.rate - drain
	if wait >= patience.timeout && q.rate*abandoned < r.abandoned {
		r.abandoned, r.timedOut = q.rate*abandoned, r.abandoned-q.rate*abandoned
	}
	r.setService(q.service)
	r.waits = &waits{
		longer: func(t float64) float64 {
			if t >= wait {
				return 0
			}
			return q.rate * patience.stays(t)
		},
		servedWithin: func(t float64) float64 {
			if t >= wait*(1-1e-8) {
				return drain
			}
			return 0
		},
	}
	return r, nil
}
