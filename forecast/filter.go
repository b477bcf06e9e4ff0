package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Prior standard deviations, on the scale of logarithms.
const (
	// unknownLevel leaves the level and the weekdays to the data.
	unknownLevel = 3
	// closurePrior allows for a Tuesday after a holiday that is like a Monday.
	closurePrior = 0.08
	// turnCorrelation is how alike the effects of adjacent days at the turn of the month are taken to be.
	turnCorrelation = 0.7
	// eventPrior allows for an event that halves or doubles a day.
	eventPrior = 0.4
	// eventScatter is how much one day of an event, or the day after one closure, differs from the next such.
	eventScatter = 0.06
)

const (
	// slopeMemory is what a slope keeps of itself each day: growth is trusted for months, not for ever.
	slopeMemory = 0.995
	// farAhead is the day, in the second week, on which far forecasts are scored.
	farAhead = 10
	// weekdayDrift is the variance of a day's step in a weekday's effect, as a multiple of the day's own.
	weekdayDrift = 0.0005
	// oddSigmas is the error beyond which a day is taken as odd, and counts less and less.
	oddSigmas = 2.5
	// After this many odd days on one side, in a row or of one weekday, it is the level that has moved.
	oddDaysForShift, oddWeeksForShift = 4, 3
	// noiseDays is the memory of the estimate of a day's variance, and priorNoiseDays the weight of the first guess.
	noiseDays, priorNoiseDays = 90, 8
	// leastNoise keeps a series without any noise from freezing the filter.
	leastNoise = 0.003 * 0.003
	// tailDegrees are the degrees of freedom of the Student's t that scores errors.
	tailDegrees = 4
	// fewArrivals is the expected count below which its logarithm is biased, or undefined.
	fewArrivals = 30
)

// observation is one day's evidence.
type observation struct {
	date  date
	terms []term
	// count came where the baseline expected the given number, which is 0 if the day says nothing.
	count, baseline float64
	// partial is the variance that comes of having seen only a part of the day.
	partial float64
	// unusual is the variance that an event or a closure adds to the day's own.
	unusual float64
}

// filter is a Kalman filter for a structural time series with regressors
// (Harvey, Forecasting, Structural Time Series Models and the Kalman Filter,
// 1989). It learns the scale of the noise as it goes, and resists odd days.
type filter struct {
	variant
	mean []float64
	// covariance is in rows.
	covariance [][]float64
	// gain and carried are scratch space.
	gain    []float64
	carried []term
	// noise is the variance peculiar to a day, and noiseWeight the days behind it.
	noise, noiseWeight float64
	// oddDays and oddWeeks count the latest odd days on one side, with its sign.
	oddDays  int
	oddWeeks [weekdays]int
	// nearScore and farScore are the log-likelihoods of the forecasts so far, of
	// the next day and of the day farAhead.
	nearScore, farScore float64
}

func newFilter(v variant, r regressors, scatter float64) *filter {
	f := &filter{variant: v, mean: make([]float64, r.size), gain: make([]float64, r.size), noiseWeight: priorNoiseDays}
	f.noise = max(leastNoise, scatter/(1+v.spells/2+v.drift))
	cells := make([]float64, r.size*r.size)
	for i := range r.size {
		f.covariance = append(f.covariance, cells[i*r.size:(i+1)*r.size])
		f.covariance[i][i] = square(f.prior(i, r))
	}
	// A closure defers demand more often than it drives it away.
	f.mean[afterClosure], f.mean[secondAfter] = f.prior(afterClosure, r)/2, f.prior(secondAfter, r)/2
	for _, first := range []int{firstMonthly, firstMonthly + turnDays} {
		for a := first; a < first+turnDays; a++ {
			for b := first; b < first+turnDays; b++ {
				f.covariance[a][b] = square(f.prior(a, r)) * math.Pow(turnCorrelation, math.Abs(float64(a-b)))
			}
		}
	}
	return f
}

// prior is the standard deviation of an entry of the state before any day is seen.
func (f *filter) prior(i int, r regressors) float64 {
	switch {
	case i == slope:
		return f.trend
	case i == spell:
		return math.Sqrt(f.spells * f.noise)
	case i < afterClosure:
		return unknownLevel
	case i < secondAfter:
		return closurePrior
	case i < firstMonthly:
		return closurePrior / 2
	case i < firstMonthly+2*turnDays:
		return f.month / math.Sqrt2
	case i < firstMonthly+monthly:
		return f.month / 2
	case i < r.firstSeasonal:
		return eventPrior
	}
	harmonic := (i-r.firstSeasonal)/2 + 1
	return f.season / float64(harmonic)
}

// advance moves the state to the next day.
func (f *filter) advance(o observation) {
	p := f.covariance
	f.mean[level] += f.mean[slope]
	floats.Add(p[level], p[slope])
	for _, row := range p {
		row[level] += row[slope]
	}
	f.fade(slope, slopeMemory, square(f.trend))
	f.fade(spell, f.memory, f.spells*f.noise)
	f.fade(today, 0, f.noise)
	p[level][level] += f.drift * f.noise
	for w := firstWeekday; w < firstWeekday+weekdays; w++ {
		p[w][w] += weekdayDrift * f.noise
	}
	p[today][today] += o.unusual
}

// fade takes a step of an autoregression with the given stationary variance.
func (f *filter) fade(i int, memory, variance float64) {
	f.mean[i] *= memory
	floats.Scale(memory, f.covariance[i])
	for _, row := range f.covariance {
		row[i] *= memory
	}
	f.covariance[i][i] += (1 - memory*memory) * variance
}

// predict gives the mean and variance of the logarithm of a day's volume over its baseline.
func (f *filter) predict(terms []term) (mean, variance float64) {
	clear(f.gain)
	for _, t := range terms {
		mean += t.value * f.mean[t.index]
		floats.AddScaled(f.gain, t.value, f.covariance[t.index])
	}
	for _, t := range terms {
		variance += t.value * f.gain[t.index]
	}
	return mean, variance
}

// predictAhead is predict for an ordinary day some days on, without moving the state there.
func (f *filter) predictAhead(terms []term, days float64) (mean, variance float64) {
	growth, kept := (1-math.Pow(slopeMemory, days))/(1-slopeMemory), math.Pow(f.memory, days)
	carried := append(f.carried[:0], term{slope, growth}, term{spell, kept})
	for _, t := range terms {
		if t.index != spell && t.index != today {
			carried = append(carried, t)
		}
	}
	f.carried = carried
	for _, a := range carried {
		mean += a.value * f.mean[a.index]
		for _, b := range carried {
			variance += a.value * b.value * f.covariance[a.index][b.index]
		}
	}
	slopeNoise := square(f.trend) * (1 - square(slopeMemory)) * days * days * days / 3
	return mean, variance + slopeNoise + f.noise*(1+days*(f.drift+weekdayDrift)+f.spells*(1-kept*kept))
}

// against gives the error of a forecast of the day's logarithm, and the variance that chance gives it.
func (o observation) against(mean float64) (miss, chance float64) {
	expected := o.baseline * math.Exp(mean)
	chance = 1/max(expected, 1) + o.partial
	if expected < fewArrivals && o.count < fewArrivals {
		return (o.count - expected) / max(expected, 1), chance
	}
	return math.Log((o.count + 0.5) / expected), chance
}

// tests reports whether the day is a fair test of a forecast with the given variance.
func (o observation) tests(variance float64) bool {
	return o.baseline > 0 && o.unusual == 0 && variance < square(unknownLevel)/2
}

// scored adds an error to a log-likelihood, which forgets in about a year.
func scored(score, miss, variance float64) float64 {
	density := -math.Log(variance)/2 - (tailDegrees+1)/2.0*math.Log1p(miss*miss/variance/tailDegrees)
	return score*(1-1/yearLength) + density
}

// scoreFar scores the forecast of the day that lies farAhead.
func (f *filter) scoreFar(o observation) {
	mean, variance := f.predictAhead(o.terms, farAhead)
	if o.tests(variance) {
		miss, chance := o.against(mean)
		f.farScore = scored(f.farScore, miss, variance+chance)
	}
}

// update takes in a day.
func (f *filter) update(o observation) {
	mean, variance := f.predict(o.terms)
	miss, chance := o.against(mean)
	if o.tests(variance) {
		surprise := miss * miss / (variance + chance)
		f.nearScore = scored(f.nearScore, miss, variance+chance)
		f.learnNoise(surprise, variance/(variance+chance))
		if f.allowForOdd(o.date, miss, surprise, variance+chance) {
			_, variance = f.predict(o.terms)
		}
	}
	total := variance + chance
	floats.AddScaled(f.mean, miss/total, f.gain)
	for i, row := range f.covariance {
		if f.gain[i] != 0 {
			floats.AddScaled(row, -f.gain[i]/total, f.gain)
		}
	}
}

// learnNoise moves the noise by a day's squared standard error, as far as that
// was due to the volume and not to chance.
func (f *filter) learnNoise(surprise, share float64) {
	f.noiseWeight = min(noiseDays, f.noiseWeight+1)
	f.noise = max(leastNoise, f.noise*(1+share*(min(surprise, oddSigmas*oddSigmas)-1)/f.noiseWeight))
}

// allowForOdd puts a large error down to the day itself, unless it keeps coming.
// It reports whether the error was large.
func (f *filter) allowForOdd(d date, miss, surprise, variance float64) bool {
	weekday := int(d.weekday())
	if surprise <= oddSigmas*oddSigmas {
		f.oddDays, f.oddWeeks[weekday] = 0, 0
		return false
	}
	side := int(math.Copysign(1, miss))
	f.oddDays = side * (max(0, side*f.oddDays) + 1)
	f.oddWeeks[weekday] = side * (max(0, side*f.oddWeeks[weekday]) + 1)
	switch {
	case side*f.oddDays >= oddDaysForShift:
		f.covariance[level][level] += miss * miss
		f.oddDays, f.oddWeeks = 0, [weekdays]int{}
	case side*f.oddWeeks[weekday] >= oddWeeksForShift:
		f.covariance[firstWeekday+weekday][firstWeekday+weekday] += miss * miss
		f.oddWeeks[weekday] = 0
	default:
		f.covariance[today][today] += variance * (surprise/(oddSigmas*oddSigmas) - 1)
	}
	return true
}
