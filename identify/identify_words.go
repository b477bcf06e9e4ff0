package identify

import (
	"strings"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// nouns are the words of a finding that depend on the kind of log, in the singular.
type nouns struct{ visit, customer, server, retry string }

func nounsOf(kind trace.Kind) nouns {
	switch kind {
	case trace.Calls:
		return nouns{"call", "caller", "agent", "redial"}
	case trace.Requests:
		return nouns{"request", "client", "worker", "repeat attempt"}
	case trace.Jobs:
		return nouns{"job", "user", "slot", "resubmission"}
	default:
		return nouns{"visit", "customer", "server", "repeat attempt"}
	}
}

// counted is a number with its noun: "1 call", "1,200 calls".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return units.Count(n) + " " + noun
}

func wasOrWere(n int) string {
	if n == 1 {
		return "was"
	}
	return "were"
}

// The values of Estimate.Unit.
const (
	unitSeconds   = "seconds"
	unitPerSecond = "per_second"
	unitShare     = "share"
	unitNumber    = "number"
)

func pointEstimate(name, unit string, value float64) Estimate {
	return Estimate{Name: name, Value: value, Unit: unit}
}

func intervalEstimate(name, unit string, in evidence.Interval) Estimate {
	return Estimate{Name: name, Value: in.Value, Low: &in.Low, High: &in.High, Unit: unit}
}

func isOrAre(n int) string {
	if n == 1 {
		return " is"
	}
	return " are"
}

func capitalised(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

func periodName(period float64) string {
	switch period {
	case calendar.Week:
		return "week"
	case calendar.Day:
		return "day"
	default:
		return "cycle of " + units.Duration(period)
	}
}

func listed(words []string) string {
	if n := len(words); n > 1 {
		return strings.Join(words[:n-1], ", ") + " and " + words[n-1]
	}
	return strings.Join(words, "")
}
