package forecast

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// spread says how far counts stray from a forecast. A count is Poisson, at a
// rate that has one error for the whole day and another for its slot.
type spread struct {
	// dayScale multiplies the variance that a method gives its days.
	dayScale float64
	// slotVariance is the relative variance of each slot's rate, given its day's.
	slotVariance []float64
	// stretch multiplies the sum of both, so that the bands held in the back-test.
	stretch float64
	// lowTail and highTail are the chances that an undisturbed count is below and above the band.
	lowTail, highTail float64
}

const (
	// tail is the chance left on each side of a band.
	tail = 0.05
	// Counts lost to outages and holidays fall outside any band. To hold 90% of
	// all, it gives up its lower tail to them, and then some of its upper one.
	leastLowTail, leastHighTail = 0.005, 0.03
	// usualSlotScatter is the standard deviation of a slot's rate where no back-test shows it.
	usualSlotScatter = 0.15
	// priorDays is the evidence, in days, that a method's own variance is worth.
	priorDays = 4
	// busySlot is the least expected count at which a band can be said to hold 90%.
	busySlot = 5
	// oddVariance caps a squared standard error, so that one odd day does not widen every band.
	oddVariance = 9
)

// fitSpread measures the errors of a method's trials. Outages are left out of
// the widths, and instead lower the bands by how often they came.
func fitSpread(raw grid, c *cleaned, trials []trial, method Method) spread {
	sp := spread{stretch: 1, lowTail: tail, highTail: tail}
	repeats := make([]float64, len(c.days))
	for _, t := range trials {
		repeats[t.day]++
	}
	errors, expectedErrors := float64(priorDays), float64(priorDays)
	excess, squares := make([]float64, c.slots()), make([]float64, c.slots())
	days := 0.0
	for _, t := range trials {
		d, o, weight := c.days[t.day], t.outlooks[method], 1/repeats[t.day]
		came, expected := floats.Sum(d.counts), floats.Dot(o.counts, d.exposure)
		if came == 0 || expected == 0 || o.variance == 0 {
			continue
		}
		days += weight
		// A day counts as far as its volume, and not chance, is what strays.
		variance := o.variance + 1/expected
		share := o.variance / variance
		surprise := min(oddVariance, square(math.Log(came/expected))/variance)
		errors += weight * share * (surprise - (1 - share))
		expectedErrors += weight * share * share
		for s, count := range d.counts {
			mean := o.counts[s] * d.exposure[s] * came / expected
			excess[s] += weight * (square(count-mean) - mean*(1-mean/came))
			squares[s] += weight * mean * mean
		}
	}
	const leastScale = 0.01
	sp.dayScale = max(leastScale, errors/expectedErrors)
	sp.slotVariance = c.slotVariances(excess, squares, days)
	if days > 0 {
		sp.calibrate(raw, c, trials, method)
	}
	return sp
}

// slotVariances smooths the ratio of excess to squares over the day, and pulls
// it towards that of the whole day where little comes.
func (g grid) slotVariances(excess, squares []float64, days float64) []float64 {
	const (
		reach = 2 * time.Hour
		// wholeDayShare is the weight of the whole day's ratio, in mean slots.
		wholeDayShare = 0.02
	)
	overall := square(usualSlotScatter)
	if days >= 1 {
		overall = max(0, floats.Sum(excess)/floats.Sum(squares))
	}
	prior := wholeDayShare * floats.Sum(squares) / float64(len(squares))
	gains, losses := make([]float64, len(excess)), make([]float64, len(excess))
	for s, e := range excess {
		gains[s], losses[s] = max(0, e), max(0, -e)
	}
	places := g.slotsIn(reach)
	gains, losses, squares = smoothed(gains, places), smoothed(losses, places), smoothed(squares, places)
	variances := make([]float64, len(excess))
	for s := range variances {
		local := max(0, ratio(gains[s]-losses[s]+prior*overall, squares[s]+prior))
		variances[s] = min(1, (days*local+priorDays*overall)/(days+priorDays))
	}
	return variances
}

// calibrate finds the stretch with which the bands hold 90% of the back-test's
// undisturbed busy slots, and the share of them that outages took.
func (sp *spread) calibrate(raw grid, c *cleaned, trials []trial, method Method) {
	type cell struct{ mean, variance, count float64 }
	const mostCells = 20_000
	var cells []cell
	lost, seen, stride := 0.0, 0, 1+len(trials)*c.slots()/mostCells
	days := map[int]bool{}
	for _, t := range trials {
		d, o := raw.days[t.day], t.outlooks[method]
		for s, mean := range o.counts {
			seen++
			if mean < busySlot || d.exposure[s] < leastExposure || seen%stride != 0 {
				continue
			}
			if c.days[t.day].exposure[s] == 0 {
				lost++
				continue
			}
			days[t.day] = true
			cells = append(cells, cell{mean * d.exposure[s] * sp.skew(o), sp.variance(o, s), d.counts[s]})
		}
	}
	if len(cells) == 0 {
		return
	}
	lostShare := lost / (lost + float64(len(cells)))
	sp.lowTail = max(leastLowTail, tail-lostShare)
	sp.highTail = max(leastHighTail, min(tail, 2*tail-lostShare-sp.lowTail))
	z := distuv.UnitNormal.Quantile(1 - tail)
	narrow, wide := 0.25, 4.0
	for range 8 {
		stretch, held := math.Sqrt(narrow*wide), 0.0
		for _, c := range cells {
			if c.count >= countAt(-z, c.mean, stretch*c.variance) && c.count <= countAt(z, c.mean, stretch*c.variance) {
				held++
			}
		}
		if held < (1-2*tail)*float64(len(cells)) {
			narrow = stretch
		} else {
			wide = stretch
		}
	}
	// The errors of a day go together, so days are the evidence.
	n := float64(len(days))
	sp.stretch = math.Pow(wide, n/(n+priorDays))
	// A width that was measured on few days is itself uncertain, as in Student's t.
	// Days in a row share much of their error, so they count as half.
	student := distuv.StudentsT{Sigma: 1, Nu: n/2 + priorDays}
	sp.stretch *= square(student.Quantile(1-tail) / z)
}

// variance is the relative variance of the rate in a slot.
func (sp *spread) variance(o outlook, s int) float64 {
	return sp.stretch * (sp.dayScale*o.variance + sp.slotVariance[s])
}

// dayShare is the share of that variance which the slots of the day have in common.
func (sp *spread) dayShare(o outlook, s int) float64 {
	return ratio(sp.stretch*sp.dayScale*o.variance, sp.variance(o, s))
}

// skew is the factor by which a day's mean volume exceeds its forecast, which is the median.
func (sp *spread) skew(o outlook) float64 { return math.Exp(min(1, sp.dayScale*o.variance) / 2) }

// band holds a count of the outlook's day nine times in ten.
func (sp *spread) band(o outlook, expected, variance float64) (low, high float64) {
	low = countAt(distuv.UnitNormal.Quantile(sp.lowTail), expected*sp.skew(o), variance)
	high = countAt(distuv.UnitNormal.Quantile(1-sp.highTail), expected*sp.skew(o), variance)
	return min(low, math.Floor(expected)), max(high, math.Ceil(expected))
}

// countAt is the quantile, at z standard deviations, of a Poisson count whose
// rate has the given mean and relative variance. It is that of the gamma
// distribution with the same two moments, by Wilson and Hilferty's cube.
func countAt(z, mean, variance float64) float64 {
	if mean <= 0 {
		return 0
	}
	// The cube turns over for a very skewed distribution.
	ninth := min(0.5, (1/mean+variance)/9)
	root := max(0, 1-ninth+z*math.Sqrt(ninth))
	return math.Round(mean * root * root * root)
}
