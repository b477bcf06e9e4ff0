package sim_test

import (
	"math"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// withoutQueue has 25 visits in each interval, whose mean response is that of
// 25 exponential services: gamma, with shape 25 and mean 1.
func withoutQueue() sim.Experiment {
	service := dist.Spec{Distribution: dist.Exponential{Rate: 1}}
	return sim.Experiment{
		Model:    model.Model{Arrivals: model.Arrivals{Rate: 1}, Service: service, Servers: 50},
		Schedule: []sim.Interval{{End: 100, Count: 25, Servers: 50}, {Start: 100, End: 200, Count: 25, Servers: 50}},
	}
}

func responseBand(b kpi.Band) (low, high float64) {
	return kpi.Named[string](b.Low)["mean_response"], kpi.Named[string](b.High)["mean_response"]
}

func TestBandsAreTheQuantilesOfAnIntervalAndOfTheTotal(t *testing.T) {
	spread, err := withoutQueue().Spread(4000, model.Uncertainty{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for visits, band := range map[float64]kpi.Band{25: spread.Bands[1], 50: spread.Total} {
		mean := distuv.Gamma{Alpha: visits, Beta: visits}
		low, high := responseBand(band)
		if math.Abs(low-mean.Quantile(0.05)) > 0.02 || math.Abs(high-mean.Quantile(0.95)) > 0.02 {
			t.Errorf("%v visits: %v to %v, want %v to %v", visits, low, high, mean.Quantile(0.05), mean.Quantile(0.95))
		}
	}
}

func TestUncertainServiceWidensTheBandByItsVariance(t *testing.T) {
	spread, err := withoutQueue().Spread(4000, model.Uncertainty{Service: 0.3}, nil)
	if err != nil {
		t.Fatal(err)
	}
	low, high := responseBand(spread.Total)
	want := 2 * 1.645 * math.Sqrt(0.3*0.3+1.0/50)
	if math.Abs(math.Log(high/low)-want) > 0.05 {
		t.Errorf("log width %v, want %v", math.Log(high/low), want)
	}
}

func TestExperimentsAgreeOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one, err := withoutQueue().Mean(30)
	if err != nil {
		t.Fatal(err)
	}
	runtime.GOMAXPROCS(5)
	five, err := withoutQueue().Mean(30)
	if err != nil || one[0] != five[0] || one[0].Attempts == 0 {
		t.Errorf("%+v, then %+v, %v", one, five, err)
	}
}
