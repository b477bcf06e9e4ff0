package nightly

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// daysAhead is the number of days that a night forecasts.
const daysAhead = 7

// Forecast is what a night expects of a queue's coming days.
type Forecast struct {
	// PlanFile has the intervals, for as long as the night keeps its folder.
	PlanFile string          `json:"plan_file"`
	Method   forecast.Method `json:"method"`
	Days     []forecast.Day  `json:"days"`
	// Roster is absent unless the roster reaches into those days.
	Roster *plan.RosterCheck `json:"roster,omitempty"`
}

// Score sets an earlier night's forecast of a day against what came.
type Score struct {
	Date date `json:"date"`
	// Ahead is 1 for the forecast of the night before.
	Ahead    int     `json:"ahead"`
	Forecast float64 `json:"forecast"`
	Low      float64 `json:"low"`
	High     float64 `json:"high"`
	Visits   int     `json:"visits"`
	// IntervalError is Σ|forecast − count| / Σ count over the day's intervals. It is
	// absent if nothing came, or if that night's plan is gone or has been edited.
	IntervalError *float64 `json:"interval_error,omitempty"`
}

func (s Score) inBand() bool { return float64(s.Visits) >= s.Low && float64(s.Visits) <= s.High }

// shortPeriods are the days or weeks on which the coming roster will miss the target.
func (q Queue) shortPeriods() []plan.Period {
	if q.Forecast == nil || q.Forecast.Roster == nil {
		return nil
	}
	return q.Forecast.Roster.Short()
}

// RosterAlarms describes each of the shortPeriods.
func (q Queue) RosterAlarms() (alarms []string) {
	for _, p := range q.shortPeriods() {
		alarms = append(alarms, fmt.Sprintf("the roster will miss the target on %s: with %s hours, %s (trust: %s)",
			p.Label(), units.Number(p.ServerHours), p.Missed, q.Forecast.Roster.Trust))
	}
	return alarms
}

// RosterAlarms counts the short periods of all queues.
func (n *Night) RosterAlarms() (count int) {
	for _, q := range n.Queues {
		count += len(q.shortPeriods())
	}
	return count
}

// reach is the window and the days that are forecast after it.
func (j *jobRun) reach() []date { return j.date.plus(daysAhead).ending(len(j.window) + daysAhead) }

// calendarFiles is the job's calendar, if it has one.
func (j *jobRun) calendarFiles() (s sources) {
	if j.Calendar != "" {
		s.files = []string{j.settings.resolve(j.Calendar)}
	}
	return s
}

// ahead asks for the days after the night, with the job's calendar and closed days.
func (j *jobRun) ahead() analysis.Ahead {
	ahead := analysis.Ahead{Start: j.date.plus(1).in(time.UTC)}
	for _, path := range j.calendarFiles().files {
		var err error
		if ahead.Calendar, err = ingest.ReadCalendar(path); err != nil {
			j.problem(Problem{File: path, Message: err.Error()})
		}
	}
	closed, _ := parseClosed(j.Closed)
	for _, day := range j.reach() {
		if closed.has(day) {
			ahead.Calendar = append(ahead.Calendar, trace.Event{Date: string(day), Name: trace.Closed})
		}
	}
	return ahead
}

func forecastOf(r *analysis.Result) *Forecast {
	if r.Forecast == nil {
		return nil
	}
	return &Forecast{PlanFile: r.PlanFile, Method: r.Forecast.Method, Days: r.Forecast.Days, Roster: r.Roster}
}

// scoreForecasts scores a queue's earlier forecasts of the days since the night before this one.
func (j *jobRun) scoreForecasts(name string, log *trace.Trace) (scores []Score) {
	earlier := slices.DeleteFunc(datesOf(j.store.history), func(night date) bool { return night >= j.date })
	if len(earlier) == 0 {
		return nil
	}
	previous := j.store.history[earlier[len(earlier)-1]]
	firstNew := max(j.window[0], j.lastEnded(previous.Date, previous.Finished).plus(1))
	for _, night := range slices.Backward(earlier[max(0, len(earlier)-daysAhead):]) {
		queues := j.store.history[night].Queues
		at := slices.IndexFunc(queues, func(q Queue) bool { return q.Name == name && q.Forecast != nil })
		if at < 0 {
			continue
		}
		made := queues[at].Forecast
		rows := j.planOf(night, made.PlanFile, log.Origin.Location())
		for _, d := range made.Days {
			day := date(d.Date)
			if day < firstNew || day > j.lastEnded(j.date, j.began) {
				continue
			}
			came := onDay(log, day)
			if d.Arrivals == 0 && came.Attempts() == 0 {
				continue
			}
			scores = append(scores, Score{
				Date: day, Ahead: night.daysTo(day),
				Forecast: d.Arrivals, Low: d.Low, High: d.High,
				Visits: came.Attempts(), IntervalError: intervalError(rows, day, came),
			})
		}
	}
	return scores
}

// lastEnded is a night's own day, or the one before if it was run before that day was over.
func (j *jobRun) lastEnded(night date, run time.Time) date {
	zone, _ := ingest.ParseZone(j.Input.Zone) // checked with the settings
	return min(night, dateOf(run.In(cmp.Or(zone, time.Local))).plus(-1))
}

// planOf is a night's plan, if that is still as it was written.
func (j *jobRun) planOf(night date, file string, zone *time.Location) []trace.PlanRow {
	folder := j.store.folders[night]
	if folder == nil || !folder.wrote(j.store.path(string(night)), file) {
		return nil
	}
	rows, _ := ingest.ReadPlan(j.store.path(string(night), file), zone) // without it, only the day's total is scored
	return rows
}

func intervalError(rows []trace.PlanRow, day date, came *trace.Trace) *float64 {
	total := float64(came.Attempts())
	if len(rows) == 0 || total == 0 {
		return nil
	}
	// What came outside the plan's rows was missed altogether.
	missed := total
	for _, row := range rows {
		if dateOf(row.Start) == day && row.Arrivals != nil {
			count := float64(came.Between(came.Seconds(row.Start), came.Seconds(row.End)).Attempts())
			missed += math.Abs(*row.Arrivals-count) - count
		}
	}
	return new(units.Round(missed / total))
}

// recentDays is the span of the record of a queue's forecasts.
const recentDays = 28

// record is how the forecasts so many days ahead did over the recent days.
type record struct {
	ahead, days int
	// dayError is Σ|forecast − visits| / Σ visits over the days, and inBand the share of them inside their bands.
	dayError, inBand float64
}

// scoresOf lists a queue's scores of the recent days, newest first.
func (s *store) scoresOf(name string) (scores []Score) {
	nights := datesOf(s.history)
	type key struct {
		day   date
		ahead int
	}
	seen := map[key]bool{}
	for _, night := range slices.Backward(nights[max(0, len(nights)-recentDays):]) {
		for _, q := range s.history[night].Queues {
			if q.Name != name {
				continue
			}
			for _, score := range q.Scores {
				k := key{score.Date, score.Ahead}
				if !seen[k] && score.Date > nights[len(nights)-1].plus(-recentDays) {
					scores, seen[k] = append(scores, score), true
				}
			}
		}
	}
	slices.SortStableFunc(scores, func(a, b Score) int { return cmp.Or(cmp.Compare(b.Date, a.Date), a.Ahead-b.Ahead) })
	return scores
}

func recordsOf(scores []Score) (records []record) {
	for ahead := 1; ahead <= daysAhead; ahead++ {
		r, visits := record{ahead: ahead}, 0.0
		for _, s := range scores {
			if s.Ahead == ahead {
				r.days++
				r.dayError += math.Abs(s.Forecast - float64(s.Visits))
				r.inBand += oneIf(s.inBand())
				visits += float64(s.Visits)
			}
		}
		if visits > 0 {
			r.dayError, r.inBand = units.Round(r.dayError/visits), units.Round(r.inBand/float64(r.days))
			records = append(records, r)
		}
	}
	return records
}
