package evidence

import (
	"cmp"
	"math"
	"slices"
)

// duel is a choice between two waiting visits of different classes.
type duel struct {
	winner, loser uint8
	// later is how long after the loser the winner arrived.
	later float64
	at    float64
}

// Ranking is the favour that some classes get.
type Ranking struct {
	// HeadStarts are by class, and the least is 0. Their limits are for the gap to
	// the next below. They are nil when no class is favoured.
	HeadStarts []Interval
	// Strict is set when the classes go in the order of their head starts
	// however long the others have waited.
	Strict bool
	// Endless is the head start that stands for "always first" where only some are.
	Endless float64
	// Duels is the number of choices between classes that were examined. The
	// ranking explains the share Explained of them, and order of arrival InOrder.
	Duels              int
	Explained, InOrder float64
	// Since is when the ranking began, if the log shows another before it.
	Since *float64
}

// Ranked reports whether some class is favoured.
func (r Ranking) Ranked() bool { return r.HeadStarts != nil }

// ByFavour lists n classes, the most favoured first.
func (r Ranking) ByFavour(n int) []int {
	order := make([]int, n)
	for k := range order {
		order[k] = k
	}
	if r.Ranked() {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(r.HeadStarts[b].Value, r.HeadStarts[a].Value) })
	}
	return order
}

func (d duel) foretold(starts []float64) bool { return d.later < starts[d.winner]-starts[d.loser] }

func explained(duels []duel, starts []float64) float64 {
	n := 0
	for _, d := range duels {
		if d.foretold(starts) {
			n++
		}
	}
	return float64(n) / float64(max(1, len(duels)))
}

// beats is the sign test on the duels about which two sets of head starts
// disagree: the first must be right more often, by z standard errors.
func beats(duels []duel, these, those []float64, z float64) bool {
	right, all := 0.0, 0.0
	for _, d := range duels {
		if foretold := d.foretold(these); foretold != d.foretold(those) {
			if all++; foretold {
				right++
			}
		}
	}
	return 2*right-all > z*math.Sqrt(all)
}

// values are the head starts of n classes.
func (r Ranking) values(n int) []float64 {
	starts := make([]float64, n)
	for k, h := range r.HeadStarts {
		starts[k] = h.Value
	}
	return starts
}

// latestRanking is the ranking of all the duels unless their two halves clearly
// follow different ones. Then it is that of the duels since the change.
func latestRanking(duels []duel, classes int, tick float64) Ranking {
	early, late := duels[:len(duels)/2], duels[len(duels)/2:]
	before, after := rank(early, classes, tick).values(classes), rank(late, classes, tick).values(classes)
	if !beats(early, before, after, Significant) || !beats(late, after, before, Significant) {
		return rank(duels, classes, tick)
	}
	change, lead, best := 0, 0, 0
	for i, d := range duels {
		if foretold := d.foretold(before); foretold && !d.foretold(after) {
			lead++
		} else if !foretold && d.foretold(after) {
			lead--
		}
		if lead > best {
			change, best = i+1, lead
		}
	}
	r := rank(duels[change:], classes, tick)
	r.Since = &duels[change].at
	return r
}

// rank finds the head starts that foretell the most duels, moving a class, or
// all from one class up, at a time. It then closes each gap between neighbours that the duels do not demand, and
// opens without end each one whose size they do not show.
func rank(duels []duel, classes int, tick float64) Ranking {
	starts, longest := make([]float64, classes), 0.0
	r := Ranking{Duels: len(duels), InOrder: explained(duels, starts)}
	for _, d := range duels {
		longest = max(longest, math.Abs(d.later))
	}
	for best, round := r.InOrder, 0; round < 2*classes && best < 1; round++ {
		for k := classes - 1; k >= 0; k-- {
			for _, moved := range [2]classSet{1 << k, fromLevel(starts, starts[k])} {
				starts = moved.shifted(starts, bestShift(duels, starts, moved, longest, 0).Value)
			}
		}
		now := explained(duels, starts)
		if now <= best && round > 0 {
			break
		}
		best = now
	}
	// On a binary grid, sums are exact and a closed gap leaves equal head starts.
	grain := math.Exp2(math.Floor(math.Log2(longest+1e-9)) - 20)
	for k, start := range starts {
		starts[k] = math.Round(start/grain) * grain
	}
	withGap := func(upper, lower, gap float64) []float64 {
		return fromLevel(starts, upper).shifted(starts, lower+gap-upper)
	}
	r.Endless, r.Strict = math.Pow(10, math.Ceil(math.Log10(10*longest+1))), true
	levels := slices.Compact(slices.Sorted(slices.Values(starts)))
	for i := len(levels) - 1; i > 0; i-- {
		if closed := withGap(levels[i], levels[i-1], 0); !beats(duels, starts, closed, Significant) {
			starts = closed
		} else if open := withGap(levels[i], levels[i-1], r.Endless); !beats(duels, starts, open, 3) {
			starts = open
		} else {
			r.Strict = false
		}
	}
	levels = slices.Compact(slices.Sorted(slices.Values(starts)))
	if r.Strict = r.Strict && len(levels) == classes; len(levels) == 1 {
		return r
	}
	r.Explained = explained(duels, starts)
	// The likelihood ratio of a threshold is at most 7.35 in 95% of samples (Hansen).
	spare := int(7.35 / 2 / math.Log(min(max(r.Explained/(1-r.Explained), 1.1), 1e6)))
	for _, start := range starts {
		h := Interval{start - levels[0], start - levels[0], start - levels[0]}
		if h.Value > 0 {
			shift := bestShift(duels, starts, fromLevel(starts, start), longest, spare)
			h.Low, h.High = max(0, h.Value+min(0, shift.Low)-tick), h.Value+max(0, shift.High)+tick
		}
		r.HeadStarts = append(r.HeadStarts, h)
	}
	return r
}

// classSet has one bit for each class.
type classSet uint

func (s classSet) has(class uint8) bool { return s>>class&1 == 1 }

// fromLevel is the classes with at least the given head start.
func fromLevel(starts []float64, level float64) (s classSet) {
	for k, start := range starts {
		if start >= level {
			s |= 1 << k
		}
	}
	return s
}

func (s classSet) shifted(starts []float64, by float64) []float64 {
	starts = slices.Clone(starts)
	for k := range starts {
		if s.has(uint8(k)) {
			starts[k] += by
		}
	}
	return starts
}

// bestShift is the change in the head starts of some classes that foretells the
// most duels. Its limits span those with spare more mistakes.
func bestShift(duels []duel, starts []float64, moved classSet, longest float64, spare int) Interval {
	// The moved side wins a duel when the shift exceeds needed.
	type edge struct {
		needed float64
		won    int
	}
	var edges []edge
	for _, d := range duels {
		switch lacks := d.later - starts[d.winner] + starts[d.loser]; {
		case moved.has(d.winner) == moved.has(d.loser):
		case moved.has(d.winner):
			edges = append(edges, edge{lacks, 1})
		default:
			edges = append(edges, edge{-lacks, -1})
		}
	}
	if len(edges) == 0 {
		return Interval{}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(a.needed, b.needed) })
	// Each stretch between two edges has one score.
	bounds, scores, score := []float64{edges[0].needed - 2*longest}, []int{0}, 0
	for i, e := range edges {
		if score += e.won; i+1 == len(edges) || edges[i+1].needed > e.needed+1e-9*longest {
			bounds, scores = append(bounds, e.needed), append(scores, score)
		}
	}
	bounds = append(bounds, edges[len(edges)-1].needed+2*longest)
	top := slices.Max(scores)
	best := slices.Index(scores, top)
	h := Interval{(bounds[best] + bounds[best+1]) / 2, bounds[best], bounds[best+1]}
	for i, s := range scores {
		if s >= top-spare {
			h.Low, h.High = min(h.Low, bounds[i]), max(h.High, bounds[i+1])
		}
	}
	return h
}
