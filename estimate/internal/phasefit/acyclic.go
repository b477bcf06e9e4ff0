package phasefit

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
)

// Acyclic fits a chain of the given order. If smaller is the fit with one
// phase less, most starts grow out of it; it may be nil.
func (s *Search) Acyclic(order int, smaller dist.Distribution) Result {
	random := s.random(order)
	var starts [][]float64
	if initial, rates, ok := chainOf(smaller); ok && len(rates) == order-1 {
		starts = s.grownChains(initial, rates, random)
		starts = starts[:min(len(starts), s.effort.starts*3/4)]
	}
	for i := 0; len(starts) < min(s.effort.starts, 2*order); i++ {
		starts = append(starts, s.spreadChain(order, i, random))
	}
	best := s.raceChains(starts)
	for failures := 0; order > 4 && failures < s.effort.retries; failures++ {
		if moved := s.raceChains(s.movedChains(best.X, random)); moved.Value > best.Value+1 {
			best, failures = moved, -1
		}
	}
	return s.finish(best)
}

func (s *Search) raceChains(starts [][]float64) *runner {
	runners := make([]*runner, len(starts))
	for i, x := range starts {
		runners[i] = s.start(newChain(s.coarse, len(x)/2, s.limits), x, 3)
	}
	winner := s.race(runners)
	s.advance(winner, 10*s.effort.lap)
	return winner
}

// movedChains take out one phase and add one elsewhere. Local maxima differ
// mostly in how many phases they spend on each time scale.
func (s *Search) movedChains(x []float64, random *rand.Rand) (starts [][]float64) {
	n := len(x) / 2
	for _, out := range random.Perm(n)[:min(n, s.effort.starts/2)] {
		initial, rates := unpack(x)
		heir := out + 1
		if heir == n {
			heir = out - 1
		}
		initial[heir] += initial[out]
		rates[heir] = 1 / (1/rates[heir] + 0.5/rates[out])
		grown := s.grownChains(slices.Delete(initial, out, out+1), slices.Delete(rates, out, out+1), random)
		starts = append(starts, grown[random.IntN(len(grown))])
	}
	return starts
}

// grownChains add a fast phase at the end, a slow one in front, or split a phase in two.
func (s *Search) grownChains(initial, rates []float64, random *rand.Rand) [][]float64 {
	n := len(rates)
	insert := func(at int, p, rate float64) ([]float64, []float64) {
		return slices.Insert(slices.Clone(initial), at, p), slices.Insert(slices.Clone(rates), at, rate)
	}
	starts := [][]float64{
		pack(insert(n, 0.01, 5*rates[n-1])),
		pack(insert(0, 0.002, min(rates[0]/3, 3/s.table.Center(s.table.Largest())))),
	}
	for _, i := range random.Perm(n) {
		p, r := insert(i+1, 0.02, 2*rates[i])
		r[i] *= 1.5
		starts = append(starts, pack(p, r))
	}
	return starts
}

// spreadChain makes the mean times from each phase to the end follow the
// sample's quantiles. The first attempt is nearly an Erlang law, the second is
// regular, and the others are random.
func (s *Search) spreadChain(order, attempt int, random *rand.Rand) []float64 {
	initial, rates := make([]float64, order), make([]float64, order)
	if attempt == 0 {
		for i := range rates {
			initial[i] = math.Pow(min(0.9, s.moments.SCV), float64(i))
			rates[i] = float64(order) / s.moments.Mean * math.Pow(1.1, float64(i-order/2))
		}
		return pack(initial, rates)
	}
	low, high := s.table.Quantile(0.03), max(s.table.Quantile(0.95), s.moments.Mean)
	if attempt%2 == 0 {
		low, high = s.table.Quantile(0.005), max(s.table.Quantile(0.9999), high)
	}
	for i := range rates {
		position := (float64(i) + 0.5) / float64(order)
		if attempt > 1 {
			position = random.Float64()
		}
		initial[i], rates[i] = 1, 2/(low*math.Pow(high/low, position))
	}
	slices.Sort(rates)
	remaining, above := 0.0, 1.0
	for i := order - 1; i >= 0; i-- {
		remaining += 1 / rates[i]
		beyond := s.table.ShareAbove(remaining) * float64(min(i, 1))
		initial[i], above = above-beyond+0.01, beyond
	}
	floats.Scale(1/floats.Sum(initial), initial)
	return pack(initial, rates)
}

// General lets an acyclic fit move from any phase to any other. The result is at least as likely.
func (s *Search) General(acyclic Result) Result {
	ph, ok := acyclic.Distribution.(*dist.PhaseType)
	if !ok {
		return acyclic
	}
	var runners []*runner
	for _, floor := range []float64{1e-4, 1e-2, 1e-1} {
		x := packGeneral(ph, floor/float64(ph.Phases()))
		runners = append(runners, s.start(newGeneral(s.coarse, ph.Phases(), s.limits), x, 0))
	}
	if result := s.finish(s.race(runners)); result.Distribution != nil && result.LogLikelihood > acyclic.LogLikelihood {
		return result
	}
	return acyclic
}
