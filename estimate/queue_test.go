package estimate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/studies/knownlog"
)

func pathOf(servers int, load, arrivalCV, serviceCV float64, customers int) knownlog.Path {
	queue := knownlog.Queue{Servers: servers, Load: load, ArrivalCV: arrivalCV, ServiceCV: serviceCV}
	return queue.Run(customers, rand.New(rand.NewPCG(7, 7)))
}

func TestSamplesOfAQueueGiveItsParameters(t *testing.T) {
	for name, c := range map[string]struct {
		sample  estimate.QueueSample
		want    map[string]float64
		unknown string
	}{
		"present": {estimate.QueueSample{Seen: estimate.SeenPresent, Values: pathOf(3, 0.6, 1, 1, 4000).Present(0.5), Every: 30},
			map[string]float64{"load": 0.6, "servers": 3, "arrival_rate": 1.0 / 60, "mean_service": 108}, ""},
		"present, seldom": {estimate.QueueSample{Seen: estimate.SeenPresent, Values: pathOf(1, 0.5, 1, 1, 60_000).Present(60), Every: 60, Servers: 1},
			map[string]float64{"load": 0.5}, "mean_service"},
		"left": {estimate.QueueSample{Seen: estimate.SeenLeft, Values: pathOf(1, 0.7, 1, 1.5, 20_000).Left()},
			map[string]float64{"load": 0.7, "service_cv": 1.5}, "arrival_rate"},
		"found": {estimate.QueueSample{Seen: estimate.SeenFound, Values: pathOf(1, 0.7, 0.6, 1, 20_000).Found()},
			map[string]float64{"load": 0.7, "arrival_cv": 0.6}, "mean_service"},
		"departures": {estimate.QueueSample{Seen: estimate.SeenDepartures, Values: pathOf(1, 0.6, 1, 0.3, 1000).DepartureGaps()},
			map[string]float64{"load": 0.6, "arrival_rate": 1, "mean_service": 0.6, "service_cv": 0.3}, ""},
		"departures after exponential service": {estimate.QueueSample{Seen: estimate.SeenDepartures, Values: pathOf(1, 0.7, 1, 1, 1000).DepartureGaps()},
			map[string]float64{"arrival_rate": 1}, "mean_service"},
	} {
		fit, err := estimate.Queue(c.sample)
		if err != nil || !fit.Converged || len(fit.Estimates) != len(c.want) || c.unknown != "" && fit.Unknown[c.unknown] == "" {
			t.Errorf("%s: got %+v, %v", name, fit, err)
			continue
		}
		for _, e := range fit.Estimates {
			// Twice the interval is four standard errors.
			if truth := c.want[e.Name]; e.High == nil || math.Abs(e.Value-truth) > *e.High-e.Low || *e.High-e.Low > 0.3*truth {
				t.Errorf("%s: %s is %v from %v, want %v", name, e.Name, e.Value, e.Low, truth)
			}
		}
	}
}

// The mean number of arrivals in a service is the estimate of the load, whatever the shape.
func TestTheLoadFromNumbersLeftHasAClosedForm(t *testing.T) {
	left := pathOf(1, 0.5, 1, 0.8, 3000).Left()
	var arrived []float64
	for i := 1; i < len(left); i++ {
		arrived = append(arrived, left[i]-max(left[i-1]-1, 0))
	}
	fit, _ := estimate.Queue(estimate.QueueSample{Seen: estimate.SeenLeft, Values: left})
	load, _ := fit.Estimate("load")
	mean, deviation := stat.MeanStdDev(arrived, nil)
	width := 2 * 1.96 * deviation / math.Sqrt(float64(len(arrived)))
	if math.Abs(load.Value-mean) > 1e-3 || math.Abs((*load.High-load.Low)/width-1) > 0.03 {
		t.Errorf("got %v from %v to %v, want %v and a width of %v", load.Value, load.Low, *load.High, mean, width)
	}
}

func TestImpossibleSamplesAreRefused(t *testing.T) {
	repeated := func(values ...float64) []float64 { return slices.Repeat(values, 30) }
	for want, sample := range map[string]estimate.QueueSample{
		"falls from 3 to 0": {Seen: estimate.SeenLeft, Values: repeated(0, 3)},
		"rises from 0 to 3": {Seen: estimate.SeenFound, Values: repeated(0, 3)},
		"--every":           {Seen: estimate.SeenPresent, Values: repeated(0, 3)},
		"whole":             {Seen: estimate.SeenPresent, Values: repeated(0, 0.5), Every: 1},
		"finer clock":       {Seen: estimate.SeenDepartures, Values: repeated(0, 1)},
		"all samples":       {Seen: estimate.SeenLeft, Values: repeated(0, 0)},
		"too few":           {Seen: estimate.SeenLeft, Values: []float64{0, 1}},
	} {
		if _, err := estimate.Queue(sample); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
