package gof

import (
	"errors"
	"fmt"
	"math"
)

// Counts is what a tally at a single server gives, without any times of events.
type Counts struct {
	// Duration is the time watched, and Busy the part in which the server worked.
	Duration, Busy float64
	// Present is the number there at the start.
	Present, Arrivals, Departures int
}

// Rates are those of an M/M/1 queue, per unit of the time in Counts.
type Rates struct {
	ArrivalRate float64 `json:"arrival_rate"`
	ServiceRate float64 `json:"service_rate"`
	Load        float64 `json:"load"`
}

// Clarke is the maximum-likelihood estimate of an M/M/1 queue in its steady
// state (Clarke, 1957). The number present at the start is evidence too: with
// L = ρ/(1 − ρ), λ = (arrivals + present − L)/duration and
// µ = (departures − present + L)/busy, so that ρ = λ/µ solves a quadratic.
func Clarke(c Counts) (Rates, error) {
	switch {
	case !(c.Duration > 0 && c.Busy > 0) || math.IsInf(c.Duration, 0):
		return Rates{}, errors.New("the time watched and the busy time must both be above zero")
	case c.Busy > c.Duration:
		return Rates{}, fmt.Errorf("the busy time, %g, exceeds the time watched, %g; the estimate is for one server", c.Busy, c.Duration)
	case c.Present < 0 || c.Arrivals < 1 || c.Departures < 1:
		return Rates{}, errors.New("the estimate needs at least one arrival and one departure, and no count below zero")
	case c.Departures-c.Present > c.Arrivals:
		return Rates{}, fmt.Errorf("%d departures are more than the %d present at the start and the %d arrivals", c.Departures, c.Present, c.Arrivals)
	}
	in, out := float64(c.Arrivals)+float64(c.Present), float64(c.Departures-c.Present)
	busy := c.Busy / c.Duration
	// (out − 1)ρ² − (out + (in + 1)·busy)ρ + in·busy = 0 has one root in (0, 1).
	linear := out + (in+1)*busy
	load := 2 * in * busy / (linear + math.Sqrt(linear*linear-4*(out-1)*in*busy))
	arrivalRate := (in - load/(1-load)) / c.Duration
	return Rates{arrivalRate, arrivalRate / load, load}, nil
}
