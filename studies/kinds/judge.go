package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// faults lists what a found model got wrong.
type faults []string

func (f *faults) require(ok bool, format string, args ...any) bool {
	if !ok {
		*f = append(*f, fmt.Sprintf(format, args...))
	}
	return ok
}

// near compares within a relative tolerance, so an absent part must be absent.
func (f *faults) near(what string, truth, found, tolerance float64) bool {
	return f.require(math.Abs(found-truth) <= tolerance*truth, "%s is %.4g, not %.4g", what, found, truth)
}

func (f *faults) count(what string, truth, found int) bool {
	return f.near(what, float64(truth), float64(found), 0)
}

// mean is that of the first distribution given, or 0.
func mean(specs ...dist.Spec) float64 {
	if i := slices.IndexFunc(specs, func(s dist.Spec) bool { return !s.IsZero() }); i >= 0 {
		return specs[i].Mean()
	}
	return 0
}

func (f *faults) queue(truth, found model.Model) {
	f.require(cmp.Or(truth.Discipline, model.FCFS) == cmp.Or(found.Discipline, model.FCFS), "the discipline is %q, not %q", found.Discipline, truth.Discipline)
	f.near("the frame", truth.Frame, found.Frame, 0)
	f.near("the mean batch", truth.Arrivals.MeanBatch(), found.Arrivals.MeanBatch(), 0.05*min(1, float64(len(truth.Arrivals.BatchSizes))))
	want, got := cmp.Or(truth.Bulk, &model.Bulk{}), cmp.Or(found.Bulk, &model.Bulk{})
	f.require(*want == *got, "bulk service is %v, not %v", *got, *want)
	f.classes(truth, found)
	f.sources(truth, found)
	f.environment(truth.Environment, found.Environment)
}

// rest compares the ordinary parts, which a kind must not disturb.
func (f *faults) rest(truth, found model.Model) {
	f.near("the number of servers", truth.Servers, found.EffectiveServers(), 0)
	f.near("the hand-over", truth.Handover, found.Handover, 0)
	f.count("the capacity", truth.Capacity, found.Capacity)
	f.count("the population", max(truth.Population, len(truth.Sources)), found.Population)
	f.near("the arrival rate", truth.Arrivals.MeanRate(), found.Arrivals.MeanRate(), 0.1)
	f.near("the mean service", truth.MeanService(), found.MeanService(), 0.1)
	f.require(found.Arrivals.Interarrival.IsZero() && found.Arrivals.D0 == nil && found.Arrivals.Profile == nil, "arrivals are not Poisson")
}

func (f *faults) classes(truth, found model.Model) {
	if !f.count("the number of classes", len(truth.Classes), len(found.Classes)) {
		return
	}
	for i, want := range truth.Classes {
		got := found.Classes[i]
		f.require(got.Name == want.Name, "class %d is %s, not %s", i+1, got.Name, want.Name)
		f.near("the share of "+want.Name, want.Share, got.Share, 0.1)
		f.near("the head start of "+want.Name, want.HeadStart, got.HeadStart, 0.05)
		f.near("the own service of "+want.Name, mean(want.Service), mean(got.Service), 0.1)
		f.near("the own patience of "+want.Name, mean(want.Patience), mean(got.Patience), 0.2)
	}
}

func (f *faults) sources(truth, found model.Model) {
	if !f.count("the number of sources", len(truth.Sources), len(found.Sources)) {
		return
	}
	for i, want := range truth.Sources {
		k := slices.Index(found.SourceNames(), want.Name)
		if f.require(k == i || k >= 0 && truth.Discipline == "", "source %s is in place %d", want.Name, k+1) {
			f.near("the rate of "+want.Name, want.Rate, found.Sources[k].Rate, 0.1)
			f.near("the service of "+want.Name, mean(want.Service), mean(found.Sources[k].Service), 0.1)
		}
	}
}

func (f *faults) environment(truth, found *model.Environment) {
	if !f.require((truth == nil) == (found == nil), "the environment is %v, not %v", found, truth) || truth == nil {
		return
	}
	contrast := func(factors []float64) float64 {
		if factors == nil {
			return 0
		}
		return slices.Max(factors) / slices.Min(factors)
	}
	f.near("the contrast in service", contrast(truth.ServiceFactors), contrast(found.ServiceFactors), 0.15)
	f.near("the contrast in arrivals", contrast(truth.ArrivalFactors), contrast(found.ArrivalFactors), 0.15)
	f.near("the rate of switching", truth.Generator[0][1]+truth.Generator[1][0], found.Generator[0][1]+found.Generator[1][0], 0.3)
}

func (f *faults) network(truth, found model.Model) {
	f.count("the population", truth.Population, found.Population)
	if !f.count("the number of stations", len(truth.Stations), len(found.Stations)) {
		return
	}
	place := func(i int) int {
		return slices.IndexFunc(found.Stations, func(s model.Station) bool { return s.Name == truth.Stations[i].Name })
	}
	for i, want := range truth.Stations {
		got := found.Stations[place(i)]
		f.near("the number of servers at "+want.Name, want.Servers, got.Servers, 0)
		f.count("the capacity of "+want.Name, want.Capacity, got.Capacity)
		f.near("the service at "+want.Name, mean(want.Service), mean(got.Service), 0.1)
		f.near("the arrival rate at "+want.Name, want.Arrivals.MeanRate(), got.Arrivals.MeanRate(), 0.15)
		for j, p := range truth.Routing[i] {
			q := found.Routing[place(i)][place(j)]
			f.require(math.Abs(p-q) < 0.04, "routing from %s to %s is %.3f, not %.3f", want.Name, truth.Stations[j].Name, q, p)
		}
	}
}
