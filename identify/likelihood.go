package identify

import (
	"math"

	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// LogLikelihood is the total log-likelihood, under m, of the service times
// in test and of who gave up when. It is −Inf when m rules out something that
// happened, such as abandonment in a model without patience.
func LogLikelihood(m model.Model, test *trace.Trace) float64 {
	sum := 0.0
	services := serviceSample(test, math.Inf(1))
	if len(services.Values) > 0 && !m.Service.IsZero() {
		sum += estimate.LogLikelihood(services, m.Service.Distribution) * thinning(test, trace.Served, services)
	}
	if test.Wait == nil {
		return sum
	}
	waits := patienceSample(test)
	_, gaveUp := exposureOf(waits)
	if m.Patience.IsZero() && gaveUp > 0 {
		return math.Inf(-1)
	}
	if len(waits.Values) > 0 && !m.Patience.IsZero() {
		sum += estimate.LogLikelihood(waits, m.Patience.Distribution) * thinning(test, trace.Abandoned, waits)
	}
	return sum
}

// thinning is the number of a log's visits that each observed value of a sample stands for.
func thinning(tr *trace.Trace, outcome trace.Outcome, s estimate.Sample) float64 {
	_, events := exposureOf(s)
	if events < sampleLimit {
		return 1
	}
	return float64(evidence.Log{Trace: tr}.Count(outcome)) / events
}
