package likelihood

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/binned"
)

func mustTable(t *testing.T, in binned.Input, precision binned.Precision) *binned.Table {
	t.Helper()
	table, err := binned.New(in, precision)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func TestBinningStaysWithinItsBound(t *testing.T) {
	const n = 100000
	d, r := dist.Lognormal{Mu: 2, Sigma: 1}, rand.New(rand.NewPCG(1, 1))
	values, want := make([]float64, n), 0.0
	for i := range values {
		values[i] = d.Rand(r)
		want += math.Log(d.Density(values[i]))
	}
	for _, precision := range []binned.Precision{binned.Quick, binned.Full} {
		table := mustTable(t, binned.Input{Values: values}, precision)
		got := InSeconds(table, table.Grid(binned.Unbinned), d)
		if table.BinWidth == 0 || math.Abs(got-want) > n*table.BinWidth*table.BinWidth/24 {
			t.Errorf("%d bits: log-likelihood %.6f, want %.6f", precision.Bits, got, want)
		}
	}
}

func TestEachRoundingGivesTheProbabilityWithWhichItRecords(t *testing.T) {
	const n = 100000
	d, r := dist.Erlang{Phases: 2, Rate: 1}, rand.New(rand.NewPCG(1, 1))
	for _, rounding := range []binned.Rounding{binned.Nearest, binned.Down, binned.Up, binned.Clock} {
		shares := map[float64]float64{}
		for range n {
			shares[rounding.Record(d.Rand(r), r)] += 1.0 / n
		}
		for value, share := range shares {
			table := mustTable(t, binned.Input{Values: []float64{value}, Resolution: 1, Rounding: rounding}, binned.Full)
			p := math.Exp(InSeconds(table, table.Grid(binned.Unbinned), d))
			if math.Abs(p-share) > 4*math.Sqrt(p/n)+2.0/n || math.Abs(rounding.CDF(d.CDF, value)-rounding.CDF(d.CDF, value-1)-p) > 1e-12 {
				t.Errorf("%s: %g has probability %g and share %g", rounding, value, p, share)
			}
		}
	}
}

func TestLogSurvivalFarPastUnderflow(t *testing.T) {
	erlang := dist.Erlang{Phases: 2, Rate: 1}
	chain, _ := dist.AsPhaseType(erlang, 2)
	mixture := dist.HyperErlang{Probabilities: []float64{1}, Phases: []int{2}, Rates: []float64{1}}
	for _, d := range []dist.Distribution{erlang, chain, mixture} {
		if got, want := logarithmsOf(d).LogSurvival(5000), math.Log(5001)-5000; math.Abs(got-want) > 1e-8 {
			t.Errorf("%s: got %.12g, want %.12g", d.Family(), got, want)
		}
	}
	// R: pnorm(40, lower.tail = FALSE, log.p = TRUE)
	if got := logarithmsOf(dist.Lognormal{Sigma: 1}).LogSurvival(math.Exp(40)); math.Abs(got+804.608442013754) > 1e-8 {
		t.Errorf("lognormal: got %.12g", got)
	}
}
