package kpi

import (
	"math"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// Names are those of the KPIs, in the order of Values.
var Names = [...]string{
	"mean_wait", "service_level", "p_abandon", "p_wait", "p_block", "p_balk", "p_timeout",
	"mean_speed_of_answer", "mean_response", "mean_queue", "occupancy", "p_fail", "p_slow",
}

// Values are the KPIs in the order of Names, with NaN for those that are undefined.
type Values [len(Names)]float64

// Ratios are the tally's KPIs. The mean queue follows from Little's law.
func (t *Tally) Ratios() Values {
	ended := t.Ended()
	share := func(outcome trace.Outcome) float64 { return ratio(t.Outcomes[outcome], ended) }
	queued, queue, occupancy := math.NaN(), math.NaN(), math.NaN()
	if t.Admitted > 0 {
		admitted := ended - t.Outcomes[trace.Blocked] - t.Outcomes[trace.Balked] - t.Outcomes[trace.Errored]
		queued = t.Queued / t.Admitted * admitted / ended
		queue = ratio(t.Wait, t.Length)
	}
	if t.Services > 0 {
		occupancy = min(1, ratio(t.Work, t.ServerTime))
	}
	failed := math.NaN() // left out where there are no errors, as in every call log
	if t.Outcomes[trace.Errored] > 0 {
		failed = share(trace.Errored)
	}
	return Values{
		ratio(t.Wait, t.Admitted), ratio(t.InTime, t.Admitted), share(trace.Abandoned), queued,
		share(trace.Blocked), share(trace.Balked), share(trace.Timeout),
		ratio(t.AnsweredWait, t.Answered), ratio(t.Response, t.Gone), queue, occupancy, failed,
		ratio(max(0, t.Timed-t.Prompt), t.Timed),
	}
}

func ratio(sum, count float64) float64 {
	if count <= 0 {
		return math.NaN()
	}
	return sum / count
}

// Named gives the defined values by name, to seven significant digits.
func Named[K ~string](values Values) map[K]float64 {
	named := make(map[K]float64, len(values))
	for k, value := range values {
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			named[K(Names[k])] = units.Round(value)
		}
	}
	return named
}

// Band holds the middle 90% of what a stretch of time may show.
type Band struct{ Low, High Values }

// Around widens the band to hold the values, which a rare event can leave outside.
func (b Band) Around(values Values) Band {
	for k, value := range values {
		if math.IsNaN(b.Low[k]) {
			b.Low[k], b.High[k] = value, value
		}
		b.Low[k], b.High[k] = min(b.Low[k], value), max(b.High[k], value)
	}
	return b
}
