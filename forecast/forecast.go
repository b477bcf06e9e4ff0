// Package forecast turns a queue's past volumes into a plan for the days to
// come: the arrivals in each interval with a 90% band, and the mean service time.
package forecast

import (
	"fmt"
	"time"

	"github.com/queuefit/queuefit/trace"
)

// Options say what to forecast. The zero value asks for the week after the history.
type Options struct {
	// Start gives the date of the first day. By default the forecast starts where
	// the history ends. What the history shows of later days is not used.
	Start time.Time
	// Days is the number of days; 7 by default. Without Start, the rest of the
	// history's last day comes on top.
	Days int
	// Step is the length of an interval. It must divide a day. The default is half
	// an hour, or the history's own step where that does not divide half an hour.
	Step time.Duration
	// Calendar names days of the past and of the future.
	Calendar []trace.Event
}

// Forecast is the demand to come, and how far it can be trusted.
type Forecast struct {
	// Queue is the history's.
	Queue string `json:"queue,omitempty"`
	// Plan has a row for each interval in which anything is expected.
	Plan   []trace.PlanRow `json:"plan"`
	Days   []Day           `json:"days"`
	Method Method          `json:"method"`
	// HistoryDays is the number of days of history that were used.
	HistoryDays int `json:"history_days"`
	// SetAside lists the dates that had an outage or an unannounced closure.
	SetAside []string `json:"set_aside,omitempty"`
	// BackTest is nil with a week of history or less.
	BackTest *BackTest `json:"back_test,omitempty"`
	Warnings []string  `json:"warnings,omitempty"`
}

// Day is the total of a day's rows, with its 90% band.
type Day struct {
	Date     string   `json:"date"`
	Arrivals float64  `json:"arrivals"`
	Low      float64  `json:"arrivals_low"`
	High     float64  `json:"arrivals_high"`
	Events   []string `json:"events,omitempty"`
	// Partial is set when the history ends within the day, and this is the rest of it.
	Partial bool `json:"partial,omitempty"`
}

const (
	// DefaultStep is the usual length of a plan's intervals.
	DefaultStep = 30 * time.Minute
	// shortestHistory is about a working day. Less shows nothing of a day's shape.
	shortestHistory = 6 * time.Hour
	// farthest is the most days from the end of the history to that of the forecast.
	farthest = 2 * 366
	// mostRows bounds the size of a plan.
	mostRows = 2_000_000
	// finishedShare is the share of a day's volume below which the rest of it is not forecast.
	finishedShare = 0.01
	// An interval is left out as closed if it expects fewer than strayRate arrivals
	// an hour, and under strayShare of the day's peak.
	strayRate, strayShare = 1, 0.01
	// shownDigits is the number of significant digits in a result.
	shownDigits = 4
)

// Demand forecasts the arrivals and service times that follow a history.
func Demand(h History, o Options) (Forecast, error) {
	err := h.complete()
	if err != nil {
		return Forecast{}, err
	}
	o, err = o.withDefaults(h)
	if err != nil {
		return Forecast{}, err
	}
	events, err := newCalendar(o.Calendar)
	if err != nil {
		return Forecast{}, err
	}
	lastSeen := dateOf(h.End.Add(-1))
	first, last := lastSeen, lastSeen+date(o.Days)
	if !o.Start.IsZero() {
		first = dateOf(o.Start)
		last = first + date(o.Days) - 1
	}
	if first < lastSeen {
		return blindFrom(h, o)
	}
	if last-lastSeen > farthest {
		const tooFar = "the history ends on %s, and a forecast reaches at most %d days beyond that, not to %s"
		return Forecast{}, fmt.Errorf(tooFar, lastSeen, farthest, last)
	}

	m := fit(newGrid(h, max(h.Step, o.Step), events))
	outlooks := m.outlooks(int(last - lastSeen))
	if first == lastSeen && m.finished(outlooks[0]) {
		if !o.Start.IsZero() {
			return blindFrom(h, o)
		}
		first++
	}
	from := first.at(0, h.Start.Location())
	if first == lastSeen {
		from = slotAround(h.End.Add(-1), o.Step).end
	}

	f := Forecast{Queue: h.Queue, Method: m.method, HistoryDays: len(m.days), BackTest: m.backTest}
	var redialShare *float64
	if h.RedialsKnown {
		redialShare = new(rounded(usualRedialShare(m.raw), shownDigits))
	}
	for d := dateOf(from); d <= last; d++ {
		end := (d + 1).at(0, from.Location())
		rows, total := m.rows(outlooks[d-lastSeen], from, end, o.Step, redialShare)
		f.Plan, f.Days, from = append(f.Plan, rows...), append(f.Days, total), end
	}
	f.SetAside, f.Warnings = m.setAsideDates(), m.warnings(f, o.Step)
	return f, nil
}

// blindFrom forecasts days that the history covers, from the days before them.
func blindFrom(h History, o Options) (Forecast, error) {
	first := dateOf(o.Start)
	h = h.Before(first.at(0, h.Start.Location()))
	if h.End.Sub(h.Start) < shortestHistory {
		return Forecast{}, fmt.Errorf("the history begins on %s, so nothing is known before %s; start later", dateOf(h.Start), first)
	}
	f, err := Demand(h, o)
	f.Warnings = append(f.Warnings, fmt.Sprintf("What the history shows from %s on was not used.", first))
	return f, err
}
