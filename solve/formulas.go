package solve

import (
	"math/cmplx"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// workload is Poisson streams of work for one server.
type workload []demand

type demand struct {
	rate      float64
	service   dist.Distribution
	transform transform
	cheap     bool
}

// classesOrOne is the model's classes, or one class for all.
func classesOrOne(m model.Model) []model.Class {
	if len(m.Classes) > 0 {
		return m.Classes
	}
	return []model.Class{{Share: 1, Service: m.Service}}
}

// newWorkload has one demand for each class, as if the servers were one that is
// as fast as all together.
func newWorkload(m model.Model) (w workload) {
	for _, class := range classesOrOne(m) {
		d := demand{rate: class.Share * m.Arrivals.MeanRate(), service: class.Service.Distribution}
		if m.Servers != 1 {
			d.service = d.service.Scaled(1 / m.Servers)
		}
		d.transform, d.cheap = transformOf(d.service)
		w = append(w, d)
	}
	return w
}

// moment is Σ λ·E[S^k]: the rate for k = 0, and the load for k = 1.
func (w workload) moment(k int) (sum float64) {
	for _, d := range w {
		sum += d.rate * d.service.Moment(k)
	}
	return sum
}

// exponent is Σ λ·(1 - B(s)), with B the transform of the service.
func (w workload) exponent(s complex128) (sum complex128) {
	for _, d := range w {
		sum += re(d.rate) * (1 - d.transform(s))
	}
	return sum
}

// stretched is the root of η = s + exponent(η). A time with the transform B(s)
// has the transform B(η) once it is lengthened by the busy periods of w.
func (w workload) stretched(s complex128) complex128 {
	eta := s + w.exponent(s)
	for range 500 {
		next := s + w.exponent(eta)
		if cmplx.Abs(next-eta) <= 1e-15*cmplx.Abs(next) {
			return next
		}
		// Steffensen's step, unless it leaves the half-plane that holds the root.
		after := s + w.exponent(next)
		jump := after - (after-next)*(after-next)/(after-2*next+eta)
		if !(real(jump) >= real(s)) || cmplx.IsInf(jump) {
			jump = after
		}
		if cmplx.Abs(jump-eta) <= 1e-11*cmplx.Abs(jump) {
			return jump
		}
		eta = jump
	}
	return eta
}

// tail turns the transform of a wait into rate·P(W > t), where the share
// delayed waits at all.
func (w workload) tail(wait transform, rate, delayed float64) func(float64) float64 {
	terms := 25
	if slices.ContainsFunc(w, func(d demand) bool { return d.cheap && dist.SCV(d.service) < 0.05 }) {
		terms = 200
	}
	return func(t float64) float64 {
		if t == 0 {
			return rate * delayed
		}
		return rate * min(delayed, max(0, numeric.Invert(func(s complex128) complex128 { return (1 - wait(s)) / s }, t, terms)))
	}
}

// firstComeWait is the Pollaczek-Khinchine wait of M[X]/G/1, for one attempt a second.
func (w workload) firstComeWait(a model.Arrivals) flows {
	rate, load, size := w.moment(0), w.moment(1), a.MeanBatch()
	pairs := 0.0 // E[X(X-1)]
	for others, p := range a.BatchSizes {
		pairs += p * float64(others*(others+1))
	}
	mean := (w.moment(2) + load/rate*pairs/size) / (2 * (1 - load))
	f := patientFlows(1, 1-(1-load)/size, mean, 0)
	f.waits = patientWaits(1, w.tail(func(s complex128) complex128 {
		// inBatch is the transform of the service of those ahead in one's own batch.
		service, inBatch, larger := 1-w.exponent(s)/re(rate), re(1), 0.0
		for i, p := range slices.Backward(a.BatchSizes) {
			larger += p
			if i == len(a.BatchSizes)-1 {
				inBatch = 0
			}
			inBatch = inBatch*service + re(larger/size)
		}
		return re(1-load) * s * inBatch / (s - re(rate)*(1-service)*inBatch)
	}, 1, f.queued))
	return f
}

// lastComeWait has the mean of first come, first served. One who finds the
// server busy waits for the service under way and the busy period it starts.
func (w workload) lastComeWait() flows {
	load := w.moment(1)
	f := patientFlows(1, load, w.moment(2)/(2*(1-load)), 0)
	f.waits = patientWaits(1, w.tail(func(s complex128) complex128 { return re(2-load) - s/w.stretched(s) }, 1, load))
	return f
}

// priorityWait is Cobham's wait of class k until its service first begins.
func (w workload) priorityWait(k int) flows {
	higher, own, lower, load := w[:k], w[k:k+1], w[k+1:], w.moment(1)
	f := patientFlows(1, load, w.moment(2)/(2*(1-higher.moment(1))*(1-w[:k+1].moment(1))), 0)
	f.waits = patientWaits(1, w.tail(func(s complex128) complex128 {
		return priorityTransform(s, higher.stretched(s), load, own, lower)
	}, 1, load))
	return f
}

func priorityTransform(s, eta complex128, load float64, own, lower workload) complex128 {
	return (re(1-load)*eta + lower.exponent(eta)) / (s - own.exponent(eta))
}

// preemptiveWait is that of class k, which never sees the lower ones. The wait
// includes the interruptions, and the service level does not.
func (w workload) preemptiveWait(k int) flows {
	w = w[:k+1]
	f, higher, service := w.priorityWait(k), w[:k], w[k].service
	f.waiting += service.Mean() * higher.moment(1) / (1 - higher.moment(1))
	f.servedWait = f.waiting
	f.waits.longer = w.tail(func(s complex128) complex128 {
		eta := higher.stretched(s)
		return priorityTransform(s, eta, w.moment(1), w[k:], nil) * w[k].transform(eta-s)
	}, 1, 1-(1-w.moment(1))*service.Transform(higher.moment(0)))
	return f
}

// solveFormulas solves M[X]/G/1, and M/G/1 with classes in any order of
// service but processor sharing. It also solves M/M/c with one service rate:
// while all its servers are busy, it is a single server c times as fast.
func solveFormulas(p problem) (result, error) {
	m := p.model
	w, classes := newWorkload(m), classesOrOne(m)
	oneRate := !slices.ContainsFunc(classes, func(c model.Class) bool {
		return !isExponential(c.Service) || c.Service.Mean() != classes[0].Service.Mean()
	})
	if m.Servers != 1 && (!oneRate || m.Arrivals.BatchSizes != nil) || m.Arrivals.BatchSizes != nil && m.Discipline != "" {
		return result{}, errNotCovered
	}
	var r result
	for k, class := range classes {
		f := w.classWait(m, k).scaled(w[k].rate)
		f.setService(class.Service.Mean())
		r.classes = append(r.classes, f)
	}
	r.flows = sumFlows(r.classes)
	if m.Discipline != model.Priority && m.Discipline != model.Preemptive && r.waits != nil {
		// All classes wait alike, so one inversion serves the whole.
		r.waits = r.classes[0].scaled(r.admitted / r.classes[0].admitted).waits
	}
	if len(m.Classes) == 0 {
		r.classes = nil
	}
	if p.distributions && (oneRate || len(classes) == 1) {
		// The number present does not depend on the order of service.
		plain := problem{model.Model{Arrivals: m.Arrivals, Service: classes[0].Service, Servers: m.Servers}, markov.NewBudget(0.1), true}
		if counted, _, err := plain.solveWith(chainEngines()); err == nil {
			r.states, r.truncation = counted.states, counted.truncation
		}
	}
	return r, nil
}

// classWait is the wait of class k, for one attempt a second.
func (w workload) classWait(m model.Model, k int) (f flows) {
	switch m.Discipline {
	case model.Priority:
		f = w.priorityWait(k)
	case model.Preemptive:
		f = w.preemptiveWait(k)
	case model.LCFS:
		f = w.lastComeWait()
	default:
		f = w.firstComeWait(m.Arrivals)
	}
	if m.Discipline == model.Random || m.Discipline != "" && slices.ContainsFunc(w, func(d demand) bool { return !d.cheap }) {
		f.waits = nil
	}
	if m.Servers == 1 {
		return f
	}
	waitShare := func(w workload) float64 { return erlangC(m.Servers, w.moment(1)*m.Servers) }
	if m.Discipline != model.Preemptive {
		return f.delaying(waitShare(w) / w.moment(1))
	}
	if k == 0 {
		return f.delaying(waitShare(w[:1]) / w[:1].moment(1))
	}
	// The first k classes together are an M/M/c queue of their own.
	queue := func(w workload) float64 { return waitShare(w) * w.moment(1) / (1 - w.moment(1)) }
	return patientFlows(1, waitShare(w[:k+1]), (queue(w[:k+1])-queue(w[:k]))/w[k].rate, 0)
}

// delaying makes factor times as many patient customers wait, each as long as before.
func (f flows) delaying(factor float64) flows {
	f.queued, f.waiting, f.servedWait = factor*f.queued, factor*f.waiting, factor*f.servedWait
	if w := f.waits; w != nil {
		f.waits = patientWaits(f.admitted, func(t float64) float64 { return factor * w.longer(t) })
	}
	return f
}

// solveRetrialFormula solves M/G/1/1 in which everyone retries until served, by
// the mean orbit of Keilson, Cozzolino and Young.
func solveRetrialFormula(p problem) (result, error) {
	m := p.model
	if m.Retrial == nil || m.Servers != 1 || m.Capacity != 1 || m.Retrial.Probability != 1 || !isExponential(m.Retrial.Delay) {
		return result{}, errNotCovered
	}
	rate, delay := m.Arrivals.Rate, m.Retrial.Delay.Mean()
	load := rate * m.Service.Mean()
	r := result{flows: patientFlows(rate, 0, 0, m.Service.Mean()), states: tally{probabilities: []float64{1 - load, load}}}
	r.orbit = (rate*rate*m.Service.Moment(2)/2 + rate*load*delay) / (1 - load)
	r.blocked, r.waits = r.orbit/delay, exponentialWaits(rate, 0, 1)
	return r, nil
}

// solveSharing solves processor sharing, in which the number present is that of
// the exponential queue whatever the service, and the time that a customer loses
// is in proportion to its service.
func solveSharing(p problem) (result, error) {
	m := p.model
	if m.Discipline != model.ProcessorSharing || m.Servers != float64(int(m.Servers)) {
		return result{}, errNotCovered
	}
	mean := m.MeanService()
	p.model.Service.Distribution = dist.Exponential{Rate: 1 / mean}
	r, err := solveOffered(p)
	r.waits = nil
	for _, class := range m.Classes {
		f, length := r.scaled(class.Share), class.Service.Mean()/mean
		f.waiting, f.servedWait = length*f.waiting, length*f.servedWait
		f.setService(class.Service.Mean())
		r.classes = append(r.classes, f)
	}
	return r, err
}

// solveAnyOrder solves last come and random order by first come, first served.
// Where nobody leaves the queue unserved, only the law of the wait differs.
func solveAnyOrder(p problem) (result, error) {
	if p.model.Discipline == "" {
		return result{}, errNotCovered
	}
	p.model.Discipline = ""
	r, _, err := p.solveWith(exactEngines())
	r.waits = nil
	return r, err
}
