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
			all++
			if foretold {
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
				starts = moved.shifted(starts, bestShift(moved.steps(duels, starts), longest))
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
	r.Strict = r.Strict && len(levels) == classes
	if len(levels) == 1 {
		return r
	}
	limits := make([]Interval, classes)
	for i := len(levels) - 1; i > 0; i-- {
		gap, moved := levels[i]-levels[i-1], fromLevel(starts, levels[i])
		if gap >= r.Endless {
			continue
		}
		overtaking := slices.DeleteFunc(slices.Clone(duels), func(d duel) bool { return moved.has(d.winner) != (d.later > 0) })
		shift := sharpestDrop(moved.steps(overtaking, starts), -gap)
		for k, start := range starts {
			if start == levels[i] {
				limits[k] = Interval{Low: shift.Low - shift.Value - tick, High: shift.High - shift.Value + tick}
			}
		}
		starts = moved.shifted(starts, shift.Value)
	}
	r.Explained = explained(duels, starts)
	for k, start := range starts {
		h := start - levels[0]
		r.HeadStarts = append(r.HeadStarts, Interval{h, h + limits[k].Low, h + limits[k].High})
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

// threshold is a shift in head starts, with the duels that the moved classes
// won and lost among those which need no more than it to be won.
type threshold struct{ shift, won, lost float64 }

// steps lists, in order, the shifts at which the forecast of some duel turns.
func (s classSet) steps(duels []duel, starts []float64) []threshold {
	var all []threshold
	for _, d := range duels {
		switch lacks := d.later - starts[d.winner] + starts[d.loser]; {
		case s.has(d.winner) == s.has(d.loser):
		case s.has(d.winner):
			all = append(all, threshold{lacks, 1, 0})
		default:
			all = append(all, threshold{-lacks, 0, 1})
		}
	}
	slices.SortFunc(all, func(a, b threshold) int { return cmp.Compare(a.shift, b.shift) })
	steps, sum := all[:0], threshold{}
	for i, t := range all {
		sum = (threshold{t.shift, sum.won + t.won, sum.lost + t.lost})
		if i+1 == len(all) || all[i+1].shift > t.shift+1e-7 {
			steps = append(steps, sum)
		}
	}
	return steps
}

// bestShift is the one that foretells the most duels. Beyond the last step it
// goes on by the longest gap between two arrivals in a duel.
func bestShift(steps []threshold, longest float64) float64 {
	if len(steps) == 0 {
		return 0
	}
	best, top := steps[0].shift-longest, 0.0
	for i, t := range steps {
		if t.won-t.lost <= top {
			continue
		}
		best, top = t.shift+longest, t.won-t.lost
		if i+1 < len(steps) {
			best = (t.shift + steps[i+1].shift) / 2
		}
	}
	return best
}

// sharpestDrop is the shift, above least, at which the chance of winning falls
// from one constant to another, by maximum likelihood. Where a label covers
// several true classes this is the clearest edge, not a point between two.
func sharpestDrop(steps []threshold, least float64) Interval {
	if len(steps) < 2 {
		return Interval{}
	}
	all, fits := steps[len(steps)-1], slices.Repeat([]float64{math.Inf(-1)}, len(steps)-1)
	for i, t := range steps[:len(fits)] {
		n, wonLater, later := t.won+t.lost, all.won-t.won, all.won+all.lost-t.won-t.lost
		if t.shift > least && t.won/n > wonLater/later {
			fits[i] = binomialFit(t.won, n, t.won/n) + binomialFit(wonLater, later, wonLater/later)
		}
	}
	top := slices.Max(fits)
	if math.IsInf(top, -1) {
		return Interval{}
	}
	best := slices.Index(fits, top)
	drop := Interval{(steps[best].shift + steps[best+1].shift) / 2, steps[best].shift, steps[best+1].shift}
	for i, fit := range fits {
		// Twice the log-likelihood ratio of a threshold is under 7.35 in 95% of samples (Hansen).
		if 2*(top-fit) < 7.35 {
			drop.Low, drop.High = min(drop.Low, steps[i].shift), max(drop.High, steps[i+1].shift)
		}
	}
	return drop
}
