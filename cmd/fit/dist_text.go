package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/internal/binned"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
)

func writeDist(w io.Writer, r *distResult) {
	writeDistInput(w, r)
	fmt.Fprintf(w, "\nBest fit: %s\n%s\n", r.Best.Name, r.Goodness.Summary)
	table := func(write func(io.Writer)) {
		var text strings.Builder
		columns := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
		write(columns)
		_ = columns.Flush()
		if text.Len() > 0 { // a strings.Builder cannot fail
			fmt.Fprint(w, "\n", text.String())
		}
	}
	table(func(w io.Writer) { writeDistEstimates(w, r.Best) })
	table(func(w io.Writer) { writeDistParts(w, r.Best.Distribution.Distribution) })
	table(func(w io.Writer) {
		for i, test := range r.Goodness.Tests {
			if i == 0 {
				fmt.Fprintln(w, "Test\tStatistic\tp-value")
			}
			p := units.Number(test.PValue)
			if test.PValue*float64(r.Goodness.Replicates) < 1 {
				p += " or less"
			}
			fmt.Fprintf(w, "%s\t%s\t%s\n", test.Name, units.Number(test.Statistic), p)
		}
	})
	table(func(w io.Writer) { writeDistCandidates(w, r.Candidates) })
	if r.KaplanMeier != nil {
		table(func(w io.Writer) { writeDistSurvival(w, r) })
	}
	if p := r.ArrivalProcess; p != nil {
		verdict := "The gaps are correlated: it explains them better than any fit above"
		if p.BIC > r.Best.BIC-2 {
			verdict = "It explains the gaps no better than independent ones"
		}
		fmt.Fprintf(w, "\nArrival process: %s, log-likelihood %.1f\n%s (BIC %+.1f).\n", p.Name, p.LogLikelihood, verdict, p.BIC-r.Best.BIC)
		table(func(w io.Writer) { writeDistStates(w, p) })
	}
}

func writeDistInput(w io.Writer, r *distResult) {
	fmt.Fprintf(w, "Column %s: %s durations", safetext.Line(r.Column), units.Number(r.Values))
	if r.Censored > 0 {
		fmt.Fprintf(w, ", %s censored", units.Percent(r.Censored/r.Values))
	}
	fmt.Fprintf(w, map[estimate.Rounding]string{
		"":                    ", taken as exact%.0s\n",
		estimate.RoundNearest: ", rounded to the nearest %s\n",
		estimate.RoundDown:    ", rounded down to %s\n",
		estimate.RoundUp:      ", rounded up to %s\n",
		estimate.RoundClock:   ", as differences of clock readings to %s\n",
	}[r.Best.Rounding], units.Duration(r.Resolution))
	for _, reason := range slices.Sorted(maps.Keys(r.Skipped)) {
		fmt.Fprintf(w, "Skipped %s of %s rows: %s\n", units.Count(r.Skipped[reason]), units.Count(r.Rows), safetext.Line(reason))
	}
}

func writeDistEstimates(w io.Writer, fit estimate.Fit) {
	if len(fit.Estimates) == 0 {
		fmt.Fprintf(w, "Mean\t%s\n", units.Duration(fit.Distribution.Mean()))
		return
	}
	labels := map[string]string{
		"mean": "Mean", "cv": "Coefficient of variation", "p50": "Median",
		"p90": "90% end within", "p95": "95% end within", "p99": "99% end within",
	}
	fmt.Fprintln(w, "Figure\tEstimate\t95% interval")
	for _, e := range fit.Estimates {
		label, isFigure := labels[e.Name]
		format := units.Number
		switch {
		case e.Name == "rate":
			format = units.Rate
		case e.Name == "scale" || isFigure && e.Name != "cv":
			format = units.Duration
		}
		if !isFigure {
			label = "Parameter " + e.Name
		}
		interval := format(e.Low) + " to " + format(e.High)
		if e.High-e.Low <= 1e-6*e.High {
			interval = "-"
		}
		if e.Extrapolated {
			interval += " (beyond the data)"
		}
		fmt.Fprintf(w, "%s\t%s\t%s\n", label, format(e.Value), interval)
	}
}

// writeDistParts lists the branches of a mixture, or the phases of a phase-type law.
func writeDistParts(w io.Writer, d dist.Distribution) {
	switch d := d.(type) {
	case dist.Hyperexponential:
		writeDistParts(w, dist.HyperErlang{Probabilities: d.Probabilities, Phases: slices.Repeat([]int{1}, len(d.Rates)), Rates: d.Rates})
	case dist.HyperErlang:
		fmt.Fprintln(w, "Branch\tShare\tMean\tPhases")
		for i, phases := range d.Phases {
			fmt.Fprintf(w, "%d\t%s\t%s\t%d\n", i+1, units.Percent(d.Probabilities[i]), units.Duration(float64(phases)/d.Rates[i]), phases)
		}
	case dist.Coxian, *dist.PhaseType:
		ph, _ := dist.AsPhaseType(d, 1000)
		initial, exit := ph.Initial(), ph.Exit()
		fmt.Fprintln(w, "Phase\tStart here\tMean stay\tThen end")
		for i, row := range ph.Generator() {
			fmt.Fprintf(w, "%d\t%s\t%s\t%s\n", i+1, units.Percent(initial[i]), units.Duration(-1/row[i]), units.Percent(-exit[i]/row[i]))
		}
	}
}

// writeDistCandidates shows the best order of each family; --json has them all.
func writeDistCandidates(w io.Writer, candidates []estimate.Fit) {
	fmt.Fprintln(w, "Candidate\tParameters\tLog-likelihood\tBIC vs best\tLargest gap\tConverged")
	shown := map[string]bool{}
	for _, fit := range candidates {
		if family, _, _ := strings.Cut(fit.Name, "("); !shown[family] {
			shown[family] = true
			fmt.Fprintf(w, "%s\t%d\t%.1f\t%+.1f\t%s\t%s\n", fit.Name, fit.Parameters, fit.LogLikelihood,
				fit.BIC-candidates[0].BIC, units.Percent(fit.CDFGap), map[bool]string{true: "yes", false: "no"}[fit.Converged])
		}
	}
}

// writeDistSurvival shows up to eight spans of the hazard, with the Kaplan-Meier curve at the end of each.
func writeDistSurvival(w io.Writer, r *distResult) {
	const rows = 8
	curve, tick := r.KaplanMeier, cmp.Or(r.Resolution, 1)
	inTicks := r.Best.Distribution.Scaled(1 / tick)
	fmt.Fprintln(w, "After\tStill going (Kaplan-Meier)\t95% band\tFitted\tHazard just before")
	stride := (len(curve.Hazard) + rows - 1) / rows
	for i, span := range curve.Hazard {
		after := slices.IndexFunc(curve.Points, func(p estimate.SurvivalPoint) bool { return p.Time > min(span.To, curve.Horizon) })
		if after < 0 {
			after = len(curve.Points)
		}
		if (len(curve.Hazard)-1-i)%stride != 0 || after == 0 {
			continue
		}
		p := curve.Points[after-1]
		fitted := 1 - binned.Rounding(r.Best.Rounding).CDF(inTicks.CDF, p.Time/tick)
		fmt.Fprintf(w, "%s\t%s\t%s to %s\t%s\t%s\n", units.Duration(p.Time), units.Percent(p.Survival),
			units.Percent(p.Low), units.Percent(p.High), units.Percent(fitted), units.Rate(span.Rate))
	}
}

// writeDistStates describes the states of a Markov-modulated Poisson process. Those of other processes mean little alone.
func writeDistStates(w io.Writer, p *estimate.ProcessFit) {
	if !strings.HasPrefix(p.Name, "mmpp") {
		fmt.Fprintf(w, "It has %d phases; --json gives its matrices d0 and d1.\n", len(p.D0))
		return
	}
	fmt.Fprintln(w, "State\tArrival rate\tMean stay")
	for i, row := range p.D0 {
		leaving := 1e-300
		for j, rate := range row {
			if j != i {
				leaving += rate
			}
		}
		fmt.Fprintf(w, "%d\t%s\t%s\n", i+1, units.Rate(p.D1[i][i]), units.Duration(1/leaving))
	}
}
