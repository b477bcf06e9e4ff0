package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// mostExplained is the number of queues beyond which each gets one line.
const mostExplained = 5

var arrivalKindWords = map[gof.ArrivalKind]string{
	gof.Poisson:     "Poisson (random, at a steady rate)",
	gof.Renewal:     "renewal (independent gaps of another shape)",
	gof.Modulated:   "modulated (bursts)",
	gof.TimeVarying: "time-varying (a rate for each interval)",
	gof.Batch:       "batches",
}

// checkText writes one queue's assessment. Tabs in it align columns.
type checkText struct {
	io.Writer
	log *trace.Trace
	checkedQueue
}

func writeCheck(w io.Writer, log *trace.Trace, queues []checkedQueue, details bool) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if len(queues) > mostExplained && !details && !slices.ContainsFunc(queues, hasLoadTests) {
		writeVerdictTable(table, queues)
		return table.Flush()
	}
	for i, queue := range queues {
		if i > 0 {
			fmt.Fprintln(table)
		}
		text := checkText{table, log, queue}
		text.verdicts()
		text.summary()
		writeLoadTests(table, queue.LoadTests)
		if details {
			text.tests()
			text.periods()
			text.states()
		}
	}
	if !details {
		fmt.Fprintln(table, "\nAdd --details for every test, the steady periods and the closures.")
	}
	return table.Flush()
}

func writeVerdictTable(w io.Writer, queues []checkedQueue) {
	fmt.Fprintln(w, "\t\tarrivals\t\t\tservice\t\t\t")
	fmt.Fprintln(w, "queue\tvisits\tsteady\tPoisson\tindependent\tsteady\tindependent\tfree of load\tarrivals to model")
	for _, queue := range queues {
		fmt.Fprintf(w, "%s\t%s\t", safetext.Line(queue.Name), units.Count(queue.Visits))
		for _, finding := range queue.Findings {
			fmt.Fprintf(w, "%s\t", finding.Verdict)
		}
		if queue.Verdicts[gof.PoissonArrivals] == gof.Unknown {
			fmt.Fprintln(w, "too little data")
		} else {
			fmt.Fprintln(w, queue.ArrivalKinds[0])
		}
	}
	fmt.Fprintln(w, "\nAdd --details for the reasons and every test, or --keep queue=NAME for one queue.")
}

func (t checkText) verdicts() {
	visits := units.Count(t.Visits) + " visits"
	if t.Visits == 1 {
		visits = "1 visit"
	}
	fmt.Fprintf(t, "Queue %s: %s in %s", safetext.Line(t.Name), visits, units.Duration(t.OpenTime))
	if t.ClosedTime > 0 {
		fmt.Fprintf(t, " of open time; %s set aside as closed", units.Duration(t.ClosedTime))
	}
	fmt.Fprint(t, "\n\n")
	for i, finding := range t.Findings {
		note := ""
		if finding.Severity != gof.NotDetected {
			note = fmt.Sprintf(" (%s departure, p %s)", finding.Severity, checkP(*finding.PValue, "= "))
		}
		fmt.Fprintf(t, "  %-8s %s%s\n", finding.Verdict, finding.Title, note)
		if i+1 == len(t.Findings) || finding.Sentence != t.Findings[i+1].Sentence {
			writeWrapped(t, strings.Repeat(" ", 11), finding.Sentence)
		}
	}
}

func (t checkText) summary() {
	fmt.Fprintln(t)
	if t.Verdicts[gof.PoissonArrivals] != gof.Unknown {
		for i, kind := range t.ArrivalKinds {
			fmt.Fprintf(t, "  %s\t%s\n", []string{"Arrivals to model", ""}[min(i, 1)], arrivalKindWords[kind])
		}
	}
	for _, cycle := range t.Cycles {
		fmt.Fprintf(t, "  Cycle\t%s, ±%s\n", cycle.Name, units.Percent(cycle.Amplitude))
	}
	if t.Interval > 0 {
		fmt.Fprintf(t, "  Plan in steps of\t%s or less\n", units.Duration(t.Interval))
	}
	if d := t.DayToDay; d != nil && d.PValue < 0.05 {
		fmt.Fprintf(t, "  Days differ by\t%s beyond chance, over %d days\n", units.Percent(d.CV), d.Days)
	}
	if t.Classical == nil {
		return
	}
	if e := t.Classical.ArrivalRate; e != nil {
		fmt.Fprintf(t, "  Arrival rate λ (95%%)\t%s\n", rateInterval(*e))
	}
	if e := t.Classical.ServiceRate; e != nil {
		fmt.Fprintf(t, "  Service rate µ (95%%)\t%s a server\n", rateInterval(*e))
	}
	if e := t.Classical.Load; e != nil {
		fmt.Fprintf(t, "  Load λ/µ (95%%)\t%s (%s to %s) servers' worth\n", units.Number(e.Value), units.Number(e.Low), units.Number(e.High))
	}
}

// rateInterval writes a rate and its interval in one unit.
func rateInterval(e gof.Estimate) string {
	value := units.Rate(e.Value)
	perSecond, _ := units.ParseRate("1" + value[strings.Index(value, "/"):])
	return fmt.Sprintf("%s (%s to %s)", value, units.Number(e.Low/perSecond), units.Number(e.High/perSecond))
}

func (t checkText) tests() {
	assumption := ""
	for _, test := range t.Tests {
		if test.Assumption != assumption {
			assumption = test.Assumption
			fmt.Fprintf(t, "\n  %-44s\tstatistic\tp\tadjusted p\tsize\tdeparture\n", t.Finding(assumption).Title)
		}
		departure := string(test.Severity)
		if test.Advisory {
			departure += " (advisory)"
		}
		fmt.Fprintf(t, "    %s\t%s\t%s\t%s\t%.3f\t%s\n", test.Name, units.Number(test.Statistic),
			checkP(test.PValue, ""), checkP(test.AdjustedP, ""), test.Size, departure)
	}
}

func (t checkText) periods() {
	heading, at := "Steady periods", t.instant
	if t.PeriodsDaily {
		heading = "Steady periods of the day"
		at = func(seconds float64) string { return fmt.Sprintf("%02d:%02d", int(seconds)/3600, int(seconds)/60%60) }
	}
	for i, p := range t.Periods {
		t.heading(i, heading+"\tarrival rate\tarrivals")
		fmt.Fprintf(t, "    %s to %s\t%s\t%s\n", at(p.Start), at(p.End), units.Rate(p.Rate), units.Count(p.Arrivals))
	}
	for i, p := range t.ServicePeriods {
		t.heading(i, "Periods of steady service\tmean")
		fmt.Fprintf(t, "    %s to %s\t%s\n", t.instant(p.Start), t.instant(p.End), units.Duration(p.Mean))
	}
	for i, closure := range t.Closed {
		t.heading(i, "Set aside\treason")
		fmt.Fprintf(t, "    %s to %s\t%s\n", t.instant(closure.Start), t.instant(closure.End), closure.Reason)
	}
}

func (t checkText) states() {
	if t.Classical == nil {
		return
	}
	for i, state := range t.Classical.States {
		t.heading(i, "Number present\ttime\tarrival rate (95%)\tdeparture rate (95%)")
		departures := "-"
		if state.Present > 0 {
			departures = rateInterval(state.DeathRate)
		}
		fmt.Fprintf(t, "    %d\t%s\t%s\t%s\n", state.Present, units.Duration(state.Time), rateInterval(state.BirthRate), departures)
	}
}

// heading starts a table at its first row.
func (t checkText) heading(row int, text string) {
	if row == 0 {
		fmt.Fprintf(t, "\n  %s\n", text)
	}
}

func (t checkText) instant(seconds float64) string {
	if t.log.Undated {
		return units.Count(int(math.Round(seconds))) + " s"
	}
	return t.log.Time(seconds).Format("Mon 2006-01-02 15:04:05")
}

// checkP writes a p-value, after equals unless it is only a bound.
func checkP(p float64, equals string) string {
	if p < 0.001 {
		return "< 0.001"
	}
	return fmt.Sprintf("%s%.3f", equals, p)
}

func writeRates(w io.Writer, rates gof.Rates) error {
	_, err := fmt.Fprintf(w, "Load ρ          %.3f\nArrival rate λ  %.4g/s\nService rate µ  %.4g/s\n\n%s\n",
		rates.Load, rates.ArrivalRate, rates.ServiceRate, "These assume one server, Poisson arrivals, exponential service and a steady state.")
	return err
}
