// Package nightly is "fit batch": it analyses each job's last days into a folder
// for the night, scores them for drift, and keeps the history, an index page and
// Prometheus metrics. A run may be killed at any point without harm.
package nightly

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/report"
	"github.com/queuefit/queuefit/trace"
)

// Options are those of one run.
type Options struct {
	// Date is the night: a date, "today" or "yesterday", the default, in each job's zone.
	Date string
	Seed uint64
	// Force computes a night even if nothing has changed.
	Force bool
	// Wait is for how long another run's lock is waited for.
	Wait time.Duration
	Log  *slog.Logger
}

// State is how a job ended.
type State string

// The states.
const (
	Done      State = "done"
	Unchanged State = "unchanged"
	// Closed is for a window without an open day.
	Closed State = "closed"
	// Partial results leave out a file or a queue.
	Partial State = "partial"
	Failed  State = "failed"
)

// Summary is the outcome of a run.
type Summary struct {
	Jobs    []Outcome `json:"jobs"`
	Index   string    `json:"index"`
	Metrics string    `json:"metrics"`
}

// Outcome is that of one job.
type Outcome struct {
	Name string `json:"name"`
	attempt
	Warnings []string `json:"warnings,omitempty"`
	// Folder and Night are absent when there are no results.
	Folder string `json:"folder,omitempty"`
	Night  *Night `json:"night,omitempty"`
}

// batch is one run. Tests replace its functions.
type batch struct {
	Options
	settings     *Settings
	now          func() time.Time
	analyseLog   func(context.Context, *trace.Trace, ingest.Summary, analysis.Options) (*analysis.Run, error)
	writeReports func(folder string, run *analysis.Run) error
	beforeStep   func(name string) error
}

// Run does every job. One that fails is in the summary and is not an error. The
// summary is nil only if the run could not begin.
func Run(ctx context.Context, settings *Settings, o Options) (*Summary, error) {
	return (&batch{Options: o, settings: settings, now: time.Now, analyseLog: analysis.Log, writeReports: report.Write}).run(ctx)
}

var errInterrupted = errors.New("interrupted; earlier results are intact, and the next run finishes the work")

func (b *batch) run(ctx context.Context) (*Summary, error) {
	began, s := b.now(), b.settings
	unlock, err := b.lock(ctx, s.Out)
	if ctx.Err() != nil && err != nil {
		return nil, errInterrupted
	} else if err != nil {
		return nil, err
	}
	defer unlock()
	removeTemporaries(s.Out)
	summary := &Summary{Index: filepath.Join(s.Out, indexFile), Metrics: s.Metrics}
	var views []view
	for i := range s.Jobs {
		outcome, v := b.runJob(ctx, &s.Jobs[i], began)
		summary.Jobs, views = append(summary.Jobs, outcome), append(views, v)
	}
	// The metrics may be on another disk than a full one, so neither waits for the other.
	top := store{folder: s.Out, beforeStep: b.beforeStep}
	err = errors.Join(
		top.do("metrics", func() error { return writeMetrics(s.Metrics, views) }),
		top.do("index", func() error { return writeIndex(s.Out, views) }))
	if ctx.Err() != nil {
		err = errInterrupted
	}
	return summary, err
}

// view is a job as the index and the metrics show it.
type view struct {
	name string
	*store
}

func (b *batch) runJob(ctx context.Context, job *Job, runBegan time.Time) (Outcome, view) {
	zone, _ := ingest.ParseZone(job.Input.Zone)
	j := &jobRun{batch: b, Job: job, began: b.now(), store: &store{folder: job.Out, beforeStep: b.beforeStep}}
	j.date = nightAt(b.Date, runBegan.In(cmp.Or(zone, time.Local)))
	j.window, j.log = j.date.ending(*job.WindowDays), b.Log.With("job", job.Name, "date", string(j.date))
	j.log.Info("job started", "from", string(j.window[0]))
	outcome, v := Outcome{Name: job.Name}, view{job.Name, j.store}

	unlock, err := b.lock(ctx, job.Out)
	if err == nil {
		defer unlock()
		err = j.store.open(j.log)
	}
	if err != nil {
		outcome.attempt = j.ended(Failed, err)
		j.store.status.attempt = outcome.attempt // for the index and the metrics alone
		j.announce(outcome)
		return outcome, v
	}

	night, unchanged, err := j.night(ctx)
	state := Done
	switch {
	case errors.Is(err, errClosed):
		state, err = Closed, nil
	case len(j.problems) > 0:
		state = Partial
	case unchanged:
		state = Unchanged
	}
	if err = cmp.Or(err, j.store.catchUp()); err == nil {
		var removed []date
		removed, err = j.store.expire(*b.settings.KeepNights, *b.settings.KeepHistory, j.date)
		if len(removed) > 0 {
			j.log.Info("old nights removed", "nights", fewOf(removed))
		}
	}
	outcome.attempt, outcome.Warnings = j.ended(state, err), j.warnings
	succeeded := outcome.Finished
	if night != nil {
		outcome.Folder, outcome.Night, succeeded = j.store.path(string(j.date)), night, night.Finished
	}
	if outcome.Failed() {
		succeeded = time.Time{}
	}
	err = errors.Join(j.store.record(outcome.attempt, succeeded), j.store.do("index", func() error { return writeIndex(job.Out, []view{v}) }))
	if err != nil && outcome.State != Failed {
		outcome.attempt = j.ended(Failed, err)
	}
	j.announce(outcome)
	return outcome, v
}

// Failed reports whether the job, or a file or a queue of it, failed.
func (a attempt) Failed() bool { return a.State == Failed || a.State == Partial }

func (j *jobRun) ended(state State, err error) attempt {
	a := attempt{Date: j.date, State: state, Problems: j.problems}
	a.Finished, a.Duration = j.finished()
	if errors.Is(err, context.Canceled) {
		err = errInterrupted
	}
	if err != nil {
		a.State, a.Error = Failed, err.Error()
	}
	return a
}

// announce logs an outcome.
func (j *jobRun) announce(o Outcome) {
	for _, warning := range o.Warnings {
		j.log.Warn("input warning", "warning", warning)
	}
	for _, p := range o.Problems {
		if p.Queue != "" {
			j.log.Error("queue failed", "queue", p.Queue, "error", p.Message)
		} else {
			j.log.Error("input left out", "file", p.File, "error", p.Message)
		}
	}
	facts := []any{"state", string(o.State), "duration", o.Duration}
	if o.Night != nil {
		for _, q := range o.Night.Queues {
			for _, a := range q.Drift.Alarms {
				j.log.Warn("drift", "queue", q.Name, "measure", string(a.Measure), "since", a.Since,
					"expected", a.Expected, "observed", a.Observed, "ongoing", a.Ongoing, "text", a.Text)
			}
			for _, text := range q.RosterAlarms() {
				j.log.Warn("short roster", "queue", q.Name, "text", text)
			}
		}
		facts = append(facts, "rows", o.Night.Rows, "visits", o.Night.Visits, "queues", len(o.Night.Queues), "alarms", o.Night.Alarms(), "folder", o.Folder)
	}
	if o.State == Failed {
		j.log.Error("job failed", append(facts, "error", o.Error)...)
	} else {
		j.log.Info("job finished", facts...)
	}
}
