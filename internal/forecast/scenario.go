package forecast

import (
	"cmp"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// Scenario is a model and the intervals to run it over.
type Scenario struct {
	Model    model.Model
	Schedule []sim.Interval
	Within   Thresholds
	Seed     uint64
	// OwnDemand is set when the rates come from the model and not from a plan.
	OwnDemand bool
	// WarmUp is how long the first interval's load has lasted before it begins.
	WarmUp float64
}

// Visits is about the number of attempts in one run, redials left out.
func (s Scenario) Visits() float64 {
	visits := 0.0
	for _, in := range s.Schedule {
		visits += volume(in)
	}
	return visits
}

func volume(in sim.Interval) float64 {
	if in.Count > 0 {
		return float64(in.Count)
	}
	return in.Rate * (in.End - in.Start)
}

// Runs is the number of runs, from least to most, that simulates about budget visits.
func (s Scenario) Runs(budget float64, least, most int) int {
	perRun := s.Visits() + float64(len(s.Schedule)) + 10
	return int(max(float64(least), min(float64(most), budget/perRun)))
}

// lanes is the number of parts into which runs are dealt. It is fixed, so that
// sums come out the same on any number of cores.
const lanes = 8

// inLanes calls work for runs 0 to runs-1; the calls of one lane come in order.
func inLanes(runs int, work func(lane, run int) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for lane := range min(lanes, runs) {
		group.Go(func() error {
			for run := lane; run < runs; run += lanes {
				if err := work(lane, run); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

// Mean is each interval's tally, averaged over runs.
func (s Scenario) Mean(runs int) ([]Tally, error) {
	simulator, err := sim.New(s.Model)
	if err != nil {
		return nil, err
	}
	var sums [lanes][]Tally
	err = inLanes(runs, func(lane, run int) error {
		if sums[lane] == nil {
			sums[lane] = make([]Tally, len(s.Schedule))
		}
		return s.tally(simulator, run, sums[lane])
	})
	if err != nil {
		return nil, err
	}
	return average(s.Empty(), sums, runs), nil
}

// average adds the mean of the lanes' sums to mean.
func average(mean []Tally, sums [lanes][]Tally, runs int) []Tally {
	for _, sum := range sums {
		for i := range sum {
			mean[i].Add(&sum[i], 1/float64(runs))
		}
	}
	return mean
}

// Each calls visit for every attempt of the runs, one run after another.
func (s Scenario) Each(runs int, visit func(*sim.Visit)) error {
	simulator, err := sim.New(s.Model)
	for run := 0; run < runs && err == nil; run++ {
		err = simulator.Run(s.run(run), visit)
	}
	return err
}

func (s Scenario) run(run int) sim.Run {
	return sim.Run{Seed: s.Seed<<24 ^ s.Seed>>40 ^ uint64(run), Schedule: s.Schedule, OwnPace: s.OwnDemand}
}

func (s Scenario) tally(simulator *sim.Simulator, run int, into []Tally) error {
	r, uncounted := s.run(run), 0
	if s.WarmUp > 0 {
		before := r.Schedule[0]
		before.End = before.Start + s.WarmUp
		r.Schedule, uncounted = []sim.Interval{before}, 1
		for _, in := range s.Schedule {
			in.Start, in.End = in.Start+s.WarmUp, in.End+s.WarmUp
			r.Schedule = append(r.Schedule, in)
		}
	}
	return simulator.Run(r, func(v *sim.Visit) {
		if v.Interval >= uncounted {
			into[v.Interval-uncounted].CountVisit(v, s.Within)
		}
	})
}

// CountVisit adds a simulated attempt. Time lost after service began counts as waiting.
func (t *Tally) CountVisit(v *sim.Visit, within Thresholds) {
	t.Count(v.Outcome, v.Wait+v.Delay, v.Service, v.Wait+v.Service+v.Delay, within)
}

// Empty is the tallies of the schedule with nobody counted yet.
func (s Scenario) Empty() []Tally {
	tallies := make([]Tally, len(s.Schedule))
	for i, in := range s.Schedule {
		tallies[i].Length = in.End - in.Start
		if !s.Model.UnlimitedServers {
			tallies[i].ServerTime = tallies[i].Length * in.Servers * cmp.Or(s.Model.Availability, 1)
		}
		if b := s.Model.Bulk; b != nil {
			tallies[i].ServerTime *= float64(b.Size)
		}
	}
	return tallies
}

// A shortened interval keeps at least this many mean service times and
// attempts, so that its queue still settles.
const (
	settlingServices = 15
	settlingVisits   = 2000
)

// Shortened cuts the intervals of a schedule too large to simulate whole, at
// the same rates, until one run has about the given number of visits. It gives
// the share of each interval that is left.
func (s Scenario) Shortened(visits float64) (Scenario, []float64) {
	wanted := visits / s.Visits()
	shares := make([]float64, len(s.Schedule))
	short := s
	short.Schedule = make([]sim.Interval, len(s.Schedule))
	for i, in := range s.Schedule {
		length := in.End - in.Start
		settling := settlingServices * cmp.Or(in.MeanService, s.Model.MeanService())
		shares[i] = min(1, max(wanted, settling/length, settlingVisits/max(1, volume(in))))
		if shares[i] < 1 && in.Count > 0 {
			// A part of a counted interval has a random count.
			in.Rate, in.Count = float64(in.Count)/length, 0
			short.Model.Retrial = nil
		}
		if wanted < 1 && i > 0 {
			in.Start = short.Schedule[i-1].End + math.Max(0, in.Start-s.Schedule[i-1].End)
		}
		if wanted < 1 {
			in.End = in.Start + shares[i]*length
		}
		short.Schedule[i] = in
	}
	return short, shares
}
