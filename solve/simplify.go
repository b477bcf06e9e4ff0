package solve

import (
	"math"
	"reflect"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

const (
	// simplifiedParts are those that no engine handles, but that simplify can remove.
	simplifiedParts = " availability handover discipline:fcfs classes.patience classes.head_start "
	// plainStationParts are those with which a customer waits only while every server is serving.
	plainStationParts = simplifiedParts + chainParts + fraction + balking + classes + sources + priorities + otherOrders +
		" unlimited_servers patience timeout frame discipline:ps discipline:sjf "
)

// simplify rewrites a model as the plainest one with the same KPIs, so that
// each engine has fewer cases and more models reach an exact one.
func simplify(m model.Model) model.Model {
	m.Stations = slices.Clone(m.Stations)
	for i := range m.Stations {
		s := &m.Stations[i]
		s.Service, s.Arrivals = plain(s.Service), plainArrivals(s.Arrivals, m.Frame)
		if !s.UnlimitedServers {
			s.Servers = stationServers(m, *s)
		}
	}
	if !m.UnlimitedServers {
		m.Servers = m.EffectiveServers()
	}
	if m.Staffing == nil {
		m.Availability = 0
	}
	m.Arrivals, m.Service, m.Patience = plainArrivals(m.Arrivals, m.Frame), plain(m.Service), plain(m.Patience)
	if r := m.Retrial; r != nil {
		own := *r
		own.Delay, m.Retrial = plain(r.Delay), &own
		if r.Probability == 0 {
			m.Retrial = nil
		}
	}
	if b := m.Bulk; b != nil && b.Size == 1 {
		m.Bulk = nil
	}
	ranked := m.Discipline == model.Priority || m.Discipline == model.Preemptive
	if m.Discipline == model.FCFS || ranked && len(m.Classes) < 2 && len(m.Sources) < 2 {
		m.Discipline, m.PushOut = "", false
	}
	if m.SwitchOn == 1 {
		m.SwitchOn = 0
	}
	if m.Servers == 1 && m.Staffing == nil {
		m.Lines, m.Jockeying = "", false
	}
	m.Vacations = plain(m.Vacations)
	mergeAlike(&m)
	foldBreakdowns(&m)
	if hasOnly(plainStationParts, m) {
		dropUnreachable(&m)
	}
	return m
}

// stationServers is the number who take work at a station.
func stationServers(m model.Model, s model.Station) float64 {
	return model.Model{Servers: s.Servers, UnlimitedServers: s.UnlimitedServers, Availability: m.Availability}.EffectiveServers()
}

func isExponential(d dist.Spec) bool {
	_, ok := d.Distribution.(dist.Exponential)
	return ok
}

// plain turns an exponential law in any other guise into dist.Exponential, and a
// Coxian into the general phase type.
func plain(d dist.Spec) dist.Spec {
	if d.IsZero() || isExponential(d) {
		return d
	}
	_, exponential := dist.AsPhaseType(d, 1)
	if exponential {
		return dist.Spec{Distribution: dist.Exponential{Rate: 1 / d.Mean()}}
	}
	_, coxian := d.Distribution.(dist.Coxian)
	if coxian && !hasManyPhases(d.Distribution) {
		// A Coxian would set up its chain anew for each evaluation.
		d.Distribution, _ = dist.AsPhaseType(d, maxPhases)
	}
	return d
}

func plainArrivals(a model.Arrivals, frame float64) model.Arrivals {
	if a.MeanBatch() == 1 {
		a.BatchSizes = nil
	}
	a.Interarrival = plain(a.Interarrival)
	if frame == 0 && (isExponential(a.Interarrival) || len(a.D0) == 1) {
		a.Rate, a.Interarrival, a.D0, a.D1 = a.MeanRate()/a.MeanBatch(), dist.Spec{}, nil, nil
	}
	return a
}

// mergeAlike gives every class and source its own distributions, and drops the
// classes or sources when nothing tells them apart and they have no other key.
func mergeAlike(m *model.Model) {
	orModel := func(own, fallback dist.Spec) dist.Spec {
		if own.IsZero() {
			return fallback
		}
		return plain(own)
	}
	alike := m.Discipline != model.Priority && m.Discipline != model.Preemptive
	m.Classes = slices.Clone(m.Classes)
	if len(m.Classes) > 0 {
		for i := range m.Classes {
			c, first := &m.Classes[i], &m.Classes[0]
			c.Service, c.Patience = orModel(c.Service, m.Service), orModel(c.Patience, m.Patience)
			alike = alike && reflect.DeepEqual(*c, model.Class{Name: c.Name, Share: c.Share, Service: first.Service, Patience: first.Patience, HeadStart: first.HeadStart})
		}
		m.Service, m.Patience = dist.Spec{}, dist.Spec{}
		if alike {
			m.Service, m.Patience, m.Classes = m.Classes[0].Service, m.Classes[0].Patience, nil
		}
	}
	m.Sources = slices.Clone(m.Sources)
	if len(m.Sources) > 0 {
		for i := range m.Sources {
			s := &m.Sources[i]
			s.Service = orModel(s.Service, m.Service)
			alike = alike && reflect.DeepEqual(*s,
				model.Source{Name: s.Name, Count: s.Count, Rate: m.Sources[0].Rate, Service: m.Sources[0].Service})
		}
		m.Service, m.Population = dist.Spec{}, 0
		if alike {
			m.Service, m.Arrivals.Rate, m.Population, m.Sources = m.Sources[0].Service, m.Sources[0].Rate, m.SourceCount(), nil
		}
	}
}

// dropUnreachable removes the parts that no customer can ever meet.
func dropUnreachable(m *model.Model) {
	// In a loss system, the last source too is turned away while the part-time server is off duty.
	lossAtLast := m.Capacity == m.Population && m.HasNoWaitingRoom() && m.Servers != math.Trunc(m.Servers)
	if m.Population > 0 && m.Capacity >= m.Population && !lossAtLast {
		m.Capacity = 0
	}
	// Servers beyond the most who can be present are never used.
	if most := math.Min(orInfinite(m.Capacity), orInfinite(m.Population)); most <= m.EffectiveServers() && !math.IsInf(most, 1) {
		m.Servers, m.UnlimitedServers = most, false
		m.Capacity = int(most)
	}
	noRoom := m.Capacity > 0 && float64(m.Capacity) < m.Servers+1
	if m.UnlimitedServers || noRoom && m.Servers == float64(m.Capacity) {
		m.Handover = 0
		if m.Discipline != model.Preemptive {
			m.Discipline = ""
		}
	}
	if m.UnlimitedServers || noRoom {
		m.Patience, m.Timeout, m.Balking, m.BalkingByQueue = dist.Spec{}, 0, 0, nil
	}
	canFail := m.Capacity > 0 && m.Capacity != m.Population || lossAtLast || m.Timeout > 0 || m.Balking > 0 ||
		len(m.BalkingByQueue) > 0 ||
		!m.Patience.IsZero() || slices.ContainsFunc(m.Classes, func(c model.Class) bool { return !c.Patience.IsZero() })
	if !canFail {
		m.Retrial = nil
	}
}

// dropServiceShape makes the service exponential where only its mean matters to
// the steady state: with Poisson arrivals and nobody waiting (Sevastyanov).
func dropServiceShape(m *model.Model) {
	nobodyWaits := m.HasNoWaitingRoom() || balkingByQueue(*m)[0] == 1
	if nobodyWaits && !m.Service.IsZero() && hasOnly(poissonStation+balking+"capacity population patience timeout", *m) {
		m.Service.Distribution = dist.Exponential{Rate: 1 / m.Service.Mean()}
	}
}

func orInfinite(limit int) float64 {
	if limit == 0 {
		return math.Inf(1)
	}
	return float64(limit)
}
