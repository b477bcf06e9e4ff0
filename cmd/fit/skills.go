package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

const skillsHelp = `With groups of servers in the model, every queue must keep the targets, and the
answer is the cheapest mix of groups. A server costs 10% more for each queue beyond
its first, unless --group-cost says otherwise.`

// skillFlags are those of a model with groups.
type skillFlags struct{ targets, costs []string }

func addSkillFlags(cmd *cobra.Command) *skillFlags {
	f, flags := new(skillFlags), cmd.Flags()
	flags.StringArrayVar(&f.targets, "queue-target", nil, "`queue=limit` in place of --target for one queue, such as sales=90/15")
	flags.StringArrayVar(&f.costs, "group-cost", nil, "`group=factor`: what a server of the group costs, as a multiple of the usual")
	return f
}

// skills is nil when neither flag is given.
func (f *skillFlags) skills() (*plan.Skills, error) {
	if len(f.targets)+len(f.costs) == 0 {
		return nil, nil
	}
	skills := &plan.Skills{Targets: map[string]plan.Targets{}, Costs: map[string]float64{}}
	limits := map[string][]string{}
	for _, text := range f.targets {
		queue, limit, _ := strings.Cut(text, "=")
		if limit == "" || strings.ContainsAny(queue, "<>") {
			return nil, usageErrorf("--queue-target %q: name the queue first, as in sales=90/15", text)
		}
		limits[queue] = append(limits[queue], limit)
		targets, err := plan.ParseTargets(limits[queue]...)
		if err != nil {
			return nil, usageErrorf("--queue-target: %v", err)
		}
		skills.Targets[queue] = targets
	}
	for _, text := range f.costs {
		at := strings.LastIndex(text, "=")
		cost, err := strconv.ParseFloat(text[at+1:], 64)
		if at < 0 || err != nil || !(cost > 0) {
			return nil, usageErrorf("--group-cost %q: write a group and a factor above 0, as in bilingual=1.2", text)
		}
		skills.Costs[text[:at]] = cost
	}
	return skills, nil
}

// groupCells are the names of a staffing's groups, or their servers in an interval.
func groupCells(s plan.Staffing, cell func(group string) string) (cells []string) {
	for _, group := range s.Groups {
		cells = append(cells, cell(group.Name))
	}
	return cells
}

// writeSkills adds the totals of each group and each queue, if the model has groups.
func writeSkills(out io.Writer, f *planFlags, s plan.Staffing) error {
	if len(s.Groups) == 0 {
		return nil
	}
	first := s.Intervals[0]
	unit, hours := "Server hours", 1.0
	if f.steady {
		unit, hours = "Servers", first.End.Sub(first.Start).Hours()
	}
	fmt.Fprintln(out)
	groups := newIntervalTable(out, nil, "Group", unit, "Planned", "Relative cost")
	for _, g := range s.Groups {
		planned := "-"
		if g.PlannedHours != nil && s.PlannedHours != nil {
			planned = units.Number(*g.PlannedHours / hours)
		}
		needed := units.Number(g.ServerHours / hours)
		groups.row(plan.Forecast{}, safetext.Line(g.Name), needed, planned, units.Number(g.RelativeCost))
	}
	err := groups.Flush()
	fmt.Fprintln(out)
	columns := kpiColumns(s.Expected, s.Targets.AnswerWithin)
	for i, c := range columns {
		if c.kpi == plan.ServiceLevel {
			columns[i].title = "In time"
		}
	}
	queues := newIntervalTable(out, columns, "Queue", "Attempts", "Target", "Trust")
	for _, q := range s.Queues {
		_, attempts := f.rowHead(first.Start, first.End, q.Arrivals)
		target := cmp.Or(q.Targets.String(), "-")
		queues.row(plan.Forecast{Expected: q.Expected}, safetext.Line(q.Name), attempts, target, cmp.Or(string(q.Trust), "-"))
	}
	return cmp.Or(err, queues.Flush())
}

// splitColumns are the headings and cells by which the CSV of a staffing keeps its
// groups, and the queues of the plan that it was made for.
func splitColumns(s plan.Staffing, rows []trace.PlanRow, scaleVolume float64) (headings []string, cells [][]string) {
	all := map[string]float64{}
	for _, row := range rows {
		if row.Split != nil && (row.Arrivals != nil || row.Demand != nil) {
			maps.Copy(all, row.Split.Queues)
		}
	}
	queues := slices.Sorted(maps.Keys(all))
	headings = groupCells(s, func(group string) string { return "group:" + safetext.Line(group) })
	for _, queue := range queues {
		headings = append(headings, "queue:"+safetext.Line(queue))
	}
	for i, in := range s.Intervals {
		own := groupCells(s, func(group string) string { return strconv.Itoa(in.Groups[group]) })
		split := cmp.Or(rows[i].Split, &trace.Split{})
		for _, queue := range queues {
			own = append(own, csvNumber(units.Round(split.Queues[queue]*cmp.Or(scaleVolume, 1))))
		}
		cells = append(cells, own)
	}
	return headings, cells
}
