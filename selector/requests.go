package selector

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// loggedPart is the structure's trace without what was deduced. Errors keep
// the outcome that they were found to be, such as a refusal.
func loggedPart(log *trace.Trace, s identify.Structure) *trace.Trace {
	if hasSharedTime(log, s) {
		return responsesOf(s.Trace)
	}
	if !s.WaitsInferred {
		return s.Trace
	}
	if !slices.Contains(log.Outcome, trace.Errored) {
		return log
	}
	logged := *log
	logged.Outcome = slices.Clone(log.Outcome)
	for row, outcome := range log.Outcome {
		if outcome == trace.Errored {
			logged.Outcome[row] = s.Trace.Outcome[row]
		}
	}
	return &logged
}

const (
	// promptShare of a request log's responses are not slow. The rest are the tail
	// on which models are scored; a thinner one would have too few in a short test.
	promptShare = 0.9
	// quantileSample is about the most responses from which that is estimated.
	quantileSample = 50_000
)

// slowResponse is the time beyond which a response is in the tail; 0 unless the log is of requests.
func slowResponse(log *trace.Trace) float64 {
	var responses []float64
	for row := 0; row < log.Len() && log.Kind == trace.Requests; row += 1 + log.Len()/quantileSample {
		if log.OutcomeAt(row) == trace.Served && log.ResponseAt(row) >= 0 {
			responses = append(responses, log.ResponseAt(row))
		}
	}
	if len(responses) == 0 {
		return 0
	}
	slices.Sort(responses)
	// Half a tick more makes logged and simulated times fall on the same side.
	return stat.Quantile(promptShare, stat.Empirical, responses, nil) + log.DurationResolution/2
}

// meanClients is over the rows from lo to hi, or as at the row before if there are none.
func meanClients(log *trace.Trace, lo, hi int) float64 {
	switch {
	case log.Clients == nil:
		return 0
	case lo == hi:
		return log.Clients[max(0, lo-1)]
	}
	return stat.Mean(log.Clients[lo:hi], nil)
}

// tailWeight puts an error in the share of slow responses on the scale of one in a
// time. In an exponential tail, a quantile that is off by x puts the share off by x·ln 10.
const tailWeight = 1 / math.Ln10

// weightOf is that of a KPI's relative error in a model's.
func weightOf(k int) float64 {
	if kpiName(k) == plan.PSlow {
		return tailWeight
	}
	return 1
}
