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

// solveFlags say what to find out about a model, and how.
type solveFlags struct {
	given           func(name string) bool
	options         solve.Options
	method          string
	at              float64
	frames, present int
	cheapest        solve.Choice
	costs           solve.Costs
}

func addSolveFlags(cmd *cobra.Command) *solveFlags {
	f := &solveFlags{given: cmd.Flags().Changed, method: string(solve.Auto)}
	f.options = solve.Options{Precision: 0.01, Effort: 1, Distributions: true}
	wordFlag(cmd, &f.method, "method", "auto, exact, simulation, approximate, or one approximation by `name`: "+
		"whitt, exponential-service, kimura, cosmetatos, allen-cunneen, kingman, diffusion, fluid, decomposition")
	shareFlag(cmd, &f.options.Precision, "precision", "relative 95% margin at which a simulation stops")
	numberFlag(cmd, &f.options.Effort, "effort", "`factor` on the budgets of exact solving and of simulation")
	durationFlag(cmd, &f.at, "at", "give the state this long from now, in place of the steady state")
	countFlag(cmd, &f.frames, "frames", "in discrete time, also give the state this `number` of frames ahead")
	countFlag(cmd, &f.present, "present", "`number` present now; also gives the time that a backlog takes to clear")
	wordFlag(cmd, &f.cheapest, "cheapest", "solve at the cheapest `choice` of servers, service or capacity")
	numberFlag(cmd, &f.costs.ServerHour, "server-cost", "`cost` of a server for an hour")
	numberFlag(cmd, &f.costs.SpeedHour, "speed-cost",
		"`cost` of a server for an hour, for each customer an hour that it can serve")
	numberFlag(cmd, &f.costs.PlaceHour, "place-cost", "`cost` of one place of the capacity for an hour")
	numberFlag(cmd, &f.costs.WaitHour, "wait-cost", "`cost` of one customer waiting for an hour")
	numberFlag(cmd, &f.costs.PresentHour, "present-cost",
		"`cost` of one customer present for an hour, waiting or in service")
	numberFlag(cmd, &f.costs.Lost, "lost-cost", "`cost` of an attempt that ends without service")
	return f
}

func (f *solveFlags) check() error {
	var err error
	f.options.Method, err = solve.ParseMethod(f.method)
	switch {
	case err != nil:
		return usageErrorf("--method: %w", err)
	case !(f.options.Effort > 0 && f.options.Effort <= solve.MaxEffort) || f.options.Precision == 0:
		return usageErrorf("--precision must be above 0, and --effort above 0 and at most %d", solve.MaxEffort)
	case f.given("at") && f.given("frames"):
		return usageErrorf("give --at or --frames, not both")
	case f.cheapest != "" && (f.given("at") || f.given("frames") || f.given("present")):
		return usageErrorf("--cheapest is for the steady state, so leave out --at, --frames and --present")
	case f.present < 0:
		return usageErrorf("--present cannot be negative")
	}
	return nil
}

func (a *app) solveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Give the steady-state KPIs of a model, or of a Kendall name",
		Long: `Solve gives the long-run waits, losses and occupancy of a model, with the wait
distribution and the state probabilities. It solves exactly where it can and
otherwise simulates, and says which. With --at it gives the state at that time
from now, and with --cheapest it first finds the servers, speed of service or
capacity that cost least. For KPIs by interval, use "fit predict".

` + modelHelp,
		Example: `  fit solve 'M/M/50+M' --arrival-rate 48/min --service 1m --patience 2m
  fit solve 'M/G/4' --arrival-rate 3 --service 1 --service-cv 2 --method kimura
  fit solve 'M/M/3' --arrival-rate 50/h --service 3m --present 40 --at 1h
  fit solve 'M/M/1' --arrival-rate 15/h --service 20/h --cheapest service --speed-cost 2 --present-cost 30
  fit solve fixtures/models/call-centre.json --servers 14`,
		Args: cobra.ExactArgs(1),
	}
	changes, flags := addModelFlags(cmd), addSolveFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		err := flags.check()
		if err != nil {
			return err
		}
		flags.options.Seed = a.seed
		if flags.cheapest != "" {
			return a.solveCheapest(changes, flags, args[0])
		}
		m, err := a.loadModel(changes, args[0])
		if err != nil {
			return err
		}
		answer, err := a.solve(m, flags)
		if err != nil {
			return err
		}
		return a.printSolved(m, answer)
	}
	return cmd
}

// solved is the output of "fit solve". With At, its Solution is of that time.
type solved struct {
	*solve.Solution
	plan.Verdict
	At       *float64           `json:"at,omitempty"`
	Present  *int               `json:"present,omitempty"`
	Fluid    []solve.FluidPoint `json:"fluid,omitempty"`
	Backlog  *solve.Backlog     `json:"backlog,omitempty"`
	Ahead    *solve.Transient   `json:"ahead,omitempty"`
	Cheapest *solve.Optimum     `json:"cheapest,omitempty"`
}

func (a *app) solve(m model.Model, f *solveFlags) (solved, error) {
	if f.given("frames") {
		return a.solveAhead(m, f)
	}
	var answer solved
	if f.given("at") {
		snapshot, err := solve.At(m, f.present, f.at, f.options)
		if err != nil {
			return answer, err
		}
		answer = solved{Solution: &snapshot.Solution, At: &f.at, Present: &f.present, Fluid: snapshot.Fluid}
	} else {
		solution, err := solve.Solve(m, f.options)
		if err != nil {
			return answer, err
		}
		answer.Solution = &solution
	}
	if f.present == 0 {
		return answer, nil
	}
	backlog, err := solve.Clear(m, f.present, f.options)
	var unstable *solve.UnstableError
	switch {
	case err == nil:
		answer.Backlog = &backlog
	case answer.At == nil:
		return answer, err
	case errors.As(err, &unstable):
		answer.Warnings = append(answer.Warnings, "the backlog need never clear, since "+err.Error())
	default:
		answer.Warnings = append(answer.Warnings, err.Error())
	}
	return answer, nil
}

// solveAhead gives the state some frames ahead, and the steady state if there is one.
func (a *app) solveAhead(m model.Model, f *solveFlags) (solved, error) {
	ahead, err := solve.AfterFrames(m, f.present, f.frames)
	if err != nil {
		return solved{}, exitError{err, exitUsage}
	}
	solution, err := solve.Solve(m, f.options)
	var unstable *solve.UnstableError
	if errors.As(err, &unstable) {
		a.warn(err.Error())
		return solved{Ahead: &ahead}, nil
	}
	return solved{Solution: &solution, Ahead: &ahead}, err
}

func (a *app) solveCheapest(changes *modelFlags, f *solveFlags, arg string) error {
	m, err := a.readModel(changes, arg, planned{servers: f.cheapest == solve.ChooseServers})
	if err != nil {
		return err
	}
	optimum, err := solve.Cheapest(m, f.cheapest, f.costs, f.options)
	if err != nil {
		return inModel(arg, err)
	}
	return a.printSolved(optimum.Model, solved{Solution: &optimum.Solution, Cheapest: &optimum})
}

func (a *app) printSolved(m model.Model, answer solved) error {
	if answer.Solution != nil {
		answer.Verdict = plan.Judge(m, nil, plan.Options{Seed: a.seed})
		a.warn(answer.Warnings...)
	}
	if a.json {
		return a.printJSON(answer)
	}
	var text strings.Builder
	writeSolved(&text, m, answer)
	_, err := io.WriteString(a.stdout, text.String())
	return cmp.Or(err, writeVerdict(a.stdout, answer.Verdict))
}
