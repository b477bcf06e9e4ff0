package sim_test

import (
	"math"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

func meanOver(t *testing.T, m model.Model, in sim.Interval, value func(*sim.Visit) float64) float64 {
	t.Helper()
	s, err := sim.New(m)
	if err != nil {
		t.Fatal(err)
	}
	sum, n := 0.0, 0.0
	if err := s.Run(sim.Run{Seed: 1, Schedule: []sim.Interval{in}}, func(v *sim.Visit) { sum, n = sum+value(v), n+1 }); err != nil {
		t.Fatal(err)
	}
	return sum / n
}

var oneServer = model.Model{Arrivals: model.Arrivals{Rate: 0.5}, Service: spec(dist.Exponential{Rate: 1}), Servers: 1}

// With one server, pauses are single vacations V, which add
// λE[V²] / 2(V*(λ) + λE[V]) to the wait of M/G/1.
func TestPausesAreSingleVacations(t *testing.T) {
	m, pause := oneServer, dist.Exponential{Rate: 0.5}
	m.Pauses = spec(pause)
	want := 1 + 0.5*pause.Moment(2)/(2*(pause.Transform(0.5)+0.5*pause.Mean()))
	got := meanOver(t, m, sim.Interval{End: 1e6, Rate: 0.5, Servers: 1}, func(v *sim.Visit) float64 { return v.Wait })
	if math.Abs(got/want-1) > 0.02 {
		t.Errorf("mean wait %v, want %v", got, want)
	}
}

func TestMeasuredMeanServiceIsExact(t *testing.T) {
	in := sim.Interval{End: 100, Count: 7, Servers: 1, MeanService: 3, Measured: true}
	if got := meanOver(t, oneServer, in, func(v *sim.Visit) float64 { return v.Service }); math.Abs(got-3) > 1e-12 {
		t.Errorf("mean service %v, want 3", got)
	}
}

func TestLossSystemStaysOneWithMoreServers(t *testing.T) {
	m := oneServer
	m.Capacity = 1
	got := meanOver(t, m, sim.Interval{End: 2e5, Rate: 1, Servers: 2}, func(v *sim.Visit) float64 {
		if v.Outcome == trace.Blocked {
			return 1
		}
		return 0
	})
	if math.Abs(got-0.2) > 0.005 {
		t.Errorf("blocking %v, want Erlang B's 0.2", got)
	}
}
