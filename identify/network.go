package identify

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify/internal/evidence"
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
	linked := n.linkedPools()
	if len(linked) < len(n.pools) {
		n.pools, n.models = atIndices(n.pools, linked), atIndices(n.models, linked)
		n.route()
	}
	if left > 0 {
		n.warn("The network leaves out %s: each has no model, or is not among the %d busiest.", counted(left, "queue"), mostStations)
	}
	n.build()
	n.allowForBlocking()
	n.describe(n.measureStations())
	n.predict()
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
		station := model.Station{
			Name: n.pools[i].Name, Service: m.Service, Servers: m.EffectiveServers(), Capacity: m.Capacity,
		}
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
		n.Model.Stations = append(n.Model.Stations, station)
		n.Model.Routing = append(n.Model.Routing, row)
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
	if n.passedTo(i) == 0 && n.models[i].Population == 0 {
		shape.Arrivals = n.models[i].Arrivals
	}
	return shape.WithArrivalRate(outside / n.log.OpenTime()).Arrivals
}

const (
	// The simulation of the network has visitsPerLeg for each of the log's, within these bounds.
	visitsPerLeg           = 10
	fewestPredictionVisits = 50_000
	mostPredictionVisits   = 400_000
	predictionPrecision    = 0.02
	// notableBetween is the share of a journey spent between legs that earns a warning.
	notableBetween = 0.05
)

// measureStations gives each its load, and returns the busiest.
func (n *network) measureStations() StationLoad {
	for i, station := range n.Model.Stations {
		legs, responses := n.pools[i].Trace, 0.0
		for row := range legs.Len() {
			if response := legs.ResponseAt(row); response > 0 {
				responses += response
			}
		}
		n.Stations = append(n.Stations, StationLoad{
			Name: station.Name, Legs: legs.Len(), MeanResponse: responses / float64(max(1, legs.Len())),
			Utilisation: min(1, n.routing.Served[i]*station.Service.Mean()/(station.Servers*n.log.OpenTime())),
		})
	}
	return slices.MaxFunc(n.Stations, func(a, b StationLoad) int { return cmp.Compare(a.Utilisation, b.Utilisation) })
}

func (n *network) describe(busiest StationLoad) {
	r := n.routing
	n.Bottleneck = busiest.Name
	n.EndToEnd, n.EndToEndP90 = intervalEstimate("mean end-to-end time", unitSeconds, r.Duration), r.DurationP90
	queues, duration := counted(len(n.Stations), "queue"), units.Duration(r.Duration.Value)
	why := fmt.Sprintf("%s of %s had more than one leg, across %s. They took %s from end to end on average.",
		units.Count(r.Linked), counted(r.Journeys, n.nouns.Visit), queues, duration)
	if r.Closed {
		why = fmt.Sprintf("The same %s go round %s throughout the log. A round from %s takes %s on average.",
			counted(r.Journeys, n.nouns.Customer), queues, n.Stations[0].Name, duration)
	}
	why += fmt.Sprintf(" The bottleneck is %s, busy for %s of the time.", busiest.Name, units.Percent(busiest.Utilisation))
	n.Finding = Finding{Part: partStations, Status: string(Found), Evidence: why, Estimates: []Estimate{
		n.EndToEnd, pointEstimate("utilisation of the bottleneck", unitShare, busiest.Utilisation),
	}}
	if r.Between > notableBetween*r.Duration.Value {
		n.warn("A %s spends %s between legs on average, which the network model leaves out.",
			n.nouns.Visit, units.Duration(r.Between))
	}
}

func (n *network) predict() {
	budget := min(mostPredictionVisits, max(fewestPredictionVisits, visitsPerLeg*n.log.Len()))
	e, err := sim.Steady(n.Model, sim.SteadyOptions{Seed: n.seed, Precision: predictionPrecision, MaxVisits: budget})
	if err != nil {
		n.warn("The network model predicts no end-to-end time: %v.", err)
		return
	}
	n.Predicted = &e.KPIs.MeanResponse
}
