package timeseries

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// noisy has bins of weight 1 whose totals are level(bin) plus standard normal noise.
func noisy(seed uint64, n int, level func(bin float64) float64) Series {
	rng, s := rand.New(rand.NewPCG(seed, 1)), New(n)
	for i := range n {
		s.Total[i], s.Weight[i] = level(float64(i))+rng.NormFloat64(), 1
	}
	return s
}

// The series is x of package stattest's tests, and the figures are those of
// spec.pgram(x, taper = 0, detrend = FALSE, demean = TRUE, fast = FALSE) in R.
func TestPowerAgreesWithR(t *testing.T) {
	s, state, x := New(300), 1, 0.0
	for i := range 300 {
		state = state * 16807 % 2147483647
		x = 0.15*x + float64(state)/2147483647
		state = state * 16807 % 2147483647
		s.Total[i], s.Weight[i] = x, 1
	}
	for k, want := range map[float64]float64{1: 0.0742081930018084, 7: 0.0988587255561574, 100: 0.0246171321937401} {
		if got := powerAt(s.Residuals(), k/300) / 300; math.Abs(got-want) > 1e-10 {
			t.Errorf("ordinate %v: got %v, want %v", k, got, want)
		}
	}
}

func TestStrongestFindsPeriodAndSwing(t *testing.T) {
	s := noisy(1, 2000, func(bin float64) float64 { return 10 + math.Sin(2*math.Pi*bin/73) })
	peak := s.Periodogram().Strongest()
	if math.Abs(peak.Period-73) > 0.2 || peak.P > 1e-9 {
		t.Errorf("got %+v, want a period of 73", peak)
	}
	phase := func(bin int) int { return bin % 73 }
	if swing := s.Fold(73, phase).Swing(s.Noise()); math.Abs(swing-0.1) > 0.01 {
		t.Errorf("swing %v, want 0.1", swing)
	}
	if left := s.Explain(73, phase).Periodogram().At(73, 1); left.P < 0.05 {
		t.Errorf("the explained cycle is still there: %+v", left)
	}
}

func TestStepsAreSegmentsAndNotCycles(t *testing.T) {
	for seed := range uint64(10) {
		s := noisy(seed, 1000, func(bin float64) float64 { return 10 + 3*math.Floor(bin/700) })
		if edges := s.Segments(s.Noise(), 2); !slices.Equal(edges, []int{0, edges[1], 1000}) || edges[1] < 697 || edges[1] > 703 {
			t.Errorf("seed %d: edges %v, want a step at 700", seed, edges)
		}
		if peak := s.Periodogram().Strongest(); peak.P < 0.01 {
			t.Errorf("seed %d: a step is taken for a cycle: %+v", seed, peak)
		}
	}
}

func TestLevelsHoldUnderCorrelatedNoise(t *testing.T) {
	const trials = 400
	var steps, named, searched float64
	for seed := range uint64(trials) {
		s := noisy(seed, 1024, func(float64) float64 { return 10 })
		for i := 1; i < s.Len(); i++ {
			s.Total[i] += 0.5 * (s.Total[i-1] - 10)
		}
		spectrum := s.Periodogram()
		steps += math.Floor(1.05 - s.Change(s.Noise()).P)
		named += math.Floor(1.05 - spectrum.At(48, 4).P)
		searched += math.Floor(1.05 - spectrum.Strongest().P)
	}
	if worst := max(steps, named, searched) / trials; worst > 0.08 || min(steps, named, searched) == 0 {
		t.Errorf("false alarms in %d: %v steps, %v named cycles, %v searched cycles", trials, steps, named, searched)
	}
}
