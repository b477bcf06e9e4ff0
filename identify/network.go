package identify

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// Journeys is how visits pass from one queue of a log to another.
type Journeys struct {
	// Model is the network at the log's mean rates and staffing.
	Model   model.Model `json:"model"`
	Finding Finding     `json:"finding"`
	// Stations are in the order of the model's.
	Stations []StationLoad `json:"stations"`
	// Bottleneck names the station with the highest utilisation.
	Bottleneck string `json:"bottleneck"`
	// EndToEnd is the mean time from first arrival to last departure in the log,
	// and EndToEndP90 its 90th percentile. In a closed network they are for one round.
	EndToEnd    Estimate `json:"end_to_end"`
	EndToEndP90 float64  `json:"end_to_end_p90"`
	// Predicted is the model's mean; nil when it has no steady state.
	Predicted *float64 `json:"predicted_end_to_end,omitempty"`
	Warnings  []string `json:"warnings,omitempty"`
}

// StationLoad is one station's part in the journeys.
type StationLoad struct {
	Name string `json:"name"`
	// Legs is the number of attempts there.
	Legs int `json:"legs"`
	// Utilisation is throughput times mean service, over the servers who take work.
	Utilisation float64 `json:"utilisation"`
	// MeanResponse is the mean time that a leg spent there.
	MeanResponse float64 `json:"mean_response"`
}

// mostStations bounds the routing matrix.
const mostStations = 100

// Network joins the pools of a log by the legs that share a visit id. models
// has the model of each pool; one without service or servers is passed over.
// The result is nil when no visit was served at one pool and went on.
func Network(tr *trace.Trace, pools []Pool, models []model.Model, seed uint64) *Journeys {
	if !tr.Visit.Present() || !tr.Queue.Present() || tr.Len() < 2 {
		return nil
	}
	tr, _ = queuesByChannel(tr)
	n := &network{log: evidence.NewLog(tr), seed: seed, nouns: nouns.Of(tr.Kind)}
	for k, pool := range pools {
		if !models[k].Service.IsZero() && models[k].Servers > 0 && len(n.pools) < mostStations {
			n.pools, n.models = append(n.pools, pool), append(n.models, models[k])
		}
	}
	left := len(pools) - len(n.pools)
	if !n.route() {
		return nil
	}
	if linked := n.linkedPools(); len(linked) < len(n.pools) {
		n.pools, n.models = atIndices(n.pools, linked), atIndices(n.models, linked)
		n.route()
	}
	if left > 0 {
		n.warn("The network leaves out %s: each has no model, or is not among the %d busiest.", counted(left, "queue"), mostStations)
	}
	n.build()
	n.allowForBlocking()
	n.measure()
	return &n.Journeys
}

// network is one run of Network.
type network struct {
	Journeys
	log    evidence.Log
	seed   uint64
	nouns  nouns.Set
	pools  []Pool
	models []model.Model
	// station maps a queue id to its pool, or to -1.
	station []int
	routing evidence.Routing
}

func (n *network) warn(format string, args ...any) {
	n.Warnings = append(n.Warnings, fmt.Sprintf(format, args...))
}

func atIndices[T any](list []T, indices []int) (picked []T) {
	for _, i := range indices {
		picked = append(picked, list[i])
	}
	return picked
}

// route reports whether any served leg was followed by another.
func (n *network) route() bool {
	pool := map[string]int{}
	for k, p := range n.pools {
		for _, queue := range p.Queues {
			pool[queue] = k + 1
		}
	}
	n.station = make([]int, len(n.log.Queue.Names))
	for id, name := range n.log.Queue.Names {
		n.station[id] = pool[cmp.Or(name, unnamedQueue)] - 1
	}
	n.routing = n.log.Routing(n.station, len(n.pools))
	return len(n.linkedPools()) > 0
}

// linkedPools are those that pass visits on, or are passed them.
func (n *network) linkedPools() (linked []int) {
	for i, row := range n.routing.Moved {
		if floats.Sum(row)+n.passedTo(i) > 0 {
			linked = append(linked, i)
		}
	}
	return linked
}

func (n *network) passedTo(station int) (legs float64) {
	for _, row := range n.routing.Moved {
		legs += row[station]
	}
	return legs
}

func (n *network) build() {
	r := n.routing
	n.Model = model.Model{Format: model.Format, Name: "network"}
	varies := false
	for i, m := range n.models {
		station := model.Station{Name: n.pools[i].Name, Service: m.Service, Servers: m.EffectiveServers(), Capacity: m.Capacity}
		row, leaving := slices.Clone(r.Moved[i]), r.Served[i]
		if r.Closed {
			n.Model.Population, leaving = r.Journeys, floats.Sum(row)
			if station.Capacity >= r.Journeys {
				station.Capacity = 0
			}
		} else {
			station.Patience = m.Patience
			if m.Patience.IsZero() && m.Timeout > 0 {
				station.Patience.Distribution = dist.Deterministic{Value: m.Timeout}
			}
			station.Arrivals = n.arrivalsAt(i)
		}
		floats.Scale(1/max(1, leaving), row)
		varies = varies || m.Staffing != nil || m.Arrivals.Profile != nil
		n.Model.Stations, n.Model.Routing = append(n.Model.Stations, station), append(n.Model.Routing, row)
	}
	if varies {
		n.warn("The network model has the log's mean rates and staffing. As these vary in time, it understates the waits at the peaks.")
	}
	if r.Overflowed > 0 {
		n.warn("%s left a queue unserved and went on to another leg. The network model counts each as a new arrival there.", counted(r.Overflowed, n.nouns.Visit))
	}
}

// arrivalsAt is those from outside. They keep the shape found for a station that has no others.
func (n *network) arrivalsAt(i int) model.Arrivals {
	outside := float64(n.pools[i].Trace.Len()) - n.passedTo(i)
	if outside <= 0 {
		return model.Arrivals{}
	}
	shape := model.Model{}
	if m := n.models[i]; n.passedTo(i) == 0 && m.Population == 0 {
		shape.Arrivals = m.Arrivals
	}
	return shape.WithArrivalRate(outside / n.log.OpenTime()).Arrivals
}

// blockingLegs bounds the legs from which a blocked station's service is estimated.
const blockingLegs = 5000

// allowForBlocking takes out of a station's service the time for which it held
// a finished customer, because the next station was full.
func (n *network) allowForBlocking() {
	log := n.log.Tail(10 * blockingLegs)
	full, limited := make([][]calendar.Span, len(n.pools)), false
	for i, station := range n.Model.Stations {
		if station.Capacity > 0 && n.passedTo(i) > 0 && log.Service != nil {
			full[i], limited = evidence.NewLog(n.pools[i].Trace).Tail(10*blockingLegs).FullSpans(station.Capacity), true
		}
	}
	if !limited {
		return
	}
	for i, holds := range log.Holds(n.station, full, blockingLegs) {
		blocked := 0
		for _, h := range holds {
			if h.Least < h.Most {
				blocked++
			}
		}
		if station := &n.Model.Stations[i]; blocked >= max(fewestForOwn, len(holds)/50) {
			held := station.Service.Mean()
			station.Service = n.serviceWithin(holds, held)
			n.warn("%s of the %ss served at %s had to stay until the next queue had room. Without that, its mean service is %s, not the %s logged.",
				units.Percent(float64(blocked)/float64(len(holds))), n.nouns.Visit, station.Name, units.Duration(station.Service.Mean()), units.Duration(held))
		}
	}
}

// serviceWithin is stochastic EM: it draws each service from within its bounds
// by the distribution so far, and fits the next to the draws.
func (n *network) serviceWithin(holds []evidence.Hold, meanHold float64) dist.Spec {
	service, r, tick := exponentialOf(meanHold), rand.New(rand.NewPCG(n.seed, 0)), n.log.DurationResolution
	sample := estimate.Sample{Values: make([]float64, len(holds))}
	for range 12 {
		for k, h := range holds {
			blur := tick * (r.Float64() - 0.5)
			sample.Values[k] = math.Abs(h.Most + blur)
			if h.Least < h.Most {
				low, high := service.CDF(h.Least), service.CDF(h.Most)
				sample.Values[k] = max(h.Least, min(h.Most, service.Quantile(low+r.Float64()*(high-low))))
			}
		}
		ranking, err := estimate.Rank(sample, estimate.Options{Families: []string{"exponential", "lognormal", "weibull"}, Quick: true})
		if err != nil {
			break
		}
		service = ranking.Best.Distribution
	}
	return service
}

// predictionVisits bounds the simulation of the network.
const predictionVisits = 400_000

func (n *network) measure() {
	r, busiest := n.routing, 0
	for i, station := range n.Model.Stations {
		legs, responses := n.pools[i].Trace, 0.0
		for row := range legs.Len() {
			if response := legs.ResponseAt(row); response > 0 {
				responses += response
			}
		}
		n.Stations = append(n.Stations, StationLoad{
			Name: station.Name, Legs: legs.Len(), MeanResponse: responses / float64(max(1, legs.Len())),
			Utilisation: min(1, r.Served[i]*station.Service.Mean()/(station.Servers*n.log.OpenTime())),
		})
		if n.Stations[i].Utilisation > n.Stations[busiest].Utilisation {
			busiest = i
		}
	}
	n.Bottleneck = n.Stations[busiest].Name
	n.EndToEnd, n.EndToEndP90 = intervalEstimate("mean end-to-end time", unitSeconds, r.Duration), r.DurationP90
	why := fmt.Sprintf("%s of %s had more than one leg, across %s. They took %s from end to end on average.",
		units.Count(r.Linked), counted(r.Journeys, n.nouns.Visit), counted(len(n.Stations), "queue"), units.Duration(r.Duration.Value))
	if r.Closed {
		why = fmt.Sprintf("The same %s go round %s throughout the log. A round from %s takes %s on average.",
			counted(r.Journeys, n.nouns.Customer), counted(len(n.Stations), "queue"), n.Stations[0].Name, units.Duration(r.Duration.Value))
	}
	n.Finding = Finding{Part: partStations, Status: string(Found), Estimates: []Estimate{n.EndToEnd, pointEstimate("utilisation of the bottleneck", unitShare, n.Stations[busiest].Utilisation)},
		Evidence: fmt.Sprintf("%s The bottleneck is %s, busy for %s of the time.", why, n.Bottleneck, units.Percent(n.Stations[busiest].Utilisation))}
	if r.Between > 0.05*r.Duration.Value {
		n.warn("A %s spends %s between legs on average, which the network model leaves out.", n.nouns.Visit, units.Duration(r.Between))
	}
	budget := min(predictionVisits, max(50_000, 10*n.log.Len()))
	if e, err := sim.Steady(n.Model, sim.SteadyOptions{Seed: n.seed, Precision: 0.02, MaxVisits: budget}); err != nil {
		n.warn("The network model predicts no end-to-end time: %v.", err)
	} else {
		n.Predicted = &e.KPIs.MeanResponse
	}
}
