package sim

import (
	"cmp"

	"github.com/queuefit/queuefit/dist"
)

// absence is an agent's time away from customers. Breaks, pauses and other work
// differ only in what starts them: all go through stepAway.
type absence struct {
	away   bool
	backAt float64
	// breakDue is when the next break should begin.
	breakDue float64
	// mayPause is set from the end of a customer, and mayStartOtherWork from
	// coming free in any way, until the agent has made up its mind.
	mayPause, mayStartOtherWork bool
	stream                      stream
}

func (e *engine) stepAway(a *agent, duration float64) {
	a.away, a.backAt = true, e.now+duration
	e.beginTask(a)
	e.list(a)
}

func (e *engine) drawFor(a *agent, law dist.Spec) float64 {
	return e.dice.draw(law.Distribution, &a.stream)
}

// checkShift starts or ends an agent's shift after a change of staffing.
func (e *engine) checkShift(a *agent) {
	fullTime := int(a.number) < a.team.whole
	onShift := e.open && (fullTime || a.partTime())
	if onShift && !a.onShift {
		a.mayStartOtherWork = true
	}
	a.onShift = onShift
	breaks := e.model.Breaks
	switch {
	case breaks == nil || !onShift || !fullTime:
		a.breakDue = never
	case a.breakDue < never:
	case !a.occupied() && a.stream.uniform() < breaks.Share:
		// Starting within a break keeps the share right in short shifts too.
		e.stepAway(a, a.stream.uniform()*e.drawFor(a, breaks.Duration))
		a.breakDue = a.backAt + e.timeBetweenBreaks(a)
	default:
		a.breakDue = e.now + e.timeBetweenBreaks(a)
	}
}

// timeBetweenBreaks is exponential, with the mean that gives breaks their share.
func (e *engine) timeBetweenBreaks(a *agent) float64 {
	b := e.model.Breaks
	return e.dice.exponential(&a.stream) * e.meanBreak * (1 - b.Share) / b.Share
}

// leaveIfDue lets an agent with nothing in hand end its spell on duty or begin
// its break. The next break is timed from when this one was due, so that
// lateness does not lower the share.
func (e *engine) leaveIfDue(a *agent) {
	if a.partTime() {
		a.team.part.vacate(e.now)
	}
	if e.now < a.breakDue {
		return
	}
	duration := e.drawFor(a, e.model.Breaks.Duration)
	a.breakDue += duration + e.timeBetweenBreaks(a)
	e.stepAway(a, duration)
}

// considerPause rests an agent who has finished a customer and found no other.
func (e *engine) considerPause(a *agent) {
	if a.mayPause && a.listed == 0 && !e.model.Pauses.IsZero() {
		e.stepAway(a, e.drawFor(a, e.model.Pauses))
	}
	a.mayPause = false
}

// considerOtherWork sends an agent who has come free to other work, if that
// leaves enough colleagues idle.
func (e *engine) considerOtherWork(st *station, a *agent) {
	work, mayStart := e.model.OtherWork, a.mayStartOtherWork
	a.mayStartOtherWork = false
	if work == nil || !mayStart || !a.onShift || a.listed != 0 {
		return
	}
	colleagues := -1
	for i := range st.teams {
		colleagues += st.teams[i].idle
	}
	if colleagues >= work.KeepIdle && a.stream.uniform() < cmp.Or(work.Probability, 1) {
		e.stepAway(a, e.drawFor(a, work.Duration))
	}
}

// nextChangeOfDuty is when the agent next returns, or stops taking customers.
func (e *engine) nextChangeOfDuty(a *agent) float64 {
	part := &a.team.part
	switch {
	case a.away:
		return a.backAt
	case a.partTime() && e.now < part.start:
		return part.start
	case a.listed == none:
		return never
	case a.partTime():
		return part.end
	}
	return a.breakDue
}
