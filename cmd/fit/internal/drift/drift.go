// Package drift scores the days that a fitted model has not seen against that
// model and the days behind it. Each measure has a two-sided CUSUM of
// log-likelihood ratios (Page), which is Wald's sequential test begun afresh
// whenever it accepts. The queue length has an upper control limit.
//
// A day is the unit, because real days differ by more than their visits explain.
// Dates have the form 2026-01-31, in the log's zone.
package drift

import (
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// memory is the number of calendar days that a baseline looks back, whatever the model's window.
const memory = 28

// Baseline is what one night hands to the next for one queue.
type Baseline struct {
	// Through is the last day that the model has seen.
	Through string `json:"through"`

	// These parts of the model are the terms in which a day is read.
	Patience       dist.Spec      `json:"patience,omitzero"`
	LongestService float64        `json:"longest_service,omitempty"`
	DutyFrom       string         `json:"duty_from"`
	Servers        float64        `json:"servers,omitempty"`
	Staffing       *model.Profile `json:"staffing,omitempty"`

	Days []day `json:"days"`
	// Rises and Falls are the CUSUMs that stand above zero.
	Rises map[Measure]run `json:"rises,omitempty"`
	Falls map[Measure]run `json:"falls,omitempty"`
}

// run is one side of a CUSUM since it last left zero.
type run struct {
	Sum    float64 `json:"sum"`
	Since  string  `json:"since"`
	Raised string  `json:"raised,omitempty"`
	// Expected and Observed are sums of values, each times its day's weight.
	Weight   float64 `json:"weight"`
	Expected float64 `json:"expected"`
	Observed float64 `json:"observed"`
}

// Learn makes the baseline of a model that was fitted on log. dates, in order,
// are the days of the log on which the system was open. A model without Servers
// leaves their number unknown. earlier, if not nil, supplies the days before the
// log and the state of the tests.
func Learn(log *trace.Trace, m model.Model, dates []string, earlier *Baseline) *Baseline {
	servers := identify.Observe(log)
	b := &Baseline{Through: dates[len(dates)-1], Patience: m.Patience, DutyFrom: fromModel}
	waited, gaveUp := exposure(log)
	if b.Patience.IsZero() && waited > 0 {
		b.Patience.Distribution = dist.Exponential{Rate: (gaveUp + 0.5) / waited}
	}
	if log.Service != nil {
		b.LongestService = servers.LongestService()
		if math.IsInf(b.LongestService, 0) {
			b.LongestService = 0
		}
	}
	singleServers := false
	if log.Len() > 0 {
		_, singleServers = servers.Latest(20_000).OnDuty()
	}
	switch {
	case len(log.Roster) > 0:
		b.DutyFrom = fromRoster
	case m.Staffing != nil && singleServers:
		b.DutyFrom = fromIDs
	default:
		b.Servers, b.Staffing = m.Servers, m.Staffing
	}

	last, _ := time.Parse(time.DateOnly, b.Through)
	forgotten := last.AddDate(0, 0, -memory).Format(time.DateOnly)
	if earlier != nil {
		b.Rises, b.Falls = earlier.Rises, earlier.Falls
		for _, d := range earlier.Days {
			if d.Date > forgotten && d.Date < dates[0] {
				b.Days = append(b.Days, d.comparable(earlier.DutyFrom == b.DutyFrom))
			}
		}
	}
	// A queue that began within the window had no demand to speak of before.
	from, _ := log.Extent()
	o, first := b.observer(log), log.Time(from).Format(time.DateOnly)
	for _, date := range dates {
		if date > forgotten && (date >= first || len(b.Days) > 0) {
			b.Days = append(b.Days, o.observe(date))
		}
	}
	return b
}

// exposure is the total wait, in which a missing one counts as the mean, and the number who gave up.
func exposure(log *trace.Trace) (waited, gaveUp float64) {
	logged := 0.0
	for row, wait := range log.Wait {
		if !math.IsNaN(wait) {
			waited += wait
			logged++
		}
		if log.OutcomeAt(row) == trace.Abandoned {
			gaveUp++
		}
	}
	return waited / max(1, logged) * float64(log.Len()), gaveUp
}

// comparable leaves out the readings that rest on another way of counting servers.
func (d day) comparable(sameDuty bool) day {
	if !sameDuty {
		d.Readings = maps.Clone(d.Readings)
		delete(d.Readings, Availability)
		delete(d.Readings, Intensity)
	}
	return d
}

// Report is the verdict on the new days of one queue.
type Report struct {
	// Days are those that were scored.
	Days []string `json:"days,omitempty"`
	// Evidence is, for each measure that those days show, its test's greatest
	// value as a share of the threshold: 1 or more is an alarm.
	Evidence map[Measure]float64 `json:"evidence,omitempty"`
	Alarms   []Alarm             `json:"alarms,omitempty"`
}

// Score tests those of dates that come after b.Through, and moves b's tests on.
// The thresholds rise with the number of queues that are watched together, so
// that the chance of a false alarm holds for them all.
func (b *Baseline) Score(log *trace.Trace, dates []string, queues int) Report {
	r := Report{Days: slices.DeleteFunc(slices.Clone(dates), func(date string) bool { return date <= b.Through })}
	if len(r.Days) == 0 {
		return Report{}
	}
	r.Evidence = map[Measure]float64{}
	o := b.observer(log)
	var days []day
	for _, date := range r.Days {
		days = append(days, o.observe(date))
	}
	b.Rises, b.Falls = cloned(b.Rises), cloned(b.Falls)
	for _, m := range Measures {
		n, known := newNorm(m, b.Days)
		if !known {
			continue
		}
		t := test{Report: &r, measure: m, norm: n, seen: b.Through, threshold: n.threshold + math.Log(float64(queues))}
		for _, d := range days {
			today, shown := d.Readings[m]
			if !shown {
				continue
			}
			e := n.expect(sample{today, d.weekday()})
			if m == QueueLength {
				t.limit(d.Date, today, e)
			} else {
				t.accumulate(b.Rises, 1, d.Date, today, e)
				t.accumulate(b.Falls, -1, d.Date, today, e)
			}
		}
	}
	return r
}

func cloned(runs map[Measure]run) map[Measure]run {
	own := map[Measure]run{}
	maps.Copy(own, runs)
	return own
}

// test scores one measure.
type test struct {
	*Report
	measure   Measure
	norm      norm
	seen      string
	threshold float64
}

// accumulate adds a day to one side of a CUSUM. After an alarm the sum is held
// at the threshold, so the alarm lasts until the first day that speaks against it.
func (t test) accumulate(runs map[Measure]run, sign float64, date string, today reading, e expectation) {
	// In standard deviations, the shift is kept to what a few days can show.
	shift, z := min(max(t.norm.shift/e.Sigma, 1.5), 3), sign*e.score(today.Level)
	ratio := shift * (z - shift/2)
	if z > shift {
		// A day far beyond that shift is judged at its own, less Akaike's charge for fitting it.
		ratio = max(ratio, z*z/2-1)
	}
	r, running := runs[t.measure]
	if !running {
		r.Since = date
	}
	r.Sum += ratio
	if r.Sum <= 0 || r.Raised != "" && ratio < 0 {
		delete(runs, t.measure)
		t.note(0)
		return
	}
	weight := 1 / (e.Sigma * e.Sigma)
	r.Weight, r.Expected, r.Observed = r.Weight+weight, r.Expected+weight*e.value, r.Observed+weight*today.Value
	t.note(r.Sum / t.threshold)
	if r.Sum >= t.threshold {
		r.Sum = t.threshold
		if r.Raised == "" {
			r.Raised = date
		}
		t.raise(Alarm{Since: r.Since, Raised: r.Raised, Through: date, Expected: r.Expected / r.Weight, Observed: r.Observed / r.Weight})
	}
	runs[t.measure] = r
}

// limit is Shewhart's test of one day, which chance fails with probability exp(−threshold).
func (t test) limit(date string, today reading, e expectation) {
	chance := math.Exp(-t.threshold)
	t.note(e.score(today.Level) / -distuv.UnitNormal.Quantile(chance))
	if limit := e.Quantile(1 - chance); today.Level >= limit {
		t.raise(Alarm{Since: date, Raised: date, Through: date, Expected: e.value, Observed: today.Value, Limit: math.Exp(limit) - shortQueue})
	}
}

func (t test) note(share float64) {
	t.Evidence[t.measure] = max(t.Evidence[t.measure], math.Floor(1000*share)/1000)
}

// raise adds an alarm, or brings that of the same run up to date.
func (t test) raise(a Alarm) {
	a.Measure, a.Ongoing = t.measure, a.Raised <= t.seen
	a.describe()
	t.Alarms = append(slices.DeleteFunc(t.Alarms, func(old Alarm) bool { return old.Measure == a.Measure && old.Raised == a.Raised }), a)
}
