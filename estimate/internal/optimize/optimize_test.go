package optimize

import (
	"math"
	"slices"
	"testing"
)

// rosenbrock is the negated valley of Rosenbrock (1960), with its maximum of 0 at (1, 1).
type rosenbrock struct{}

func (rosenbrock) Evaluate(x, gradient []float64) float64 {
	bend := x[1] - x[0]*x[0]
	gradient[0], gradient[1] = 400*x[0]*bend+2*(1-x[0]), -200*bend
	return -100*bend*bend - (1-x[0])*(1-x[0])
}

func (rosenbrock) Information([]float64) []float64 { return []float64{800, 200} }

func TestItFollowsARidgeAndNeverFalls(t *testing.T) {
	m := New(rosenbrock{}, []float64{-1.2, 1})
	m.Run(3, 1e-10)
	if m.Converged {
		t.Error("three steps cannot have converged")
	}
	for range 40 {
		before := m.Value
		m.Run(5, 1e-10)
		if m.Value < before {
			t.Fatalf("the value fell from %v to %v", before, m.Value)
		}
	}
	if !m.Converged || math.Hypot(m.X[0]-1, m.X[1]-1) > 1e-4 {
		t.Errorf("it ended at %v, converged: %v", m.X, m.Converged)
	}
	if m.Jump([]float64{0, 0}) {
		t.Error("it jumped to a lower point")
	}
}

// exponentialSample is the log-likelihood of the log of a rate. It is undefined beyond a cliff.
type exponentialSample struct{ count, sum, cliff float64 }

func (s exponentialSample) Evaluate(x, gradient []float64) float64 {
	if x[0] > s.cliff {
		return math.NaN()
	}
	gradient[0] = s.count - s.sum*math.Exp(x[0])
	return s.count*x[0] - s.sum*math.Exp(x[0])
}

func (s exponentialSample) Information([]float64) []float64 { return []float64{s.count} }

func TestTheRateOfAnExponentialAndItsStandardError(t *testing.T) {
	sample := exponentialSample{count: 400, sum: 100, cliff: 1.5}
	m := New(sample, []float64{-3})
	m.Run(100, 1e-10)
	rate := func(x []float64) []float64 { return []float64{math.Exp(x[0])} }
	// The estimate is count / sum, with the standard error rate / √count.
	got, standardError := rate(m.X)[0], StandardErrors(sample, m.X, rate)[0]
	if !m.Converged || math.Abs(got-4) > 1e-5 || math.Abs(standardError-0.2) > 1e-5 {
		t.Errorf("got %v ± %v, converged: %v", got, standardError, m.Converged)
	}
	m = New(sample, []float64{2})
	m.Run(100, 1e-10)
	if m.Converged || !math.IsInf(m.Value, -1) {
		t.Errorf("an undefined start gave %v, converged: %v", m.Value, m.Converged)
	}
}

func TestARaceAdvancesOnlyTheBetterHalf(t *testing.T) {
	rounds := make([]int, 5)
	winner := Race([]int{3, 0, 4, 1, 2}, func(runner, _ int) { rounds[runner]++ }, func(runner int) float64 { return float64(runner) })
	if winner != 4 || !slices.Equal(rounds, []int{1, 1, 2, 3, 3}) {
		t.Errorf("%d won, after %v rounds each", winner, rounds)
	}
}
