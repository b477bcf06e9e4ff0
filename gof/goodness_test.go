package gof

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
)

func goodnessOf(t *testing.T, s estimate.Sample, family string) GoodnessOfFit {
	t.Helper()
	ranking, err := estimate.Rank(s, estimate.Options{Families: []string{family}, Quick: true})
	if err != nil {
		t.Fatal(err)
	}
	g, err := Goodness(s, ranking.Best, Options{Seed: uint64(len(s.Values))})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// The figures are from gofstat of fitdistrplus 1.1.8. Ours are taken on 1,024 cells, not at every value.
func TestGoodnessStatisticsAgreeWithFitdistrplus(t *testing.T) {
	var s estimate.Sample
	for i := 1.0; i <= 400; i++ {
		s.Values = append(s.Values, 20*math.Pow(-math.Log(math.Mod(i*0.6180339887498949, 1)), 0.8))
	}
	g := goodnessOf(t, s, "gamma")
	for i, want := range []float64{0.01627762, 0.1916523, 0.03199107} {
		if got := g.Tests[i]; math.Abs(got.Statistic/want-1) > 0.04 {
			t.Errorf("%s = %g, want %g", got.Name, got.Statistic, want)
		}
	}
	if math.Abs(g.CDFGap-0.01627762) > 1e-3 {
		t.Errorf("gap = %g", g.CDFGap)
	}
}

func TestGoodnessKeepsItsLevelUnderTiesAndCensoring(t *testing.T) {
	const trials = 200
	var rejected, belowHalf [len(goodnessNames)]float64
	for seed := range trials {
		r, s := rand.New(rand.NewPCG(uint64(seed), 5)), estimate.Sample{Resolution: 1, Rounding: estimate.RoundNearest}
		for range 800 + seed {
			x, stop := dist.Gamma{Shape: 2, Rate: 0.3}.Rand(r), 15*r.ExpFloat64()
			s.Values, s.Censored = append(s.Values, math.Round(min(x, stop))), append(s.Censored, stop < x)
		}
		for i, test := range goodnessOf(t, s, "gamma").Tests {
			if test.PValue <= 0.05 {
				rejected[i] += 1.0 / trials
			}
			if test.PValue <= 0.5 {
				belowHalf[i] += 1.0 / trials
			}
		}
	}
	for i, name := range goodnessNames {
		if rejected[i] > 0.1 || math.Abs(belowHalf[i]-0.5) > 0.11 {
			t.Errorf("%s rejects %.3f of true models, and gives %.3f a p-value below 0.5", name, rejected[i], belowHalf[i])
		}
	}
}

func TestGoodnessRejectsTheWrongFamily(t *testing.T) {
	r, s := rand.New(rand.NewPCG(1, 5)), estimate.Sample{}
	for range 3000 {
		s.Values = append(s.Values, dist.Lognormal{Sigma: 0.7}.Rand(r))
	}
	for _, family := range []string{"gamma", "hyperexponential"} {
		g := goodnessOf(t, s, family)
		for _, test := range g.Tests {
			if test.PValue > 0.01 || !g.Rejected {
				t.Errorf("%s: %+v", family, test)
			}
		}
	}
}

func TestGoodnessSaysWhyItCannotTest(t *testing.T) {
	for want, s := range map[string]estimate.Sample{
		"at least 20":    {Values: []float64{1, 5, 9}},
		"too few differ": {Values: []float64{0, 1}, Weights: []float64{9000, 2}, Resolution: 1},
	} {
		if g := goodnessOf(t, s, "exponential"); len(g.Tests) > 0 || !strings.Contains(g.Summary, want) {
			t.Errorf("got %+v, want %q", g, want)
		}
	}
}
