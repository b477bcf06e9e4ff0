package nightly

import (
	"context"
	"io"
	"path/filepath"
	"testing"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/atomicfile"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// forecasting is a batch with real forecasts. Its roster is short on the first coming day that has under 3 on duty.
func (s site) forecasting(night string) *batch {
	b := s.batch(night)
	b.analyseLog = func(ctx context.Context, log *trace.Trace, input ingest.Summary, o analysis.Options) (*analysis.Run, error) {
		run, _ := countVisits(ctx, log, input, o)
		f, err := forecast.Demand(forecast.HistoryOf(log, nil, 0), forecast.Options{Start: o.Ahead.Start, Calendar: o.Ahead.Calendar})
		r, first := &run.Queues[0], f.Plan[0]
		r.Forecast, r.PlanFile = &f, "plans/sales.csv"
		if servers := log.Roster.Mean(first.Start, first.End); servers > 0 && servers < 3 {
			short := plan.Period{Start: first.Start, End: first.End, ServerHours: 6, Missed: "the service level is 40%", Chance: 0.1}
			r.Roster = &plan.RosterCheck{Periods: []plan.Period{short}, Verdict: plan.Verdict{Trust: model.Good}}
		}
		return run, err
	}
	b.writeReports = func(folder string, run *analysis.Run) error {
		return atomicfile.Write(filepath.Join(folder, plansFolder, "sales.csv"), func(w io.Writer) error {
			return forecast.WriteCSV(w, *run.Queues[0].Forecast)
		})
	}
	return b
}

func TestForecastsAreScoredAgainstWhatCame(t *testing.T) {
	s := newSite(t, oneJob+"    closed: [2026-03-09]\n    calendar: days.csv\n    input: {zone: UTC}\nkeep_nights: 2\n")
	s.write("days.csv", "date,event\n2026-03-10,closed\n")
	s.write("logs/2026-03-06.csv", calls("2026-03-06", 300, 1, "sales"))
	s.runBatch(s.forecasting("2026-03-03"))
	s.runBatch(s.forecasting("2026-03-04"))
	// The night of the 5th is missed.
	q := s.runBatch(s.forecasting("2026-03-06"))[0].Night.Queues[0]
	s.equal("scores", len(q.Scores), 4)
	usual, doubled := q.Scores[0], q.Scores[1]
	if usual.Date != "2026-03-05" || usual.Ahead != 1 || !usual.inBand() || *usual.IntervalError > 0.05 {
		t.Errorf("the usual day has %+v", usual)
	}
	if doubled.Ahead != 2 || doubled.Visits != 300 || doubled.inBand() || *doubled.IntervalError < 0.48 || *doubled.IntervalError > 0.52 {
		t.Errorf("the doubled day has %+v", doubled)
	}
	s.contains(s.read("out/metrics.prom"),
		`queuefit_forecast_visits{batch_job="desk",queue="sales",days_ahead="3"} 0`+"\n",
		`queuefit_forecast_visits{batch_job="desk",queue="sales",days_ahead="4"} 0`+"\n",
		`queuefit_forecast_band_coverage_ratio{batch_job="desk",queue="sales",days_ahead="2"} 0.5`+"\n")
	s.contains(s.read("out/index.html"), "Forecast of the night of 2026-03-06", "How the forecasts did", "Mon 9 Mar 2026 (closed)")
	s.equal("an expired night", s.list("out/desk/2026-03-03"), "")

	s.write("days.csv", "date,event\n2026-03-11,closed\n")
	s.equal("after a change of the calendar", s.runBatch(s.forecasting("2026-03-06"))[0].State, Done)
}

func TestAShortRosterRaisesAnAlarm(t *testing.T) {
	s := newSite(t, oneJob+"    roster: rosters/{date}.csv\n")
	roster := func(day date, servers string) {
		from, to := day.in(time.UTC).Add(8*time.Hour).Format(time.DateTime), day.in(time.UTC).Add(11*time.Hour).Format(time.DateTime)
		s.write("rosters/"+string(day)+".csv", "start,end,servers\n"+from+","+to+","+servers+"\n")
	}
	for _, day := range date("2026-03-04").ending(3) {
		roster(day, "3")
	}
	night := s.runBatch(s.forecasting("2026-03-04"))[0]
	s.equal("without a coming roster", []any{night.State, night.Night.RosterAlarms()}, []any{Done, 0})

	roster("2026-03-05", "2")
	s.equal("alarms", s.runBatch(s.forecasting("2026-03-04"))[0].Night.RosterAlarms(), 1)
	s.contains(s.read("out/metrics.prom"), `queuefit_roster_alarm{batch_job="desk",queue="sales"} 1`)
	s.contains(s.read("out/index.html"), "will miss the target on Thu 5 Mar: with 6 hours, the service level is 40%")
}
