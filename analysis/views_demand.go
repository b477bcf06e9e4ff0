package analysis

import (
	"math"
	"slices"
	"sort"
	"strconv"
	"time"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/trace"
)

// Demand is the arrival rate of all attempts, per second, as it varies.
type Demand struct {
	// Origin is time zero of Timeline and of the assessment's periods.
	Origin time.Time `json:"origin"`
	// Timeline covers the whole log. Steps of a day or more include closed time.
	Timeline Steps `json:"timeline"`
	// Day is the mean over the open days, in seconds since midnight. It and
	// Week need a dated log of more than a day.
	Day *Steps `json:"day,omitempty"`
	// Week[d][h] is the mean rate in hour h of weekday d, Monday first. It is
	// nil where the log was never open.
	Week [][]*float64 `json:"week,omitempty"`
}

// Steps is a step function: Values[k] holds from Start + k·Step for one Step.
// It is nil where there was no open time.
type Steps struct {
	Start  float64    `json:"start"`
	Step   float64    `json:"step"`
	Values []*float64 `json:"values"`
}

func demand(tr *trace.Trace, a gof.Assessment) *Demand {
	if tr.Len() < 2 || tr.Arrival[0] == tr.Arrival[tr.Len()-1] {
		return nil
	}
	c := calendar.Of(tr.Arrival, tr.Resolution, tr.Origin, tr.Undated)
	d := &Demand{Origin: tr.Origin, Timeline: timeline(tr, c)}
	if span := tr.Arrival[tr.Len()-1] - tr.Arrival[0]; tr.Undated || span <= calendar.Day && !a.PeriodsDaily {
		return d
	}
	week := foldWeek(tr, c)
	const perDay, perHour = int(calendar.Day / quarter), int(calendar.Hour / quarter)
	for day := range 7 {
		d.Week = append(d.Week, week[day*perDay:(day+1)*perDay].rates(perHour))
	}
	day := make(exposures, perDay)
	for i, e := range week {
		day[i%perDay].arrivals += e.arrivals
		day[i%perDay].open += e.open
	}
	merged := perHour
	if tr.Len() >= 100*perDay {
		merged = 1
	} else if tr.Len() >= 20*perDay {
		merged = 2
	}
	d.Day = &Steps{Step: float64(merged) * quarter, Values: day.rates(merged)}
	return d
}

// demandOfTotals draws interval totals as it would the arrivals behind them.
func demandOfTotals(tr *trace.Trace, a gof.Assessment, seed uint64) *Demand {
	arrivals, share := tr.SpreadArrivals(seed)
	d := demand(arrivals, a)
	if d == nil {
		return nil
	}
	if tr.Intervals.Step() > calendar.Hour {
		d.Day, d.Week = nil, nil
	}
	rates := slices.Concat(append(d.Week, d.Timeline.Values)...)
	if d.Day != nil {
		rates = append(rates, d.Day.Values...)
	}
	for _, rate := range rates {
		if rate != nil {
			*rate = brief(*rate / share)
		}
	}
	return d
}

const quarter = calendar.Hour / 4

// exposure is the arrivals in some open time.
type exposure struct{ arrivals, open float64 }

type exposures []exposure

// rates merges each run of n quarters into one rate. A sliver of open time,
// which would give a wild rate, gives none.
func (es exposures) rates(n int) []*float64 {
	rates := make([]*float64, len(es)/n)
	for i := range rates {
		var sum exposure
		for _, e := range es[i*n : (i+1)*n] {
			sum = exposure{sum.arrivals + e.arrivals, sum.open + e.open}
		}
		if sum.open >= float64(n)*quarter/3 {
			rates[i] = new(brief(sum.arrivals / sum.open))
		}
	}
	return rates
}

// foldWeek sums the open time by quarter hour of the week.
func foldWeek(tr *trace.Trace, c calendar.Calendar) exposures {
	const mostQuarters = 1 << 20 // thirty years
	week := make(exposures, int(calendar.Week/quarter))
	slot := func(at float64) *exposure {
		return &week[(int(math.Floor(c.Wall(at)/quarter))%len(week)+len(week))%len(week)]
	}
	budget := mostQuarters
	for _, span := range c.Open {
		row, end := span.Rows(tr.Arrival)
		for from := span.Start; from < span.End && budget > 0; budget-- {
			to := min(span.End, quarter*(math.Floor(from/quarter)+1))
			n := sort.SearchFloat64s(tr.Arrival[row:end], to)
			e := slot((from + to) / 2)
			*e = exposure{e.arrivals + float64(n), e.open + to - from}
			row, from = row+n, to
		}
	}
	return week
}

// timeline counts arrivals in round steps, with enough in each to show a rate.
func timeline(tr *trace.Trace, c calendar.Calendar) Steps {
	const mostSteps, fewestSteps, perStep, daysAfter = 150, 6, 15, 6 * calendar.Day
	first, last := tr.Arrival[0], tr.Arrival[tr.Len()-1]
	step := max(tr.Resolution, (last-first)/float64(min(mostSteps, max(fewestSteps, tr.Len()/perStep))))
	if !tr.Undated && last-first > daysAfter {
		step = max(tr.Resolution, (last-first)/mostSteps, calendar.Day)
	}
	step = roundStep(step)
	steps := Steps{Start: step * math.Floor(first/step), Step: step}
	for k := range min(mostSteps+1, int((last-steps.Start)/step)) + 1 {
		from := steps.Start + float64(k)*step
		arrivals := float64(sort.SearchFloat64s(tr.Arrival, from+step) - sort.SearchFloat64s(tr.Arrival, from))
		var rate *float64
		switch open := c.OpenBetween(from, from+step); {
		case step >= calendar.Day:
			rate = new(brief(arrivals / step))
		case open >= step/3:
			rate = new(brief(arrivals / open))
		}
		steps.Values = append(steps.Values, rate)
	}
	return steps
}

// roundStep is the least round length of time that is at least rough.
func roundStep(rough float64) float64 {
	if rough <= 10 {
		return roundUp(rough)
	}
	if rough <= calendar.Day {
		return calendar.RoundSteps.AtLeast(rough)
	}
	days := math.Ceil(rough / calendar.Day)
	if days > 3 {
		days = 7 * math.Ceil(days/7)
	}
	return days * calendar.Day
}

// roundUp is the least of 1, 2, 5, 10, ... times a power of ten that is at least x.
func roundUp(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= x*(1-1e-9) {
			return multiple * power
		}
	}
	return 10 * power
}

// brief keeps the five digits that a chart can use, which keeps result.json small.
func brief(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 5, 64), 64)
	return rounded
}
