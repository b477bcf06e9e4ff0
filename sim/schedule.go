package sim

import (
	"math"

	"github.com/queuefit/queuefit/model"
)

// profiles are the model's rates and staffing that vary in time.
func (s *Simulator) profiles() (profiles []*model.Profile) {
	for _, l := range s.layouts {
		if l.inflow != nil && l.inflow.profile != nil {
			profiles = append(profiles, l.inflow.profile)
		}
	}
	if s.model.Staffing != nil && !s.network {
		profiles = append(profiles, s.model.Staffing)
	}
	return profiles
}

// allProfiles adds those that do not say when the system is open.
func (s *Simulator) allProfiles() []*model.Profile {
	profiles := s.profiles()
	if byTime := s.serviceProfile(); byTime != nil {
		profiles = append(profiles, byTime)
	}
	for _, g := range s.model.Groups {
		if g.Staffing != nil {
			profiles = append(profiles, g.Staffing)
		}
	}
	for _, c := range s.model.Classes {
		if c.ShareByTime != nil {
			profiles = append(profiles, c.ShareByTime)
		}
	}
	return profiles
}

// newOwnEngine runs the model at its own rates and staffing from one time
// until another. wallClock maps the run's time to that of the profiles.
func (s *Simulator) newOwnEngine(seed uint64, from, until float64, wallClock func(float64) float64) *engine {
	profiles, opening, finest := s.allProfiles(), s.profiles(), never
	for _, p := range profiles {
		finest = min(finest, p.Step)
	}
	// Profiles are read just after a step begins, where rounding cannot give the step before.
	profileTime := func(now float64) float64 { return wallClock(now) + 1e-6*finest }
	e := s.newEngine(seed, func() (Interval, bool) {
		for from < until {
			in, at := Interval{Start: from, End: until, Servers: s.layouts[0].rostered}, profileTime(from)
			idle := s.model.Staffing != nil && len(opening) == 2 && !s.network
			for _, p := range profiles {
				in.End = min(in.End, from+(math.Floor(at/p.Step)+1)*p.Step-wallClock(from))
			}
			for _, p := range opening {
				idle = idle && p.At(at) == 0
			}
			if s.model.Staffing != nil {
				in.Servers = s.model.Staffing.At(at)
			}
			in.Mix = OwnMix(&s.model, func(p *model.Profile) float64 { return p.At(at) })
			from = in.End
			if !idle {
				return in, true
			}
		}
		return Interval{}, false
	})
	e.profileTime = profileTime
	return e
}
