// Package analysis turns one queue's trace into one Result. It is a pure
// function of the trace and the options, so queues can run anywhere.
package analysis

import (
	"time"

	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/ingest/summary"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
	"github.com/queuefit/queuefit/trace"
)

// Format is the version of result.json that this package writes.
const Format = 1

// Run is the content of result.json: all that one run found in one log.
type Run struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	Seed    uint64 `json:"seed"`
	// Settings are those that differ from the defaults, by name.
	Settings map[string]string `json:"settings,omitempty"`
	Kind     trace.Kind        `json:"kind"`
	Input    summary.Summary   `json:"input"`
	// Queues run from the most visits to the fewest.
	Queues []Result `json:"queues"`
	// Network is set when journeys pass through several queues, and NetworkFile
	// is then the path of its model below the output folder.
	Network     *identify.Journeys `json:"network,omitempty"`
	NetworkFile string             `json:"network_file,omitempty"`
	// Failures gives the error of each queue that could not be analysed.
	Failures map[string]string `json:"failures,omitempty"`
}

// Result is all that was found about one queue, or one pool of queues that
// share their servers.
type Result struct {
	Queue string `json:"queue"`
	// Pooled names the queues that were joined, when there are several.
	Pooled []string `json:"pooled,omitempty"`
	Data   Data     `json:"data"`
	// AnswerWithin is the threshold of the service level, in seconds.
	AnswerWithin float64 `json:"answer_within"`
	// Observed is the KPIs of the whole log.
	Observed plan.Figures `json:"observed"`

	Assumptions gof.Assessment `json:"assumptions"`
	Views       `json:"views"`
	// Structure is the evidence on each part of the system.
	Structure identify.Structure `json:"structure"`
	// Selection is nil when Structure.Missing says that there is no queueing model.
	Selection *selector.Selection `json:"selection,omitempty"`
	// Model is the chosen candidate, fitted on the whole log.
	Model model.Model `json:"model"`
	// ModelFile is its path below the output folder.
	ModelFile string `json:"model_file"`
	Kendall   string `json:"kendall,omitempty"`

	Intervals []selector.Interval `json:"intervals"`
	Classes   []selector.Class    `json:"classes,omitempty"`
	WhatIf    *WhatIf             `json:"what_if,omitempty"`
	Levers    *Levers             `json:"levers,omitempty"`
	// Forecast is the demand of the week after the log, if that is long enough, and
	// PlanFile the path of its plan below the output folder.
	Forecast  *forecast.Forecast `json:"forecast,omitempty"`
	PlanFile  string             `json:"plan_file,omitempty"`
	BlindTest *BlindTest         `json:"blind_test,omitempty"`
	// Roster is given when the roster reaches into that week.
	Roster *plan.RosterCheck `json:"roster,omitempty"`
	// Staffing meets the targets over the Forecast's week. Without one it is over the
	// model's typical week or day, whose dates mean nothing, or over one interval
	// when neither demand nor staffing varies.
	Staffing *plan.Staffing `json:"staffing,omitempty"`
	// Capacity is given for a log of requests.
	Capacity *Capacity `json:"capacity,omitempty"`

	// Unavailable says, for "validation", "what_if", "staffing" and "capacity", why the log
	// cannot support it.
	Unavailable map[string]string `json:"unavailable,omitempty"`
	// Warnings run from the most to the least important.
	Warnings []string `json:"warnings,omitempty"`
}

// Data describes the visits of one queue.
type Data struct {
	Visits   int            `json:"visits"`
	Outcomes map[string]int `json:"outcomes,omitempty"`
	Start    time.Time      `json:"start"`
	End      time.Time      `json:"end"`
	// Undated is set when the log has no dates, so that times are offsets from Start.
	Undated bool `json:"undated,omitempty"`
	// Resolution is the tick of the log's clock, in seconds.
	Resolution   float64  `json:"resolution"`
	MeanWait     *float64 `json:"mean_wait,omitempty"`
	MeanService  *float64 `json:"mean_service,omitempty"`
	MeanResponse *float64 `json:"mean_response,omitempty"`
}
