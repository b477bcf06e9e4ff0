package dist

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

func mustPhaseType(initial []float64, generator ...[]float64) *PhaseType {
	d, err := NewPhaseType(initial, generator)
	if err != nil {
		panic(err)
	}
	return d
}

var continuous = []Distribution{
	Exponential{0.3},
	Erlang{3, 2},
	Erlang{300, 7},
	Gamma{0.6, 2},
	Gamma{4.5, 0.1},
	Lognormal{1, 0.8},
	Weibull{0.7, 3},
	Weibull{2.5, 3},
	Hyperexponential{[]float64{0.2, 0.8}, []float64{0.4, 1.6}},
	HyperErlang{[]float64{0.3, 0.7}, []int{2, 6}, []float64{3, 1}},
	Coxian{[]float64{3, 1, 0.5}, []float64{0.9, 0.4}},
	mustPhaseType([]float64{0.7, 0.3, 0}, []float64{-3, 2, 0}, []float64{0.5, -2, 1}, []float64{0.1, 0, -0.8}),
}

func near(t *testing.T, d Distribution, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s %v: %s = %.15g, want %.15g", d.Family(), d.Mean(), what, got, want)
	}
}

func TestMethodsAgreeWithTheDensity(t *testing.T) {
	for _, d := range continuous {
		expect := func(f func(float64) float64, to float64) float64 {
			return quad.Fixed(func(u float64) float64 {
				x := math.Exp(u)
				return f(x) * d.Density(x) * x
			}, math.Log(d.Quantile(1e-13)), math.Log(to), 400, nil, 0)
		}
		end, s := 3*d.Quantile(1-1e-15), 1/d.Mean()
		near(t, d, "CDF", d.CDF(d.Mean()), expect(func(float64) float64 { return 1 }, d.Mean()), 1e-9)
		near(t, d, "mean", d.Mean(), expect(math.Abs, end), 1e-9)
		near(t, d, "third moment", d.Moment(3), expect(func(x float64) float64 { return x * x * x }, end), 1e-8)
		near(t, d, "transform", d.Transform(s), expect(func(x float64) float64 { return math.Exp(-s * x) }, end), 1e-9)
		near(t, d, "scaled CDF", d.Scaled(60).CDF(60*d.Mean()), d.CDF(d.Mean()), 1e-12)
		for _, p := range []float64{0x1p-30, 0.01, 0.5} {
			near(t, d, "CDF at a quantile", d.CDF(d.Quantile(p)), p, 1e-9)
			near(t, d, "survival at a quantile", d.Survival(d.Quantile(1-p)), p, 1e-8)
		}
		if d.CDF(-1) != 0 || d.Density(-1) != 0 || d.Survival(math.Inf(1)) != 0 || d.Quantile(0) != 0 {
			t.Errorf("%s is wrong at the ends of its support", d.Family())
		}
	}
}

func TestRandFollowsTheCDFWithoutAllocating(t *testing.T) {
	const draws = 20000
	r := rand.New(rand.NewPCG(1, 2))
	for _, d := range continuous {
		for _, p := range []float64{0.1, 0.5, 0.9} {
			x, below := d.Quantile(p), 0.0
			for range draws {
				if d.Rand(r) <= x {
					below++
				}
			}
			near(t, d, "share below a quantile", below/draws, p, 4*math.Sqrt((1-p)/p/draws))
		}
		if testing.AllocsPerRun(10, func() { d.Rand(r) }) > 0 {
			t.Errorf("%s allocates", d.Family())
		}
	}
}

func TestPhaseTypeIsAccurateForStiffRates(t *testing.T) {
	for _, d := range []Distribution{
		Hyperexponential{[]float64{0.999, 0.001}, []float64{1e6, 1e-6}},
		HyperErlang{[]float64{0.5, 0.5}, []int{40, 3}, []float64{1e4, 1e-3}},
	} {
		ph, exact := AsPhaseType(d, 50)
		if !exact {
			t.Fatal("a mixture of Erlangs is phase-type")
		}
		for _, p := range []float64{1e-12, 0.3, 0.9995, 1 - 1e-15} {
			x := d.Quantile(p)
			near(t, d, "survival", ph.Survival(x), d.Survival(x), 1e-11)
			near(t, d, "CDF", ph.CDF(x), d.CDF(x), 1e-11)
			near(t, d, "density", ph.Density(x), d.Density(x), 1e-11)
			near(t, d, "quantile", ph.Quantile(p), x, 1e-9)
		}
	}
}

func TestAsPhaseTypeMatchesAsManyMomentsAsThePhasesAllow(t *testing.T) {
	for _, c := range []struct {
		d               Distribution
		phases, moments int
	}{
		{Lognormal{1, 1.2}, 2, 3}, {Lognormal{1, 0.5}, 8, 3}, {Lognormal{1, 0.5}, 4, 2}, {Gamma{0.4, 1}, 2, 3},
		{Weibull{2, 5}, 5, 2}, {Deterministic{3}, 20, 1}, {Erlang{100, 1}, 10, 1}, {Lognormal{1, 2}, 1, 1},
		{HyperErlang{[]float64{0.5, 0.5}, []int{9, 9}, []float64{100, 1}}, 2, 2},
	} {
		ph, exact := AsPhaseType(c.d, c.phases)
		if _, err := NewPhaseType(ph.Initial(), ph.Generator()); err != nil || exact || ph.Phases() > c.phases {
			t.Errorf("%v: exact %v with %d phases, error %v", c.d, exact, ph.Phases(), err)
		}
		for k := 1; k <= c.moments; k++ {
			near(t, c.d, "moment", ph.Moment(k), c.d.Moment(k), 1e-10)
		}
	}
}

func TestJSONRoundTrip(t *testing.T) {
	for _, d := range append([]Distribution{Deterministic{0}, Coxian{Rates: []float64{2}}}, continuous...) {
		text, err := json.Marshal(Spec{d})
		if err != nil {
			t.Fatal(err)
		}
		var back Spec
		if err := json.Unmarshal(text, &back); err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if back.Family() != d.Family() || back.Moment(3) != d.Moment(3) {
			t.Errorf("%s came back as %v", text, back)
		}
	}
}

func TestJSONErrorsNameTheFault(t *testing.T) {
	for text, want := range map[string]string{
		`180`:                                       `expected a distribution`,
		`{"rate":1}`:                                `"family" must be one of`,
		`{"family":"erlnag"}`:                       `did you mean "erlang"`,
		`{"family":"exponential","rat":1}`:          `did you mean "rate"`,
		`{"family":"exponential","rate":-1}`:        `rate must be a positive number, not -1`,
		`{"family":"lognormal","sigma":1}`:          `"mu" is missing`,
		`{"family":"lognormal","mu":900,"sigma":1}`: `too long`,
		`{"family":"erlang","phases":2.5,"rate":1}`: `phases: expected a whole number`,
		`{"family":"hyperexponential","probabilities":[0.5,0.4],"rates":[1]}`: `add up to 1, not 0.9`,
		`{"family":"coxian","rates":[1,2],"continue":[]}`:                     `continue has 0 entries and needs 1`,
		`{"family":"phase-type","initial":[1,0],"generator":[[-1,1],[1,-1]]}`: `never leads to the end`,
		`{"family":"phase-type","initial":[1,0],"generator":[[-1,2],[0,-1]]}`: `generator[0] must add up to 0 or less`,
	} {
		if err := json.Unmarshal([]byte(text), new(Spec)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
