package plan

import (
	"cmp"
	"slices"
)

// move takes a step's servers off each of some groups, and adds as many to each of others.
type move struct{ from, to []int }

// walk is one interval's place in the local search.
type walk struct {
	// step is the servers that a move shifts, and moves those still to try at that step.
	step  int
	moves []move
	// lacking has, for each group that could not lose a step, the queues that then fell short.
	lacking map[int][]int
}

// moves lists those that lower the cost of the servers; or all, where waits and losses
// have a cost too. A move takes off or adds one, swaps one for one, or two for one either way.
func (s *mixSearch) moves() []move {
	var all []move
	for g := range s.costs {
		one := []int{g}
		all = append(all, move{from: one}, move{to: one})
		for h := range s.costs {
			if h == g {
				continue
			}
			all = append(all, move{one, []int{h}})
			for k := h; k < len(s.costs); k++ {
				if k != g {
					all = append(all, move{one, []int{h, k}}, move{[]int{h, k}, one})
				}
			}
		}
	}
	saving := func(m move) float64 { return -s.weighted(m.on(make([]int, len(s.costs)), 1)) }
	if s.targets.Costs.WaitHour+s.targets.Costs.Lost == 0 {
		all = slices.DeleteFunc(all, func(m move) bool { return saving(m) < 1e-9 })
	}
	// Plain removals go first, as their failures rule out most of the rest.
	slices.SortStableFunc(all, func(a, b move) int {
		return cmp.Or(cmp.Compare(min(1, len(a.to)), min(1, len(b.to))), cmp.Compare(saving(b), saving(a)))
	})
	return all
}

// on is a copy of the mix after the move.
func (m move) on(mix []int, step int) []int {
	mix = slices.Clone(mix)
	for _, g := range m.from {
		mix[g] -= step
	}
	for _, g := range m.to {
		mix[g] += step
	}
	return mix
}

func (m move) equal(other move) bool {
	return slices.Equal(m.from, other.from) && slices.Equal(m.to, other.to)
}

// newWalk starts with steps that suit the servers to spare, if there are rounds enough to halve them.
func (s *mixSearch) newWalk(i int, moves []move, rounds int) *walk {
	const stepsInSurplus = 3
	w := &walk{step: 1, moves: moves, lacking: map[int][]int{}}
	if rounds >= mostRounds*len(s.costs) {
		w.step = max(1, int((float64(sum(s.mixes[i]))-s.load[i])/stepsInSurplus))
	}
	return w
}

// propose is the next mix worth a trial in interval i; nil when the walk is over.
func (s *mixSearch) propose(i int, w *walk, moves []move) []int {
	for {
		for ; len(w.moves) > 0; w.moves = w.moves[1:] {
			mix := w.moves[0].on(s.mixes[i], w.step)
			possible := slices.Min(mix) >= 0 && slices.Max(mix) <= s.plenty[i] && s.unserved(i, mix) == nil
			if possible && s.mightHelp(w, w.moves[0]) {
				return mix
			}
		}
		if w.step == 1 {
			return nil
		}
		w.step, w.moves = w.step/2, moves
		clear(w.lacking)
	}
}

// mightHelp is false if no group that gains can serve a queue that is known to need those who leave.
func (s *mixSearch) mightHelp(w *walk, m move) bool {
	for _, g := range m.from {
		for _, queue := range w.lacking[g] {
			helps := func(to int) bool { return queue == allQueues || s.serves[to][queue] }
			if !slices.ContainsFunc(m.to, helps) {
				return false
			}
		}
	}
	return true
}

// improve lets each interval try up to so many moves. Odd and even intervals take
// turns, so that each is tried between neighbours that keep their targets.
func (s *mixSearch) improve(moves []move, runs, rounds int) error {
	walks := make([]*walk, len(s.mixes))
	for i := range walks {
		walks[i] = s.newWalk(i, moves, rounds)
	}
	stride := 2
	if s.apart {
		stride = 1
	}
	for turn := range stride * rounds {
		trial, tried := slices.Clone(s.mixes), []int{}
		for i := turn % stride; i < len(trial); i += stride {
			if mix := s.propose(i, walks[i], moves); mix != nil {
				trial[i], tried = mix, append(tried, i)
			}
		}
		if len(tried) == 0 {
			continue
		}
		seen, err := s.try(trial, runs, tried)
		if err != nil {
			return err
		}
		for _, i := range tried {
			s.judge(i, walks[i], trial[i], seen, moves)
		}
	}
	return nil
}

// judge keeps a move that is cheaper and leaves no interval short that was not, and
// goes on with it for as long as that lasts.
func (s *mixSearch) judge(i int, w *walk, mix []int, seen []mixOutcome, moves []move) {
	short := s.short(i, mix, &seen[i])
	saving := s.cost(s.mixes[i], &s.seen[i].total) - s.cost(mix, &seen[i].total)
	keeps := short == nil && saving > 0
	for _, j := range []int{i - 1, i + 1} {
		keeps = keeps && (s.apart || j < 0 || j == len(seen) || s.short(j, s.mixes[j], &seen[j]) == nil)
	}
	m := w.moves[0]
	if keeps {
		s.mixes[i], s.seen[i] = mix, seen[i]
		if m.to != nil { // another skill has come, so earlier failures no longer hold
			w.moves = slices.Concat([]move{m}, slices.DeleteFunc(slices.Clone(moves), m.equal))
			clear(w.lacking)
		}
		return
	}
	if m.to == nil {
		w.lacking[m.from[0]] = short
	}
	w.moves = w.moves[1:]
}
