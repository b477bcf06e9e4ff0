package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
)

// IsZero reports whether there is no stream of arrivals.
func (a Arrivals) IsZero() bool {
	return a.Rate == 0 && a.Interarrival.IsZero() && a.D0 == nil && a.D1 == nil && a.Profile == nil && a.BatchSizes == nil
}

// MeanRate is the long-run number of customers per second, each member of a
// batch counted. A profile is averaged over its whole period, closed hours too.
func (a Arrivals) MeanRate() float64 { return a.eventRate() * a.MeanBatch() }

// MeanBatch is the mean number who arrive together.
func (a Arrivals) MeanBatch() float64 {
	if len(a.BatchSizes) == 0 {
		return 1
	}
	mean := 0.0
	for i, p := range a.BatchSizes {
		mean += float64(i+1) * p
	}
	return mean / floats.Sum(a.BatchSizes)
}

func (a Arrivals) eventRate() float64 {
	switch {
	case !a.Interarrival.IsZero():
		return 1 / a.Interarrival.Mean()
	case a.Profile != nil:
		return a.Profile.Mean()
	case a.D0 != nil:
		rate := 0.0
		for i, p := range markov.Stationary(a.phaseGenerator()) {
			rate += p * floats.Sum(a.D1[i])
		}
		return rate
	}
	return a.Rate
}

// phaseGenerator is D0 + D1.
func (a Arrivals) phaseGenerator() [][]float64 {
	generator := make([][]float64, len(a.D0))
	for i, row := range a.D0 {
		generator[i] = floats.AddTo(make([]float64, len(row)), row, a.D1[i])
	}
	return generator
}

// withRate keeps the shape of the stream, except that a profile becomes Poisson.
func (a Arrivals) withRate(rate float64) Arrivals {
	out := Arrivals{BatchSizes: a.BatchSizes}
	switch {
	case rate > 0 && !a.Interarrival.IsZero():
		out.Interarrival = dist.Spec{Distribution: a.Interarrival.Scaled(a.MeanRate() / rate)}
	case rate > 0 && a.D0 != nil:
		factor := rate / a.MeanRate()
		out.D0, out.D1 = scaledMatrix(a.D0, factor), scaledMatrix(a.D1, factor)
	default:
		out.Rate = rate / a.MeanBatch()
	}
	return out
}

func scaledMatrix(matrix [][]float64, factor float64) [][]float64 {
	out := make([][]float64, len(matrix))
	for i, row := range matrix {
		out[i] = floats.ScaleTo(make([]float64, len(row)), factor, row)
	}
	return out
}

// WithArrivalRate is the model with first attempts at a steady mean rate, in
// customers per second. Gaps and batches keep their shape, and a profile is
// dropped. With a finite source the rate is the mean per idle source; in a
// network it is the total from outside.
func (m Model) WithArrivalRate(rate float64) Model {
	outside := 0.0
	for _, s := range m.Stations {
		outside += s.Arrivals.MeanRate()
	}
	switch {
	case len(m.Sources) > 0:
		factor := rate / m.SourceRate()
		m.Sources = slices.Clone(m.Sources)
		for i := range m.Sources {
			m.Sources[i].Rate *= factor
		}
	case outside > 0:
		m.Stations = slices.Clone(m.Stations)
		for i, s := range m.Stations {
			m.Stations[i].Arrivals = s.Arrivals.withRate(rate * s.Arrivals.MeanRate() / outside)
		}
	default:
		m.Arrivals = m.Arrivals.withRate(rate)
	}
	return m
}

// WithServers is the model with a steady number rostered, which may be +Inf.
func (m Model) WithServers(servers float64) Model {
	m.Fitted = m.changedFitted(func(rival Model) Model { return rival.WithServers(servers) })
	m.Servers, m.Staffing, m.UnlimitedServers = servers, nil, math.IsInf(servers, 1)
	m.Groups, m.Classes = steadyGroups(m.Groups), steadyClasses(m.Classes)
	if m.UnlimitedServers {
		m.Servers = 0
	}
	return m
}

// EffectiveServers is Servers × Availability: the number who take work. It is
// +Inf when they are unlimited.
func (m Model) EffectiveServers() float64 {
	if m.UnlimitedServers {
		return math.Inf(1)
	}
	servers := m.Servers * cmp.Or(m.Availability, 1)
	// 10 × 0.7 is 7, whatever binary fractions make of it.
	if whole := math.Round(servers); math.Abs(servers-whole) < 1e-9*whole {
		return whole
	}
	return servers
}

// MeanService is the mean service time over the classes, sources or stations,
// and 0 when the model has none.
func (m Model) MeanService() float64 {
	total, weights := 0.0, 0.0
	add := func(service dist.Spec, weight float64) {
		if service.IsZero() {
			service = m.Service
		}
		if !service.IsZero() {
			total, weights = total+weight*service.Mean(), weights+weight
		}
	}
	for _, c := range m.Classes {
		add(c.Service, c.Share)
	}
	for _, s := range m.Sources {
		add(s.Service, s.Rate*float64(s.Members()))
	}
	for _, s := range m.Stations {
		add(s.Service, 1)
	}
	if weights == 0 {
		add(m.Service, 1)
	}
	if weights == 0 {
		return 0
	}
	return total / weights
}

// WithMeanService is the model with every service time scaled by one factor so
// that MeanService is mean. A model without service gets an exponential one.
func (m Model) WithMeanService(mean float64) Model {
	old := m.MeanService()
	if old == 0 {
		m.Service = dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}}
		return m
	}
	services, _ := m.ownDurations()
	for _, service := range services {
		if !service.IsZero() {
			service.Distribution = service.Scaled(mean / old)
		}
	}
	return m
}

// Threshold is the wait within which service must begin to count towards the
// service level: AnswerWithin if set, else the call centre's 20 s. Where the
// mean service is under a second, as on a server, it is instead the largest of
// 1, 2, 5, 10, ... ms (or µs) that does not exceed that mean.
func (m Model) Threshold() float64 {
	if m.AnswerWithin > 0 {
		return m.AnswerWithin
	}
	mean := m.MeanService() * (1 + 1e-9)
	if mean == 0 || mean >= 1 {
		return 20
	}
	perSecond := math.Pow10(-int(math.Floor(math.Log10(mean))))
	for _, digit := range []float64{5, 2} {
		if digit/perSecond <= mean {
			return digit / perSecond
		}
	}
	return 1 / perSecond
}
