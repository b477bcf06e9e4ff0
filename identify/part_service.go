package identify

import (
	"cmp"
	"fmt"
	"math"

	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partService = "service"

const meanServiceName = "mean service time"

func servicePart() part {
	return part{
		key:   partService,
		place: 20,
		pin: pin{
			set: func(p Pins, m *model.Model) bool {
				m.Service = p.Service
				return !p.Service.IsZero()
			},
			check: func(p Pins) error {
				return cmp.Or(checkFamily(p.ServiceFamily), checkSeconds("longest_service", p.LongestService))
			},
		},
		find:  (*identifier).findService,
		carry: func(to *model.Model, from model.Model) { to.Service = from.Service },
		refit: refitService,
		phrases: func(m model.Model, s Structure) []string {
			if s.pinsShape(partService, s.Pins().ServiceFamily, m.Service) {
				return []string{"the pinned service"}
			}
			return nil
		},
	}
}

func (id *identifier) findService() {
	services := id.log.Trace
	if id.overlap.kind == servedInGroups {
		services = id.overlap.bulk.Leaders
	}
	id.ServiceSample = serviceSample(services, id.longestService)
	if id.explained != nil {
		id.ServiceSample.Rounding = estimate.RoundNearest
		id.basis.reshapedService = id.explained.Work != nil && id.explained.Limited()
	}
	total, events := exposureOf(id.ServiceSample)
	if total > 0 {
		id.Service, id.Model.Service = id.rank(&id.ServiceSample, "service times", id.pins.ServiceFamily)
		id.Model.Service = withSampleMean(id.Model.Service, id.ServiceSample)
	}
	switch {
	case !id.pins.Service.IsZero():
		id.pinService()
	case total == 0:
		id.lackService(events)
	default:
		id.recordService(total/events, events)
	}
}

func (id *identifier) pinService() {
	id.Model.Service = id.pins.Service
	id.record(partService, Pinned, givenInSettings, pointEstimate(meanServiceName, unitSeconds, id.pins.Service.Mean()))
	if id.log.MeanService == 0 && id.pins.Servers == 0 && len(id.log.Roster) == 0 {
		id.Missing = fmt.Sprintf("The log cannot show how many %ss there are. Give a --roster, or pin the number (pin.servers).", id.nouns.Server)
	}
}

// lackService says why a log has no service time above zero.
func (id *identifier) lackService(services float64) {
	lack := "has no service or response times"
	switch {
	case services > 0:
		lack = "has no service time above zero, so its clock is too coarse"
	case id.log.Outcome != nil && id.log.Count(trace.Served) == 0:
		lack = "shows nobody being served, so it has no service times"
	case id.log.Wait == nil && id.log.Outcome == nil:
		lack = "has only arrival times"
	}
	id.record(partService, Unknown, fmt.Sprintf("The log %s.", lack))
	id.Missing = fmt.Sprintf("The log %s. To predict waits, add a service or response column, or pin the service time and the number of %ss (pin.service, pin.servers).",
		lack, id.nouns.Server)
}

func (id *identifier) recordService(mean, services float64) {
	squares := 0.0
	for _, v := range id.ServiceSample.Values {
		squares += (v - mean) * (v - mean)
	}
	deviation := math.Sqrt(squares / max(services-1, 1))
	subject := "Service"
	if id.waitsDeduced() && id.deduced == nil && (id.explained == nil || !id.explained.Limited()) {
		subject = "With no queueing to take out, the whole response counts as service. It"
	}
	why := fmt.Sprintf("%s takes %s on average, with a standard deviation of %s, in a sample of %s. %s", subject,
		units.Duration(mean), units.Duration(deviation), counted(int(services), id.nouns.Visit), shapeOf(id.Service))
	id.record(partService, Found, why,
		intervalEstimate(meanServiceName, unitSeconds, evidence.Around(mean, deviation/math.Sqrt(services))),
		pointEstimate("coefficient of variation", unitNumber, deviation/mean))
}

func refitService(r *refitting) {
	if r.reshapedService {
		return
	}
	sample := serviceSample(r.log.Trace, r.longestService)
	sample.Rounding = r.serviceRounding
	r.Model.Service = withSampleMean(refitShape(sample, sample.Rounding, r.Model.Service), sample)
}
