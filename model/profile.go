package model

import "math"

// Period is the time after which the profile repeats.
func (p *Profile) Period() float64 { return p.Step * float64(len(p.Values)) }

// At is the value t seconds after the profile's start.
func (p *Profile) At(t float64) float64 {
	n := len(p.Values)
	return p.Values[(int(math.Floor(t/p.Step))%n+n)%n]
}

// Mean is the time average over one period.
func (p *Profile) Mean() float64 {
	sum := 0.0
	for _, v := range p.Values {
		sum += v
	}
	return sum / float64(len(p.Values))
}
