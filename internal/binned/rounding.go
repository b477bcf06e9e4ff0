package binned

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/queuefit/queuefit/internal/strict"
)

// Rounding says how a duration became a whole number of ticks.
type Rounding string

// The roundings. Clock is the difference of two clock readings that were each cut off.
const (
	Exact   Rounding = ""
	Nearest Rounding = "nearest"
	Down    Rounding = "down"
	Up      Rounding = "up"
	Clock   Rounding = "clock"
)

// Check reports an unknown rounding.
func (r Rounding) Check() error {
	known := []string{string(Nearest), string(Down), string(Up), string(Clock)}
	if r != Exact && !slices.Contains(known, string(r)) {
		return fmt.Errorf("unknown rounding %q; %s", r, strict.Suggest(string(r), known))
	}
	return nil
}

// offset is where the durations recorded as k ticks begin, relative to k. For Clock it is the average.
func (r Rounding) offset() float64 {
	switch r {
	case Down:
		return 0
	case Up:
		return -1
	default:
		return -0.5
	}
}

// Record rounds a duration in ticks as a log would.
func (r Rounding) Record(x float64, random *rand.Rand) float64 {
	switch r {
	case Exact:
		return x
	case Clock:
		return math.Floor(x + random.Float64())
	default:
		return math.Floor(x - r.offset())
	}
}

// Under Clock, P(recorded ≥ k) is the mean of the survival function over the
// tick before k. Boole's rule takes that mean; beyond blurLimit ticks the
// midpoint is as good.
var blurWeights = [5]float64{7.0 / 90, 32.0 / 90, 12.0 / 90, 32.0 / 90, 7.0 / 90}

const blurLimit = 256

func (r Rounding) blurs(edge float64) bool { return r == Clock && edge > 0 && edge < blurLimit }

func blurTime(edge float64, i int) float64 { return max(0, edge+float64(i-2)/4) }

// CDF is the probability that a duration with the given CDF is recorded as value or less.
func (r Rounding) CDF(cdf func(float64) float64, value float64) float64 {
	if r == Exact {
		return cdf(value)
	}
	edge := value + 1 + r.offset()
	if !r.blurs(edge) {
		return cdf(edge)
	}
	mean := 0.0
	for i, weight := range blurWeights {
		mean += weight * cdf(blurTime(edge, i))
	}
	return mean
}
