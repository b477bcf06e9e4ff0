package solve

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// centre is a station of a closed network at which customers can wait.
type centre struct {
	station, servers int
	// demand is its service time in one round.
	demand float64
	// logOthers[n] is the logarithm of the normalising constant of the rest of
	// the network with n customers.
	logOthers []float64
}

// logWeight is the logarithm of the station's factor in the product form.
func (c centre) logWeight(present int) float64 {
	queued := max(0, present-c.servers)
	return numeric.LogPower(c.demand, present-queued) + float64(queued)*math.Log(c.demand/float64(c.servers))
}

// convolve adds the station to the logarithms of a network's constants.
func (c centre) convolve(constants []float64) []float64 {
	weights := make([]float64, c.servers+1)
	for j := range weights {
		weights[j] = c.logWeight(j)
	}
	out, allBusy, step := make([]float64, len(constants)), math.Inf(-1), math.Log(c.demand/float64(c.servers))
	for n := range out {
		if n >= c.servers {
			allBusy = numeric.LogAdd(allBusy+step, weights[c.servers]+constants[n-c.servers])
		}
		out[n] = allBusy
		for j := range min(c.servers, n+1) {
			out[n] = numeric.LogAdd(out[n], weights[j]+constants[n-j])
		}
	}
	return out
}

// solveClosed is mean value analysis. A station with several servers needs the
// chances that some are idle; the usual recursion finds these by subtraction,
// which fails from a few dozen customers, so they come from the normalising
// constants instead.
func solveClosed(p problem) (result, error) {
	m, population := p.model, p.model.Population
	if population == 0 || !hasProductForm(m) {
		return result{}, errNotCovered
	}
	visits, _ := visitRatios(m)
	if visits == nil {
		return result{}, errNotCovered
	}
	var centres []centre
	delay, servers := 0.0, 0
	for i, s := range m.Stations {
		if demand := visits[i] * s.Service.Mean(); s.UnlimitedServers || s.Servers >= float64(population) || demand == 0 {
			delay += demand
		} else {
			centres, servers = append(centres, centre{station: i, servers: int(s.Servers), demand: demand}), servers+int(s.Servers)
		}
	}
	size := float64(population) * float64(len(centres)+1)
	if !p.budget.Fits(size/20) || !p.budget.Spend(60*size*float64(servers+len(centres))) {
		return result{}, markov.ErrTooLarge
	}
	logAll := make([]float64, population+1)
	for n := range logAll {
		logAll[n] = numeric.LogPower(delay, n)
	}
	for i := range centres {
		centres[i].logOthers = logAll
		for _, later := range centres[i+1:] {
			centres[i].logOthers = later.convolve(centres[i].logOthers)
		}
		logAll = centres[i].convolve(logAll)
	}
	marginal := func(c centre, present, of int) float64 {
		return math.Exp(c.logWeight(present) + c.logOthers[of-present] - logAll[of])
	}

	present, throughput := make([]float64, len(centres)), 0.0
	for n := 1; n <= population; n++ {
		round := delay
		for i, c := range centres {
			// An arrival sees the network as it is with one customer fewer.
			ahead := present[i]
			for j := range min(c.servers-1, n) {
				ahead += float64(c.servers-1-j) * marginal(c, j, n-1)
			}
			present[i] = c.demand * (1 + ahead) / float64(c.servers)
			round += present[i]
		}
		throughput = float64(n) / round
		for i := range present {
			present[i] *= throughput
		}
	}

	stations := make([]flows, len(m.Stations))
	for i, s := range m.Stations {
		stations[i] = neverWaiting(throughput*visits[i], s.Service.Mean())
	}
	for i, c := range centres {
		f := &stations[c.station]
		joins := make([]float64, population-c.servers)
		for l := range joins {
			joins[l] = f.admitted * marginal(c, c.servers+l, population-1)
			f.queued += joins[l]
		}
		f.waits = nil
		if m.Discipline == "" && slices.Max(joins) > 0 {
			f.setLineWaits(joins, float64(c.servers)/m.Stations[c.station].Service.Mean(), 0)
		}
		f.waiting = max(0, present[i]-f.inService)
		f.servedWait = f.waiting
	}
	return endToEnd(m, stations, throughput), nil
}
