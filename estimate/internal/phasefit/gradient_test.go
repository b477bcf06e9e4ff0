package phasefit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/likelihood"
	"github.com/queuefit/queuefit/estimate/internal/optimize"
	"github.com/queuefit/queuefit/internal/binned"
)

// searches cover every kind of observation, with and without an outlier that would underflow.
func searches(t *testing.T) (all []*ProcessSearch) {
	t.Helper()
	for _, rounding := range []binned.Rounding{binned.Exact, binned.Nearest, binned.Clock} {
		for _, outlier := range []float64{40, 40000} {
			r := rand.New(rand.NewPCG(1, 2))
			in := binned.Input{Values: []float64{outlier, 0}, Censored: []bool{false, false}, Rounding: rounding}
			for range 200 {
				in.Values = append(in.Values, rounding.Record(5*r.ExpFloat64(), r))
				in.Censored = append(in.Censored, r.IntN(4) == 0)
			}
			if rounding != binned.Exact {
				in.Resolution = 1
			}
			table, err := binned.New(in, binned.Full)
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, NewSearch(table, Quick, 1).Processes(in.Values, in.Censored))
		}
	}
	return all
}

func startingLaws(t *testing.T, unit float64) []dist.Distribution {
	t.Helper()
	cyclic, err := dist.NewPhaseType([]float64{0.6, 0.4}, [][]float64{{-0.5, 0.2}, {0.1, -0.3}})
	if err != nil {
		t.Fatal(err)
	}
	return []dist.Distribution{
		dist.HyperErlang{Probabilities: []float64{0.3, 0.5, 0.2}, Phases: []int{1, 3, 15}, Rates: []float64{0.1, 1, 2}}.Scaled(1 / unit),
		dist.Coxian{Rates: []float64{1, 0.4, 0.1}, Continue: []float64{0.8, 0.3}}.Scaled(1 / unit),
		cyclic.Scaled(1 / unit),
	}
}

func checkGradient(t *testing.T, objective optimize.Objective, x []float64) {
	t.Helper()
	gradient, spare := make([]float64, len(x)), make([]float64, len(x))
	objective.Evaluate(x, gradient)
	for i := range x {
		above, below := slices.Clone(x), slices.Clone(x)
		above[i] += 1e-5
		below[i] -= 1e-5
		want := (objective.Evaluate(above, spare) - objective.Evaluate(below, spare)) / 2e-5
		if !(math.Abs(gradient[i]-want) < 1e-4*(1+math.Abs(want))) {
			t.Errorf("%T: slope %d is %g, want %g", objective, i, gradient[i], want)
		}
	}
}

func TestValuesAndGradientsMatchPlainComputations(t *testing.T) {
	for _, s := range searches(t) {
		s.limits = limits{math.Inf(-1), math.Inf(1)}
		laws := startingLaws(t, s.table.Unit)
		for _, d := range laws {
			f, x := s.formOf(d, s.fine)
			checkGradient(t, f, x)
			got, want := f.Evaluate(x, make([]float64, len(x))), likelihood.OnGrid(s.fine.Grid, d)
			if !(math.Abs(got-want) < 1e-6*math.Abs(want)) {
				t.Errorf("%T, rounding %q: log-likelihood %.9g, want %.9g", f, s.table.Rounding, got, want)
			}
		}
		gaps, mixture := s.sample(s.binned, 1000), laws[0].(dist.HyperErlang)
		checkGradient(t, newSwitching(mixture.Phases, gaps, s.limits), packSwitching(mixture, 0.5))
		checkGradient(t, newModulated(3, gaps, s.limits), packModulated(mixture.Rates, 0.2, 0.1))
	}
}

func TestEMAndTheSearchNeverLowerTheLikelihood(t *testing.T) {
	for _, s := range searches(t) {
		for _, d := range startingLaws(t, s.table.Unit)[:2] {
			f, x := s.formOf(d, s.coarse)
			c := optimize.New(f, x)
			for step := range 30 {
				before := c.Value
				if step >= 3 {
					c.Run(1, 1e-9)
				} else if !stepEM(f.(staged), c, s.coarse.Total) {
					t.Errorf("%T: EM step %d did not raise the likelihood", f, step)
				}
				if c.Value < before {
					t.Errorf("%T: step %d fell from %g to %g", f, step, before, c.Value)
				}
			}
		}
	}
}

func TestAnExhaustedBudgetIsNotConvergence(t *testing.T) {
	s := searches(t)[0]
	s.effort.steps = 2
	if s.Refine(startingLaws(t, s.table.Unit)[0]).Converged {
		t.Error("converged in two steps")
	}
}

func TestSortingAndReversingAChainKeepItsLaw(t *testing.T) {
	initial, rates := []float64{0.5, 0.2, 0.3}, []float64{4, 1, 2}
	before := new(chain).law(pack(initial, rates))
	sortChain(initial, rates)
	after := new(chain).law(pack(initial, rates))
	for _, d := range []dist.Distribution{after, AsCoxian(after)} {
		if !slices.IsSorted(rates) || math.Abs(d.CDF(0.7)-before.CDF(0.7)) > 1e-12 {
			t.Errorf("%s with rates %v: CDF %g, want %g", d.Family(), rates, d.CDF(0.7), before.CDF(0.7))
		}
	}
}
