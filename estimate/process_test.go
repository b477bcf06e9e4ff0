package estimate

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/queuefit/queuefit/dist"
)

// burstyGaps come from a Poisson process whose rate is 1.5 for 20 s on average, then 5 for 1/0.15 s.
func burstyGaps(n int) Sample {
	r := rand.New(rand.NewPCG(1, 1))
	var s Sample
	for state, gap := 0, 0.0; len(s.Values) < n; {
		arrive, leave := []float64{1.5, 5}[state], []float64{0.05, 0.15}[state]
		gap += r.ExpFloat64() / (arrive + leave)
		if r.Float64()*(arrive+leave) < arrive {
			s.Values, gap = append(s.Values, gap), 0
		} else {
			state = 1 - state
		}
	}
	return s
}

// plainProcessLogLikelihood takes one matrix exponential per gap.
func plainProcessLogLikelihood(fit ProcessFit, gaps []float64) float64 {
	n := len(fit.D0)
	d0, d1 := mat.NewDense(n, n, slices.Concat(fit.D0...)), mat.NewDense(n, n, slices.Concat(fit.D1...))
	var next, scaled, step mat.Dense
	_ = next.Solve(d0, d1)
	next.Scale(-1, &next)
	state, sum := mat.NewDense(1, n, slices.Repeat([]float64{1 / float64(n)}, n)), 0.0
	for range 5000 {
		var moved mat.Dense
		moved.Mul(state, &next)
		state.Add(state, &moved)
		state.Scale(0.5, state)
	}
	for _, gap := range gaps {
		scaled.Scale(gap, d0)
		step.Exp(&scaled)
		state.Product(state, &step, d1)
		sum += math.Log(mat.Sum(state))
		state.Scale(1/mat.Sum(state), state)
	}
	return sum
}

func mustProcess(t *testing.T, s Sample, options Options) ProcessFit {
	t.Helper()
	fit, err := ArrivalProcess(s, options)
	if err != nil {
		t.Fatal(err)
	}
	return fit
}

func TestAnMMPPIsRecovered(t *testing.T) {
	s := burstyGaps(20000)
	fit := mustProcess(t, s, Options{Quick: true})
	if fit.Name != "mmpp(2)" || !fit.Converged || fit.BIC > mustRank(t, s, Options{Quick: true}).Best.BIC-500 {
		t.Fatalf("got %+v", fit)
	}
	near(t, "fast rate", fit.D1[0][0], 5, 0.04)
	near(t, "slow rate", fit.D1[1][1], 1.5, 0.04)
	near(t, "rate of slowing", fit.D0[0][1], 0.15, 0.2)
	near(t, "rate of quickening", fit.D0[1][0], 0.05, 0.2)
}

func TestIndependentGapsGainNothing(t *testing.T) {
	s := draw(twoRates, 4000, RoundNearest)
	fit, renewal := mustProcess(t, s, Options{Quick: true}), mustRank(t, s, Options{Quick: true}).Best
	if fit.BIC < renewal.BIC {
		t.Errorf("%s has BIC %g, %s has %g", fit.Name, fit.BIC, renewal.Name, renewal.BIC)
	}
}

func TestProcessLikelihoodsMatchAPlainComputation(t *testing.T) {
	alternating := draw(dist.Erlang{Phases: 3, Rate: 1}, 600, "")
	for i := 0; i < 600; i += 2 {
		alternating.Values[i] *= 10
	}
	for name, s := range map[string]Sample{"mmpp": burstyGaps(1500), "map(": alternating} {
		fit := mustProcess(t, s, Options{Quick: true})
		if !strings.HasPrefix(fit.Name, name) {
			t.Errorf("got %s, want %s", fit.Name, name)
		}
		near(t, fit.Name, fit.LogLikelihood, plainProcessLogLikelihood(fit, s.Values), 1e-6)
	}
}

func TestANightWithoutArrivalsDoesNotUnderflow(t *testing.T) {
	for _, censored := range []bool{false, true} {
		s := burstyGaps(1500)
		s.Censored = make([]bool, 1500)
		s.Values[700], s.Censored[700] = 50000, censored
		if fit := mustProcess(t, s, Options{Quick: true}); fit.BIC > mustRank(t, s, Options{Quick: true}).Best.BIC {
			t.Errorf("censored %v: got %+v", censored, fit)
		}
	}
}
