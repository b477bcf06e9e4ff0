package selector

import (
	"cmp"
	"math"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// selectOnTotals is Select for a log of intervals. Unless another is asked for, the
// threshold of the service level is the report's own.
func selectOnTotals(reported *trace.Intervals, assumptions gof.Assessment, s identify.Structure, o Options) (Choice, error) {
	o.AnswerWithin = cmp.Or(o.AnswerWithin, reportedThreshold(s.Trace.Intervals, threshold(s.Trace, s.Model)))
	src := sourceOfTotals(s, kpi.Thresholds{Answer: o.AnswerWithin})
	src.reported = reported
	return selectOn(src, assumptions, s, o)
}

// samplingError is what a block's error gains when its times are deduced from readings of a gauge.
// A reading's own variance is half the mean square step to the next (von Neumann, 1941).
func (v *validation) samplingError() float64 {
	var gauge trace.Measure
	switch reported := v.reported; {
	case reported == nil:
		return 0
	case reported.Values(trace.InQueue) != nil && reported.Values(trace.MeanWait) == nil:
		gauge = trace.InQueue
	case reported.Values(trace.MeanResponse) == nil:
		gauge = trace.InSystem
	}
	var deviations, total float64
	for _, b := range v.heldOut {
		readings, squares := v.reported.Between(b.start(), b.end()).Values(gauge), 0.0
		for i := 1; i < len(readings); i++ {
			step := orZero(readings[i] - readings[i-1])
			squares += step * step / 2
			total += orZero(readings[i])
		}
		deviations += math.Sqrt(squares)
	}
	// The mean size of a normal error is √(2/π) deviations, and the gauge is behind one of the KPIs.
	return orZero(math.Sqrt(2/math.Pi) * deviations / total / float64(len(v.kpis)))
}

// reportedThreshold is the threshold of the totals' own service level that is nearest to a usual one.
func reportedThreshold(v *trace.Intervals, usual float64) float64 {
	nearest := math.Inf(1)
	for _, c := range v.Levels(trace.AnsweredWithin) {
		if math.Abs(c.Level-usual) < math.Abs(nearest-usual) {
			nearest = c.Level
		}
	}
	if math.IsInf(nearest, 1) {
		return usual
	}
	return nearest
}

// sourceOfTotals takes the rows of a report as the intervals.
func sourceOfTotals(s identify.Structure, within kpi.Thresholds) source {
	log, v := s.Trace, s.Trace.Intervals
	src := source{log: log, within: within, rostered: len(s.Roster) > 0}
	// The middle bucket of a histogram stands for the distribution of the response.
	if buckets := v.Levels(trace.FinishedWithin); len(buckets) > 0 {
		src.within.Response = middleBucket(v, buckets).Level
	}
	for row := range v.Len() {
		in := interval{Span: calendar.Span{Start: v.Start[row], End: v.End[row]}}
		start := log.Time(in.Start)
		_, offset := start.Zone()
		in.day = int(math.Floor(float64(start.Unix()+int64(offset)) / calendar.Day))
		in.servers = s.Roster.Mean(start, log.Time(in.End))
		if s.Model.Population > 0 {
			in.clients = orZero(v.At(trace.Clients, row))
		}
		in.seen = withLossesAs(s.Model, kpi.OfInterval(v, row, src.within))
		src.total.Add(&in.seen, 1)
		in.seen.Length = in.Length()
		src.intervals = append(src.intervals, in)
	}
	src.refit = func(before float64) model.Model { return identify.Refit(s, log.Between(math.Inf(-1), before)) }
	return src
}

// middleBucket is the first bucket that holds most responses.
func middleBucket(v *trace.Intervals, buckets []trace.Column) trace.Column {
	const most = 0.7
	for _, c := range buckets {
		if v.Sum(c) >= most*v.Total(trace.Offered) {
			return c
		}
	}
	return buckets[len(buckets)-1]
}

// withLossesAs counts errors and refusals as what the model takes them for.
func withLossesAs(m model.Model, t kpi.Tally) kpi.Tally {
	lost := t.Outcomes[trace.Blocked] + t.Outcomes[trace.Errored]
	switch {
	case m.Timeout > 0:
		t.Outcomes[trace.Timeout], t.Outcomes[trace.Blocked], t.Outcomes[trace.Errored] = lost, 0, 0
	case m.Capacity > 0:
		t.Outcomes[trace.Blocked], t.Outcomes[trace.Errored] = lost, 0
	}
	return t
}

// mostReplayed bounds the attempts simulated of one interval.
const mostReplayed = 5 * mostVisits

// shorten cuts larger intervals to that many at the same rate, and closes the gaps that this leaves.
func (r *replay) shorten() {
	saved := 0.0
	for i := range r.experiment.Schedule {
		in := &r.experiment.Schedule[i]
		if saved > 0 {
			in.Start, in.End = max(in.Start-saved, r.experiment.Schedule[i-1].End), in.End-saved
		}
		if in.Count > mostReplayed {
			length := in.End - in.Start
			in.End = in.Start + length*mostReplayed/float64(in.Count)
			in.Count, saved = mostReplayed, saved+length-(in.End-in.Start)
		}
	}
}
