package timers

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFirstAgreesWithAScan(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var set Set
	if _, at := set.First(); !math.IsInf(at, 1) {
		t.Fatalf("an empty set rings at %v", at)
	}
	times := slices.Repeat([]float64{math.Inf(1)}, 100)
	for step := range 5000 {
		id := r.IntN(min(1+step/10, len(times)))
		if r.IntN(3) == 0 {
			times[id] = math.Inf(1)
			set.Stop(int32(id))
		} else {
			times[id] = r.NormFloat64()
			set.Start(int32(id), times[id])
		}
		if first, at := set.First(); at != slices.Min(times) || times[first] != at {
			t.Fatalf("step %d: timer %d at %v, want %v", step, first, at, slices.Min(times))
		}
	}
}
