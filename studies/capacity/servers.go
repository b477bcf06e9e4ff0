package main

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// kind turns a plain pool of workers into a server with some mechanism.
type kind struct {
	name   string
	change func(m *model.Model, r *rand.Rand)
	// wholeSeconds stamps the log as nginx does by default.
	wholeSeconds bool
}

func between(r *rand.Rand, low, high float64) float64 { return low * math.Pow(high/low, r.Float64()) }

func lognormal(mean, cv float64) dist.Spec {
	sigma := math.Sqrt(math.Log1p(cv * cv))
	return dist.Spec{Distribution: dist.Lognormal{Mu: math.Log(mean) - sigma*sigma/2, Sigma: sigma}}
}

// Each server saturates at about this rate, so that a test has some 6,000 requests.
const (
	saturation = 50.0
	testLength = 200.0
	testSteps  = 5
)

func closeLoop(m *model.Model, r *rand.Rand) {
	think := between(r, 0.2, 2)
	m.Arrivals, m.Population = model.Arrivals{Interarrival: lognormal(think, 0.3)}, 1
}

func withServers(m *model.Model, servers int) {
	*m = m.WithServers(float64(servers)).WithMeanService(float64(servers) / saturation)
}

var kinds = []kind{
	{name: "workers", change: func(*model.Model, *rand.Rand) {}},
	{name: "workers, whole seconds", wholeSeconds: true, change: func(m *model.Model, r *rand.Rand) {
		withServers(m, 1+r.IntN(8))
	}},
	{name: "workers, closed test", change: closeLoop},
	{name: "workers and a backlog", change: func(m *model.Model, r *rand.Rand) {
		m.Capacity = int(m.Servers) + 5 + r.IntN(20)
	}},
	{name: "workers behind a network", change: func(m *model.Model, r *rand.Rand) {
		m.Latency = lognormal(m.MeanService()*between(r, 0.3, 1.5), 0.05)
	}},
	{name: "workers that stall", change: func(m *model.Model, r *rand.Rand) {
		m.Stalls = &model.Stalls{Rate: 0.05, Duration: lognormal(between(r, 0.3, 0.8), 0.3)}
	}},
	{name: "shared cores", change: func(m *model.Model, r *rand.Rand) {
		withServers(m, 1+r.IntN(4))
		m.Discipline = model.ProcessorSharing
	}},
	{name: "a lock", change: func(m *model.Model, r *rand.Rand) {
		withServers(m, 1)
		m.Slowdown.Cores, m.Latency = 1, lognormal(between(r, 0.04, 0.2), 0.5)
	}},
	{name: "contention, closed test", change: func(m *model.Model, r *rand.Rand) {
		*m = m.WithServers(math.Inf(1))
		m.Slowdown = model.Slowdown{Contention: between(r, 0.02, 0.15), Coherency: between(r, 0.001, 0.01)}
		*m = m.WithMeanService(m.WorkRate(math.Inf(1)) / saturation)
		closeLoop(m, r)
	}},
	{name: "no limit", change: func(m *model.Model, _ *rand.Rand) { *m = m.WithServers(math.Inf(1)) }},
}

// server draws one of a kind, with the highest load of its test.
func (k kind) server(r *rand.Rand) model.Model {
	m := model.Model{Format: model.Format, Service: lognormal(1, between(r, 0.2, 1.3))}
	withServers(&m, int(between(r, 2, 25)))
	m.Arrivals.Rate = saturation * between(r, 0.75, 0.9)
	k.change(&m, r)
	if m.Population > 0 {
		m.Population = int(between(r, 1.1, 1.6) * saturation * (1/m.Arrivals.MeanRate() + m.MeanService()))
	}
	if m.Capacity > 0 {
		m.Arrivals.Rate *= 1.4
	}
	return m
}

// loadTest raises the load in equal steps, and logs arrivals and response times to the millisecond.
func (k kind) loadTest(m model.Model, seed uint64) (*trace.Trace, error) {
	var schedule []sim.Interval
	for step := range testSteps {
		share := float64(step+1) / testSteps
		schedule = append(schedule, sim.Interval{
			Start: testLength * float64(step) / testSteps, End: testLength * share, Servers: m.Servers,
			Rate: share * m.Arrivals.MeanRate(), Clients: share * float64(m.Population),
		})
	}
	log := &trace.Trace{Kind: trace.Requests, Undated: true, Resolution: 0.001, DurationResolution: 0.001}
	if k.wholeSeconds {
		log.Resolution = 1
	}
	err := sim.Experiment{Model: m, Schedule: schedule, Seed: seed}.Each(1, func(v *sim.Visit) {
		response := math.Round(1000*v.Response()) / 1000
		end := math.Floor((v.Arrival+v.Response())/log.Resolution) * log.Resolution
		log.Arrival, log.Response = append(log.Arrival, end-response+1), append(log.Response, response)
		log.Outcome = append(log.Outcome, v.Outcome)
		if m.Population > 0 {
			log.Customer.IDs = append(log.Customer.IDs, uint32(v.Customer+1))
		}
	})
	if m.Population > 0 {
		log.Customer.Names = []string{""}
	}
	for client := range m.Population {
		log.Customer.Names = append(log.Customer.Names, strconv.Itoa(client))
	}
	log.Sort()
	return log, err
}
