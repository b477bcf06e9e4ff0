package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// UnstableError says that a queue grows without end, so has no steady state.
type UnstableError struct {
	// Station is its name in a network.
	Station string
	// Load is the number of servers that the work which never goes away would
	// keep busy, and Servers the number who take work. Both are 0 when the growth
	// is known but not its measure.
	Load, Servers float64
	// FewestServers is the least number to roster for a steady state; 0 if unknown.
	FewestServers int
}

func (e *UnstableError) Error() string {
	subject := "the queue"
	if e.Station != "" {
		subject = fmt.Sprintf("the queue at %q", e.Station)
	}
	if e.FewestServers == 0 {
		return "the model is unstable: " + subject + " grows without end, so there is no steady state; add servers or room, lower the arrivals, or give the model patience, a timeout or a capacity"
	}
	return fmt.Sprintf("the model is unstable: the work would keep %s servers busy and there are %s, so %s grows without end; the fewest servers that would be stable is %d",
		trimmedNumber(e.Load), trimmedNumber(e.Servers), subject, e.FewestServers)
}

func trimmedNumber(x float64) string { return fmt.Sprintf("%.7g", x) }

// criticalMargin counts a load that rounding puts just under capacity as equal to it.
const criticalMargin = 1e-10

// checkStable reports the models whose mean rates rule out a steady state.
func checkStable(m model.Model) error {
	switch {
	case m.Population > 0 || len(m.Sources) > 0:
		return nil
	case len(m.Stations) > 0:
		return checkNetworkStable(m)
	case m.BirthDeath != nil:
		b := m.BirthDeath
		if m.Capacity == 0 && m.Timeout == 0 && m.Patience.IsZero() && !slices.Contains(b.Births, 0) &&
			orLast(b.Births, noLimit)*(1-orLast(balkingByQueue(m), noLimit)) >= orLast(b.Deaths, noLimit) {
			return &UnstableError{}
		}
		return nil
	case m.Slowdown != model.Slowdown{} || m.Stalls != nil || m.Errors != nil:
		return checkSoftwareStable(m)
	case m.UnlimitedServers && m.Capacity == 0 || closes(m):
		return nil
	case len(m.Paces) > 0 || slices.ContainsFunc(m.Groups, func(g model.Group) bool { return g.Pace > 1 }):
		return nil // the capacity depends on who is on duty, so only a simulation can tell
	case m.ServiceFactors != nil && m.ServiceFactors.ByTime != nil:
		return nil
	}
	added := m.Autoscale.Most()
	err := checkLoad("", persistentLoad(m), serviceCapacity(m)+float64(added), m.Availability)
	var unstable *UnstableError
	if errors.As(err, &unstable) && added > 0 {
		unstable.FewestServers = max(1, unstable.FewestServers-added)
	}
	if err == nil {
		err = checkGroupsStable(m)
	}
	if err != nil && (m.Staffing != nil || m.Arrivals.Profile != nil) {
		return fmt.Errorf("%w (on average over the period of its profile; give --arrival-rate and --servers for one steady hour)", err)
	}
	return err
}

// mostGroupClasses bounds the classes all of whose sets are checked against their groups.
const mostGroupClasses = 12

// checkGroupsStable applies Hall's condition: the work of every set of classes
// must fit the groups that serve any of them.
func checkGroupsStable(m model.Model) error {
	if len(m.Groups) == 0 || len(m.Classes) > mostGroupClasses || m.Staffing != nil {
		return nil
	}
	rostered := 0.0
	for _, g := range m.Groups {
		rostered += g.Servers
	}
	for set := 1; set < 1<<len(m.Classes); set++ {
		some, servers := m, 0.0
		some.Classes = nil
		var names []string
		for i, class := range m.Classes {
			if set>>i&1 == 1 {
				some.Classes, names = append(some.Classes, class), append(names, class.Name)
			}
		}
		for _, g := range m.Groups {
			if slices.ContainsFunc(g.Serves, func(name string) bool { return slices.Contains(names, name) }) {
				servers += g.Servers / rostered * m.EffectiveServers() * cmp.Or(g.Pace, 1)
			}
		}
		load := persistentLoad(some)
		if load >= servers*(1-criticalMargin) {
			return fmt.Errorf("%w (the work of %q would keep %s servers busy, and their groups have %s)",
				&UnstableError{}, names, trimmedNumber(load), trimmedNumber(servers))
		}
	}
	return nil
}

// isBounded reports whether something keeps the queue from growing, however heavy the load.
func isBounded(m model.Model) bool {
	return m.SourceCount() > 0 || len(m.Stations) == 0 && m.BirthDeath == nil && persistentLoad(m) == 0
}

// closes reports whether there are times with neither arrivals nor staff. The
// last shift then serves all who wait, so no backlog lasts.
func closes(m model.Model) bool {
	rates, staff := m.Arrivals.Profile, m.Staffing
	if rates == nil || staff == nil {
		return false
	}
	for _, p := range []*model.Profile{rates, staff} {
		for k := range p.Values {
			if t := (float64(k) + 0.5) * p.Step; rates.At(t) == 0 && staff.At(t) == 0 {
				return true
			}
		}
	}
	return false
}

func checkLoad(station string, load, servers, availability float64) error {
	if load < servers*(1-criticalMargin) {
		return nil
	}
	fewest := math.Floor(load/(1-criticalMargin)/cmp.Or(availability, 1)) + 1
	return &UnstableError{Station: station, Load: load, Servers: servers, FewestServers: int(min(fewest, noLimit))}
}

// serviceCapacity is the mean number of servers who take work.
func serviceCapacity(m model.Model) float64 {
	switch {
	case m.Staffing != nil:
		return m.Staffing.Mean() * cmp.Or(m.Availability, 1)
	case m.UnlimitedServers:
		return orInfinite(m.Capacity)
	}
	return m.EffectiveServers()
}

// persistentLoad is the work, in servers, that still comes and stays when the
// backlog is very long.
func persistentLoad(m model.Model) float64 {
	retry := 0.0
	if m.Retrial != nil {
		retry = m.Retrial.Probability
	}
	if retry < 1 && (m.Capacity > 0 || m.Timeout > 0 || slices.Contains(m.BalkingByQueue, 1)) {
		return 0
	}
	classes := m.Classes
	if len(classes) == 0 {
		classes = []model.Class{{Share: 1}}
	}
	work := 0.0
	if m.Capacity > 0 && float64(m.Capacity) < m.EffectiveServers()+1 {
		m.Handover = 0
	}
	for _, class := range classes {
		service := class.Service
		if service.IsZero() {
			service = m.Service
		}
		if retry == 1 || class.Patience.IsZero() && m.Patience.IsZero() {
			work += class.Share * m.HoldingTime(service.Mean())
		}
	}
	if balking := orLast(balkingByQueue(m), noLimit); retry < 1 {
		work *= (1 - balking) / (1 - retry*balking)
	}
	if m.Bulk != nil {
		work /= min(float64(m.Bulk.Size), orInfinite(m.Capacity))
	}
	return m.Arrivals.MeanRate() * work * environmentLoad(m.Environment)
}

// environmentLoad is the mean arrival factor over the mean service factor.
func environmentLoad(e *model.Environment) float64 {
	if e == nil {
		return 1
	}
	p := markov.Stationary(e.Generator)
	mean := func(factors []float64) float64 {
		if factors == nil {
			return 1
		}
		return floats.Dot(p, factors)
	}
	return mean(e.ArrivalFactors) / mean(e.ServiceFactors)
}

// describe says plainly what is solved, where the Kendall name does not.
func describe(m model.Model) []string {
	var notes []string
	if m.Arrivals.Profile != nil || m.Staffing != nil {
		notes = append(notes, `The arrival rate or the staffing varies in time, so the figures are averages over the whole repeating period. `+
			`Give --arrival-rate and --servers for one steady hour, or use "fit predict" for each interval of a plan.`)
	}
	if a := m.Availability; a != 0 && a != 1 && m.Servers > 0 && m.Staffing == nil {
		notes = append(notes, fmt.Sprintf("Of %s servers rostered, %s take work (availability %s).",
			units.Number(m.Servers), units.Number(m.EffectiveServers()), units.Percent(a)))
	}
	if len(m.Stations) > 1 {
		notes = append(notes, "End to end, waits add up over the stations, and the share who have to wait counts each visit to a station.")
	}
	return notes
}
