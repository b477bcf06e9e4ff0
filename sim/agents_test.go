package sim_test

import (
	"math"
	"slices"
	"testing"

	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

func TestAgentsMatchClosedForms(t *testing.T) {
	const base = "arrivals: {rate: 0.4}; service: E(1); "
	for name, c := range map[string]struct {
		model string
		exact want
	}{
		// Pollaczek-Khinchine with a holding time of mean 1.75 and second moment 4.375, plus the pick-up.
		"pick-up and wrap-up": {base + "servers: 1; pick_up: E(4); wrap_up: E(2)",
			want{"mean_wait": 0.4*4.375/0.6 + 0.25, "p_wait": 1, "occupancy": 0.4}},
		// Poisson arrivals stay so after a greeting.
		"greeting": {base + "servers: 1; greeting: E(2)", want{"mean_wait": 0.4/0.6 + 0.5}},
		// Patience races the pick-up.
		"giving up while it rings": {base + "unlimited_servers: true; pick_up: E(3); patience: E(1)",
			want{"p_abandon": 0.25, "mean_wait": 0.25}},
		// Multiple vacations add E[V²]/2E[V].
		"other work": {base + "servers: 1; other_work: {duration: E(0.5)}", want{"mean_wait": 0.4/0.6 + 2}},
		// Birth and death: deaths 1, then 1.5; p0 = 1/(1 + 0.4/(1 − ρ)), ρ = 4/15.
		"two slots": {base + "servers: 1; slots: {limit: 2, speeds: [1, 0.75]}",
			want{"p_wait": 1 - 1.4/(1+0.4/(1-4.0/15))}},
		"pace":   {base + "servers: 1; paces: [2]", want{"mean_wait": 0.2 / 1.6}},
		"factor": {base + "servers: 1; service_factors: {by_time: {step: 50, values: [0.5]}}", want{"mean_wait": 0.2 / 1.6}},
		// Overloaded, the throughput is the time on duty and off breaks.
		"breaks": {"arrivals: {rate: 9}; service: E(1); timeout: 9; servers: 3.5; breaks: {share: 0.2, duration: E(0.3)}",
			want{"throughput": 3.5 * 0.8}},
		"a long queue slows service": {"arrivals: {rate: 9}; service: E(1); timeout: 9; servers: 2; " +
			"service_factors: {by_queue: [1, 2], by_wait: [{wait: 1, factor: 1.25}]}", want{"throughput": 0.8}},
	} {
		t.Run(name, func(t *testing.T) { agree(t, steady(t, parse(t, c.model)).Measured, c.exact) })
	}
}

const twoClasses = "arrivals: {rate: 0.6}; service: E(1); classes: [{name: a, share: 0.5}, {name: b, share: 0.5}]; "

// A group's order of preference is a priority queue, whose waits are Cobham's.
func TestPreferenceIsPriority(t *testing.T) {
	e := steady(t, parse(t, twoClasses+"groups: [{name: g, servers: 1, serves: [b, a]}]"))
	agree(t, e.Classes["b"], want{"mean_wait": 0.6 / 0.7})
	agree(t, e.Classes["a"], want{"mean_wait": 0.6 / 0.7 / 0.4})
	e = steady(t, parse(t, twoClasses+"groups: [{name: g, servers: 1, serves: [b, a], longest_wait: true}]"))
	agree(t, e.Classes["a"], want{"mean_wait": 1.5})
}

func TestMixDividesServersAndArrivals(t *testing.T) {
	text := twoClasses + "groups: [{name: x, servers: 1, serves: [a]}, {name: y, servers: 1, serves: [b, a]}]"
	mix := &sim.Mix{Groups: []float64{3, 0}, Classes: []float64{1, 0}}
	servers := 0
	for _, v := range visits(t, text, sim.Interval{End: 500, Rate: 1, Servers: 3, Mix: mix}) {
		if v.Class != 0 || v.Group != 0 && v.Arrival+v.Wait < 500 {
			t.Fatalf("%+v is not of the interval's mix", v)
		}
		servers = max(servers, v.Server+1)
	}
	if servers != 3 {
		t.Errorf("the first group had %d servers, want 3", servers)
	}
}

// In arrival order, each call starts on the agent who has been free longest, if
// its caller lasts. The oracle takes the arrivals and the work from the run.
func TestAgentsMatchAPlainRecursion(t *testing.T) {
	const ring, wrapUp, patience = 0.25, 0.5, 2.0
	text := "arrivals: {rate: 2}; service: E(1); servers: 3; timeout: 2; " +
		"pick_up: {family: deterministic, value: 0.25}; wrap_up: {family: deterministic, value: 0.5}"
	all := visits(t, text, sim.Interval{End: 3000, Rate: 2, Servers: 3})
	slices.SortFunc(all, func(a, b sim.Visit) int { return a.Customer - b.Customer })
	free := make([]float64, 3)
	for _, v := range all {
		agent := slices.Index(free, slices.Min(free))
		offered, gone := max(v.Arrival, free[agent]), v.Arrival+patience
		wait, outcome := offered+ring-v.Arrival, trace.Served
		switch {
		case offered+ring <= gone:
			free[agent] = offered + ring + v.Service + wrapUp
		case offered < gone:
			wait, outcome, free[agent] = patience, trace.Timeout, gone
		default:
			wait, outcome = patience, trace.Timeout
		}
		if math.Abs(v.Wait-wait) > 1e-9 || v.Outcome != outcome {
			t.Fatalf("%+v, want a wait of %v and %v", v, wait, outcome)
		}
	}
}

// With nothing to set them apart, agents meet the fates that plain servers do.
func TestAgentsMatchPlainServers(t *testing.T) {
	const text = "arrivals: {rate: 3}; service: E(1); servers: 3; patience: E(0.5); handover: 0.1; capacity: 9; balking: 0.1"
	in := sim.Interval{End: 2000, Rate: 3, Servers: 3}
	plain, agents := visits(t, text, in), visits(t, text+"; paces: [1]", in)
	for _, all := range [][]sim.Visit{plain, agents} {
		slices.SortFunc(all, func(a, b sim.Visit) int { return a.Customer - b.Customer })
	}
	for i, v := range plain {
		if math.Abs(v.Wait-agents[i].Wait) > 1e-9 || v.Outcome != agents[i].Outcome {
			t.Fatalf("plain %+v, but with agents %+v", v, agents[i])
		}
	}
}

// One kept idle of two: the chain over (calls present, agents at other work)
// without a waiting room loses the calls that find nobody idle.
func TestOtherWorkKeepsColleaguesIdle(t *testing.T) {
	// With all rates 1, the states are one idle (the other busy) and none idle.
	// One idle → none at rate 1; none → one at rate 2. So a third balk.
	e := steady(t, parse(t, "arrivals: {rate: 1}; service: E(1); servers: 2; balking: 1; other_work: {keep_idle: 1, duration: E(1)}"))
	agree(t, e.Measured, want{"p_balk": 1.0 / 3})
}
