package identify

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// leastSkilled is the number on duty for a queue below which it is taken to be closed.
const leastSkilled = 0.05

// staffGroups gives m's groups their numbers from their rosters, and its classes
// their shares by time, over a log or a prefix of it.
func (c choices) staffGroups(m *model.Model, log evidence.Log) {
	varies := m.Staffing != nil || m.Arrivals.Profile != nil
	for i, roster := range c.groupRosters {
		g := &m.Groups[i]
		g.Servers, g.Staffing = meanOverOpenTime(log, roster), nil
		if varies {
			g.Staffing = withRoster(log, roster).GroupProfile(c.folding, g.Servers)
		}
	}
	if c.groupRosters != nil && steadyMix(m.Groups) {
		for i := range m.Groups {
			m.Groups[i].Staffing = nil
		}
	}
	if m.Arrivals.Profile != nil {
		c.shareByTime(m, log)
	}
}

// steadyMix reports whether every group has one number on duty whenever any has.
func steadyMix(groups []model.Group) bool {
	for _, g := range groups {
		if g.Staffing == nil {
			continue
		}
		low, high := openRange(g.Staffing.Values)
		sameHours := slices.EqualFunc(g.Staffing.Values, groups[0].Staffing.Values, func(a, b float64) bool {
			return (a > 0) == (b > 0)
		})
		if low != high || !sameHours {
			return false
		}
	}
	return true
}

// shareByTime lets each queue keep its own hours. Smoothing must not send visits
// to a time of day at which nobody ever serves their queue.
func (c choices) shareByTime(m *model.Model, log evidence.Log) {
	queues := c.skills.queuesOf(log)
	profiles := log.ShareProfiles(c.folding, queues)
	all := map[string]float64{}
	for _, name := range queues.Names {
		all[name] = 1
	}
	for i, within := range m.ClassAmounts(all) {
		class := &m.Classes[i]
		class.ShareByTime = nil
		if profiles == nil {
			continue
		}
		profile := profiles[slices.Index(queues.Names, class.QueueName())]
		class.ShareByTime = &model.Profile{Step: profile.Step, Values: make([]float64, len(profile.Values))}
		for cell, share := range profile.Values {
			if mostSkilled(m, class.Name, profile, cell) >= leastSkilled {
				class.ShareByTime.Values[cell] = units.Round(share * within)
			}
		}
	}
}

// mostSkilled is the most that a group which serves a class has on duty in a cell of a profile, on any day.
func mostSkilled(m *model.Model, class string, profile *model.Profile, cell int) (most float64) {
	for _, g := range m.Groups {
		if !slices.Contains(g.Serves, class) {
			continue
		}
		if g.Staffing == nil {
			return g.Servers
		}
		for at := (float64(cell) + 0.5) * profile.Step; at < g.Staffing.Period(); at += profile.Period() {
			most = max(most, g.Staffing.At(at))
		}
	}
	return most
}

// Mix is the servers of each of m's groups between two times of the log, and the
// attempts of each of its classes. m is s.Model or a refit of it; the result is
// nil when m has no groups.
func (s Structure) Mix(m model.Model, from, to float64) *sim.Mix {
	return s.basis.mix(m, s.Trace, from, to)
}

func (c choices) mix(m model.Model, tr *trace.Trace, from, to float64) *sim.Mix {
	if len(m.Groups) == 0 || tr == nil || c.skills.queues.Names == nil {
		return nil
	}
	mix := &sim.Mix{}
	for _, roster := range c.groupRosters {
		mix.Groups = append(mix.Groups, roster.Mean(tr.Time(from), tr.Time(to)))
	}
	rows := tr.Between(from, to)
	queues, attempts := c.skills.queues.For(rows.Queue), map[string]float64{}
	for row := range rows.Len() {
		attempts[queues.Names[queues.Of(row)]]++
	}
	mix.Classes = m.ClassAmounts(attempts)
	return mix
}

// ClassOf names the model's class for a row of s.Trace, where the model has classes.
func (s Structure) ClassOf(row int) string {
	if s.basis.classes.Names == nil {
		return s.Trace.Class.Name(row)
	}
	return s.basis.classes.Names[s.basis.classes.Of(row)]
}

// meanOverOpenTime is a group's mean number on duty, its time off included. It is
// never zero, so that its queues have someone to serve them.
func meanOverOpenTime(log evidence.Log, roster trace.Roster) float64 {
	const hundredth = 0.01
	worked := 0.0
	for _, shift := range roster {
		worked += shift.Servers * log.OpenBetween(log.Seconds(shift.Start), log.Seconds(shift.End))
	}
	return max(hundredth, math.Round(100*worked/max(log.OpenTime(), 1e-9))/100)
}
