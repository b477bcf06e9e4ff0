package kpi

import (
	"math"

	"github.com/queuefit/queuefit/trace"
)

// OfLog is the tally of a whole log, of visits or of totals.
func OfLog(log *trace.Trace, within Thresholds) (t Tally) {
	for row := range log.Len() {
		t.CountRow(log, row, within)
	}
	if log.Intervals != nil {
		for row := range log.Intervals.Len() {
			one := OfInterval(log.Intervals, row, within)
			t.Add(&one, 1)
		}
	}
	return t
}

// OfInterval is a row of totals as a tally, with NaN for the sums that the totals lack.
func OfInterval(v *trace.Intervals, row int, within Thresholds) Tally {
	// An empty cell is a count of nobody, or a mean over nobody.
	cell := func(m trace.Measure, level float64) float64 {
		for _, c := range v.Columns {
			switch {
			case c.Measure != m || c.Level != level:
			case math.IsNaN(c.Values[row]):
				return 0
			default:
				return c.Values[row]
			}
		}
		return math.NaN()
	}
	offered := cell(trace.Offered, 0)
	t := Tally{Attempts: math.Round(offered), Queued: math.NaN()}
	for outcome := range t.Outcomes {
		if count := cell(trace.Outcome(outcome).Count(), 0); count > 0 {
			t.Outcomes[outcome] = count
		}
	}
	t.Answered = t.Outcomes[trace.Served]
	if v.Values(trace.Answered) == nil {
		t.Answered = offered // and the outcomes stay unknown
	}
	t.Admitted = t.Answered + t.Outcomes[trace.Abandoned]
	t.InTime, t.Prompt = cell(trace.AnsweredWithin, within.Answer), cell(trace.FinishedWithin, within.Response)
	t.AnsweredWait = t.Answered * cell(trace.SpeedOfAnswer, 0)
	t.Wait = t.Admitted * cell(trace.MeanWait, 0)
	if math.IsNaN(t.Wait) {
		t.Wait = t.AnsweredWait + t.Outcomes[trace.Abandoned]*cell(trace.TimeToAbandon, 0)
	}
	if v.Values(trace.MeanResponse) != nil || v.Values(trace.FinishedWithin) != nil {
		t.Gone, t.Response = t.Admitted, t.Admitted*cell(trace.MeanResponse, 0)
	}
	if service := cell(trace.MeanService, 0); service > 0 {
		t.Services, t.Work = t.Answered, t.Answered*service
	}
	return t
}
