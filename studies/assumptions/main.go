// Command assumptions measures how often gof.Check fails each assumption on
// logs of 3,000 to 10,000 visits cut to whole seconds, and prints a Markdown
// table. It exits with status 1 if a false-alarm rate exceeds 8% or a detection
// rate falls below 90%.
package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/studies/knownlog"
)

var assumptions = []string{gof.StationaryArrivals, gof.PoissonArrivals, gof.IndependentArrivals,
	gof.StationaryService, gof.IndependentService, gof.ServiceIndependentOfArrivals}

func main() {
	logs := flag.Int("logs", 300, "logs for each scenario")
	seed := flag.Uint64("seed", 1, "seed of the study")
	only := flag.String("only", "", "run the scenarios whose name has this `text`")
	flag.Parse()

	fmt.Printf("| Log | %s |\n|---%s|\n", strings.Join(assumptions, " | "), strings.Repeat("|--:", len(assumptions)))
	falseAlarms, detection := 0.0, 100.0
	for i, s := range knownlog.All() {
		if !strings.Contains(s.Name, *only) {
			continue
		}
		failed := failures(s, *logs, rand.New(rand.NewPCG(*seed, uint64(i))))
		fmt.Printf("| %s |", s.Name)
		for _, assumption := range assumptions {
			percent, format := 100*float64(failed[assumption])/float64(*logs), " %.1f |"
			switch {
			case slices.Contains(s.Fails, assumption):
				detection, format = min(detection, percent), " **%.1f** |"
			case slices.Contains(s.Unclear, assumption):
				format = " (%.1f) |"
			default:
				falseAlarms = max(falseAlarms, percent)
			}
			fmt.Printf(format, percent)
		}
		fmt.Println()
	}
	fmt.Printf("\nMost false alarms: %.1f%%. Least detection: %.1f%%.\n", falseAlarms, detection)
	if falseAlarms > 8 || detection < 90 {
		os.Exit(1)
	}
}

// failures counts the logs on which each assumption fails.
func failures(s knownlog.Scenario, logs int, rng *rand.Rand) map[string]int {
	failed := map[string]int{}
	for range logs {
		log := s.Log(3000+rng.IntN(7001), rng.Uint64())
		for assumption, verdict := range gof.Check(log, gof.Options{Seed: 1}).Verdicts {
			if verdict == gof.Fail {
				failed[assumption]++
			}
		}
	}
	return failed
}
