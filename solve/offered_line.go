package solve

import (
	"math"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// noLimit stands for a waiting room without end.
const noLimit = 1 << 60

// line is the waiting line of a station whose servers are all busy. With l
// waiting, customers join it at the rate λ_l. Its terms are
// λ_0···λ_(l-1)·h^l/l!, where h is the mean wait of the one who comes next.
type line struct {
	rate     float64 // of attempts, or of attempts per idle source
	idle     int     // sources that are idle while nobody waits; -1 for an infinite source
	room     int     // the most who can wait
	balking  []float64
	last     int       // the longest line that occurs
	logJoins []float64 // log(λ_0···λ_(l-1)), up to the l from which balking is constant

	// Once the budget is spent, sums are left incomplete and must not be used.
	budget *markov.Budget
	spent  bool
}

// lineSums are sums over the lengths of the line.
type lineSums struct{ time, joined, balked, blocked float64 }

func newLine(m model.Model, b *markov.Budget) *line {
	l := &line{budget: b, rate: m.Arrivals.Rate, idle: -1, room: noLimit, balking: balkingByQueue(m), logJoins: []float64{0}}
	servers := int(math.Ceil(m.Servers))
	if m.Capacity > 0 {
		l.room = m.Capacity - servers
	}
	l.last = l.room
	if m.Population > 0 {
		l.idle = m.Population - servers
		l.last = min(l.last, l.idle)
	}
	for k := 0; k < min(l.last, len(l.balking)); k++ {
		if l.balking[k] == 1 {
			l.last = k
		} else if k+1 < len(l.balking) {
			l.logJoins = append(l.logJoins, l.logJoins[k]+math.Log(l.joins(k)))
		}
	}
	return l
}

// balkingByQueue is the probability of balking with 0, 1, 2, ... waiting; the
// last entry holds from there on.
func balkingByQueue(m model.Model) []float64 {
	if len(m.BalkingByQueue) > 0 {
		return m.BalkingByQueue
	}
	return []float64{m.Balking}
}

// orLast is entry k of a list whose last entry holds for all later ones.
func orLast(list []float64, k int) float64 { return list[min(k, len(list)-1)] }

func (l *line) attempts(waiting int) float64 {
	if l.idle < 0 {
		return l.rate
	}
	return l.rate * float64(l.idle-waiting)
}

func (l *line) joins(waiting int) float64 {
	return l.attempts(waiting) * (1 - orLast(l.balking, waiting))
}

// tail describes the terms from the length at which balking is constant: that
// length, the largest term's, and the logarithm of that term.
func (l *line) tail(h float64) (first, mode int, logPeak float64) {
	first = len(l.logJoins) - 1
	rate := l.rate * (1 - orLast(l.balking, first))
	likeliest := rate * h
	if l.idle >= 0 {
		likeliest *= float64(l.idle+1) / (1 + rate*h)
	}
	mode = max(first, min(l.last, int(min(likeliest, noLimit))))
	logPeak = l.logJoins[first] + numeric.LogPower(h, mode)
	if mode > first {
		logPeak += float64(mode-first) * math.Log(rate)
		if l.idle >= 0 {
			logPeak += numeric.LogFactorial(float64(l.idle-first)) - numeric.LogFactorial(float64(l.idle-mode))
		}
	}
	return first, mode, logPeak
}

// terms visits the terms that matter, each times exp(shift).
func (l *line) terms(h, shift float64, visit func(waiting int, term float64)) {
	l.headTerms(h, shift, visit)
	_, mode, logPeak := l.tail(h)
	l.walkTail(h, mode, math.Exp(logPeak+shift), visit)
}

func (l *line) walkTail(h float64, mode int, peak float64, visit func(waiting int, term float64)) {
	if l.spent {
		return
	}
	steps := 0
	numeric.Walk(len(l.logJoins)-1, l.last, mode, peak, func(k int) float64 {
		steps++
		return l.joins(k) * h / float64(k+1)
	}, visit)
	l.spent = !l.budget.Spend(15 * float64(steps))
}

func (l *line) headTerms(h, shift float64, visit func(waiting int, term float64)) {
	if l.spent = l.spent || !l.budget.Spend(100*float64(len(l.logJoins)-1)); l.spent {
		return
	}
	for k, logJoins := range l.logJoins[:len(l.logJoins)-1] {
		visit(k, math.Exp(logJoins+numeric.LogPower(h, k)+shift))
	}
}

// logWholeTail is the logarithm of the sum of the tail, where that is a whole
// exponential series because neither of its ends cuts off anything.
func (l *line) logWholeTail(h float64) (logSum float64, whole bool) {
	first := len(l.logJoins) - 1
	rate := l.joins(first)
	mean := rate * h
	reach := 10*math.Sqrt(mean) + 40
	if l.idle >= 0 || l.last != noLimit && mean+reach > float64(l.last) || first > 0 && mean-reach < float64(first) {
		return 0, false
	}
	if first == 0 {
		return mean, true
	}
	return l.logJoins[first] - float64(first)*math.Log(rate) + mean, true
}

// logTail is the logarithm of the sum of the tail, a concave function of h.
func (l *line) logTail(h float64) float64 {
	if logSum, whole := l.logWholeTail(h); whole {
		return logSum
	}
	_, mode, logPeak := l.tail(h)
	sum := 0.0
	l.walkTail(h, mode, 1, func(_ int, term float64) { sum += term })
	return logPeak + math.Log(sum)
}

// sums adds up the terms times exp(shift), and the attempts by their result.
func (l *line) sums(h, shift float64) (s lineSums) {
	add := func(waiting int, term float64) {
		attempts := term * l.attempts(waiting)
		s.time += term
		if waiting == l.room {
			s.blocked += attempts
			return
		}
		balking := orLast(l.balking, waiting)
		s.balked += attempts * balking
		s.joined += attempts * (1 - balking)
	}
	if logSum, whole := l.logWholeTail(h); whole {
		l.headTerms(h, shift, add)
		add(len(l.logJoins)-1, math.Exp(logSum+shift))
	} else {
		l.terms(h, shift, add)
	}
	return s
}
