// Package gof tests the assumptions behind a queueing model: that arrivals and
// service are stationary and independent, that arrivals are Poisson, and that a
// fitted distribution matches its sample.
//
// On a long log every test rejects, so each gives the size of the departure
// beside its p-value. Times are in seconds since the trace's Origin, and rates
// are per second.
package gof

import "slices"

// Verdict is the answer to whether an assumption holds.
type Verdict string

// The verdicts.
const (
	Pass    Verdict = "pass"    // no departure that is both significant and large enough to matter
	Fail    Verdict = "fail"    // such a departure was found
	Unknown Verdict = "unknown" // the log has too little data, or lacks a column
)

// The assumptions, as keys of Assessment.Verdicts.
const (
	StationaryArrivals           = "stationary_arrivals"
	PoissonArrivals              = "poisson_arrivals" // with a rate that may vary slowly
	IndependentArrivals          = "independent_arrivals"
	StationaryService            = "stationary_service"
	IndependentService           = "independent_service"
	ServiceIndependentOfArrivals = "service_independent_of_arrivals"
)

// Severity grades the size of a departure by what it does to predictions.
type Severity string

// The grades. A verdict fails on Moderate or Large.
const (
	NotDetected Severity = "none"       // within chance
	Negligible  Severity = "negligible" // real, but too small to change a prediction
	Moderate    Severity = "moderate"
	Large       Severity = "large"
)

// ArrivalKind is a form that a model's arrivals can take.
type ArrivalKind string

// The forms of arrivals.
const (
	Poisson     ArrivalKind = "poisson"      // at random, at a constant rate
	Renewal     ArrivalKind = "renewal"      // independent gaps that are not exponential
	Modulated   ArrivalKind = "modulated"    // bursts that come at random
	TimeVarying ArrivalKind = "time-varying" // a rate that follows the clock, or drifts
	Batch       ArrivalKind = "batch"        // several at one instant
)

// Assessment is what Check found. Its lists are bounded whatever the log's size.
type Assessment struct {
	// Verdicts has all six assumptions, and Findings explains each, in a fixed order.
	Verdicts map[string]Verdict `json:"verdicts"`
	Findings []Finding          `json:"findings"`
	Tests    []Test             `json:"tests"`

	// ArrivalKinds are the forms worth fitting, the best supported first. It is never empty.
	ArrivalKinds []ArrivalKind `json:"arrival_kinds"`
	// Interval is the longest step over which the arrival rate is about
	// constant; 0 when it is constant throughout.
	Interval float64 `json:"interval,omitempty"`
	// GapSCV is the squared coefficient of variation of the gaps once the rate
	// profile is removed: 1 for Poisson arrivals, 0 when unknown.
	GapSCV float64 `json:"gap_scv,omitempty"`
	// BatchSizes are the probabilities of 1, 2, 3, ... arriving together, when batches were found.
	BatchSizes []float64 `json:"batch_sizes,omitempty"`

	// Periods are stretches with a steady arrival rate. When PeriodsDaily is
	// set they recur each day, and their times are seconds since midnight.
	Periods      []Period `json:"periods,omitempty"`
	PeriodsDaily bool     `json:"periods_daily,omitempty"`
	// ServicePeriods are the stretches between changes in mean service time, if it changes.
	ServicePeriods []ServicePeriod `json:"service_periods,omitempty"`
	// Closed are the spans set aside; the longest ones if there are many.
	// OpenTime and ClosedTime count all of them.
	Closed     []Closure `json:"closed,omitempty"`
	OpenTime   float64   `json:"open_time"`
	ClosedTime float64   `json:"closed_time"`
	// Cycles are listed strongest first.
	Cycles []Cycle `json:"cycles,omitempty"`

	GapCorrelation     *Correlogram `json:"gap_correlation,omitempty"`
	ServiceCorrelation *Correlogram `json:"service_correlation,omitempty"`
	DayToDay           *DayToDay    `json:"day_to_day,omitempty"`
	Classical          *Classical   `json:"classical,omitempty"`

	Warnings []string `json:"warnings,omitempty"`
}

// Finding is the finding on one assumption, named as in Verdicts.
func (a Assessment) Finding(assumption string) Finding {
	for _, finding := range a.Findings {
		if finding.Assumption == assumption {
			return finding
		}
	}
	return Finding{Assumption: assumption, Verdict: Unknown, Severity: NotDetected}
}

// Suggests reports whether a form of arrivals is worth fitting.
func (a Assessment) Suggests(kind ArrivalKind) bool { return slices.Contains(a.ArrivalKinds, kind) }

// Finding explains a verdict.
type Finding struct {
	Assumption string `json:"assumption"`
	// Title states the assumption for a reader: "Arrival rate is steady".
	Title    string   `json:"title"`
	Verdict  Verdict  `json:"verdict"`
	Severity Severity `json:"severity"`
	// PValue, corrected for the number of tests, Size and Measure are those of
	// the test that decided the verdict. PValue is absent when it is Unknown.
	PValue   *float64 `json:"p_value,omitempty"`
	Size     float64  `json:"size"`
	Measure  string   `json:"measure,omitempty"`
	Sentence string   `json:"sentence"`
}

// Test is the result of one test of an assumption.
type Test struct {
	Assumption string  `json:"assumption"`
	Name       string  `json:"name"`
	N          int     `json:"n"`
	Statistic  float64 `json:"statistic"`
	PValue     float64 `json:"p_value"`
	// AdjustedP is PValue after Holm's correction among the tests of the verdict.
	AdjustedP float64 `json:"adjusted_p"`
	// Size is the departure, 0 for none, and Measure says in words what it is.
	Size     float64  `json:"size"`
	Measure  string   `json:"measure"`
	Severity Severity `json:"severity"`
	// Advisory marks a test that is shown but has no say in the verdict.
	Advisory bool   `json:"advisory,omitempty"`
	Sentence string `json:"sentence"`
}

// Period is a stretch in which the arrival rate is about constant.
type Period struct {
	Start    float64 `json:"start"`
	End      float64 `json:"end"`
	Arrivals int     `json:"arrivals"`
	// Rate is per second of open time.
	Rate float64 `json:"rate"`
}

// ServicePeriod is a stretch in which the mean service time is about constant.
type ServicePeriod struct {
	Start float64 `json:"start"`
	End   float64 `json:"end"`
	Mean  float64 `json:"mean"`
}

// Closure is a span without arrivals that is not read as zero demand.
type Closure struct {
	Start float64 `json:"start"`
	End   float64 `json:"end"`
	// Reason is "closed hours", "holiday" or "gap".
	Reason string `json:"reason"`
}

// Cycle is a repeating pattern in the arrival rate.
type Cycle struct {
	// Name is "daily", "weekly", "hourly", or a form like "every 20 min".
	Name   string  `json:"name"`
	Period float64 `json:"period"`
	// Amplitude is the swing either way as a share of the mean rate, taking the
	// pattern for a sine wave of the same variance.
	Amplitude float64 `json:"amplitude"`
	PValue    float64 `json:"p_value"`
}

// Correlogram is the autocorrelation of ranks. Values[k] is at lag k+1, and 95%
// of them lie within ±Band when the series is independent.
type Correlogram struct {
	Values []float64 `json:"values"`
	Band   float64   `json:"band"`
}

// DayToDay is how much whole days differ beyond chance and the weekday.
type DayToDay struct {
	Days int `json:"days"`
	// Dispersion is the variance of daily counts over their mean: 1 for Poisson arrivals.
	Dispersion float64 `json:"dispersion"`
	// CV is the coefficient of variation of a factor that multiplies a whole day's rate.
	CV     float64 `json:"cv"`
	PValue float64 `json:"p_value"`
}

// Estimate is a value with its 95% confidence interval.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Classical holds the textbook estimates. Their intervals are exact for Poisson
// arrivals and exponential service. One that the log cannot give is absent.
type Classical struct {
	ArrivalRate *Estimate `json:"arrival_rate,omitempty"`
	// ServiceRate is that of one server.
	ServiceRate *Estimate `json:"service_rate,omitempty"`
	// Load is ρ = λ/µ, the mean number of servers that the arrivals would keep busy.
	Load   *Estimate `json:"load,omitempty"`
	States []State   `json:"states,omitempty"`
}

// State gives the rates of arrival and departure while a number are present.
type State struct {
	Present   int      `json:"present"`
	Time      float64  `json:"time"`
	Births    int      `json:"births"`
	Deaths    int      `json:"deaths"`
	BirthRate Estimate `json:"birth_rate"`
	DeathRate Estimate `json:"death_rate"`
}

// Options are the settings of Check.
type Options struct {
	// Seed drives the undoing of rounding, and resampling.
	Seed uint64
}
