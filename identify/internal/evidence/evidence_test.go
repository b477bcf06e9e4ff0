package evidence

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

func withMean(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}}
}

// busyPool has 4 servers, as much work as they can do, and impatient customers.
func busyPool() model.Model {
	return model.Model{Format: model.Format, Arrivals: model.Arrivals{Rate: 0.04}, Service: withMean(100), Patience: withMean(200), Servers: 4}
}

func logOf(t *testing.T, m model.Model, visits int, tick float64, seed uint64) Log {
	t.Helper()
	tr, err := sim.Log(m, sim.LogOptions{Seed: seed, Visits: visits, Resolution: tick})
	if err != nil {
		t.Fatal(err)
	}
	return NewLog(tr)
}

func TestShareMatchesR(t *testing.T) {
	// prop.test(15, 80, correct = FALSE)$conf.int
	if got := Share(15, 80); math.Abs(got.Low-0.117053105) > 1e-7 || math.Abs(got.High-0.286583226) > 1e-7 {
		t.Errorf("got %+v", got)
	}
}

func TestSweepMatchesCounting(t *testing.T) {
	m := busyPool()
	m.Capacity = 7
	l := logOf(t, m, 500, 1, 1)
	checked := 0
	l.sweep(func(e event, got state, elapsed float64) {
		if elapsed == 0 {
			return
		}
		var busy, waiting int
		at := e.at - elapsed/2
		for row, arrival := range l.Arrival {
			if start := arrival + l.Wait[row]; arrival < at && at < start {
				waiting++
			} else if start < at && at < start+l.Service[row] {
				busy++
			}
		}
		checked++
		if got.busy != busy || got.waiting != waiting {
			t.Fatalf("at %v: %+v, want %d busy and %d waiting", at, got, busy, waiting)
		}
	})
	if checked < 500 {
		t.Errorf("only %d states were checked", checked)
	}
}

func TestBalkingThatGrowsWithTheQueue(t *testing.T) {
	m := busyPool()
	m.BalkingByQueue = []float64{0.1, 0.3, 0.6}
	if got := logOf(t, m, 20_000, 1, 4).Balking().ByQueue; len(got) < 3 || !floats.EqualApprox(got[:3], m.BalkingByQueue, 0.04) {
		t.Errorf("by queue %v, want %v", got, m.BalkingByQueue)
	}
}

func TestRedialIntervalsCoverTheTruth(t *testing.T) {
	m := busyPool()
	m.Retrial = &model.Retrial{Probability: 0.4, Delay: withMean(300)}
	covered := 0
	for seed := range uint64(40) {
		l := logOf(t, m, 3000, 1, seed)
		r := l.RedialsByID()
		if r.Probability.Low <= 0.4 && 0.4 <= r.Probability.High {
			covered++
		}
		customers := float64(slices.Max(l.Customer.IDs))
		if first := len(l.FirstAttempts(r, rand.New(rand.NewPCG(seed, 0)))); math.Abs(float64(first)/customers-1) > 0.01 {
			t.Errorf("seed %d: %d first attempts by %v customers", seed, first, customers)
		}
	}
	if covered < 34 {
		t.Errorf("%d of 40 intervals hold the truth", covered)
	}
}

func TestRedialsInAPartOfALargeLog(t *testing.T) {
	m := busyPool()
	m.Retrial = &model.Retrial{Probability: 0.4, Delay: withMean(300)}
	l := logOf(t, m, 1000, 1, 6)
	alone := l.RedialsByID()
	l.Customer.Names = append(l.Customer.Names, make([]string, 100_000)...)
	if part := l.RedialsByID(); !alone.Found || part.Probability != alone.Probability {
		t.Errorf("%+v with others' names, %+v without", part.Probability, alone.Probability)
	}
}

func TestSmoothingKeepsStepsAndFlattensNoise(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 0))
	flat, step, exposure := make([]float64, 48), make([]float64, 48), make([]float64, 48)
	for k := range flat {
		exposure[k], flat[k], step[k] = 1, 100+10*r.NormFloat64(), 1000+4000*float64(k/24)
	}
	if got := smoothRatio(flat, exposure); floats.Max(got)-floats.Min(got) > 15 || math.Abs(floats.Sum(got)-floats.Sum(flat)) > 1e-6 {
		t.Errorf("noise became %v", got)
	}
	if got := smoothRatio(step, exposure); !floats.EqualApprox(got, step, 1e-6) {
		t.Errorf("a step became %v", got)
	}
}
