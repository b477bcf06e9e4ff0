package solve

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/erlang"
	"github.com/queuefit/queuefit/model"
)

// singleServer is M[X]/G/1 with classes, and perhaps vacations.
type singleServer struct {
	workload
	idleWait idleWait
	// kinked is set when the law of the wait has corners, which slow its inversion.
	kinked bool
}

// residual is the mean of what is left of the service or vacation that an arrival finds.
func (q singleServer) residual() float64 { return q.second()/2 + (1-q.load())*q.idleWait.mean }

// delayed is the share of single arrivals who wait.
func (q singleServer) delayed() float64 { return q.load() + (1-q.load())*q.idleWait.delayed }

// patient are the flows, for one attempt a second, of a wait with the given transform.
func (q singleServer) patient(delayed, mean float64, wait transform) flows {
	f := patientFlows(1, delayed, mean, 0)
	f.waits = patientWaits(1, tailOf(wait, delayed, q.kinked))
	return f
}

// firstComeWait is the wait of Pollaczek and Khinchine, to which vacations add
// their own residual (Fuhrmann and Cooper).
func (q singleServer) firstComeWait(a model.Arrivals) flows {
	rate, load, size := q.rate(), q.load(), a.MeanBatch()
	pairs := 0.0 // E[X(X-1)]
	for others, p := range a.BatchSizes {
		pairs += p * float64(others*(others+1))
	}
	mean := (q.residual() + load/rate*pairs/size/2) / (1 - load)
	return q.patient(1-(1-q.delayed())/size, mean, func(s complex128) complex128 {
		// inBatch is the transform of the service of those ahead in one's own batch.
		service, inBatch, larger := 1-q.exponent(s)/re(rate), re(1), 0.0
		for i, p := range slices.Backward(a.BatchSizes) {
			larger += p
			if i == len(a.BatchSizes)-1 {
				inBatch = 0
			}
			inBatch = inBatch*service + re(larger/size)
		}
		return re(1-load) * s * inBatch * q.idleWait.transform(s) / (s - re(rate)*(1-service)*inBatch)
	})
}

// switchedOnWait is the wait when the server starts again only with n present.
// The i-th to come while it is off waits for n-i arrivals and i-1 services; the
// others wait in a busy period that begins with n services.
func (q singleServer) switchedOnWait(n float64) flows {
	rate, load := q.rate(), q.load()
	return q.patient(1, q.residual()/(1-load)+(n-1)/(2*rate), func(s complex128) complex128 {
		exponent := q.exponent(s)
		gap, service := re(rate)/(re(rate)+s), 1-exponent/re(rate)
		services := cmplx.Pow(service, re(n))
		whileOff := (cmplx.Pow(gap, re(n)) - services) / (gap - service)
		return re((1-load)/n) * (whileOff + re(rate)*(1-services)/(s-exponent))
	})
}

// lastComeWait has the mean of first come, first served. An arrival waits for
// the service or vacation under way, and the busy period that it starts.
func (q singleServer) lastComeWait() flows {
	load := q.load()
	return q.patient(q.delayed(), q.residual()/(1-load), func(s complex128) complex128 {
		eta := q.stretched(s)
		return re(1-load)*q.idleWait.transform(eta) + 1 - s/eta
	})
}

// priorityWait is Cobham's wait of class k until its service first begins.
func (q singleServer) priorityWait(k int) flows {
	higher := q.workload[:k]
	mean := q.residual() / ((1 - higher.load()) * (1 - q.workload[:k+1].load()))
	return q.patient(q.delayed(), mean, func(s complex128) complex128 {
		return q.priorityTransform(k, s, higher.stretched(s))
	})
}

func (q singleServer) priorityTransform(k int, s, eta complex128) complex128 {
	own, lower := q.workload[k:k+1], q.workload[k+1:]
	return (re(1-q.load())*eta*q.idleWait.transform(eta) + lower.exponent(eta)) / (s - own.exponent(eta))
}

// preemptiveWait is that of class k, which never sees the lower ones. The wait
// includes the interruptions, and the service level does not.
func (q singleServer) preemptiveWait(k int) flows {
	q.workload = q.workload[:k+1]
	f, higher, own := q.priorityWait(k), q.workload[:k], q.workload[k]
	f.waiting += own.mean * higher.load() / (1 - higher.load())
	f.servedWait = f.waiting
	f.waits.longer = tailOf(func(s complex128) complex128 {
		eta := higher.stretched(s)
		return q.priorityTransform(k, s, eta) * own.transform(eta-s)
	}, 1-(1-q.load())*own.service.Transform(higher.rate()), q.kinked)
	return f
}

// mostRankedClasses bounds the classes whose own laws of the wait are inverted:
// the work grows as the square of their number.
const mostRankedClasses = 24

// hasWaitLaw reports whether the transform of the wait is known and affordable.
func (q singleServer) hasWaitLaw(m model.Model) bool {
	unknown := q.idleWait.transform == nil || slices.ContainsFunc(q.workload, func(d demand) bool {
		return d.transform == nil
	})
	cheap := q.idleWait.cheap && !slices.ContainsFunc(q.workload, func(d demand) bool { return !d.cheap })
	few := len(q.workload) <= mostRankedClasses
	switch m.Discipline {
	case "":
		return !unknown && (cheap || few)
	case model.LCFS:
		return cheap && few && m.SwitchOn == 0
	case model.Priority, model.Preemptive:
		return cheap && few
	}
	return false
}

// hasOneRate reports whether all classes have the same exponential service.
func hasOneRate(m model.Model) bool {
	classes := classesOrOne(m)
	return !slices.ContainsFunc(classes, func(c model.Class) bool {
		return !isExponential(c.Service) || c.Service.Mean() != classes[0].Service.Mean()
	})
}

// ordersByClass reports whether the order of service gives each class a wait of its own.
func ordersByClass(d model.Discipline) bool {
	return d == model.Priority || d == model.Preemptive || d == model.ShortestFirst
}

func formulasCover(m model.Model) bool {
	batches := m.Arrivals.BatchSizes != nil
	if batches && m.Discipline != "" || m.SwitchOn > 0 && (batches || ordersByClass(m.Discipline)) {
		return false
	}
	// A class that pre-empts would not meet the part-time server as a queue of its own does.
	partTimePreempted := m.Discipline == model.Preemptive && m.Servers != math.Trunc(m.Servers)
	likeOneServer := hasOneRate(m) && !partTimePreempted &&
		hasOnly(poissonStation+fraction+classes+priorities+otherOrders, m)
	return m.Servers == 1 || likeOneServer
}

// solveFormulas solves M[X]/G/1, and M/G/1 with classes in any order of service
// that does not share the server. It also solves M/M/c with one service rate:
// while all its servers are busy, it is a single server c times as fast.
func solveFormulas(p problem) (result, error) {
	m := p.model
	if !formulasCover(m) {
		return result{}, errNotCovered
	}
	q := singleServer{workload: newWorkload(m), idleWait: newIdleWait(m.Vacations)}
	q.kinked = isKinked(m.Vacations.Distribution) || slices.ContainsFunc(q.workload, func(d demand) bool {
		return isKinked(d.service)
	})
	waits, err := q.classWaits(p)
	if err != nil {
		return result{}, err
	}
	r := result{sameWaits: !ordersByClass(m.Discipline)}
	hasLaw := q.hasWaitLaw(m)
	for k, d := range q.workload {
		if !hasLaw {
			waits[k].waits = nil
		}
		f := waits[k].scaled(d.rate)
		f.setService(d.mean * m.Servers)
		r.classes = append(r.classes, f)
	}
	r.flows = sumFlows(r.classes)
	if r.sameWaits {
		r.waits = waits[0].scaled(r.admitted).waits
	}
	if len(m.Classes) == 0 {
		r.classes = nil
	}
	if m.Servers == 1 {
		r.idle = 1 - q.load()
		r.busyPeriods = r.idle / meanIdlePeriod(m)
	}
	return r, nil
}

// meanIdlePeriod is that of one server with Poisson arrivals. Vacations follow
// one another until someone has come during one.
func meanIdlePeriod(m model.Model) float64 {
	if m.Vacations.IsZero() {
		return float64(max(1, m.SwitchOn)) / m.Arrivals.Rate
	}
	return m.Vacations.Mean() / (1 - m.Vacations.Transform(m.Arrivals.Rate))
}

// classWaits are the waits of the classes, each for one attempt a second.
func (q singleServer) classWaits(p problem) ([]flows, error) {
	m := p.model
	if m.Discipline == model.ShortestFirst {
		return q.shortestFirstWaits(p.budget)
	}
	waits := make([]flows, len(q.workload))
	for k := range waits {
		if k > 0 && !ordersByClass(m.Discipline) {
			waits[k] = waits[0]
		} else {
			waits[k] = q.amongServers(m, k, q.classWait(m, k))
		}
	}
	return waits, nil
}

func (q singleServer) classWait(m model.Model, k int) flows {
	switch {
	case m.SwitchOn > 0:
		return q.switchedOnWait(float64(m.SwitchOn))
	case m.Discipline == model.Priority:
		return q.priorityWait(k)
	case m.Discipline == model.Preemptive:
		return q.preemptiveWait(k)
	case m.Discipline == model.LCFS:
		return q.lastComeWait()
	}
	return q.firstComeWait(m.Arrivals)
}

// amongServers turns the wait of class k at one fast server into that at the model's servers.
func (q singleServer) amongServers(m model.Model, k int, f flows) flows {
	if m.Servers == 1 {
		return f
	}
	w := q.workload
	delayed := func(w workload) float64 { return erlang.C(m.Servers, w.load()*m.Servers) }
	if m.Discipline != model.Preemptive {
		return f.delaying(delayed(w) / w.load())
	}
	if k == 0 {
		return f.delaying(delayed(w[:1]) / w[:1].load())
	}
	// The first k classes together are an M/M/c queue of their own.
	queue := func(w workload) float64 { return delayed(w) * w.load() / (1 - w.load()) }
	return patientFlows(1, delayed(w[:k+1]), (queue(w[:k+1])-queue(w[:k]))/w[k].rate, 0)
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
	r.found, r.entered = tally{probabilities: []float64{rate, r.blocked}}, tally{probabilities: []float64{rate}}
	r.idle, r.busyPeriods = 1-load, rate
	return r, nil
}

// solveSharing solves processor sharing, in which the number present is that of
// the exponential queue whatever the service, and the time that a customer loses
// is in proportion to its service.
func solveSharing(p problem) (result, error) {
	m := p.model
	if m.Discipline != model.ProcessorSharing {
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
	p.model.Discipline, p.model.Quantum = "", 0
	return p.meansOnly()
}

// meansOnly solves a stand-in that has the same means, but another law of the wait.
func (p problem) meansOnly() (result, error) {
	r, _, err := p.solveWith(exactEngines())
	r.waits = nil
	for i := range r.classes {
		r.classes[i].waits = nil
	}
	return r, err
}
