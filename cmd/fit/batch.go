package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/cmd/fit/internal/nightly"
)

func init() { commands = append(commands, (*app).batchCommand) }

// batchFlags are the flags of "fit batch" that are not nightly.Options.
type batchFlags struct {
	out, logForm, logLevel    string
	wait                      float64
	failOnDrift, failOnRoster bool
}

func (a *app) batchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "batch SETTINGS",
		Short: "Run the nightly jobs: analyse the last days, keep the history and watch for drift",
		Long: `Analyse the last days of each job's log into a folder for the night, score the new
days against the previous night's model, and update index.html and a Prometheus
textfile. A night whose input and settings have not changed is not computed again.

SETTINGS is a YAML file, whose relative paths start from its own folder:

  out: /var/lib/queuefit
  keep_nights: 90
  jobs:
    - name: support
      files: /srv/dumps/calls-%Y-%m-%d.csv.gz
      window_days: 28
      closed: [sunday, 12-25]
      targets: [80/20]

Each night also forecasts the next seven days, scores the earlier forecasts, and
raises an alarm if the roster reaches into those days and will miss the target.

A job may also have roster, calendar, date_offset, out, and the input and pin
sections of the --config file.

Exit status: 0 done; 1 the run could not be made; 2 wrong usage; 3 a file, queue
or job failed, or input was missing or stale; 4 an alarm, with --fail-on-drift or
--fail-on-roster.`,
		Example: "  fit batch fixtures/nightly.yaml --date 2026-01-31 --out out/nightly",
		Args:    cobra.ExactArgs(1),
	}
	var options nightly.Options
	f, flags := batchFlags{wait: 3600}, cmd.Flags()
	flags.StringVar(&options.Date, "date", "yesterday", "the `night` to run, by the last day of its window: 2026-01-31, today or yesterday")
	flags.BoolVar(&options.Force, "force", false, "compute the night even if nothing has changed")
	flags.BoolVar(&f.failOnDrift, "fail-on-drift", false, "exit with status 4 if the night has a drift alarm")
	flags.BoolVar(&f.failOnRoster, "fail-on-roster", false, "exit with status 4 if the coming roster will miss the target")
	flags.StringVar(&f.out, "out", "", "output `folder`, in place of the one in SETTINGS")
	flags.StringVar(&f.logForm, "log", "text", "`form` of the log on standard error: text or json")
	flags.StringVar(&f.logLevel, "log-level", "info", "the least `level` to log: info, warn or error")
	durationFlag(cmd, &f.wait, "wait", "how long to wait for another run to finish")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		// YAML makes a stamp of a date in the --config file.
		options.Date = strings.TrimSuffix(options.Date, " 00:00:00 +0000 UTC")
		if err := nightly.CheckDate(options.Date); err != nil {
			return usageErrorf("--date: %w", err)
		}
		if options.Log, err = a.batchLogger(f); err != nil {
			return err
		}
		options.Seed, options.Wait = a.seed, time.Duration(min(f.wait, 1e9)*float64(time.Second))
		collectEagerly()
		status, err := a.runBatch(cmd.Context(), args[0], f, options)
		if err == nil {
			options.Log.Info("run finished", "status", 0)
			return nil
		}
		options.Log.Error("run failed", "status", status, "error", err)
		if f.logForm == "json" {
			err = errReported
		}
		return exitError{err, status}
	}
	return cmd
}

func (a *app) batchLogger(f batchFlags) (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(f.logLevel)) != nil {
		return nil, usageErrorf("--log-level is info, warn or error, not %q", f.logLevel)
	}
	switch options := (&slog.HandlerOptions{Level: level}); f.logForm {
	case "text":
		return slog.New(slog.NewTextHandler(a.stderr, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(a.stderr, options)), nil
	}
	return nil, usageErrorf("--log is text or json, not %q", f.logForm)
}

// runBatch gives an error with its exit status.
func (a *app) runBatch(ctx context.Context, path string, f batchFlags, options nightly.Options) (int, error) {
	settings, err := nightly.ReadSettings(path, f.out)
	if err != nil {
		return exitFailed, err
	}
	// The first signal ends the run in good order, and a second at once.
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	summary, err := nightly.Run(ctx, settings, options)
	if summary == nil {
		return exitFailed, err
	}
	if a.json {
		err = errors.Join(err, a.printJSON(summary))
	} else {
		err = errors.Join(err, a.printBatch(summary, err == nil))
	}
	var failed, drifting, short []string
	for _, job := range summary.Jobs {
		if job.Failed() {
			failed = append(failed, job.Name)
		}
		if job.Night != nil && job.Night.Alarms() > 0 {
			drifting = append(drifting, job.Name)
		}
		if job.Night != nil && job.Night.RosterAlarms() > 0 {
			short = append(short, job.Name)
		}
	}
	switch {
	case err != nil:
		return exitFailed, err
	case failed != nil:
		return exitPartial, fmt.Errorf("%d of %d jobs failed in whole or in part: %s", len(failed), len(summary.Jobs), strings.Join(failed, ", "))
	case drifting != nil && f.failOnDrift:
		return exitDrift, fmt.Errorf("drift in %s", strings.Join(drifting, ", "))
	case short != nil && f.failOnRoster:
		return exitDrift, fmt.Errorf("the coming roster will miss the target in %s", strings.Join(short, ", "))
	}
	return 0, nil
}
