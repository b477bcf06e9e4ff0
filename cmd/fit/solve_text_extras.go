package main

import (
	"fmt"
	"strings"

	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve"
)

func writeSolved(text *strings.Builder, m model.Model, answer solved) {
	if answer.Cheapest != nil {
		writeCheapest(text, *answer.Cheapest)
	}
	statesTitle := "Share of time"
	if answer.At != nil {
		statesTitle = "Probability"
		fmt.Fprintf(text, "After %s, from %s present. Waits and shares are those of an arrival at that time.\n",
			units.Duration(*answer.At), units.Count(*answer.Present))
	}
	if answer.Solution != nil {
		writeSolution(text, m, *answer.Solution)
		writeStates(text, statesTitle, answer.FirstState, answer.StateProbabilities)
	}
	writeFluid(text, answer.Fluid)
	if answer.Backlog != nil {
		writeBacklog(text, *answer.Backlog)
	}
	if answer.Ahead != nil {
		writeTransient(text, *answer.Ahead)
	}
}

// durationWithMargin writes "3 s", or "3 s ± 0.2 s" where there is a margin.
func durationWithMargin(seconds, margin float64) string {
	if margin == 0 {
		return units.Duration(seconds)
	}
	return units.Duration(seconds) + " ± " + units.Duration(margin)
}

// writeDetails gives what a station or a network shows beyond its KPIs.
func writeDetails(text *strings.Builder, m model.Model, s solve.Solution) {
	var lines []string
	add := func(label, format string, args ...any) {
		lines = append(lines, fmt.Sprintf("%-27s", label+":")+fmt.Sprintf(format, args...))
	}
	if s.MeanServers > 0 {
		add("Mean number of servers", "%s", units.Number(s.MeanServers))
	}
	if s.BusyPeriod != nil {
		add("Mean busy period", "%s, in which %s are served",
			durationWithMargin(s.BusyPeriod.Mean, s.BusyPeriod.Margin), units.Number(s.BusyPeriod.Served))
		add("Mean idle period", "%s", durationWithMargin(s.IdlePeriod.Mean, s.IdlePeriod.Margin))
	}
	if s.SeenByArrivals != nil {
		add("An arrival finds", "%s present on average", units.Number(s.SeenByArrivals.Mean))
	}
	if s.LeftByDepartures != nil {
		add("A departure leaves", "%s on average", units.Number(s.LeftByDepartures.Mean))
	}
	if d := s.Departures; d != nil && d.CV != nil {
		add("Gaps between departures", "%s on average, with a CV of %s", units.Duration(d.MeanGap), units.Number(*d.CV))
	}
	if len(lines) > 0 {
		text.WriteString("\n" + strings.Join(lines, "\n") + "\n")
	}
	writeJointStates(text, m, s.JointStates)
}

// writeJointStates lists them if they are few; --json always does.
func writeJointStates(text *strings.Builder, m model.Model, states []solve.JointState) {
	const mostRows = 30
	if len(states) == 0 || len(states) > mostRows {
		return
	}
	names := make([]string, len(m.Classes))
	for i, class := range m.Classes {
		names[i] = safetext.Line(class.Name)
	}
	fmt.Fprintf(text, "\nShare of time with so many present (%s)\n", strings.Join(names, ", "))
	for _, state := range states {
		counts := make([]string, len(state.Present))
		for i, n := range state.Present {
			counts[i] = units.Count(n)
		}
		fmt.Fprintf(text, "%19s   %6s  %s\n", strings.Join(counts, ", "), units.Percent(state.Probability),
			shareBar(state.Probability))
	}
}

func writeFluid(text *strings.Builder, path []solve.FluidPoint) {
	const every = 4
	if len(path) == 0 {
		return
	}
	fmt.Fprintf(text, "\nAs a smooth flow, without chance\n%12s %9s %9s\n", "After", "Present", "Waiting")
	for i := 0; i < len(path); i += every {
		point := path[i]
		fmt.Fprintf(text, "%12s %9s %9s\n", units.Duration(point.Time), units.Number(point.Present),
			units.Number(point.Waiting))
	}
}

func writeBacklog(text *strings.Builder, b solve.Backlog) {
	fmt.Fprintf(text, "\nFrom %s present (%s):\n  nobody waits after %s on average\n",
		units.Count(b.Present), b.Method, durationWithMargin(b.MeanTimeToClear, b.Margin))
	if b.MeanTimeToEmpty != nil {
		fmt.Fprintf(text, "  the system is empty after %s on average\n", units.Duration(*b.MeanTimeToEmpty))
	}
}

func writeCheapest(text *strings.Builder, o solve.Optimum) {
	value := units.Number
	if o.Choice == solve.ChooseService {
		value = func(mean float64) string { return units.Duration(mean) + " (" + units.Rate(1/mean) + ")" }
	}
	fmt.Fprintf(text, "Cheapest %s: %s, at %s an hour\n\n%22s   Cost of an hour\n", o.Choice, value(o.Value),
		units.Number(o.Cost), o.Choice)
	for _, trial := range o.Near {
		fmt.Fprintf(text, "%22s   %.6g\n", value(trial.Value), trial.Cost)
	}
	text.WriteString("\n")
}
