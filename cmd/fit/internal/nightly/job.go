package nightly

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/internal/version"
	"github.com/queuefit/queuefit/trace"
)

// jobRun is one job on one night.
type jobRun struct {
	*batch
	*Job
	store  *store
	log    *slog.Logger
	began  time.Time
	date   date
	window []date

	problems []Problem
	warnings []string
}

func (j *jobRun) problem(p Problem) { j.problems = append(j.problems, p) }

func (j *jobRun) warn(format string, args ...any) {
	j.warnings = append(j.warnings, fmt.Sprintf(format, args...))
}

// errClosed ends a job whose whole window is closed, and so has nothing to analyse.
var errClosed = errors.New("every day of the window is closed")

// night gives the job's results: those already there if nothing has changed, else new ones.
func (j *jobRun) night(ctx context.Context) (night *Night, unchanged bool, err error) {
	defer catchFault(&err)
	logs, rosters := j.find(j.Files, j.window, j.DateOffset), j.find(j.Roster, j.reach(), 0)
	fingerprint, err := j.fingerprint(ctx, logs, rosters, j.calendarFiles())
	if err != nil {
		return nil, false, err
	}
	if old := j.store.folders[j.date]; old != nil && !j.Force && old.Fingerprint == fingerprint && old.intactIn(j.store.path(string(j.date))) {
		j.problems, j.warnings = old.Problems, old.Warnings
		return old, true, nil
	}
	log, summary, days, err := j.read(ctx, logs, rosters)
	if err != nil {
		return nil, false, err
	}
	j.log.Info("log read", "files", len(summary.Files), "rows", summary.Rows, "visits", summary.Visits)
	night = &Night{
		Format: format, Version: version.String(), Job: j.Name, Date: j.date, From: j.window[0], Fingerprint: fingerprint,
		Rows: summary.Rows, Visits: summary.Visits, Malformed: summary.Malformed,
	}
	var earlier []watched
	if night.ScoredAgainst, earlier, err = j.previous(); err != nil {
		return nil, false, err
	}
	scores, absent := j.score(log, summary.Queues, days.open(), earlier)
	run, err := j.analyse(ctx, log, summary)
	if err != nil {
		return nil, false, err
	}
	queues, next := j.describe(log, days.open(), run, scores)
	night.Queues, night.Problems, night.Warnings = queues, j.problems, j.warnings
	night.Finished, night.Duration = j.finished()
	err = j.store.commit(ctx, night, func(folder string) error {
		if err := j.store.do("report", func() error { return j.writeReports(folder, run) }); err != nil {
			return err
		}
		return j.store.do("baseline", func() error {
			return writeJSON(filepath.Join(folder, driftFile), watchList{format, append(next, absent...)})
		})
	})
	if err != nil {
		return nil, false, err
	}
	j.store.folders[j.date] = night
	return night, false, nil
}

// catchFault keeps a fault in one job from ending the others.
func catchFault(err *error) {
	if fault := recover(); fault != nil {
		*err = fmt.Errorf("a fault in fit stopped the job (%v); please report it with the log's layout", fault)
	}
}

// finished is the time now, and the seconds since the job began.
func (j *jobRun) finished() (time.Time, float64) {
	now := j.now()
	return now.UTC().Truncate(time.Millisecond), float64(now.Sub(j.began).Milliseconds()) / 1000
}

// read gives the window's log with its roster, unless it is missing or stale.
func (j *jobRun) read(ctx context.Context, logs, rosters sources) (log *trace.Trace, summary *ingest.Summary, days attendance, err error) {
	closed, _ := parseClosed(j.Closed)
	j.problems = slices.Concat(logs.unlisted, rosters.unlisted)
	if len(logs.files) > 0 {
		log, summary, err = j.readLog(ctx, logs.files)
	}
	switch nothing := len(logs.files) == 0 || errors.Is(err, ingest.ErrNoVisits); {
	case nothing && len(j.problems) == 0 && !slices.ContainsFunc(j.window, func(day date) bool { return !closed.has(day) }):
		err = errClosed
	case len(logs.files) == 0:
		err = fmt.Errorf("the input is missing: no file matches %s", strings.Join(slices.Concat(logs.absent, j.Files)[:len(j.Files)], ", "))
	case nothing:
		err = fmt.Errorf("the input is stale: it has no visits from %s to %s (%w)", j.window[0], j.date, err)
	case err == nil && log.Undated:
		err = errors.New("the log has no dates, so it has no nights; use fit analyze")
	case err == nil && len(j.Roster) > 0:
		log.Roster, err = j.readRoster(rosters.files, log)
		log.QueueRosters = nil
	}
	if err != nil {
		return nil, nil, days, err
	}

	days = attendanceOf(log, j.window, closed)
	if !days.isClosed(j.date) {
		for _, name := range slices.Concat(logs.absent, rosters.absent) {
			j.problem(Problem{File: name, Message: "no file matches " + name})
		}
	}
	if err := days.checkFresh(*summary.Last); err != nil {
		return nil, nil, days, err
	}
	from, to := j.date.in(days.zone), j.date.plus(1).in(days.zone)
	if len(j.Roster) > 0 && !days.isClosed(j.date) && log.Roster.Mean(from, to) == 0 {
		j.problem(Problem{Message: fmt.Sprintf("the roster is stale: it has nobody on duty on %s, which has %s visits", j.date, units.Count(days.visits[j.date]))})
	}
	if gaps := days.gaps(); len(gaps) > 0 {
		j.warn("the window has no visits on %s", fewOf(gaps))
	}
	j.warnings = append(j.warnings, summary.Warnings...)
	return log, summary, days, nil
}

func (j *jobRun) analyse(ctx context.Context, log *trace.Trace, summary *ingest.Summary) (*analysis.Run, error) {
	options, _ := j.analysisOptions()
	options.Seed, options.Ahead = j.Seed, j.ahead()
	input := *summary
	input.Warnings = slices.Clone(j.warnings)
	for _, p := range j.problems {
		input.Warnings = append(input.Warnings, p.String())
	}
	// The analysis of a queue cannot be stopped, but it writes nothing, so a signal need not wait for it.
	var run *analysis.Run
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() { done <- err }()
		defer catchFault(&err)
		run, err = j.analyseLog(ctx, log, input, options)
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		if err != nil {
			return nil, err
		}
	}
	if run.Settings == nil {
		run.Settings = map[string]string{}
	}
	run.Settings["job"], run.Settings["window"] = j.Name, fmt.Sprintf("%s to %s", j.window[0], j.date)
	for name, list := range map[string][]string{"roster": j.Roster, "targets": j.Targets} {
		if len(list) > 0 {
			run.Settings[name] = strings.Join(list, ", ")
		}
	}
	return run, nil
}
