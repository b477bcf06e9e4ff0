package identify

import (
	"cmp"
	"fmt"
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// sampleLimit bounds each part of a sample. At this size the mean is known to half a percent.
const sampleLimit = 60_000

// fewestToRank is the least number of observed values from which a shape is chosen.
const fewestToRank = 10

// fewestForManyPhases is the least from which the costly families are tried too.
const fewestForManyPhases = 300

func exponentialOf(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}}
}

// thinned is at most sampleLimit of the values for which keep is true, evenly
// spaced, and the number of values that each stands for.
func thinned(column []float64, keep func(row int) bool) (values []float64, weight float64) {
	total := 0
	for row, v := range column {
		if v >= 0 && keep(row) {
			total++
		}
	}
	size, credit := min(total, sampleLimit), 0
	values = make([]float64, 0, size)
	for row, v := range column {
		if v >= 0 && keep(row) {
			credit += size
			if credit >= total {
				credit -= total
				values = append(values, v)
			}
		}
	}
	return values, float64(total) / float64(max(size, 1))
}

func serviceSample(tr *trace.Trace, longest float64) estimate.Sample {
	values, _ := thinned(tr.Service, func(row int) bool { return tr.OutcomeAt(row) == trace.Served && tr.Service[row] < longest })
	return estimate.Sample{Values: values, Resolution: tr.DurationResolution}
}

// patienceSample has the waits of those who gave up, and as lower bounds the
// waits of all others. Its weights keep the two in proportion.
func patienceSample(tr *trace.Trace) estimate.Sample {
	ended, endedWeight := thinned(tr.Wait, func(row int) bool { return tr.OutcomeAt(row) == trace.Abandoned })
	bounds, boundWeight := thinned(tr.Wait, func(row int) bool {
		return tr.Wait[row] > 0 && tr.OutcomeAt(row) != trace.Abandoned && tr.OutcomeAt(row).Admitted()
	})
	s := estimate.Sample{Values: append(ended, bounds...), Resolution: tr.DurationResolution}
	s.Censored = make([]bool, len(s.Values))
	if endedWeight != boundWeight && len(ended) > 0 && len(bounds) > 0 {
		s.Weights = make([]float64, len(s.Values))
	}
	for k := range s.Values {
		s.Censored[k] = k >= len(ended)
		if s.Weights != nil {
			s.Weights[k] = 1
			if s.Censored[k] {
				s.Weights[k] = boundWeight / endedWeight
			}
		}
	}
	return s
}

// exposureOf is the sum of a sample's values, and the number that are not censored.
func exposureOf(s estimate.Sample) (total, events float64) {
	for k, v := range s.Values {
		weight := 1.0
		if s.Weights != nil {
			weight = s.Weights[k]
		}
		total += weight * v
		if s.Censored == nil || !s.Censored[k] {
			events += weight
		}
	}
	return total, events
}

// rank fits the families to a sample, and notes its rounding there. Without a ranking, the distribution is the
// exponential of greatest likelihood; the sample must not be all zeros.
func (id *identifier) rank(s *estimate.Sample, what, family string) (*estimate.Ranking, dist.Spec) {
	total, events := exposureOf(*s)
	if events < fewestToRank && family == "" {
		return nil, exponentialOf(total / events)
	}
	o := estimate.Options{Seed: id.seed, Quick: true}
	if family != "" {
		o.Families = []string{family}
	} else if events < fewestForManyPhases {
		o.Families = []string{"deterministic", "exponential", "erlang", "lognormal", "gamma", "weibull", "hyperexponential"}
	}
	ranking, err := estimate.Rank(*s, o)
	if err != nil {
		id.warn("No shape could be fitted to the %s (%v), so they are taken to be exponential.", what, err)
		return nil, exponentialOf(total / events)
	}
	s.Rounding = ranking.Best.Rounding
	return &ranking, ranking.Best.Distribution
}

// withSampleMean scales a fit to the mean of its sample. Maximum likelihood can
// miss that by a percent or more, and near full load waits would be off by ten
// times as much. Under a coarse tick the fit's own mean is the better one.
func withSampleMean(fit dist.Spec, s estimate.Sample) dist.Spec {
	total, events := exposureOf(s)
	mean := total / events
	switch s.Rounding {
	case estimate.RoundDown:
		mean += s.Resolution / 2
	case estimate.RoundUp:
		mean -= s.Resolution / 2
	}
	if !(mean > 3*s.Resolution) || fit.Family() == "deterministic" {
		return fit
	}
	return dist.Spec{Distribution: fit.Scaled(mean / fit.Mean())}
}

func shapeOf(ranking *estimate.Ranking) string {
	if ranking == nil {
		return "With so few, the shape is taken to be exponential."
	}
	return fmt.Sprintf("The best fit is %s.", ranking.Best.Name)
}

func (id *identifier) findService() {
	const name = "mean service time"
	id.ServiceSample = serviceSample(cmp.Or(id.kinds.services, id.Trace), id.basis.longestService)
	total, events := exposureOf(id.ServiceSample)
	if total > 0 {
		id.Service, id.Model.Service = id.rank(&id.ServiceSample, "service times", id.pins.ServiceFamily)
		id.Model.Service = withSampleMean(id.Model.Service, id.ServiceSample)
	}
	switch {
	case !id.pins.Service.IsZero():
		id.Model.Service = id.pins.Service
		id.pinned(partService, pointEstimate(name, unitSeconds, id.pins.Service.Mean()))
		if id.log.MeanService == 0 && id.pins.Servers == 0 && len(id.Trace.Roster) == 0 {
			id.Missing = fmt.Sprintf("The log cannot show how many %ss there are. Give a --roster, or pin the number (pin.servers).", id.nouns.server)
		}
	case total == 0:
		lack := "has no service or response times"
		if events > 0 {
			lack = "has no service time above zero, so its clock is too coarse"
		} else if id.Trace.Outcome != nil && id.log.Count(trace.Served) == 0 {
			lack = "shows nobody being served, so it has no service times"
		} else if id.Trace.Wait == nil && id.Trace.Outcome == nil {
			lack = "has only arrival times"
		}
		id.record(partService, Unknown, fmt.Sprintf("The log %s.", lack))
		id.Missing = fmt.Sprintf("The log %s. To predict waits, add a service or response column, or pin the service time and the number of %ss (pin.service, pin.servers).",
			lack, id.nouns.server)
	default:
		mean, squares := total/events, 0.0
		for _, v := range id.ServiceSample.Values {
			squares += (v - mean) * (v - mean)
		}
		deviation := math.Sqrt(squares / max(events-1, 1))
		subject := "Service"
		if id.WaitsInferred && id.deduced.Evidence == "" {
			subject = "With no queueing to take out, the whole response counts as service. It"
		}
		id.record(partService, Found, fmt.Sprintf("%s takes %s on average, with a standard deviation of %s, in a sample of %s. %s",
			subject, units.Duration(mean), units.Duration(deviation), counted(int(events), id.nouns.visit), shapeOf(id.Service)),
			intervalEstimate(name, unitSeconds, evidence.Around(mean, deviation/math.Sqrt(events))),
			pointEstimate("coefficient of variation", unitNumber, deviation/mean))
	}
}

func (id *identifier) findPatience() {
	const name = "mean patience"
	visit := id.nouns.visit
	gaveUp := id.log.Count(trace.Abandoned)
	var total, events float64
	if gaveUp > 0 && id.waitsLogged() && !id.pins.absent(partPatience) {
		id.PatienceSample = patienceSample(id.Trace)
		total, events = exposureOf(id.PatienceSample)
		if total > 0 && events > 0 {
			id.Patience, id.Model.Patience = id.rank(&id.PatienceSample, "waits before giving up", id.pins.PatienceFamily)
		}
	}
	switch {
	case id.pins.absent(partPatience):
		id.Model.Patience = dist.Spec{}
		id.pinned(partPatience, Estimate{})
	case !id.pins.Patience.IsZero():
		id.Model.Patience = id.pins.Patience
		id.pinned(partPatience, pointEstimate(name, unitSeconds, id.pins.Patience.Mean()))
	case id.Trace.Outcome == nil:
		id.record(partPatience, Unknown, noOutcomes)
	case gaveUp == 0 && id.Model.Patience.IsZero():
		id.record(partPatience, Absent, fmt.Sprintf("No %s gave up.", id.nouns.customer))
	case id.Model.Patience.IsZero():
		id.record(partPatience, Unknown, fmt.Sprintf("%s ended early, but the log does not show how long anyone had queued.", counted(gaveUp, visit)))
	case total == 0:
		id.record(partPatience, Found, fmt.Sprintf("%s abandoned. Without their waits, patience is taken to be exponential.", counted(gaveUp, visit)+" "+wasOrWere(gaveUp)),
			pointEstimate(name, unitSeconds, id.Model.Patience.Mean()))
	default:
		// Waits end long before most patience would, so its mean is an extrapolation. This ratio is not.
		perLoss, spread := total/events, math.Exp(1.96/math.Sqrt(events))
		id.record(partPatience, Found, fmt.Sprintf("%s abandoned (%s): one for every %s of waiting, counting the waits of those served. %s",
			counted(gaveUp, visit)+" "+wasOrWere(gaveUp), units.Percent(float64(gaveUp)/float64(id.Trace.Len())), units.Duration(perLoss), shapeOf(id.Patience)),
			intervalEstimate("waiting per abandonment", unitSeconds, evidence.Interval{Value: perLoss, Low: perLoss / spread, High: perLoss * spread}))
	}
}
