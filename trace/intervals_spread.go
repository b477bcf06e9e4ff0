package trace

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// mostSpread bounds the arrivals that SpreadArrivals makes; more would not sharpen a profile.
const mostSpread = 2_000_000

// SpreadArrivals stands in for the arrivals behind a trace of Intervals, for the
// study of demand over days and weeks: each interval's count is spread at random
// over it. It says nothing of what happened within an interval. Of a large log
// only a random share is kept, by which rates must be divided.
func (t *Trace) SpreadArrivals(seed uint64) (arrivals *Trace, share float64) {
	v := t.Intervals
	arrivals = &Trace{Kind: t.Kind, Origin: t.Origin, Undated: t.Undated}
	share = min(1, mostSpread/v.Total(Offered))
	random := rand.New(rand.NewPCG(seed, mostSpread))
	for row, offered := range v.Values(Offered) {
		count := math.Floor(offered + random.Float64())
		if share < 1 && count > 0 {
			count = distuv.Binomial{N: count, P: share, Src: random}.Rand()
		}
		for range int(count) {
			arrivals.Arrival = append(arrivals.Arrival, v.Start[row]+random.Float64()*(v.End[row]-v.Start[row]))
		}
	}
	slices.Sort(arrivals.Arrival)
	return arrivals, share
}
