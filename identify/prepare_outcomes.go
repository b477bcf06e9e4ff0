package identify

import (
	"slices"

	"github.com/queuefit/queuefit/trace"
)

// labelTimeouts tells time-outs from abandonment by their waits, whatever the log calls them.
func (p *preparation) labelTimeouts() {
	if p.log.Outcome == nil || !p.waitsLogged() {
		return
	}
	p.timeout = p.log.Timeout()
	limit := p.pins.Timeout
	if limit == 0 && p.timeout.Found && !p.pins.absent(partTimeout) {
		limit = p.timeout.Limit
	}
	switch {
	case limit > 0 && !p.timeout.Labelled:
		shortest := limit - p.log.TimeoutMargin(limit)
		p.relabel(trace.Abandoned, trace.Timeout, func(wait float64) bool { return wait >= shortest })
	case limit == 0 && p.timeout.Labelled:
		p.relabel(trace.Timeout, trace.Abandoned, func(float64) bool { return true })
	}
}

// labelBalking is for a log that calls those who left at once abandoned.
func (p *preparation) labelBalking() {
	if !p.waitsLogged() || p.pins.absent(partBalking) || p.log.Count(trace.Balked) > 0 {
		return
	}
	p.balkingUnlabelled = p.log.LeaveAtOnce()
	if p.balkingUnlabelled {
		p.relabel(trace.Abandoned, trace.Balked, func(wait float64) bool { return wait <= 0 })
	}
}

// relabel changes the outcome of the rows that match, in a copy of the column.
func (p *preparation) relabel(from, to trace.Outcome, matches func(wait float64) bool) {
	tr := p.log.Trace
	tr.Outcome = slices.Clone(tr.Outcome)
	for row, outcome := range tr.Outcome {
		if outcome == from && matches(tr.Wait[row]) {
			tr.Outcome[row] = to
		}
	}
}
