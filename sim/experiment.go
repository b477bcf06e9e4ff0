package sim

import (
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
)

// Experiment is a model and the intervals to run it over, many times. Its
// results do not depend on the number of cores.
type Experiment struct {
	Model    model.Model
	Schedule []Interval
	Within   kpi.Thresholds
	Seed     uint64
	// OwnDemand is set when the rates come from the model and not from a plan.
	OwnDemand bool
	// WarmUp is how long the first interval's load has lasted before it begins.
	WarmUp float64
}

// Visits is about the number of attempts in one run, redials left out.
func (x Experiment) Visits() float64 {
	visits := 0.0
	for _, in := range x.Schedule {
		visits += in.attempts()
	}
	return visits
}

// attempts is the number expected, redials left out.
func (in Interval) attempts() float64 {
	if in.Count > 0 {
		return float64(in.Count)
	}
	return in.Rate * (in.End - in.Start)
}

// Runs is the number of runs, from least to most, that simulates about budget visits.
func (x Experiment) Runs(budget float64, least, most int) int {
	perRun := x.Visits() + float64(len(x.Schedule)) + 10
	return int(max(float64(least), min(float64(most), budget/perRun)))
}

// runLanes is the number of parts into which runs are dealt. It is fixed, so that
// sums come out the same on any number of cores.
const runLanes = 8

// inRunLanes calls work for runs 0 to runs-1; the calls of one lane come in order.
func inRunLanes(runs int, work func(lane, run int) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for lane := range min(runLanes, runs) {
		group.Go(func() error {
			for run := lane; run < runs; run += runLanes {
				if err := work(lane, run); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

// Mean is each interval's tally, averaged over runs and so over the errors of its rate.
func (x Experiment) Mean(runs int) ([]kpi.Tally, error) {
	simulator, err := New(x.Model)
	if err != nil {
		return nil, err
	}
	var sums [runLanes][]kpi.Tally
	rates := x.drawRates(runs)
	err = inRunLanes(runs, func(lane, run int) error {
		if sums[lane] == nil {
			sums[lane] = make([]kpi.Tally, len(x.Schedule))
		}
		return rates.of(x, run).tally(simulator, run, sums[lane])
	})
	if err != nil {
		return nil, err
	}
	return meanOfLanes(x.Empty(), sums, runs), nil
}

// meanOfLanes adds the mean of the runLanes' sums to mean.
func meanOfLanes(mean []kpi.Tally, sums [runLanes][]kpi.Tally, runs int) []kpi.Tally {
	for _, sum := range sums {
		for i := range sum {
			mean[i].Add(&sum[i], 1/float64(runs))
		}
	}
	return mean
}

// Each calls visit for every attempt of the runs, one run after another.
func (x Experiment) Each(runs int, visit func(*Visit)) error {
	simulator, err := New(x.Model)
	for run := 0; run < runs && err == nil; run++ {
		err = simulator.Run(x.run(run), visit)
	}
	return err
}

func (x Experiment) run(run int) Run {
	return Run{Seed: x.Seed<<24 ^ x.Seed>>40 ^ uint64(run), Schedule: x.Schedule, OwnPace: x.OwnDemand}
}

func (x Experiment) tally(simulator *Simulator, run int, into []kpi.Tally) error {
	return x.counted(simulator, run, func(interval int, v *Visit) { v.CountIn(&into[interval], x.Within) })
}

// counted calls count for the attempts of one run that come after its warm-up.
func (x Experiment) counted(simulator *Simulator, run int, count func(interval int, v *Visit)) error {
	r, uncounted := x.run(run), 0
	if x.WarmUp > 0 {
		before := r.Schedule[0]
		before.End = before.Start + x.WarmUp
		r.Schedule, uncounted = []Interval{before}, 1
		for _, in := range x.Schedule {
			in.Start, in.End = in.Start+x.WarmUp, in.End+x.WarmUp
			r.Schedule = append(r.Schedule, in)
		}
	}
	return simulator.Run(r, func(v *Visit) {
		if v.Interval >= uncounted {
			count(v.Interval-uncounted, v)
		}
	})
}

// CountIn adds the attempt to a tally. Time lost after service began counts as waiting.
func (v *Visit) CountIn(t *kpi.Tally, within kpi.Thresholds) {
	t.Count(v.Outcome, v.Wait+v.Delay, v.Service, v.Response(), within)
}

// Empty is the tallies of the schedule with nobody counted yet.
func (x Experiment) Empty() []kpi.Tally {
	tallies := make([]kpi.Tally, len(x.Schedule))
	for i, in := range x.Schedule {
		tallies[i].Length = in.End - in.Start
		if !x.Model.UnlimitedServers {
			tallies[i].ServerTime = tallies[i].Length * in.Servers * x.Model.PlacesPerServer()
		}
		if b := x.Model.Bulk; b != nil {
			tallies[i].ServerTime *= float64(b.Size)
		}
	}
	return tallies
}
