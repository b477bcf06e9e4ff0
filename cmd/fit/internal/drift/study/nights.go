package main

import (
	"slices"
	"time"

	"github.com/queuefit/queuefit/cmd/fit/internal/drift"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const windowDays = 28

// watcher does a nightly run's work on drift, without its reports.
type watcher struct {
	window   int
	fit      func(*trace.Trace) model.Model
	baseline *drift.Baseline
}

func identified(log *trace.Trace) model.Model {
	return identify.Identify(log, gof.Check(log, gof.Options{Seed: 1}), identify.Options{Seed: 1}).Model
}

// night scores the log's day of that number, then refits on the window that ends with it.
func (w *watcher) night(log *trace.Trace, day int) (report drift.Report) {
	var open []string
	first := max(0, day+1-w.window)
	for d := first; d <= day; d++ {
		if from := float64(d) * calendar.Day; log.Between(from, from+calendar.Day).Len() > 0 {
			open = append(open, log.Time(from).Format(time.DateOnly))
		}
	}
	if open == nil {
		return report
	}
	window := log.Between(float64(first)*calendar.Day, float64(day+1)*calendar.Day)
	if w.baseline != nil {
		own := *w.baseline
		report, w.baseline = own.Score(window, open, 1), &own
	}
	w.baseline = drift.Learn(window, w.fit(window), open, w.baseline)
	return report
}

// shift is a change, and the measure that should name it.
type shift struct {
	name    string
	measure drift.Measure
	change
}

var shifts = []shift{
	{"service +15%", drift.Service, change{service: 1.15}},
	{"demand +40%", drift.ArrivalRate, change{demand: 1.4}},
	{"patience -50%", drift.Patience, change{patience: 0.5}},
	{"availability -20%", drift.Availability, change{servers: 0.8}},
}

// tally counts nights on which a day was scored.
type tally struct {
	// Nights without a change, and those with an alarm: while the first window fills, and after.
	early, earlyAlarms, quiet, falseAlarms int
	falseBy                                map[drift.Measure]int
	runs                                   int
	// caught[i][n] counts the runs in which shift i was named within n+1 nights.
	caught [][followNights]int
}

const (
	quietNights  = 28
	followNights = 4
)

// run watches a centre from its first day, and then follows each shift from the same night.
func (t *tally) run(c centre, seed uint64, shifts []shift, refit bool) error {
	// Changes begin on each open weekday in turn.
	begins := windowDays + quietNights + int(seed%7)
	for c.week[begins%7] == 0 {
		begins += 1 + int(seed/7%6)
	}
	log, err := c.simulate(seed, 0, begins, begins, change{})
	if err != nil {
		return err
	}
	// Under one model, the days that a baseline carries over need not be read again.
	w := watcher{window: 1, fit: func(*trace.Trace) model.Model { return c.model(change{}) }}
	if refit {
		w = watcher{window: windowDays, fit: identified}
	}
	t.runs++
	if t.caught == nil {
		t.caught, t.falseBy = make([][followNights]int, len(shifts)), map[drift.Measure]int{}
	}
	for day := range begins {
		t.countQuiet(w.night(log, day), day < windowDays)
	}
	for i, s := range shifts {
		if log, err = c.simulate(seed, begins+1-w.window, begins, begins+followNights+1, s.change); err != nil {
			return err
		}
		for own, day, nights := w, begins, 0; nights < followNights; day++ {
			report := own.night(log, day)
			if slices.ContainsFunc(report.Alarms, s.isNamedBy) {
				for ; nights < followNights; nights++ {
					t.caught[i][nights]++
				}
			}
			nights += len(report.Days)
		}
	}
	return nil
}

func (s shift) isNamedBy(a drift.Alarm) bool {
	return a.Measure == s.measure && a.Observed > a.Expected == (max(s.demand, s.service) > 1)
}

func (t *tally) countQuiet(report drift.Report, early bool) {
	nights, alarms := &t.quiet, &t.falseAlarms
	if early {
		nights, alarms = &t.early, &t.earlyAlarms
	}
	*nights, *alarms = *nights+len(report.Days), *alarms+min(1, len(report.Alarms))
	for _, a := range report.Alarms {
		t.falseBy[a.Measure]++
	}
}
