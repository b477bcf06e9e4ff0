package estimate

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/binned"
)

var (
	twoRates   = dist.Hyperexponential{Probabilities: []float64{0.7, 0.3}, Rates: []float64{0.5, 0.05}}
	twoHumps   = dist.HyperErlang{Probabilities: []float64{0.5, 0.5}, Phases: []int{2, 8}, Rates: []float64{0.5, 0.2}}
	everything = Options{Families: families, Quick: true}
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func draw(d dist.Distribution, n int, rounding Rounding) Sample {
	r := rand.New(rand.NewPCG(7, uint64(n)))
	s := Sample{Values: make([]float64, n)}
	for i := range s.Values {
		s.Values[i] = binned.Rounding(rounding).Record(d.Rand(r), r)
	}
	if rounding != "" {
		s.Resolution = 1
	}
	return s
}

// mustRank also checks what must hold of every ranking.
func mustRank(t testing.TB, s Sample, options Options) Ranking {
	t.Helper()
	r, err := Rank(s, options)
	if err != nil {
		t.Fatal(err)
	}
	text, err := json.Marshal(r) // fails on NaN and Inf
	if err == nil {
		err = json.Unmarshal(text, new(Ranking))
	}
	if err != nil {
		t.Fatalf("%v in %+v", err, r)
	}
	return r
}

func warns(r Ranking, words string) bool {
	return strings.Contains(strings.Join(r.Warnings, "\n"), words)
}

func TestTheTrueFamilyWins(t *testing.T) {
	for name, d := range map[string]dist.Distribution{
		"exponential": dist.Exponential{Rate: 0.05}, "erlang(4)": dist.Erlang{Phases: 4, Rate: 0.1},
		"hyperexponential(2)": twoRates, "hyper-erlang(2,8)": twoHumps, "lognormal": dist.Lognormal{Mu: 3, Sigma: 1},
		"gamma": dist.Gamma{Shape: 0.6, Rate: 0.01}, "weibull": dist.Weibull{Shape: 3, Scale: 50},
	} {
		for _, rounding := range []Rounding{"", RoundNearest} {
			if best := mustRank(t, draw(d, 5000, rounding), Options{Quick: true}).Best; best.Name != name || !best.Converged {
				t.Errorf("%s, rounding %q: got %s, converged %v", name, rounding, best.Name, best.Converged)
			}
		}
	}
}

func TestTheRoundingIsFoundWhenTheMeanIsAFewTicks(t *testing.T) {
	for _, rounding := range []Rounding{RoundNearest, RoundDown, RoundUp, RoundClock} {
		best := mustRank(t, draw(dist.Erlang{Phases: 2, Rate: 1}, 20000, rounding), Options{Quick: true}).Best
		if best.Name != "erlang(2)" || best.Rounding != rounding {
			t.Errorf("rounding %s: got %s, %s", rounding, best.Name, best.Rounding)
		}
		near(t, "mean", best.Distribution.Mean(), 2, 0.02)
	}
}

func TestAHighErlangOrderIsTheIntegerMaximum(t *testing.T) {
	s := draw(dist.Erlang{Phases: 400, Rate: 2}, 3000, "")
	best := mustRank(t, s, Options{Families: []string{"erlang"}}).Best
	d := best.Distribution.Distribution.(dist.Erlang)
	near(t, "order", float64(d.Phases), 400, 0.08)
	for _, other := range []int{d.Phases - 1, d.Phases + 1} {
		if LogLikelihood(s, erlangWithMean(other, d.Mean())) > best.LogLikelihood {
			t.Errorf("order %d is more likely than %d", other, d.Phases)
		}
	}
}

func TestZerosDoNotAbortOrRunAway(t *testing.T) {
	s := draw(dist.Exponential{Rate: 0.3}, 1000, RoundNearest)
	s.Resolution = 0
	r := mustRank(t, s, everything)
	for _, family := range families[1:] {
		if !slices.ContainsFunc(r.Candidates, func(fit Fit) bool { return fit.family == family }) {
			t.Errorf("no %s fit", family)
		}
	}
	if peak := r.Best.Distribution.Density(1e-3); peak > 10 || !warns(r, "zeros") {
		t.Errorf("density near zero %g, warnings %q", peak, r.Warnings)
	}
}

func TestOneHugeOutlierGetsAPhaseOfItsOwn(t *testing.T) {
	for _, rounding := range []Rounding{"", RoundNearest} {
		s := draw(dist.Exponential{Rate: 0.01}, 3000, rounding)
		s.Values[5] = 1e12
		r := mustRank(t, s, everything)
		near(t, "median", r.Best.Distribution.Quantile(0.5), 100*math.Ln2, 0.07)
		if !warns(r, "100 times the next") {
			t.Errorf("warnings %q", r.Warnings)
		}
		// The exponential puts the outlier 3,000 means out, far past underflow.
		s.Resolution = 0
		plain := mustRank(t, s, Options{Families: []string{"exponential"}}).Best
		near(t, "log-likelihood", plain.LogLikelihood, -3000*(1+math.Log(plain.Distribution.Mean())), 1e-6)
	}
}

func TestRatesAMillionApart(t *testing.T) {
	d := dist.Hyperexponential{Probabilities: []float64{0.5, 0.5}, Rates: []float64{1e3, 1e-3}}
	s := draw(d, 2000, "")
	for _, family := range []string{"hyperexponential", "phase-type", "coxian", "general-phase-type"} {
		best := mustRank(t, s, Options{Families: []string{family}, Phases: 2}).Best
		if gain := best.LogLikelihood - LogLikelihood(s, d); gain < 0 || gain > 8 || !best.Converged {
			t.Errorf("%s gains %g over the truth, converged %v", family, gain, best.Converged)
		}
	}
}

func TestRowOrderUnitAndCoresDoNotMatter(t *testing.T) {
	for _, rounding := range []Rounding{"", RoundNearest} {
		s := draw(twoHumps, 4000, rounding)
		want := mustRank(t, s, Options{Quick: true})
		slices.Reverse(s.Values)
		cores := runtime.GOMAXPROCS(1)
		got := mustRank(t, s, Options{Quick: true})
		runtime.GOMAXPROCS(cores)
		if !reflect.DeepEqual(got, want) {
			t.Errorf("reversed, on one core: got %+v, want %+v", got.Best, want.Best)
		}
		for i := range s.Values {
			s.Values[i] /= 3600
		}
		s.Resolution /= 3600
		got = mustRank(t, s, Options{Quick: true})
		if got.Best.Name != want.Best.Name {
			t.Errorf("in hours %s, in seconds %s", got.Best.Name, want.Best.Name)
		}
		near(t, "p90 in hours", 3600*got.Best.Distribution.Quantile(0.9), want.Best.Distribution.Quantile(0.9), 1e-6)
	}
}

func TestWeightsEqualRepeatedRows(t *testing.T) {
	s, counts := draw(twoRates, 2000, RoundNearest), map[float64]float64{1e6: 0}
	for _, x := range s.Values {
		counts[x]++
	}
	grouped := Sample{Resolution: 1}
	for x, count := range counts {
		grouped.Values, grouped.Weights = append(grouped.Values, x), append(grouped.Weights, count)
	}
	got, want := mustRank(t, grouped, Options{Quick: true}), mustRank(t, s, Options{Quick: true})
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got.Best, want.Best)
	}
}

func TestAConvergedFitCannotBeImprovedByGoingOn(t *testing.T) {
	// Close rates make the ridge on which plain EM crawls.
	s := draw(dist.Hyperexponential{Probabilities: []float64{0.5, 0.5}, Rates: []float64{0.1, 0.06}}, 20000, RoundNearest)
	s.Rounding = RoundNearest
	best := mustRank(t, s, Options{Families: []string{"hyperexponential"}, Phases: 2}).Best
	d := best.Distribution.Distribution.(dist.Hyperexponential)
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		size := math.Pow(10, -3*r.Float64())
		jolt := func(x float64) float64 { return x * math.Exp(0.1*size*r.NormFloat64()) }
		p := min(1, jolt(d.Probabilities[0]))
		other := dist.Hyperexponential{Probabilities: []float64{p, 1 - p}, Rates: []float64{jolt(d.Rates[0]), jolt(d.Rates[1])}}
		if gain := LogLikelihood(s, other) - best.LogLikelihood; gain > 0.01 || !best.Converged {
			t.Fatalf("%v gains %g; converged %v", other, gain, best.Converged)
		}
	}
}

func TestEqualValuesAreDeterministic(t *testing.T) {
	for _, c := range []struct {
		sample Sample
		value  float64
	}{
		{Sample{Values: []float64{7, 7, 7}}, 7},
		{Sample{Values: []float64{7}, Resolution: 1}, 7},
		{Sample{Values: []float64{0, 0}}, 0},
		{Sample{Values: []float64{0, 0}, Resolution: 1}, 0},
		{Sample{Values: []float64{0.3, 1.3 - 1, 100.3 - 100}}, 0.3},
		{Sample{Values: []float64{7, 3, 7}, Censored: []bool{false, true, false}}, 7},
		{Sample{Values: []float64{4, 5}, Weights: []float64{70, 30}, Resolution: 1}, 4.3},
	} {
		best := mustRank(t, c.sample, Options{}).Best
		if best.Name != "deterministic" {
			t.Errorf("%v: got %s", c.sample, best.Name)
		}
		near(t, "value", best.Distribution.Mean(), c.value, 1e-9)
	}
}

func TestFiveValuesGetASimpleFitAndAWarning(t *testing.T) {
	r := mustRank(t, Sample{Values: []float64{3, 41, 17, 8, 95}}, Options{})
	if r.Best.Name != "exponential" || !warns(r, "too few") {
		t.Errorf("got %s, warnings %q", r.Best.Name, r.Warnings)
	}
}

func TestATimeLimitIsFlaggedAndAddsNoBias(t *testing.T) {
	for _, rounding := range []Rounding{"", RoundNearest} {
		s := draw(dist.Exponential{Rate: 0.005}, 200000, rounding)
		for i, x := range s.Values {
			s.Values[i], s.Censored = min(x, 133), append(s.Censored, x > 133)
		}
		r := mustRank(t, s, Options{Quick: true})
		if r.Best.Name != "exponential" || !r.Best.Estimates[0].Extrapolated || !warns(r, "censoring hides") {
			t.Errorf("got %+v, warnings %q", r.Best, r.Warnings)
		}
		near(t, "mean", r.Best.Distribution.Mean(), 200, 0.01)
	}
}

func TestPatienceOfCallersMostOfWhomNeverWait(t *testing.T) {
	r, s := rand.New(rand.NewPCG(3, 3)), Sample{Resolution: 1}
	for range 100000 {
		wait, patience := 0.0, 20*r.ExpFloat64()
		if r.Float64() < 0.2 {
			wait = 5 * r.ExpFloat64()
		}
		s.Values, s.Censored = append(s.Values, binned.Clock.Record(min(wait, patience), r)), append(s.Censored, wait < patience)
	}
	best := mustRank(t, s, Options{Quick: true}).Best
	if best.Name != "exponential" {
		t.Errorf("got %s", best.Name)
	}
	near(t, "mean", best.Distribution.Mean(), 20, 0.04)
	for _, span := range KaplanMeier(s).Hazard {
		near(t, "hazard", span.Rate, 0.05, 0.25)
	}
}

func TestBadSamplesAndOptionsAreNamed(t *testing.T) {
	one := []float64{1}
	if _, err := Rank(Sample{Values: one, Censored: []bool{true}}, Options{}); !errors.Is(err, ErrAllCensored) {
		t.Errorf("all censored: %v", err)
	}
	for want, c := range map[string]struct {
		Sample
		Options
	}{
		"no durations":           {},
		"duration 2 is -1":       {Sample: Sample{Values: []float64{1, -1}}},
		"duration 1 is NaN":      {Sample: Sample{Values: []float64{math.NaN()}}},
		"2 weights for 1":        {Sample: Sample{Values: one, Weights: []float64{1, 1}}},
		`did you mean "down"`:    {Sample: Sample{Values: one, Rounding: "dwn"}},
		`did you mean "weibull"`: {Options: Options{Families: []string{"weibul"}}},
		"from 1 to 30":           {Options: Options{Phases: 31}},
		"no deterministic":       {Sample{Values: []float64{1, 5}}, Options{Families: []string{"deterministic"}}},
	} {
		if _, err := Rank(c.Sample, c.Options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRefitKeepsTheShapeAndFollowsTheData(t *testing.T) {
	s := draw(twoHumps, 2000, "")
	slower := Sample{Values: slices.Clone(s.Values)}
	for i := range slower.Values {
		slower.Values[i] *= 1.3
	}
	for _, like := range mustRank(t, s, Options{Families: families, Quick: true, MaxPhases: 4}).Candidates {
		got, err := Refit(slower, like.Distribution)
		if err != nil || got.Distribution.Family() != like.Distribution.Family() || got.Parameters != like.Parameters {
			t.Fatalf("%s: got %+v, %v", like.Name, got, err)
		}
		if want := like.LogLikelihood - 2000*math.Log(1.3); got.LogLikelihood < want-0.5 {
			t.Errorf("%s: log-likelihood %g, want %g", like.Name, got.LogLikelihood, want)
		}
	}
}

// awkwardSample mixes ties, zeros, extreme scales, weights and censoring at random.
func awkwardSample(r *rand.Rand) Sample {
	var s Sample
	scale, spread := math.Pow(10, 12*r.Float64()-6), math.Pow(10, 5*r.Float64()-4)
	zeros, cut := r.Float64()*float64(r.IntN(2)), r.Float64()*float64(r.IntN(2))
	if r.IntN(2) == 0 {
		s.Resolution = scale * math.Pow(10, 1-5*r.Float64())
		s.Rounding = []Rounding{"", RoundNearest, RoundDown, RoundUp, RoundClock}[r.IntN(5)]
	}
	for range 1 + r.IntN(1<<r.IntN(8)) {
		x := min(scale*math.Exp(spread*r.NormFloat64()), 1e15)
		if r.Float64() < zeros {
			x = 0
		} else if s.Resolution > 0 && r.IntN(20) > 0 {
			x = s.Resolution * math.Round(x/s.Resolution)
		}
		s.Values, s.Censored = append(s.Values, x), append(s.Censored, r.Float64() < cut)
		s.Weights = append(s.Weights, math.Round(math.Pow(1000, r.Float64()*r.Float64())))
	}
	s.Censored[0] = false
	return s
}

func TestAwkwardSamplesGiveFiniteResults(t *testing.T) {
	for seed := range uint64(40) {
		s := awkwardSample(rand.New(rand.NewPCG(seed, 0)))
		best := mustRank(t, s, Options{Quick: true, MaxPhases: 3}).Best
		if _, err := json.Marshal(KaplanMeier(s)); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		s.Rounding = best.Rounding
		near(t, best.Name+" log-likelihood", LogLikelihood(s, best.Distribution), best.LogLikelihood, 1e-9)
	}
}

func BenchmarkRankQuick(b *testing.B) {
	s := draw(dist.Lognormal{Mu: 5, Sigma: 1}, 3_000_000, RoundClock)
	for b.Loop() {
		mustRank(b, s, Options{Quick: true})
	}
}

func BenchmarkRankQuickSmall(b *testing.B) {
	s := draw(dist.Lognormal{Mu: 5, Sigma: 1}, 200, RoundClock)
	for b.Loop() {
		mustRank(b, s, Options{Quick: true})
	}
}

func BenchmarkRefit(b *testing.B) {
	s := draw(twoHumps, 30000, RoundNearest)
	for b.Loop() {
		if _, err := Refit(s, twoHumps); err != nil {
			b.Fatal(err)
		}
	}
}
