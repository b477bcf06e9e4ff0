package solve

import (
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/erlang"
	"github.com/queuefit/queuefit/model"
)

// generalQueue is G/G/c known by two moments. An SCV is a variance over the
// square of the mean.
type generalQueue struct {
	rate, service, servers float64
	arrivalSCV, serviceSCV float64
}

func newGeneralQueue(m model.Model) generalQueue {
	return generalQueue{m.Arrivals.MeanRate(), m.Service.Mean(), m.Servers, gapSCV(m.Arrivals), dist.SCV(m.Service)}
}

func gapSCV(a model.Arrivals) float64 {
	if a.Interarrival.IsZero() {
		return 1
	}
	return dist.SCV(a.Interarrival)
}

func (q generalQueue) occupancy() float64 { return q.rate * q.service / q.servers }

// erlangWait is the mean wait of M/M/c in mean service times.
func erlangWait(servers, load float64) float64 { return erlang.C(servers, load) / (servers - load) }

// erlangFlows spreads a mean wait exponentially over those whom M/M/c would delay.
func erlangFlows(rate, service, servers, meanWait float64) flows {
	delayed := erlang.C(servers, rate*service)
	if meanWait == 0 || delayed == 0 {
		return neverWaiting(rate, service)
	}
	f := patientFlows(rate, delayed, meanWait, service)
	f.waits = exponentialWaits(rate, f.queued, meanWait/delayed)
	return f
}

func (q generalQueue) markovWait() float64 {
	return q.service * erlangWait(q.servers, q.rate*q.service)
}

// allenCunneen scales the wait of M/M/c by the mean of the two SCVs.
func (q generalQueue) allenCunneen() float64 {
	return q.markovWait() * (q.arrivalSCV + q.serviceSCV) / 2
}

// regular gives Cosmetatos's waits of M/D/c and D/M/c over that of M/M/c, with
// the cap on his correction that Whitt added for light traffic.
func (q generalQueue) regular() (service, arrivals float64) {
	rho, c := q.occupancy(), max(1, q.servers)
	correction := min(0.24, (1-rho)*(c-1)*(math.Sqrt(4+5*c)-2)/(16*rho*c))
	return (1 + correction) / 2, (1 - 4*correction) * math.Exp(-2*(1-rho)/(3*rho)) / 2
}

// interpolated finds a wait between those of M/M/c, M/D/c and D/M/c. Arrivals
// more variable than Poisson lie outside these, and scale the wait of M/G/c.
func (q generalQueue) interpolated(between func(arrivalSCV, regularService, regularArrivals float64) float64) float64 {
	if q.arrivalSCV+q.serviceSCV == 0 {
		return 0
	}
	service, arrivals := q.regular()
	burstiness := max(1, (q.arrivalSCV+q.serviceSCV)/(1+q.serviceSCV))
	return q.markovWait() * burstiness * between(min(1, q.arrivalSCV), service, max(arrivals, 1e-300))
}

// cosmetatos interpolates linearly.
func (q generalQueue) cosmetatos() float64 {
	cs := q.serviceSCV
	return q.interpolated(func(ca, service, arrivals float64) float64 { return ca*cs + ca*(1-cs)*service + (1-ca)*cs*arrivals })
}

// kimura interpolates the reciprocals.
func (q generalQueue) kimura() float64 {
	cs := q.serviceSCV
	return q.interpolated(func(ca, service, arrivals float64) float64 {
		return (ca + cs) / max((1-ca)/arrivals+(1-cs)/service+2*(ca+cs-1), 1)
	})
}

// kingman is an upper bound on the mean wait.
func (q generalQueue) kingman() float64 {
	c := max(1, q.servers)
	service := q.service * c / q.servers
	variance := q.arrivalSCV/(q.rate*q.rate) + service*service*(q.serviceSCV/c+(c-1)/(c*c))
	return q.rate * variance / (2 * (1 - q.occupancy()))
}

// byTwoMoments makes an engine of a formula for the mean wait.
func byTwoMoments(meanWait func(generalQueue) float64) func(problem) (result, error) {
	return func(p problem) (result, error) {
		q := newGeneralQueue(p.model)
		return result{
			flows: erlangFlows(q.rate, q.service, q.servers, meanWait(q)),
			notes: []string{"The formula gives the mean wait. The share who wait is Erlang C's, and their wait is taken as exponential."},
		}, nil
	}
}

func solveKingman(p problem) (result, error) {
	r, err := byTwoMoments(generalQueue.kingman)(p)
	r.waits = nil
	r.notes = []string{"The mean wait, and the means that follow from it, are upper bounds. The share who wait is Erlang C's."}
	return r, err
}
