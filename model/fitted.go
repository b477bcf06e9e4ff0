package model

import "time"

// Fitted records the log behind a model. It changes no steady-state KPI.
type Fitted struct {
	Visits int       `json:"visits"`
	Start  time.Time `json:"start,omitzero"`
	End    time.Time `json:"end,omitzero"`
	// The ranges over the log's intervals. A question far outside them gets a warning.
	AttemptRate Range `json:"attempt_rate,omitzero"`
	Servers     Range `json:"servers,omitzero"`
	MeanService Range `json:"mean_service,omitzero"`
	// Load is the work offered per rostered server.
	Load        Range       `json:"load,omitzero"`
	Uncertainty Uncertainty `json:"uncertainty,omitzero"`
	// Evidence is nil in a file of the first release.
	Evidence *Evidence `json:"evidence,omitempty"`
}

// Range is the least and the greatest usual value.
type Range struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// Uncertainty widens the bands of a prediction. Each entry is a relative
// standard deviation.
type Uncertainty struct {
	// The standard errors of the means, which hold for a whole plan.
	Demand   float64 `json:"demand,omitempty"`
	Service  float64 `json:"service,omitempty"`
	Patience float64 `json:"patience,omitempty"`
	// DailyDemand is how much a day's volume strays from the profile, beyond chance.
	DailyDemand float64 `json:"daily_demand,omitempty"`
	// Pace is how much the servers' pace strays in an interval, beyond chance.
	// Half of its variance is shared by the intervals of a day.
	Pace float64 `json:"pace,omitempty"`
}
