package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// bernoulli is the queue in discrete time. In each frame every busy server
// finishes with one probability, and then one customer arrives with another; so
// a newcomer takes a place freed in its frame, and cannot leave in that frame.
type bernoulli struct {
	arrive, finish    float64
	servers, capacity int
}

func newBernoulli(m model.Model) (bernoulli, bool) {
	if m.Frame == 0 || !isExponential(m.Service) || m.Servers != math.Trunc(m.Servers) {
		return bernoulli{}, false
	}
	return bernoulli{min(1, m.Arrivals.Rate*m.Frame), min(1, m.Frame/m.Service.Mean()), int(m.Servers), cmp.Or(m.Capacity, noLimit)}, true
}

// departures visits the numbers left once the frame's services have ended.
func (q bernoulli) departures(present int, visit func(left int, p float64)) {
	numeric.Binomial(min(present, q.servers), q.finish, func(k int, p float64) { visit(present-k, p) })
}

func (q bernoulli) step(present, limit int, to func(next int, p float64)) {
	q.departures(present, func(left int, p float64) {
		to(left, p*(1-q.arrive))
		to(min(left+1, limit, q.capacity), p*q.arrive)
	})
}

// solveFrames finds the steady state in discrete time.
func solveFrames(p problem) (result, error) {
	m := p.model
	q, ok := newBernoulli(m)
	if !ok {
		return result{}, errNotCovered
	}
	law, leftOut, err := truncated([]int{64}, func(limits []int) ([]float64, []tally, error) {
		chain, err := markov.Explore(markov.Process[int]{Starts: []int{0}, Compare: cmp.Compare[int],
			Moves: func(n int, to func(int, float64)) { q.step(n, limits[0], to) }}, p.budget)
		if err != nil {
			return nil, nil, err
		}
		law, err := chain.Steady(p.budget)
		return law, []tally{{probabilities: law}}, err
	})
	if err != nil {
		return result{}, err
	}
	r := result{states: tally{probabilities: law}, truncation: leftOut}
	behind := make([]float64, len(law)+1) // the rate of joining behind at least so many
	for n, time := range law {
		r.waiting += time * float64(max(0, n-q.servers))
		r.served += time * float64(min(n, q.servers)) * q.finish / m.Frame
		q.departures(n, func(left int, p float64) {
			rate := time * p * q.arrive / m.Frame
			if left >= q.capacity {
				r.blocked += rate
			} else if r.admitted += rate; left >= q.servers {
				behind[left-q.servers] += rate
			}
		})
	}
	for l := len(law) - 1; l >= 0; l-- {
		behind[l] += behind[l+1]
	}
	r.queued, r.servedWait = behind[0], r.waiting
	r.setService(m.Service.Mean())
	r.waits = patientWaits(r.admitted, func(t float64) (rate float64) {
		trials := min(1e12, math.Floor(t/m.Frame*(1+1e-12))*m.Servers)
		numeric.Binomial(int(trials), q.finish, func(finished int, p float64) { rate += p * orLast(behind, finished) })
		return rate
	})
	return r, nil
}

// Transient is the state of a discrete-time queue some frames after a known one.
type Transient struct {
	Frames int `json:"frames"`
	// Present is the number present at the start.
	Present      int     `json:"present"`
	MeanInSystem float64 `json:"mean_in_system"`
	// StateProbabilities[i] is the probability of FirstState+i present.
	FirstState         int       `json:"first_state,omitempty"`
	StateProbabilities []float64 `json:"state_probabilities"`
}

// AfterFrames follows a Geo/Geo/c queue, stable or not, for so many frames from
// the given number present.
func AfterFrames(m model.Model, present, frames int) (Transient, error) {
	if err := m.Complete(); err != nil {
		return Transient{}, err
	}
	p := newProblem(m, Options{Effort: 1})
	m = p.model
	unhandled := p.unhandledBy(frameParts)
	if len(unhandled) > 0 {
		return Transient{}, fmt.Errorf("looking frames ahead needs a Geo/Geo/c queue, but the model has %s", strings.Join(unhandled, ", "))
	}
	q, ok := newBernoulli(m)
	switch {
	case !ok:
		return Transient{}, errors.New("looking frames ahead needs a frame (--frame), exponential service and whole servers")
	case frames < 0 || present < 0 || present > min(q.capacity, 1e9):
		return Transient{}, errors.New("the frames cannot be negative, and the number present must be from 0 to the capacity")
	}
	now, budget := tally{present, []float64{1}}, p.budget
	for frame := range frames {
		if !budget.Spend(300 * float64(len(now.probabilities)+1) * math.Sqrt(float64(min(q.servers, now.first+len(now.probabilities))))) {
			return Transient{}, fmt.Errorf("the queue is still changing after %d frames, which is as far as it can be followed; ask for fewer", frame)
		}
		var next tally
		for i, from := range now.probabilities {
			q.step(now.first+i, noLimit, func(n int, p float64) { next.addUnlessTiny(n, from*p) })
		}
		next.first, next.probabilities = next.withoutLeadingZeros()
		settled := next.first == now.first && len(next.probabilities) == len(now.probabilities) && floats.Distance(next.probabilities, now.probabilities, 1) < 1e-15
		now = next
		if settled {
			break
		}
	}
	t := Transient{Frames: frames, Present: present, MeanInSystem: now.mean()}
	t.FirstState, t.StateProbabilities = now.trimmed()
	return t, nil
}

func (t tally) withoutLeadingZeros() (first int, probabilities []float64) {
	for t.probabilities[0] == 0 {
		t.first, t.probabilities = t.first+1, t.probabilities[1:]
	}
	return t.first, t.probabilities
}
