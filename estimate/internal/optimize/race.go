package optimize

import (
	"cmp"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

// Each calls work for 0 to n-1, on all cores.
func Each(n int, work func(i int)) {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range n {
		group.Go(func() error {
			work(i)
			return nil
		})
	}
	_ = group.Wait() // work has no error to return
}

// Race advances all runners and drops the lower half, again and again, until
// one is left. The winner does not depend on the number of cores.
func Race[T any](runners []T, advance func(runner T, round int), value func(T) float64) T {
	for round := 0; len(runners) > 1; round++ {
		Each(len(runners), func(i int) { advance(runners[i], round) })
		slices.SortStableFunc(runners, func(a, b T) int { return cmp.Compare(value(b), value(a)) })
		runners = runners[:(len(runners)+1)/2]
	}
	return runners[0]
}
