package numeric

import (
	"math"
	"testing"
)

func expect(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.15g, want %.15g", what, got, want)
	}
}

func TestRunningIntegrals(t *testing.T) {
	in := Integrate(func(x float64, values []float64) { values[0], values[1] = math.Cos(x), math.Sqrt(x) }, 2, []float64{0, 50}, 1e-13)
	for _, x := range []float64{0, 1e-3, 7.3, 50} {
		expect(t, "integral of cos", in.To(0, x), math.Sin(x), 1e-12)
		expect(t, "integral of sqrt", in.To(1, x), 2*math.Pow(x, 1.5)/3, 1e-11)
	}
}

func TestSearches(t *testing.T) {
	expect(t, "crossing", Crossing(func(x float64) float64 { return math.Exp(-x) }, 1e-3, 1e-6), math.Log(1000), 1e-7)
	expect(t, "crossing at a jump", Crossing(func(x float64) float64 { return -math.Floor(x) }, -2.5, 100), 3, 1e-7)
	expect(t, "peak", Peak(func(x float64) float64 { return 1e6*math.Log(x) - x }, 1), 1e6, 2)
}

func TestInvert(t *testing.T) {
	for _, x := range []float64{0.01, 1, 10} {
		expect(t, "t·exp(-t)", Invert(func(s complex128) complex128 { return 1 / ((s + 1) * (s + 1)) }, x, 25), x*math.Exp(-x), 1e-8)
	}
}

func TestLawsHaveTheirMeans(t *testing.T) {
	mean := 0.0
	add := func(k int, p float64) { mean += float64(k) * p }
	Poisson(12345.6, add)
	expect(t, "Poisson mean", mean, 12345.6, 1e-5)
	mean = 0
	Binomial(1000, 0.3, add)
	expect(t, "binomial mean", mean, 300, 1e-8)
}
