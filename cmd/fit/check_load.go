package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

func addLoadFlags(cmd *cobra.Command) *gof.StatedLoad {
	stated := &gof.StatedLoad{}
	numberFlag(cmd, &stated.Load, "load", "also test that the arrival rate times the mean service is so many `servers`")
	numberFlag(cmd, &stated.Against, "against", "the other `load` of the sequential test (a tenth above --load)")
	return stated
}

func checkLoadFlags(cmd *cobra.Command, stated gof.StatedLoad) error {
	given := cmd.Flags().Changed
	if (given("load") || given("against")) && (!(stated.Load > 0) || stated.Against < 0 || stated.Against == stated.Load) {
		return usageErrorf("--load must be above 0, and --against another load above 0")
	}
	return nil
}

// checkQueue tests one queue's assumptions, and its load if one is stated.
func checkQueue(name string, log *trace.Trace, options gof.Options, stated gof.StatedLoad) checkedQueue {
	queue := checkedQueue{Name: name, Visits: log.Attempts(), Assessment: gof.Check(log, options)}
	if stated.Load == 0 {
		return queue
	}
	tests, err := gof.CheckLoad(log, stated)
	if err != nil {
		queue.Warnings = append(queue.Warnings, "the load is not tested: "+err.Error())
		return queue
	}
	queue.LoadTests = &tests
	if queue.Verdicts[gof.StationaryArrivals] == gof.Fail {
		queue.Warnings = append(queue.Warnings,
			"the arrival rate is not steady, so the stated load is tested as an average, "+
				"the sequential test speaks only for the start of the log, and the control chart shows the swings")
	}
	for _, assumption := range []string{gof.PoissonArrivals, gof.IndependentArrivals, gof.IndependentService} {
		if queue.Verdicts[assumption] == gof.Fail {
			queue.Warnings = append(queue.Warnings,
				"the tests of load assume Poisson arrivals and independent service, which this log lacks, so their stated risks do not hold")
			break
		}
	}
	return queue
}

func hasLoadTests(queue checkedQueue) bool { return queue.LoadTests != nil }

func writeLoadTests(w io.Writer, l *gof.LoadTests) {
	if l == nil {
		return
	}
	verdict := "agrees with"
	if l.PValue < 0.05 {
		verdict = "rejects"
	}
	stated, against := units.Number(l.Load), units.Number(l.Against)
	fmt.Fprintf(w, "\n  Likelihood ratio: the load seen, %.4g, %s the stated %s (p %s)\n", l.Estimate, verdict, stated,
		checkP(l.PValue, "= "))
	outcome := map[gof.Decision]string{
		gof.Stated:    fmt.Sprintf("the load is nearer %s than %s", stated, against),
		gof.Against:   fmt.Sprintf("the load is nearer %s than %s", against, stated),
		gof.Undecided: fmt.Sprintf("still undecided between %s and %s", stated, against),
	}[l.Sequential.Decision]
	fmt.Fprintf(w, "  Sequential test:  %s, after %s arrivals\n", outcome, units.Count(l.Sequential.Arrivals))
	if c := l.Chart; c != nil {
		fmt.Fprintf(w, "  Control limits:   %s to %s for groups of %d arrivals; of %s groups, %s lie above and %s below\n",
			units.Number(c.Lower), units.Number(c.Upper), c.GroupSize,
			units.Count(c.Groups), units.Count(c.Above), units.Count(c.Below))
	}
}
