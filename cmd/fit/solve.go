package main

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/solve"
)

func init() { commands = append(commands, (*app).solveCommand) }

func (a *app) solveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Give the steady-state KPIs of a model, or of a Kendall name",
		Long: `Solve gives the long-run waits, losses and occupancy of a model, with the wait
distribution and the state probabilities. It solves exactly where it can and
otherwise simulates, and says which. For KPIs by interval, use "fit predict".

` + modelHelp,
		Example: `  fit solve 'M/M/50+M' --arrival-rate 48/min --service 1m --patience 2m
  fit solve 'M/G/4' --arrival-rate 3 --service 1 --service-cv 2 --method kimura
  fit solve fixtures/models/call-centre.json --servers 14`,
		Args: cobra.ExactArgs(1),
	}
	flags := addModelFlags(cmd)
	options := solve.Options{Precision: 0.01, Distributions: true}
	method := cmd.Flags().String("method", string(solve.Auto), "auto, exact, simulation, approximate, or one approximation by `name`: "+
		"whitt, exponential-service, kimura, cosmetatos, allen-cunneen, kingman, diffusion, fluid, decomposition")
	shareFlag(cmd, &options.Precision, "precision", "relative 95% margin at which a simulation stops")
	cmd.Flags().Float64Var(&options.Effort, "effort", 1, "`factor` on the budgets of exact solving and of simulation")
	frames := cmd.Flags().Int("frames", 0, "in discrete time, also give the state this `number` of frames ahead")
	present := cmd.Flags().Int("present", 0, "`number` present now, for --frames")
	cmd.RunE = func(_ *cobra.Command, args []string) (err error) {
		if cmd.Flags().Changed("present") && !cmd.Flags().Changed("frames") {
			return usageErrorf("--present needs --frames")
		}
		if options.Method, err = solve.ParseMethod(*method); err != nil {
			return usageErrorf("--method: %w", err)
		}
		if !(options.Effort > 0 && options.Effort <= solve.MaxEffort) || options.Precision == 0 {
			return usageErrorf("--precision must be above 0, and --effort above 0 and at most %d", solve.MaxEffort)
		}
		m, err := a.loadModel(flags, args[0])
		if err != nil {
			return err
		}
		var ahead *solve.Transient
		if cmd.Flags().Changed("frames") {
			transient, err := solve.AfterFrames(m, *present, *frames)
			if err != nil {
				return exitError{err, exitUsage}
			}
			ahead = &transient
		}
		options.Seed = a.seed
		return a.solve(m, options, ahead)
	}
	return cmd
}

// solve prints the steady state, and the state some frames ahead if there is
// one. An unstable queue has only the second.
func (a *app) solve(m model.Model, options solve.Options, ahead *solve.Transient) error {
	result := struct {
		*solve.Solution
		plan.Verdict
		Ahead *solve.Transient `json:"ahead,omitempty"`
	}{Ahead: ahead}
	solution, err := solve.Solve(m, options)
	var unstable *solve.UnstableError
	switch {
	case err == nil:
		result.Solution = &solution
		result.Verdict = plan.Judge(m, nil, plan.Options{Seed: a.seed})
		a.warn(solution.Warnings...)
	case ahead != nil && errors.As(err, &unstable):
		a.warn(err.Error())
	default:
		return err
	}
	if a.json {
		return a.printJSON(result)
	}
	var text strings.Builder
	if result.Solution != nil {
		writeSolution(&text, m, solution)
	}
	if ahead != nil {
		writeTransient(&text, *ahead)
	}
	_, err = io.WriteString(a.stdout, text.String())
	return cmp.Or(err, writeVerdict(a.stdout, result.Verdict))
}
