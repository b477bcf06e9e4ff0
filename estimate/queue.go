package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/strict"
)

// Seen says when, and of what, the samples of a queue were taken.
type Seen string

// The kinds of sample.
const (
	SeenPresent    Seen = "present"    // the number in an M/M/c system at fixed times
	SeenLeft       Seen = "left"       // the number that each departure left in M/G/1
	SeenFound      Seen = "found"      // the number that each arrival found in G/M/1
	SeenDepartures Seen = "departures" // the gaps between departures from M/G/1, in seconds
)

// QueueSample is observations of a queue alone, in their order.
type QueueSample struct {
	Seen   Seen
	Values []float64
	// Every is the seconds between samples of the number present.
	Every float64
	// Servers is the number behind those samples; 0 has it estimated.
	Servers int
}

// QueueFit is the maximum-likelihood fit to a QueueSample.
type QueueFit struct {
	// Model is the Kendall name of what was assumed.
	Model     string          `json:"model"`
	Estimates []QueueEstimate `json:"estimates"`
	// Unknown says, by the name of a parameter, why the sample cannot give it.
	Unknown       map[string]string `json:"unknown,omitempty"`
	LogLikelihood float64           `json:"log_likelihood"`
	Converged     bool              `json:"converged"`
	Warnings      []string          `json:"warnings,omitempty"`
}

// QueueEstimate is a parameter with its 95% profile-likelihood interval.
type QueueEstimate struct {
	// Name is load (per server), servers, arrival_rate, mean_service, service_cv or arrival_cv.
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	// High is nil when the sample sets no upper bound.
	High *float64 `json:"high,omitempty"`
}

// The names of the estimates.
const (
	nameLoad        = "load"
	nameServers     = "servers"
	nameArrivalRate = "arrival_rate"
	nameMeanService = "mean_service"
	nameServiceCV   = "service_cv"
	nameArrivalCV   = "arrival_cv"
)

// Estimate is the estimate of a name, if the fit has it.
func (f QueueFit) Estimate(name string) (QueueEstimate, bool) {
	at := slices.IndexFunc(f.Estimates, func(e QueueEstimate) bool { return e.Name == name })
	if at < 0 {
		return QueueEstimate{}, false
	}
	return f.Estimates[at], true
}

// add records an estimate with its interval.
func (f *QueueFit) add(name string, value, low, high float64) {
	e := QueueEstimate{Name: name, Value: value, Low: low}
	if !math.IsInf(high, 1) {
		e.High = &high
	}
	f.Estimates = append(f.Estimates, e)
}

// addProfiled records the figure exp(weights · x).
func (f *QueueFit) addProfiled(name string, s logSurface, top maximum, weights ...float64) {
	value, low, high := s.profile(top, weights)
	f.add(name, value, low, high)
}

// fewestQueueSamples is the least with which a likelihood's intervals are near their stated level.
const fewestQueueSamples = 50

// Check reports an unknown kind of sample.
func (s Seen) Check() error {
	known := []string{string(SeenPresent), string(SeenLeft), string(SeenFound), string(SeenDepartures)}
	if !slices.Contains(known, string(s)) {
		return fmt.Errorf("unknown kind of sample %q; %s", s, strict.Suggest(string(s), known))
	}
	return nil
}

// Queue fits the model that goes with the kind of sample. It assumes that the
// rates stayed the same throughout.
func Queue(s QueueSample) (QueueFit, error) {
	if err := s.check(); err != nil {
		return QueueFit{}, err
	}
	var fit QueueFit
	var err error
	switch s.Seen {
	case SeenPresent:
		fit, err = fitPresent(s)
	case SeenLeft:
		fit, err = fitLeft(s.Values)
	case SeenFound:
		fit, err = fitFound(s.Values)
	case SeenDepartures:
		fit, err = fitDepartures(s.Values)
	}
	if err != nil {
		return QueueFit{}, err
	}
	if math.IsInf(fit.LogLikelihood, 0) || math.IsNaN(fit.LogLikelihood) {
		return QueueFit{}, fmt.Errorf("no %s queue could give these samples; check their column and their kind", fit.Model)
	}
	if !fit.Converged {
		fit.Warnings = append(fit.Warnings, "the search did not converge, so the estimates are rough")
	}
	if load, known := fit.Estimate(nameLoad); known && load.Value >= 1 {
		fit.Warnings = append(fit.Warnings, "the load is 1 or more: the queue grows without end, and has no steady state")
	}
	return fit, nil
}

func (s QueueSample) check() error {
	if err := s.Seen.Check(); err != nil {
		return err
	}
	if len(s.Values) < fewestQueueSamples {
		return fmt.Errorf("%d samples are too few; it takes at least %d, and some thousands for close intervals", len(s.Values), fewestQueueSamples)
	}
	for i, x := range s.Values {
		if !(x >= 0) || math.IsInf(x, 0) || s.Seen != SeenDepartures && x != math.Trunc(x) {
			return fmt.Errorf("sample %d is %v; gaps must be zero or more, and numbers of customers whole as well", i+1, x)
		}
	}
	if slices.Min(s.Values) == slices.Max(s.Values) {
		return errors.New("all samples are the same, so they show nothing of the queue; sample a busier time")
	}
	return nil
}
