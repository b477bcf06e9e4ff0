package main

import (
	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/report"
	"github.com/queuefit/queuefit/trace"
)

func init() { commands = append(commands, (*app).capacityCommand) }

func (a *app) capacityCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "capacity MODEL",
		Short: "Find the largest load that meets targets, and the servers for more",
		Long: `Find where a system saturates, the largest steady load that meets the targets,
and the servers that multiples of its peak load need. The load is an arrival rate
or, for a model of a closed load test, a number of clients. The peak is the model's
own, unless you give --arrival-rate or --population.

The default target is that 95% are served within about twice what they take
unloaded. At most 1% may be turned away, unless a target allows more. Give as many
targets as you like, in quotes:
  response_p95<=300ms   p_block<=0.1%   occupancy<=70%   mean_wait<=50ms   80/20

` + modelHelp,
		Example: `  fit analyze fixtures/load-test.jsonl.gz --out out
  fit capacity out/models/all.json --target 'response_p99<=1s' --traffic 2,5
  fit capacity M/M/8 --arrival-rate 20 --service 250ms --target 'response_p95<=1s'`,
		Args: cobra.ExactArgs(1),
	}
	var options plan.CapacityOptions
	modelFlags, wanted, flags := addModelFlags(cmd), new(targetFlags), cmd.Flags()
	flags.StringArrayVar(&wanted.limits, "target", nil, "a `limit` that the load must keep (default: one on the 95th percentile of the response)")
	flags.Float64SliceVar(&options.Traffic, "traffic", nil, "`multiples` of the peak load to find servers for (default 1,1.5,2,3)")
	flags.Float64Var(&options.Effort, "effort", 1, "multiply the simulated visits by this `factor`: steadier figures, in more time")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		targets, err := wanted.targets(0)
		if err != nil {
			return err
		}
		if !(options.Effort >= 0.01 && options.Effort <= 100) {
			return usageErrorf("--effort must be from 0.01 to 100")
		}
		m, err := a.loadModel(modelFlags, args[0])
		if err != nil {
			return err
		}
		options.Seed = a.seed
		found, err := plan.FindCapacity(m, targets, options)
		if err != nil {
			return inModel(args[0], err)
		}
		if a.json {
			return a.printJSON(found)
		}
		return report.Capacity(a.stdout, m, found, kindOf(m))
	}
	return cmd
}

// longestRequest is the mean service time, in seconds, from which a model is not taken for a web server's.
const longestRequest = 10

// kindOf chooses the nouns for a model, whose file does not say what kind of log it is from.
func kindOf(m model.Model) trace.Kind {
	if m.MeanService() < longestRequest {
		return trace.Requests
	}
	return trace.Customers
}
