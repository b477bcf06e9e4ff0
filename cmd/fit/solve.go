package main

import (
	"github.com/spf13/cobra"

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
	cmd.RunE = func(_ *cobra.Command, args []string) (err error) {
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
		options.Seed = a.seed
		solution, err := solve.Solve(m, options)
		if err != nil {
			return err
		}
		a.warn(solution.Warnings...)
		if a.json {
			return a.printJSON(solution)
		}
		return writeSolution(a.stdout, m, solution)
	}
	return cmd
}
