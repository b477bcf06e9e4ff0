package markov

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func explore(t *testing.T, moves func(n int, to func(int, float64))) *Chain[int] {
	t.Helper()
	c, err := Explore(Process[int]{Starts: []int{0}, Compare: cmp.Compare[int], Moves: moves}, NewBudget(1))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestEveryMethodBalancesRandomChains(t *testing.T) {
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 0))
		n := 2 + r.IntN(40)
		rates := make([][]float64, n)
		for i := range rates {
			rates[i] = make([]float64, n)
			rates[i][(i+1)%n], rates[i][r.IntN(n)] = 0.1+r.Float64(), 0.1+r.Float64()
		}
		c := explore(t, func(i int, to func(int, float64)) {
			for j, rate := range rates[i] {
				to(j, rate)
			}
		})
		eliminated, err1 := c.Steady(NewBudget(1))
		iterated, err2 := c.moves.iterate(numberGroups(c.States, func(i int) [2]int { return [2]int{i / (1 + int(seed))} }), 1e9, NewBudget(1))
		if err := errors.Join(err1, err2); err != nil {
			t.Fatal(err)
		}
		for name, p := range map[string][]float64{"dense": Stationary(rates), "eliminated": eliminated, "iterated": iterated} {
			net := make([]float64, n)
			for i, row := range rates {
				floats.AddScaled(net, p[i], row)
				net[i] -= p[i] * floats.Sum(row)
			}
			if floats.Norm(net, 1) > 1e-10 || math.Abs(floats.Sum(p)-1) > 1e-12 {
				t.Errorf("seed %d, %s: the flows miss by %g", seed, name, floats.Norm(net, 1))
			}
		}
	}
}

func TestStatesThatAreLeftForGood(t *testing.T) {
	rates := [][]float64{{0, 1, 0}, {0, 0, 1}, {0, 3, 0}}
	p, err := explore(t, func(i int, to func(int, float64)) { to(floats.MaxIdx(rates[i]), floats.Max(rates[i])) }).Steady(NewBudget(1))
	if want := []float64{0, 0.75, 0.25}; err != nil || !floats.EqualApprox(p, want, 1e-15) || !floats.EqualApprox(Stationary(rates), want, 1e-15) {
		t.Errorf("got %v and %v, %v; want %v", p, Stationary(rates), err, want)
	}
	if p := Stationary([][]float64{{0, 1, 1}, {0, 0, 0}, {0, 0, 0}}); p != nil {
		t.Errorf("two closed classes gave %v", p)
	}
}

func TestOverloadDoesNotOverflow(t *testing.T) {
	const top = 5000
	p, err := explore(t, func(n int, to func(int, float64)) { to(min(n+1, top), 10); to(max(n-1, 0), 1) }).Steady(NewBudget(1))
	if err != nil || math.Abs(p[top]-0.9) > 1e-12 {
		t.Errorf("the last state has %v, %v; want 0.9", p[top], err)
	}
}

func TestAnEndlessChainExhaustsTheBudget(t *testing.T) {
	endless := Process[int]{Starts: []int{0}, Compare: cmp.Compare[int], Moves: func(n int, to func(int, float64)) { to(n+1, 1) }}
	if _, err := Explore(endless, NewBudget(0.01)); !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
