package units

import (
	"fmt"
	"math"
)

// Chance writes a probability that some dozens of runs measured: to a whole
// percent, and never as certain.
func Chance(p float64) string {
	const surest = 0.97
	switch {
	case p > surest:
		return "over 97%"
	case p < 1-surest:
		return "under 3%"
	}
	return fmt.Sprintf("%.0f%%", math.Round(100*p))
}
