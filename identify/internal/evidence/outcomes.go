package evidence

import (
	"math"

	"github.com/queuefit/queuefit/internal/timers"
	"github.com/queuefit/queuefit/trace"
)

// Losses is what a log with services and outcomes, but no waits, shows of the servers.
type Losses struct {
	Servers int
	// Patience is the mean, taken to be exponential.
	Patience float64
	Found    bool
}

// offeredWaits calls visit with the wait that each row faced if c servers took
// the served visits in order of arrival.
func (l Log) offeredWaits(c int, visit func(row int, wait float64)) {
	var free timers.Heap
	for row, at := range l.Arrival {
		start := at
		if len(free) == c {
			start = max(at, free[0].At)
		}
		visit(row, start-at)
		if l.reachedServer(row) {
			if len(free) == c {
				free.Pop()
			}
			free.Push(timers.Entry{At: start + l.service(row)})
		}
	}
}

// Losses replays the served visits with each number of servers. With the right
// one, the waits that it implies tell best who gave up: the likelihood is that
// of P(gives up) = 1 − exp(−wait/patience).
func (l Log) Losses() Losses {
	l = l.Tail(40_000)
	lost := float64(l.Count(trace.Abandoned) + l.Count(trace.Timeout))
	if lost < 20 {
		return Losses{}
	}
	var found Losses
	best, all := math.Inf(-1), float64(l.Len())
	load := l.MeanService * float64(l.Count(trace.Served)) / max(l.OpenTime(), 1e-9)
	for c := max(1, int(load)); ; c += 1 + c/200 {
		total := 0.0
		l.offeredWaits(c, func(_ int, wait float64) { total += wait })
		patience, fit := total/lost, 0.0
		if patience <= l.Tick || patience == 0 {
			break
		}
		for range 8 {
			expected := 0.0
			l.offeredWaits(c, func(_ int, wait float64) { expected -= math.Expm1(-wait / patience) })
			patience *= expected / lost
		}
		l.offeredWaits(c, func(row int, wait float64) {
			gaveUp := 0.0
			if l.OutcomeAt(row).Failed() {
				gaveUp = 1
			}
			fit += binomialFit(gaveUp, 1, 0.01*lost/all-0.999*math.Expm1(-wait/patience))
		})
		if fit > best {
			best, found = fit, Losses{Servers: c, Patience: patience}
		} else if fit < best-200 && c > found.Servers+2 {
			break
		}
	}
	found.Found = best-binomialFit(lost, all, lost/all) > Significant*Significant
	return found
}

// WithWaits is the trace with the waits that the losses imply. One who gave up
// gets the mean of a patience that ran out before their turn.
func (l Log) WithWaits(found Losses) *trace.Trace {
	filled := *l.Trace
	filled.Wait = make([]float64, l.Len())
	l.offeredWaits(found.Servers, func(row int, wait float64) {
		switch {
		case l.reachedServer(row):
			filled.Wait[row] = wait
		case l.OutcomeAt(row).Admitted() && wait > 0:
			filled.Wait[row] = max(0, found.Patience-wait/math.Expm1(wait/found.Patience))
		}
	})
	return &filled
}
