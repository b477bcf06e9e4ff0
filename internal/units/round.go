package units

import "math"

// keptDigits is more significant digits than any simulation resolves.
const keptDigits = 7

// Round keeps seven significant digits, so that stored figures are short and
// the same on every machine.
func Round(x float64) float64 {
	if math.Abs(x) < 1e-100 {
		return 0
	}
	scale := math.Pow10(keptDigits - 1 - int(math.Floor(math.Log10(math.Abs(x)))))
	return math.Round(x*scale) / scale
}
