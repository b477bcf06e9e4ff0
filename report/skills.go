package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// skills says who answers what, if the model has groups.
func (q queue) skills() []document.Block {
	m := q.Model
	if len(m.Groups) == 0 {
		return nil
	}
	table := document.Table{Title: "Groups, and the queues that they answer", Columns: slices.Concat(
		document.Columns(document.Text, "Group"),
		document.Columns(document.Numeric, "On duty, on average"),
		document.Columns(document.Text, "Answers"))}
	for _, g := range m.Groups {
		table.Add(shorten(g.Name, longestName), tenths(g.Servers), preference(m, g))
	}
	text := fmt.Sprintf("Not every %s can take every %s, so one queue can have people waiting while %ss with other skills are free. "+
		"A new %s goes to a free %s of the group that puts its queue highest. When %ss are added or taken away in a what-if, every group changes in proportion.",
		q.server, q.visit, q.server, q.visit, q.server, q.server)
	return []document.Block{document.Heading("Who answers what"), document.Paragraph(text), table}
}

// preference is a group's queues in the order in which it takes them.
func preference(m model.Model, g model.Group) string {
	var names []string
	for _, name := range g.Serves {
		at := slices.IndexFunc(m.Classes, func(c model.Class) bool { return c.Name == name })
		if at >= 0 {
			names = append(names, shorten(m.Classes[at].QueueName(), longestName))
		}
	}
	names = slices.Compact(names)
	text := strings.Join(names, ", then ")
	switch {
	case len(names) == 1:
		text += " only"
	case g.LongestWait:
		text = nouns.Listed(names) + ", whoever has waited longest"
	}
	if g.Backup {
		text += "; only when no other group is free"
	}
	return text
}

// unqueuedLabels explains the figures of classes that are logged only in the queue.
func (q queue) unqueuedLabels() []document.Block {
	if !slices.ContainsFunc(q.Model.Classes, func(c model.Class) bool { return c.ShareUnqueued > 0 }) {
		return nil
	}
	return []document.Block{document.Note(fmt.Sprintf("This log gives most %ss their class only when they have to queue, and the model's figures are counted in the same way. "+
		"A class of those who queued looks worse than it is served: compare the mean wait if queued.", q.customer))}
}

// staffingBySkill divides the staffing among the groups, and shows what each queue gets.
func (q queue) staffingBySkill() []document.Block {
	s := q.Staffing
	if len(s.Groups) == 0 {
		return nil
	}
	text := fmt.Sprintf("Each queue keeps the target, not just all of them together. Of the mixes that do so, this is the cheapest found when each further skill makes an hour dearer as shown. "+
		"To use your own costs, or a target for each queue, run fit staff with --group-cost and --queue-target; its --csv gives the %ss of each group in every interval.", q.server)
	return []document.Block{document.Paragraph(text), q.groupHours(), q.queueOutcomes()}
}

func (q queue) groupHours() document.Table {
	s := q.Staffing
	unit, hours := capital(q.server)+"-hours", 1.0
	if len(s.Intervals) == 1 {
		unit, hours = capital(q.server)+"s", s.Intervals[0].End.Sub(s.Intervals[0].Start).Hours()
	}
	table := document.Table{Title: "The mix of groups", Columns: append(document.Columns(document.Text, "Group"),
		document.Columns(document.Numeric, unit+" needed", unit+" now", "Most at once", "Relative cost")...)}
	for _, g := range s.Groups {
		now, most := absent, 0
		if g.PlannedHours != nil {
			now = tenths(*g.PlannedHours / hours)
		}
		for _, in := range s.Intervals {
			most = max(most, in.Groups[g.Name])
		}
		name := shorten(g.Name, longestName)
		table.Add(name, tenths(g.ServerHours/hours), now, units.Count(most), units.Number(g.RelativeCost))
	}
	return table
}

func (q queue) queueOutcomes() document.Table {
	const mostKPIs = 3
	kpis := shownKPIs(mostKPIs, q.Staffing.Expected)
	table := document.Table{Title: "What each queue gets, if staffed so", Columns: slices.Concat(
		document.Columns(document.Text, "Queue"),
		document.Columns(document.Numeric, q.labels(kpis)...),
		document.Columns(document.Text, "Trust"))}
	for _, own := range q.Staffing.Queues {
		row := []string{shorten(own.Name, longestName)}
		withheld := own.Trust != "" && !own.Trust.Usable()
		for _, kpi := range kpis {
			cell := q.predicted(own.Expected, kpi)
			if withheld {
				cell = absent
			}
			row = append(row, cell)
		}
		trust := cmp.Or(string(own.Trust), absent)
		if withheld {
			trust += ". " + own.TrustNote
		}
		table.Add(append(row, trust)...)
	}
	return table
}
