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
	// Split is nil when the row leaves the groups and queues to the model.
	Split *Split `json:"split,omitempty"`

	// Low and High hold the count that will really come nine times in ten. They
	// belong to Arrivals or Demand, and are both nil if the plan gives no band.
	Low  *float64 `json:"arrivals_low,omitempty"`
	High *float64 `json:"arrivals_high,omitempty"`
	// DayShare is the share of the band's variance, beyond chance, that the rows
	// of a day have in common. Nil stands for a half.
	DayShare *float64 `json:"day_share,omitempty"`
	// RedialShare is the share of Arrivals that are redials on a usual day. A
	// model with redials takes the rest as demand, and adds its own.
	RedialShare *float64 `json:"redial_share,omitempty"`
}

// Event is a named day of a calendar, such as a mailing or a holiday.
type Event struct {
	// Date is written as 2026-03-02, and is on the log's clock.
	Date string `json:"date"`
	// Name is the same for days that are alike. Closed means no demand.
	Name string `json:"event"`
}

// Closed is the name of the event that means no demand.
const Closed = "closed"

// Split divides a row of a plan, by name: its Servers among groups, and its
// Arrivals or Demand among queues. One that a map leaves out has none.
type Split struct {
	Groups map[string]float64 `json:"groups,omitempty"`
	Queues map[string]float64 `json:"queues,omitempty"`
}
