package plan

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// mixOf divides a row's servers among the model's groups and its arrivals among the
// classes: as the row does, else as the model does at that time.
func mixOf(m *model.Model, row trace.PlanRow) *sim.Mix {
	mix := sim.OwnMix(m, func(p *model.Profile) float64 { return meanOver(p, row) })
	if row.Split == nil {
		return mix
	}
	if mix == nil {
		mix = &sim.Mix{}
	}
	if row.Servers != nil && len(row.Split.Groups) > 0 {
		for i, group := range m.Groups {
			mix.Groups[i] = row.Split.Groups[group.Name]
		}
	}
	if len(row.Split.Queues) > 0 && len(m.Classes) > 0 && (row.Arrivals != nil || row.Demand != nil) {
		mix.Classes = m.ClassAmounts(row.Split.Queues)
	}
	return mix
}

// checkSplits refuses a plan that names a group or a queue that the model lacks. A
// model without any groups, or without any classes, takes the plan's totals.
func checkSplits(m *model.Model, rows []trace.PlanRow) error {
	groups, queues := groupNames(m), m.Queues()
	for _, row := range rows {
		if row.Split == nil {
			continue
		}
		err := cmp.Or(checkNames("group", row.Split.Groups, groups), checkNames("queue", row.Split.Queues, queues))
		if err != nil {
			return fmt.Errorf("the plan at %s: %w", row.Start.Format("2006-01-02 15:04"), err)
		}
	}
	return nil
}

func checkNames(kind string, given map[string]float64, known []string) error {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if len(known) > 0 && !slices.Contains(known, name) {
			return fmt.Errorf("the model has no %s %q; %s", kind, name, strict.Suggest(name, known))
		}
		if !(given[name] >= 0) || math.IsInf(given[name], 0) {
			return fmt.Errorf("the %s %q has %v where an amount of 0 or more belongs", kind, name, given[name])
		}
	}
	return nil
}

func groupNames(m *model.Model) (names []string) {
	for _, g := range m.Groups {
		names = append(names, g.Name)
	}
	return names
}

// splitWarnings say when a plan's groups or queues were only added up.
func splitWarnings(m *model.Model, rows []trace.PlanRow) (warnings []string) {
	groups, queues := map[string]float64{}, map[string]float64{}
	for _, row := range rows {
		if row.Split != nil {
			maps.Copy(groups, row.Split.Groups)
			maps.Copy(queues, row.Split.Queues)
		}
	}
	if len(groups) > 1 && len(m.Groups) == 0 {
		warnings = append(warnings, "The plan has groups of servers and the model has none, so they were added up: every server takes any work.")
	}
	if len(queues) > 1 && len(m.Classes) == 0 {
		warnings = append(warnings, "The plan has several queues and the model has one, so their volumes were added up. If only one is this model's, leave the others out.")
	}
	return warnings
}
