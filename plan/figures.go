// Package plan predicts KPIs and finds staffing over a plan of intervals,
// carrying the queue from each interval into the next.
package plan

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
	PFail             KPI = "p_fail"
	// PSlow is the share of those admitted who are not served and gone within a threshold, if there is one.
	PSlow KPI = "p_slow"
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
