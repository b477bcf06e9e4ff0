package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/atomicfile"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/report"
)

func init() { commands = append(commands, (*app).analyzeCommand) }

func (a *app) analyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "analyze LOG...",
		Aliases: []string{"analyse"},
		Short:   "Find the model behind a log, test it on unseen data, and write the reports",
		Long: `Read a log, find the queueing model that explains it, test that model on the part
of the log that it was not fitted on, and work out the staffing for a target.

LOG is a file, a folder, a glob, or "-" for standard input; its format is
recognised from its content. The output folder gets report.html, report.pdf,
result.json, intervals.csv, intervals.parquet and models/QUEUE.json (all.json
when the log names no queue). From two weeks of log or more, the staffing is for
a forecast of the week after it, which plans/QUEUE.csv has as a plan to edit.
Run "fit inspect LOG" to see how a log is read.

What you know of the system can be pinned under "pin:" in the --config file.

` + targetHelp,
		Example: `  fit analyze fixtures/call-centre.csv.gz --out out
  fit analyze fixtures/call-centre.csv.gz --roster fixtures/call-centre-roster.csv --target 90/15 --out out`,
		Args: cobra.MinimumNArgs(1),
	}
	input, wanted := addInputFlags(cmd), addTargetFlags(cmd)
	out := cmd.Flags().String("out", "out", "`folder` for the reports, the result and the models")
	servers := cmd.Flags().Float64("servers", 0, "the `number` of servers, if it is fixed and you know it")
	calendar := cmd.Flags().String("calendar", "", calendarUsage)
	var answerWithin, frame float64
	durationFlag(cmd, &answerWithin, "answer-within", "threshold of the service level (default 20s, or less where service takes under 1s)")
	durationFlag(cmd, &frame, "frame", "length of a frame, for a system that works in discrete time")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		o := analysis.Options{Seed: a.seed}
		if o.Targets, err = wanted.targets(answerWithin); err != nil {
			return err
		}
		if o.Ahead.Calendar, err = readCalendar(*calendar); err != nil {
			return err
		}
		if err := a.settings.section("pin", &o.Pins); err != nil {
			return err
		}
		if cmd.Flags().Changed("servers") {
			o.Pins.Servers = *servers
			if !(*servers > 0) {
				return usageErrorf("--servers must be above 0")
			}
		}
		if o.Pins.Servers > 0 && input.roster != "" {
			return usageErrorf("give a --roster or a fixed number of servers, not both")
		}
		if frame > 0 {
			o.Pins.Frame = frame
		}
		if err := o.Pins.Validate(); err != nil {
			return err
		}
		if err := atomicfile.CheckFolder(*out); err != nil {
			return fmt.Errorf("%w; give another with --out", err)
		}
		for _, name := range []string{"result.json", "report.html", "report.pdf", "intervals.csv", "intervals.parquet"} {
			if err := atomicfile.Check(filepath.Join(*out, name)); err != nil {
				return err
			}
		}
		log, summary, err := a.readLog(cmd, input, args)
		if err != nil {
			return err
		}
		run, err := analysis.Log(cmd.Context(), log, *summary, o)
		if err != nil {
			return err
		}
		run.Settings = givenSettings(cmd, run.Settings)
		if err := report.Write(*out, run); err != nil {
			return err
		}
		a.warnOfOtherModels(run, *out)
		return a.printRun(run, *out)
	}
	return cmd
}

// unrecordedFlags change no result, are recorded elsewhere, or may hold a customer's id.
var unrecordedFlags = []string{"out", "json", "seed", "config", "keep", "drop"}

// givenSettings adds the flags that were given, by any route, to the settings of a run.
func givenSettings(cmd *cobra.Command, settings map[string]string) map[string]string {
	if settings == nil {
		settings = map[string]string{}
	}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if slices.Contains(unrecordedFlags, f.Name) {
			return
		}
		settings[settingName(f)] = f.Value.String()
		if list, ok := f.Value.(pflag.SliceValue); ok {
			settings[settingName(f)] = strings.Join(list.GetSlice(), ", ")
		}
	})
	return settings
}

// warnOfOtherModels names the model files in dir that could be taken for this
// run's. They stay, since they may be the user's own.
func (a *app) warnOfOtherModels(run *analysis.Run, dir string) {
	own := map[string]bool{strings.ToLower(run.NetworkFile): true}
	for _, q := range run.Queues {
		own[strings.ToLower(q.ModelFile)] = true
	}
	folder := filepath.Join(dir, "models")
	entries, _ := os.ReadDir(folder) // a folder that cannot be listed misleads nobody
	var others []string
	for _, entry := range entries {
		if name := entry.Name(); filepath.Ext(name) == ".json" && !own["models/"+strings.ToLower(name)] {
			others = append(others, name)
		}
	}
	const mostNamed = 5
	if len(others) > mostNamed {
		others = append(others[:mostNamed], fmt.Sprintf("and %d more", len(others)-mostNamed))
	}
	if len(others) > 0 {
		a.warn(fmt.Sprintf("%s also holds models that are not from this log: %s. Delete them, or give each log its own --out.", folder, strings.Join(others, ", ")))
	}
}

func (a *app) printRun(run *analysis.Run, dir string) (err error) {
	if a.json {
		err = a.printJSON(run)
	} else if err = report.Summary(a.stdout, run); err == nil {
		others := ""
		if len(run.Queues) > 1 {
			others = " (the other queues' are beside it)"
		}
		_, err = fmt.Fprintf(a.stdout, "\nReport: %s (and report.pdf)\nModel:  %s%s\n",
			safetext.Line(filepath.Join(dir, "report.html")), safetext.Line(filepath.Join(dir, run.Queues[0].ModelFile)), others)
	}
	if file := run.Queues[0].PlanFile; err == nil && !a.json && file != "" {
		_, err = fmt.Fprintf(a.stdout, "Plan:   %s\n", safetext.Line(filepath.Join(dir, file)))
	}
	if err == nil && len(run.Failures) > 0 {
		first := slices.Min(slices.Collect(maps.Keys(run.Failures)))
		return exitError{fmt.Errorf("%d of %d queues could not be analysed; %s: %s",
			len(run.Failures), len(run.Failures)+len(run.Queues), first, run.Failures[first]), exitPartial}
	}
	return err
}
