package plan

import (
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/solve"
	"github.com/queuefit/queuefit/trace"
)

const (
	// warmUpShare is how much of a steady interval is simulated before it, uncounted.
	warmUpShare = 0.2
	// An exact solver gets exactShare of the question's effort, and is not asked
	// below leastExactEffort, where simulating is the cheaper.
	exactShare       = 0.1
	leastExactEffort = 0.1
)

// isSteady reports whether the rows stand for any time in a model that does not vary.
func isSteady(m model.Model, rows []trace.PlanRow) bool {
	if m.Arrivals.Profile != nil || m.Staffing != nil || len(rows) > 1 {
		return false
	}
	own := Typical(m)[0]
	return rows[0].Start.Equal(own.Start) && rows[0].End.Equal(own.End) && rows[0].Arrivals == nil && rows[0].Demand == nil
}

// expected is the mean tally of each whole interval of a version of the experiment.
func (q *question) expected(s sim.Experiment, runs int) ([]kpi.Tally, error) {
	var tally kpi.Tally
	tally, q.solved = q.exact(s)
	if q.solved {
		return q.whole([]kpi.Tally{tally}), nil
	}
	tallies, err := s.Mean(runs)
	if err != nil {
		return nil, err
	}
	return q.whole(tallies), nil
}

// exact solves a steady question without simulation, which settles slowly near
// full load. The solvers give no response quantiles, and do not count time lost
// during service as waiting.
func (q *question) exact(s sim.Experiment) (t kpi.Tally, solved bool) {
	m := s.Model
	if !q.steady || len(s.Schedule) == 0 || q.effort < leastExactEffort || s.Within.Response > 0 ||
		len(m.Sources) > 0 || m.UnlimitedServers || m.Discipline == model.ProcessorSharing || m.Discipline == model.Preemptive {
		return t, false
	}
	in, noRoom := s.Schedule[0], m.HasNoWaitingRoom()
	m = m.WithArrivalRate(in.Rate / float64(max(1, m.Population)))
	m.Servers = in.Servers
	if noRoom {
		m = m.WithoutWaitingRoom()
	}
	if in.MeanService > 0 {
		m = m.WithMeanService(in.MeanService)
	}
	solution, err := solve.Solve(m, solve.Options{Method: solve.Exact, AnswerWithin: s.Within.Answer, Effort: min(1, exactShare*q.effort)})
	k := solution.KPIs
	if err != nil || k.ServiceLevel == nil {
		return t, false
	}
	t = s.Empty()[0]
	t.Attempts = k.AttemptRate * t.Length
	t.Admitted = t.Attempts * (1 - k.PBlock - k.PBalk)
	t.Answered = max(0, t.Admitted-t.Attempts*(k.PAbandon+k.PTimeout))
	t.Outcomes[trace.Served] = t.Answered
	t.Outcomes[trace.Blocked], t.Outcomes[trace.Balked] = t.Attempts*k.PBlock, t.Attempts*k.PBalk
	t.Outcomes[trace.Abandoned], t.Outcomes[trace.Timeout] = t.Attempts*k.PAbandon, t.Attempts*k.PTimeout
	t.Queued, t.InTime = t.Attempts*k.PWait, t.Admitted**k.ServiceLevel
	t.Wait, t.AnsweredWait = t.Admitted*k.MeanWait, t.Answered*k.MeanSpeedOfAnswer
	t.Gone, t.Response = t.Admitted, t.Admitted*k.MeanResponse
	t.Services, t.Work = t.Answered, k.Occupancy*t.ServerTime
	return t, true
}
