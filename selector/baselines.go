package selector

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/solve"
	"github.com/queuefit/queuefit/trace"
)

// smoothed is the replay's schedule as a planner would have it: each block has
// its real volume and mean service, with the volume spread by m's profile. A
// steady-state formula overreacts to the chance in a single interval's count.
func (v *validation) smoothed(r *replay, m model.Model) []sim.Interval {
	schedule := slices.Clone(r.experiment.Schedule)
	expected := make([]float64, len(r.blocks))
	for i := range schedule {
		in := &schedule[i]
		in.Rate = 1
		if m.Arrivals.Profile != nil {
			in.Rate = m.Arrivals.Profile.At(trace.WeekSeconds(v.log.Time((in.Start + in.End) / 2)))
		}
		if r.owner[i] >= 0 {
			expected[r.owner[i]] += in.Rate * (in.End - in.Start)
		}
	}
	for i, owner := range r.owner {
		if in := &schedule[i]; owner >= 0 && expected[owner] > 0 {
			seen := &r.blocks[owner].seen
			in.Rate *= seen.Attempts / expected[owner]
			if in.MeanService > 0 && seen.Work > 0 {
				in.MeanService = seen.Work / seen.Services
			}
		}
	}
	return schedule
}

// byFormula solves each interval's steady state, as a calculator does. An
// interval's Rate, if it has one, is used in place of its count.
func (r *replay) byFormula(m model.Model, schedule []sim.Interval) ([]kpi.Tally, error) {
	tallies := make([]kpi.Tally, len(r.intervals))
	for i, in := range schedule {
		if in.Count == 0 || r.owner[i] < 0 {
			continue
		}
		n, length := float64(in.Count), in.End-in.Start
		one := m.WithServers(max(1, in.Servers)).WithArrivalRate(cmp.Or(in.Rate, n/length))
		if in.MeanService > 0 {
			one = one.WithMeanService(in.MeanService)
		}
		solution, err := solve.Solve(one, solve.Options{Method: solve.Exact, AnswerWithin: r.experiment.Within.Answer})
		k := solution.KPIs
		var unstable *solve.UnstableError
		if errors.As(err, &unstable) {
			k = model.KPIs{PWait: 1, MeanWait: length, MeanSpeedOfAnswer: length}
		} else if err != nil {
			return nil, fmt.Errorf("solving %s: %w", one.Kendall(), err)
		}
		served := n * (1 - k.PAbandon)
		t := kpi.Tally{
			Attempts: n, Admitted: n, Gone: n, Queued: n * k.PWait, Answered: served, Services: served,
			Wait: n * min(k.MeanWait, length), AnsweredWait: served * min(k.MeanSpeedOfAnswer, length),
			Work: served * one.MeanService(), Length: length, ServerTime: length * in.Servers,
		}
		t.Outcomes[trace.Served], t.Outcomes[trace.Abandoned], t.Response = served, n-served, t.Wait+t.Work
		if k.ServiceLevel != nil {
			t.InTime = n * *k.ServiceLevel
		}
		tallies[i] = t
	}
	return r.byBlock(tallies), nil
}

// byAverage gives every block the past's KPIs.
func (r *replay) byAverage(past *kpi.Tally) []kpi.Tally {
	tallies := make([]kpi.Tally, len(r.blocks))
	for i, b := range r.blocks {
		tallies[i].Add(past, b.seen.Attempts/past.Attempts)
	}
	return tallies
}
