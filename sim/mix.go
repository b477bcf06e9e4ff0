package sim

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/model"
)

// Mix divides an interval's servers among the model's groups, and its arrivals
// among the model's classes. Only proportions matter. A list that is empty or
// all zero leaves the model's own.
type Mix struct {
	Groups, Classes []float64
}

func (s *Simulator) checkMixes(schedule []Interval) error {
	for i, in := range schedule {
		if in.Mix == nil {
			continue
		}
		if !areWeights(in.Mix.Groups, len(s.model.Groups)) || !areWeights(in.Mix.Classes, len(s.model.Classes)) {
			return fmt.Errorf("the mix of interval %d needs an amount of 0 or more for each of the model's %d groups or %d classes",
				i+1, len(s.model.Groups), len(s.model.Classes))
		}
	}
	return nil
}

func areWeights(weights []float64, count int) bool {
	for _, w := range weights {
		if !(w >= 0) || math.IsInf(w, 0) {
			return false
		}
	}
	return len(weights) == 0 || len(weights) == count
}

// applyMix sets the shares of the groups and classes for an interval, and gives
// the mean service time of that mix of classes.
func (e *engine) applyMix(mix *Mix) (meanService float64) {
	e.classes, meanService = e.Simulator.classes, e.meanService
	if mix != nil && floats.Sum(mix.Classes) > 0 {
		e.classes, meanService = newChoice(mix.Classes), 0
		for class, weight := range mix.Classes {
			meanService += weight * e.layouts[0].service[class].Mean()
		}
		meanService /= floats.Sum(mix.Classes)
	}
	if len(e.model.Groups) == 0 {
		return meanService
	}
	for i, g := range e.model.Groups {
		e.groupShares[i] = g.Servers
	}
	if mix != nil && floats.Sum(mix.Groups) > 0 {
		copy(e.groupShares, mix.Groups)
	}
	floats.Scale(1/floats.Sum(e.groupShares), e.groupShares)
	return meanService
}

// OwnMix is that of the groups' own staffing and the classes' own shares, or nil
// if the model has neither. read gives a profile's value at the time in question.
func OwnMix(m *model.Model, read func(*model.Profile) float64) *Mix {
	valueOf := func(p *model.Profile, steady float64) float64 {
		if p == nil {
			return steady
		}
		return read(p)
	}
	var mix Mix
	for _, g := range m.Groups {
		mix.Groups = append(mix.Groups, valueOf(g.Staffing, g.Servers))
	}
	if slices.ContainsFunc(m.Classes, func(c model.Class) bool { return c.ShareByTime != nil }) {
		for _, c := range m.Classes {
			mix.Classes = append(mix.Classes, valueOf(c.ShareByTime, c.Share))
		}
	}
	if mix.Groups == nil && mix.Classes == nil {
		return nil
	}
	return &mix
}

// serviceProfile is the model's factor on service by time, or nil.
func (s *Simulator) serviceProfile() *model.Profile {
	if s.model.ServiceFactors == nil {
		return nil
	}
	return s.model.ServiceFactors.ByTime
}

// serviceFactor is that for a service which begins now, after a wait. A measured
// mean service has the factors in it already.
func (e *engine) serviceFactor(st *station, wait float64) float64 {
	if e.model.ServiceFactors == nil || e.interval.Measured {
		return 1
	}
	return e.model.ServiceFactors.At(st.queue.length, wait)
}
