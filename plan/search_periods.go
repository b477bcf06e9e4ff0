package plan

import (
	"errors"
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
)

// periodSearch staffs for targets over periods, or with a confidence. Each
// period has a list of additions, best first, to its least staffing; simulation
// then finds how much of the list it needs.
type periodSearch struct {
	*search
	periods   []period
	least     []int
	additions [][]addition
}

// solveByPeriod turns the answer for each interval's expected values into that
// for the targets' span and confidence, and notes what the plainer answers cost.
// It warns of the periods that no number of servers is enough for.
func (s *search) solveByPeriod(out *Staffing) (outOfReach []string, err error) {
	if !s.targets.byPeriod() || len(s.servers) == 0 {
		return nil, nil
	}
	if s.steady {
		return nil, errors.New("a confidence, or a target over a day or week, takes a plan with dates: give one with --plan")
	}
	plain := slices.Clone(s.servers)
	p := periodSearch{search: s, periods: s.periods(s.plan, s.targets.Over)}
	if err := p.listAdditions(); err != nil {
		return nil, err
	}
	var hopeless []bool
	if s.targets.Over != EachInterval {
		out.EachIntervalHours = new(s.hours(plain))
		if hopeless, err = p.find(p.keptOnAverage); err != nil {
			return nil, err
		}
		if len(s.withinReach) == 0 && s.hours(s.servers) > s.hours(plain) {
			s.servers = plain
		}
		if !slices.Contains(hopeless, true) {
			clear(s.withinReach)
		}
	}
	if s.targets.Confidence > 0 {
		out.OnAverageHours = new(s.hours(s.servers))
		if hopeless, err = p.find(p.keptSurely); err != nil {
			return nil, err
		}
	}
	s.tallies, err = s.try(s.servers, s.runs())
	return p.hopelessWarnings(hopeless), err
}

func (p periodSearch) hopelessWarnings(hopeless []bool) []string {
	if !slices.Contains(hopeless, true) {
		return nil
	}
	within := make([]bool, len(p.servers))
	for k, in := range p.periods {
		for i := in.from; i < in.to; i++ {
			within[i] = hopeless[k]
		}
	}
	return []string{fmt.Sprintf("No number of servers keeps the target %s, %s. Those are staffed for their expected values; lower the confidence or the target, or take a longer period.",
		p.targets.Scope(), p.where(p.plan, func(i int) bool { return within[i] }))}
}

func (s *search) hours(servers []int) float64 {
	hours := 0.0
	for i, in := range s.asked.Schedule {
		hours += float64(servers[i]) * (in.End - in.Start) / calendar.Hour
	}
	return units.Round(hours)
}

// setServers makes a staffing that of the simulated intervals.
func (s *search) setServers(servers []int) {
	s.simulated.Schedule = slices.Clone(s.simulated.Schedule)
	for i, n := range servers {
		s.simulated.Schedule[i] = staffedWith(s.simulated.Schedule[i], n)
	}
}

func (p periodSearch) keptOnAverage(servers []int) ([]bool, error) {
	tallies, err := p.try(servers, p.runs())
	if err != nil {
		return nil, err
	}
	kept := make([]bool, len(p.periods))
	for k, in := range p.periods {
		total := kpi.Sum(tallies[in.from:in.to])
		kept[k] = p.targets.missed(&total) == ""
	}
	return kept, nil
}

func (p periodSearch) keptSurely(servers []int) ([]bool, error) {
	p.setServers(servers)
	chances, err := p.chances(p.periods, p.targets)
	kept := make([]bool, len(chances))
	for k, chance := range chances {
		kept[k] = chance >= p.targets.Confidence
	}
	return kept, err
}

// staffing is the servers when each period has taken so many of its additions.
func (p periodSearch) staffing(taken []int) []int {
	servers := slices.Clone(p.least)
	for k, list := range p.additions {
		for _, a := range list[:taken[k]] {
			servers[a.interval] += a.servers
		}
	}
	return servers
}

// find bisects all the periods' lists at once, and then adds to those that their
// neighbours' answers have left short. A period for which its whole list is too
// little is hopeless, and keeps the servers that it had.
func (p periodSearch) find(kept func(servers []int) ([]bool, error)) (hopeless []bool, err error) {
	enough, err := p.bisect(kept)
	before, hopeless := p.servers, make([]bool, len(p.periods))
	for round, changed := 0, true; changed && err == nil; round++ {
		p.servers, changed = p.staffing(enough), false
		for k, in := range p.periods {
			if hopeless[k] {
				copy(p.servers[in.from:in.to], before[in.from:in.to])
			}
		}
		var ok []bool
		ok, err = kept(p.servers)
		for k := range ok {
			if !ok[k] && !hopeless[k] {
				hopeless[k], changed = enough[k] == len(p.additions[k]), true
				enough[k] = min(len(p.additions[k]), enough[k]+1<<(round/2))
			}
		}
	}
	return hopeless, err
}

// bisect gives how many of its additions each period needs.
func (p periodSearch) bisect(kept func(servers []int) ([]bool, error)) ([]int, error) {
	tooFew, enough := make([]int, len(p.periods)), make([]int, len(p.periods))
	for k, list := range p.additions {
		tooFew[k], enough[k] = -1, len(list)
	}
	for {
		taken := slices.Clone(enough)
		for k := range taken {
			taken[k] = (tooFew[k] + enough[k] + 1) / 2
		}
		if slices.Equal(taken, enough) {
			return enough, nil
		}
		ok, err := kept(p.staffing(taken))
		if err != nil {
			return nil, err
		}
		for k, n := range taken {
			if ok[k] {
				enough[k] = n
			} else if n < enough[k] {
				tooFew[k] = n
			}
		}
	}
}
