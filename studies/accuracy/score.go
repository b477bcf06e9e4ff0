package main

import (
	"math"
	"time"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/plan"
)

var scoredKPIs = [...]plan.KPI{plan.MeanWait, plan.PAbandon, plan.ServiceLevel}

// fewestInBand is the fewest calls for which a half hour counts towards coverage.
const fewestInBand = 10

// score has an entry for each of scoredKPIs.
type score struct {
	// daily is Σ|predicted − observed| / Σ observed over days, each weighting its
	// half hours by their calls, and bias the same without the bars.
	daily, bias [len(scoredKPIs)]float64
	// covered is the share of half hours inside their bands; NaN without bands.
	covered [len(scoredKPIs)]float64
}

// scoreOf takes a prediction for each interval. One without figures, of a half
// hour in which no call was expected, stands for calls answered at once.
func scoreOf(intervals []interval, predicted []plan.Forecast) (s score) {
	for k, name := range scoredKPIs {
		var misses []float64
		today, total, inside, banded := "", 0.0, 0.0, 0.0
		for i, in := range intervals {
			p, observed := predicted[i], kpi.Named[plan.KPI](in.seen.Ratios())[name]
			expected, defined := p.Expected[name]
			if !defined && name == plan.ServiceLevel {
				expected = 1
			}
			if day := in.Start.Format(time.DateOnly); day != today {
				today, misses = day, append(misses, 0)
			}
			misses[len(misses)-1] += in.seen.Attempts * (expected - observed)
			total += in.seen.Attempts * observed
			if in.seen.Attempts >= fewestInBand && (p.Low != nil || !defined) {
				banded++
				if defined && p.Low[name] <= observed && observed <= p.High[name] {
					inside++
				}
			}
		}
		for _, miss := range misses {
			s.daily[k] += math.Abs(miss) / total
			s.bias[k] += miss / total
		}
		s.covered[k] = inside / banded
	}
	return s
}

func meanOf(scores []score) (mean score) {
	n := float64(len(scores))
	for _, s := range scores {
		for k := range scoredKPIs {
			mean.daily[k] += s.daily[k] / n
			mean.bias[k] += s.bias[k] / n
			mean.covered[k] += s.covered[k] / n
		}
	}
	return mean
}
