package gof_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/studies/knownlog"
	"github.com/queuefit/queuefit/trace"
)

// The figures are R's poisson.test(75, 30), qchisq(p, 140)/50 and qf(p, 150, 140).
func TestClassicalIntervalsAgreeWithR(t *testing.T) {
	log := &trace.Trace{Resolution: 0.4, Service: slices.Repeat([]float64{25.0 / 70}, 75), Outcome: make([]trace.Outcome, 75)}
	for i := range 75 {
		log.Arrival = append(log.Arrival, 0.4*float64(i))
		if i >= 70 {
			log.Outcome[i] = trace.Blocked
		}
	}
	got, load := check(log).Classical, 2.5/2.8
	for name, pair := range map[string][2]gof.Estimate{
		"λ": {*got.ArrivalRate, {Value: 2.5, Low: 1.96640859004838, High: 3.13377164829443}},
		"µ": {*got.ServiceRate, {Value: 2.8, Low: 2.18273736431782, High: 3.49295664380181}},
		"ρ": {*got.Load, {Value: load, Low: load * 0.721747955649408, High: load * 1.388114430277727}},
	} {
		expectNear(t, name, pair[0].Value, pair[1].Value, 1e-9)
		expectNear(t, name+" low", pair[0].Low, pair[1].Low, 1e-9)
		expectNear(t, name+" high", pair[0].High, pair[1].High, 1e-9)
	}
}

func TestStatesShowFourServers(t *testing.T) {
	states := check(knownlog.Scenario{MeanGap: 20}.Log(40000, 1)).Classical.States
	for n, state := range states[:8] {
		expectNear(t, fmt.Sprint("the birth rate with ", n), 20*state.BirthRate.Value, 1, 0.07)
		expectNear(t, fmt.Sprint("the busy servers with ", n), 56*state.DeathRate.Value, float64(min(n, 4)), 0.25)
	}
}

func TestClarkeSolvesItsLikelihoodEquations(t *testing.T) {
	for _, c := range []gof.Counts{counts(30, 25, 2, 75, 70), counts(10, 10, 50, 3, 4), counts(100, 1, 0, 1, 1), counts(5, 4, 3, 9, 4)} {
		got, err := gof.Clarke(c)
		if err != nil || got.Load <= 0 || got.Load >= 1 {
			t.Fatalf("%+v: %+v, %v", c, got, err)
		}
		mean := got.Load / (1 - got.Load)
		expectNear(t, "λT", got.ArrivalRate*c.Duration, float64(c.Arrivals+c.Present)-mean, 1e-9)
		expectNear(t, "µB", got.ServiceRate*c.Busy, float64(c.Departures-c.Present)+mean, 1e-9)
	}
	for want, c := range map[string]gof.Counts{
		"above zero": counts(0, 0, 0, 1, 1), "exceeds": counts(1, 2, 0, 1, 1), "at least one": counts(2, 1, 0, 0, 0), "more than": counts(2, 1, 1, 1, 3),
	} {
		if _, err := gof.Clarke(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error %v, want %q", c, err, want)
		}
	}
}

func counts(duration, busy float64, present, arrivals, departures int) gof.Counts {
	return gof.Counts{Duration: duration, Busy: busy, Present: present, Arrivals: arrivals, Departures: departures}
}
