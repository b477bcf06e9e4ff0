package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve"
)

// solutionRow is one KPI of the table. An optional one is shown when it is not 0.
type solutionRow struct {
	label    string
	value    func(model.KPIs) *float64
	format   func(float64) string
	optional bool
}

func solutionRows(m model.Model, s solve.Solution) []solutionRow {
	type kpis = model.KPIs
	timeOut := "Time out"
	if m.PushOut {
		timeOut = "Pushed or timed out"
	}
	rows := []solutionRow{
		{"Blocked", func(k kpis) *float64 { return &k.PBlock }, units.Percent, true},
		{"Balk", func(k kpis) *float64 { return &k.PBalk }, units.Percent, true},
		{"Have to wait", func(k kpis) *float64 { return &k.PWait }, units.Percent, false},
		{"Abandon", func(k kpis) *float64 { return &k.PAbandon }, units.Percent, true},
		{timeOut, func(k kpis) *float64 { return &k.PTimeout }, units.Percent, true},
		{"Service level (" + units.Duration(s.AnswerWithin) + ")", func(k kpis) *float64 { return k.ServiceLevel }, units.Percent, false},
		{"Mean wait", func(k kpis) *float64 { return &k.MeanWait }, units.Duration, false},
		{"Mean wait of those served", func(k kpis) *float64 { return &k.MeanSpeedOfAnswer }, units.Duration, false},
		{"Median wait", func(k kpis) *float64 { return k.WaitP50 }, units.Duration, false},
		{"90% wait at most", func(k kpis) *float64 { return k.WaitP90 }, units.Duration, false},
		{"95% wait at most", func(k kpis) *float64 { return k.WaitP95 }, units.Duration, false},
		{"99% wait at most", func(k kpis) *float64 { return k.WaitP99 }, units.Duration, false},
		{"Mean time in the system", func(k kpis) *float64 { return &k.MeanResponse }, units.Duration, false},
		{"Mean number waiting", func(k kpis) *float64 { return &k.MeanQueue }, units.Number, false},
		{"Mean number present", func(k kpis) *float64 { return &k.MeanInSystem }, units.Number, false},
		{"Mean number about to retry", func(k kpis) *float64 { return &k.MeanOrbit }, units.Number, true},
		{"Occupancy", func(k kpis) *float64 { return &k.Occupancy }, units.Percent, true},
		{"Attempts", func(k kpis) *float64 { return &k.AttemptRate }, units.Rate, false},
		{"Throughput", func(k kpis) *float64 { return &k.Throughput }, units.Rate, false},
	}
	if m.Retrial != nil {
		rows = append(rows,
			solutionRow{"From first attempt to service", func(k kpis) *float64 {
				return k.MeanTimeToService
			}, units.Duration, false},
			solutionRow{"Attempts for each customer", func(k kpis) *float64 {
				return k.AttemptsPerCustomer
			}, units.Number, false},
			solutionRow{"Never served", func(k kpis) *float64 { return k.PNeverServed }, units.Percent, false})
	}
	if s.KPIs.PAbandon+s.KPIs.PTimeout == 0 {
		rows = slices.DeleteFunc(rows, func(r solutionRow) bool { return r.label == "Mean wait of those served" })
	}
	return rows
}

// solutionColumn is the KPIs of the whole system, a class or a station.
type solutionColumn struct {
	name          string
	kpis, margins model.KPIs
}

func solutionColumns(m model.Model, s solve.Solution) []solutionColumn {
	confidence := cmp.Or(s.Simulation, &solve.Confidence{})
	columns := []solutionColumn{{"all", s.KPIs, confidence.Margins}}
	names := m.SourceNames()
	for _, class := range m.Classes {
		names = append(names, class.Name)
	}
	for _, name := range names {
		if s.Classes == nil {
			break
		}
		columns = append(columns, solutionColumn{name, s.Classes[name], confidence.Classes[name]})
	}
	for _, station := range m.Stations {
		columns[0].name = "end to end"
		columns = append(columns, solutionColumn{station.Name, s.Stations[station.Name], confidence.Stations[station.Name]})
	}
	return columns
}

func writeSolution(text *strings.Builder, m model.Model, s solve.Solution) {
	fmt.Fprintf(text, "Model:  %s\nMethod: %s (%s)\n", s.Model, s.Method, s.Engine)
	if c := s.Simulation; s.Method == solve.Simulation {
		fmt.Fprintf(text, "        %s visits, precision %s; ± is the 95%% confidence interval\n", units.Count(c.Visits), units.Percent(c.Precision))
	}
	if s.TruncationError != nil {
		fmt.Fprintf(text, "        truncation error %.1g\n", *s.TruncationError)
	}
	for _, note := range s.Notes {
		writeWrapped(text, "Note:   ", note)
	}
	if m.Retrial != nil && s.KPIs.MeanOrbit > 0 {
		writeWrapped(text, "Note:   ",
			"Waits and the service level are of single attempts. The last rows give what a customer goes through.")
	}
	const columnsAcross = 6
	columns := solutionColumns(m, s)
	for part := range slices.Chunk(columns, columnsAcross) {
		writeSolutionTable(text, solutionRows(m, s), part, len(columns) > 1)
	}
	if f := s.Source; f != nil {
		fmt.Fprintf(text, "\nMachine availability: %s\n", units.Percent(f.MachineAvailability))
		if f.SaturationNumber > 0 {
			fmt.Fprintf(text, "Saturation number:    %s sources\n", units.Number(f.SaturationNumber))
		}
	}
	if n := s.Network; n != nil && n.Bottleneck != "" {
		fmt.Fprintf(text, "\nBottleneck: %s, which limits the throughput to %s\n", safetext.Line(n.Bottleneck), units.Rate(n.MaxThroughput))
		if n.SaturationNumber > 0 {
			fmt.Fprintf(text, "Saturation number: %s customers\n", units.Number(n.SaturationNumber))
		}
	}
	if n := s.Network; n != nil && n.NormalisingConstant > 0 {
		fmt.Fprintf(text, "Normalising constant: %.7g\n", n.NormalisingConstant)
	}
	writeDetails(text, m, s)
	if len(s.WaitDistribution) > 1 {
		text.WriteString("\nWait at most   Share of those admitted\n")
		for _, point := range s.WaitDistribution {
			fmt.Fprintf(text, "%12s   %6s  %s\n", units.Duration(point.Wait), units.Percent(point.Probability), shareBar(point.Probability))
		}
	}
}

func writeTransient(text *strings.Builder, t solve.Transient) {
	fmt.Fprintf(text, "\nAfter %s frames, from %s present: %s present on average\n", units.Count(t.Frames), units.Count(t.Present), units.Number(t.MeanInSystem))
	writeStates(text, "Probability", t.FirstState, t.StateProbabilities)
}

func writeSolutionTable(text *strings.Builder, rows []solutionRow, columns []solutionColumn, headed bool) {
	var lines []string
	if headed {
		header := ""
		for _, column := range columns {
			header += "\t" + safetext.Line(column.name)
		}
		lines = append(lines, header)
	}
	for _, row := range rows {
		line, shown := row.label, false
		for _, column := range columns {
			cell, value := "-", row.value(column.kpis)
			if value != nil {
				cell, shown = row.format(*value), shown || !row.optional || *value > 0
			}
			if margin := row.value(column.margins); margin != nil && *margin > 0 {
				cell += " ± " + row.format(*margin)
			}
			line += "\t" + cell
		}
		if shown {
			lines = append(lines, line)
		}
	}
	// A strings.Builder never fails.
	table := tabwriter.NewWriter(text, 0, 0, 3, ' ', 0)
	_, _ = io.WriteString(table, "\n"+strings.Join(lines, "\n")+"\n")
	_ = table.Flush()
}

// writeStates lists the likely numbers present, in ranges when they are many.
func writeStates(text *strings.Builder, title string, first int, probabilities []float64) {
	const rows, edge = 16, 0.002
	if len(probabilities) == 0 {
		return
	}
	low, high := 0, len(probabilities)-1
	if high >= rows {
		for below := probabilities[0]; below < edge && low < high; below += probabilities[low] {
			low++
		}
		for above := probabilities[high]; above < edge && high > low; above += probabilities[high] {
			high--
		}
	}
	width := (high-low)/rows + 1
	fmt.Fprintf(text, "\n%19s   %s\n", "Number present", title)
	for from := low; from <= high; from += width {
		start, end := from, min(from+width, len(probabilities))-1
		if from == low {
			start = 0
		}
		if from+width > high {
			end = len(probabilities) - 1
		}
		label, sum := units.Count(first+start), 0.0
		for _, p := range probabilities[start : end+1] {
			sum += p
		}
		switch {
		case start < from:
			label = "up to " + units.Count(first+end)
		case end >= from+width:
			label += " or more"
		case end > start:
			label += " to " + units.Count(first+end)
		}
		fmt.Fprintf(text, "%19s   %6s  %s\n", label, units.Percent(sum), shareBar(sum))
	}
}

func shareBar(share float64) string { return strings.Repeat("#", int(math.Round(40*share))) }
