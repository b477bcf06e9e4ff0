package main

import (
	"cmp"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/trace"
)

func init() { commands = append(commands, (*app).checkCommand) }

// checkedQueue is one queue in the output of "fit check".
type checkedQueue struct {
	Name   string `json:"name"`
	Visits int    `json:"visits"`
	gof.Assessment
	// LoadTests is there when a load was stated.
	LoadTests *gof.LoadTests `json:"load_tests,omitempty"`
}

// checkedLog is the output of "fit check". Times count from Origin.
type checkedLog struct {
	Origin time.Time      `json:"origin,omitzero"`
	Queues []checkedQueue `json:"queues"`
}

func (a *app) checkCommand() *cobra.Command {
	var details, pooled bool
	cmd := &cobra.Command{
		Use:   "check LOG...",
		Short: "Test whether a log's arrivals and service are steady, random and independent",
		Long: `Check tests six assumptions that queueing formulas make, for each queue of a log.

A verdict is "fail" when a departure is both beyond chance and large enough to
change a prediction, "unknown" when the log cannot tell, and otherwise "pass".
Closed hours, holidays and gaps in the log are set aside. A failed assumption is
no error: "fit analyze" chooses a model that allows for it.`,
		Example: "  fit check fixtures/call-centre.csv.gz\n  fit check fixtures/call-centre.csv.gz --details --load 4",
		Args:    cobra.MinimumNArgs(1),
	}
	input, stated := addInputFlags(cmd), addLoadFlags(cmd)
	cmd.Flags().BoolVar(&details, "details", false, "also show every test, the steady periods, the closures and the rates of each state")
	cmd.Flags().BoolVar(&pooled, "as-one", false, "test all queues together, as one stream")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := checkLoadFlags(cmd, *stated)
		if err != nil {
			return err
		}
		log, _, err := a.readLog(cmd, input, args)
		if err != nil {
			return err
		}
		result := checkQueues(log, pooled, gof.Options{Seed: a.seed}, *stated)
		for _, queue := range result.Queues {
			for _, warning := range queue.Warnings {
				if len(result.Queues) > 1 {
					warning = queue.Name + ": " + warning
				}
				a.warn(warning)
			}
		}
		if a.json {
			return a.printJSON(result)
		}
		return writeCheck(a.stdout, log, result.Queues, details)
	}
	cmd.AddCommand(a.countsCommand())
	return cmd
}

// checkQueues tests each queue of a log, and lists the busiest first.
func checkQueues(log *trace.Trace, pooled bool, options gof.Options, stated gof.StatedLoad) checkedLog {
	var result checkedLog
	if !log.Undated {
		result.Origin = log.Origin
	}
	queues := map[string]*trace.Trace{"all": log}
	if !pooled && (log.Queue.Present() || log.Intervals != nil && log.Intervals.Queue.Present()) {
		queues = byQueue(log)
	}
	for name, queue := range queues {
		result.Queues = append(result.Queues, checkQueue(cmp.Or(name, "unnamed"), queue, options, stated))
	}
	slices.SortFunc(result.Queues, func(a, b checkedQueue) int {
		return cmp.Or(b.Visits-a.Visits, cmp.Compare(a.Name, b.Name))
	})
	return result
}

// byQueue parts a log by the names of its queues.
func byQueue(log *trace.Trace) map[string]*trace.Trace {
	queues := map[string]*trace.Trace{}
	if log.Intervals != nil {
		for name, totals := range log.Intervals.ByQueue() {
			queues[name] = new(*log)
			queues[name].Intervals = totals
		}
		return queues
	}
	rows := make([][]uint32, len(log.Queue.Names))
	for row, id := range log.Queue.IDs {
		rows[id] = append(rows[id], uint32(row))
	}
	for id, own := range rows {
		switch len(own) {
		case 0:
		case log.Len():
			queues[log.Queue.Names[id]] = log
		default:
			queues[log.Queue.Names[id]] = log.Select(own)
		}
	}
	return queues
}

func (a *app) countsCommand() *cobra.Command {
	var counts gof.Counts
	cmd := &cobra.Command{
		Use:   "counts",
		Short: "Estimate one server's rates from a tally, when there is no log",
		Long: `Counts gives Clarke's estimate of the arrival rate, service rate and load of an
M/M/1 queue in its steady state, from a tally alone.`,
		Example: "  fit check counts --duration 30 --present 2 --arrivals 75 --departures 70 --busy 25",
		Args:    cobra.NoArgs,
	}
	stated := addLoadFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		rates, err := gof.Clarke(counts)
		err = cmp.Or(err, checkLoadFlags(cmd, *stated))
		result := struct {
			gof.Rates
			LoadTests *gof.LoadTests `json:"load_tests,omitempty"`
		}{Rates: rates}
		if err == nil && stated.Load > 0 {
			result.LoadTests = &gof.LoadTests{}
			*result.LoadTests, err = gof.CheckCountsLoad(counts, *stated)
		}
		if err != nil {
			return exitError{err, exitUsage}
		}
		if a.json {
			return a.printJSON(result)
		}
		err = writeRates(a.stdout, rates)
		writeLoadTests(a.stdout, result.LoadTests)
		return err
	}
	durationFlag(cmd, &counts.Duration, "duration", "time watched")
	durationFlag(cmd, &counts.Busy, "busy", "time for which the server was busy")
	cmd.Flags().IntVar(&counts.Present, "present", 0, "`number` present at the start")
	cmd.Flags().IntVar(&counts.Arrivals, "arrivals", 0, "`number` who arrived")
	cmd.Flags().IntVar(&counts.Departures, "departures", 0, "`number` who left")
	for _, name := range []string{"duration", "busy", "arrivals", "departures"} {
		cobra.CheckErr(cmd.MarkFlagRequired(name))
	}
	return cmd
}
