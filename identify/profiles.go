package identify

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const (
	halfHour    = 1800
	quarterHour = 900
	// fewestForQuarterHours is the number of visits that can fill a day's profile that finely.
	fewestForQuarterHours = 100_000
	// shortestForWeek is the span in which every weekday appears.
	shortestForWeek = 6 * calendar.Day
	// A cycle shorter than a day is used if the log holds fewestCycles of it,
	// and it accounts for leastCycleSwing of the swing in the rate.
	fewestCycles    = 3
	leastCycleSwing = 0.7
)

// chooseFolding picks the period and step of the profiles. A log too short to
// show a daily pattern keeps its own course, in a period that holds it once.
func (id *identifier) chooseFolding() evidence.Folding {
	span := id.log.Span()
	period := evidence.ShortPeriod(span)
	f := evidence.Folding{Step: halfHour, Period: calendar.Day}
	if period < calendar.Day {
		f = evidence.Folding{Step: evidence.ProfileStep(period, id.log.Resolution), Period: period}
	}
	changesFast := id.assumptions.Interval > 0 && id.assumptions.Interval < halfHour
	if f.Period == calendar.Day && changesFast && id.log.Len() > fewestForQuarterHours {
		f.Step = quarterHour
	}
	if span > shortestForWeek && id.log.WeekdaysDiffer() {
		f.Period = calendar.Week
	}
	cycles := id.assumptions.Cycles
	if len(cycles) > 0 && cycles[0].Period < min(period, span/fewestCycles) && !id.log.KeepsHours() {
		short := calendar.Day / math.Round(calendar.Day/cycles[0].Period)
		cycle := evidence.Folding{Step: evidence.ProfileStep(short, id.log.Resolution), Period: short}
		if id.swing(cycle) > leastCycleSwing*id.swing(f) {
			return cycle
		}
	}
	return f
}

// swing is the standard deviation of the arrival rate over a folding's open cells.
func (id *identifier) swing(f evidence.Folding) float64 {
	rates := id.log.ArrivalProfile(f, nil, true).Values
	return stat.PopStdDev(slices.DeleteFunc(rates, func(rate float64) bool { return rate == 0 }), nil)
}

func arrivalProfile(log evidence.Log, retrial *model.Retrial, b choices) *model.Profile {
	// One day's log of a call centre ends when it closes; a server's is just cut off.
	unseenClosed := b.folding.Period >= calendar.Day && (log.Kind == trace.Calls || log.Kind == trace.Customers)
	profile := log.ArrivalProfile(b.folding, retrial, unseenClosed)
	for k := range profile.Values {
		profile.Values[k] /= 1 - b.unloggedFull
	}
	return profile
}

func (id *identifier) describeProfile(p *model.Profile) string {
	low, high := openRange(p.Values)
	if id.log.Span() < min(2*calendar.Day, 2*p.Period()) {
		if !id.isComputer() { // a server is asked about steady loads, not about this course
			id.warn("The arrival rate changes, and the log is too short to show whether the pattern repeats. The model follows this log's course; give a --plan for other demand.")
		}
		return fmt.Sprintf("The rate drifts between %s and %s in the course of the log.", units.Rate(low), units.Rate(high))
	}
	how := fmt.Sprintf("Over a typical %s the rate runs from %s to %s",
		periodName(p.Period()), units.Rate(low), units.Rate(high))
	closed := floats.Count(func(rate float64) bool { return rate == 0 }, p.Values)
	if closed > 0 {
		share := float64(closed) / float64(len(p.Values))
		how += fmt.Sprintf(", and the system is closed for %s of the time", units.Percent(share))
	}
	return how + "."
}

func periodName(period float64) string {
	switch period {
	case calendar.Week:
		return "week"
	case calendar.Day:
		return "day"
	default:
		return "cycle of " + units.Duration(period)
	}
}
