package main

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/units"
)

func init() { commands = append(commands, (*app).samplesCommand) }

// samplesResult is what fit samples prints.
type samplesResult struct {
	Column  string         `json:"column"`
	Seen    estimate.Seen  `json:"seen"`
	Samples int            `json:"samples"`
	Skipped map[string]int `json:"skipped"`
	estimate.QueueFit
}

func (a *app) samplesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "samples FILE --seen KIND",
		Short: "Estimate load and rates from samples of the queue alone",
		Long: `Samples fits a queue by maximum likelihood to one column, in its order, and gives
95% intervals. The rates must have stayed the same throughout. --seen says what it is:

  present     the number in the system at fixed times (M/M/c); needs --every
  left        the number that each departure left behind (M/G/1)
  found       the number that each arrival found (G/M/1)
  departures  the time from each departure to the next (M/G/1)`,
		Example: `  fit samples fixtures/intervals/present.csv --seen present --every 30s`,
		Args:    cobra.ExactArgs(1),
	}
	var column columnFlags
	var sample estimate.QueueSample
	addColumnFlags(cmd, &column, "samples")
	wordFlag(cmd, &sample.Seen, "seen", "`kind` of sample: present, left, found or departures")
	durationFlag(cmd, &sample.Every, "every", "time between samples of the number present")
	countFlag(cmd, &sample.Servers, "servers", "`number` of servers behind samples of the number present (default: estimated)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if sample.Seen == "" {
			return usageErrorf("say what the samples are with --seen present, left, found or departures")
		}
		if err := sample.Seen.Check(); err != nil {
			return exitError{err, exitUsage}
		}
		if sample.Seen != estimate.SeenPresent && (sample.Every != 0 || sample.Servers > 1) {
			return usageErrorf("--every and --servers go only with --seen present; the other kinds are of one server")
		}
		options, err := a.columnOptions(cmd, &column)
		if err != nil {
			return err
		}
		columns, summary, err := ingest.ReadColumns(cmd.Context(), args[0], []string{column.column}, options)
		if err != nil {
			return err
		}
		sample.Values = columns[0].Values
		result := samplesResult{Column: columns[0].Name, Seen: sample.Seen, Samples: len(sample.Values), Skipped: summary.Skipped}
		if result.QueueFit, err = estimate.Queue(sample); err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		result.Warnings = append(result.Warnings, summary.Warnings...)
		if skipped := summary.Rows - result.Samples; skipped > 0 {
			result.Warnings = append(result.Warnings,
				fmt.Sprintf("%s rows were skipped; the samples on either side of each were taken as neighbours", units.Count(skipped)))
		}
		a.warn(result.Warnings...)
		if a.json {
			return a.printJSON(result)
		}
		return printSamples(a.stdout, result)
	}
	return cmd
}

// sampleFigures gives the label and the form of each estimate.
var sampleFigures = map[string]struct {
	label  string
	format func(float64) string
}{
	"load":         {"Load on each server", units.Percent},
	"servers":      {"Servers", units.Number},
	"arrival_rate": {"Arrival rate", units.Rate},
	"mean_service": {"Mean service", units.Duration},
	"service_cv":   {"CV of service", units.Number},
	"arrival_cv":   {"CV of gaps between arrivals", units.Number},
}

func printSamples(w io.Writer, r samplesResult) error {
	fmt.Fprintf(w, "%s samples, taken as those of an %s queue\n\n", units.Count(r.Samples), r.Model)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\tEstimate\t95% interval")
	for _, e := range r.Estimates {
		figure := sampleFigures[e.Name]
		interval := "at least " + figure.format(e.Low)
		if e.High != nil {
			interval = figure.format(e.Low) + " to " + figure.format(*e.High)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", figure.label, figure.format(e.Value), interval)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	byReason := map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(r.Unknown)) {
		byReason[r.Unknown[name]] = append(byReason[r.Unknown[name]], strings.ToLower(sampleFigures[name].label))
	}
	for _, reason := range slices.Sorted(maps.Keys(byReason)) {
		fmt.Fprintf(w, "\nUnknown: %s.\n%s\n", strings.Join(byReason[reason], ", "), reason)
	}
	return nil
}
