package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/plan"
)

func init() { commands = append(commands, (*app).predictCommand) }

func (a *app) predictCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "predict MODEL",
		Short: "Predict the KPIs of each interval of a plan, with 90% bands",
		Long: `Predict the KPIs of each interval of a plan. The queue carries over from one
interval into the next. Each figure comes with the band in which what the
interval really shows will fall 9 times in 10.

` + planHelp + "\n\n" + modelHelp,
		Example: `  fit analyze fixtures/call-centre.csv.gz --out out
  fit predict out/models/all.json --plan fixtures/plan.csv
  fit predict out/models/all.json --scale-volume +20% --add-servers 1 --csv`,
		Args: cobra.ExactArgs(1),
	}
	f := addPlanFlags(cmd)
	factorFlag(cmd, &f.options.ScaleServers, "scale-servers", "multiply every interval's servers")
	cmd.Flags().Float64Var(&f.options.AddServers, "add-servers", 0, "add this `number` of servers to every staffed interval; may be negative")
	volumes := cmd.Flags().String("volumes", "auto", "whether the plan's arrivals are \"expected\" (a forecast) or \"counted\" (what happened)")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		switch kind := plan.Volumes(*volumes); kind {
		case plan.Expected, plan.Counted:
			f.options.Volumes = kind
		case "auto":
		default:
			return usageErrorf("--volumes is auto, expected or counted, not %q", kind)
		}
		m, rows, err := a.loadQuestion(f, args[0], false)
		if err != nil {
			return err
		}
		p, err := plan.Predict(m, rows, f.options)
		if err != nil {
			return inModel(args[0], err)
		}
		if f.steady && p.Overloaded {
			return fmt.Errorf("%s: there is more work than the servers can do and nobody gives up, so waits grow without end; add servers (fit staff finds how many), give a --patience, or give a --plan for a limited time", args[0])
		}
		a.warn(p.Warnings...)
		switch {
		case a.json:
			return a.printJSON(predictionJSON(p))
		case f.csv:
			a.warnOfDoubt(p.Verdict)
			return writePredictionCSV(a.stdout, p)
		}
		return writePrediction(a.stdout, f, p)
	}
	return cmd
}
