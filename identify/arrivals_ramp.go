package identify

import "gonum.org/v1/gonum/stat"

const (
	rampWindows = 12
	// rampSmoothness is the variance of the windows' counts over half their mean squared
	// successive difference (von Neumann, 1941). Bursts give about 1, and a single step 5.
	rampSmoothness = 3
)

// isRamped reports whether the rate of a request log moves in a few long steps
// or ramps. Taken for bursts, they would come back at every load that is asked about.
func (id *identifier) isRamped() bool {
	if !id.isComputer() {
		return false
	}
	counts, length := make([]float64, rampWindows), id.log.Span()/rampWindows
	jumps := 0.0
	for k := range counts {
		from := id.log.Arrival[0] + float64(k)*length
		counts[k] = float64(id.log.Between(from, from+length).Len())
		if k > 0 {
			jumps += (counts[k] - counts[k-1]) * (counts[k] - counts[k-1]) / (rampWindows - 1)
		}
	}
	return stat.Variance(counts, nil) > rampSmoothness*jumps/2
}
