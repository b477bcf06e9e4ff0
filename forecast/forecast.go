// Package forecast turns a queue's past volumes into a plan for the days to
// come: the arrivals in each interval with a 90% band, and the mean service time.
package forecast

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/units"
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
	err := h.validate()
	if err != nil {
		return Forecast{}, err
	}
	if o, err = o.withDefaults(h); err != nil {
		return Forecast{}, err
	}
	events, err := newCalendar(o.Calendar)
	if err != nil {
		return Forecast{}, err
	}
	var warnings []string
	if !o.Start.IsZero() && dateOf(h.End.Add(-1)) > dateOf(o.Start) {
		return blindFrom(h, o)
	}
	step := o.Step
	if h.Step > step {
		step = h.Step
		warnings = append(warnings, fmt.Sprintf("The history has intervals of %s, so each is split evenly, and peaks within it do not show.", units.Duration(step.Seconds())))
	}
	m := fit(newGrid(h, step, events))
	last := m.last()
	if !o.Start.IsZero() {
		last = dateOf(o.Start) + date(o.Days) - 1
	} else {
		last += date(o.Days)
	}
	if last-m.last() > farthest {
		return Forecast{}, fmt.Errorf("the history ends on %s, and a forecast reaches at most %d days beyond that, not to %s", m.last(), farthest, last)
	}
	outlooks := m.outlooks(int(last - m.last()))
	from := slotAround(h.End.Add(-1), o.Step).end
	if m.finished(outlooks[0]) {
		if !o.Start.IsZero() && dateOf(o.Start) == m.last() {
			return blindFrom(h, o)
		}
		from = (m.last() + 1).at(0, h.Start.Location())
	}
	if !o.Start.IsZero() && dateOf(o.Start) > m.last() {
		from = dateOf(o.Start).at(0, h.Start.Location())
	}

	f := Forecast{Queue: h.Queue, Method: m.method, HistoryDays: len(m.days), BackTest: m.backTest, SetAside: m.setAsideDates()}
	var redialShare *float64
	if h.RedialsKnown {
		redialShare = new(rounded(usualRedialShare(m.raw), shownDigits))
	}
	for d := dateOf(from); d <= last; d++ {
		end := (d + 1).at(0, from.Location())
		rows, total := m.rows(outlooks[d-m.last()], from, end, o.Step, redialShare)
		f.Plan, f.Days, from = append(f.Plan, rows...), append(f.Days, total), end
	}
	f.Warnings = append(m.warnings(f), warnings...)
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

func (h *History) validate() error {
	total := 0.0
	for _, v := range h.Volumes {
		amounts := v.Arrivals + v.Services + v.Work
		if !v.End.After(v.Start) || !(min(v.Redials, v.Arrivals-v.Redials, v.Services, v.Work) >= 0) || math.IsInf(amounts, 0) {
			return fmt.Errorf("the volume at %s must end after it starts, and have amounts of 0 or more", v.Start.Format(time.DateTime))
		}
		total += v.Arrivals
	}
	h.End = h.End.In(h.Start.Location())
	switch span := h.End.Sub(h.Start); {
	case total == 0:
		return errors.New("there are no dated arrivals to forecast from")
	case span < shortestHistory:
		return fmt.Errorf("the history covers only %s; a forecast takes at least a day, and two weeks or more for a good one", units.Duration(max(0, span.Seconds())))
	case h.Step != 0 && !dividesDay(h.Step):
		return fmt.Errorf("the history has intervals of %s; a forecast takes days, or intervals that divide a day", units.Duration(h.Step.Seconds()))
	}
	return nil
}

func (o Options) withDefaults(h History) (Options, error) {
	own := cmp.Or(h.Step, time.Second)
	if o.Step == 0 {
		o.Step = DefaultStep
		if DefaultStep%own != 0 {
			o.Step = own
		}
	}
	o.Days = cmp.Or(o.Days, weekdays)
	switch {
	case o.Days < 0 || o.Days > farthest:
		return o, fmt.Errorf("a forecast covers 1 to %d days, not %d", farthest, o.Days)
	case !dividesDay(o.Step):
		return o, fmt.Errorf("the step must be whole seconds that divide a day, such as 15m, 30m or 1h, not %s", o.Step)
	case own == dayLength && o.Step != dayLength:
		return o, errors.New("daily totals show nothing of the hours of a day, so the step must be 24h")
	case o.Step%own != 0 && own%o.Step != 0:
		return o, fmt.Errorf("the history has intervals of %s, so the step must be a multiple or an even part of that", units.Duration(own.Seconds()))
	case o.Days*int(dayLength/o.Step) > mostRows:
		return o, fmt.Errorf("the plan would have more than %s rows; take a longer step or fewer days", units.Count(mostRows))
	}
	return o, nil
}

// fitted is all that was learnt from a grid.
type fitted struct {
	*cleaned
	raw      grid
	method   Method
	backTest *BackTest
	spread   spread
	service  serviceTimes
}

func fit(g grid) fitted {
	c := clean(g)
	trials, cuts := backTest(g)
	method := choose(&c, trials)
	return fitted{
		cleaned: &c, raw: g, method: method, backTest: summarise(g, trials, cuts),
		spread: fitSpread(g, &c, trials, method), service: fitServiceTimes(g),
	}
}

// outlooks are those of the grid's last day and of the days after it.
func (m fitted) outlooks(ahead int) []outlook {
	if m.method == Regression {
		return byRegression(m.cleaned, ahead)
	}
	return byLikeDays(m.cleaned, ahead)
}

// finished reports whether next to nothing more was to come on the grid's last day.
func (m fitted) finished(o outlook) bool {
	watched := m.raw.days[len(m.days)-1].exposure
	rest := 0.0
	for s := len(watched) - 1; s >= 0 && watched[s] == 0; s-- {
		rest += o.counts[s]
	}
	return rest <= finishedShare*floats.Sum(o.counts)
}

// rows is the plan from a time to the end of its day, and the total of that.
func (m fitted) rows(o outlook, from, to time.Time, step time.Duration, redialShare *float64) ([]trace.PlanRow, Day) {
	attempts := 1.0
	if redialShare != nil {
		attempts = 1 / (1 - *redialShare)
	}
	var rows []trace.PlanRow
	total, slotErrors := 0.0, 0.0
	stray := min(strayRate*m.step.Hours(), strayShare*floats.Max(o.counts))
	eachSlot(from, to, step, func(in slot) {
		s, length := int(time.Duration(in.index)*step/m.step), in.end.Sub(in.start)
		mean := attempts * o.counts[s] * length.Seconds() / m.step.Seconds()
		if o.counts[s] <= stray {
			return
		}
		mean = rounded(mean, shownDigits+1)
		low, high := m.spread.band(o, mean, m.spread.variance(o, s))
		rows = append(rows, trace.PlanRow{
			Start: in.start, End: in.end, Arrivals: &mean, Low: &low, High: &high,
			MeanService: rounded(m.service.mean(in.date, s), shownDigits),
			DayShare:    new(math.Round(100*m.spread.dayShare(o, s)) / 100), RedialShare: redialShare,
		})
		total += mean
		slotErrors += mean * mean * m.spread.slotVariance[s]
	})
	day := Day{Date: dateOf(from).String(), Arrivals: rounded(total, shownDigits+1), Events: m.calendar[dateOf(from)]}
	day.Partial = dateOf(from) == m.last()
	variance := m.spread.dayScale * o.variance
	if m.slots() == 1 {
		variance = m.spread.variance(o, 0)
	}
	day.Low, day.High = m.spread.band(o, day.Arrivals, max(variance, ratio(slotErrors, total*total)))
	return rows, day
}
