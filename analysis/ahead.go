package analysis

import (
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// Ahead says how to forecast the week after the log.
type Ahead struct {
	// Start gives the date of the first day. By default that follows the log, and
	// there is no forecast from a log of under two weeks.
	Start time.Time
	// Watched is when the whole log ends, if that is after the queue's last visit.
	Watched time.Time
	// Calendar names days of the past and of the future.
	Calendar []trace.Event
}

const (
	week = 7
	// daysToForecast is the least log from which the coming week is better known than the average one.
	daysToForecast = 2 * week
	// Bands and the blind test take some hundred runs of a week. They are left out
	// of a queue with under leastEffortAhead, or with more than mostVisitsAhead in a week.
	leastEffortAhead, mostVisitsAhead = 0.5, 250_000
	// rosterEffort is the share of plan's usual effort that checks the coming roster.
	rosterEffort = 0.1
)

// lookAhead adds the forecast and its blind test. heldOut are the models of the hold-outs.
func (r *Result) lookAhead(log *trace.Trace, heldOut []model.Model, o Options) {
	if r.Data.Undated || o.Ahead.Start.IsZero() && r.Data.End.Sub(r.Data.Start) < week*24*time.Hour {
		return
	}
	h := r.history(log, o)
	r.forecastWeek(h, o)
	r.testBlind(h, heldOut, o)
}

// history is the log's volumes in the steps of its plan.
func (r *Result) history(log *trace.Trace, o Options) forecast.History {
	if !r.Structure.WaitsInferred && r.Structure.Trace != nil {
		log = r.Structure.Trace
	}
	h := forecast.HistoryOf(log, r.Structure.FirstAttempts(), r.planStep())
	h.Queue = r.Queue
	if o.Ahead.Watched.After(h.End) {
		h.End = o.Ahead.Watched
	}
	if !r.servicesAreWork() {
		for i := range h.Volumes {
			h.Volumes[i].Services, h.Volumes[i].Work = 0, 0
		}
	}
	return h
}

// servicesAreWork reports whether the log's service times are those that the model draws.
func (r *Result) servicesAreWork() bool {
	m := &r.Model
	interrupted := m.Discipline == model.Preemptive || m.Discipline == model.ProcessorSharing
	return !r.Structure.WaitsInferred && !interrupted && m.Environment == nil && m.Bulk == nil && m.Frame == 0
}

// planStep is half an hour, or the length of the intervals on which the model
// was tested where few visits or long services made those longer.
func (r *Result) planStep() time.Duration {
	const day = 24 * time.Hour
	lengths := []time.Duration{forecast.DefaultStep}
	for _, in := range r.Intervals {
		lengths = append(lengths, in.End.Sub(in.Start).Round(time.Minute))
	}
	slices.Sort(lengths)
	// Opening and closing cut some intervals short.
	usual := min(day, lengths[len(lengths)*3/4])
	if usual > forecast.DefaultStep && day%usual == 0 {
		return usual
	}
	return forecast.DefaultStep
}

func longEnough(h forecast.History) bool {
	return h.End.Sub(h.Start) > (daysToForecast-1)*24*time.Hour
}

// forecastWeek adds the demand of the coming week, where the log can tell it.
// The attempts of a finite source follow from its waits, and are no demand.
func (r *Result) forecastWeek(h forecast.History, o Options) {
	finite := r.Model.Population+len(r.Model.Sources) > 0
	if finite || r.Data.Visits < fewestForAdvice || o.Ahead.Start.IsZero() && !longEnough(h) {
		return
	}
	f, err := r.weekFrom(o.Ahead.Start, h, o)
	if err != nil {
		r.Warnings = append(r.Warnings, "The coming week was not forecast: "+err.Error()+".")
		return
	}
	// Of a log that ends within a day, the week starts with that day if most of it is to come.
	if len(f.Days) > week {
		spare := 0
		if 2*f.Days[0].Arrivals > f.Days[week].Arrivals {
			spare = week
		}
		f.Plan = slices.DeleteFunc(f.Plan, func(row trace.PlanRow) bool { return dateOf(row) == f.Days[spare].Date })
		f.Days = slices.Delete(f.Days, spare, spare+1)
	}
	if len(f.Plan) > 0 {
		r.Forecast, r.PlanFile = &f, planFile(r.ModelFile)
	}
}

// weekFrom forecasts seven days, in the plan's step if the history's own intervals make that up.
func (r *Result) weekFrom(start time.Time, h forecast.History, o Options) (forecast.Forecast, error) {
	options := forecast.Options{Start: start, Days: week, Calendar: o.Ahead.Calendar}
	step := r.planStep()
	if h.Step == 0 || step%h.Step == 0 {
		options.Step = step
	}
	return forecast.Demand(h, options)
}

func dateOf(row trace.PlanRow) string { return row.Start.Format(time.DateOnly) }

// affordable reports whether there is a forecast whose week can be simulated some hundred times.
func affordable(f *forecast.Forecast, o Options) bool {
	if f == nil {
		return false
	}
	visits := 0.0
	for _, day := range f.Days {
		visits += day.Arrivals
	}
	return o.Effort >= leastEffortAhead && visits <= mostVisitsAhead
}

// rostered is the forecast's rows with the roster's servers, on the days that the
// roster reaches: those on which nine tenths of the demand comes before its end.
func rostered(f *forecast.Forecast, roster trace.Roster) (rows []trace.PlanRow) {
	const reached = 0.9
	if len(roster) == 0 {
		return nil
	}
	end, covered := roster[len(roster)-1].End, map[string]float64{}
	for _, row := range f.Plan {
		if !row.End.After(end) {
			covered[dateOf(row)] += *row.Arrivals
		}
	}
	for _, row := range f.Plan {
		day := slices.IndexFunc(f.Days, func(d forecast.Day) bool { return d.Date == dateOf(row) })
		if covered[dateOf(row)] >= reached*f.Days[day].Arrivals {
			row.Servers = new(roster.Mean(row.Start, row.End))
			rows = append(rows, row)
		}
	}
	return rows
}

// staffingPlan is the coming week with any roster for it, or else the model's typical period.
func (r *Result) staffingPlan(roster trace.Roster) []trace.PlanRow {
	if r.Forecast == nil {
		return plan.Typical(r.Model)
	}
	// The days that a roster reaches come first.
	rows := rostered(r.Forecast, roster)
	return append(rows, r.Forecast.Plan[len(rows):]...)
}

// checkRoster adds how the roster will do on the coming days, if it reaches any.
func (r *Result) checkRoster(roster trace.Roster, o Options) {
	if r.Forecast == nil {
		return
	}
	rows := rostered(r.Forecast, roster)
	if len(rows) == 0 {
		return
	}
	check, err := plan.CheckRoster(r.Model, rows, o.Targets, plan.Options{Seed: o.Seed, Effort: rosterEffort * o.Effort})
	if err != nil {
		r.Warnings = append(r.Warnings, "The coming roster could not be checked: "+err.Error()+".")
		return
	}
	r.allowForDemand(&check.Verdict)
	r.Roster = &check
}

// leastCoverage is the share of intervals below which the blind test's 90% bands clearly failed.
const leastCoverage = 0.75

// doubtAboutDemand says why a staffing for the forecast is no more than a rough guide, if so.
func (r *Result) doubtAboutDemand() string {
	if r.Forecast == nil {
		return ""
	}
	if r.Forecast.HistoryDays < daysToForecast {
		return "The forecast of demand rests on under two weeks."
	}
	if r.BlindTest == nil || len(r.BlindTest.Coverage) == 0 {
		return ""
	}
	held := 0.0
	for _, kpi := range slices.Sorted(maps.Keys(r.BlindTest.Coverage)) {
		held += r.BlindTest.Coverage[kpi] / float64(len(r.BlindTest.Coverage))
	}
	if held < leastCoverage {
		return "With forecast demand, the 90% bands held only " + units.Percent(held) + " of the held-out intervals."
	}
	return ""
}

// allowForDemand lowers a good verdict on the coming week where the forecast is in doubt.
func (r *Result) allowForDemand(v *plan.Verdict) {
	if doubt := r.doubtAboutDemand(); doubt != "" && v.Trust == model.Good {
		*v = plan.Verdict{Trust: model.Fair, TrustNote: doubt + " " + v.TrustNote}
	}
}

// planFile is the path of the plan that goes with a model's file.
func planFile(modelFile string) string {
	return "plans/" + strings.TrimSuffix(path.Base(modelFile), ".json") + ".csv"
}
