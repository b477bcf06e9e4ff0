package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/ingest/visitfile"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/sim"
)

func init() { commands = append(commands, (*app).simulateCommand) }

// defaultVisits is the length of a log when no flag gives one.
const defaultVisits = 10_000

func (a *app) simulateCommand() *cobra.Command {
	var (
		options          sim.LogOptions
		out, start, zone string
	)
	cmd := &cobra.Command{
		Use:   "simulate MODEL",
		Short: "Write a log of a model",
		Long: `Simulates a model from an empty system and writes one row for each attempt, in the
layout that "fit analyze" reads. Rates and staffing that vary in time are followed.
The same model and --seed give the same log.

` + modelHelp,
		Example: `  fit simulate 'M/M/5+M' --arrival-rate 80/h --service 3m --patience 5m --duration 7d --resolution 1s --out calls.csv
  fit simulate M/D/1 --arrival-rate 0.8 --service 1 --visits 20`,
		Args: cobra.ExactArgs(1),
	}
	changes, flags := addModelFlags(cmd), cmd.Flags()
	flags.StringVar(&out, "out", "", "`file` to write, by its extension: .csv, .jsonl or .parquet (default: CSV to standard output, or JSON lines with --json)")
	flags.IntVar(&options.Visits, "visits", 0, "number of attempts (10,000 unless --duration is given)")
	durationFlag(cmd, &options.Duration, "duration", "time for which customers arrive; with --visits, whichever ends first")
	durationFlag(cmd, &options.Resolution, "resolution", "tick of the logger's clock, such as 1s or 1ms (default: exact)")
	flags.StringVar(&start, "start", "2026-01-05", "`date` on which the log begins, with or without a time")
	flags.StringVar(&zone, "zone", "", "`zone` whose wall clock the model's profiles follow (default: UTC)")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if flags.Changed("visits") && options.Visits <= 0 || flags.Changed("duration") && options.Duration <= 0 {
			return usageErrorf("--visits and --duration must be above 0")
		}
		options.Seed = a.seed
		if options.Visits == 0 && options.Duration == 0 {
			options.Visits = defaultVisits
		}
		var err error
		if options.Start, err = parseStart(start, zone); err != nil {
			return exitError{err, exitUsage}
		}
		if out != "" {
			if err := visitfile.Check(out); err != nil {
				return exitError{err, exitUsage}
			}
		}
		m, err := a.loadModel(changes, args[0])
		if err != nil {
			return err
		}
		log, err := sim.Log(m, options)
		switch {
		case err != nil:
			return err
		case log.Len() == 0:
			return fmt.Errorf("nobody arrived in %s; give a longer --duration, or a --start within the opening hours", units.Duration(options.Duration))
		case out == "" && a.json:
			return visitfile.Encode(a.stdout, ".jsonl", log)
		case out == "":
			return visitfile.Encode(a.stdout, ".csv", log)
		}
		if err := visitfile.Write(out, log); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(struct {
				File   string `json:"file"`
				Visits int    `json:"visits"`
			}{out, log.Len()})
		}
		_, err = fmt.Fprintf(a.stdout, "Wrote %s visits of %s over %s to %s\n",
			units.Count(log.Len()), m.Kendall(), units.Duration(log.Arrival[log.Len()-1]-log.Seconds(options.Start)), safetext.Line(out))
		return err
	}
	return cmd
}

func parseStart(text, zoneName string) (time.Time, error) {
	zone := time.UTC
	if zoneName != "" {
		var err error
		if zone, err = ingest.ParseZone(zoneName); err != nil {
			return time.Time{}, fmt.Errorf("--zone: %w", err)
		}
	}
	for _, layout := range []string{time.DateOnly, time.DateTime, "2006-01-02 15:04", "2006-01-02T15:04", "2006-01-02T15:04:05", time.RFC3339} {
		if at, err := time.ParseInLocation(layout, text, zone); err == nil {
			return at.In(zone), nil
		}
	}
	return time.Time{}, fmt.Errorf("--start: %q is not a date such as 2026-01-05 or 2026-01-05T08:00", text)
}
