package identify

import (
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// refitVisits bounds the part of a log that refit replays: its latest visits.
const refitVisits = 50_000

// Refit is s.Model with its parameters estimated from train, a prefix of
// s.Trace. The choice of parts and families stays, and so do pins and the
// system's settings: a fixed pool, capacity, population, time-out and hand-over.
func Refit(s Structure, train *trace.Trace) model.Model {
	m := s.Model
	if train.Len() < 2 || train.Arrival[0] == train.Arrival[train.Len()-1] {
		return m
	}
	rostered := *train
	rostered.Roster = s.Roster
	log := evidence.NewLog(&rostered)
	log.Handover = m.Handover
	recent := log.Tail(refitVisits)
	estimated := func(part string) bool { return s.Status(part) == Found }

	if estimated(partService) && !s.basis.reshapedService {
		sample := serviceSample(train, s.basis.longestService)
		sample.Rounding = s.ServiceSample.Rounding
		m.Service = withSampleMean(refitShape(sample, sample.Rounding, m.Service), sample)
	}
	if estimated(partPatience) {
		m.Patience = refitShape(patienceSample(train), s.PatienceSample.Rounding, m.Patience)
	}
	m = refitDiscouragement(refitClasses(m, s, log), s, log)
	if estimated(partAvailability) {
		if share := recent.Availability(s.Roster).Share.Value; share > 0 {
			m.Availability = min(1, share)
		}
	}
	if estimated(partBalking) {
		b := recent.Balking()
		m.Balking, m.BalkingByQueue = b.Share.Value, b.ByQueue
		if b.ByQueue != nil {
			m.Balking = 0
		}
	}
	if estimated(partRetrial) && s.Redials != nil {
		m.Retrial = nil
		if r := recent.RedialsByID(); r.Found {
			m.Retrial = &model.Retrial{Probability: r.Probability.Value, Delay: dist.Spec{Distribution: r.Delay}}
		}
	}
	if m.Staffing != nil {
		m.Servers = meanOnDuty(log, s.Roster)
		m.Staffing = log.StaffingProfile(s.basis.folding, m.Servers)
	}
	if !estimated(partArrivals) || len(m.Stations)+len(m.Sources) > 0 || m.Environment != nil {
		return m
	}
	switch {
	case m.Population > 0:
		m.Arrivals.Rate = sourceRate(log, m)
	case m.Arrivals.Profile != nil:
		m.Arrivals.Profile = arrivalProfile(log, m.Retrial, s.basis)
		for k := range m.Arrivals.Profile.Values {
			m.Arrivals.Profile.Values[k] /= m.Arrivals.MeanBatch()
		}
	default:
		m.Arrivals = m.WithArrivalRate(firstAttemptRate(log, m.Retrial, s.basis)).Arrivals
	}
	return withinFrame(m)
}

// refitShape fits the family of like to a sample. An empty sample leaves it as
// it is; one with few observed values gets an exponential.
func refitShape(s estimate.Sample, rounding estimate.Rounding, like dist.Spec) dist.Spec {
	s.Rounding = rounding
	total, events := exposureOf(s)
	if total == 0 {
		return like
	}
	if events >= fewestToRank {
		if fit, err := estimate.Refit(s, like.Distribution); err == nil {
			return fit.Distribution
		}
	}
	// Half an event keeps the mean finite when nobody has given up yet.
	return exponentialOf(total / max(events, 0.5))
}

// LogLikelihood is the total log-likelihood, under m, of the service times
// in test and of who gave up when. It is −Inf when m rules out something that
// happened, such as abandonment in a model without patience.
func LogLikelihood(m model.Model, test *trace.Trace) float64 {
	sum := 0.0
	if s := serviceSample(test, math.Inf(1)); len(s.Values) > 0 && !m.Service.IsZero() {
		sum += estimate.LogLikelihood(s, m.Service.Distribution) * thinning(test, trace.Served, s)
	}
	if test.Wait == nil {
		return sum
	}
	s := patienceSample(test)
	if _, gaveUp := exposureOf(s); m.Patience.IsZero() && gaveUp > 0 {
		return math.Inf(-1)
	}
	if len(s.Values) > 0 && !m.Patience.IsZero() {
		sum += estimate.LogLikelihood(s, m.Patience.Distribution) * thinning(test, trace.Abandoned, s)
	}
	return sum
}

// thinning is the number of a log's visits that each observed value of a sample stands for.
func thinning(tr *trace.Trace, outcome trace.Outcome, s estimate.Sample) float64 {
	if _, events := exposureOf(s); events >= sampleLimit {
		return float64(evidence.Log{Trace: tr}.Count(outcome)) / events
	}
	return 1
}
