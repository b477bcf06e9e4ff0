package delays

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/model"
)

// Signs are what a log shows of its delays without any model. They say whether
// a search is called for, and where it starts.
type Signs struct {
	// Unhindered counts the visits most likely to have found a server free, and
	// Delayed is the share of them that had to wait all the same.
	Unhindered int
	Delayed    float64
	// UnhinderedWait is their median wait.
	UnhinderedWait float64
	// Turnarounds counts the services that ended while someone waited, where the
	// log names servers, and Gap is the median time until the same server's next.
	Turnarounds int
	Gap         float64
	// Queued counts the visits that met a long queue, and Serving is the share of the
	// places on duty that were serving then; 1 if there were none.
	Queued  int
	Serving float64

	waits estimate.Sample
	// steadyGap is set when the gap hardly varies.
	steadyGap bool
	// gapMatters is set when it is beyond rounding, and not negligible.
	gapMatters bool
}

const (
	// unhinderedShare is the share of visits taken as unhindered, if that many found nobody waiting.
	unhinderedShare = 0.1
	// fewestUnhindered gives their median to about a quarter.
	fewestUnhindered = 20
	// A pick-up delays all visits, though the clock hides the shortest. Servers who
	// are away delay only some.
	leastDelayed = 0.6
)

// HasFloor reports whether those who found a server free waited too.
func (s Signs) HasFloor() bool {
	return s.HasUnhindered() && s.Delayed >= leastDelayed && s.UnhinderedWait > 0
}

// HasUnhindered reports whether enough found a server free to show a floor.
func (s Signs) HasUnhindered() bool { return s.Unhindered >= fewestUnhindered }

// HasQueues reports whether enough met a queue to show what else holds the servers.
func (s Signs) HasQueues() bool { return s.Queued >= fewestUnhindered }

// HasUnevenGap reports whether servers take longer over the next in the queue
// than a steady hand-over can explain.
func (s Signs) HasUnevenGap() bool {
	return s.Turnarounds >= fewestUnhindered && s.gapMatters && !s.steadyGap
}

func (r *replay) signs(arrivals []arrival, turnarounds []turnaround) Signs {
	s := Signs{Turnarounds: len(turnarounds), Serving: 1}
	s.waits = estimate.Sample{Resolution: r.tick, Rounding: estimate.RoundClock}
	unhindered := r.unhindered(arrivals)
	// A wait of one tick can be the rounding of an instant.
	instant := max(r.tick*1.001, r.service*negligibleShare)
	for _, a := range unhindered {
		s.waits.Values = append(s.waits.Values, a.wait)
		s.waits.Censored = append(s.waits.Censored, !r.visits[a.row].served)
		if a.wait > instant {
			s.Delayed += 1 / float64(len(unhindered))
		}
	}
	s.Unhindered = len(unhindered)
	if len(unhindered) > 0 {
		s.UnhinderedWait = quantiles(unhindered, func(a arrival) float64 { return a.wait }, 0.5)[0]
	}
	if len(turnarounds) > 0 {
		gaps := quantiles(turnarounds, func(t turnaround) float64 { return t.gap }, 0.25, 0.5, 0.75)
		s.Gap, s.steadyGap = gaps[1], gaps[2]-gaps[0] <= 2*r.tick+leastSpread*gaps[1]
		s.gapMatters = s.Gap > max(2*r.tick, minorShare*r.service)
	}
	longWait := quantiles(arrivals, func(a arrival) float64 { return a.wait }, 0.85)[0]
	serving, places := 0.0, 0.0
	for _, a := range arrivals {
		if a.wait > max(longWait, 3*s.UnhinderedWait) && a.waiting > 0 {
			own := r.schedule[r.visits[a.row].interval].Servers * r.slots
			serving, places = serving+own-a.slack-a.waiting, places+own
			s.Queued++
		}
	}
	if serving > 0 {
		s.Serving = min(1, serving/places)
	}
	return s
}

// unhindered picks arrivals by what they found and not by their waits: nobody
// waiting, the most servers seemingly free, and nothing just begun or ended.
func (r *replay) unhindered(arrivals []arrival) []arrival {
	free := slices.DeleteFunc(slices.Clone(arrivals), func(a arrival) bool { return a.slack < 1 })
	ease := func(a arrival) float64 {
		// Where many servers are free, several are being rung at any time.
		return a.slack - 2*a.waiting - 2*a.recentArrivals - a.recentEnds
	}
	slices.SortStableFunc(free, func(a, b arrival) int { return cmp.Compare(ease(b), ease(a)) })
	return free[:min(len(free), max(fewestUnhindered, int(unhinderedShare*float64(len(arrivals)))))]
}

// start is a first explanation, from the signs alone.
func (s Signs) start(service float64, known model.Model, allowed []Parameter) Explanation {
	var x Explanation
	x.Values[PickUpSpread], x.Values[WrapUpSpread] = usualSpread, usualSpread
	x.Values[BreakLength], x.Values[OtherWorkChance] = usualBreak*service, 1
	set := func(part Parameter, value float64) float64 {
		if !slices.Contains(allowed, part) || !(value > 0) {
			return 0
		}
		x.Values[part] = value
		return value
	}
	floor := 0.0
	if s.HasFloor() {
		law := floorLaw(s.waits)
		_, x.GammaPickUp = law.(dist.Gamma)
		x.Values[PickUpSpread] = min(2, math.Sqrt(dist.SCV(law)))
		x.BeforeQueue = !known.PickUp.IsZero()
		set(PickUp, law.Mean()-meanOf(known.PickUp)-meanOf(known.Greeting))
		floor = law.Mean()
	}
	lost := service/s.Serving - service - floor - meanOf(known.WrapUp) - known.Handover
	switch {
	case s.Turnarounds == 0:
		lost -= set(WrapUp, lost/2)
	case s.steadyGap && floor == 0:
		lost -= set(Handover, s.Gap)
	default:
		lost -= set(WrapUp, min(lost, s.Gap-s.UnhinderedWait))
	}
	set(Breaks, min(0.5, lost*s.Serving/service))
	return x
}

func meanOf(law dist.Spec) float64 {
	if law.IsZero() {
		return 0
	}
	return law.Mean()
}

// Where a search for shapes starts: a spread like that of talk times, and a break of a few services.
const usualSpread, usualBreak = 0.7, 3

// floorLaw fits the families that a search can tune.
func floorLaw(waits estimate.Sample) dist.Distribution {
	families := []string{"deterministic", "lognormal", "gamma"}
	ranking, err := estimate.Rank(waits, estimate.Options{Families: families, Quick: true})
	if err != nil {
		return dist.Deterministic{Value: stat.Mean(waits.Values, nil)}
	}
	return ranking.Best.Distribution.Distribution
}
