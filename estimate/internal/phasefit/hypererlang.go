package phasefit

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/optimize"
)

// Hyperexponential fits a mixture of exponentials, as a HyperErlang whose
// branches have one phase. Smaller is the fit with one branch less, or nil.
func (s *Search) Hyperexponential(count int, smaller dist.Distribution) Result {
	return s.HyperErlang(count, count, smaller)
}

// HyperErlang fits a mixture of count Erlangs with at most maxPhases phases in
// all. Smaller is the fit with one branch less, or nil.
func (s *Search) HyperErlang(count, maxPhases int, smaller dist.Distribution) Result {
	starts := s.mixtureStarts(count, maxPhases, branchesOfLaw(smaller))
	runners := make([]*runner, len(starts))
	for i, b := range starts {
		runners[i] = s.startMixture(b, 3)
	}
	return s.finish(optimize.Race(runners, func(r *runner, round int) {
		s.advance(r, s.effort.lap)
		for range 1 + 4*round {
			if !s.reshape(r, maxPhases) {
				break
			}
		}
	}, func(r *runner) float64 { return r.Value }))
}

func (s *Search) startMixture(b branches, emSteps int) *runner {
	f, x := s.formOf(b.law(), s.coarse)
	return s.start(f, x, emSteps)
}

// mixtureStarts are branches at the sample's quantiles, and a smaller fit with a branch added or split.
func (s *Search) mixtureStarts(count, maxPhases int, smaller branches) []branches {
	t, random := s.table, s.random(count)
	stretch := max(1, t.Total()/t.Events/2) // censored values understate the tail
	even := make(branches, count)
	for i := range even {
		position := (float64(i) + 0.5) / float64(count)
		phases := int(min(max(2, float64(count)/s.moments.SCV), float64(maxPhases)))
		even[i] = branch{1, t.Quantile(position) * math.Pow(stretch, 2*position) * (1 + 0.1*position), phases}
	}
	starts := []branches{even}
	if len(smaller) != count-1 {
		smaller = slices.Clone(even[:count-1])
		for i := range smaller {
			smaller[i].probability, smaller[i].phases = 1/float64(count), 1
		}
	}
	add := func(extra branch) { starts = append(starts, append(slices.Clone(smaller), extra)) }
	add(branch{0.05, t.Quantile(0.02), 2})
	add(branch{0.005, t.Quantile(1) * stretch, 1})
	for _, i := range random.Perm(len(smaller)) {
		one := smaller[i]
		apart := 1 + 0.7/math.Sqrt(float64(one.phases))
		add(branch{one.probability / 2, one.mean * apart, one.phases + 1})
		starts[len(starts)-1][i] = branch{one.probability / 2, one.mean / apart, one.phases + 1}
	}
	for len(starts) < s.effort.starts/2 && maxPhases > count {
		add(branch{0.1, t.Quantile(random.Float64()), 2 + random.IntN(10)})
	}
	starts = starts[:min(len(starts), s.effort.starts)]
	for _, b := range starts {
		for b.totalPhases() > maxPhases {
			longest := 0
			for i := range b {
				if b[i].phases > b[longest].phases {
					longest = i
				}
			}
			b[longest].phases--
		}
	}
	return starts
}

// reshape tries more and fewer phases in each branch, taking them from another
// when there are none to spare. It reports whether anything was gained.
func (s *Search) reshape(r *runner, maxPhases int) (gained bool) {
	current := func() branches { return branchesOf(r.form.(*mixture).phases, r.X) }
	count := len(current())
	try := func(i, change, donor int) bool {
		b := current()
		b[i].phases += change
		if excess := b.totalPhases() - maxPhases; excess > 0 && donor != i {
			b[donor].phases -= excess
		}
		if b[i].phases < 1 || b[donor].phases < 1 || b.totalPhases() > maxPhases {
			return false
		}
		trial := s.startMixture(b, 0)
		trial.Run(2*count+4, s.tolerance)
		if !(trial.Value > r.Value+s.tolerance) {
			return false
		}
		trial.Steps += r.Steps
		*r, gained = *trial, true
		return true
	}
	for i := range count {
		for _, change := range []int{1, -1} {
			for try(i, change, i) {
				change *= 2
			}
		}
		for donor := 0; donor < count && current().totalPhases() == maxPhases; donor++ {
			try(i, 1, donor)
		}
	}
	return gained
}
