package selector

import (
	"time"

	"github.com/queuefit/queuefit/plan"
)

// Selection is the comparison of the candidate models on held-out data.
type Selection struct {
	// Chosen is the name of the chosen candidate, and Reason says why.
	Chosen string `json:"chosen"`
	Reason string `json:"reason"`
	// Trust is a model.Trust: how well later periods were predicted. Each
	// question to the model has a trust of its own.
	Trust string `json:"trust"`
	// TrustNote says in a sentence or two how well the chosen model predicted.
	TrustNote string `json:"trust_note"`
	// ChanceError is the error that the chosen model would have if it were exactly true.
	ChanceError float64 `json:"chance_error"`
	// Candidates run from the least error to the most. They always include
	// Erlang C, Erlang A and the historical average, unless Trust is unknown.
	Candidates []Candidate `json:"candidates"`
	// KPIs are those on which the candidates were scored.
	KPIs []plan.KPI `json:"kpis"`
	// SlowAfter is the response time beyond which p_slow counts: for requests, the log's 90th percentile.
	SlowAfter float64 `json:"slow_after,omitempty"`
	// Block is the length in seconds of the periods over which errors are taken:
	// a day when the log is long enough.
	Block float64 `json:"block"`
	// HoldOuts are the periods predicted, each by models fitted on all before it.
	HoldOuts []HoldOut `json:"hold_outs"`
	// Observed is what the held-out periods really showed.
	Observed plan.Figures `json:"observed"`
	// Coverage is the share of held-out intervals inside the chosen model's 90% band.
	Coverage plan.Figures `json:"coverage,omitempty"`
	// Waits is the distribution of the wait over the held-out periods.
	Waits *WaitCurves `json:"waits,omitempty"`
}

// The names of the candidates that are always shown.
const (
	ErlangC           = "Erlang C"
	ErlangA           = "Erlang A"
	HistoricalAverage = "Historical average"
)

// Candidate is one way to predict, and how it did on the held-out periods.
type Candidate struct {
	Name    string `json:"name"`
	Kendall string `json:"kendall,omitempty"`
	// Description says in a line what it assumes.
	Description string `json:"description"`
	Parameters  int    `json:"parameters"`
	// Errors are Σ|predicted − observed| / Σ observed over blocks, by KPI.
	Errors plan.Figures `json:"errors"`
	// Error is their mean, in which that of p_slow is divided by ln 10, and StandardError that of its gap to the best.
	Error         float64 `json:"error"`
	StandardError float64 `json:"standard_error"`
	// LogLikelihood is that of the held-out services and waits, per visit. It is
	// nil when the candidate has none, or rules out something that happened.
	LogLikelihood *float64 `json:"log_likelihood,omitempty"`
	// Predicted is its KPIs over all the held-out periods.
	Predicted plan.Figures `json:"predicted"`
	// Note says why it could not be chosen, if so.
	Note string `json:"note,omitempty"`
}

// HoldOut is a period that was predicted without being fitted on.
type HoldOut struct {
	Start  time.Time `json:"start"`
	End    time.Time `json:"end"`
	Visits int       `json:"visits"`
}

// WaitCurves give the share of admitted attempts who waited at most each time.
type WaitCurves struct {
	Waits     []float64 `json:"waits"`
	Observed  []float64 `json:"observed"`
	Predicted []float64 `json:"predicted"`
}

// Interval is one stretch of the log: what went in, and what came out.
type Interval struct {
	Start    time.Time `json:"start"`
	End      time.Time `json:"end"`
	Arrivals int       `json:"arrivals"`
	// Clients is the mean number active, in a closed load test.
	Clients *float64 `json:"clients,omitempty"`
	// Servers is the mean number on duty, when known.
	Servers     *float64     `json:"servers,omitempty"`
	MeanService *float64     `json:"mean_service,omitempty"`
	Observed    plan.Figures `json:"observed,omitempty"`
	// Predicted is the chosen model's forecast, for held-out intervals only.
	Predicted *plan.Forecast `json:"predicted,omitempty"`
}

// Class is the KPIs of one class of the model.
type Class struct {
	Name      string       `json:"name"`
	Visits    int          `json:"visits"`
	Observed  plan.Figures `json:"observed"`
	Predicted plan.Figures `json:"predicted,omitempty"`
	// The mean waits of only those who queued, which stay comparable when a log
	// records the class of nobody else.
	ObservedQueuedWait  *float64 `json:"observed_queued_wait,omitempty"`
	PredictedQueuedWait *float64 `json:"predicted_queued_wait,omitempty"`
}
