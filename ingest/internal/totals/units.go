package totals

import (
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// The typical values of a duration with no unit between which it can only be in seconds.
const (
	// A mean call of under 20 is likelier in minutes, and of over 10,000 in milliseconds.
	shortestCall, longestCall = 20, 10_000
	// A latency of over 2 is as likely in milliseconds.
	longestLatency = 2
	// dayFraction, 72 minutes, is more than a spreadsheet's mean call and less than any in seconds.
	dayFraction = 0.05
)

// scale turns the values of every series into seconds or plain shares, column by column.
func scale(all []*Series, kind trace.Kind) error {
	var names []string
	columns := map[string][]*Series{}
	for _, s := range all {
		key := string(s.Role) + " " + s.Name
		if columns[key] == nil {
			names = append(names, key)
		}
		columns[key] = append(columns[key], s)
	}
	inDays := slices.ContainsFunc(names, func(name string) bool {
		s := columns[name][0]
		isCall := s.Role == Role(trace.MeanService) || s.Role == talk
		return kind == trace.Calls && isCall && s.Unit == 0 && !s.Spelled && typical(columns[name]) < dayFraction
	})
	for _, name := range names {
		factor, err := factorOf(columns[name], kind, inDays)
		if err != nil {
			return err
		}
		for _, s := range columns[name] {
			for i := range s.Points {
				s.Points[i].Value *= factor
			}
		}
	}
	return nil
}

// factorOf is what the values of one column are multiplied by.
func factorOf(column []*Series, kind trace.Kind, inDays bool) (float64, error) {
	first, usual := column[0], typical(column)
	some := func(has func(*Series) bool) bool { return slices.ContainsFunc(column, has) }
	switch roleRules[first.Role].quantity {
	case count, gauge:
		return 1, nil
	case share:
		// A spreadsheet keeps 85% as 0.85, under a heading that says "%".
		aboveOne := some(func(s *Series) bool { return slices.ContainsFunc(s.Points, func(p Point) bool { return p.Value > 1 }) })
		if aboveOne || some(func(s *Series) bool { return s.Spelled }) {
			return 0.01, nil
		}
		return 1, nil
	}
	isService := first.Role == Role(trace.MeanService) || first.Role == talk
	switch {
	case first.Unit != 0:
		return first.Unit, nil
	case usual == 0 || some(func(s *Series) bool { return s.Spelled }) || first.Role == threshold:
		return 1, nil
	case inDays:
		return calendar.Day, nil
	case kind == trace.Requests && usual > longestLatency && !first.Total:
		return 0, unitUnknown(first, usual, "ms")
	case kind == trace.Calls && isService && usual < shortestCall:
		return 0, unitUnknown(first, usual, "min")
	case kind == trace.Calls && isService && usual > longestCall && first.Mean:
		return 0, unitUnknown(first, usual, "ms")
	}
	return 1, nil
}

func unitUnknown(s *Series, usual float64, likely string) error {
	return fmt.Errorf("column %q is about %s and names no unit; give it, as in --unit %s=%s or --unit %s=s",
		s.Name, units.Number(usual), s.Role, likely, s.Role)
}
