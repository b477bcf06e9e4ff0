package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// farOutside is the factor beyond the log's range at which a question gets a warning.
const farOutside = 1.5

// work is the server time that interval i of the plan asks for, and has with so many servers.
func (q *question) work(i int, servers float64) (needed, available float64) {
	m, in := &q.asked.Model, q.asked.Schedule[i]
	length := in.End - in.Start
	available = servers * cmp.Or(m.Availability, 1) * length
	if m.Bulk != nil {
		available *= float64(m.Bulk.Size)
	}
	return (float64(in.Count) + in.Rate*length) * m.HoldingTime(cmp.Or(in.MeanService, m.MeanService())), available
}

// losesCustomers reports whether anybody ever gives up or times out.
func losesCustomers(m *model.Model) bool {
	return !m.Patience.IsZero() || m.Timeout > 0 || m.Balking > 0 || len(m.BalkingByQueue) > 0 ||
		slices.ContainsFunc(m.Classes, func(c model.Class) bool { return !c.Patience.IsZero() })
}

// canGrow reports whether nothing bounds the model's queue.
func canGrow(m *model.Model) bool {
	return !losesCustomers(m) && m.Capacity == 0 && m.Population+len(m.Sources) == 0 && !m.UnlimitedServers
}

// cutShort reports whether interval i is overloaded with so many servers, and
// too little of it is simulated for the queue to stop growing. By the fluid
// model that takes about a mean patience, or until the time-out or the
// capacity is reached.
func (q *question) cutShort(i int, servers float64) bool {
	m, in := &q.asked.Model, q.simulated.Schedule[i]
	needed, available := q.work(i, servers)
	if needed < available || q.shares[i] == 1 && (!q.steady || !canGrow(m)) {
		return false
	}
	excess, growth := 1-available/needed, math.Inf(1)
	switch {
	case canGrow(m):
		return true
	case !m.Patience.IsZero():
		growth = m.Patience.Mean()
	case m.Timeout == 0 && m.Capacity == 0:
		return false
	}
	if m.Timeout > 0 {
		growth = min(growth, m.Timeout/excess)
	}
	if m.Capacity > 0 {
		growth = min(growth, max(0, float64(m.Capacity)-servers)/(in.Rate*excess))
	}
	return in.End-in.Start < 2*growth
}

func (q *question) overloaded() bool {
	excess := 0.0
	for i := range q.rows {
		needed, available := q.work(i, q.asked.Schedule[i].Servers)
		excess += needed - available
	}
	return canGrow(&q.asked.Model) && len(q.rows) > 0 && excess >= 0
}

func (q *question) overloadWarnings(rows []trace.PlanRow) []string {
	var warnings []string
	if where := q.where(rows, func(i int) bool { return q.asked.Schedule[i].Servers == 0 }); where != "" && !q.asked.Model.UnlimitedServers {
		warnings = append(warnings, "Customers arrive while no server is on duty "+where+". They wait for the next server; once the plan closes, one stays to serve them.")
	}
	if m := &q.asked.Model; m.Capacity > 0 && !m.HasNoWaitingRoom() {
		if where := q.where(rows, func(i int) bool {
			return q.asked.Schedule[i].Servers*cmp.Or(m.Availability, 1) > float64(m.Capacity)
		}); where != "" {
			warnings = append(warnings, fmt.Sprintf("There are more servers than the model's capacity of %s, which counts those in service, %s. The rest stay idle; raise it with --capacity.", units.Count(m.Capacity), where))
		}
	}
	over := func(i int) bool {
		needed, available := q.work(i, q.asked.Schedule[i].Servers)
		return needed > 0 && needed >= available
	}
	if where := q.where(rows, over); where != "" && canGrow(&q.asked.Model) {
		warnings = append(warnings, "There is more work than the servers can do "+where+". The queue grows for as long as that lasts, since nobody in this model gives up.")
	}
	if where := q.where(rows, func(i int) bool { return q.cutShort(i, q.asked.Schedule[i].Servers) }); where != "" {
		note := "Real waits will be far longer than these, there and afterwards."
		if !canGrow(&q.asked.Model) {
			note = "Real waits and losses will be higher than these; fit solve gives those of a lasting load."
		}
		warnings = append(warnings, "The queue was still growing when the simulated part of the interval ended, "+where+". "+note)
	}
	return warnings
}

// The simulated visits per interval below which a long plan gets a warning.
// Staffing needs more, since an error of a few points can decide a server.
const (
	coarseForPredicting = 2000
	coarseForStaffing   = 5000
)

// lengthWarnings say when a plan is too long for its single intervals to be
// resolved. A caller who lowered the effort has chosen that.
func (q *question) lengthWarnings(coarse float64) []string {
	wanted := coarse * float64(len(q.rows)) / q.budget()
	if wanted <= max(1, q.effort) {
		return nil
	}
	return []string{fmt.Sprintf("The plan is so long that each interval was simulated only %s times, so single intervals are rough and like ones may differ. For steadier figures, give a week at a time or add --effort %.0f.",
		units.Count(q.runs()), math.Ceil(wanted))}
}

// rangeWarnings name the ways in which the plan lies far outside the log behind the model.
func (q *question) rangeWarnings(rows []trace.PlanRow, means []kpi.Tally) []string {
	m := &q.asked.Model
	if m.Fitted == nil {
		return nil
	}
	rate := func(i int) float64 { return means[i].Attempts / means[i].Length }
	service := func(i int) float64 { return cmp.Or(q.asked.Schedule[i].MeanService, m.MeanService()) }
	servers := func(i int) float64 { return q.asked.Schedule[i].Servers }
	var warnings []string
	for _, check := range []struct {
		name   string
		seen   model.Range
		value  func(int) float64
		format func(float64) string
		// A system that is quieter than any seen is no harder to predict.
		highOnly bool
	}{
		{"arrival rate", m.Fitted.AttemptRate, rate, units.Rate, true},
		{"number of servers", m.Fitted.Servers, servers, units.Number, false},
		{"mean service time", m.Fitted.MeanService, service, units.Duration, false},
		{"load per server", m.Fitted.Load, func(i int) float64 { return rate(i) * service(i) / servers(i) }, units.Percent, true},
	} {
		where := q.where(rows, func(i int) bool {
			value := check.value(i)
			return check.seen.High > 0 && servers(i) > 0 && means[i].Attempts >= 5 &&
				(value > check.seen.High*farOutside || !check.highOnly && value < check.seen.Low/farOutside)
		})
		if where != "" {
			seen := check.format(check.seen.Low)
			if high := check.format(check.seen.High); high != seen {
				seen += " to " + high
			}
			warnings = append(warnings, fmt.Sprintf("The %s is far outside what the log showed (%s) %s. The model has not been tested there, so treat those figures as rough.",
				check.name, seen, where))
		}
	}
	return warnings
}

// where says in which intervals a condition holds, or is empty if in none.
func (q *question) where(rows []trace.PlanRow, holds func(interval int) bool) string {
	count, first := 0, 0
	for i, row := range q.rows {
		if holds(i) {
			count++
			if count == 1 {
				first = row
			}
		}
	}
	switch count {
	case 0:
		return ""
	case len(q.rows):
		return "throughout"
	default:
		return fmt.Sprintf("in %s of %s intervals, first at %s", units.Count(count), units.Count(len(q.rows)), q.when(rows[first]))
	}
}

// when names a row by its start.
func (q *question) when(row trace.PlanRow) string {
	return units.When(row.Start, row.End, q.asked.OwnDemand && row.Servers == nil)
}
