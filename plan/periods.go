package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/trace"
)

// Span is the stretch of time over which targets are kept.
type Span string

// The spans. Weeks count from the plan's first day.
const (
	EachInterval Span = ""
	EachDay      Span = "day"
	EachWeek     Span = "week"
)

// ParseSpan reads "interval", "day" or "week".
func ParseSpan(text string) (Span, error) {
	switch span := Span(strings.ToLower(text)); span {
	case "interval":
		return EachInterval, nil
	case EachInterval, EachDay, EachWeek:
		return span, nil
	}
	return "", fmt.Errorf("targets hold over an interval, a day or a week, not %q", text)
}

// The range of a confidence. Beyond it, the model's own error outweighs the rest.
const leastConfidence, mostConfidence = 0.5, 0.99

// byPeriod reports whether the targets ask for anything but each interval's expected values.
func (t Targets) byPeriod() bool { return t.Over != EachInterval || t.Confidence != 0 }

func (t Targets) validatePeriod() error {
	switch {
	case !slices.Contains([]Span{EachInterval, EachDay, EachWeek}, t.Over):
		return fmt.Errorf("targets hold over an interval, a day or a week, not %q", t.Over)
	case t.Confidence != 0 && !(t.Confidence >= leastConfidence && t.Confidence <= mostConfidence):
		return errors.New("a confidence must be from 50% to 99%")
	case t.byPeriod() && t.Costs.WaitHour+t.Costs.Lost > 0:
		return errors.New("the costs of waits and losses are weighed in each interval, so they cannot go with a confidence or a target over a day or week")
	}
	return nil
}

// Scope says where and how surely the targets hold: "in every interval", or
// "over each day, 90% of the time".
func (t Targets) Scope() string {
	scope := "in every interval"
	if t.Over != EachInterval {
		scope = "over each " + string(t.Over)
	}
	if t.Confidence > 0 {
		scope += ", " + strings.Replace(units.Percent(t.Confidence), ".0%", "%", 1) + " of the time"
	}
	return scope
}

// Period is a day or a week of a plan.
type Period struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	// Arrivals is the expected attempts, redials included.
	Arrivals    float64 `json:"arrivals"`
	ServerHours float64 `json:"server_hours"`
	Expected    Figures `json:"expected"`
	// Missed says which target the expected KPIs miss, if any.
	Missed string `json:"missed,omitempty"`
	// Chance is how often the period as a whole will really keep the targets.
	Chance float64 `json:"chance"`
}

// period is the intervals of a question from one up to another.
type period struct{ from, to int }

// periods groups the question's intervals by the plan's wall clock.
func (q *question) periods(rows []trace.PlanRow, span Span) []period {
	dayOf := func(i int) int {
		start := rows[q.rows[i]].Start
		_, offset := start.Zone()
		return int(math.Floor(float64(start.Unix()+int64(offset)) / calendar.Day))
	}
	days := map[Span]int{EachDay: 1, EachWeek: 7}[span]
	var periods []period
	for i := range q.rows {
		if i > 0 && days > 0 && (dayOf(i)-dayOf(0))/days == (dayOf(i-1)-dayOf(0))/days {
			periods[len(periods)-1].to++
		} else {
			periods = append(periods, period{i, i + 1})
		}
	}
	return periods
}

// missesPerPeriod is the fewest runs that should miss a confidence, for it to be measured.
const missesPerPeriod = 4

// chances gives the share of runs in which each period keeps the targets, with
// the servers of q.simulated and all that is uncertain drawn anew for each run.
func (q *question) chances(periods []period, targets Targets) ([]float64, error) {
	const usualConfidence, mostRuns = 0.9, 2000
	least := int(math.Round(missesPerPeriod / (1 - cmp.Or(targets.Confidence, usualConfidence))))
	kept := make([][]bool, max(least, min(q.runs(), mostRuns)))
	err := q.simulated.EachRun(len(kept), q.uncertainty(), func(run int, tallies []kpi.Tally) {
		kept[run] = make([]bool, len(periods))
		q.whole(tallies)
		for k, p := range periods {
			total := kpi.Sum(tallies[p.from:p.to])
			kept[run][k] = targets.missed(&total) == ""
		}
	})
	if err != nil {
		return nil, err
	}
	chances := make([]float64, len(periods))
	for k := range periods {
		for _, run := range kept {
			if run[k] {
				chances[k]++
			}
		}
		chances[k] /= float64(len(kept))
	}
	return chances, nil
}

// describePeriods gives the days or weeks of a question whose tallies are known.
func (q *question) describePeriods(rows []trace.PlanRow, targets Targets, tallies []kpi.Tally) ([]Period, error) {
	periods := q.periods(rows, cmp.Or(targets.Over, EachDay))
	chances, err := q.chances(periods, targets)
	if err != nil {
		return nil, err
	}
	described := make([]Period, len(periods))
	for k, p := range periods {
		total, arrivals, hours := kpi.Sum(tallies[p.from:p.to]), 0.0, 0.0
		for i := p.from; i < p.to; i++ {
			in := q.asked.Schedule[i]
			arrivals += q.attempts(i, &tallies[i])
			hours += in.Servers * (in.End - in.Start) / calendar.Hour
		}
		described[k] = Period{
			Start: rows[q.rows[p.from]].Start, End: rows[q.rows[p.to-1]].End,
			Arrivals: units.Round(arrivals), ServerHours: units.Round(hours),
			Expected: kpi.Named[KPI](total.Ratios()), Missed: targets.missed(&total), Chance: units.Round(chances[k]),
		}
	}
	return described, nil
}

// Period names the stretch that is judged as a whole: "day" or "week".
func (t Targets) Period() string { return string(cmp.Or(t.Over, EachDay)) }

// Label names the period's days: "Mon 2 Feb", or "Mon 2 Feb to Sun 8 Feb".
func (p Period) Label() string {
	const layout = "Mon 2 Jan"
	first, last := p.Start.Format(layout), p.End.Add(-time.Nanosecond).Format(layout)
	if first == last {
		return first
	}
	return first + " to " + last
}

// Comparisons say, in sentences without their stops, what the span saves and what
// the confidence costs. unit names the hours, such as "agent-hours".
func (s *Staffing) Comparisons(unit string) (sentences []string) {
	onAverage := s.ServerHours
	change := func(hours, from float64) string {
		text := fmt.Sprintf("%s %s (%s", units.Number(math.Abs(hours-from)), unit, units.Percent(math.Abs(hours/from-1)))
		if perHour := s.Targets.Costs.ServerHour; perHour > 0 {
			text += ", or " + units.Number(perHour*math.Abs(hours-from)) + " in money"
		}
		return text + ")"
	}
	if s.OnAverageHours != nil {
		onAverage = *s.OnAverageHours
		verb := "costs"
		if s.ServerHours < onAverage {
			verb = "saves"
		}
		sentences = append(sentences, fmt.Sprintf("The confidence %s %s against the %s that keep the target on average",
			verb, change(s.ServerHours, onAverage), units.Number(onAverage)))
	}
	if s.EachIntervalHours != nil && onAverage <= *s.EachIntervalHours {
		sentences = append(sentences, fmt.Sprintf("Keeping it on average over each %s saves %s against the %s that keep it in every interval",
			s.Targets.Over, change(onAverage, *s.EachIntervalHours), units.Number(*s.EachIntervalHours)))
	}
	return sentences
}
