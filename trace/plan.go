package trace

import "time"

// PlanRow is one interval of a plan: the work expected and the servers rostered.
// Time that no row of a plan covers is closed.
type PlanRow struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	// Servers is nil when the plan leaves staffing open.
	Servers *float64 `json:"servers,omitempty"`
	// Arrivals counts all attempts, redials included, as a switch does. Demand
	// counts first attempts, to which the model adds redials. A row has one of them.
	Arrivals *float64 `json:"arrivals,omitempty"`
	Demand   *float64 `json:"demand,omitempty"`
	// MeanService replaces the model's mean service time when it is positive.
	MeanService float64 `json:"mean_service,omitempty"`
}
