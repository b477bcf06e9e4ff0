package identify

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// recheckedVisits bounds the part of a log whose first attempts are tested again.
const recheckedVisits = 100_000

func (id *identifier) findArrivals() {
	id.basis.folding = id.chooseFolding()
	assumptions, times := id.firstAttempts()
	id.GapsSample = id.gapsSample(id.batchTimes(times))
	var gap dist.Spec
	if total, _ := exposureOf(id.GapsSample); total > 0 {
		id.Gaps, gap = id.rank(&id.GapsSample, "gaps between arrivals", "")
	}
	if !id.pins.Arrivals.IsZero() {
		id.Model.Arrivals = id.pins.Arrivals
		id.pinned(partArrivals, pointEstimate("arrival rate", unitPerSecond, id.pins.Arrivals.MeanRate()))
		return
	}
	if id.Model.Population > 0 {
		id.Model.Arrivals.Rate = sourceRate(id.log, id.Model)
		id.record(partArrivals, Found, fmt.Sprintf("Each %s asks again %s after leaving, on average.", id.nouns.customer, units.Duration(1/id.Model.Arrivals.Rate)),
			pointEstimate("rate per idle source", unitPerSecond, id.Model.Arrivals.Rate))
		return
	}

	rate := firstAttemptRate(id.log, id.Model.Retrial, id.basis)
	id.Model.Arrivals.Rate = rate
	how := "They come at random, at a steady rate (Poisson)."
	if assumptions.Verdicts[gof.PoissonArrivals] != gof.Pass {
		how = "They are taken to come at random, at a steady rate (Poisson)."
	}
	scv := 1.0
	switch kind := id.arrivalKind(assumptions); {
	case kind == gof.TimeVarying:
		id.Model.Arrivals = model.Arrivals{Profile: arrivalProfile(id.log, id.Model.Retrial, id.basis)}
		how = id.describeProfile(id.Model.Arrivals.Profile)
	case kind == gof.Renewal && id.Gaps != nil && (gap.Family() != "exponential" || id.pins.ArrivalKind != ""):
		id.Model.Arrivals = model.Arrivals{Interarrival: dist.Spec{Distribution: gap.Scaled(1 / (rate * gap.Mean()))}}
		scv = dist.SCV(gap)
		manner := "more evenly"
		if scv > 1 {
			manner = "less evenly"
		}
		how = fmt.Sprintf("They come %s than at random: the gaps are independent, with a coefficient of variation of %s (%s).",
			manner, units.Number(math.Sqrt(scv)), id.Gaps.Best.Name)
	case kind == gof.Modulated:
		how, scv = id.fitBursts(rate), math.NaN()
	}
	if level := id.log.RecentLevel(); math.Abs(level-1) > 0.15 {
		id.warn("In the last weeks of the log, arrivals run at %s of their average. The model has the average; for today's demand give a --plan, or analyse only those weeks (--from).",
			units.Percent(level))
	}
	subject := capitalised(id.nouns.visit) + "s"
	if id.Model.Retrial != nil {
		subject = "First attempts"
	}
	found := pointEstimate("arrival rate while open", unitPerSecond, rate)
	if !math.IsNaN(scv) {
		found = intervalEstimate(found.Name, found.Unit, evidence.Around(rate, math.Sqrt(scv*rate/id.log.OpenTime())))
	}
	id.record(partArrivals, Found, fmt.Sprintf("%s average %s. %s", subject, units.Rate(rate), how), found)
}

// fitBursts sets the arrivals to a Markovian process of the given rate, and describes it.
func (id *identifier) fitBursts(rate float64) string {
	process, err := estimate.ArrivalProcess(id.GapsSample, estimate.Options{Seed: id.seed, Quick: true})
	if err != nil {
		id.warn("No model could be fitted to the bursts of arrivals (%v). Real waits will be longer than predicted.", err)
		return "They come in bursts, but are taken to come at random (Poisson)."
	}
	id.Model.Arrivals = model.Model{Arrivals: model.Arrivals{D0: process.D0, D1: process.D1}}.WithArrivalRate(rate).Arrivals
	return fmt.Sprintf("Each gap depends on those before it, as in bursts that do not follow the clock. The model switches at random between %d states (%s).",
		len(process.D0), process.Name)
}

// firstAttempts is the arrival times without redials, and the tests on those:
// redials alone make the attempts look bursty.
func (id *identifier) firstAttempts() (gof.Assessment, []float64) {
	if id.Model.Retrial == nil {
		return id.assumptions, id.Trace.Arrival
	}
	times := id.log.Tail(recheckedVisits).FirstAttempts(id.redials, rand.New(rand.NewPCG(id.seed, 0)))
	if kinds := id.assumptions.ArrivalKinds; len(kinds) == 0 || kinds[0] == gof.Poisson || kinds[0] == gof.TimeVarying && len(id.assumptions.Cycles) > 0 {
		return id.assumptions, times
	}
	first := &trace.Trace{Kind: id.Trace.Kind, Origin: id.Trace.Origin, Undated: id.Trace.Undated, Resolution: id.Trace.Resolution, Arrival: times}
	return gof.Check(first, gof.Options{Seed: id.seed}), times
}

// gapsSample is the latest gaps in order, without those that span closed time.
func (id *identifier) gapsSample(times []float64) estimate.Sample {
	times = times[max(0, len(times)-sampleLimit):]
	gaps := make([]float64, 0, len(times))
	for k := 1; k < len(times); k++ {
		gap := times[k] - times[k-1]
		if id.log.OpenBetween(times[k-1], times[k]) < 0.999*gap {
			continue
		}
		if tick := id.Trace.Resolution; tick > 0 {
			gap = math.Round(gap/tick) * tick
		}
		gaps = append(gaps, gap)
	}
	return estimate.Sample{Values: gaps, Resolution: id.Trace.Resolution, Rounding: estimate.RoundClock}
}

func (id *identifier) arrivalKind(assumptions gof.Assessment) gof.ArrivalKind {
	if id.pins.ArrivalKind != "" {
		return gof.ArrivalKind(id.pins.ArrivalKind)
	}
	kind := gof.Poisson
	if k := slices.IndexFunc(assumptions.ArrivalKinds, func(k gof.ArrivalKind) bool { return k != gof.Batch }); k >= 0 {
		kind = assumptions.ArrivalKinds[k]
	}
	if id.basis.unloggedFull > 0 && kind != gof.TimeVarying { // the missing refusals distort the gaps
		kind = gof.Poisson
	}
	if id.log.KeepsHours() {
		kind = gof.TimeVarying
	}
	if kind == gof.TimeVarying && assumptions.Verdicts[gof.PoissonArrivals] == gof.Fail && assumptions.GapSCV > 1.5 {
		id.warn("Arrivals are burstier than the rate profile can express (squared coefficient of variation %s, against 1), so real waits may be longer than predicted.",
			units.Number(assumptions.GapSCV))
	}
	return kind
}

// chooseFolding picks the period and step of the profiles. A log too short to
// show a daily pattern keeps its own course, in a period that holds it once.
func (id *identifier) chooseFolding() evidence.Folding {
	span := id.log.Span()
	period := evidence.ShortPeriod(span)
	f := evidence.Folding{Step: 1800, Period: calendar.Day}
	if period < calendar.Day {
		f = evidence.Folding{Step: evidence.ProfileStep(period, id.Trace.Resolution), Period: period}
	}
	if interval := id.assumptions.Interval; f.Period == calendar.Day && interval > 0 && interval < 1800 && id.Trace.Len() > 100_000 {
		f.Step = 900
	}
	if span > 6*calendar.Day && id.log.WeekdaysDiffer() {
		f.Period = calendar.Week
	}
	// A shorter cycle is used if it fits into a day, and accounts for most of the swing.
	if cycles := id.assumptions.Cycles; len(cycles) > 0 && cycles[0].Period < min(period, span/3) && !id.log.KeepsHours() {
		short := calendar.Day / math.Round(calendar.Day/cycles[0].Period)
		cycle := evidence.Folding{Step: evidence.ProfileStep(short, id.Trace.Resolution), Period: short}
		if id.swing(cycle) > 0.7*id.swing(f) {
			return cycle
		}
	}
	return f
}

// swing is the standard deviation of the arrival rate over a folding's open cells.
func (id *identifier) swing(f evidence.Folding) float64 {
	rates := id.log.ArrivalProfile(f, nil, true).Values
	return stat.PopStdDev(slices.DeleteFunc(rates, func(rate float64) bool { return rate == 0 }), nil)
}

func (id *identifier) describeProfile(p *model.Profile) string {
	low, high, closed := math.Inf(1), 0.0, 0
	for _, rate := range p.Values {
		if rate == 0 {
			closed++
		} else {
			low, high = min(low, rate), max(high, rate)
		}
	}
	if id.log.Span() < min(2*calendar.Day, 2*p.Period()) {
		id.warn("The arrival rate changes, and the log is too short to show whether the pattern repeats. The model follows this log's course; give a --plan for other demand.")
		return fmt.Sprintf("The rate drifts between %s and %s in the course of the log.", units.Rate(low), units.Rate(high))
	}
	how := fmt.Sprintf("Over a typical %s the rate runs from %s to %s", periodName(p.Period()), units.Rate(low), units.Rate(high))
	if closed > 0 {
		how += fmt.Sprintf(", and the system is closed for %s of the time", units.Percent(float64(closed)/float64(len(p.Values))))
	}
	return how + "."
}

// firstAttemptRate is per second of open time. Each failure is followed by a
// redial with the retrial's probability, whether or not the customer is named.
func firstAttemptRate(log evidence.Log, retrial *model.Retrial, b basis) float64 {
	attempts := float64(log.Len())
	if retrial != nil {
		attempts = max(1, attempts-retrial.Probability*float64(log.Failures()))
	}
	return attempts / log.OpenTime() / (1 - b.unloggedFull)
}

func arrivalProfile(log evidence.Log, retrial *model.Retrial, b basis) *model.Profile {
	// One day's log of a call centre ends when it closes; a server's is just cut off.
	unseenClosed := b.folding.Period >= calendar.Day && (log.Kind == trace.Calls || log.Kind == trace.Customers)
	profile := log.ArrivalProfile(b.folding, retrial, unseenClosed)
	for k := range profile.Values {
		profile.Values[k] /= 1 - b.unloggedFull
	}
	return profile
}

// sourceRate is that of one idle member of a finite source. By Little's law the
// others are present, or waiting to try again.
func sourceRate(log evidence.Log, m model.Model) float64 {
	attempts, away := float64(log.Len()), log.TimePresent()
	if m.Retrial != nil {
		redials := m.Retrial.Probability * float64(log.Failures())
		attempts, away = max(1, attempts-redials), away+redials*m.Retrial.Delay.Mean()
	}
	all := float64(m.Population) * log.OpenTime()
	// A load generator that never pauses has no idle time to measure.
	return attempts / max(all-away, all/1000)
}
