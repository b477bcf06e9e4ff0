package gof

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/stattest"
)

// significance is the chance of a false alarm that each verdict is allowed.
const significance = 0.05

// wording gives each assumption's title, what to say when it holds, and what
// follows for the model when it does not.
var wording = map[string]struct{ title, holds, otherwise string }{
	StationaryArrivals: {"Arrival rate is steady",
		"No trend, step or cycle was found in the arrival rate, so one rate serves for the whole log.",
		"plan interval by interval, not on the average"},
	PoissonArrivals: {"Arrivals come at random (Poisson)",
		"Apart from any slow change of rate, arrivals come at random, as the Erlang formulas assume.",
		"formulas that assume Poisson arrivals will misjudge waits"},
	IndependentArrivals: {"Arrivals are independent",
		"One gap between arrivals says nothing about the next, so the model needs no bursts.",
		"a model with independent gaps will misjudge long waits"},
	StationaryService: {"Service time is steady",
		"No trend, step or cycle was found in the mean service time, so one mean serves for the whole log.",
		"one mean will understate the load at some times and overstate it at others"},
	IndependentService: {"Service times are independent",
		"One service time says nothing about the next, so one distribution describes them.",
		"a model with independent service times will misjudge long waits"},
	ServiceIndependentOfArrivals: {"Service does not depend on load",
		"Service takes as long when busy as when quiet, so it should carry over to other loads.",
		"trust predictions less at loads unlike the log's"},
}

// scale says how a departure is measured, and from what size it matters.
type scale struct {
	measure         string
	moderate, large float64
}

// widened allows for a departure that rounding alone can cause.
func (s scale) widened(slack float64) scale {
	return scale{s.measure, s.moderate + slack, s.large + slack}
}

// The scales. Mean wait grows about as the sum of the squared CVs of gaps and
// service, so a moderate departure moves it by a tenth or more at usual loads.
var (
	swingScale       = scale{"swing either way, as a share of the mean", 0.05, 0.2}
	dayScale         = scale{"coefficient of variation of a day's level", 0.05, 0.2}
	distanceScale    = scale{"largest gap between distribution functions", 0.05, 0.1}
	dispersionScale  = scale{"variance over mean of counts, less 1", 0.2, 0.4}
	batchScale       = scale{"share of arrivals that come with an earlier one", 0.05, 0.2}
	correlationScale = scale{"correlation", 0.07, 0.2}
	spellScale       = scale{"variance of sums over that of independent values, less 1", 0.35, 1}
	serialScale      = scale{"root sum of squares of 10 autocorrelations", 0.07, 0.2}
)

// evidence is a test's result before the correction for the number of tests.
type evidence struct {
	name string
	n    int
	stattest.Result
	size  float64
	scale scale
	// found is a clause that states the departure, and sought names it.
	found, sought string
	// consequence replaces the assumption's usual one.
	consequence string
	advisory    bool
}

func (e evidence) severity(p float64) Severity {
	switch size := math.Abs(e.size); {
	case p > significance:
		return NotDetected
	case size < e.scale.moderate:
		return Negligible
	case size < e.scale.large:
		return Moderate
	}
	return Large
}

func (e evidence) sentence(assumption string, severity Severity) string {
	switch {
	case severity == NotDetected:
		return fmt.Sprintf("No sign beyond chance of %s.", e.sought)
	case e.advisory:
		return e.found + ", but this test does not suit this log and has no say in the verdict."
	case severity == Negligible:
		return e.found + ", which is too little to change a prediction."
	case e.consequence != "":
		return fmt.Sprintf("%s, so %s.", e.found, e.consequence)
	}
	return fmt.Sprintf("%s, so %s.", e.found, wording[assumption].otherwise)
}

func (s Severity) rank() int {
	return slices.Index([]Severity{NotDetected, Negligible, Moderate, Large}, s)
}

func (s Severity) matters() bool { return s.rank() >= Moderate.rank() }

// judge records the tests of an assumption, which it returns, and its verdict.
// The gravest test decides it; among equals, the first.
func (c *checker) judge(assumption string, all ...evidence) []Test {
	var raw []float64
	for _, e := range all {
		if !e.advisory {
			raw = append(raw, e.P)
		}
	}
	adjusted := stattest.Holm(raw)
	var tests []Test
	var deciding *Test
	for _, e := range all {
		p := e.P
		if !e.advisory {
			p, adjusted = adjusted[0], adjusted[1:]
		}
		severity := e.severity(p)
		test := Test{Assumption: assumption, Name: e.name, N: e.n, Statistic: e.Statistic, PValue: e.P, AdjustedP: p,
			Size: e.size, Measure: e.scale.measure, Severity: severity, Advisory: e.advisory, Sentence: e.sentence(assumption, severity)}
		tests = append(tests, test)
		if !e.advisory && (deciding == nil || severity.rank() > deciding.Severity.rank() ||
			deciding.Severity == NotDetected && p < deciding.AdjustedP) {
			deciding = &test
		}
	}
	finding := Finding{Assumption: assumption, Verdict: Pass, Severity: deciding.Severity,
		PValue: &deciding.AdjustedP, Size: deciding.Size, Measure: deciding.Measure, Sentence: deciding.Sentence}
	if deciding.Severity.matters() {
		finding.Verdict = Fail
	} else if deciding.Severity == NotDetected {
		finding.Sentence = wording[assumption].holds
	}
	c.Tests = append(c.Tests, tests...)
	c.record(finding)
	return tests
}

// withhold gives the verdict Unknown, and the reason.
func (c *checker) withhold(reason string, assumptions ...string) {
	for _, assumption := range assumptions {
		c.record(Finding{Assumption: assumption, Verdict: Unknown, Severity: NotDetected, Sentence: reason})
	}
}

func (c *checker) record(finding Finding) {
	finding.Title = wording[finding.Assumption].title
	c.Verdicts[finding.Assumption] = finding.Verdict
	c.Findings = append(c.Findings, finding)
}

// bySign picks the words for a positive or a negative departure.
func bySign(x float64, positive, negative string) string {
	if x < 0 {
		return negative
	}
	return positive
}
