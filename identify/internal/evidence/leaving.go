package evidence

import (
	"math"
	"sort"

	"github.com/queuefit/queuefit/trace"
)

// Timeout is the evidence on a longest wait that the system allows.
type Timeout struct {
	Limit float64
	// Visits is the number that left at the limit.
	Visits int
	// Labelled is set when the log itself calls them time-outs.
	Labelled bool
	// Longest is the longest wait in the log.
	Longest float64
	Found   bool
}

// TimeoutMargin is how far from a time-out the waits that it ended may lie.
func (l Log) TimeoutMargin(limit float64) float64 { return max(l.durationSlack(), limit/100) }

// Timeout looks for a wall: many leave at one wait, and next to none wait longer.
// Visits labelled as time-outs at scattered waits do not make one.
func (l Log) Timeout() Timeout {
	var t Timeout
	for row := range l.Len() {
		t.Longest = max(t.Longest, l.wait(row))
	}
	ended := func(outcome trace.Outcome) []float64 {
		return spread(l.Wait, func(row int) bool { return l.OutcomeAt(row) == outcome })
	}
	between := func(sorted []float64, from, to float64) float64 {
		return float64(sort.SearchFloat64s(sorted, to) - sort.SearchFloat64s(sorted, from))
	}
	if waits := ended(trace.Timeout); len(waits) > 0 {
		t.Limit, t.Visits, t.Labelled = quantile(waits, 0.5), l.Count(trace.Timeout), true
		margin := max(l.TimeoutMargin(t.Limit), t.Limit/10) // some systems check only between rings
		t.Found = t.Limit > 0 && between(waits, t.Limit-margin, t.Limit+margin) >= 0.6*float64(len(waits))
		return t
	}
	waits := ended(trace.Abandoned)
	if len(waits) < 5 {
		return t
	}
	top := quantile(waits, 0.995)
	margin := l.TimeoutMargin(top)
	from := sort.SearchFloat64s(waits, top-2*margin)
	t.Limit = quantile(waits[from:], 0.5)
	at := between(waits, t.Limit-margin, t.Limit+margin)
	chance := between(waits, t.Limit-9*margin, t.Limit-margin) / 4
	beyond := 0.0
	for row := range l.Len() {
		if l.wait(row) > t.Limit+2*margin+l.Handover {
			beyond++
		} else if l.OutcomeAt(row) == trace.Abandoned && l.wait(row) >= t.Limit-margin {
			t.Visits++
		}
	}
	t.Found = t.Limit > 3*margin && at >= 5 && at > 3*chance+Significant*math.Sqrt(chance) && beyond <= float64(t.Visits)/20
	return t
}

// Balking is the evidence on leaving at once.
type Balking struct {
	Share Interval
	// Balked is the number who left at once.
	Balked int
	// ByQueue is the share with 0, 1, 2, ... waiting, when it clearly depends on that.
	ByQueue []float64
	Found   bool
}

// LeaveAtOnce reports whether far more abandon after no wait than after one tick.
// Those are balking, whatever the log calls them.
func (l Log) LeaveAtOnce() bool {
	atOnce, nextTick := 0.0, 0.0
	for row, wait := range l.Wait {
		if l.OutcomeAt(row) != trace.Abandoned {
			continue
		}
		if wait <= 0 {
			atOnce++
		} else if wait < l.durationSlack() {
			nextTick++
		}
	}
	return atOnce >= 5+3*nextTick+Significant*math.Sqrt(nextTick)
}

// Balking is the share of those who found all servers busy that left at once.
func (l Log) Balking() Balking {
	b := Balking{Balked: l.Count(trace.Balked)}
	if b.Balked == 0 {
		return b
	}
	const longest = 30
	var left, met [longest + 1]float64
	total := 0.0
	l.sweep(func(e event, before state, _ float64) {
		row := int(e.row)
		if e.kind != arrives || l.OutcomeAt(row) == trace.Blocked {
			return
		}
		if l.wait(row) > l.floorWait || l.OutcomeAt(row).Failed() || before.queued > 0 {
			k := min(before.waiting, longest)
			met[k]++
			total++
			if l.OutcomeAt(row) == trace.Balked {
				left[k]++
			}
		}
	})
	b.Share, b.Found = Share(float64(b.Balked), total), true
	b.ByQueue = risingShares(left[:], met[:], b.Share.Value)
	return b
}

// risingShares is left/met by queue length, with the thin tail pooled, or nil
// unless that beats one overall share by a wide margin of BIC.
func risingShares(left, met []float64, overall float64) []float64 {
	n := len(met)
	for ; n > 1 && met[n-1] < 30; n-- {
		met[n-2] += met[n-1]
		left[n-2] += left[n-1]
	}
	shares := make([]float64, n)
	gain, total := 0.0, 0.0
	for k := range shares {
		shares[k] = overall
		if met[k] == 0 {
			continue
		}
		shares[k] = left[k] / met[k]
		total += met[k]
		gain += binomialFit(left[k], met[k], shares[k]) - binomialFit(left[k], met[k], overall)
	}
	if gain < 10+float64(n-1)*math.Log(total)/2 || shares[n-1] < shares[0]+0.1 {
		return nil
	}
	return shares
}

// binomialFit is the log-likelihood of k in n, without the binomial coefficient.
func binomialFit(k, n, p float64) float64 {
	p = max(1e-12, min(1-1e-12, p))
	return k*math.Log(p) + (n-k)*math.Log1p(-p)
}

// LeftOpen finds the lines left open: services beyond both an hour and five
// times the 99th percentile. It returns that limit and their number.
func LeftOpen(tr *trace.Trace) (limit float64, count int) {
	services := spread(tr.Service, nil)
	if len(services) == 0 || tr.Kind == trace.Jobs {
		return math.Inf(1), 0
	}
	limit = max(3600, 5*services[int(0.99*float64(len(services)-1))])
	return limit, CountAbove(tr.Service, limit)
}

// CountAbove is the number of values beyond limit.
func CountAbove(column []float64, limit float64) int {
	count := 0
	for _, v := range column {
		if v > limit {
			count++
		}
	}
	return count
}
