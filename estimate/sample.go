// Package estimate fits distributions to durations as logs hold them: rounded,
// censored, tied, with zeros and outliers. [Rank] fits every family by maximum
// likelihood and chooses among them; [KaplanMeier] describes a censored sample
// without a model. Durations are in seconds.
package estimate

import (
	"errors"
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/likelihood"
	"github.com/queuefit/queuefit/internal/binned"
)

// Rounding says how durations became multiples of the resolution.
type Rounding string

// The roundings.
const (
	RoundNearest Rounding = "nearest"
	RoundDown    Rounding = "down"
	RoundUp      Rounding = "up"
	// RoundClock is the difference of two clock readings that were each cut
	// off, which is wrong by up to one tick either way.
	RoundClock Rounding = "clock"
)

// Sample is a set of durations. No function changes it or copies it whole.
type Sample struct {
	Values []float64
	// Weights, if not nil, says how many times each value occurred.
	Weights []float64
	// Censored, if not nil, marks the values that are only lower bounds.
	Censored []bool
	// Resolution is the tick to which values were rounded; 0 takes them as exact.
	Resolution float64
	// Rounding may be empty. Rank then finds it from the data and reports it in
	// each Fit; every other function takes RoundNearest.
	Rounding Rounding
}

// ErrAllCensored is the error for a sample in which no duration was seen to end.
var ErrAllCensored = errors.New("every duration is censored, so the data give only a lower bound; a fit needs some that ended")

func (s Sample) tally(precision binned.Precision) (*binned.Table, error) {
	return binned.New(binned.Input{
		Values: s.Values, Weights: s.Weights, Censored: s.Censored,
		Resolution: s.Resolution, Rounding: binned.Rounding(s.Rounding),
	}, precision)
}

func (s Sample) tallyEvents(precision binned.Precision) (*binned.Table, error) {
	t, err := s.tally(precision)
	if err == nil && t.Events == 0 {
		return nil, ErrAllCensored
	}
	return t, err
}

// LogLikelihood sums the log of the density at each exact value, of the
// probability of each rounded one, and of the survival function at each
// censored one. An exact zero takes the mean density up to half the least
// positive value. The result is -Inf for a sample that is invalid or that d
// cannot produce, and 0 for an empty one.
func LogLikelihood(s Sample, d dist.Distribution) float64 {
	if len(s.Values) == 0 {
		return 0
	}
	t, err := s.tally(binned.Full)
	if err != nil {
		return math.Inf(-1)
	}
	return likelihood.InSeconds(t, t.Grid(binned.Unbinned), d)
}
