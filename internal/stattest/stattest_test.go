package stattest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
)

// samples are weakly dependent, and easy to make again in R or Python:
//
//	s <- 1; u <- function() { s <<- (s * 16807) %% 2147483647; s / 2147483647 }
//	p <- 0; for (i in 1:300) { p <- 0.15*p + u(); x[i] <- p; y[i] <- 0.1*p + u() }
func samples() (x, y []float64) {
	s, p := 1.0, 0.0
	u := func() float64 {
		s = math.Mod(s*16807, 2147483647)
		return s / 2147483647
	}
	for range 300 {
		p = 0.15*p + u()
		x, y = append(x, p), append(y, 0.1*p+u())
	}
	return x, y
}

// tied is floor(scale·x) + shift.
func tied(x []float64, scale, shift float64) []float64 {
	out := make([]float64, len(x))
	for i, v := range x {
		out[i] = math.Floor(scale*v) + shift
	}
	return out
}

func TestAgreesWithR(t *testing.T) {
	x, y := samples()
	tx, ty := tied(x, 6, 0), tied(y, 4, 0)
	for _, c := range []struct {
		call      string
		got, want Result
	}{
		{`Box.test(rank(tx), 10, "Ljung-Box")`, LjungBox(Autocorrelations(Ranks(tx), 10), 300), Result{6.58189917894134, 0.764238242147543}},
		{"runs.test(factor(x > median(x)))", Runs(x), Result{-0.578318166380752, 0.563049331738877}},
		{"runs.test(factor(tx > median(tx)))", Runs(tx), Result{-0.167437437885807, 0.867025869773616}},
		{"wilcox.test(tx[1:40], ty[1:55] + 1)", MannWhitney(tx[:40], tied(y, 4, 1)[:55]), Result{1385, 0.0286381631611599}},
		{"cor.test(x, y, spearman)", Spearman(Ranks(x), Ranks(y)), Result{0.105075834175935, 0.0691554027239983}},
		{"cor.test(tx, ty, spearman)", Spearman(Ranks(tx), Ranks(ty)), Result{0.129455685204857, 0.0249406184718084}},
		{"cor.test(x, y, kendall)", Kendall(Ranks(x), Ranks(y)), Result{0.0717056856187291, 0.064002922388139}},
		{"cor.test(tx, ty, kendall)", Kendall(Ranks(tx), Ranks(ty)), Result{0.104789923358669, 0.0225768573064313}},
		{"ks.test(y / 1.12, punif)", KolmogorovSmirnov(floats.ScaleTo(make([]float64, 300), 1/1.12, y)), Result{0.0670893935959939, 0.134290769901238}},
	} {
		if math.Abs(c.got.Statistic-c.want.Statistic) > 1e-10 || math.Abs(c.got.P-c.want.P) > 1e-10 {
			t.Errorf("%s: got %v, want %v", c.call, c.got, c.want)
		}
	}
	// tseries reads its p-value off a table of four points.
	if got := KPSS(x); math.Abs(got.Statistic-0.188540959600938) > 1e-10 || got.P < 0.1 {
		t.Errorf("kpss.test(x): got %v", got)
	}
	if got := Holm([]float64{0.01, 0.04, 0.03, 0.005, 0.5}); !floats.EqualApprox(got, []float64{0.04, 0.09, 0.09, 0.025, 0.5}, 1e-12) {
		t.Errorf("p.adjust(holm): got %v", got)
	}
}

// The figures for one dimension are SciPy's limiting Cramér-von Mises
// distribution, and those for two are Imhof's integral on 22,201 terms.
func TestBridgeTail(t *testing.T) {
	for _, c := range []struct {
		dimensions int
		x, want    float64
	}{
		{1, 0.03, 0.97617}, {1, 0.1, 0.58487}, {1, 1.0 / 6, 0.34256}, {1, 0.461, 0.050107}, {1, 0.743, 0.010026}, {1, 2, 1.2781e-5},
		{2, 0.02, 0.63560}, {2, 0.04, 0.15579}, {2, 0.0584, 0.049947}, {2, 0.0869, 0.0099765}, {2, 0.15, 0.00034737},
	} {
		if got := bridgeTail(c.x, c.dimensions); !scalar.EqualWithinRel(got, c.want, 0.1) {
			t.Errorf("%d dimensions at %v: got %v, want %v", c.dimensions, c.x, got, c.want)
		}
	}
	low, high := bridgeTail(0, 1), bridgeTail(1e6, 2)
	if low < 0.999 || high != 0 {
		t.Errorf("the extremes are %v and %v", low, high)
	}
}

func TestCramerVonMisesMatchesItsDefinition(t *testing.T) {
	x, y := samples()
	for _, pair := range [][2][]float64{{x, y}, {tied(x, 6, 0), tied(y, 4, 0)}} {
		x, y, want := pair[0], pair[1], 0.0
		for i := range x {
			var both, inX, inY float64
			for j := range x {
				if x[j] <= x[i] {
					inX++
				}
				if y[j] <= y[i] {
					inY++
				}
				if x[j] <= x[i] && y[j] <= y[i] {
					both++
				}
			}
			d := both/300 - inX*inY/(300*300)
			want += d * d
		}
		if got := CramerVonMises(Ranks(x), Ranks(y)).Statistic; math.Abs(got-want) > 1e-12 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestCramerVonMisesSeesWhatCorrelationMisses(t *testing.T) {
	x, y := samples()
	for i := range y {
		y[i] += 2 * math.Abs(x[i]-0.57)
	}
	rho, shape := Spearman(Ranks(x), Ranks(y)), CramerVonMises(Ranks(x), Ranks(y))
	if rho.P < 0.05 || shape.P > 1e-4 {
		t.Errorf("a V shape gives Spearman %v and Cramér-von Mises %v", rho, shape)
	}
}

func TestWorkedTransforms(t *testing.T) {
	if got := Durbin([]float64{4, 1, 2}); !slices.Equal(got, []float64{3, 2, 2}) {
		t.Errorf("Durbin: got %v", got)
	}
	if got := ConditionalUniform([]float64{1, 3, 4}); !slices.Equal(got, []float64{0.125, 0.5}) {
		t.Errorf("ConditionalUniform: got %v", got)
	}
	// 12 events whose mean time is 60 in 100: z = (60 − 50)/(100·√(1/144)).
	if got := LewisRobinson(0.6, 12, 2).Statistic; math.Abs(got-0.6) > 1e-12 {
		t.Errorf("Lewis-Robinson: got %v, want half of 1.2", got)
	}
}

// These tests have no counterpart in R or SciPy, so their level is measured.
func TestLevelsUnderTheNull(t *testing.T) {
	const trials, n = 2000, 200
	rng := rand.New(rand.NewPCG(1, 1))
	rejected := map[string]float64{}
	x, y := make([]float64, n), make([]float64, n)
	for range trials {
		for i := range x {
			x[i], y[i] = rng.ExpFloat64(), rng.NormFloat64()
		}
		shares := ConditionalUniform(x)
		for name, result := range map[string]Result{
			"Laplace":             Laplace(floats.Sum(shares)/(n-1), n-1),
			"conditional-uniform": KolmogorovSmirnov(shares),
			"Lewis":               KolmogorovSmirnov(ConditionalUniform(Durbin(x))),
			"Cramér-von Mises":    CramerVonMises(Ranks(x), Ranks(y)),
			"variance ratio":      VarianceRatio(Autocorrelations(y, 4), n),
			"KPSS":                KPSS(y),
		} {
			rejected[name] += math.Floor(1.05-result.P) / trials
		}
	}
	for name, share := range rejected {
		if share < 0.02 || share > 0.07 {
			t.Errorf("%s rejects %.3f of true hypotheses at the 5%% level", name, share)
		}
	}
}

func TestConstantSamples(t *testing.T) {
	flat := slices.Repeat([]float64{3}, 50)
	ranks := Ranks(flat)
	for i, result := range []Result{Runs(flat), KPSS(flat), MannWhitney(flat, flat), Spearman(ranks, ranks), Kendall(ranks, ranks),
		LjungBox(Autocorrelations(flat, 5), 50)} {
		if result.P != 1 || math.IsNaN(result.Statistic) {
			t.Errorf("test %d gives %v", i, result)
		}
	}
}
