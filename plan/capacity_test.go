package plan

import (
	"math"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// exponentialServer serves 10 a second with each of its workers, and gets 5.
func exponentialServer(workers float64) model.Model {
	service := dist.Spec{Distribution: dist.Exponential{Rate: 10}}
	return model.Model{Format: model.Format, Arrivals: model.Arrivals{Rate: 5}, Service: service}.WithServers(workers)
}

func capacityOf(t *testing.T, m model.Model, targets Targets, traffic ...float64) Capacity {
	t.Helper()
	c, err := FindCapacity(m, targets, CapacityOptions{Seed: 1, Effort: 0.5, Traffic: append([]float64{}, traffic...)})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func isAbout(b *Bounded, want, share float64) bool {
	return b != nil && math.Abs(b.Value/want-1) <= share
}

func TestLargestLoadAgreesWithFormulas(t *testing.T) {
	loss := exponentialServer(10)
	loss.Capacity = 10
	for name, c := range map[string]struct {
		model            model.Model
		targets          Targets
		rate, saturation float64
	}{
		// In M/M/1 the response is exponential with the rate μ − λ.
		"a response quantile": {exponentialServer(1), Targets{ResponseShare: 0.95, ResponseWithin: 1}, 10 - math.Log(20), 10},
		"a mean wait":         {exponentialServer(1), Targets{MeanWait: 0.1}, 5, 10},
		// Erlang B's table: 10 lines carry 4.46 erlangs at 1%.
		"refusals unless allowed": {loss, Targets{}, 44.6, 100},
	} {
		got := capacityOf(t, c.model, c.targets)
		if !isAbout(got.ArrivalRate, c.rate, 0.04) || !isAbout(got.SaturationThroughput, c.saturation, 1e-6) {
			t.Errorf("%s: up to %+v, saturating at %+v", name, got.ArrivalRate, got.SaturationThroughput)
		}
		if !isAbout(got.Headroom, got.ArrivalRate.Value/5-1, 1e-3) {
			t.Errorf("%s: the headroom is %+v", name, got.Headroom)
		}
	}
}

func TestServersForMoreTrafficAreErlangCs(t *testing.T) {
	targets := Targets{ResponseShare: 0.9, ResponseWithin: 0.3}
	c := capacityOf(t, exponentialServer(1), targets, 1, 5, 12)
	for _, g := range c.Growth {
		want := float64(c.Targets.erlangC(g.Load, 0.1))
		if !isAbout(g.Servers, want, 0) {
			t.Errorf("%v a second need %+v servers, want %v", g.Load, g.Servers, want)
		}
	}
}

func TestLargestNumberOfClients(t *testing.T) {
	m := exponentialServer(1)
	m.Population, m.Arrivals.Rate = 10, 1
	// Mean value analysis adds clients until they wait too long.
	wait, present := 0.0, 0.0
	most := 0
	for wait <= 0.5 {
		most++
		response := 0.1 * (1 + present)
		wait, present = response-0.1, float64(most)*response/(1+response)
	}
	c := capacityOf(t, m, Targets{MeanWait: 0.5})
	if !c.Closed || !isAbout(c.Clients, float64(most-1), 0) || c.ArrivalRate.Value > 10 {
		t.Errorf("%+v clients send %+v, want %d", c.Clients, c.ArrivalRate, most-1)
	}
}

func TestBottlenecksThatMoreWorkersDoNotCure(t *testing.T) {
	lock, cores := exponentialServer(1), exponentialServer(8)
	lock.Slowdown.Cores, lock.Latency = 1, dist.Spec{Distribution: dist.Deterministic{Value: 0.2}}
	cores.Slowdown.Cores = 2
	got := capacityOf(t, lock, Targets{}, 3)
	if got.Bottleneck != BottleneckLock || got.Growth[0].Servers != nil {
		t.Errorf("under a lock: %s, %+v", got.Bottleneck, got.Growth[0].Servers)
	}
	got = capacityOf(t, cores, Targets{Occupancy: 0.99, ResponseShare: 0.95, ResponseWithin: 2}, 7)
	if got.Bottleneck != BottleneckCores || !isAbout(got.SaturationThroughput, 20, 1e-6) ||
		!isAbout(got.Growth[0].Servers, 4, 0) {
		t.Errorf("on two cores: %s, %+v, %+v", got.Bottleneck, got.SaturationThroughput, got.Growth[0].Servers)
	}
}

// R's usl package fits these coefficients to its SPEC SDM91 data, and puts the peak at 96.5 users.
func TestPeakOfTheScalabilityLaw(t *testing.T) {
	m := exponentialServer(math.Inf(1)).WithMeanService(1 / 89.9952273573)
	m.Slowdown = model.Slowdown{Contention: 0.0277284704, Coherency: 0.0001043655}
	c := capacityOf(t, m, Targets{})
	if c.Bottleneck != BottleneckContention || c.BestConcurrency != 97 ||
		!isAbout(c.SaturationThroughput, 1883.889224, 1e-6) {
		t.Errorf("%s, best with %d at %+v", c.Bottleneck, c.BestConcurrency, c.SaturationThroughput)
	}
}

func TestNoLimitAndNoWayGiveNoLoad(t *testing.T) {
	free := capacityOf(t, exponentialServer(math.Inf(1)), Targets{}, 2)
	last := free.Curve[len(free.Curve)-1]
	if free.Bottleneck != BottleneckNone || free.ArrivalRate != nil || free.SaturationThroughput != nil ||
		free.Growth != nil || !isAbout(&last.MeanResponse, 0.1, 0.03) {
		t.Errorf("without a limit: %+v", free)
	}
	tight := capacityOf(t, exponentialServer(4), Targets{ResponseShare: 0.95, ResponseWithin: 0.2}, 1)
	if !tight.Unreachable || tight.ArrivalRate != nil || tight.Growth[0].Servers != nil {
		t.Errorf("with a target below the service time: %+v", tight)
	}
}

func TestRivalsWidenTheRange(t *testing.T) {
	m := exponentialServer(4)
	rival := model.Rival{Name: "five workers", Model: exponentialServer(5)}
	m.Fitted = &model.Fitted{Evidence: &model.Evidence{Trust: model.Good, Rivals: []model.Rival{rival}}}
	x := capacityOf(t, m, Targets{}).SaturationThroughput
	if x.Value != 40 || x.High != 50 || x.Low >= 40 || x.Low < 38 {
		t.Errorf("it saturates at %+v", x)
	}
}
