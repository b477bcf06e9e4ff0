// Package identify finds the parts of the system behind a log: its arrivals,
// service, servers, patience and the rest, with the evidence for each.
package identify

import (
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// Structure is what a log shows of the system behind it.
type Structure struct {
	// Model has every part for which there is evidence. It lacks Service and
	// Servers when Missing says so.
	Model model.Model `json:"model"`
	// Findings has one entry for each part that was looked for.
	Findings []Finding `json:"findings"`
	// Rivals are other structures that explain the log about equally well.
	Rivals []Rival `json:"rivals,omitempty"`
	// Missing says why the log supports no queueing model, and how to supply
	// what it lacks. It is empty when there is one.
	Missing string `json:"missing,omitempty"`
	// ServersAtLeast is set when the log shows no queueing, so that Model.Servers
	// is only a lower bound or, for requests, the model has unlimited servers.
	ServersAtLeast bool `json:"servers_at_least,omitempty"`
	// WaitsInferred is set when the log has no waits, and those in Trace were deduced.
	WaitsInferred bool `json:"waits_inferred,omitempty"`

	// Service, Gaps and Patience rank the distributions fitted to service times,
	// to gaps between first attempts, and to patience. Each is nil when the log
	// cannot support it.
	Service  *estimate.Ranking `json:"service,omitempty"`
	Gaps     *estimate.Ranking `json:"gaps,omitempty"`
	Patience *estimate.Ranking `json:"patience,omitempty"`
	// ServiceSample, GapsSample and PatienceSample are what they were fitted to.
	// A long log is thinned evenly, and Weights then make up for it.
	ServiceSample  estimate.Sample `json:"-"`
	GapsSample     estimate.Sample `json:"-"`
	PatienceSample estimate.Sample `json:"-"`

	// DepartureRates are the services ended per second with 0, 1, 2, ... present.
	// They are given when the log has only response times.
	DepartureRates []float64 `json:"departure_rates,omitempty"`
	// Redials is nil when the log does not identify customers.
	Redials *RedialCurves `json:"redials,omitempty"`
	// SetAside counts, by reason, the visits that some estimate left out.
	SetAside map[string]int `json:"set_aside,omitempty"`
	Warnings []string       `json:"warnings,omitempty"`

	// Roster is the servers on duty, given or inferred, over all the open time of the log.
	Roster trace.Roster `json:"-"`
	// Trace is the log as the estimates saw it: with the same rows, lines left
	// open cut short, time-outs and balking told from abandonment, Roster filled
	// in, and waits and services inferred where it has only responses.
	Trace *trace.Trace `json:"-"`

	basis basis
}

// Rival is another explanation of the same log. It may answer a what-if differently.
type Rival struct {
	// Name is in plain words, such as "8 workers with a backlog".
	Name string `json:"name"`
	// Model is whole, and fitted on the same log as the Structure's.
	Model model.Model `json:"model"`
	// SettledBy is a sentence on the column or experiment that would tell the two apart.
	SettledBy string `json:"settled_by"`
}

// Pins are those with which s was found.
func (s Structure) Pins() Pins { return s.basis.pins }

// RedialCurves give the share of identified customers who came back within each
// delay. The excess after a failed attempt is the redials.
type RedialCurves struct {
	Delays       []float64 `json:"delays"`
	AfterFailure []float64 `json:"after_failure"`
	AfterService []float64 `json:"after_service"`
}

// WithoutLog is s without the trace, roster and samples, which hold most of its memory.
func (s Structure) WithoutLog() Structure {
	s.Trace, s.Roster, s.basis = nil, nil, basis{}
	s.ServiceSample, s.GapsSample, s.PatienceSample = estimate.Sample{}, estimate.Sample{}, estimate.Sample{}
	return s
}
