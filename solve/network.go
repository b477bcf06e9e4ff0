package solve

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
)

// routing is the model's matrix, or the one that its visit counts stand for. A
// single station may have neither.
func routing(m model.Model) [][]float64 {
	routes := m.Routes()
	switch {
	case routes != nil:
		return slices.Repeat([][]float64{routes[0].Onward()}, len(m.Stations))
	case m.Routing == nil:
		return [][]float64{{0}}
	}
	return m.Routing
}

// visitRatios solves the traffic equations: the mean visits to each station per
// customer from outside, or in a closed network per job, which is one visit to
// the first station unless the stations give their visits.
// It also returns the total rate from outside. It is nil if the first station
// of a closed network is never visited.
func visitRatios(m model.Model) (visits []float64, inflow float64) {
	routes := m.Routes()
	if routes != nil && m.Population > 0 {
		return routes[0].Visits, 0
	}
	n, chain, anchor := len(m.Stations), routing(m), 0
	if m.Population == 0 {
		// The outside is one more state, visited once by each customer.
		chain, anchor = make([][]float64, n+1), n
		chain[n] = make([]float64, n+1)
		for i, row := range routing(m) {
			chain[i] = append(slices.Clone(row), max(0, 1-floats.Sum(row)))
			chain[n][i] = m.Stations[i].Arrivals.MeanRate()
		}
		inflow = floats.Sum(chain[n])
		floats.Scale(1/inflow, chain[n])
	}
	p := markov.Stationary(chain)
	if p == nil || p[anchor] == 0 {
		return nil, inflow
	}
	return floats.ScaleTo(make([]float64, n), 1/p[anchor], p[:n]), inflow
}

// networkLaws applies the utilisation law, which holds for any distributions.
func networkLaws(m model.Model) *Network {
	if len(m.Stations) == 0 {
		return nil
	}
	if len(m.Classes) > 0 && m.Classes[0].Population > 0 {
		return &Network{Visits: map[string]float64{}} // each class has a bottleneck of its own
	}
	visits, _ := visitRatios(m)
	if visits == nil {
		return nil
	}
	laws, heaviest, total := &Network{Visits: map[string]float64{}}, 0.0, 0.0
	for i, s := range m.Stations {
		demand := visits[i] * s.Service.Mean()
		laws.Visits[s.Name], total = visits[i], total+demand
		if each := demand / stationServers(m, s); each > heaviest {
			heaviest, laws.Bottleneck, laws.MaxThroughput = each, s.Name, 1/each
		}
	}
	if m.Population > 0 {
		laws.SaturationNumber = total * laws.MaxThroughput
	}
	return laws
}

// checkNetworkStable checks each station that nobody can leave or miss on the way to it.
func checkNetworkStable(m model.Model) error {
	if m.Timeout > 0 || !m.Patience.IsZero() || m.Balking > 0 || len(m.BalkingByQueue) > 0 || m.Bulk != nil ||
		slices.ContainsFunc(m.Classes, func(c model.Class) bool { return !c.Patience.IsZero() }) {
		return nil
	}
	// Only the flow that can neither be turned away nor give up is sure to arrive.
	m.Routing = slices.Clone(routing(m))
	m.Stations = slices.Clone(m.Stations)
	sure := false
	for i, s := range m.Stations {
		m.Stations[i].Visits = 0
		if s.Capacity > 0 {
			m.Stations[i].Arrivals = model.Arrivals{}
		}
		if !s.Patience.IsZero() {
			m.Routing[i] = make([]float64, len(m.Stations))
		}
		sure = sure || m.Stations[i].Arrivals.MeanRate() > 0
	}
	if !sure {
		return nil
	}
	visits, inflow := visitRatios(m)
	var worst error
	heaviest := 0.0
	for i, s := range m.Stations {
		servers := stationServers(m, s)
		if visits == nil || !s.Patience.IsZero() || math.IsInf(servers, 1) {
			continue
		}
		load := inflow * visits[i] * (s.Service.Mean() + m.Handover) * environmentLoad(m.Environment)
		if err := checkLoad(s.Name, load, servers, cmp.Or(m.Availability, 1)); err != nil && load/servers > heaviest {
			worst, heaviest = err, load/servers
		}
	}
	return worst
}
