package plan

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// Skills are the settings of Staff for a model that has groups of servers.
type Skills struct {
	// Targets, by queue, take the place of the common ones for that queue.
	Targets map[string]Targets
	// Costs, by group, is what one of its servers costs, as a multiple of the usual.
	// A group without one costs 1, and skillPremium more for each queue beyond its first.
	Costs map[string]float64
}

// skillPremium stands for the training and pay of a further skill. Without one,
// the cheapest mix would always be everybody trained for everything.
const skillPremium = 0.1

// StaffedGroup is one group's part in a Staffing.
type StaffedGroup struct {
	Name string `json:"name"`
	// RelativeCost is that of one of its servers, as a multiple of the usual.
	RelativeCost float64 `json:"relative_cost"`
	ServerHours  float64 `json:"server_hours"`
	// PlannedHours is the group's part of the plan as given.
	PlannedHours *float64 `json:"planned_hours,omitempty"`
}

// StaffedQueue is what one queue can expect over a whole Staffing.
type StaffedQueue struct {
	Name     string  `json:"name"`
	Arrivals float64 `json:"arrivals"`
	Targets  Targets `json:"targets"`
	// Expected has the service level within the queue's own threshold.
	Expected Figures `json:"expected"`
	Verdict
}

// check refuses names that the model lacks, and settings that cannot apply.
func (k *Skills) check(m *model.Model) error {
	if k == nil {
		return nil
	}
	if len(m.Groups) == 0 && len(k.Targets)+len(k.Costs) > 0 {
		return errors.New("targets by queue and costs by group need a model with groups of servers; give one target for all")
	}
	for _, name := range slices.Sorted(maps.Keys(k.Targets)) {
		t := k.Targets[name]
		if !slices.Contains(m.Queues(), name) {
			return fmt.Errorf("the model has no queue %q; %s", name, strict.Suggest(name, m.Queues()))
		}
		if t.Occupancy > 0 || t.Costs != (Costs{}) || t.byPeriod() {
			return fmt.Errorf("the target of %q: occupancy, costs, a span and a confidence hold for all queues together", name)
		}
		if err := t.Validate(); err != nil {
			return fmt.Errorf("the target of %q: %w", name, err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(k.Costs)) {
		if k.Costs[name] == 0 {
			return fmt.Errorf("the cost of the group %q must be above 0", name)
		}
	}
	return checkNames("group", k.Costs, groupNames(m))
}

// targetsOf are the limits that a queue must keep. Occupancy and costs belong to the whole.
func (k *Skills) targetsOf(queue string, common Targets) Targets {
	t := common
	t.Occupancy, t.Costs, t.Over, t.Confidence = 0, Costs{}, EachInterval, 0
	if k == nil {
		return t
	}
	own, given := k.Targets[queue]
	if !given {
		return t
	}
	own.AnswerWithin, own.PBlock = cmp.Or(own.AnswerWithin, t.AnswerWithin), cmp.Or(own.PBlock, t.PBlock)
	return own
}

func (k *Skills) costOf(group string, queues int) float64 {
	if k != nil && k.Costs[group] > 0 {
		return k.Costs[group]
	}
	return units.Round(1 + skillPremium*float64(queues-1))
}

// apportion divides a whole number in proportion to weights, by the largest remainders.
func apportion(total int, weights []float64) []int {
	parts, remainders := make([]int, len(weights)), make([]float64, len(weights))
	sum, left := floats.Sum(weights), total
	for i, weight := range weights {
		share := float64(total) / float64(len(weights))
		if sum > 0 {
			share = float64(total) * weight / sum
		}
		parts[i] = int(share + 1e-9)
		remainders[i] = share - float64(parts[i])
		left -= parts[i]
	}
	for range left {
		i := floats.MaxIdx(remainders)
		parts[i]++
		remainders[i] = -1
	}
	return parts
}

// staffedWith is an interval with so many servers, whole ones in each of its groups.
func staffedWith(in sim.Interval, servers int) sim.Interval {
	if in.Mix == nil || len(in.Mix.Groups) == 0 {
		in.Servers = float64(servers)
		return in
	}
	return staffedByGroup(in, apportion(servers, in.Mix.Groups))
}

func staffedByGroup(in sim.Interval, byGroup []int) sim.Interval {
	mix := sim.Mix{Classes: in.Mix.Classes}
	for _, n := range byGroup {
		mix.Groups = append(mix.Groups, float64(n))
	}
	in.Mix, in.Servers = &mix, floats.Sum(mix.Groups)
	return in
}

// describe adds the groups and queues to a staffing whose intervals have their totals.
func (s *mixSearch) describe(out *Staffing) error {
	m := &s.asked.Model
	final := make([][]int, len(s.rows))
	for i := range final {
		final[i] = apportion(s.servers[i], s.simulated.Schedule[i].Mix.Groups)
	}
	if !slices.EqualFunc(final, s.mixes, slices.Equal) { // a target by period has changed the totals
		s.mixes = final
		if err := s.measure(s.runs()); err != nil {
			return err
		}
	}
	for g, group := range m.Groups {
		out.Groups = append(out.Groups, s.describeGroup(g, group.Name, out))
	}
	for q, name := range m.Queues() {
		var total kpi.Tally
		for i := range s.rows {
			total.Add(&s.seen[i].queues[q], 1)
		}
		queue := StaffedQueue{Name: name, Arrivals: units.Round(total.Attempts), Targets: s.queueTargets[q]}
		queue.Expected, queue.Verdict = kpi.Named[KPI](total.Ratios()), s.queueTrust[name]
		out.Queues = append(out.Queues, queue)
		if missed := queue.Targets.missed(&total); missed != "" && len(s.withinReach) == 0 {
			out.Warnings = append(out.Warnings, fmt.Sprintf("For “%s”, %s over the whole plan. %s", name, missed, s.whyUnheld()))
		}
	}
	if out.Cost != nil {
		cost := 0.0
		for i, mix := range s.mixes {
			cost += s.cost(mix, &s.seen[i].total)
		}
		out.Cost = new(units.Round(cost))
	}
	return nil
}

func (s *mixSearch) whyUnheld() string {
	if s.targets.byPeriod() {
		return "A target over a day or week holds for all queues together."
	}
	return "A queue is held to its target only in intervals in which at least one arrival is expected; plan in longer intervals."
}

// describeGroup adds up a group's hours, and notes its servers in each interval.
func (s *mixSearch) describeGroup(g int, name string, out *Staffing) StaffedGroup {
	group := StaffedGroup{Name: name, RelativeCost: s.costs[g]}
	planned := 0.0
	for i, row := range s.rows {
		in := &out.Intervals[row]
		if in.Groups == nil {
			in.Groups = map[string]int{}
		}
		hours := in.End.Sub(in.Start).Hours()
		in.Groups[name] = s.mixes[i][g]
		group.ServerHours += float64(s.mixes[i][g]) * hours
		if all := floats.Sum(s.planned[i]); in.Planned != nil && all > 0 {
			planned += *in.Planned * s.planned[i][g] / all * hours
			group.PlannedHours = new(units.Round(planned))
		}
	}
	group.ServerHours = units.Round(group.ServerHours)
	return group
}
