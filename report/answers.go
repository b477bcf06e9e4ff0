package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
)

// This file words the answers that both the terminal and the first page give.

// why says why the log cannot support a part of the report.
func (q queue) why(part string) string {
	return sentence(cmp.Or(q.Unavailable[part], q.Structure.Missing, "the log has too little data for this"))
}

// system says in plain words what the model assumes.
func (q queue) system() string {
	m := q.Model
	arrive := capital(q.visit) + "s arrive " + arrivalPattern(m.Arrivals)
	if m.Arrivals.Profile == nil && m.Population == 0 && m.Arrivals.MeanRate() > 0 {
		arrive += ": " + rate(m.Arrivals.MeanRate(), q.visit) + " on average"
	}
	if m.Arrivals.IsZero() {
		arrive = ""
	}
	var serve string
	if mean := m.MeanService(); mean > 0 {
		serve = "Service takes " + units.Duration(mean) + " on average"
		if servers := q.servers(); servers != "" {
			serve += ", with " + servers
		}
	}
	var traits []string
	add := func(has bool, format string, arguments ...any) {
		if has {
			traits = append(traits, fmt.Sprintf(format, arguments...))
		}
	}
	traits = append(traits, q.habits()...)
	add(m.Population > 0, "there are only %s", count(m.Population, q.customer))
	add(m.Capacity > 0, "there is room for %s at a time", count(m.Capacity, q.visit))
	add(m.Balking > 0 || len(m.BalkingByQueue) > 0, "some %ss leave at once when no %s is free", q.customer, q.server)
	add(!m.Patience.IsZero(), "%ss give up if kept waiting", q.customer)
	add(m.Timeout > 0, "waits are cut off at %s", units.Duration(m.Timeout))
	if m.Retrial != nil {
		add(true, "%s of those not served try again", roughShare(m.Retrial.Probability))
	}
	add(len(m.Sources) > 0, "%ss come from %s, each at its own rate", q.visit, count(len(m.Sources), "source"))
	if m.Bulk != nil {
		add(true, "up to %d are served together", m.Bulk.Size)
	}
	add(m.Frame > 0, "time moves in frames of %s", units.Duration(m.Frame))
	add(m.Environment != nil, "the rates switch at random between busier and quieter spells")
	add(order(m) != inOrderOfArrival, "the order of service is %s", order(m))
	return sentences(arrive, serve, sentences(traits...))
}

func arrivalPattern(a model.Arrivals) string {
	pattern := "at random"
	switch {
	case a.Profile != nil:
		pattern = "at random, at a rate that changes over time"
	case a.D0 != nil:
		pattern = "in bursts"
	case !a.Interarrival.IsZero() && variation(a.Interarrival) < 1:
		pattern = "more evenly than at random"
	case !a.Interarrival.IsZero():
		pattern = "less evenly than at random"
	}
	if a.MeanBatch() > 1 {
		pattern += ", in groups of about " + units.Number(twoDigits(a.MeanBatch()))
	}
	return pattern
}

// servers is such as "typically 6 agents on duty", or empty when the model has none.
func (q queue) servers() string {
	m := q.Model
	switch {
	case m.UnlimitedServers:
		return "no limit seen on the number of " + q.server + "s"
	case m.Servers == 0:
		return ""
	}
	text := quantity(tenths(m.Servers), q.server)
	if q.Structure.ServersAtLeast {
		return "at least " + text + " (no queueing was seen, so there may be more)"
	}
	if m.Staffing != nil {
		text = "typically " + text + " on duty"
	}
	if m.Availability > 0 && tenths(m.EffectiveServers()) != tenths(m.Servers) {
		text += " (" + tenths(m.EffectiveServers()) + " in effect)"
	}
	return text
}

const inOrderOfArrival = "first come, first served"

func order(m model.Model) string {
	switch m.Discipline {
	case model.Priority:
		return "by priority"
	case model.Preemptive:
		return "by priority, with interruption"
	case model.LCFS:
		return "last come, first served"
	case model.Random:
		return "random"
	case model.ProcessorSharing:
		return "all at once, sharing capacity"
	}
	for _, class := range m.Classes {
		if class.HeadStart > 0 {
			return fmt.Sprintf("by arrival, with a head start of %s for the class “%s”",
				units.Duration(twoDigits(class.HeadStart)), shorten(class.Name, longestName))
		}
	}
	return inOrderOfArrival
}

// comparedWith are the chosen candidate, then those that it is always compared with.
func (q queue) comparedWith() []selector.Candidate {
	if q.Selection == nil {
		return nil
	}
	var rivals []selector.Candidate
	for i, name := range []string{q.Selection.Chosen, selector.ErlangA, selector.ErlangC, selector.HistoricalAverage} {
		at := slices.IndexFunc(q.Selection.Candidates, func(c selector.Candidate) bool { return c.Name == name })
		if at >= 0 && (i == 0 || name != q.Selection.Chosen && (name != selector.ErlangA || q.Capacity == nil)) {
			rivals = append(rivals, q.Selection.Candidates[at])
		}
	}
	return rivals
}

// alias is what the first page calls the chosen candidate.
func (q queue) alias() string {
	if chosen := q.Selection.Chosen; chosen == selector.ErlangA || chosen == selector.ErlangC {
		return "This model (" + chosen + ")"
	}
	return "This model"
}

// tested reports whether the model was scored on data that it had not seen.
func (q queue) tested() bool {
	rivals := q.comparedWith()
	return len(rivals) > 0 && rivals[0].Name == q.Selection.Chosen && len(q.Selection.Observed) > 0 && len(rivals[0].Errors) > 0
}

// comparison sets the KPIs of the held-out periods beside their predictions.
func (q queue) comparison(mostKPIs int) document.Table {
	rivals := q.comparedWith()
	table := document.Table{
		Title:   "The test: " + q.heldOut() + " predicted from earlier data only",
		Columns: append(document.Columns(document.Text, "Measure"), document.Columns(document.Numeric, "Observed", q.alias())...),
	}
	for _, rival := range rivals[1:] {
		table.Columns = append(table.Columns, document.Column{Title: rival.Name, Kind: document.Numeric})
	}
	for _, kpi := range shownKPIs(len(kpiOrder), q.Selection.Observed) {
		if _, predicted := rivals[0].Predicted[kpi]; !predicted || len(table.Rows) == mostKPIs {
			continue
		}
		row := []string{q.label(kpi), q.observed(q.Selection.Observed, kpi)}
		if q.isInferred(kpi) {
			row[0] += " (inferred)"
		}
		for _, rival := range rivals {
			row = append(row, q.predicted(rival.Predicted, kpi))
		}
		table.Add(row...)
	}
	table.Rows = append(table.Rows, document.Row{
		Cells:     append([]string{capital(q.errorName()), ""}, each(rivals, candidateError)...),
		Highlight: true,
	})
	return table
}

func candidateError(c selector.Candidate) string {
	if len(c.Errors) == 0 {
		return absent
	}
	return errorShare(c.Error)
}

func (q queue) heldOut() string {
	holdOuts := q.Selection.HoldOuts
	if len(holdOuts) == 0 {
		return "the last part of the log"
	}
	start, end, visits := holdOuts[0].Start, holdOuts[0].End, 0
	for _, h := range holdOuts {
		visits += h.Visits
		if h.Start.Before(start) {
			start = h.Start
		}
		if h.End.After(end) {
			end = h.End
		}
	}
	if end.After(q.Data.End) {
		end = q.Data.End
	}
	return count(visits, q.visit) + " (" + period(q.Data, start, end) + ")"
}

// errorName names the error of a candidate by the periods over which it is taken.
func (q queue) errorName() string {
	switch q.Selection.Block {
	case 86400:
		return "typical daily error"
	case 3600:
		return "typical hourly error"
	default:
		return "typical error over " + q.roughDuration(q.Selection.Block)
	}
}

func (q queue) targets(t plan.Targets) string {
	t.AnswerWithin = cmp.Or(t.AnswerWithin, q.AnswerWithin)
	return cmp.Or(strings.ReplaceAll(t.String(), "answered", q.answered), "the target")
}

// peak is the first interval that needs the most servers.
func (q queue) peak() plan.Staffed {
	return slices.MaxFunc(q.Staffing.Intervals, func(a, b plan.Staffed) int { return cmp.Compare(a.Servers, b.Servers) })
}

// advice says what staffing meets the target.
func (q queue) advice() string {
	if !q.staffed() {
		return q.withoutStaffing()
	}
	s, peak := q.Staffing, q.peak()
	text, cost := "To have "+q.targets(s.Targets), ""
	if s.Unreachable {
		text = "No number of " + q.server + "s gives " + q.targets(s.Targets) + ". To come as close as can be"
	}
	if q.Selection != nil && q.leadingTrust() == model.Poor {
		text = "By a model that predicts badly: " + lower(text)
	}
	if s.Cost != nil {
		cost = "The expected cost is " + units.Number(*s.Cost) + " " + q.staffingSpan()
	}
	if len(s.Intervals) == 1 {
		text += " you need " + count(peak.Servers, q.server)
		if peak.Planned != nil {
			text += "; the log shows " + tenths(*peak.Planned)
		}
		return sentences(text, "Erlang C would ask for "+units.Count(peak.ErlangC), cost)
	}
	text += fmt.Sprintf(" %s you need %s %s-hours %s", s.Targets.Scope(), units.Number(s.ServerHours), q.server, q.staffingSpan())
	if s.PlannedHours != nil && *s.PlannedHours > 0 {
		text += ", against " + units.Number(*s.PlannedHours) + " now"
		if change := s.ServerHours / *s.PlannedHours - 1; math.Abs(change) >= 0.005 {
			text += fmt.Sprintf(" (%s%%)", signed(units.Number(math.Round(100*math.Abs(change))), change))
		}
	}
	return sentences(text, "The peak is "+count(peak.Servers, q.server)+q.peakTime(),
		"Erlang C would ask for "+units.Number(s.ErlangCHours)+" hours", cost, sentences(s.Comparisons("hours")...))
}

// weekly reports whether the staffing covers more than one day.
func (q queue) weekly() bool {
	intervals := q.Staffing.Intervals
	return intervals[len(intervals)-1].Start.Sub(intervals[0].Start) >= day
}

func (q queue) staffingSpan() string {
	intervals := q.Staffing.Intervals
	switch length := intervals[len(intervals)-1].End.Sub(intervals[0].Start); {
	case q.staffingData().Undated:
		return "over " + units.Duration(length.Seconds())
	case q.dated():
		return q.comingDays()
	case q.weekly():
		return "a week"
	default:
		return "a day"
	}
}

func (q queue) peakTime() string {
	switch start := q.peak().Start; {
	case q.staffingData().Undated:
		return ""
	case q.dated():
		return start.Format(", on " + dayLayout + " at 15:04")
	case q.weekly():
		return start.Format(", on Monday at 15:04")
	default:
		return start.Format(", at 15:04")
	}
}

// warnings are those of the queue, the most important first, then any others once.
func (q queue) warnings(others []string) []string {
	var all []string
	var staffing []string
	if q.staffed() && q.Capacity == nil {
		staffing = each(q.Staffing.Warnings, func(text string) string { return "On staffing: " + lower(text) })
	}
	for _, warning := range slices.Concat(q.Warnings, staffing, others) {
		warning = sentence(warning)
		if !slices.Contains(all, warning) && warning != q.trust().Text {
			all = append(all, warning)
		}
	}
	return all
}
