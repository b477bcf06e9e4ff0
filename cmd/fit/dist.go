package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/binned"
	"github.com/queuefit/queuefit/internal/units"
)

func init() { commands = append(commands, (*app).distCommand) }

// distFlags say which columns to read and how to take their values.
type distFlags struct {
	columnFlags
	censored, event, weight string
	rounding                string
	resolution              float64
}

// distResult is what fit dist prints.
type distResult struct {
	Column     string         `json:"column"`
	Rows       int            `json:"rows"`
	Skipped    map[string]int `json:"skipped"`
	Values     float64        `json:"values"`
	Censored   float64        `json:"censored"`
	Resolution float64        `json:"resolution"`
	estimate.Ranking
	Goodness       gof.GoodnessOfFit    `json:"goodness"`
	KaplanMeier    *estimate.Survival   `json:"kaplan_meier,omitempty"`
	Correlation    *float64             `json:"serial_correlation,omitempty"`
	ArrivalProcess *estimate.ProcessFit `json:"arrival_process,omitempty"`
}

func (a *app) distCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dist FILE",
		Short: "Fit distributions to one column of durations",
		Long: `Dist fits distributions to a column of durations, chooses one by BIC, tests it,
and gives its mean, spread and quantiles with 95% intervals. FILE is any table
that fit reads, with or without a header, or - for standard input.

Families tried by default: deterministic, exponential, erlang, hyperexponential,
hyper-erlang, phase-type, lognormal, gamma, weibull. On request: coxian,
general-phase-type, and for gaps between arrivals in their order, mmpp and map.

A rounded value counts as an interval. The resolution and the kind of rounding
are found from the data unless you give them.`,
		Example: `  fit dist fixtures/durations/talk.csv
  fit dist fixtures/durations/talk.csv --family phase-type --phases 5 --json
  fit dist fixtures/durations/patience.csv --column wait --censored answered
  fit dist fixtures/durations/gaps.txt --family mmpp`,
		Args: cobra.ExactArgs(1),
	}
	var f distFlags
	var options estimate.Options
	flags := cmd.Flags()
	addColumnFlags(cmd, &f.columnFlags, "durations")
	flags.StringVar(&f.censored, "censored", "", "`column` that is 1 or yes where the duration is only a lower bound")
	flags.StringVar(&f.event, "event", "", "`column` that is 1 or yes where the duration ran to its end: the opposite of --censored")
	flags.StringVar(&f.weight, "weight", "", "`column` of how many times each value occurred")
	durationFlag(cmd, &f.resolution, "resolution", "tick to which values are rounded; 0 takes them as exact (default: detected)")
	flags.StringVar(&f.rounding, "rounding", "", "`kind` of rounding: nearest, down, up, or clock for a difference of two cut-off readings (default: detected)")
	flags.StringSliceVar(&options.Families, "family", nil, "fit only these `families`")
	flags.IntVar(&options.Phases, "phases", 0, "`number` of phases (default: chosen by BIC)")
	flags.IntVar(&options.MaxPhases, "max-phases", 0, "largest `number` of phases to try (default: 10; hyper-erlang 30; erlang 1000)")
	cmd.MarkFlagsMutuallyExclusive("censored", "event")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options.Seed = a.seed
		renewal, process := splitFamilies(options)
		if err := cmp.Or(renewal.Validate(), binned.Rounding(f.rounding).Check()); err != nil {
			return exitError{err, exitUsage}
		}
		sample, result, err := a.readDurations(cmd, &f, args[0])
		if err != nil {
			return err
		}
		if err := result.fit(sample, renewal, process); err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		a.warn(result.Warnings...)
		if a.json {
			return a.printJSON(result)
		}
		var text strings.Builder
		writeDist(&text, result)
		_, err = io.WriteString(a.stdout, text.String())
		return err
	}
	return cmd
}

// splitFamilies separates the options for distributions from those for arrival processes.
func splitFamilies(options estimate.Options) (renewal, process estimate.Options) {
	renewal, process = options, options
	renewal.Families, process.Families = nil, nil
	for _, family := range options.Families {
		family = strings.ToLower(strings.TrimSpace(family))
		if family == "mmpp" || family == "map" {
			process.Families = append(process.Families, family)
		} else {
			renewal.Families = append(renewal.Families, family)
		}
	}
	if renewal.Families == nil && process.Families != nil {
		renewal.Phases, renewal.MaxPhases = 0, 0
	}
	return renewal, process
}

func (a *app) readDurations(cmd *cobra.Command, f *distFlags, path string) (sample estimate.Sample, result *distResult, err error) {
	options, err := a.columnOptions(cmd, &f.columnFlags)
	if err != nil {
		return sample, nil, err
	}
	names, mark := []string{f.column}, cmp.Or(f.censored, f.event)
	for _, name := range []string{mark, f.weight} {
		if name != "" {
			names = append(names, name)
		}
	}
	columns, summary, err := ingest.ReadColumns(cmd.Context(), path, names, options)
	if err != nil {
		return sample, nil, err
	}
	sample = estimate.Sample{Values: columns[0].Values, Resolution: columns[0].Resolution, Rounding: estimate.Rounding(f.rounding)}
	result = &distResult{Column: columns[0].Name, Rows: summary.Rows, Skipped: summary.Skipped}
	result.Warnings = summary.Warnings
	if cmd.Flags().Changed("resolution") {
		sample.Resolution = f.resolution
	}
	if sample.Resolution == 0 && f.rounding != "" {
		return sample, nil, usageErrorf("--rounding needs rounded values; give their tick with --resolution")
	}
	if f.weight != "" {
		sample.Weights = columns[len(columns)-1].Values
	}
	for i := range sample.Values {
		weight := 1.0
		if sample.Weights != nil {
			weight = sample.Weights[i]
		}
		result.Values += weight
		if mark == "" {
			continue
		}
		value := columns[1].Values[i]
		if value != 0 && value != 1 {
			return sample, nil, fmt.Errorf("%s: column %q holds %g; it must hold 1 or 0, or yes or no", path, columns[1].Name, value)
		}
		sample.Censored = append(sample.Censored, (value == 1) == (f.event == ""))
		if sample.Censored[i] {
			result.Censored += weight
		}
	}
	result.Resolution = sample.Resolution
	return sample, result, nil
}

func (r *distResult) fit(sample estimate.Sample, renewal, process estimate.Options) error {
	if process.Families != nil {
		fit, err := estimate.ArrivalProcess(sample, process)
		if err != nil {
			return err
		}
		r.ArrivalProcess, r.Warnings = &fit, append(r.Warnings, fit.Warnings...)
	}
	ranking, err := estimate.Rank(sample, renewal)
	if err != nil {
		return err
	}
	ranking.Warnings = append(r.Warnings, ranking.Warnings...)
	r.Ranking = ranking
	if r.Goodness, err = gof.Goodness(sample, r.Best, gof.Options{Seed: renewal.Seed}); err != nil {
		return err
	}
	if sample.Censored != nil {
		r.KaplanMeier = new(estimate.KaplanMeier(sample))
	}
	if correlation, plain := serialCorrelation(sample); plain {
		r.Correlation = &correlation
		if r.ArrivalProcess == nil {
			r.Warnings = append(r.Warnings, fmt.Sprintf("consecutive values are correlated (%s), so the intervals and tests overstate what is known; "+
				"if they are gaps between arrivals, fit them with --family map", units.Number(correlation)))
		}
	}
	return nil
}

// serialCorrelation is that of consecutive values, squeezed into [0, 1) so that
// outliers do not decide it. Order means nothing in grouped or sorted input.
func serialCorrelation(sample estimate.Sample) (correlation float64, plain bool) {
	values := sample.Values[:min(len(sample.Values), 200_000)]
	n := len(values)
	descending := func(a, b float64) int { return cmp.Compare(b, a) }
	if sample.Weights != nil || n < 100 || slices.IsSorted(values) || slices.IsSortedFunc(values, descending) {
		return 0, false
	}
	mean, squeezed := floats.Sum(values)/float64(n), make([]float64, n)
	for i, x := range values {
		squeezed[i] = x / (x + mean)
	}
	correlation = stat.Correlation(squeezed[1:], squeezed[:n-1], nil)
	return correlation, math.Abs(correlation) > max(0.08, 4/math.Sqrt(float64(n)))
}
