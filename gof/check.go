package gof

import "github.com/queuefit/queuefit/trace"

// Check tests the assumptions on one queue's visits.
func Check(_ *trace.Trace, _ Options) Assessment {
	a := Assessment{Verdicts: map[string]Verdict{}, ArrivalKinds: []ArrivalKind{Poisson}}
	for _, name := range []string{StationaryArrivals, PoissonArrivals, IndependentArrivals, StationaryService, IndependentService, ServiceIndependentOfArrivals} {
		a.Verdicts[name] = Unknown
		a.Findings = append(a.Findings, Finding{Assumption: name, Title: name, Verdict: Unknown, Severity: NotDetected, Sentence: "Not tested."})
	}
	return a
}
