package drift

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// priorDays is the weight, in days, of a habit's usualSpread.
	priorDays = 4
	// newWeekdaySpread is how far a weekday that was never seen may lie from the others.
	newWeekdaySpread = 0.4
	// oddDay is the normal score beyond which a day, such as a holiday, is left out of the norm.
	oddDay = 3.3
)

type sample struct {
	reading
	weekday time.Weekday
}

// norm is a random-effects model of one measure: a day's level is the mean of
// its weekday, or of all days, plus an effect of the day, plus sampling error.
type norm struct {
	habit
	samples   []sample
	byWeekday bool
	// between is the variance of the effect of a day, and freedom its degrees of freedom.
	between, freedom float64
}

// newNorm is false when no day has the measure.
func newNorm(m Measure, days []day) (norm, bool) {
	var samples []sample
	for _, d := range days {
		if r, known := d.Readings[m]; known {
			samples = append(samples, sample{r, d.weekday()})
		}
	}
	if len(samples) == 0 {
		return norm{}, false
	}
	h := habits[m]
	weekly := fitNorm(h, samples, true)
	if !h.weekly {
		// Weekday means are noisier, so they must earn their place.
		if flat := fitNorm(h, samples, false); len(samples) < 14 || weekly.typicalVariance() > 0.8*flat.typicalVariance() {
			return flat.withoutOddDays(), true
		}
	}
	return weekly.withoutOddDays(), true
}

// fitNorm finds the variance at which the weighted squares of the residuals
// equal their degrees of freedom (Paule and Mandel), and shrinks it to the habit's.
func fitNorm(h habit, samples []sample, byWeekday bool) norm {
	n := norm{habit: h, samples: samples, byWeekday: byWeekday, freedom: float64(len(samples))}
	for _, g := range n.groups() {
		n.freedom -= min(1, float64(g.days))
	}
	low, high := 0.0, 10.0
	for range 16 {
		spread := (low + high) / 2
		n.between = spread * spread
		groups, squares := n.groups(), 0.0
		for _, s := range samples {
			miss := s.Level - groups[n.groupOf(s.weekday)].level()
			squares += miss * miss / (s.Variance + n.between)
		}
		if squares > n.freedom {
			low = spread
		} else {
			high = spread
		}
	}
	n.between = (n.freedom*low*low + priorDays*h.usualSpread*h.usualSpread) / (n.freedom + priorDays)
	n.between, n.freedom = max(n.between, h.leastSpread*h.leastSpread), n.freedom+priorDays
	return n
}

// group is the weighted sums of the days that share a mean.
type group struct {
	days                   int
	weight, levels, values float64
}

func (g group) level() float64 { return g.levels / g.weight }

func (n norm) groupOf(weekday time.Weekday) int {
	if n.byWeekday {
		return int(weekday)
	}
	return 0
}

func (n norm) groups() (groups [7]group) {
	for _, s := range n.samples {
		g, weight := &groups[n.groupOf(s.weekday)], 1/(s.Variance+n.between)
		*g = group{g.days + 1, g.weight + weight, g.levels + weight*s.Level, g.values + weight*s.Value}
	}
	return groups
}

// expectation is the law of a new day's level: Student's t.
type expectation struct {
	value float64
	distuv.StudentsT
}

func (n norm) expect(s sample) expectation {
	g, sampling, estimated := n.groups()[n.groupOf(s.weekday)], s.Variance, n.between
	if g.days == 0 {
		n.byWeekday = false
		g, estimated = n.groups()[0], estimated+newWeekdaySpread*newWeekdaySpread
	}
	// Satterthwaite: the sampling variance is known, so it adds degrees of freedom.
	gain := 1 + sampling/estimated
	freedom := n.freedom * min(2, gain*gain)
	return expectation{g.values / g.weight, distuv.StudentsT{Mu: g.level(), Sigma: math.Sqrt(sampling + estimated + 1/g.weight), Nu: freedom}}
}

// score is the standard normal value that is as rare as the level.
func (e expectation) score(level float64) float64 {
	tail := e.CDF(e.Mu - math.Abs(level-e.Mu))
	return math.Copysign(distuv.UnitNormal.Quantile(max(tail, 1e-15)), level-e.Mu)
}

func (n norm) typicalVariance() float64 {
	logs := 0.0
	for _, s := range n.samples {
		logs += 2 * math.Log(n.expect(s).Sigma)
	}
	return math.Exp(logs / float64(len(n.samples)))
}

// withoutOddDays drops, worst first, up to a fifth of the days: those that the others cannot explain.
func (n norm) withoutOddDays() norm {
	for range len(n.samples) / 5 {
		groups, worst, most := n.groups(), -1, 0.0
		for i, s := range n.samples {
			g := groups[n.groupOf(s.weekday)]
			if miss := math.Abs(s.Level-g.level()) / math.Sqrt(s.Variance+n.between-1/g.weight); g.days > 2 && miss > most {
				worst, most = i, miss
			}
		}
		if worst < 0 {
			break
		}
		odd, rest := n.samples[worst], fitNorm(n.habit, slices.Delete(slices.Clone(n.samples), worst, worst+1), n.byWeekday)
		if math.Abs(rest.expect(odd).score(odd.Level)) < oddDay {
			break
		}
		n = rest
	}
	return n
}
