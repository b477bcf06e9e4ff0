package delays

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// Options say what may be sought.
type Options struct {
	// Parts are those to estimate. The model has any others already, or lacks them.
	Parts []Parameter
	// Named is set when the log's server ids are single heads.
	Named bool
	// RosterMayMiss is set when more may have worked than the roster says.
	RosterMayMiss bool
	// Mix, if given, divides an interval's servers and arrivals among m's groups and classes.
	Mix  func(m model.Model, log *trace.Trace, from, to float64) *sim.Mix
	Seed uint64
}

// Search is a log made ready for Explain.
type Search struct {
	Signs
	problem *problem
	options Options
}

// FewestVisits is the least from which delays are told apart.
const FewestVisits = 200

// ErrTooFew is the error for a log with fewer than FewestVisits in staffed time.
var ErrTooFew = errors.New("too few visits")

var (
	errFiniteSource = errors.New("the search does not cover a finite source")
	errOtherParts   = errors.New("they cannot go with the other parts of this model")
)

// NewSearch reads the signs of a log that has waits and services. m is the model so far.
func NewSearch(log evidence.Log, roster trace.Roster, m model.Model, o Options) (*Search, error) {
	if m.Population+len(m.Sources) > 0 {
		return nil, errFiniteSource
	}
	if !m.AdmitsAgentKeys() {
		return nil, errOtherParts
	}
	r := newReplay(log, roster, m, o.Named)
	for i := 0; o.Mix != nil && i < len(r.schedule); i++ {
		in := &r.schedule[i]
		in.Mix = o.Mix(m, log.Trace, in.Start, in.End)
	}
	arrivals, turnarounds := r.circumstances(r.visits)
	if len(arrivals) < FewestVisits {
		return nil, ErrTooFew
	}
	p := &problem{replay: r, layout: r.newLayout(arrivals, turnarounds), base: m, seed: o.Seed}
	p.runs = int(math.Ceil(0.9 * leastVisits / float64(len(r.visits)+len(r.schedule))))
	p.scales = scales{service: log.MeanService, tick: log.Tick, capacity: min(0.1, 0.25/math.Sqrt(m.Servers*r.slots))}
	if o.RosterMayMiss {
		p.scales.leastAbsence = -0.25
	}
	p.tabulate(&p.logged, len(r.visits), arrivals, turnarounds)
	return &Search{Signs: r.signs(arrivals, turnarounds), problem: p, options: o}, nil
}

// Result is the best explanation of a log, and those that are about as good.
type Result struct {
	Explanation
	// Rough is set when no explanation comes near the log. The nearest is then
	// given as it stood, without intervals or rivals, and cannot be refitted.
	Rough  bool
	Rivals []Rival

	standardErrors [parameters]float64
	layout         *layout
	slopes         *slopes
	free           []Parameter
	options        Options
}

// Parts are those that were sought.
func (r Result) Parts() []Parameter { return r.options.Parts }

// Has reports whether a part was kept.
func (r Result) Has(part Parameter) bool { return r.Values[r.indexOf(part)] != 0 }

// Interval is a part's size, with its 95% limits.
func (r Result) Interval(part Parameter) evidence.Interval {
	const z95 = 1.96
	value, margin := r.Values[r.indexOf(part)], z95*r.standardErrors[r.indexOf(part)]
	in := evidence.Interval{Value: value, Low: value - margin, High: value + margin}
	if part != Absence {
		in.Low = max(0, in.Low)
	}
	return in
}

// Rival is an explanation that has the part With in place of Without.
type Rival struct {
	Explanation
	With, Without Parameter
}

const (
	// evident is the distance, in dispersions, by which a part must improve the
	// fit. It is evidence.Significant squared.
	evident = evidence.Significant * evidence.Significant
	// leastErrors is the size, in standard errors, that a part must have too.
	leastErrors = 3
	// A misfit is the distance for each cell of the tables: 1 to 3 for a right model.
	// goodMisfit leaves nothing for a further kind of part to explain. Beyond
	// roughMisfit the parts stand in for something else, such as a roster that is
	// wrong by a different amount each hour, and would mislead about a what-if.
	goodMisfit, roughMisfit = 2.5, 10
	// decisiveShare is the share of the distance that other work may leave, and be believed all the same.
	decisiveShare = 1.0 / 3
	// Rounds of descent from a rough start, and from a near one.
	farRounds, nearRounds = 3, 1
	mostRivals            = 2
)

// Explain fits the parts together, and keeps those that the log calls for.
func (s *Search) Explain() (Result, error) {
	p := s.problem
	parts := slices.DeleteFunc(slices.Clone(s.options.Parts), func(part Parameter) bool {
		return part == OtherWork || (part == PickUp || part == Greeting) && !s.HasFloor()
	})
	if !p.base.PickUp.IsZero() && slices.Contains(parts, Greeting) {
		// What a known pick-up leaves of the floor may vary as much as a pick-up does.
		parts = append(without(parts, Greeting), PickUp)
	}
	start := s.start(p.service, p.base, parts)
	at, slopes := p.descend(p.pointsAt(start)[0], parts, farRounds)
	decisive := false
	if at.distance > goodMisfit*p.freedom() && slices.Contains(s.options.Parts, OtherWork) {
		otherParts := append(without(parts, Pauses), OtherWork)
		other, otherSlopes := s.withOtherWork(start, at.distance, otherParts)
		if p.clearlyBetter(other.distance, at.distance) {
			decisive = other.distance < decisiveShare*at.distance
			at, slopes, parts = other, otherSlopes, otherParts
		}
	}
	if at.distance > roughMisfit*p.freedom() && !decisive {
		return Result{Explanation: at.Explanation, Rough: true, options: s.options}, p.err
	}
	at = s.beforeQueueIfBetter(at, slopes, parts)
	if at.BeforeQueue {
		parts = without(parts, Greeting)
	}
	wide := slopes
	kept := p.prune(at, wide, parts)
	at, kept = p.pruneByTrial(at, wide, parts, kept)
	at, slopes = p.settle(at, wide, kept)
	free := withShapes(at.Explanation, kept)
	r := Result{Explanation: at.Explanation}
	r.layout, r.slopes, r.free, r.options = p.layout, slopes, free, s.options
	r.standardErrors = p.standardErrors(at, slopes, free, nil)
	r.Rivals = p.rivals(at, wide, parts, kept)
	return r, p.err
}

func without(parts []Parameter, unwanted ...Parameter) []Parameter {
	return slices.DeleteFunc(slices.Clone(parts), func(part Parameter) bool { return slices.Contains(unwanted, part) })
}

func (p *problem) clearlyBetter(distance, than float64) bool {
	return than-distance > evident*p.dispersion(distance)
}

func nearest(points []point) point {
	return slices.MinFunc(points, func(a, b point) int { return cmp.Compare(a.distance, b.distance) })
}

// withOtherWork descends from the most promising number kept idle, if any
// promises to come near the distance to beat, and then tries its neighbours.
func (s *Search) withOtherWork(start Explanation, toBeat float64, parts []Parameter) (point, *slopes) {
	// A rough start may be this many times further off than its descent ends.
	const roughness = 8
	p := s.problem
	start.Values[OtherWork], start.Values[Breaks] = p.service, 0
	start.Values[WrapUp] /= 2
	// With none kept idle everybody waits, and that would pass for a pick-up.
	noFloor := start
	noFloor.Values[PickUp], noFloor.Values[OtherWork] = 0, p.service/2
	starts := []Explanation{noFloor}
	for keep := 1; float64(keep) < max(2, p.base.Servers/2) && keep <= 16; keep += (keep + 1) / 2 {
		start.KeepIdle = keep
		starts = append(starts, start)
	}
	at := nearest(p.pointsAt(starts...))
	if at.distance > roughness*toBeat {
		return at, nil
	}
	at, slopes := p.descend(at, parts, farRounds)
	for _, change := range []int{-1, 1} {
		for at.KeepIdle+change >= 0 && p.err == nil {
			x := at.Explanation
			x.KeepIdle += change
			next := p.adjusted(x, slopes, parts)
			if next.distance >= at.distance {
				break
			}
			at, slopes = p.descend(next, parts, nearRounds)
		}
	}
	return at, slopes
}

// adjusted is the better of x and one move from it under known slopes.
func (p *problem) adjusted(x Explanation, s *slopes, parts []Parameter) point {
	at := p.pointsAt(x)[0]
	x, _ = p.solve(x, at.misses, s, withShapes(x, parts), nil, mostSteps)
	return nearest([]point{at, p.pointsAt(x)[0]})
}

// beforeQueueIfBetter tries the floor of the wait as a greeting of varying length.
func (s *Search) beforeQueueIfBetter(at point, slopes *slopes, parts []Parameter) point {
	p := s.problem
	if at.Values[PickUp] == 0 || !slices.Contains(parts, Greeting) || at.distance <= goodMisfit*p.freedom() {
		return at
	}
	x := at.Explanation
	x.BeforeQueue = true
	x.Values[PickUp], x.Values[Greeting] = x.Values[PickUp]+x.Values[Greeting], 0
	other := p.adjusted(x, slopes, without(parts, PickUp, Greeting))
	if p.clearlyBetter(other.distance, at.distance) {
		return other
	}
	return at
}

// prune drops parts one at a time, the least missed first, until the log calls
// for all that are left. It judges by the slopes alone.
func (p *problem) prune(at point, s *slopes, parts []Parameter) (kept []Parameter) {
	free, unbounded := withShapes(at.Explanation, parts), math.Inf(1)
	var dropped []Parameter
	for kept = parts; len(kept) > 0; kept = without(parts, dropped...) {
		x, distance := p.solve(at.Explanation, at.misses, s, free, dropped, unbounded)
		errors := p.standardErrors(at, s, free, dropped)
		weakest, leastLoss := Parameter(-1), unbounded
		for _, part := range kept {
			_, worse := p.solve(at.Explanation, at.misses, s, free, append(slices.Clone(dropped), part), unbounded)
			size := math.Abs(x.Values[part])
			doubtful := !p.clearlyBetter(distance, worse) || size < leastErrors*errors[part]
			if (doubtful || p.scales.negligible(part, size, len(kept))) && worse-distance < leastLoss {
				weakest, leastLoss = part, worse-distance
			}
		}
		if weakest < 0 {
			break
		}
		dropped = append(dropped, weakest)
	}
	return kept
}

// pruneByTrial moves to the kept parts, and then simulates the model without
// each small one: where a part is small its slope is at its least reliable.
func (p *problem) pruneByTrial(at point, s *slopes, parts, kept []Parameter) (point, []Parameter) {
	lacking := func(parts, dropped []Parameter) point {
		x, _ := p.solve(at.Explanation, at.misses, s, withShapes(at.Explanation, parts), dropped, math.Inf(1))
		return p.adjusted(x, s, without(parts, dropped...))
	}
	if len(kept) < len(parts) {
		at = lacking(parts, without(parts, kept...))
	}
	for _, part := range kept {
		if math.Abs(at.Values[part]) > p.scales.reachOf(part, at.Explanation).step {
			continue
		}
		simpler := lacking(kept, []Parameter{part})
		if !p.clearlyBetter(at.distance, simpler.distance) {
			at, kept = simpler, without(kept, part)
		}
	}
	return at, kept
}

// settle fits the kept parts alone, at last on more simulated visits.
func (p *problem) settle(at point, s *slopes, kept []Parameter) (point, *slopes) {
	const moreRuns = 3
	if len(kept) == 0 {
		return at, s
	}
	at, s = p.descend(at, kept, 2*nearRounds)
	p.runs *= moreRuns
	precise := p.pointsAt(at.Explanation)[0]
	p.runs /= moreRuns
	precise.Explanation, _ = p.solve(at.Explanation, precise.misses, s, withShapes(at.Explanation, kept), nil, 1)
	precise.misses, precise.distance = at.misses, at.distance
	return precise, s
}

// rivals are the explanations with one part exchanged that fit about as well.
func (p *problem) rivals(at point, s *slopes, parts, kept []Parameter) []Rival {
	type exchange struct {
		Rival
		distance float64
	}
	var promising []exchange
	for _, out := range kept {
		for _, in := range without(parts, kept...) {
			free := append(withShapes(at.Explanation, kept), in)
			x, distance := p.solve(at.Explanation, at.misses, s, free, []Parameter{out}, math.Inf(1))
			if !p.scales.negligible(in, x.Values[in], len(kept)) && !p.clearlyBetter(at.distance, distance) {
				promising = append(promising, exchange{Rival{x, in, out}, distance})
			}
		}
	}
	slices.SortStableFunc(promising, func(a, b exchange) int { return cmp.Compare(a.distance, b.distance) })
	var rivals []Rival
	for _, e := range promising[:min(len(promising), mostRivals)] {
		other := p.adjusted(e.Explanation, s, append(without(kept, e.Without), e.With))
		if !p.clearlyBetter(at.distance, other.distance) {
			rivals = append(rivals, Rival{other.Explanation, e.indexOf(e.With), e.indexOf(e.Without)})
		}
	}
	return rivals
}

// Refit is the explanation with the same parts, moved to fit another stretch of
// the same system. m is that stretch's model without them.
func (r Result) Refit(log evidence.Log, roster trace.Roster, m model.Model) Explanation {
	s, err := NewSearch(log, roster, m, r.options)
	if err != nil || len(r.free) == 0 {
		return r.Explanation
	}
	// The slopes hold only for the tables that they were taken on.
	p := s.problem
	p.layout, p.logged = r.layout, tables{}
	arrivals, turnarounds := p.circumstances(p.visits)
	p.tabulate(&p.logged, len(p.visits), arrivals, turnarounds)
	x, _ := p.solve(r.Explanation, p.pointsAt(r.Explanation)[0].misses, r.slopes, r.free, nil, mostSteps)
	if p.err != nil {
		return r.Explanation
	}
	return x
}
