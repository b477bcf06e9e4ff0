// Command distributions measures, on seeded samples from known laws, how often
// the true family wins, how often 95% intervals cover the truth, and how often
// the tests of fit reject it.
//
//	go run ./studies/distributions -trials 100
package main

import (
	"flag"
	"fmt"
	"log"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/internal/binned"
)

func laws() []dist.Distribution {
	chain, err := dist.NewPhaseType([]float64{0.15, 0.85, 0}, [][]float64{{-0.1, 0.1, 0}, {0, -1, 1}, {0, 0, -1.5}})
	if err != nil {
		log.Fatal(err)
	}
	return []dist.Distribution{
		dist.Exponential{Rate: 1},
		dist.Erlang{Phases: 3, Rate: 1},
		dist.Hyperexponential{Probabilities: []float64{0.7, 0.3}, Rates: []float64{6, 1}},
		dist.HyperErlang{Probabilities: []float64{0.5, 0.5}, Phases: []int{3, 10}, Rates: []float64{3, 2.5}},
		chain,
		dist.Lognormal{Sigma: 0.8},
		dist.Gamma{Shape: 2.5, Rate: 1},
		dist.Weibull{Shape: 1.8, Scale: 1},
	}
}

// recording says how a log holds the durations, whose mean is in ticks.
type recording struct {
	name     string
	mean     float64
	rounding binned.Rounding
	// censor draws the time at which watching stops.
	censor func(d dist.Distribution, r *rand.Rand) float64
}

func atRandom(d dist.Distribution, r *rand.Rand) float64 { return 2 * d.Mean() * r.ExpFloat64() }
func early(d dist.Distribution, r *rand.Rand) float64    { return d.Mean() / 3 * r.ExpFloat64() }
func atLimit(d dist.Distribution, _ *rand.Rand) float64  { return 3 * d.Mean() }

var recordings = []recording{
	{"exact", 30, binned.Exact, nil},
	{"censored", 30, binned.Exact, atRandom},
	{"rounded", 30, binned.Nearest, nil},
	{"rounded, censored", 30, binned.Nearest, atRandom},
	{"rounded, time limit", 30, binned.Nearest, atLimit},
	{"5 ticks, nearest", 5, binned.Nearest, nil},
	{"5 ticks, down", 5, binned.Down, nil},
	{"5 ticks, clock", 5, binned.Clock, nil},
	{"5 ticks, clock, censored", 5, binned.Clock, atRandom},
}

// patience is censored so early that most of the law is never seen.
var patience = recording{"rounded, heavily censored", 150, binned.Nearest, early}

func (how recording) draw(d dist.Distribution, n int, r *rand.Rand) estimate.Sample {
	var s estimate.Sample
	if how.rounding != binned.Exact {
		s.Resolution = 1
	}
	for range n {
		x := d.Rand(r)
		if how.censor != nil {
			stop := how.censor(d, r)
			s.Censored, x = append(s.Censored, stop < x), min(x, stop)
		}
		s.Values = append(s.Values, how.rounding.Record(x, r))
	}
	return s
}

// score counts successes and attempts under each heading.
type score map[string][2]int

func (s score) add(heading string, success bool) {
	count := s[heading]
	count[1]++
	if success {
		count[0]++
	}
	s[heading] = count
}

var headings = []string{"wins", "mean", "cv", "p50", "p90", "parameters", "kolmogorov-smirnov", "anderson-darling", "cramer-von-mises", "chi-square"}

func (s score) String() string {
	var line strings.Builder
	for _, heading := range headings {
		if count := s[heading]; count[1] > 0 {
			fmt.Fprintf(&line, "%7.1f", 100*float64(count[0])/float64(count[1]))
		} else {
			line.WriteString("      -")
		}
	}
	return line.String()
}

func truths(d dist.Distribution) map[string]float64 {
	truth := map[string]float64{"mean": d.Mean(), "p50": d.Quantile(0.5), "p90": d.Quantile(0.9), "cv": math.Sqrt(dist.SCV(d))}
	switch d := d.(type) {
	case dist.Exponential:
		truth["rate"] = d.Rate
		delete(truth, "cv") // fixed by the family
	case dist.Erlang:
		truth["rate"] = d.Rate
		delete(truth, "cv")
	case dist.Gamma:
		truth["shape"], truth["rate"] = d.Shape, d.Rate
	case dist.Weibull:
		truth["shape"], truth["scale"] = d.Shape, d.Scale
	case dist.Lognormal:
		truth["mu"], truth["sigma"] = d.Mu, d.Sigma
	}
	return truth
}

// trial scores whichever fit wins, as a user would meet it.
func trial(d dist.Distribution, sample estimate.Sample, options estimate.Options, record func(string, bool)) estimate.Fit {
	ranking, err := estimate.Rank(sample, options)
	if err != nil {
		log.Fatal(err)
	}
	best, truth := ranking.Best, truths(d)
	won := best.Distribution.Family() == d.Family()
	record("wins", won)
	for _, e := range best.Estimates {
		value, known := truth[e.Name]
		if covers := e.Low <= value && value <= e.High; known && slices.Contains(headings, e.Name) {
			record(e.Name, covers)
		} else if known && won {
			record("parameters", covers)
		}
	}
	goodness, err := gof.Goodness(sample, best, gof.Options{Seed: options.Seed})
	if err != nil {
		log.Fatal(err)
	}
	for _, test := range goodness.Tests {
		record(test.Name, test.PValue <= 0.05)
	}
	return best
}

func main() {
	trials := flag.Int("trials", 100, "samples of each law and recording")
	size := flag.Int("values", 5000, "values in a sample")
	quick := flag.Bool("quick", false, "use the budget of fit analyze")
	only := flag.String("only", "", "run only the lines whose name holds this text")
	heavy := flag.Bool("heavy", false, "study heavy censoring instead")
	flag.Parse()
	if *heavy {
		recordings = []recording{patience}
	}
	fmt.Printf("%-44s%7s%35s%28s\n%44s   wins   mean     cv    p50    p90 params     KS     AD    CvM   chi2\n",
		"", "%", "% of intervals that cover", "% rejected at 5%", "")
	totals := map[string]score{}
	for i, law := range laws() {
		for j, how := range recordings {
			name := law.Family() + ", " + how.name
			if !strings.Contains(name, *only) {
				continue
			}
			d, line, others := law.Scaled(how.mean/law.Mean()), score{}, map[string]int{}
			record := func(heading string, success bool) {
				line.add(heading, success)
				for _, group := range []string{"all", "all " + law.Family(), "all: " + how.name} {
					if totals[group] == nil {
						totals[group] = score{}
					}
					totals[group].add(heading, success)
				}
			}
			for seed := range uint64(*trials) {
				sample := how.draw(d, *size, rand.New(rand.NewPCG(seed, uint64(100*i+j))))
				if best := trial(d, sample, estimate.Options{Seed: seed, Quick: *quick}, record); best.Distribution.Family() != d.Family() {
					others[best.Name+" "+string(best.Rounding)]++
				}
			}
			fmt.Printf("%-44s%s  %s\n", name, line, strings.Trim(strings.TrimPrefix(fmt.Sprint(others), "map"), "[]"))
		}
	}
	for _, group := range slices.Sorted(maps.Keys(totals)) {
		fmt.Printf("%-44s%s\n", group, totals[group])
	}
}
