package plan

import (
	"cmp"
	"slices"
)

// move takes a step's servers off each of up to two groups, and adds them to at most one.
type move struct{ from, also, to int }

const noGroup = -1

// walk is one interval's place in the local search.
type walk struct {
	// step is the servers that a move shifts, and moves those still to try at that step.
	step  int
	moves []move
	// lacking has, for each group that could not lose a step, the queues that then fell short.
	lacking map[int][]int
}

// moves lists, greatest saving first, those that lower the cost of the servers; or all,
// where waits and losses have a cost too. One server may replace two who have fewer skills.
func (s *mixSearch) moves() []move {
	var all []move
	for from := noGroup; from < len(s.costs); from++ {
		for to := noGroup; to < len(s.costs); to++ {
			if from != to {
				all = append(all, move{from, noGroup, to})
			}
			for also := from; also < len(s.costs) && from != noGroup && to != noGroup; also++ {
				if to != from && to != also {
					all = append(all, move{from, also, to})
				}
			}
		}
	}
	saving := func(m move) float64 { return -s.weighted(m.on(make([]int, len(s.costs)), 1)) }
	if s.targets.Costs.WaitHour+s.targets.Costs.Lost == 0 {
		all = slices.DeleteFunc(all, func(m move) bool { return saving(m) < 1e-9 })
	}
	// Plain removals go first, as their failures rule out most of the rest.
	isRemoval := func(m move) int { return min(1, m.to+1) }
	slices.SortStableFunc(all, func(a, b move) int {
		return cmp.Or(cmp.Compare(isRemoval(a), isRemoval(b)), cmp.Compare(saving(b), saving(a)))
	})
	return all
}

// on is a copy of the mix after the move.
func (m move) on(mix []int, step int) []int {
	mix = slices.Clone(mix)
	for _, change := range [][2]int{{m.from, -step}, {m.also, -step}, {m.to, step}} {
		if change[0] != noGroup {
			mix[change[0]] += change[1]
		}
	}
	return mix
}

// newWalk starts with steps that suit the servers to spare.
func (s *mixSearch) newWalk(i int, moves []move) *walk {
	const stepsInSurplus = 3
	surplus := float64(sum(s.mixes[i])) - s.load[i]
	return &walk{step: max(1, int(surplus/stepsInSurplus)), moves: moves, lacking: map[int][]int{}}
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

// mightHelp is false if the group that gains cannot serve a queue that is known to need those who leave.
func (s *mixSearch) mightHelp(w *walk, m move) bool {
	for _, queue := range slices.Concat(w.lacking[m.from], w.lacking[m.also]) {
		if m.to == noGroup || queue != allQueues && !s.serves[m.to][queue] {
			return false
		}
	}
	return true
}

// improve lets each interval try up to so many moves. Odd and even intervals take
// turns, so that each is tried between neighbours that keep their targets.
func (s *mixSearch) improve(runs, rounds int) error {
	moves := s.moves()
	walks := make([]*walk, len(s.mixes))
	for i := range walks {
		walks[i] = s.newWalk(i, moves)
	}
	for turn := range 2 * rounds {
		trial, tried := slices.Clone(s.mixes), []int{}
		for i := turn % 2; i < len(trial); i += 2 {
			if mix := s.propose(i, walks[i], moves); mix != nil {
				trial[i], tried = mix, append(tried, i)
			}
		}
		if len(tried) == 0 {
			continue
		}
		seen, err := s.try(trial, runs)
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
		keeps = keeps && (j < 0 || j == len(seen) || s.short(j, s.mixes[j], &seen[j]) == nil)
	}
	m := w.moves[0]
	if keeps {
		s.mixes[i], s.seen[i] = mix, seen[i]
		if m.to != noGroup { // another skill has come, so earlier failures no longer hold
			w.moves = slices.Concat([]move{m}, slices.DeleteFunc(slices.Clone(moves), func(other move) bool { return other == m }))
			clear(w.lacking)
		}
		return
	}
	if m.to == noGroup {
		w.lacking[m.from] = short
	}
	w.moves = w.moves[1:]
}
