package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/trace"
)

// States counts what happened with each number present.
type States struct {
	time, arrivals, blocked []float64
	// departures counts the ends of service.
	departures []float64
	// gapAfter correlates the number present after an arrival with the gap to the next.
	gapAfter moments
}

// States sweeps the log up to its last arrival. Closed time is left out.
func (l Log) States() States {
	s := States{}
	s.grow(1)
	if l.Len() == 0 {
		return s
	}
	last := l.Arrival[l.Len()-1]
	previous, left := math.Inf(1), 0
	l.sweep(func(e event, before state, elapsed float64) {
		n := before.present()
		if e.at > last {
			return
		}
		s.grow(n + 1)
		if n == 0 && len(l.Closed) > 0 {
			elapsed = l.OpenBetween(e.at-elapsed, e.at)
		}
		s.time[n] += elapsed
		switch e.kind {
		case arrives:
			s.arrivals[n]++
			// Ties are skipped, or batches would pass for a finite source.
			if gap := e.at - previous; gap > 0 && (len(l.Closed) == 0 || l.OpenBetween(previous, e.at) > 0.99*gap) {
				s.gapAfter.add(float64(left), gap)
			}
			previous, left = e.at, n
			if outcome := l.OutcomeAt(int(e.row)); outcome == trace.Blocked {
				s.blocked[n]++
			} else if outcome.Admitted() {
				left++
			}
		case serviceEnds:
			s.departures[n]++
		}
	})
	return s
}

func (s *States) grow(n int) {
	if n >= len(s.time) {
		s.time, s.arrivals = grown(s.time, n), grown(s.arrivals, n)
		s.blocked, s.departures = grown(s.blocked, n), grown(s.departures, n)
	}
}

// Most is the largest number that was present for any length of time.
func (s States) Most() int {
	n := len(s.time) - 1
	for n > 0 && s.time[n] <= 1e-9*floats.Max(s.time) {
		n--
	}
	return n
}

// Constant reports whether the number present is nearly always the same, as in
// a load test without pauses.
func (s States) Constant() bool { return floats.Max(s.time[1:]) > 0.7*floats.Sum(s.time) }

// DepartureRates is the rate at which services end with 0, 1, 2, ... present, as
// far as the last number with 10 or more departures.
func (s States) DepartureRates() []float64 {
	var rates []float64
	for n, count := range s.departures {
		if count >= 10 && s.time[n] > 0 {
			rates = grown(rates, n)
			for k := n; k > 0 && rates[k] == 0 && s.time[k] > 0; k-- {
				rates[k] = s.departures[k] / s.time[k]
			}
		}
	}
	return rates
}

// Capacity is the evidence on a limit to the number present.
type Capacity struct {
	Limit int
	// Blocked is the number of refusals in the log.
	Blocked int
	// Refused is the share of those who found Limit or more present who were refused.
	Refused float64
	// Unlogged is the share of time spent full, when refusals leave no row.
	Unlogged float64
	Found    bool
}

// Capacity finds the number present at which arrivals are refused. A log that
// records no refusals can still show a ceiling: a number often reached, at which
// arrivals that came at the usual rate just below it stop dead.
func (s States) Capacity(l Log) Capacity {
	c := Capacity{Blocked: int(floats.Sum(s.blocked))}
	if c.Blocked == 0 {
		return s.ceiling(l)
	}
	// Rounding makes a refusal seem to meet fewer than it did, rarely more.
	c.Limit = floats.MaxIdx(s.blocked)
	for c.Limit+1 < len(s.time) && s.blocked[c.Limit+1] > s.blocked[c.Limit]/4 && s.time[c.Limit+1] > s.time[c.Limit]/3 {
		c.Limit++
	}
	c.Refused = floats.Sum(s.blocked[c.Limit:]) / floats.Sum(s.arrivals[c.Limit:])
	near := floats.Sum(s.blocked[c.Limit-min(c.Limit/2, 1+c.Limit/5):]) / float64(c.Blocked)
	c.Found = c.Limit > 0 && c.Refused >= 0.5 && near >= 0.5
	return c
}

func (s States) ceiling(l Log) Capacity {
	total := floats.Sum(s.time)
	if total == 0 {
		return Capacity{}
	}
	usual := floats.Sum(s.arrivals) / total
	// Rounding lets a few arrivals seem to enter a full system.
	leak := min(0.25, 0.02+2*l.Tick*usual)
	for limit := s.Most(); limit >= max(1, s.Most()-1); limit-- {
		full := floats.Sum(s.time[limit:])
		below := s.arrivals[limit-1] / max(s.time[limit-1], 1e-12)
		if s.arrivals[limit-1] >= 30 && full < 0.95*total && below*full >= 30 && below >= 0.7*usual && floats.Sum(s.arrivals[limit:]) <= leak*below*full {
			return Capacity{Limit: limit, Unlogged: full / total, Found: true}
		}
	}
	return Capacity{}
}

// Population is the evidence on a finite source.
type Population struct {
	Size Interval
	// ByID is set when Size is the number of customer ids.
	ByID bool
	// Slowing is the dependence of the next gap on the number present, in standard errors.
	Slowing float64
	Found   bool
}

// sourceRate is the maximum-likelihood rate of one idle source among size.
func (s States) sourceRate(size int) float64 {
	idle := 0.0
	for n, seconds := range s.time {
		idle += seconds * float64(max(0, size-n))
	}
	return floats.Sum(s.arrivals) / max(idle, 1e-9)
}

// sourceFit is the log-likelihood of arrivals at rate γ(size − n), less that of a constant rate.
func (s States) sourceFit(size int) float64 {
	total, rate := floats.Sum(s.arrivals), s.sourceRate(size)
	fit := -total * math.Log(total/floats.Sum(s.time))
	for n, count := range s.arrivals {
		if count > 0 {
			// The floor forgives an arrival that rounding put before a departure.
			fit += count * math.Log(rate*max(float64(size-n), 0.05))
		}
	}
	return fit
}

// Population tests whether arrivals slow in proportion as more are present. In
// any renewal process, however regular, the next gap is independent of that number.
func (s States) Population(l Log) Population {
	p := Population{Slowing: s.gapAfter.z()}
	if floats.Sum(s.time) == 0 || s.gapAfter.n < 30 {
		return p
	}
	const within95 = z95 * z95 / 2
	best, bestFit := 0, math.Inf(-1)
	var sizes []int
	var fits []float64
	for size := max(1, s.Most()-1); size <= 50*(s.Most()+1); size += 1 + size/200 {
		fit := s.sourceFit(size)
		sizes, fits = append(sizes, size), append(fits, fit)
		if fit > bestFit {
			best, bestFit = size, fit
		}
	}
	if ids, closed := l.closedGroup(); closed {
		// Sources that pause for a set time fit the exponential law badly, but fill the system.
		if fit := s.sourceFit(ids); fit > 3 && (fit > bestFit-10 || p.Slowing > Significant) || s.Most() >= ids {
			size := float64(ids)
			p.Size, p.ByID, p.Found = Interval{size, size, size}, true, true
			return p
		}
	}
	p.Size = Interval{float64(best), float64(best), float64(best)}
	for k, size := range sizes {
		if fits[k] > bestFit-within95 {
			p.Size.Low, p.Size.High = min(p.Size.Low, float64(size)), max(p.Size.High, float64(size))
		}
	}
	p.Found = p.Slowing > Significant && bestFit > Significant*Significant/2 && best < sizes[len(sizes)-1] &&
		bestFit > s.ceilingFit()
	return p
}

// ceilingFit is like sourceFit for a constant rate that stops dead at the top.
func (s States) ceilingFit() float64 {
	total, all := floats.Sum(s.arrivals), floats.Sum(s.time)
	best := 0.0
	for limit := max(2, s.Most()-1); limit <= s.Most(); limit++ {
		fit := -total * math.Log(total/all)
		for _, part := range [][2]int{{0, limit}, {limit, len(s.time)}} {
			count, seconds := floats.Sum(s.arrivals[part[0]:part[1]]), floats.Sum(s.time[part[0]:part[1]])
			if count > 0 && seconds > 0 {
				fit += count * math.Log(count/seconds)
			}
		}
		best = max(best, fit)
	}
	return best
}

// closedGroup counts the customers, and reports whether they could be a finite
// source: all are named, they return often, and none is ever present twice.
func (l Log) closedGroup() (ids int, closed bool) {
	if !l.Customer.Present() {
		return 0, false
	}
	leaves := make(map[uint32]float64)
	twice := 0
	for row, id := range l.Customer.IDs {
		if id == 0 || len(leaves) > min(l.Len()/5, 50_000) {
			return 0, false
		}
		if until, seen := leaves[id]; seen && until-l.Arrival[row] > l.slack()+l.Tick {
			twice++
		}
		leaves[id] = l.departure(row)
	}
	return len(leaves), twice <= l.Len()/2000
}
