package identify

import (
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/identify/internal/responses"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partLatency = "latency"

func latencyPart() part {
	return part{
		key:      partLatency,
		place:    32,
		optional: true,
		applies:  requestsWithoutWaits,
		needs:    []need{needsFineClock},
		find:     (*identifier).findLatency,
		carry:    func(to *model.Model, from model.Model) { to.Latency = from.Latency },
		refit:    keptFromWholeLog,
		phrases:  named("the time outside the workers", func(m model.Model) bool { return !m.Latency.IsZero() }),
	}
}

// requestsWithoutWaits holds for a request log that does not give waits.
func requestsWithoutWaits(id *identifier) bool {
	return id.isComputer() && id.waits == waitsFromResponses
}

var needsFineClock = need{
	met: func(id *identifier) bool {
		return id.explained != nil && !id.explained.coarse && id.explained.requests.Served() >= fewestToExplain
	},
	lacking: func(n nouns.Set) string {
		return fmt.Sprintf("This needs %d or more %ss, on a clock much finer than a response.", fewestToExplain, n.Visit)
	},
}

func (id *identifier) findLatency() {
	e, server := id.explained, id.nouns.Server
	id.Model.Latency = constantLatency(e.Account)
	why := "Some %s of every response is spent where it holds no %s, as on the network."
	if e.Stage != nil && stat.Mean(e.Stage.Outside, nil) > 0 {
		sample := estimate.Sample{Values: e.Stage.Outside}
		_, id.Model.Latency = id.rank(&sample, "times outside the "+server+"s", "")
		id.Model.Latency = withSampleMean(id.Model.Latency, sample)
		why = "The rest of a response takes %s on average, holds no %s and showed no limit."
	}
	switch {
	case !id.Model.Latency.IsZero():
		mean := id.Model.Latency.Mean()
		id.record(partLatency, Found, fmt.Sprintf(why, units.Duration(mean), server),
			pointEstimate("mean latency", unitSeconds, mean))
	case e.Limited():
		id.record(partLatency, Absent, fmt.Sprintf("No part of a response worth counting is spent away from the %ss.", server))
	default:
		id.record(partLatency, Unknown, "Only a queue would show which part of a response holds a "+server+".")
	}
}

// constantLatency leaves out one so short that it would change no answer.
func constantLatency(a responses.Account) dist.Spec {
	if a.Latency < responses.SlightLatency*a.MeanWork {
		return dist.Spec{}
	}
	return dist.Spec{Distribution: dist.Deterministic{Value: a.Latency}}
}

// gammaOf is absent for a mean of zero.
func gammaOf(mean, deviation float64) dist.Spec {
	switch {
	case !(mean > 0):
		return dist.Spec{}
	case !(deviation > 0):
		return dist.Spec{Distribution: dist.Deterministic{Value: mean}}
	}
	shape := mean * mean / (deviation * deviation)
	return dist.Spec{Distribution: dist.Gamma{Shape: shape, Rate: shape / mean}}
}
