package sim_test

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// visits runs a model and returns its visits in order of arrival.
func visits(t *testing.T, text string, schedule ...sim.Interval) (all []sim.Visit) {
	t.Helper()
	s, err := sim.New(parse(t, text))
	if err == nil {
		err = s.Run(sim.Run{Seed: 7, Schedule: schedule}, func(v *sim.Visit) { all = append(all, *v) })
	}
	if err != nil {
		t.Fatal(err)
	}
	slices.SortStableFunc(all, func(a, b sim.Visit) int { return cmp.Compare(a.Arrival, b.Arrival) })
	return all
}

const plain = "arrivals: {rate: 1}; service: E(1); servers: 1; "

func TestRunsMeetTheSameCustomers(t *testing.T) {
	const text = plain + "classes: [{name: a, share: 0.3}, {name: b, share: 0.7}]"
	few := visits(t, text, sim.Interval{End: 100, Rate: 1, Servers: 1}, sim.Interval{Start: 100, End: 300, Rate: 2, Servers: 2.5})
	many := visits(t, text, sim.Interval{Start: 100, End: 300, Rate: 2, Servers: 9, MeanService: 3})
	few = slices.DeleteFunc(few, func(v sim.Visit) bool { return v.Interval == 0 })
	if len(few) != len(many) || len(few) < 300 {
		t.Fatalf("%d and %d visits", len(few), len(many))
	}
	for i, v := range few {
		if w := many[i]; v.Arrival != w.Arrival || v.Class != w.Class || math.Abs(3*v.Service-w.Service) > 1e-9 {
			t.Fatalf("visit %d differs: %+v and %+v", i, v, w)
		}
	}
}

func TestCountIsExact(t *testing.T) {
	const rest = "; service: E(1); servers: 1; patience: E(1); retrial: {probability: 0.9, delay: E(1)}"
	for _, arrivals := range []string{
		"{rate: 1}", "{rate: 1, batch_sizes: [0.2, 0.3, 0.5]}", "{interarrival: {family: deterministic, value: 1}}",
		"{d0: [[-1.55, 0.05], [0.15, -5.15]], d1: [[1.5, 0], [0, 5]]}",
	} {
		var schedule []sim.Interval
		for i := range 600 {
			schedule = append(schedule, sim.Interval{Start: float64(i*10 - 50), End: float64(i*10 - 40), Count: i % 12, Servers: 1})
		}
		counts, offsets := make([]int, len(schedule)), []float64{}
		for _, v := range visits(t, "arrivals: "+arrivals+rest, schedule...) {
			counts[v.Interval]++
			offsets = append(offsets, v.Arrival-schedule[v.Interval].Start)
		}
		for i, in := range schedule {
			if counts[i] != in.Count {
				t.Fatalf("%s: interval %d has %d attempts, want %d", arrivals, i, counts[i], in.Count)
			}
		}
		mean, variance := stat.MeanVariance(offsets, nil)
		if slices.Min(offsets) < 0 || slices.Max(offsets) >= 10 || math.Abs(mean-5) > 0.3 || math.Abs(variance-100.0/12) > 0.7 {
			t.Errorf("%s: times are not uniform: mean %v, variance %v", arrivals, mean, variance)
		}
	}
}

func TestFiniteSourceMeetsDemand(t *testing.T) {
	var counted []sim.Interval
	for i := range 1000 {
		counted = append(counted, sim.Interval{Start: float64(i * 20), End: float64(i*20 + 20), Count: 37, Servers: 2})
	}
	for _, schedule := range [][]sim.Interval{counted, {{End: 20_000, Rate: 1.85, Servers: 2}}} {
		all, wait := visits(t, "arrivals: {rate: 9}; service: E(1); servers: 2; population: 8", schedule...), 0.0
		for _, v := range all {
			wait += v.Wait / float64(len(all))
		}
		// M/M/2//8 waits 1.0 at this throughput; an endless source would wait 5.9.
		if math.Abs(float64(len(all))/37_000-1) > 0.02 || math.Abs(wait-1) > 0.2 {
			t.Errorf("%d attempts with a mean wait of %.2f", len(all), wait)
		}
	}
}

func TestQueueCarriesOverAndDrains(t *testing.T) {
	const text = "arrivals: {rate: 1}; service: {family: deterministic, value: 4}; servers: 1"
	var starts []float64
	for _, v := range visits(t, text, sim.Interval{End: 10, Count: 7}, sim.Interval{Start: 10, End: 12, Servers: 3}, sim.Interval{Start: 12, End: 15, Servers: 1},
		sim.Interval{Start: 15, End: 19}, sim.Interval{Start: 24, End: 40, Servers: 2}) {
		starts = append(starts, math.Round(v.Arrival+v.Wait))
	}
	// Nobody until 10, three until 12 of whom one stays, nobody from 15, one while closed, two from 24.
	if want := []float64{10, 10, 10, 14, 19, 23, 24}; !slices.Equal(starts, want) {
		t.Errorf("services start at %v, want %v", starts, want)
	}
}

func TestFractionsHoldAcrossIntervals(t *testing.T) {
	var schedule []sim.Interval
	for i := range 4000 {
		schedule = append(schedule, sim.Interval{Start: float64(i * 10), End: float64(i*10 + 10), Rate: 3, Servers: 0.1 + 0.1*float64(i*3%7)})
	}
	work := 0.0
	for _, v := range visits(t, plain+"capacity: 10", schedule...) {
		work += v.Service
	}
	// The spells on duty are random, which gives a standard error of 0.003.
	if got := work / 40_000; math.Abs(got-0.4) > 0.009 {
		t.Errorf("%.4f servers worked, want 0.4", got)
	}
}

func TestEveryRunEnds(t *testing.T) {
	for _, text := range []string{
		plain + "capacity: 1; retrial: {probability: 1, delay: {family: deterministic, value: 1e-300}}",
		plain + "bulk: {size: 1000, minimum: 1000}",
		plain + "environment: {generator: [[-100, 100], [0.001, -0.001]], service_factors: [1, 0]}",
		plain + "timeout: 1; handover: 2",
	} {
		first := 0
		for _, v := range visits(t, text, sim.Interval{End: 10, Rate: 5}) {
			if v.Attempt == 1 {
				first++
			}
			if v.Outcome == trace.Open || v.Wait < 0 {
				t.Fatalf("%s: %+v", text, v)
			}
		}
		if first < 30 {
			t.Errorf("%s: %d first attempts", text, first)
		}
	}
}

func TestRunRefusesBadSchedules(t *testing.T) {
	s, err := sim.New(parse(t, plain))
	if err != nil {
		t.Fatal(err)
	}
	for _, schedule := range [][]sim.Interval{
		{{}}, {{End: math.NaN()}}, {{End: math.Inf(1)}}, {{End: 2}, {Start: 1, End: 3}},
		{{End: 1, Rate: -1}}, {{End: 1, Servers: math.NaN()}}, {{End: 1, Rate: 1e12}},
	} {
		if s.Run(sim.Run{Schedule: schedule}, func(*sim.Visit) {}) == nil {
			t.Errorf("%+v was run", schedule)
		}
	}
}

func TestNoAllocationPerCustomer(t *testing.T) {
	s, err := sim.New(parse(t, plain+"patience: E(1); retrial: {probability: 0.3, delay: E(1)}"))
	if err != nil {
		t.Fatal(err)
	}
	run := sim.Run{Schedule: []sim.Interval{{End: 10_000, Rate: 5, Servers: 4.5}}}
	if n := testing.AllocsPerRun(1, func() { err = s.Run(run, func(*sim.Visit) {}) }); n > 50 || err != nil {
		t.Errorf("%v allocations for 50,000 customers; %v", n, err)
	}
}

func TestLogCutsClockReadings(t *testing.T) {
	m := parse(t, "arrivals: {rate: 0.5}; service: E(0.3); servers: 2; patience: E(0.1); retrial: {probability: 0.5, delay: E(0.1)}")
	exact, err := sim.Log(m, sim.LogOptions{Seed: 3, Visits: 2000})
	if err != nil {
		t.Fatal(err)
	}
	cut, err := sim.Log(m, sim.LogOptions{Seed: 3, Visits: 2000, Resolution: 1})
	if err != nil || cut.Len() != 2000 || !slices.IsSorted(exact.Arrival) || !reflect.DeepEqual(cut.Customer, exact.Customer) {
		t.Fatal("the logs differ in their rows", err)
	}
	free := map[string]float64{}
	for i, came := range exact.Arrival {
		began := came + exact.Wait[i]
		if cut.Arrival[i] != math.Floor(came) || cut.Arrival[i]+cut.Wait[i] != math.Floor(began) {
			t.Fatalf("row %d: %v + %v became %v + %v", i, came, exact.Wait[i], cut.Arrival[i], cut.Wait[i])
		}
		server := exact.Server.Name(i)
		if served := exact.Outcome[i] == trace.Served; served != (server != "") || served == math.IsNaN(cut.Service[i]) || served && began < free[server]-1e-9 {
			t.Fatalf("row %d: %v by server %q", i, exact.Outcome[i], server)
		}
		free[server] = began + exact.Service[i]
	}
	if people := len(cut.Customer.Names) - 1; people >= 2000 || people < 1700 {
		t.Errorf("%d customers made 2,000 attempts", people)
	}
}

func TestLogFollowsTheWallClock(t *testing.T) {
	zone, err := time.LoadLocation("Europe/Paris")
	if err != nil {
		t.Skip(err)
	}
	// Open from 8:00 to 16:00, over the weekend on which the clocks go forward.
	m := parse(t, "arrivals: {profile: {step: 28800, values: [0, 0.01, 0]}}; staffing: {step: 28800, values: [0, 2, 0]}; service: E(0.01)")
	log, err := sim.Log(m, sim.LogOptions{Start: time.Date(2026, 3, 28, 12, 0, 0, 0, zone), Duration: 4 * 86400})
	if err != nil || log.Len() < 1000 {
		t.Fatal(err)
	}
	for _, arrival := range log.Arrival {
		if at := log.Time(arrival); at.Hour() < 8 || at.Hour() >= 16 {
			t.Fatalf("an arrival at %v", at)
		}
	}
}

func TestMeasuredMeanIsThatOfTheServed(t *testing.T) {
	var schedule []sim.Interval
	for i := range 500 {
		schedule = append(schedule, sim.Interval{Start: float64(i * 20), End: float64(i*20 + 20), Count: 40, Servers: 2, MeanService: 1.5, Measured: true})
	}
	var services []float64
	for _, v := range visits(t, plain+"classes: [{name: long, share: 0.5, service: E(0.5), patience: E(0.1)}, {name: short, share: 0.5, service: E(4), patience: E(3)}]", schedule...) {
		if v.Outcome == trace.Served {
			services = append(services, v.Service)
		}
	}
	if mean := stat.Mean(services, nil); math.Abs(mean-1.5) > 0.05 {
		t.Errorf("those served average %.3f, want 1.5", mean)
	}
}
