// Package knownlog makes logs whose assumptions are known to hold or to fail,
// for the tests and the study of package gof.
package knownlog

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/queuefit/queuefit/trace"
)

// Arrivals starts a stream with a mean gap: each call gives the next arrival time.
type Arrivals func(rng *rand.Rand, meanGap float64) func() float64

// Service starts a stream of service times of mean about 1.
type Service func(rng *rand.Rand) func(Visit) float64

// Visit is what a service time may depend on.
type Visit struct {
	// Progress is the share of the log gone by, and Gap is in mean gaps.
	Arrival, Progress, Gap, Wait float64
}

// Scenario is a first-come, first-served queue of four servers at 70% load.
type Scenario struct {
	Name string
	// MeanGap is in seconds. Without it, the log lasts a random one of Days.
	MeanGap float64
	Days    []float64
	// Arrivals are Poisson, and Service exponential, when absent.
	Arrivals Arrivals
	Service  Service
	// Fails lists the assumptions that are false, and Unclear those that are
	// neither plainly true nor false. The rest hold.
	Fails, Unclear []string
}

// Log simulates the scenario, and cuts every clock reading to whole seconds.
func (s Scenario) Log(visits int, seed uint64) *trace.Trace {
	const servers, load = 4, 0.7
	rng := rand.New(rand.NewPCG(seed, 5))
	meanGap := s.MeanGap
	if meanGap == 0 {
		meanGap = s.Days[rng.IntN(len(s.Days))] * day / float64(visits)
	}
	if s.Arrivals == nil {
		s.Arrivals = Renewal(Exponential)
	}
	if s.Service == nil {
		s.Service = Independent(Exponential)
	}
	next, serve := s.Arrivals(rng, meanGap), s.Service(rng)
	t := &trace.Trace{Origin: time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC), Resolution: 1, DurationResolution: 1}
	free, previous := make([]float64, servers), 0.0
	for i := range visits {
		at := next()
		server := slices.Index(free, slices.Min(free))
		start := max(at, free[server])
		visit := Visit{at, float64(i) / float64(visits), (at - previous) / meanGap, start - at}
		free[server], previous = start+servers*load*meanGap*serve(visit), at
		t.Arrival = append(t.Arrival, math.Floor(at))
		t.Wait = append(t.Wait, math.Floor(start)-math.Floor(at))
		t.Service = append(t.Service, math.Floor(free[server])-math.Floor(start))
	}
	return t
}
