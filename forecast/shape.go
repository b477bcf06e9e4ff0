package forecast

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

// The shape of a weekday is a weighted mean of several estimates, from the
// noisiest and most specific to the steadiest. The weights are those that best
// predicted each of the latest days from the days before it: stacked regression
// (Breiman, Machine Learning 24, 1996).
const (
	ownLong     = iota // the weekday's own days
	ownRecent          // its latest few
	peersLong          // its peers' days
	peersTilted        // those, tilted to the weekday's own broad outline
	peersSmooth        // that, without the detail of single slots
	peersRecent        // that, tilted again to the outline of the latest days
	estimates
)

// Half-lives in days.
const (
	longHalfLife       = 56
	ownRecentHalfLife  = 7
	peerRecentHalfLife = 5
	// outlineHalfLife is how fast the outline of the latest days fades from a forecast.
	outlineHalfLife = 7
)

const (
	// outlineReach and detailReach are how far each way a smoothing reaches.
	outlineReach = 90 * time.Minute
	detailReach  = 30 * time.Minute
	// stackedDays is the number of latest days on which the weights are set.
	stackedDays = 42
)

// profile accumulates the shares of a day's volume that came in each slot.
type profile struct {
	// counts and volumes are weighted sums of the slots' counts, and of the
	// whole volumes of the days on which those slots were watched.
	counts, volumes []float64
}

func newProfile(slots int) profile { return profile{make([]float64, slots), make([]float64, slots)} }

func (p profile) age(days, halfLife float64) {
	floats.Scale(decay(days, halfLife), p.counts)
	floats.Scale(decay(days, halfLife), p.volumes)
}

func (p profile) add(d day, volume, weight float64) {
	floats.AddScaled(p.counts, weight, d.counts)
	floats.AddScaled(p.volumes, weight*volume, d.exposure)
}

// shares sum to 1, or to 0 if nothing came. Slots never watched take theirs from fallback.
func (p profile) shares(fallback []float64) []float64 {
	shares := make([]float64, len(p.counts))
	for s, volume := range p.volumes {
		if volume > 0 {
			shares[s] = p.counts[s] / volume
		} else if fallback != nil {
			shares[s] = fallback[s]
		}
	}
	return normalised(shares)
}

func normalised(shares []float64) []float64 {
	floats.Scale(ratio(1, floats.Sum(shares)), shares)
	return shares
}

// shapes learns the shape of each weekday, a day at a time.
type shapes struct {
	*cleaned
	own, ownRecent, pooled, pooledRecent [weekdays]profile
	// errors[w][a][b] sums the products of the errors of estimates a and b on days of weekday w.
	errors [weekdays][estimates][estimates]float64
}

// fitShapes gives each weekday's share of the day's volume in each slot: as it
// is now, and as it will be once what is peculiar to the latest days has passed.
func fitShapes(c *cleaned) (shares, lasting [weekdays][]float64) {
	s := shapes{cleaned: c}
	for w := range weekdays {
		n := c.slots()
		s.own[w], s.ownRecent[w], s.pooled[w], s.pooledRecent[w] = newProfile(n), newProfile(n), newProfile(n), newProfile(n)
	}
	const forgotten = 5 * longHalfLife
	from := max(0, len(c.days)-forgotten)
	rough := roughShapes(c, from)
	for i := from; i < len(c.days); i++ {
		d := c.days[i]
		w := d.date.weekday()
		volume := ratio(floats.Sum(d.counts), floats.Dot(rough[w], d.exposure))
		usable := volume > 0 && !c.calendar.special(d.date)
		if usable && i >= len(c.days)-stackedDays {
			s.score(d)
		}
		for other := range weekdays {
			s.own[other].age(1, longHalfLife)
			s.ownRecent[other].age(1, ownRecentHalfLife)
			s.pooled[other].age(1, longHalfLife)
			s.pooledRecent[other].age(1, peerRecentHalfLife)
		}
		if !usable {
			continue
		}
		// Up to this volume a day's shape is mostly chance, and beyond it days count alike.
		const ampleVolume = 1000
		weight := 1 / (volume + ampleVolume)
		s.own[w].add(d, volume, weight)
		s.ownRecent[w].add(d, volume, weight)
		for _, peer := range c.peers[w] {
			s.pooled[peer].add(d, volume, weight)
			s.pooledRecent[peer].add(d, volume, weight)
		}
	}
	for w := range time.Weekday(weekdays) {
		e, weights := s.estimate(w), s.weights(w)
		shares[w] = mixed(e[:], weights[:])
		e[peersRecent] = e[peersTilted]
		lasting[w] = mixed(e[:], weights[:])
	}
	return shares, lasting
}

// mixed is the weighted mean of some shapes.
func mixed(shapes [][]float64, weights []float64) []float64 {
	mean := make([]float64, len(shapes[0]))
	for k, shape := range shapes {
		floats.AddScaled(mean, weights[k], shape)
	}
	return normalised(mean)
}

// roughShapes are the plain means over each weekday's peers. They tell how much
// of its volume a day that was only partly watched would have had.
func roughShapes(c *cleaned, from int) (shares [weekdays][]float64) {
	for w := range shares {
		all := newProfile(c.slots())
		for _, d := range c.days[from:] {
			if slices.Contains(c.peers[w], d.date.weekday()) {
				all.add(d, 1, 1)
			}
		}
		shares[w] = all.shares(nil)
	}
	return shares
}

func (s *shapes) estimate(w time.Weekday) (e [estimates][]float64) {
	e[peersLong] = s.pooled[w].shares(nil)
	e[ownLong] = s.own[w].shares(e[peersLong])
	e[ownRecent] = s.ownRecent[w].shares(e[peersLong])
	e[peersTilted] = s.tilted(e[peersLong], e[ownLong], e[peersLong])
	e[peersSmooth] = withoutDetail(e[peersTilted], s.slotsIn(detailReach))
	e[peersRecent] = s.tilted(e[peersTilted], s.pooledRecent[w].shares(e[peersLong]), e[peersLong])
	return e
}

// tilted is shape times the smoothed ratio of wanted to base.
func (g grid) tilted(shape, wanted, base []float64) []float64 {
	reach := g.slotsIn(outlineReach)
	above, below := smoothed(wanted, reach), smoothed(base, reach)
	out := make([]float64, len(shape))
	for s := range out {
		out[s] = shape[s] * ratio(above[s], below[s])
	}
	return normalised(out)
}

// withoutDetail smooths a shape within its opening hours, so that none of it spills over.
func withoutDetail(shape []float64, reach int) []float64 {
	const closedShare = 0.05 // of the busiest slot
	least := closedShare * floats.Max(shape)
	open, inside := make([]float64, len(shape)), make([]float64, len(shape))
	for s, share := range shape {
		if share > least {
			open[s], inside[s] = 1, share
		}
	}
	out, sums, counts := slices.Clone(shape), smoothed(inside, reach), smoothed(open, reach)
	for s := range out {
		if open[s] > 0 {
			out[s] = sums[s] / counts[s]
		}
	}
	return normalised(out)
}

// score adds the errors that the estimates so far make on a day, given its
// volume. Each day counts alike, whatever the size of its errors.
func (s *shapes) score(d day) {
	w := d.date.weekday()
	if floats.Sum(s.own[w].counts) == 0 {
		return
	}
	var misses [estimates][]float64
	size, total := 0.0, floats.Sum(d.counts)
	for k, estimate := range s.estimate(w) {
		floats.Mul(estimate, d.exposure)
		floats.Scale(ratio(total, floats.Sum(estimate)), estimate)
		floats.Sub(estimate, d.counts)
		misses[k] = estimate
		size += floats.Dot(estimate, estimate) / estimates
	}
	for a := range misses {
		for b := range misses {
			s.errors[w][a][b] += ratio(floats.Dot(misses[a], misses[b]), size)
		}
	}
}

// weights minimise the squared error on the weekday's peers, with a ridge that
// pulls towards equal weights. Each step moves weight between two estimates.
func (s *shapes) weights(w time.Weekday) (weights [estimates]float64) {
	const (
		ridge  = 0.1 // in days' worth of error
		sweeps = 20
	)
	var errors [estimates][estimates]float64
	for a := range errors {
		for _, peer := range s.peers[w] {
			floats.Add(errors[a][:], s.errors[peer][a][:])
		}
		errors[a][a] += ridge
		weights[a] = 1.0 / estimates
	}
	for range sweeps {
		for a := range weights {
			for b := range a {
				slope := floats.Dot(errors[a][:], weights[:]) - floats.Dot(errors[b][:], weights[:])
				curvature := errors[a][a] + errors[b][b] - 2*errors[a][b]
				move := max(-weights[a], min(weights[b], -slope/curvature))
				weights[a] += move
				weights[b] -= move
			}
		}
	}
	return weights
}

// eventShape tilts a weekday's shape to that of the earlier days with one of the same events.
func (c *cleaned) eventShape(d date, shapes [weekdays][]float64) []float64 {
	// usualArrivals is the evidence, in arrivals a slot of an hour, that the weekday's shape is worth.
	const usualArrivals = 5
	came, expected := make([]float64, c.slots()), make([]float64, c.slots())
	for _, past := range c.days {
		shared := slices.ContainsFunc(c.calendar[past.date], func(name string) bool {
			return slices.Contains(c.calendar[d], name)
		})
		if !shared {
			continue
		}
		usual := floats.MulTo(make([]float64, c.slots()), shapes[past.date.weekday()], past.exposure)
		floats.Add(came, past.counts)
		floats.AddScaled(expected, ratio(floats.Sum(past.counts), floats.Sum(usual)), usual)
	}
	prior, reach := usualArrivals*c.step.Hours(), c.slotsIn(detailReach)
	came, expected = smoothed(came, reach), smoothed(expected, reach)
	shape := slices.Clone(shapes[d.weekday()])
	for s := range shape {
		shape[s] *= (came[s] + prior) / (expected[s] + prior)
	}
	return normalised(shape)
}
