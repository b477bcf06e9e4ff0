package solve

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// lattice numbers the vectors of populations from 0 up to that of the network.
// The vector n has the index Σ n_r·strides[r], so the index of a difference is
// the difference of the indexes. Functions on it are held as logarithms.
type lattice struct {
	populations, strides []int
	size                 int
}

func newLattice(routes []model.Route) lattice {
	l := lattice{size: 1}
	for _, route := range routes {
		l.populations, l.strides = append(l.populations, route.Population), append(l.strides, l.size)
		l.size *= route.Population + 1
	}
	return l
}

// count is the number of class r in the vector with the given index.
func (l lattice) count(index, r int) int { return index / l.strides[r] % (l.populations[r] + 1) }

// centre is a station of a closed network.
type centre struct {
	// servers is noLimit where nobody can wait.
	servers int
	// demands is each class's service time in one job.
	demands []float64
}

// logWeight is the logarithm of the centre's factor in the product form, and
// present the number there.
func (c centre) logWeight(l lattice, index int) (logWeight float64, present int) {
	for r, demand := range c.demands {
		logWeight += numeric.LogPower(demand, l.count(index, r))
		present += l.count(index, r)
	}
	if present > c.servers {
		servers := float64(c.servers)
		logWeight += numeric.LogFactorial(float64(present)) - numeric.LogFactorial(servers)
		logWeight -= (float64(present) - servers) * math.Log(servers)
	}
	return logWeight, present
}

// convolve adds the centre to the constants g of a network. With X the operator
// that adds one customer, the centre's factor is Σ X^m/(1·2···c·c···c), which
// Horner's rule evaluates without a subtraction.
func (c centre) convolve(l lattice, g []float64) []float64 {
	out, logDemands := slices.Clone(g), make([]float64, len(c.demands))
	for r, demand := range c.demands {
		logDemands[r] = math.Log(demand)
	}
	step := func(index int, logServers float64) {
		sum := g[index]
		for r, stride := range l.strides {
			if l.count(index, r) > 0 {
				sum = numeric.LogAdd(sum, out[index-stride]+logDemands[r]-logServers)
			}
		}
		out[index] = sum
	}
	// Going upwards feeds each result into the next, which sums the geometric tail.
	logServers := math.Log(float64(c.servers))
	for index := range out {
		step(index, logServers)
	}
	for servers := c.servers - 1; servers >= 1; servers-- {
		logServers = math.Log(float64(servers))
		for index := len(out) - 1; index >= 0; index-- {
			step(index, logServers)
		}
	}
	return out
}

// constantsWithout are the normalising constants of the network without one
// centre, or of all of it for -1. All pure delays act as one.
func constantsWithout(l lattice, centres []centre, without int) []float64 {
	delay := centre{servers: noLimit, demands: make([]float64, len(l.strides))}
	for i, c := range centres {
		for r := range c.demands {
			delay.demands[r] += c.demands[r] * indicator(i != without && c.servers == noLimit)
		}
	}
	g := make([]float64, l.size)
	for index := range g {
		g[index], _ = delay.logWeight(l, index)
	}
	for i, c := range centres {
		if i != without && c.servers != noLimit {
			g = c.convolve(l, g)
		}
	}
	return g
}

// closedRoutes are the model's, or the one that its routing matrix gives.
func closedRoutes(m model.Model) []model.Route {
	routes := m.Routes()
	if routes != nil {
		return routes
	}
	visits, _ := visitRatios(m)
	if visits == nil {
		return nil
	}
	route := model.Route{Population: m.Population, Visits: visits}
	for _, s := range m.Stations {
		route.Services = append(route.Services, s.Service)
	}
	return []model.Route{route}
}

// newCentres reports false unless the network has the product form of Baskett,
// Chandy, Muntz and Palacios: where customers queue in order of arrival, all
// classes must have the same exponential service.
func newCentres(m model.Model, routes []model.Route) ([]centre, bool) {
	centres := make([]centre, len(m.Stations))
	for i, s := range m.Stations {
		c := centre{servers: int(s.Servers)}
		var visitors []model.Class
		most := 0
		for _, route := range routes {
			c.demands = append(c.demands, route.Visits[i]*route.Services[i].Mean())
			if route.Visits[i] > 0 {
				visitors, most = append(visitors, model.Class{Service: plain(route.Services[i])}), most+route.Population
			}
		}
		switch {
		case s.Servers != math.Trunc(s.Servers):
			return nil, false
		case s.UnlimitedServers || c.servers >= most:
			c.servers = noLimit
		case m.Discipline != model.ProcessorSharing && !hasOneRate(model.Model{Classes: visitors}):
			return nil, false
		}
		centres[i] = c
	}
	return centres, true
}

// affordsConvolution takes from the budget one convolution for each station and one for all.
func affordsConvolution(routes []model.Route, centres []centre, b *markov.Budget) bool {
	const stepCost, vectorsPerState = 50, 10
	size, passes := 1.0, 4.0
	for _, route := range routes {
		size *= float64(route.Population + 1)
	}
	for _, c := range centres {
		if c.servers != noLimit {
			passes += float64(c.servers)
		}
	}
	return b.Fits(size/vectorsPerState) && b.Spend(stepCost*size*passes*float64(len(routes)*(len(centres)+1)))
}

// closedNetwork holds what the stations of a solved network share.
type closedNetwork struct {
	lattice
	// constants are those of the whole network; the last is G.
	constants []float64
}

// throughput is that of class r, in jobs a second: G(N - e_r)/G(N).
func (n closedNetwork) throughput(r int) float64 {
	return math.Exp(n.constants[n.size-1-n.strides[r]] - n.constants[n.size-1])
}

// measure fills in the queue of each class at a centre, given the constants of
// the other centres. It returns the law of the number there, and the rates of
// joining behind 0, 1, ... An arrival sees the network as it is without itself.
func (n closedNetwork) measure(c centre, others []float64, classes []flows) (law tally, joins []float64) {
	all := n.size - 1
	for index := range n.size {
		logWeight, present := c.logWeight(n.lattice, index)
		p := math.Exp(logWeight + others[all-index] - n.constants[all])
		law.add(present, p)
		for r, stride := range n.strides {
			own, f := n.count(index, r), &classes[r]
			if present > c.servers {
				f.waiting += p * float64(own) * float64(present-c.servers) / float64(present)
			}
			if present < c.servers || own == n.populations[r] {
				continue
			}
			rate := f.admitted * math.Exp(logWeight+others[all-stride-index]-n.constants[all-stride])
			joins = append(joins, make([]float64, max(0, present-c.servers+1-len(joins)))...)
			f.queued, joins[present-c.servers] = f.queued+rate, joins[present-c.servers]+rate
		}
	}
	return law, joins
}

// solveClosed solves a closed network with one class or several, by convolution.
func solveClosed(p problem) (result, error) {
	m := p.model
	if m.Population == 0 || len(m.Stations) == 0 {
		return result{}, errNotCovered
	}
	routes := closedRoutes(m)
	centres, ok := newCentres(m, routes)
	if routes == nil || !ok {
		return result{}, errNotCovered
	}
	if !affordsConvolution(routes, centres, p.budget) {
		return result{}, markov.ErrTooLarge
	}
	n := closedNetwork{lattice: newLattice(routes)}
	n.constants = constantsWithout(n.lattice, centres, -1)
	stations, laws, byClass := make([]flows, len(centres)), make([]tally, len(centres)), make([][]flows, len(routes))
	for i, c := range centres {
		classes := make([]flows, len(routes))
		for r, route := range routes {
			classes[r] = patientFlows(n.throughput(r)*route.Visits[i], 0, 0, route.Services[i].Mean())
		}
		var joins []float64
		laws[i], joins = n.measure(c, constantsWithout(n.lattice, centres, i), classes)
		for r, f := range classes {
			byClass[r] = append(byClass[r], f)
		}
		stations[i] = withStationWaits(sumFlows(classes), joins, c.servers, m.Discipline)
	}
	var classes []flows
	jobs := 0.0
	for r := range routes {
		classes, jobs = append(classes, endToEnd(m, byClass[r], n.throughput(r)).flows), jobs+n.throughput(r)
	}
	r := endToEnd(m, stations, jobs)
	r.stationStates, r.logConstant = laws, &n.constants[n.size-1]
	if len(m.Classes) > 0 {
		r.classes = classes
	}
	return r, nil
}

func withStationWaits(f flows, joins []float64, servers int, discipline model.Discipline) flows {
	switch {
	case f.queued == 0:
		f.waits = exponentialWaits(f.admitted, 0, 1)
	case discipline == "":
		f.setLineWaits(joins, float64(servers)*f.served/f.inService, 0)
	}
	f.servedWait = f.waiting
	return f
}
