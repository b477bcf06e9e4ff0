package numeric

import "math"

// negligible is the size, relative to the largest, below which terms are left out.
const negligible = 1e-20

// Walk visits the terms first..last of a series that rises to the term at mode,
// whose value is peak, and then falls. Term k+1 is ratio(k) times term k. It
// goes outwards from the mode and stops where terms become negligible.
func Walk(first, last, mode int, peak float64, ratio func(k int) float64, visit func(k int, term float64)) {
	for k, term := mode, peak; term > negligible*peak; k++ {
		visit(k, term)
		if k == last {
			break
		}
		term *= ratio(k)
	}
	for k, term := mode-1, peak; k >= first; k-- {
		term /= ratio(k)
		if !(term > negligible*peak) {
			break
		}
		visit(k, term)
	}
}

// Poisson visits the counts that a Poisson law makes likely, with their probabilities.
func Poisson(mean float64, visit func(k int, p float64)) {
	mode := int(mean)
	Walk(0, math.MaxInt, mode, math.Exp(LogPower(mean, mode)-mean), func(k int) float64 { return mean / float64(k+1) }, visit)
}

// LogPower is the logarithm of x^k/k!.
func LogPower(x float64, k int) float64 {
	if k == 0 {
		return 0
	}
	return float64(k)*math.Log(x) - LogFactorial(float64(k))
}

// LogFactorial is the logarithm of Γ(x+1).
func LogFactorial(x float64) float64 {
	value, _ := math.Lgamma(x + 1)
	return value
}

// LogAdd is log(exp(a) + exp(b)).
func LogAdd(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// Binomial visits the likely numbers of successes in n trials, with their probabilities.
func Binomial(n int, success float64, visit func(k int, p float64)) {
	if success >= 1 {
		visit(n, 1)
		return
	}
	mode := min(n, int(float64(n+1)*success))
	peak := math.Exp(LogFactorial(float64(n)) - LogFactorial(float64(n-mode)) + LogPower(success, mode) + float64(n-mode)*math.Log1p(-success))
	Walk(0, n, mode, peak, func(k int) float64 { return float64(n-k) / float64(k+1) * success / (1 - success) }, visit)
}
