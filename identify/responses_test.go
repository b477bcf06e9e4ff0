package identify

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// server has so many workers of 100 ms; 0 stands for no limit.
func server(workers float64) model.Model {
	m := model.Model{Format: model.Format, Arrivals: model.Arrivals{Rate: 1}, Service: gammaOf(0.1, 0.05)}
	return m.WithServers(cmp.Or(workers, math.Inf(1)))
}

func fixed(seconds float64) dist.Spec {
	return dist.Spec{Distribution: dist.Deterministic{Value: seconds}}
}

// loadTestOf logs m to the millisecond under steps of 30 s. They are rates, or clients if m has a population.
func loadTestOf(t *testing.T, m model.Model, steps ...float64) *trace.Trace {
	t.Helper()
	var schedule []sim.Interval
	for k, load := range steps {
		in := sim.Interval{Start: 30 * float64(k), End: 30 * float64(k+1), Rate: load, Servers: m.Servers}
		if m.Population > 0 {
			in.Clients = load
		}
		schedule = append(schedule, in)
	}
	tr := &trace.Trace{Kind: trace.Requests, Undated: true, Resolution: 0.001, DurationResolution: 0.001}
	tr.Customer.Names = []string{""}
	err := sim.Experiment{Model: m, Schedule: schedule, Seed: 1}.Each(1, func(v *sim.Visit) {
		start, end := math.Floor(1000*v.Arrival), math.Floor(1000*(v.Arrival+v.Response()))
		tr.Arrival, tr.Response = append(tr.Arrival, start/1000), append(tr.Response, (end-start)/1000)
		tr.Outcome = append(tr.Outcome, v.Outcome)
		tr.Customer.IDs = append(tr.Customer.IDs, uint32(v.Customer+1))
		for len(tr.Customer.Names) < v.Customer+2 {
			tr.Customer.Names = append(tr.Customer.Names, strconv.Itoa(len(tr.Customer.Names)))
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	tr.Sort()
	return tr
}

// serverParts looks for what a request log can show, but for the open arrivals.
func serverParts(tr *trace.Trace, pins Pins) Structure {
	pins.ServiceFamily = "gamma"
	return examined(tr, pins, servicePart(), serversPart(), latencyPart(), slowdownPart(), stallsPart(),
		timeoutPart(), populationPart(), capacityPart(), errorsPart(), disciplinePart()).finish()
}

func within(got, want, share float64) bool { return math.Abs(got-want) <= share*want }

func TestResponsesShowTheirMechanism(t *testing.T) {
	for _, c := range []struct {
		name    string
		workers float64
		change  func(m *model.Model)
		steps   []float64
	}{
		{"workers", 5, func(*model.Model) {}, []float64{15, 30, 42}},
		{"one worker", 1, func(*model.Model) {}, []float64{4, 6, 8, 8}},
		{"many workers", 40, func(m *model.Model) { m.Service = gammaOf(1, 0.5) }, []float64{20, 34, 38}},
		{"backlog", 4, func(m *model.Model) { m.Capacity = 15 }, []float64{20, 35, 55}},
		{"shared cores", 2, func(m *model.Model) { m.Discipline = model.ProcessorSharing }, []float64{8, 13, 16, 16}},
		{"workers on cores", 8, func(m *model.Model) { m.Slowdown.Cores = 3 }, []float64{12, 22, 27, 27}},
		{"network", 3, func(m *model.Model) { m.Latency = fixed(0.08) }, []float64{10, 20, 26}},
		{"lock", 1, func(m *model.Model) {
			m.Service, m.Latency, m.Slowdown.Cores = gammaOf(0.02, 0.004), gammaOf(0.1, 0.04), 1
		}, []float64{15, 30, 42}},
		{"no limit", 0, func(*model.Model) {}, []float64{10, 30, 50}},
		{"stalls are no limit", 0, func(m *model.Model) {
			m.Stalls = &model.Stalls{Rate: 0.15, Duration: fixed(0.5)}
		}, []float64{20, 30, 40}},
		{"workers that stall", 6, func(m *model.Model) {
			m.Stalls = &model.Stalls{Rate: 0.1, Duration: fixed(0.4)}
		}, []float64{20, 35, 48}},
	} {
		want := server(c.workers)
		c.change(&want)
		s := serverParts(loadTestOf(t, want, c.steps...), Pins{})
		got := s.Model
		got.Arrivals = want.Arrivals
		same := got.Servers == want.Servers && got.Discipline == want.Discipline && got.Slowdown == want.Slowdown &&
			got.Capacity == want.Capacity && got.Population == 0 && s.ServersAtLeast == want.UnlimitedServers &&
			got.Latency.IsZero() == want.Latency.IsZero() && (got.Stalls == nil) == (want.Stalls == nil)
		switch {
		case !same || !within(got.MeanService(), want.MeanService(), 0.06):
			t.Errorf("%s: found %s of %.4f s, slowed by %v", c.name, got.Kendall(), got.MeanService(), got.Slowdown)
		case !want.Latency.IsZero() && !within(got.Latency.Mean(), want.Latency.Mean(), 0.1):
			t.Errorf("%s: the latency is %v", c.name, got.Latency.Mean())
		case want.Stalls != nil && !within(got.Stalls.Duration.Mean(), want.Stalls.Duration.Mean(), 0.15):
			t.Errorf("%s: stalls last %v", c.name, got.Stalls.Duration.Mean())
		}
	}
}

func TestScalabilityLawFromAClosedTest(t *testing.T) {
	m := server(0)
	m.Population, m.Arrivals.Rate, m.Slowdown = 30, 4, model.Slowdown{Contention: 0.05, Coherency: 0.004}
	got := serverParts(loadTestOf(t, m, 3, 10, 20, 30), Pins{}).Model
	for _, atWork := range []int{5, 15, 25} {
		if !within(got.Slowdown.Speed(atWork), m.Slowdown.Speed(atWork), 0.07) || !got.UnlimitedServers {
			t.Fatalf("found %s, slowed by %+v", got.Kendall(), got.Slowdown)
		}
	}
}

func TestAlwaysFullWorkersMayBeSlowingOneAnother(t *testing.T) {
	m := server(8)
	m.Capacity = 24
	tr := loadTestOf(t, m, 130).Between(2, math.Inf(1))
	s := serverParts(tr, Pins{})
	slowed := slices.ContainsFunc(s.Rivals, func(r Rival) bool { return r.Model.Slowdown != model.Slowdown{} })
	if s.Model.Servers != 8 || s.Model.Capacity != 24 || !slowed {
		t.Errorf("found %v workers, room for %d and %d rivals", s.Model.Servers, s.Model.Capacity, len(s.Rivals))
	}
}

func TestWholeSecondStampsStillShowTheWorkers(t *testing.T) {
	for workers, steps := range map[float64][]float64{3: {8, 15, 21, 26, 26}, 0: {8, 20, 40}} {
		tr := loadTestOf(t, server(workers), steps...)
		for row, response := range tr.Response {
			tr.Arrival[row] = math.Floor(tr.Arrival[row]+response) - response
		}
		tr.Resolution = 1
		tr.Sort()
		s := serverParts(tr, Pins{})
		if s.Model.Servers != workers || !within(s.Model.MeanService(), 0.1, 0.06) || len(s.Warnings) == 0 {
			t.Errorf("%v workers: found %v of %v s; %q", workers, s.Model.Servers, s.Model.MeanService(), s.Warnings)
		}
	}
}

func TestWarmUpIsSetAside(t *testing.T) {
	tr := loadTestOf(t, server(0), 30, 30, 30)
	for row := range tr.Between(0, 10).Len() {
		tr.Response[row] *= 3
	}
	s := serverParts(tr, Pins{})
	if !within(float64(s.SetAside["warm-up"]), 300, 0.15) || !within(s.Model.MeanService(), 0.1, 0.04) {
		t.Errorf("set aside %v, and service takes %v", s.SetAside, s.Model.MeanService())
	}
}

func TestClientsOfClosedTests(t *testing.T) {
	m := server(4)
	m.Population, m.Arrivals = 30, model.Arrivals{Interarrival: fixed(0.5)}
	named := loadTestOf(t, m, 5, 30, 15)
	counted := *named
	counted.Customer, counted.Clients = trace.Labels{}, make([]float64, named.Len())
	for row, at := range named.Arrival {
		counted.Clients[row] = []float64{5, 30, 15}[int(at/30)]
	}
	m.Population, m.Arrivals = 9, model.Arrivals{Rate: 1e5}
	hasty := loadTestOf(t, m, 2, 9, 5)
	hasty.Customer = trace.Labels{}
	for name, c := range map[string]struct {
		log               *trace.Trace
		most, last, think float64
	}{"ids": {named, 30, 15, 0.5}, "counts": {&counted, 30, 15, 0.5}, "no think time": {hasty, 9, 5, 0}} {
		id := examined(c.log, Pins{}, populationPart(), arrivalsPart())
		active, think := id.log.Clients, 1/id.Model.Arrivals.MeanRate()
		if float64(id.Model.Population) != c.most || active[len(active)-100] != c.last || math.Abs(think-c.think) > 0.02 {
			t.Errorf("%s: %d clients who think for %v", name, id.Model.Population, think)
		}
	}
}

func TestOpenArrivalsFromAPoolOfThreadsAreNotClosed(t *testing.T) {
	tr := loadTestOf(t, server(5), 10, 25, 40)
	tr.Clients = slices.Repeat([]float64{50}, tr.Len())
	for row := range tr.Customer.IDs {
		tr.Customer.IDs[row] = uint32(1 + row%50)
	}
	s := serverParts(tr, Pins{})
	if s.Model.Population != 0 || s.Trace.Clients != nil {
		t.Errorf("found %d clients", s.Model.Population)
	}
}

func TestErrorsAreToldApart(t *testing.T) {
	for name, c := range map[string]struct {
		change func(m *model.Model)
		found  func(m model.Model) bool
	}{
		"refusals": {func(m *model.Model) { m.Capacity = 10 },
			func(m model.Model) bool { return m.Capacity == 10 && m.Errors == nil }},
		"time-outs": {func(m *model.Model) { m.Timeout = 0.5 },
			func(m model.Model) bool { return within(m.Timeout, 0.5, 0.02) && m.Errors == nil }},
		"after service": {func(m *model.Model) { m.Errors = &model.Errors{Shares: []float64{0.2}, AfterService: true} },
			func(m model.Model) bool {
				return m.Errors != nil && m.Errors.AfterService && floats.EqualApprox(m.Errors.Shares, []float64{0.2}, 0.03)
			}},
		"rising with load": {func(m *model.Model) { m.Errors = &model.Errors{Shares: []float64{0, 0, 0, 0, 0.1, 0.1, 0.3}} },
			func(m model.Model) bool {
				return m.Errors != nil && m.Errors.Shares[0] == 0 && within(slices.Max(m.Errors.Shares), 0.3, 0.35)
			}},
	} {
		m := server(4)
		c.change(&m)
		tr := loadTestOf(t, m, 15, 30, 43)
		for row, outcome := range tr.Outcome {
			if outcome != trace.Served {
				tr.Outcome[row] = trace.Errored
			}
		}
		got := serverParts(tr, Pins{}).Model
		if !c.found(got) || got.Servers != 4 || !within(got.MeanService(), 0.1, 0.04) {
			t.Errorf("%s: found %s of %v s, errors %+v", name, got.Kendall(), got.MeanService(), got.Errors)
		}
	}
}

func TestResponsesSplitIntoTheTrueWaits(t *testing.T) {
	m := model.Model{Format: model.Format, Arrivals: model.Arrivals{Rate: 0.035}, Servers: 4,
		Service: exponentialOf(100), Patience: exponentialOf(800)}
	full, err := sim.Log(m, sim.LogOptions{Seed: 2, Visits: 5000})
	if err != nil {
		t.Fatal(err)
	}
	tr := &trace.Trace{Arrival: full.Arrival, Undated: true}
	for row := range full.Len() {
		tr.Response = append(tr.Response, full.ResponseAt(row))
	}
	split := prepare(tr, Pins{}).log
	if !slices.Equal(split.Outcome, full.Outcome) || !floats.EqualApprox(split.Wait, full.Wait, 1e-6) {
		t.Error("the outcomes or waits are not those that were hidden")
	}
}

func TestStepsOfLoadAreNotBursts(t *testing.T) {
	bursts := server(0)
	bursts.Arrivals = model.Arrivals{D0: [][]float64{{-51, 1}, {1, -6}}, D1: [][]float64{{50, 0}, {0, 5}}}
	for want, tr := range map[bool]*trace.Trace{
		true: loadTestOf(t, server(0), 10, 20, 20), false: loadTestOf(t, bursts, 20, 20, 20),
	} {
		id := &identifier{prepared: prepared{log: evidence.NewLog(tr)}}
		if id.isRamped() != want {
			t.Errorf("ramped is not %v", want)
		}
	}
}

func TestJobsOfSeveralSizesAreNamed(t *testing.T) {
	tr := logFrom(t, server(20).WithArrivalRate(100), 500)
	for want, widths := range map[Status][]float64{Found: {1, 1, 1, 16}, Absent: {4, 4, 4, 4, 4, 1}} {
		tr.Width = slices.Repeat(widths, tr.Len())[:tr.Len()]
		id := examined(tr, Pins{}, widthPart())
		if id.Status(partWidth) != want || len(id.Warnings) != 1 {
			t.Errorf("widths %v: %s, with the warnings %q", widths, id.Status(partWidth), id.Warnings)
		}
	}
}
