package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/trace"
)

// Services are a log's service times in the order in which they began, each over
// the mean of its class, with the circumstances that might change them.
type Services struct {
	relative      []float64
	queue, wait   []float64
	server, hour  []int
	days, servers int
	mean          float64
}

// paceVisits bounds the part of a log that is searched.
const paceVisits = 60_000

// Services leaves out those of longest or more.
func (l Log) Services(longest float64) Services {
	l = l.Tail(paceVisits)
	s := Services{mean: l.MeanService}
	var kinds []int
	kindOf, serverOf, days := map[[2]uint32]int{}, map[uint32]int{}, map[int]bool{}
	l.sweep(func(e event, before state, _ float64) {
		row := int(e.row)
		if e.kind != serviceBegins || l.OutcomeAt(row) != trace.Served || !(l.Service[row] < longest) {
			return
		}
		day, timeOfDay := math.Modf(l.Wall(l.Arrival[row]) / calendar.Day)
		days[int(day)] = true
		s.relative = append(s.relative, l.Service[row])
		s.queue, s.wait = append(s.queue, float64(before.waiting-1)), append(s.wait, l.wait(row))
		s.hour = append(s.hour, (int(timeOfDay*hoursInDay)+hoursInDay)%hoursInDay)
		s.server = append(s.server, numberOf(serverOf, l.Server.ID(row)))
		kinds = append(kinds, numberOf(kindOf, [2]uint32{l.Class.ID(row), l.Queue.ID(row)}))
	})
	s.days, s.servers = len(days), len(serverOf)
	if l.Undated {
		s.days = 0
	}
	s.relative = overGroupMeans(s.relative, kinds)
	return s
}

const hoursInDay = 24

// numberOf numbers keys from 0 as they are first met.
func numberOf[K comparable](numbers map[K]int, key K) int {
	number, known := numbers[key]
	if !known {
		number = len(numbers)
		numbers[key] = number
	}
	return number
}

func groupMeans(values []float64, groups []int) (means, counts []float64) {
	for i, g := range groups {
		means, counts = grown(means, g), grown(counts, g)
		means[g] += values[i]
		counts[g]++
	}
	for g, count := range counts {
		means[g] /= max(1, count)
	}
	return means, counts
}

func overGroupMeans(values []float64, groups []int) []float64 {
	means, _ := groupMeans(values, groups)
	ratios := make([]float64, len(values))
	for i, g := range groups {
		ratios[i] = 1
		if means[g] > 0 {
			ratios[i] = values[i] / means[g]
		}
	}
	return ratios
}

// Differences are those in the mean service between hours or servers.
type Differences struct {
	// Factors are the means over the overall mean, drawn towards 1 as far as chance
	// could explain them, and Counts the services behind each.
	Factors, Counts []float64
	// Spread is the standard deviation of the true factors; 0 unless it is beyond chance.
	Spread float64
}

// differences is a one-way analysis of variance with random effects.
func differences(values []float64, groups []int) Differences {
	means, counts := groupMeans(values, groups)
	mean, variance := stat.MeanVariance(values, nil)
	between, freedom := 0.0, -1.0
	for g, count := range counts {
		if count > 0 {
			between += count * (means[g] - mean) * (means[g] - mean)
			freedom++
		}
	}
	total := float64(len(values))
	within := max(0, variance-between/total)
	// Wilson and Hilferty's normal score of a chi-square.
	score := (math.Cbrt(between/within/freedom) - 1 + 2/(9*freedom)) / math.Sqrt(2/(9*freedom))
	if freedom < 1 || !(score > Significant) {
		return Differences{}
	}
	effect := (between - freedom*within) / total
	for g, count := range counts {
		trusted := 0.0
		if count > 0 {
			trusted = effect / (effect + within/count)
		}
		means[g] = 1 + trusted*(means[g]/mean-1)
	}
	return Differences{Factors: means, Counts: counts, Spread: math.Sqrt(effect) / mean}
}

// ByServer compares the servers. The log must name them.
func (s Services) ByServer() Differences { return differences(s.relative, s.server) }

// fewestDays is the number from which a slow hour is a habit and not one day's event.
const fewestDays = 5

// ByHour compares the hours of the day, of which it gives all 24.
func (s Services) ByHour() Differences {
	if s.days < fewestDays {
		return Differences{}
	}
	d := differences(s.relative, s.hour)
	for d.Factors != nil && len(d.Factors) < hoursInDay {
		d.Factors, d.Counts = append(d.Factors, 1), append(d.Counts, 0)
	}
	return d
}

// Response is a service time that changes in a straight line with the queue or
// the wait, up to a point. Over the log its factor averages 1.
type Response struct {
	// Until is where it stops changing, and Centre where the factor is 1.
	Until, Centre float64
	Slope         Interval
	// Score is the slope in standard errors, and Spread the standard deviation of the factor.
	Score, Spread float64
}

// At is the factor for a queue or a wait.
func (r Response) At(x float64) float64 {
	// leastFactor keeps a steep line from reaching zero.
	const leastFactor = 0.2
	return max(leastFactor, 1+r.Slope.Value*(min(x, r.Until)-r.Centre))
}

// Responses gives the best line in the number left waiting, and the best in the
// wait. Slow spells cause queues too, so the hour, the server and the recent
// services are allowed for first.
func (s Services) Responses() (toQueue, toWait Response) {
	y := overGroupMeans(overGroupMeans(s.relative, s.server), s.hour)
	recent := recentMeans(y)
	y = residuals(y, recent)
	best := func(x []float64, unit float64, limits ...float64) (best Response) {
		for _, limit := range limits {
			r := respond(y, x, recent, limit*unit)
			if math.Abs(r.Score) > math.Abs(best.Score) {
				best = r
			}
		}
		return best
	}
	return best(s.queue, 1, 1, 2, 3, 5, 8, 12, 20, 40), best(s.wait, s.mean, 0.1, 0.25, 0.5, 1, 2)
}

// recentMeans is a fading mean of the values before each.
func recentMeans(values []float64) []float64 {
	// fading spans about as many services as build a queue.
	const fading = 1.0 / 20
	means, mean := make([]float64, len(values)), 1.0
	for i, value := range values {
		means[i] = mean
		mean += fading * (value - mean)
	}
	return means
}

func residuals(y, x []float64) []float64 {
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	if math.IsNaN(slope) {
		intercept, slope = stat.Mean(y, nil), 0
	}
	left := floats.AddScaledTo(make([]float64, len(y)), y, -slope, x)
	floats.AddConst(-intercept, left)
	return left
}

// respond regresses y on x cut at a limit, with White's standard error.
func respond(y, x, control []float64, until float64) Response {
	cut := make([]float64, len(x))
	for i := range x {
		cut[i] = min(x[i], until)
	}
	centre, deviation := stat.MeanStdDev(cut, nil)
	cut = residuals(cut, control)
	squares := floats.Dot(cut, cut)
	slope, scatter := floats.Dot(cut, y)/squares, 0.0
	for i := range cut {
		scatter += cut[i] * cut[i] * y[i] * y[i]
	}
	if !(deviation > 0 && scatter > 0) {
		return Response{}
	}
	standardError := math.Sqrt(scatter) / squares
	return Response{
		Until: until, Centre: centre, Score: slope / standardError, Spread: math.Abs(slope) * deviation,
		Slope: Interval{slope, slope - z95*standardError, slope + z95*standardError},
	}
}
