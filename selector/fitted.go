package selector

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// fitted records the log behind m: its ranges and the standard errors of its means.
func (src *source) fitted(m *model.Model) *model.Fitted {
	log, total := src.log, &src.total
	fitted := &model.Fitted{Visits: int(total.Attempts)}
	switch {
	case log.Undated:
	case log.Len() > 0:
		fitted.Start, fitted.End = log.Time(log.Arrival[0]), log.Time(log.Arrival[log.Len()-1])
	default:
		fitted.Start, fitted.End = log.Time(src.intervals[0].Start), log.Time(src.intervals[len(src.intervals)-1].End)
	}
	var rates, servers, services, loads []float64
	for _, in := range src.intervals {
		rate := in.seen.Attempts / in.Length()
		rates = append(rates, rate)
		if in.servers >= leastOnDuty {
			servers = append(servers, in.servers)
			loads = append(loads, rate*m.MeanService()/in.servers)
		}
		if in.seen.Services > 0 {
			services = append(services, in.meanService())
		}
	}
	fitted.AttemptRate, fitted.Servers = usualRange(rates), usualRange(servers)
	fitted.MeanService, fitted.Load = usualRange(services), usualRange(loads)
	fitted.Uncertainty.Demand = relativeError(1, total.Attempts)
	if !m.Service.IsZero() {
		served := total.Outcomes[trace.Served] + total.Attempts - total.Ended()
		fitted.Uncertainty.Service = relativeError(dist.SCV(m.Service), served)
	}
	if !m.Patience.IsZero() {
		fitted.Uncertainty.Patience = relativeError(1, total.Outcomes[trace.Abandoned])
	}
	return fitted
}

// relativeError is the standard error of a mean of so many events, over that mean.
// With very few its lognormal form breaks down; 1 already spans a factor of 25.
func relativeError(squaredVariation, events float64) float64 {
	return units.Round(min(1, math.Sqrt(squaredVariation/max(1, orZero(events)))))
}

// usualRange is the middle 98% of the values.
func usualRange(values []float64) model.Range {
	if len(values) == 0 {
		return model.Range{}
	}
	slices.Sort(values)
	return model.Range{
		Low:  units.Round(stat.Quantile(0.01, stat.Empirical, values, nil)),
		High: units.Round(stat.Quantile(0.99, stat.Empirical, values, nil)),
	}
}
