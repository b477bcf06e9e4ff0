package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
)

const (
	// fewestToRank is the least number of observed values from which a shape is chosen.
	fewestToRank = 10
	// fewestForManyPhases is the least from which the costly families are tried too.
	fewestForManyPhases = 300
	// fewestForOwn is the number of services, or of abandonments, that earns a class its own distribution.
	fewestForOwn = 30
	// fewestTicksInMean is the length below which rounding distorts a sample's mean more than a fit does.
	fewestTicksInMean = 3
)

var cheapFamilies = []string{
	"deterministic", "exponential", "erlang", "lognormal", "gamma", "weibull", "hyperexponential",
}

func exponentialOf(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}}
}

func isExponential(s dist.Spec) bool { return s.IsZero() || s.Family() == "exponential" }

// pinsShape reports whether a part's distribution has a shape because the user gave it, or its family.
func (s Structure) pinsShape(part, family string, shape dist.Spec) bool {
	return !isExponential(shape) && (s.Status(part) == Pinned || family != "")
}

// rank fits the families to a sample, and notes its rounding there. Without a
// ranking, the distribution is the exponential of greatest likelihood; the
// sample must not be all zeros.
func (id *identifier) rank(s *estimate.Sample, what, family string) (*estimate.Ranking, dist.Spec) {
	total, events := exposureOf(*s)
	if events < fewestToRank && family == "" {
		return nil, exponentialOf(total / events)
	}
	o := estimate.Options{Seed: id.seed, Quick: true}
	if family != "" {
		o.Families = []string{family}
	} else if events < fewestForManyPhases {
		o.Families = cheapFamilies
	}
	ranking, err := estimate.Rank(*s, o)
	if err != nil {
		id.warn("No shape could be fitted to the %s (%v), so they are taken to be exponential.", what, err)
		return nil, exponentialOf(total / events)
	}
	s.Rounding = ranking.Best.Rounding
	return &ranking, ranking.Best.Distribution
}

// ownShape is absent, so that the model's applies, when the sample is too small.
func (id *identifier) ownShape(s estimate.Sample, rounding estimate.Rounding, what, family string) dist.Spec {
	total, events := exposureOf(s)
	if total == 0 || events < fewestForOwn {
		return dist.Spec{}
	}
	s.Rounding = rounding
	_, shape := id.rank(&s, what+" of a class", family)
	return shape
}

// refitShape fits the family of like to a sample. An empty sample leaves it as
// it is; one with few observed values gets an exponential.
func refitShape(s estimate.Sample, rounding estimate.Rounding, like dist.Spec) dist.Spec {
	s.Rounding = rounding
	total, events := exposureOf(s)
	if total == 0 {
		return like
	}
	if events >= fewestToRank {
		if fit, err := estimate.Refit(s, like.Distribution); err == nil {
			return fit.Distribution
		}
	}
	// Half an event keeps the mean finite when nobody has given up yet.
	return exponentialOf(total / max(events, 0.5))
}

// withSampleMean scales a fit to the mean of its sample. Maximum likelihood can
// miss that by a percent or more, and near full load waits would be off by ten
// times as much. Under a coarse tick the fit's own mean is the better one.
func withSampleMean(fit dist.Spec, s estimate.Sample) dist.Spec {
	total, events := exposureOf(s)
	mean := total / events
	switch s.Rounding {
	case estimate.RoundDown:
		mean += s.Resolution / 2
	case estimate.RoundUp:
		mean -= s.Resolution / 2
	}
	if !(mean > fewestTicksInMean*s.Resolution) || fit.Family() == "deterministic" {
		return fit
	}
	return dist.Spec{Distribution: fit.Scaled(mean / fit.Mean())}
}

func shapeOf(ranking *estimate.Ranking) string {
	if ranking == nil {
		return "With so few, the shape is taken to be exponential."
	}
	return fmt.Sprintf("The best fit is %s.", ranking.Best.Name)
}
