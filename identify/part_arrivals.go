package identify

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partArrivals = "arrivals"

const (
	arrivalRateName = "arrival rate while open"
	// recheckedVisits bounds the part of a log whose first attempts are tested again.
	recheckedVisits = 100_000
	// notableShift is how far the last weeks may run from the average without a warning.
	notableShift = 0.15
	// burstyGapSCV is the variability of gaps beyond which a profile clearly understates waits.
	burstyGapSCV = 1.5
	// leastOpenShare is the part of a gap that must be open time for it to be a real gap.
	leastOpenShare = 0.999
	// leastIdleShare gives a load generator that never pauses some idle time to divide by.
	leastIdleShare = 0.001
)

var pinnableArrivals = []string{"poisson", "renewal", "modulated", "time-varying"}

func arrivalsPart() part {
	return part{
		key:   partArrivals,
		place: 10,
		pin: pin{
			set: func(p Pins, m *model.Model) bool {
				m.Arrivals = p.Arrivals
				return !p.Arrivals.IsZero()
			},
			check: checkArrivalKind,
		},
		find:  (*identifier).findArrivals,
		carry: func(to *model.Model, from model.Model) { to.Arrivals = from.Arrivals },
		refit: refitArrivals,
		phrases: named("the pattern of arrivals", func(m model.Model) bool {
			return !m.Arrivals.Interarrival.IsZero() || m.Arrivals.D0 != nil || m.Arrivals.BatchSizes != nil
		}),
	}
}

func checkArrivalKind(p Pins) error {
	if p.ArrivalKind == "" || slices.Contains(pinnableArrivals, p.ArrivalKind) {
		return nil
	}
	return fmt.Errorf("pin.arrival_kind: %q is not one of %s", p.ArrivalKind, strings.Join(pinnableArrivals, ", "))
}

func (id *identifier) findArrivals() {
	id.basis.folding = id.chooseFolding()
	assumptions, times := id.firstAttempts()
	id.GapsSample = id.gapsSample(id.batchTimes(times))
	if total, _ := exposureOf(id.GapsSample); total > 0 {
		id.Gaps, _ = id.rank(&id.GapsSample, "gaps between arrivals", "")
	}
	switch {
	case !id.pins.Arrivals.IsZero():
		id.Model.Arrivals = id.pins.Arrivals
		rate := pointEstimate("arrival rate", unitPerSecond, id.pins.Arrivals.MeanRate())
		id.record(partArrivals, Pinned, givenInSettings, rate)
	case id.closedTest():
		id.findThinkTime()
	case id.Model.Population > 0:
		rate := sourceRate(id.log, id.Model)
		id.Model.Arrivals.Rate = rate
		why := fmt.Sprintf("Each %s asks again %s after leaving, on average.", id.nouns.Customer, units.Duration(1/rate))
		id.record(partArrivals, Found, why, pointEstimate("rate per idle source", unitPerSecond, rate))
	default:
		id.findStream(assumptions)
	}
}

// findStream is for arrivals that do not wait for one another.
func (id *identifier) findStream(assumptions gof.Assessment) {
	rate := firstAttemptRate(id.log, id.Model.Retrial, id.basis.choices)
	id.Model.Arrivals.Rate = rate
	how := "They come at random, at a steady rate (Poisson)."
	if assumptions.Verdicts[gof.PoissonArrivals] != gof.Pass {
		how = "They are taken to come at random, at a steady rate (Poisson)."
	}
	measured := func(gapSCV float64) Estimate {
		standardError := math.Sqrt(gapSCV * rate / id.log.OpenTime())
		return intervalEstimate(arrivalRateName, unitPerSecond, evidence.Around(rate, standardError))
	}
	found := measured(1)
	switch kind := id.arrivalKind(assumptions); {
	case kind == gof.TimeVarying:
		id.Model.Arrivals = model.Arrivals{Profile: arrivalProfile(id.log, id.Model.Retrial, id.basis.choices)}
		how = id.describeProfile(id.Model.Arrivals.Profile)
	case kind == gof.Renewal && id.gapsHaveShape():
		how = id.fitRenewal(rate)
		found = measured(dist.SCV(id.Gaps.Best.Distribution))
	case kind == gof.Modulated:
		how = id.fitBursts(rate)
		found = pointEstimate(arrivalRateName, unitPerSecond, rate)
	}
	level := id.log.RecentLevel()
	if math.Abs(level-1) > notableShift {
		id.warn("In the last weeks of the log, arrivals run at %s of their average. The model has the average; for today's demand give a --plan, or analyse only those weeks (--from).",
			units.Percent(level))
	}
	subject := capitalised(id.nouns.Visit) + "s"
	if id.Model.Retrial != nil {
		subject = "First attempts"
	}
	id.record(partArrivals, Found, fmt.Sprintf("%s average %s. %s", subject, units.Rate(rate), how), found)
}

func (id *identifier) gapsHaveShape() bool {
	return id.Gaps != nil && (!isExponential(id.Gaps.Best.Distribution) || id.pins.ArrivalKind != "")
}

// fitRenewal sets the arrivals to independent gaps at the given rate, and describes them.
func (id *identifier) fitRenewal(rate float64) string {
	gap := id.Gaps.Best.Distribution
	id.Model.Arrivals = model.Arrivals{Interarrival: dist.Spec{Distribution: gap.Scaled(1 / (rate * gap.Mean()))}}
	scv, manner := dist.SCV(gap), "more evenly"
	if scv > 1 {
		manner = "less evenly"
	}
	return fmt.Sprintf("They come %s than at random: the gaps are independent, with a coefficient of variation of %s (%s).",
		manner, units.Number(math.Sqrt(scv)), id.Gaps.Best.Name)
}

// fitBursts sets the arrivals to a Markovian process of the given rate, and describes it.
func (id *identifier) fitBursts(rate float64) string {
	process, err := estimate.ArrivalProcess(id.GapsSample, estimate.Options{Seed: id.seed, Quick: true})
	if err != nil {
		id.warn("No model could be fitted to the bursts of arrivals (%v). Real waits will be longer than predicted.", err)
		return "They come in bursts, but are taken to come at random (Poisson)."
	}
	id.Model.Arrivals = withRate(model.Arrivals{D0: process.D0, D1: process.D1}, rate)
	return fmt.Sprintf("Each gap depends on those before it, as in bursts that do not follow the clock. The model switches at random between %d states (%s).",
		len(process.D0), process.Name)
}

func withRate(a model.Arrivals, rate float64) model.Arrivals {
	return model.Model{Arrivals: a}.WithArrivalRate(rate).Arrivals
}

// firstAttempts is the arrival times without redials, and the tests on those:
// redials alone make the attempts look bursty.
func (id *identifier) firstAttempts() (gof.Assessment, []float64) {
	log := id.log
	if id.Model.Retrial == nil {
		return id.assumptions, log.Arrival
	}
	times := log.Tail(recheckedVisits).FirstAttempts(id.basis.redials, rand.New(rand.NewPCG(id.seed, 0)))
	kinds := id.assumptions.ArrivalKinds
	if len(kinds) == 0 || kinds[0] == gof.Poisson || kinds[0] == gof.TimeVarying && len(id.assumptions.Cycles) > 0 {
		return id.assumptions, times
	}
	first := &trace.Trace{
		Kind: log.Kind, Origin: log.Origin, Undated: log.Undated, Resolution: log.Resolution, Arrival: times,
	}
	return gof.Check(first, gof.Options{Seed: id.seed}), times
}

// gapsSample is the latest gaps in order, without those that span closed time.
func (id *identifier) gapsSample(times []float64) estimate.Sample {
	times = times[max(0, len(times)-sampleLimit):]
	gaps, tick := make([]float64, 0, len(times)), id.log.Resolution
	for k := 1; k < len(times); k++ {
		gap := times[k] - times[k-1]
		if id.log.OpenBetween(times[k-1], times[k]) < leastOpenShare*gap {
			continue
		}
		if tick > 0 {
			gap = math.Round(gap/tick) * tick
		}
		gaps = append(gaps, gap)
	}
	return estimate.Sample{Values: gaps, Resolution: tick, Rounding: estimate.RoundClock}
}

func (id *identifier) arrivalKind(assumptions gof.Assessment) gof.ArrivalKind {
	if id.pins.ArrivalKind != "" {
		return gof.ArrivalKind(id.pins.ArrivalKind)
	}
	kind := gof.Poisson
	first := slices.IndexFunc(assumptions.ArrivalKinds, func(k gof.ArrivalKind) bool { return k != gof.Batch })
	if first >= 0 {
		kind = assumptions.ArrivalKinds[first]
	}
	if id.basis.unloggedFull > 0 && kind != gof.TimeVarying { // the missing refusals distort the gaps
		kind = gof.Poisson
	}
	if id.log.KeepsHours() || kind != gof.Poisson && id.isRamped() {
		kind = gof.TimeVarying
	}
	bursty := assumptions.Verdicts[gof.PoissonArrivals] == gof.Fail && assumptions.GapSCV > burstyGapSCV
	if kind == gof.TimeVarying && bursty {
		id.warn("Arrivals are burstier than the rate profile can express (squared coefficient of variation %s, against 1), so real waits may be longer than predicted.",
			units.Number(assumptions.GapSCV))
	}
	return kind
}

// refitArrivals estimates the rate or the profile. The shape of the gaps stays, and
// so do the rates of unlike sources and of an environment, and a think time.
func refitArrivals(r *refitting) {
	m := &r.Model
	switch {
	case len(r.whole.Sources) > 0 || r.whole.Environment != nil || r.closedTest:
	case m.Population > 0:
		m.Arrivals.Rate = sourceRate(r.log, *m)
	case m.Arrivals.Profile != nil:
		m.Arrivals.Profile = arrivalProfile(r.log, m.Retrial, r.choices)
		for k := range m.Arrivals.Profile.Values {
			m.Arrivals.Profile.Values[k] /= m.Arrivals.MeanBatch()
		}
	default:
		m.Arrivals = withRate(m.Arrivals, firstAttemptRate(r.log, m.Retrial, r.choices))
	}
}

// firstAttemptRate is per second of open time. Each failure is followed by a
// redial with the retrial's probability, whether or not the customer is named.
func firstAttemptRate(log evidence.Log, retrial *model.Retrial, b choices) float64 {
	attempts := float64(log.Len())
	if retrial != nil {
		attempts = max(1, attempts-retrial.Probability*float64(log.Failures()))
	}
	return attempts / log.OpenTime() / (1 - b.unloggedFull)
}

// sourceRate is that of one idle member of a finite source. By Little's law the
// others are present, or waiting to try again.
func sourceRate(log evidence.Log, m model.Model) float64 {
	attempts, away := float64(log.Len()), log.TimePresent()
	if m.Retrial != nil {
		redials := m.Retrial.Probability * float64(log.Failures())
		attempts = max(1, attempts-redials)
		away += redials * m.Retrial.Delay.Mean()
	}
	all := float64(m.Population) * log.OpenTime()
	return attempts / max(all-away, leastIdleShare*all)
}
