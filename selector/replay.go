package selector

import (
	"slices"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// replay is some blocks, ready to simulate. Each interval is given the log's
// own count of attempts, servers on duty and mean service time, so that the
// queue model is tested and not a forecast of demand.
type replay struct {
	blocks     []block
	experiment sim.Experiment
	// intervals and owner give each interval of the experiment and its block; −1 for a lead.
	intervals []*interval
	owner     []int
}

func (v *validation) replayOf(blocks []block) *replay {
	r := &replay{blocks: blocks, experiment: sim.Experiment{Seed: v.Seed, Within: v.within}}
	// A clock that cuts to whole ticks counts a wait as in time up to half a tick beyond the threshold.
	r.experiment.Within.Answer += v.log.DurationResolution / 2
	add := func(s *interval, owner int) {
		if n := len(r.intervals); n > 0 && r.intervals[n-1].End > s.Start {
			return
		}
		r.intervals, r.owner = append(r.intervals, s), append(r.owner, owner)
		r.experiment.Schedule = append(r.experiment.Schedule, sim.Interval{
			Start: s.Start, End: s.End, Count: int(s.seen.Attempts), Servers: s.servers,
			MeanService: v.meanService(s), Measured: true, Clients: s.clients,
		})
	}
	for i, b := range blocks {
		for _, s := range b.lead {
			add(s, -1)
		}
		for _, s := range b.intervals {
			add(s, i)
		}
	}
	v.addMixes(r)
	r.shorten()
	return r
}

// meanService is the interval's own, unless the log's services are not the
// work that the model draws.
func (v *validation) meanService(s *interval) float64 {
	m := &v.Model
	interrupted := m.Discipline == model.Preemptive || m.Discipline == model.ProcessorSharing
	if v.WaitsInferred || interrupted || m.Environment != nil || m.Bulk != nil || m.Frame > 0 || m.Slots != nil || m.Paces != nil {
		return 0
	}
	return s.meanService()
}

// with is the replay's experiment under m. The count of a steady finite source is
// a result of the waits and not their cause, so that source keeps its own rate.
func (r *replay) with(m model.Model) sim.Experiment {
	experiment := r.experiment
	experiment.Model = m
	experiment.Schedule = suitedTo(m, experiment.Schedule)
	if m.Population+len(m.Sources) == 0 || m.Arrivals.Profile != nil || r.intervals[0].clients > 0 {
		return experiment
	}
	rate := m.Arrivals.MeanRate() * float64(m.Population)
	for _, source := range m.Sources {
		rate += source.Rate
	}
	experiment.Schedule, experiment.OwnDemand = slices.Clone(experiment.Schedule), true
	for i := range experiment.Schedule {
		experiment.Schedule[i].Count, experiment.Schedule[i].Rate = 0, rate
	}
	return experiment
}

// simulate gives each block's expected tally under m, from about budget visits.
func (r *replay) simulate(m model.Model, budget float64, mostRuns int) ([]kpi.Tally, error) {
	tallies, err := r.with(m).Mean(r.experiment.Runs(budget, 2, mostRuns))
	if err != nil {
		return nil, err
	}
	return r.byBlock(tallies), nil
}

func (r *replay) byBlock(tallies []kpi.Tally) []kpi.Tally {
	sums := make([]kpi.Tally, len(r.blocks))
	for i, owner := range r.owner {
		if owner >= 0 {
			sums[owner].Add(&tallies[i], 1)
		}
	}
	return sums
}
