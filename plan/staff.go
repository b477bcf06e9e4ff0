package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// Staffing is the servers to roster in each interval of a plan.
type Staffing struct {
	Targets Targets `json:"targets"`
	// Intervals has an entry for each row of the plan, in its order.
	Intervals []Staffed `json:"intervals"`
	// ServerHours is the total to roster. PlannedHours is that of the plan as
	// given, and ErlangCHours that of Erlang C's answer.
	ServerHours  float64  `json:"server_hours"`
	PlannedHours *float64 `json:"planned_hours,omitempty"`
	ErlangCHours float64  `json:"erlang_c_hours"`
	// Cost is the expected total, when the targets have costs.
	Cost *float64 `json:"cost,omitempty"`
	// Expected is the KPIs of the whole plan when staffed so.
	Expected Figures `json:"expected"`
	// Low and High are their 90% band, and Periods the days or weeks. They are given
	// when the plan has bands, or the targets a span or a confidence.
	Low     Figures  `json:"low,omitempty"`
	High    Figures  `json:"high,omitempty"`
	Periods []Period `json:"periods,omitempty"`
	// EachIntervalHours would keep the targets in every interval, where they are over
	// days or weeks. OnAverageHours would keep them on average, where they have a confidence.
	EachIntervalHours *float64 `json:"each_interval_hours,omitempty"`
	OnAverageHours    *float64 `json:"on_average_hours,omitempty"`
	// Groups and Queues are given when the model has groups of servers.
	Groups []StaffedGroup `json:"groups,omitempty"`
	Queues []StaffedQueue `json:"queues,omitempty"`
	// Unreachable is set when no number of servers meets the targets in some interval.
	// That one has the fewest that come close to the best within reach.
	Unreachable bool `json:"unreachable,omitempty"`
	Verdict
	Warnings []string `json:"warnings,omitempty"`
}

// Staffed is one interval of a Staffing.
type Staffed struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	// Arrivals is the expected attempts, redials included.
	Arrivals float64 `json:"arrivals"`
	// MeanService is the one staffed for, where it is not the model's.
	MeanService float64 `json:"mean_service,omitempty"`
	// Servers is in rostered heads, before availability is taken off.
	Servers int `json:"servers"`
	// Groups divides Servers among the model's groups, by name.
	Groups map[string]int `json:"groups,omitempty"`
	// Planned is what the plan, or else the model, rostered.
	Planned *float64 `json:"planned,omitempty"`
	// ErlangC is the servers that the textbook formula asks for.
	ErlangC     int     `json:"erlang_c_servers"`
	Expected    Figures `json:"expected"`
	Low         Figures `json:"low,omitempty"`
	High        Figures `json:"high,omitempty"`
	Unreachable bool    `json:"unreachable,omitempty"`
}

// Staff finds servers for each row such that every row's expected KPIs keep the
// targets, and no row could do with one fewer without itself or a neighbour
// missing them. With costs, no row is cheaper with one more or one fewer.
// With a span or a confidence, it is each day, week or interval that keeps them so.
// With groups of servers, each queue keeps them, and the mix is the cheapest found.
// The plan's volumes are taken as a forecast. Without limits, the target is 80%
// answered in time or, under processor sharing, one on the response time. At most
// 1% may be turned away, unless the targets limit that or give it a cost.
func Staff(m model.Model, rows []trace.PlanRow, targets Targets, o Options) (Staffing, error) {
	rostered := m.Servers > 0 || m.Staffing != nil
	if !rostered && !m.UnlimitedServers {
		m.Servers = 1
	}
	o.Volumes, o.AnswerWithin = Expected, cmp.Or(targets.AnswerWithin, o.AnswerWithin)
	q, err := newQuestion(m, rows, o, false)
	if err != nil {
		return Staffing{}, err
	}
	if targets, err = targets.suited(&q.asked.Model); err != nil {
		return Staffing{}, err
	}
	targets.AnswerWithin, q.simulated.Within.Response = q.asked.Within.Answer, targets.ResponseWithin
	s := newSearch(q, rows, targets)
	mix, err := s.solveWithGroups()
	if err != nil {
		return Staffing{}, err
	}

	out := Staffing{Targets: targets, Intervals: make([]Staffed, len(rows))}
	outOfReach, err := s.solveByPeriod(&out)
	if err != nil {
		return Staffing{}, err
	}
	for i, row := range rows {
		out.Intervals[i] = Staffed{Start: row.Start, End: row.End, Planned: row.Servers, Expected: Figures{}}
	}
	cost := 0.0
	for i, row := range q.rows {
		in, asked, tally := &out.Intervals[row], &q.asked.Schedule[i], &s.tallies[i]
		if in.Planned == nil && rostered {
			in.Planned = new(units.Round(asked.Servers))
		}
		asked.Servers = float64(s.servers[i])
		in.Arrivals, in.Servers, in.Expected = q.attempts(i, tally), s.servers[i], kpi.Named[KPI](tally.Ratios())
		_, in.Unreachable = s.withinReach[i]
		in.MeanService = units.Round(asked.MeanService)
		if in.Arrivals > 0 {
			in.ErlangC = targets.erlangC(in.Arrivals/tally.Length, cmp.Or(asked.MeanService, m.MeanService()))
		}
		cost += targets.Costs.of(s.servers[i], tally)
	}
	out.addUpHours()
	if targets.Costs.ServerHour > 0 {
		out.Cost = new(units.Round(cost))
	}
	total := kpi.Sum(s.tallies)
	out.Expected = kpi.Named[KPI](total.Ratios())
	out.Warnings = slices.Concat(
		outOfReach, q.bandWarnings(rows), s.reachWarnings(), targets.lossWarnings(&total),
		q.overloadWarnings(rows), q.rangeWarnings(rows, s.tallies), q.lengthWarnings(coarseForStaffing))
	out.Unreachable = len(s.withinReach)+len(outOfReach) > 0
	if err := s.addUncertainty(&out); err != nil {
		return Staffing{}, err
	}
	out.Verdict, err = s.verdict(&out)
	if err == nil && mix != nil {
		err = mix.describe(&out)
	}
	return out, err
}

func (s *Staffing) addUpHours() {
	planned := 0.0
	for _, in := range s.Intervals {
		hours := in.End.Sub(in.Start).Hours()
		s.ServerHours += float64(in.Servers) * hours
		s.ErlangCHours += float64(in.ErlangC) * hours
		if in.Planned != nil {
			planned += *in.Planned * hours
			s.PlannedHours = new(units.Round(planned))
		}
	}
	s.ServerHours, s.ErlangCHours = units.Round(s.ServerHours), units.Round(s.ErlangCHours)
}
