package solve

import (
	"math"

	"gonum.org/v1/gonum/mathext"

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
	if l.spent || peak < 1e-250 {
		return
	}
	steps := 0
	numeric.Walk(len(l.logJoins)-1, l.last, mode, peak, func(k int) float64 {
		steps++
		return l.joins(k) * h / float64(k+1)
	}, visit)
	l.spent = !l.budget.Spend(30 * float64(steps))
}

func (l *line) headTerms(h, shift float64, visit func(waiting int, term float64)) {
	l.spent = l.spent || !l.budget.Spend(100*float64(len(l.logJoins)-1))
	if l.spent {
		return
	}
	for k, logJoins := range l.logJoins[:len(l.logJoins)-1] {
		visit(k, math.Exp(logJoins+numeric.LogPower(h, k)+shift))
	}
}

// closedTail is the logarithm of the sum of the tail where that needs no walk,
// with the share of it in the last term. For an infinite source the tail is part
// of an exponential series: all of it if neither end cuts off anything, and an
// incomplete gamma function where a very long line meets its limit.
func (l *line) closedTail(h float64) (logSum, lastShare float64, ok bool) {
	first := len(l.logJoins) - 1
	rate := l.joins(first)
	mean, last := rate*h, float64(l.last)
	reach := 10*math.Sqrt(mean) + 40
	if l.idle >= 0 || first > 0 && mean-reach < float64(first) {
		return 0, 0, false
	}
	logSum = mean
	if first > 0 {
		logSum += l.logJoins[first] - float64(first)*math.Log(rate)
	}
	if l.last == noLimit || mean+reach < last {
		return logSum, 0, true
	}
	if mean < 1e6 || mean > last+reach {
		return 0, 0, false
	}
	within := mathext.GammaIncRegComp(last+1, mean)
	return logSum + math.Log(within), math.Exp(numeric.LogPower(mean, l.last)-mean) / within, true
}

// logTail is the logarithm of the sum of the tail, a concave function of h.
func (l *line) logTail(h float64) float64 {
	if logSum, _, ok := l.closedTail(h); ok {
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
	if logSum, lastShare, ok := l.closedTail(h); ok {
		tail := math.Exp(logSum + shift)
		l.headTerms(h, shift, add)
		add(len(l.logJoins)-1, tail*(1-lastShare))
		add(l.last, tail*lastShare)
	} else {
		l.terms(h, shift, add)
	}
	return s
}
