package report

import (
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

// habits says how the model's agents work, a clause for each way.
func (q queue) habits() []string {
	m := q.Model
	var clauses []string
	add := func(law dist.Spec, format, noun string) {
		if !law.IsZero() {
			clauses = append(clauses, fmt.Sprintf(format, noun, units.Duration(twoDigits(law.Mean()))))
		}
	}
	limit := m.SlotLimit()
	if limit > 1 {
		clause := fmt.Sprintf("each %s holds up to %s at once", q.server, count(limit, q.visit))
		if m.Slots.Speeds != nil {
			clause += ", which then take " + units.Duration(m.MeanService()/m.Slots.Speed(limit)) + " each"
		}
		clauses = append(clauses, clause)
	}
	add(m.Greeting, "%ss spend about %s in a greeting", q.visit)
	add(m.PickUp, "a free %s takes about %s to pick up", q.server)
	add(m.WrapUp, "each %s is followed by about %s of wrap-up", q.visit)
	if m.Breaks != nil {
		clauses = append(clauses, "breaks take "+roughShare(m.Breaks.Share)+" of the time on duty")
	}
	if m.OtherWork != nil {
		clauses = append(clauses, "idle "+q.server+"s turn to other work")
	}
	return clauses
}

// lever is the change to a part, if the result has one.
func (q queue) lever(parts ...string) (analysis.Lever, bool) {
	at := slices.IndexFunc(q.Levers.Changes, func(l analysis.Lever) bool { return slices.Contains(parts, l.Part) })
	if at < 0 {
		return analysis.Lever{}, false
	}
	return q.Levers.Changes[at], true
}

// lowCeiling is the ceiling below which it is worth a reader's first look.
const lowCeiling = 0.95

// ceiling says how far the pick-up caps the service level, and what halving it
// would gain beside one more server. It is empty where there is no such cap.
func (q queue) ceiling() string {
	if q.Selection == nil || q.Levers == nil || q.Levers.Ceiling == nil || *q.Levers.Ceiling >= lowCeiling {
		return ""
	}
	if !model.Trust(q.Selection.Trust).Usable() {
		return ""
	}
	text := fmt.Sprintf("However many %ss there are, at most %s can be answered within %s, because of the time it takes to reach one who is free",
		q.server, roughShare(*q.Levers.Ceiling), units.Duration(q.AnswerWithin))
	halved, known := q.lever("pick_up", "greeting")
	hired, compared := q.lever("servers")
	if !known || !compared {
		return sentence(text)
	}
	level := func(f plan.Figures) string { return q.predicted(f, plan.ServiceLevel) }
	return sentences(text, fmt.Sprintf("Halving the %s to %s would take the service level from %s to %s; one more %s throughout would take it to %s",
		leverNames[halved.Part], units.Duration(twoDigits(halved.To)),
		level(q.Levers.Now), level(halved.KPIs), q.server, level(hired.KPIs)))
}

var leverNames = map[string]string{"pick_up": "pick-up", "greeting": "greeting", "wrap_up": "wrap-up"}

// levers compares the ways to shorten waits.
func (q queue) levers(kpis []plan.KPI) []document.Block {
	if q.Levers == nil || len(q.Levers.Changes) == 0 {
		return nil
	}
	table := document.Table{Title: "Other levers than heads", Columns: append(
		document.Columns(document.Text, "Change"), document.Columns(document.Numeric, q.labels(kpis)...)...)}
	table.Rows = []document.Row{{Cells: cells(q.gridCell, q.Levers.Now, kpis, "As now"), Highlight: true}}
	for _, l := range q.Levers.Changes {
		change := fmt.Sprintf("%s of %s, not %s", capital(leverNames[l.Part]),
			units.Duration(twoDigits(l.To)), units.Duration(twoDigits(l.From)))
		switch l.Part {
		case "servers":
			change = "One more " + q.server
		case "slots":
			change = "At most " + count(int(l.To), q.visit) + " in hand"
		}
		table.Rows = append(table.Rows, document.Row{Cells: cells(q.gridCell, l.KPIs, kpis, change)})
	}
	return []document.Block{table, document.Note(sentences(q.ceiling(),
		"For other values, fit predict and fit staff take --pick-up, --greeting, --wrap-up, --slots and --shrinkage"))}
}
