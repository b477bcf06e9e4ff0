// Package tolerance says how far a KPI may be off and still serve for planning.
package tolerance

const (
	// serviceLevel is about what half an agent changes in a team of ten.
	serviceLevel = 0.04
	// A wait may be off by waitShare of itself, or by thresholdShare of the time
	// within which customers should be answered: 2 s of 20 s.
	waitShare      = 0.15
	thresholdShare = 0.1
	// responseShare allows for load tests of one server, which differ by some 15%.
	responseShare = 0.25
	// loss is the tolerance of any other share, unless waitShare of it is more.
	loss = 0.03
	// tail is that of the share who take longer than the 90th percentile, unless responseShare of it is more.
	tail = 0.05
)

// Of is the tolerance of the named KPI at a value. It is above 0 if answerWithin is.
func Of[Name ~string](name Name, value, answerWithin float64) float64 {
	switch name {
	case "service_level":
		return serviceLevel
	case "p_slow":
		return max(tail, responseShare*value)
	case "mean_wait", "mean_speed_of_answer":
		return max(waitShare*value, thresholdShare*answerWithin)
	case "mean_response":
		return max(responseShare*value, 1e-9*answerWithin)
	}
	return max(loss, waitShare*value)
}
