package estimate

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/binned"
)

// Survival describes a sample, censored or not, without a model.
type Survival struct {
	// Points are at most 500 of the steps of the Kaplan-Meier curve, by ascending time.
	Points []SurvivalPoint `json:"points"`
	// Hazard is the rate of ending, among durations that have lasted so long, over at most 25 spans of time.
	Hazard []HazardSpan `json:"hazard"`
	// Events and Censored count the durations that ended and those cut short.
	Events   float64 `json:"events"`
	Censored float64 `json:"censored"`
	// Horizon is the time up to which the curve can be trusted: beyond it,
	// censoring leaves fewer than 10 at risk. Unseen is the share of durations
	// that last longer, about which the data say almost nothing.
	Horizon float64 `json:"horizon"`
	Unseen  float64 `json:"unseen"`
}

// SurvivalPoint estimates the share of durations longer than Time. Low and High
// are the 95% band, from Greenwood's variance on the logarithmic scale.
type SurvivalPoint struct {
	Time     float64 `json:"time"`
	Survival float64 `json:"survival"`
	Low      float64 `json:"low"`
	High     float64 `json:"high"`
	AtRisk   float64 `json:"at_risk"`
}

// HazardSpan is the events per second at risk between two times, with a 95% interval.
type HazardSpan struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
	Rate float64 `json:"rate"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// KaplanMeier is the product-limit estimate on the values as recorded; at a
// tie, events come before censoring. An empty or invalid sample has no points.
func KaplanMeier(s Sample) Survival {
	t, err := s.tally(binned.Full)
	if err != nil {
		return Survival{}
	}
	steps := t.KaplanMeier()
	curve := Survival{Events: t.Events, Censored: t.Censored, Hazard: hazardSpans(t, steps)}
	curve.Horizon, curve.Unseen = unseenTail(t, steps)
	for _, step := range thinned(steps) {
		spread := math.Exp(z95 * math.Sqrt(step.Variance))
		curve.Points = append(curve.Points, SurvivalPoint{
			Time: seconds(t, step.Value), Survival: step.Survival,
			Low: step.Survival / spread, High: min(1, step.Survival*min(spread, math.MaxFloat64)), AtRisk: step.AtRisk,
		})
	}
	return curve
}

// seconds undoes the table's change of unit, and the rounding error of that change.
func seconds(t *binned.Table, value float64) float64 {
	x := value * t.Unit
	if scale := math.Pow(10, 13-math.Ceil(math.Log10(x))); scale >= 1 && scale <= 1e22 {
		return math.Round(x*scale) / scale
	}
	return x
}

// thinned keeps the last step, and steps with events evenly in rank, in height and in the logarithm of height.
func thinned(steps []binned.Step) []binned.Step {
	const limit = 500
	last := steps[len(steps)-1]
	drops := slices.DeleteFunc(slices.Clone(steps[:len(steps)-1]), func(s binned.Step) bool { return s.Events == 0 })
	if len(drops) < limit {
		return append(drops, last)
	}
	var kept []binned.Step
	previous, lowest := -1, drops[len(drops)-1].Survival
	for i, step := range drops {
		progress := (float64(i)/float64(len(drops)) + (1-step.Survival)/(1-lowest) + math.Log(step.Survival)/math.Log(lowest)) / 3
		if slot := int(progress * (limit - 1)); slot > previous {
			kept, previous = append(kept, step), slot
		}
	}
	return append(kept, last)
}

func unseenTail(t *binned.Table, steps []binned.Step) (horizon, share float64) {
	const fewAtRisk = 10
	i := len(steps) - 1
	hidden := steps[i].Censored > 0
	for i > 0 && steps[i].AtRisk < fewAtRisk {
		i--
		hidden = hidden || steps[i].Censored > 0
	}
	// Little is hidden if the few who remain are most of those who should.
	if last := steps[len(steps)-1]; !hidden || last.Survival == 0 && steps[i].Survival*t.Total() < 2*fewAtRisk {
		return seconds(t, t.Largest()), 0
	}
	return seconds(t, steps[i].Value), steps[i].Survival
}

// hazardSpans divides time so that each span has about as many events, and at least 20.
func hazardSpans(t *binned.Table, steps []binned.Step) []HazardSpan {
	quota := max(20, t.Events/25)
	var spans []HazardSpan
	var from, clock, events, exposure float64
	left := t.Events
	for i, step := range steps {
		center := t.Center(step.Value)
		if step.Value == 0 {
			step.AtRisk -= step.Censored // never at risk
		}
		exposure += step.AtRisk * max(0, center-clock)
		events, left, clock = events+step.Events, left-step.Events, center
		if events == 0 || exposure == 0 || i < len(steps)-1 && (events < quota || left < quota/2) {
			continue
		}
		if i < len(steps)-1 {
			clock = (center + t.Center(steps[i+1].Value)) / 2
			exposure += steps[i+1].AtRisk * (clock - center)
		}
		rate, spread := events/(exposure*t.Unit), math.Exp(z95/math.Sqrt(max(events, 1)))
		spans = append(spans, HazardSpan{from * t.Unit, clock * t.Unit, rate, rate / spread, rate * spread})
		from, events, exposure = clock, 0, 0
	}
	return spans
}
