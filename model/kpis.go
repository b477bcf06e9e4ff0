package model

// KPIs are the steady-state measures of a queue.
type KPIs struct {
	// Shares of all attempts. PWait counts those who joined the queue.
	PBlock   float64 `json:"p_block"`
	PBalk    float64 `json:"p_balk"`
	PWait    float64 `json:"p_wait"`
	PAbandon float64 `json:"p_abandon"`
	PTimeout float64 `json:"p_timeout"`
	// PFail counts those that ended in an error, whom the times below leave out.
	PFail float64 `json:"p_fail,omitempty"`

	// Over the attempts admitted, those who gave up included.
	MeanWait float64 `json:"mean_wait"`
	// ServiceLevel is the share whose service began within the threshold. It is
	// nil, like the quantiles, when the method gives no wait distribution.
	ServiceLevel *float64 `json:"service_level,omitempty"`
	WaitP50      *float64 `json:"wait_p50,omitempty"`
	WaitP90      *float64 `json:"wait_p90,omitempty"`
	WaitP95      *float64 `json:"wait_p95,omitempty"`
	WaitP99      *float64 `json:"wait_p99,omitempty"`
	// MeanResponse is the mean time from arrival to leaving.
	MeanResponse float64 `json:"mean_response"`
	// MeanSpeedOfAnswer is the mean wait of those served.
	MeanSpeedOfAnswer float64 `json:"mean_speed_of_answer"`

	// MeanTimeToService runs from the first attempt to the start of service, over
	// the customers who are served in the end. It is nil where it is not known.
	MeanTimeToService *float64 `json:"mean_time_to_service,omitempty"`
	// AttemptsPerCustomer and PNeverServed, a share of customers, are nil without retrials.
	AttemptsPerCustomer *float64 `json:"attempts_per_customer,omitempty"`
	PNeverServed        *float64 `json:"p_never_served,omitempty"`

	// Time averages. MeanInSystem leaves out the orbit of those about to retry.
	MeanQueue    float64 `json:"mean_queue"`
	MeanInSystem float64 `json:"mean_in_system"`
	MeanOrbit    float64 `json:"mean_orbit"`
	// Occupancy is the share of available server time spent serving.
	Occupancy   float64 `json:"occupancy"`
	Throughput  float64 `json:"throughput"`
	AttemptRate float64 `json:"attempt_rate"`
}
