// Package kpi counts visits, logged or simulated, in one way, and turns the
// counts of a stretch of time into its KPIs.
package kpi

import (
	"math"

	"github.com/queuefit/queuefit/trace"
)

// Thresholds are the times, in seconds, within which a visit is answered and finished in time.
type Thresholds struct{ Answer, Response float64 }

// Tally is the sums over the attempts that arrived in some stretch of time. A
// count that is 0 makes the KPIs that divide by it undefined.
type Tally struct {
	Attempts float64
	// Outcomes counts the attempts whose outcome is known.
	Outcomes [trace.Errored + 1]float64
	// Admitted counts the admitted attempts with a known wait. Of them, Queued
	// had to wait, Answered were served, and InTime were so within the threshold.
	Admitted, Queued, Answered, InTime float64
	Wait, AnsweredWait                 float64
	// Gone counts the admitted attempts with a known response time. Of them,
	// Prompt were served and gone within the threshold.
	Gone, Prompt, Response float64
	// Timed is Gone where there was a threshold for the response, and else 0.
	Timed float64
	// Work is the sum over the Services known service times.
	Services, Work float64
	// Length is the time covered, and ServerTime the available server time in it.
	Length, ServerTime float64
}

// Count adds one attempt. NaN stands for a duration that is not known.
func (t *Tally) Count(outcome trace.Outcome, wait, service, response float64, within Thresholds) {
	t.Attempts++
	if outcome == trace.Open {
		return
	}
	t.Outcomes[outcome]++
	// An error is often quick, and would make the times look better than they are.
	if !outcome.Admitted() || outcome == trace.Errored {
		return
	}
	served := outcome == trace.Served
	if wait >= 0 {
		t.Admitted++
		t.Wait += wait
		if wait > 0 || !served {
			t.Queued++
		}
		if served {
			t.Answered++
			t.AnsweredWait += wait
			if wait <= within.Answer {
				t.InTime++
			}
		}
	}
	if response >= 0 {
		t.Gone++
		t.Response += response
		if within.Response > 0 {
			t.Timed++
		}
		if served && response <= within.Response {
			t.Prompt++
		}
	}
	if served && service >= 0 {
		t.Services++
		t.Work += service
	}
}

// CountRow adds row i of a log.
func (t *Tally) CountRow(log *trace.Trace, i int, within Thresholds) {
	wait, service := math.NaN(), math.NaN()
	if log.Wait != nil {
		wait = log.Wait[i]
	}
	if log.Service != nil {
		service = log.Service[i]
	}
	t.Count(log.OutcomeAt(i), wait, service, log.ResponseAt(i), within)
	if log.Outcome == nil && log.Wait == nil {
		t.Outcomes[trace.Served]-- // the log does not say that nobody gave up
	}
}

// Add adds weight times other.
func (t *Tally) Add(other *Tally, weight float64) {
	t.Attempts += weight * other.Attempts
	for i, n := range other.Outcomes {
		t.Outcomes[i] += weight * n
	}
	t.Admitted += weight * other.Admitted
	t.Queued += weight * other.Queued
	t.Answered += weight * other.Answered
	t.InTime += weight * other.InTime
	t.Wait += weight * other.Wait
	t.AnsweredWait += weight * other.AnsweredWait
	t.Gone += weight * other.Gone
	t.Prompt += weight * other.Prompt
	t.Timed += weight * other.Timed
	t.Response += weight * other.Response
	t.Services += weight * other.Services
	t.Work += weight * other.Work
	t.Length += weight * other.Length
	t.ServerTime += weight * other.ServerTime
}

// Sum is the tally of all the tallies together.
func Sum(tallies []Tally) Tally {
	var total Tally
	for i := range tallies {
		total.Add(&tallies[i], 1)
	}
	return total
}

// Ended is the number of attempts whose outcome is known.
func (t *Tally) Ended() float64 {
	ended := 0.0
	for _, n := range t.Outcomes {
		ended += n
	}
	return ended
}
