package forecast

import (
	"cmp"
	"slices"
	"time"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/trace"
)

// Histories gives the history of each queue of a log, busiest first. Queues that
// share their servers count as one, as they do in a model. Each history runs to
// the end of the whole log, and tells redials apart where the log shows them.
func Histories(log *trace.Trace, step time.Duration, seed uint64) []History {
	_, last := log.Extent()
	end := log.Time(last)
	var histories []History
	for _, pool := range poolsOf(log) {
		h := HistoryOf(pool.Trace, identify.FirstAttempts(pool.Trace, seed), step)
		h.Queue = pool.Name
		if end.After(h.End) {
			h.End = end
		}
		histories = append(histories, h)
	}
	return histories
}

func poolsOf(log *trace.Trace) []identify.Pool {
	if log.Intervals == nil {
		return identify.Pools(log)
	}
	var pools []identify.Pool
	for name, rows := range log.Intervals.ByQueue() {
		part := *log
		part.Intervals = rows
		pools = append(pools, identify.Pool{Name: cmp.Or(name, "all"), Trace: &part})
	}
	slices.SortFunc(pools, func(a, b identify.Pool) int {
		return cmp.Or(b.Trace.Attempts()-a.Trace.Attempts(), cmp.Compare(a.Name, b.Name))
	})
	return pools
}
