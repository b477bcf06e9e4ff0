package nightly

import (
	"errors"
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/cmd/fit/internal/drift"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

const (
	// samePool is the share of visits that two pools must have in common to be one system.
	samePool = 0.95
	// absentDays is for how long the baseline of a queue without visits is kept.
	absentDays = 28
)

// watchList is drift.json: what a night hands to the next.
type watchList struct {
	Format int       `json:"format"`
	Queues []watched `json:"queues"`
}

type watched struct {
	Name string `json:"name"`
	// Members are the queues of the pool, busiest first.
	Members  []string        `json:"members,omitempty"`
	Baseline *drift.Baseline `json:"baseline"`
}

// previous is the list of the newest night before this one that has one.
func (j *jobRun) previous() (date, []watched, error) {
	for _, day := range slices.Backward(datesOf(j.store.folders)) {
		if day >= j.date {
			continue
		}
		var list watchList
		err := readVersioned(j.store.path(string(day), driftFile), &list)
		switch {
		case errors.Is(err, errNewerFormat):
			return "", nil, err
		case err == nil && j.store.folders[day].wrote(j.store.path(string(day)), driftFile):
			return day, list.Queues, nil
		}
		j.warn("%s of %s is missing or was changed, so drift is not scored against that night", driftFile, day)
	}
	return "", nil, nil
}

// scored is one of tonight's pools, with what it inherits.
type scored struct {
	watched
	report drift.Report
}

// score tests the new days of each pool against its previous model. It gives the
// pools by tonight's names, and the baselines of the queues that have no visits.
func (j *jobRun) score(log *trace.Trace, visits map[string]int, open []string, earlier []watched) (map[string]scored, []watched) {
	pools, byName, taken := j.Pin.Pools(log), map[string]scored{}, map[string]bool{}
	earlier = slices.Clone(earlier)
	for _, pool := range pools {
		own := scored{watched: watched{Members: pool.Queues}}
		if i := slices.IndexFunc(earlier, func(w watched) bool { return w.continuesAs(pool, visits) }); i >= 0 {
			own.Name, own.Baseline = earlier[i].Name, earlier[i].Baseline
			own.report = own.Baseline.Score(pool.Trace, open, len(pools))
			earlier, taken[own.Name] = slices.Delete(earlier, i, i+1), true
		}
		byName[pool.Name] = own
	}
	for _, pool := range pools {
		if own := byName[pool.Name]; own.Baseline == nil {
			own.Name = pool.Name
			for n := 2; taken[own.Name]; n++ {
				own.Name = fmt.Sprintf("%s (%d)", pool.Name, n)
			}
			byName[pool.Name], taken[own.Name] = own, true
		}
	}
	return byName, slices.DeleteFunc(earlier, func(w watched) bool {
		regrouped := len(w.Members) == 0 || slices.ContainsFunc(w.Members, func(queue string) bool { return visits[queue] > 0 })
		if regrouped {
			j.warn("the queues that share servers with %s have changed, so its drift is watched afresh", w.Name)
		} else if w.Baseline.Through >= string(j.date.plus(-absentDays)) {
			j.warn("queue %s has no visits in the window", w.Name)
		}
		return regrouped || taken[w.Name] || w.Baseline.Through < string(j.date.plus(-absentDays))
	})
}

// continuesAs reports whether a pool is the same system, give or take a minor queue.
func (w watched) continuesAs(pool identify.Pool, visits map[string]int) bool {
	if slices.Equal(w.Members, pool.Queues) {
		return true
	}
	shared, all := 0, pool.Trace.Attempts()
	for _, queue := range w.Members {
		if slices.Contains(pool.Queues, queue) {
			shared += visits[queue]
		} else {
			all += visits[queue]
		}
	}
	return float64(shared) >= samePool*float64(all)
}

// describe gives each pool's entry in the night, and its baseline for the next.
func (j *jobRun) describe(log *trace.Trace, open []string, run *analysis.Run, scores map[string]scored) (queues []Queue, next []watched) {
	for _, pool := range j.Pin.Pools(log) {
		own, today := scores[pool.Name], onDay(pool.Trace, j.date)
		q := Queue{Name: own.Name, Drift: own.report, Window: Observed{Visits: pool.Trace.Attempts()}, Day: Observed{Visits: today.Attempts()}}
		var fitted model.Model
		if i := slices.IndexFunc(run.Queues, func(r analysis.Result) bool { return r.Queue == pool.Name }); i >= 0 {
			r := &run.Queues[i]
			q.ModelFile, q.Kendall, q.AnswerWithin, q.Parameters = r.ModelFile, r.Kendall, r.AnswerWithin, parametersOf(r)
			q.Window.KPIs, q.Day.KPIs = r.Observed, kpisOf(today, r.AnswerWithin)
			if r.Selection != nil {
				q.Trust = r.Selection.Trust
			}
			q.Forecast = forecastOf(r)
			fitted = r.Model
			if r.Structure.ServersAtLeast {
				fitted.Servers, fitted.Staffing = 0, nil
			}
		} else {
			j.problem(Problem{Queue: pool.Name, Message: run.Failures[pool.Name]})
		}
		q.Scores = j.scoreForecasts(q.Name, pool.Trace)
		queues = append(queues, q)
		if len(open) > 0 {
			own.Baseline = drift.Learn(pool.Trace, fitted, open, own.Baseline)
		}
		if own.Baseline != nil {
			next = append(next, own.watched)
		}
	}
	return queues, next
}

func kpisOf(log *trace.Trace, answerWithin float64) plan.Figures {
	tally := kpi.OfLog(log, kpi.Thresholds{Answer: answerWithin})
	figures := kpi.Named[plan.KPI](tally.Ratios())
	if answerWithin == 0 {
		delete(figures, plan.ServiceLevel)
	}
	return figures
}
