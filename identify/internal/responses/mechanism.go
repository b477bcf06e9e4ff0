package responses

import (
	"math"

	"github.com/queuefit/queuefit/internal/timers"
	"github.com/queuefit/queuefit/model"
)

// Mechanism is a way in which requests delay one another. In the zero value they do not.
type Mechanism struct {
	// Workers take requests in order of arrival; 0 stands for no limit.
	Workers int
	// Slowdown acts on those who have a worker.
	Slowdown model.Slowdown
	// Latency is the part of every response that needs no worker. It is negative
	// when a worker stays busy for a moment after it has answered.
	Latency float64
}

// Limited reports whether requests delay one another at all.
func (m Mechanism) Limited() bool { return m.Workers > 0 || m.Slowdown != model.Slowdown{} }

// speed is that of each service with so many present.
func (m Mechanism) speed(present int) float64 {
	if m.Workers > 0 {
		present = min(present, m.Workers)
	}
	return m.Slowdown.Speed(present)
}

// Replay is what each request's response was made of, if a mechanism is the true one.
type Replay struct {
	// Start is when it got a worker, and Work how long it would have taken alone.
	// Work is negative for one that ended before its turn had come.
	Start, Work []float64
	// logSpeed is the sum, over the scored requests, of the log of the speed at their end.
	logSpeed float64
}

// Replay deduces the starts and the work. With c workers a request starts when
// the c-th latest of the earlier requests ends (Kiefer and Wolfowitz, 1955).
// Its work is the integral of the speed from then on.
func (r *Requests) Replay(m Mechanism) Replay {
	p := Replay{Start: r.starts(m), Work: make([]float64, r.Len())}
	if m.Slowdown == (model.Slowdown{}) {
		for i, start := range p.Start {
			p.Work[i] = r.departure[i] - m.Latency - start
		}
		return p
	}
	clock := r.workClock(m)
	for i, start := range p.Start {
		done, speed := clock.read(r.departure[i] - m.Latency)
		before, _ := clock.read(start)
		p.Work[i] = done - before
		if r.scored[i] {
			p.logSpeed += math.Log(speed)
		}
	}
	return p
}

func (r *Requests) starts(m Mechanism) []float64 {
	if m.Workers == 0 {
		return r.arrival
	}
	starts, free := make([]float64, r.Len()), freeWorkers(m.Workers)
	for i, at := range r.arrival {
		worker, since := free.First()
		starts[i] = max(at, since)
		free.Start(worker, max(since, r.departure[i]-m.Latency))
	}
	return starts
}

// freeWorkers holds the time from which each worker is free.
func freeWorkers(workers int) *timers.Set {
	free := new(timers.Set)
	for worker := range workers {
		free.Start(int32(worker), -math.MaxFloat64)
	}
	return free
}

// workClock gives the work that a service going on throughout would have done by any time.
type workClock struct {
	// times are those of arrivals and departures, and speeds hold up to them.
	times, done, speeds []float64
	// last is where the latest reading fell; the next is seldom far from it.
	last int
}

func (r *Requests) workClock(m Mechanism) *workClock {
	events := 2 * r.Len()
	c := &workClock{times: make([]float64, events), done: make([]float64, events), speeds: make([]float64, events)}
	arrived, left := 0, 0
	for k := range events {
		c.speeds[k] = m.speed(arrived - left)
		c.times[k] = math.Inf(1)
		if left < r.Len() {
			c.times[k] = r.departure[r.byDeparture[left]] - m.Latency
		}
		if arrived < r.Len() && r.arrival[arrived] < c.times[k] {
			c.times[k] = r.arrival[arrived]
			arrived++
		} else {
			left++
		}
		if k > 0 {
			c.done[k] = c.done[k-1] + (c.times[k]-c.times[k-1])*c.speeds[k]
		}
	}
	return c
}

// read gives the work done by the time of an event, and the speed just before it.
func (c *workClock) read(at float64) (done, speed float64) {
	// The first event at or after the time lies in (low, high], which is widened and then halved.
	low, high := c.last-1, c.last
	for step := 1; low >= 0 && c.times[low] >= at; step *= 2 {
		low, high = max(-1, low-step), low
	}
	for step := 1; high < len(c.times)-1 && c.times[high] < at; step *= 2 {
		low, high = high, min(len(c.times)-1, high+step)
	}
	for high-low > 1 {
		middle := (low + high) / 2
		if c.times[middle] < at {
			low = middle
		} else {
			high = middle
		}
	}
	c.last = high
	return c.done[high], c.speeds[high]
}
