package solve

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// endToEnd joins the stations of a network that admits customers at the given rate.
func endToEnd(m model.Model, stations []flows, rate float64) result {
	total := sumFlows(stations)
	r := result{stations: stations, flows: flows{
		blocked: total.blocked, admitted: rate, served: rate,
		queued:  (rate + total.blocked) * total.queued / (total.admitted + total.blocked),
		waiting: total.waiting, servedWait: total.waiting, inService: total.inService,
	}}
	for i, s := range m.Stations {
		if !s.UnlimitedServers {
			r.busy += stations[i].busy
		}
	}
	return r
}

// hasProductForm reports whether the stations behave as if independent: each is
// exponential, a pure delay, or shares its processors (Baskett, Chandy, Muntz
// and Palacios).
func hasProductForm(m model.Model) bool {
	return len(m.Stations) > 0 && !slices.ContainsFunc(m.Stations, func(s model.Station) bool {
		return !s.UnlimitedServers && (!isExponential(s.Service) && m.Discipline != model.ProcessorSharing || s.Servers != math.Trunc(s.Servers))
	})
}

// neverWaiting are the flows of a station at which nobody waits.
func neverWaiting(rate, service float64) flows {
	f := patientFlows(rate, 0, 0, service)
	f.waits = exponentialWaits(rate, 0, 1)
	return f
}

// solveJackson solves an open network as one M/M/c queue for each station.
func solveJackson(p problem) (result, error) {
	m := p.model
	if !hasProductForm(m) {
		return result{}, errNotCovered
	}
	visits, inflow := visitRatios(m)
	stations := make([]flows, len(m.Stations))
	for i, s := range m.Stations {
		rate, service := inflow*visits[i], s.Service.Mean()
		stations[i] = neverWaiting(rate, service)
		if rate == 0 || s.UnlimitedServers {
			continue
		}
		stations[i] = erlangFlows(rate, service, s.Servers, erlangWait(s.Servers, rate*service)*service)
		if m.Discipline != "" {
			stations[i].waits = nil
		}
	}
	r := endToEnd(m, stations, inflow)
	for i := 0; p.distributions && i < len(stations); i++ {
		r.stationStates = append(r.stationStates, p.stationLaw(m.Stations[i], stations[i].admitted))
	}
	return r, nil
}

// stationLaw is that of the number at a station of Jackson's network; empty if it cannot be listed.
func (p problem) stationLaw(s model.Station, rate float64) tally {
	if rate == 0 {
		return tally{probabilities: []float64{1}}
	}
	p.model = model.Model{Arrivals: model.Arrivals{Rate: rate}, Servers: s.Servers, UnlimitedServers: s.UnlimitedServers}
	p.model.Service.Distribution = dist.Exponential{Rate: 1 / s.Service.Mean()}
	alone, _, err := p.solveWith(exactEngines())
	if err != nil {
		return tally{}
	}
	return alone.states
}

// solveDecomposition approximates an open network as G/G/c queues, each known by
// the first two moments of its arrivals, after Whitt's Queueing Network Analyzer.
func solveDecomposition(p problem) (result, error) {
	m := p.model
	if len(m.Stations) == 0 {
		return result{}, errNotCovered
	}
	visits, inflow := visitRatios(m)
	next, queues := routing(m), make([]generalQueue, len(m.Stations))
	for i, s := range m.Stations {
		// Those who return at once make one longer service of all their visits.
		again := next[i][i]
		queues[i] = generalQueue{
			rate: inflow * visits[i] * (1 - again), service: s.Service.Mean() / (1 - again), servers: stationServers(m, s),
			arrivalSCV: 1, serviceSCV: again + (1-again)*dist.SCV(s.Service),
		}
	}
	for round, change := 0, 1.0; change > 1e-10 && round < 1000; round++ {
		change = 0
		for j := range queues {
			if q := &queues[j]; q.rate > 0 {
				scv := mergedSCV(m, queues, j)
				change, q.arrivalSCV = max(change, math.Abs(scv-q.arrivalSCV)), scv
			}
		}
	}
	stations := make([]flows, len(queues))
	for i, q := range queues {
		rate, service := inflow*visits[i], m.Stations[i].Service.Mean()
		stations[i] = neverWaiting(rate, service)
		if rate > 0 && !m.Stations[i].UnlimitedServers {
			stations[i] = erlangFlows(rate, service, q.servers, q.kimura()*q.rate/rate)
		}
	}
	return endToEnd(m, stations, inflow), nil
}

// mergedSCV is the variability of the streams that meet at station j.
func mergedSCV(m model.Model, queues []generalQueue, j int) float64 {
	next, mean, concentration := routing(m), 0.0, 0.0
	add := func(rate, scv float64) {
		part := rate / queues[j].rate
		mean, concentration = mean+part*scv, concentration+part*part
	}
	add(m.Stations[j].Arrivals.MeanRate(), gapSCV(m.Stations[j].Arrivals))
	for i, q := range queues {
		if onward := next[i][j] / (1 - next[i][i]); i != j {
			busy := q.occupancy() * q.occupancy()
			leaving := 1 + (1-busy)*(q.arrivalSCV-1) + busy*(max(q.serviceSCV, 0.2)-1)/math.Sqrt(max(1, q.servers))
			add(q.rate*onward, onward*leaving+1-onward)
		}
	}
	// Many thin streams look Poisson to a station that is seldom busy.
	idle := 1 - queues[j].occupancy()
	weight := 1 / (1 + 4*idle*idle*(1/concentration-1))
	return weight*mean + 1 - weight
}
