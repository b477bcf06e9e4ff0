package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// planHelp explains --plan in a command's Long text.
const planHelp = `A plan is a table with the columns start, end, servers and either arrivals (all
attempts, as a switch counts them) or demand (first attempts; the model adds the
redials), and optionally mean_service. With the columns group and queue, an
interval has a row for each, and they are added up. Time that no row covers is
closed. Without --plan, the model's own typical week or day is used. With arrivals_low and
arrivals_high, as fit forecast writes them, the answers allow for that uncertainty.`

// planFlags are the flags that predict and staff share.
type planFlags struct {
	model      *modelFlags
	path, zone string
	csv        bool
	options    plan.Options
	// steady is set when there is no plan, and the model has no profile.
	steady bool
}

func addPlanFlags(cmd *cobra.Command) *planFlags {
	f := &planFlags{model: addModelFlags(cmd)}
	flags := cmd.Flags()
	flags.StringVar(&f.path, "plan", "", "`file` of intervals with their volumes and servers")
	flags.StringVar(&f.zone, "zone", "", "time `zone` of the plan's stamps, needed only if the clocks change during it")
	flags.BoolVar(&f.csv, "csv", false, "print one CSV row for each row of the plan")
	factorFlag(cmd, &f.options.ScaleVolume, "scale-volume", "multiply every interval's volume, such as 1.1 or +10%")
	factorFlag(cmd, &f.options.ScaleService, "scale-service", "multiply the service times")
	factorFlag(cmd, &f.options.ScalePatience, "scale-patience", "multiply the patience")
	flags.Float64Var(&f.options.Effort, "effort", 1, "multiply the simulated visits by this `factor`: steadier figures, in more time")
	return f
}

// loadQuestion reads the model and the plan. A flag that sets a value overrides
// the plan's column. With findServers, neither needs to give the servers.
func (a *app) loadQuestion(f *planFlags, arg string, findServers bool) (m model.Model, rows []trace.PlanRow, err error) {
	f.options.Seed = a.seed
	if f.csv && a.json {
		return m, nil, usageErrorf("give --csv or --json, not both")
	}
	if !(f.options.Effort >= 0.001 && f.options.Effort <= 1000) {
		return m, nil, usageErrorf("--effort must be from 0.001 to 1,000")
	}
	if f.path == "" {
		m, err = a.readModel(f.model, arg, planned{servers: findServers})
		f.steady = m.Arrivals.Profile == nil && m.Staffing == nil
		return m, plan.Typical(m), err
	}
	var zone *time.Location
	if f.zone != "" {
		if zone, err = ingest.ParseZone(f.zone); err != nil {
			return m, nil, exitError{err, exitUsage}
		}
	}
	if rows, err = ingest.ReadPlan(f.path, zone); err != nil {
		return m, nil, err
	}
	rows = plan.Overridden(rows, f.model.given())
	first := rows[0]
	m, err = a.readModel(f.model, arg, planned{arrivals: first.Arrivals != nil || first.Demand != nil, servers: findServers || first.Servers != nil})
	return m, rows, err
}

// inModel names the model in an error about it or its plan.
func inModel(arg string, err error) error {
	if err != nil {
		return fmt.Errorf("%s: %w", arg, err)
	}
	return nil
}

// rowHead is a row's start and attempts in a table. The dates of the model's
// typical period mean nothing, and a steady model has only a rate.
func (f *planFlags) rowHead(start, end time.Time, attempts float64) (when, volume string) {
	if f.steady {
		return "any time", units.Rate(attempts / end.Sub(start).Seconds())
	}
	return units.When(start, end, f.path == ""), units.Number(attempts)
}
