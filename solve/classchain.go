package solve

import (
	"cmp"
	"slices"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
)

const (
	// mostChainClasses is the most classes that are solved as a chain.
	mostChainClasses = 6
	// noClass stands for none in a classEvent.
	noClass = -1
)

// classCounts is the state of a station with priorities.
type classCounts struct{ present, serving [mostChainClasses]int32 }

func total(counts [mostChainClasses]int32) (sum int) {
	for _, n := range counts {
		sum += int(n)
	}
	return sum
}

// classChain is M/M/c/K with priorities, each class having its own service rate.
type classChain struct {
	arrivals, services  []float64
	servers, capacity   int
	preemptive, pushOut bool
}

// classEvent names the classes of the one who came, finished or was pushed out.
type classEvent struct{ entered, finished, pushed int }

func compareClassCounts(a, b classCounts) int {
	return cmp.Or(total(a.present)-total(b.present),
		slices.Compare(a.present[:], b.present[:]), slices.Compare(a.serving[:], b.serving[:]))
}

// assigned gives the free servers, or under pre-emption all, to the highest classes.
func (c classChain) assigned(at classCounts) classCounts {
	if c.preemptive {
		clear(at.serving[:])
	}
	free := int32(c.servers - total(at.serving))
	for k := range c.arrivals {
		taken := min(free, at.present[k]-at.serving[k])
		at.serving[k], free = at.serving[k]+taken, free-taken
	}
	return at
}

// victim is the class that would lose a place to one of class k, or noClass.
// Without pre-emption, those in service are safe.
func (c classChain) victim(at classCounts, k int) int {
	for lower := len(c.arrivals) - 1; c.pushOut && lower > k; lower-- {
		if at.present[lower] > at.serving[lower] || c.preemptive && at.present[lower] > 0 {
			return lower
		}
	}
	return noClass
}

func (c classChain) events(from classCounts, to func(next classCounts, rate float64, e classEvent)) {
	for k, rate := range c.arrivals {
		next, e := from, classEvent{entered: k, finished: noClass, pushed: noClass}
		if total(from.present) >= c.capacity {
			e.pushed = c.victim(from, k)
			if e.pushed == noClass {
				continue
			}
			next.present[e.pushed]--
		}
		next.present[k]++
		to(c.assigned(next), rate, e)
	}
	for k, rate := range c.services {
		if from.serving[k] > 0 {
			next := from
			next.present[k]--
			next.serving[k]--
			to(c.assigned(next), rate*float64(from.serving[k]), classEvent{entered: noClass, finished: k, pushed: noClass})
		}
	}
}

// solveClassChain solves priorities in a finite room.
func solveClassChain(p problem) (result, error) {
	m := p.model
	exponential := !slices.ContainsFunc(m.Classes, func(c model.Class) bool { return !isExponential(c.Service) })
	if m.Discipline == "" || m.Capacity == 0 || !exponential {
		return result{}, errNotCovered
	}
	if len(m.Classes) > mostChainClasses {
		return result{}, markov.ErrTooLarge
	}
	c := classChain{servers: int(m.Servers), capacity: m.Capacity, preemptive: m.Discipline == model.Preemptive,
		pushOut: m.PushOut}
	for _, class := range m.Classes {
		c.arrivals, c.services = append(c.arrivals, class.Share*m.Arrivals.Rate), append(c.services, 1/class.Service.Mean())
	}
	chain, err := markov.Explore(markov.Process[classCounts]{
		Starts: []classCounts{{}}, Compare: compareClassCounts,
		Moves: func(from classCounts, to func(classCounts, float64)) {
			c.events(from, func(next classCounts, rate float64, _ classEvent) { to(next, rate) })
		},
		Group: func(at classCounts) [2]int { return [2]int{total(at.present)} },
	}, p.budget)
	if err != nil {
		return result{}, err
	}
	time, err := chain.Steady(p.budget)
	if err != nil {
		return result{}, err
	}
	r, shares := result{classes: make([]flows, len(m.Classes))}, map[classCounts]float64{}
	for i, at := range chain.States {
		c.count(at, time[i], &r)
		shares[at] = time[i]
	}
	for k := range r.classes {
		f := &r.classes[k]
		f.busy, f.servedWait = f.inService, f.waiting
		if f.timedOut > 0 {
			f.servedWait, err = c.servedWait(k, chain.States, shares, p.budget)
		}
		if err != nil {
			return result{}, err
		}
	}
	r.flows, r.idle = sumFlows(r.classes), time[0]
	r.busyPeriods = r.idle * m.Arrivals.Rate
	return r, nil
}

// count adds a state with the given share of time.
func (c classChain) count(at classCounts, time float64, r *result) {
	n := total(at.present)
	r.states.add(n, time)
	r.addJoint(at.present[:len(c.arrivals)], time)
	for k, rate := range c.arrivals {
		f := &r.classes[k]
		f.inService += time * float64(at.serving[k])
		f.waiting += time * float64(at.present[k]-at.serving[k])
		r.found.add(n, time*rate)
		if n >= c.capacity && c.victim(at, k) == noClass {
			f.blocked += time * rate
		}
	}
	c.events(at, func(next classCounts, rate float64, e classEvent) {
		rate *= time
		if e.finished != noClass {
			r.classes[e.finished].served += rate
			return
		}
		f := &r.classes[e.entered]
		f.admitted += rate
		r.entered.add(total(next.present)-1, rate)
		if next.serving[e.entered] < next.present[e.entered] {
			f.queued += rate
		}
		if e.pushed != noClass {
			r.classes[e.pushed].timedOut += rate
		}
	})
}

// addJoint adds to the share of time with the given number of each class. States
// with the same numbers come one after another.
func (r *result) addJoint(present []int32, time float64) {
	counts := make([]int, len(present))
	for k, n := range present {
		counts[k] = int(n)
	}
	last := len(r.joint) - 1
	if last >= 0 && slices.Equal(r.joint[last].Present, counts) {
		r.joint[last].Probability += time
		return
	}
	r.joint = append(r.joint, JointState{Present: counts, Probability: time})
}

// followed is the station as one customer sees it: ahead is the number of its
// own class who came before it, or how it left.
type followed struct {
	classCounts
	ahead int32
}

const (
	leftServed int32 = -1 - iota
	leftPushedOut
)

// follow gives the moves of a customer of class k.
func (c classChain) follow(k int, from followed, to func(followed, float64)) {
	if from.ahead < 0 {
		return
	}
	c.events(from.classCounts, func(next classCounts, rate float64, e classEvent) {
		if e.pushed == k && from.ahead == from.present[k]-1 {
			to(followed{ahead: leftPushedOut}, rate)
			return
		}
		if e.finished != k {
			to(followed{next, from.ahead}, rate)
			return
		}
		earlier := min(from.ahead, from.serving[k])
		own := min(1, from.serving[k]-earlier)
		to(followed{next, from.ahead - 1}, c.services[k]*float64(earlier))
		to(followed{ahead: leftServed}, c.services[k]*float64(own))
		to(followed{next, from.ahead}, c.services[k]*float64(from.serving[k]-earlier-own))
	})
}

// servedWait is the mean number of class k who are waiting and will be served.
func (c classChain) servedWait(
	k int, states []classCounts, shares map[classCounts]float64, b *markov.Budget,
) (float64, error) {
	var starts []followed
	for _, at := range states {
		for ahead := at.serving[k]; ahead < at.present[k]; ahead++ {
			starts = append(starts, followed{at, ahead})
		}
		if !b.Fits(float64(len(starts))) {
			return 0, markov.ErrTooLarge
		}
	}
	chain, err := markov.Explore(markov.Process[followed]{
		Starts: starts,
		Compare: func(a, b followed) int {
			return cmp.Or(compareClassCounts(a.classCounts, b.classCounts), int(a.ahead-b.ahead))
		},
		Moves: func(from followed, to func(followed, float64)) { c.follow(k, from, to) },
	}, b)
	if err != nil {
		return 0, err
	}
	served, err := chain.Expected(func(at followed) float64 { return indicator(at.ahead == leftServed) }, b)
	waiting := 0.0
	for i, probability := range served {
		at := chain.States[i]
		if at.ahead >= at.serving[k] {
			waiting += shares[at.classCounts] * probability
		}
	}
	return waiting, err
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
