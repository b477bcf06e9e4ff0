// Package plan predicts KPIs and finds staffing over a plan of intervals,
// carrying the queue from each interval into the next.
package plan

import "time"

// KPI names a measure. The names and their meanings are those of model.KPIs.
type KPI string

// The KPIs of an interval, over the attempts that arrive in it.
const (
	MeanWait          KPI = "mean_wait"
	ServiceLevel      KPI = "service_level"
	PAbandon          KPI = "p_abandon"
	PWait             KPI = "p_wait"
	PBlock            KPI = "p_block"
	PBalk             KPI = "p_balk"
	PTimeout          KPI = "p_timeout"
	MeanSpeedOfAnswer KPI = "mean_speed_of_answer"
	MeanResponse      KPI = "mean_response"
	MeanQueue         KPI = "mean_queue"
	Occupancy         KPI = "occupancy"
)

// Figures are KPIs by name. One that is undefined, such as the mean wait of
// nobody, is absent.
type Figures map[KPI]float64

// Forecast is the expected KPIs, and the 90% band for what will really be seen.
type Forecast struct {
	Expected Figures `json:"expected"`
	Low      Figures `json:"low,omitempty"`
	High     Figures `json:"high,omitempty"`
}

// Targets are limits that every interval must keep. Zero sets none.
type Targets struct {
	// ServiceLevel is the least share answered within AnswerWithin seconds.
	ServiceLevel float64 `json:"service_level,omitempty"`
	AnswerWithin float64 `json:"answer_within,omitempty"`
	// PAbandon limits the share who give up, balk or time out.
	PAbandon  float64 `json:"p_abandon,omitempty"`
	MeanWait  float64 `json:"mean_wait,omitempty"`
	PBlock    float64 `json:"p_block,omitempty"`
	Occupancy float64 `json:"occupancy,omitempty"`
	// ResponseShare is the least share who are served and gone within ResponseWithin seconds.
	ResponseShare  float64 `json:"response_share,omitempty"`
	ResponseWithin float64 `json:"response_within,omitempty"`
}

// Staffing is the servers to roster in each interval of a plan.
type Staffing struct {
	Targets   Targets   `json:"targets"`
	Intervals []Staffed `json:"intervals"`
	// ServerHours is the total to roster. PlannedHours is that of the plan as
	// given, and ErlangCHours that of Erlang C's answer.
	ServerHours  float64  `json:"server_hours"`
	PlannedHours *float64 `json:"planned_hours,omitempty"`
	ErlangCHours float64  `json:"erlang_c_hours"`
	// Expected is the KPIs of the whole plan when staffed so.
	Expected Figures  `json:"expected"`
	Warnings []string `json:"warnings,omitempty"`
}

// Staffed is one interval of a Staffing.
type Staffed struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	// Arrivals is the expected attempts, redials included.
	Arrivals float64 `json:"arrivals"`
	// Servers is in rostered heads, before availability is taken off.
	Servers int `json:"servers"`
	// Planned is what the plan rostered, if it said.
	Planned *float64 `json:"planned,omitempty"`
	// ErlangC is the servers that the textbook formula asks for.
	ErlangC  int     `json:"erlang_c_servers"`
	Expected Figures `json:"expected"`
}
