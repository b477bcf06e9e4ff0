package estimate

import (
	"bufio"
	"compress/gzip"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/testenv"
)

func publicValues(tb testing.TB, name string) (values []float64) {
	tb.Helper()
	file, err := os.Open(testenv.Data(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	text, err := gzip.NewReader(file)
	if err != nil {
		tb.Fatal(err)
	}
	for lines := bufio.NewScanner(text); lines.Scan(); {
		if x, err := strconv.ParseFloat(strings.TrimSpace(lines.Text()), 64); err == nil {
			values = append(values, x)
		}
	}
	return values
}

// plainLogLikelihood takes one matrix exponential per distinct value.
func plainLogLikelihood(d *dist.PhaseType, values []float64) float64 {
	n, counts, sum := d.Phases(), map[float64]float64{}, 0.0
	for _, x := range values {
		counts[x]++
	}
	for x, count := range counts {
		var scaled, step mat.Dense
		scaled.Scale(x, mat.NewDense(n, n, slices.Concat(d.Generator()...)))
		step.Exp(&scaled)
		sum += count * math.Log(mat.Inner(mat.NewVecDense(n, d.Initial()), &step, mat.NewVecDense(n, d.Exit())))
	}
	return sum
}

// The bars are what mapfit 1.0.0 reaches with cf1(5) and cf1(10).
func TestBankTalkTimesAreMoreLikelyThanUnderMapfit(t *testing.T) {
	values := publicValues(t, "bank/service-times.csv.gz")
	for phases, bar := range map[int]float64{5: -651450.36, 10: -650958.79} {
		best := mustRank(t, Sample{Values: values}, Options{Families: []string{"phase-type"}, Phases: phases, Seed: 1}).Best
		if best.LogLikelihood < bar || !best.Converged {
			t.Errorf("%s: log-likelihood %.2f, converged %v", best.Name, best.LogLikelihood, best.Converged)
		}
		near(t, best.Name, best.LogLikelihood, plainLogLikelihood(best.Distribution.Distribution.(*dist.PhaseType), values), 1e-9)
	}
}

func TestBellcoreGapsAreCorrelated(t *testing.T) {
	s := Sample{Values: publicValues(t, "bellcore-paug89.txt.gz")}
	options := Options{Quick: true, MaxPhases: 6}
	if gain := mustProcess(t, s, options).LogLikelihood - mustRank(t, s, options).Best.LogLikelihood; gain < 10000 {
		t.Errorf("the arrival process gains only %g", gain)
	}
}
