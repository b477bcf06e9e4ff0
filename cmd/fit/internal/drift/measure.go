package drift

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/internal/units"
)

// Measure names something that is watched from day to day.
type Measure string

// The measures. Response takes the place of Service in a log without service times.
const (
	ArrivalRate  Measure = "arrival_rate"
	Service      Measure = "service"
	Response     Measure = "response"
	Patience     Measure = "patience"
	Availability Measure = "availability"
	Intensity    Measure = "traffic_intensity"
	QueueLength  Measure = "queue_length"
)

// Measures are all of them, causes before effects.
var Measures = []Measure{ArrivalRate, Service, Response, Patience, Availability, Intensity, QueueLength}

// habit is what is assumed of a measure. Its sizes are on a logarithmic scale,
// so that 0.03 is about 3%.
type habit struct {
	words string
	write func(float64) string
	// shift is the change that the CUSUM is tuned to.
	shift float64
	// usualSpread is the day-to-day standard deviation, beyond sampling, that is
	// assumed until the log shows its own. leastSpread keeps a very large and
	// steady log from raising alarms over changes too small to matter.
	usualSpread, leastSpread float64
	// weekly is set when weekdays are taken to differ without proof.
	weekly bool
	// threshold is the evidence that raises an alarm: a log-likelihood ratio.
	threshold float64
}

var habits = map[Measure]habit{
	ArrivalRate:  {"the arrival rate", perDay, 0.2, 0.1, 0.03, true, 7},
	Service:      {"the mean service time", units.Duration, 0.12, 0.03, 0.015, false, 4.6},
	Response:     {"the mean response time", units.Duration, 0.2, 0.1, 0.03, false, 5},
	Patience:     {"patience", units.Number, 0.4, 0.12, 0.05, false, 6},
	Availability: {"availability", units.Percent, 0.1, 0.03, 0.015, false, 6},
	Intensity:    {"traffic intensity", units.Number, 0.2, 0.1, 0.03, true, 7},
	QueueLength:  {"the mean queue length", units.Number, 0, 0.35, 0.15, true, 7.5},
}

func perDay(perSecond float64) string {
	return units.Count(int(math.Round(perSecond*secondsInDay))) + " a day"
}

// Alarm says what moved, when and by how much.
type Alarm struct {
	Measure Measure `json:"measure"`
	// Since is the first day of the change, Raised the day on which the evidence
	// sufficed, and Through the last day on which it still did.
	Since   string `json:"since"`
	Raised  string `json:"raised"`
	Through string `json:"through"`
	// Expected and Observed are the means from Since to Through. Patience is
	// relative to the model's.
	Expected float64 `json:"expected"`
	Observed float64 `json:"observed"`
	// Change is Observed/Expected − 1; absent when nothing was expected.
	Change *float64 `json:"change,omitempty"`
	// Limit is the control limit that the queue length passed.
	Limit float64 `json:"limit,omitempty"`
	// Ongoing is set when an earlier night has reported this change.
	Ongoing bool `json:"ongoing,omitempty"`
	// Text is all this as a sentence.
	Text string `json:"text"`
}

func (a *Alarm) describe() {
	h := habits[a.Measure]
	moved, when := "rose", "on "+a.Since
	if a.Observed < a.Expected {
		moved = "fell"
	}
	if a.Expected > 0 {
		a.Change = new(a.Observed/a.Expected - 1)
		moved += fmt.Sprintf(" by %.0f%%", 100*math.Abs(*a.Change))
	}
	if a.Since != a.Through {
		when = "from " + a.Since + " to " + a.Through
	}
	detail := fmt.Sprintf("%s, against %s expected", h.write(a.Observed), h.write(a.Expected))
	switch a.Measure {
	case Patience:
		detail = h.write(a.Expected/a.Observed) + " times as many gave up as the model expects of those waits"
	case QueueLength:
		detail += " and a control limit of " + h.write(a.Limit)
	}
	a.Text = fmt.Sprintf("%s %s %s: %s", h.words, moved, when, detail)
}
