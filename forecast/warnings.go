package forecast

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// setAsideDates lists the days with an outage, or closed without the calendar saying so.
func (c *cleaned) setAsideDates() []string {
	var dates []string
	for i, d := range c.days {
		if (c.states[i] == disrupted || c.states[i] == shut) && !c.calendar.closed(d.date) {
			dates = append(dates, d.date.String())
		}
	}
	return dates
}

func (m fitted) warnings(f Forecast, step time.Duration) []string {
	warnings := []string{m.shortHistory(), m.unseenWeekdays(f), m.unknownEvents(f), m.beyondTest(f), m.endsInSilence()}
	if step < m.step {
		const split = "The history has intervals of %s, so each is split evenly, and peaks within it do not show."
		warnings = append(warnings, fmt.Sprintf(split, units.Duration(m.step.Seconds())))
	}
	if len(f.Plan) == 0 {
		warnings = append(warnings, "Nothing is expected on these days, so the plan has no rows.")
	}
	return slices.DeleteFunc(warnings, func(w string) bool { return w == "" })
}

func (m fitted) shortHistory() string {
	if len(m.days) >= daysForRegression {
		return ""
	}
	text := fmt.Sprintf("The history is short (%d of the %d days that level, trend and calendar take), so the forecast falls back to the mean of like weekdays.", len(m.days), daysForRegression)
	if m.backTest == nil {
		text += " It could not be tested, and its bands are an assumption."
	}
	watched := make([]float64, m.slots())
	for _, d := range m.raw.days {
		floats.Add(watched, d.exposure)
	}
	if floats.Min(watched) == 0 {
		text += " Hours of the day that it does not cover are left out."
	}
	return text
}

func (m fitted) unseenWeekdays(f Forecast) string {
	if len(m.days) >= weekdays {
		return ""
	}
	var borrowed, missing []string
	for _, d := range f.Days[:min(weekdays, len(f.Days))] {
		at, _ := time.Parse(time.DateOnly, d.Date) // written by date.String
		seen := slices.ContainsFunc(m.days, func(past day) bool { return past.date.weekday() == at.Weekday() })
		switch {
		case seen || slices.Contains(d.Events, trace.Closed):
		case d.Arrivals > 0:
			borrowed = append(borrowed, at.Weekday().String())
		default:
			missing = append(missing, at.Weekday().String())
		}
	}
	var parts []string
	if len(borrowed) > 0 {
		parts = append(parts, "The history has no "+strings.Join(borrowed, ", ")+": the other days stand in.")
	}
	if len(missing) > 0 {
		parts = append(parts, "It cannot tell about "+strings.Join(missing, ", ")+", which the plan leaves out.")
	}
	return strings.Join(parts, " ")
}

func (m fitted) unknownEvents(f Forecast) string {
	known := newRegressors(m.cleaned).events
	unknown := map[string]bool{}
	for _, d := range f.Days {
		for _, name := range d.Events {
			_, learnt := known[name]
			if !slices.Contains(d.Events, trace.Closed) && (!learnt || m.method != Regression) {
				unknown[fmt.Sprintf("%q", name)] = true
			}
		}
	}
	if len(unknown) == 0 {
		return ""
	}
	return "The history does not show the effect of " + strings.Join(slices.Sorted(maps.Keys(unknown)), ", ") +
		". Those days are forecast as ordinary ones, with wider bands; name earlier such days in the calendar, or edit the plan."
}

func (m fitted) beyondTest(f Forecast) string {
	if len(f.Plan) == 0 {
		return ""
	}
	ahead := int(dateOf(f.Plan[len(f.Plan)-1].Start) - m.last())
	if ahead <= 2*testedAhead || len(m.days) >= daysForSeason {
		return ""
	}
	return fmt.Sprintf("The forecast reaches %s days beyond the history, and was tested only %d days ahead. It knows no season, which takes more than a year.", units.Count(ahead), testedAhead)
}

// endsInSilence warns when the latest days that should have been open were not.
func (m fitted) endsInSilence() string {
	const fewest = 2
	silent := 0
	for i := len(m.days) - 1; i >= 0 && floats.Sum(m.days[i].counts) == 0; i-- {
		if m.states[i] == shut && !m.calendar.closed(m.days[i].date) {
			silent++
		}
	}
	if silent < fewest {
		return ""
	}
	return fmt.Sprintf("Little or nothing came on the history's last %d working days. That is taken for an outage or a holiday, and demand is expected back.", silent)
}
