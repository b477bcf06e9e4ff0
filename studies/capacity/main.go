// Command capacity measures capacity answers on simulated load tests of servers
// whose truth is known. It prints the table of docs/capacity.md.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/plan"
)

func main() {
	servers := flag.Int("servers", 4, "servers of each kind")
	seed := flag.Uint64("seed", 1, "seed")
	only := flag.String("only", "", "only the kinds whose name has this text")
	flag.Parse()
	if err := study(os.Stdout, os.Stderr, *only, *servers, *seed); err != nil {
		log.Fatal(err)
	}
}

const (
	// rightWithin is the error in the largest load up to which an answer is right.
	rightWithin = 0.1
	// effort keeps an analysis to a few seconds.
	effort = 0.4
)

// outcome is how one answer did.
type outcome struct {
	mechanism, trusted, right, inRange bool
	// saturationError and loadError are relative, and 0 where truth and answer both have no limit.
	saturationError, loadError float64
}

func study(table, progress io.Writer, only string, servers int, seed uint64) error {
	text := "| Server | Mechanism found | Worst error in saturation | Worst in largest load | In range | Trusted | Trusted but wrong |\n" +
		"|---|---|---|---|---|---|---|\n"
	for index, k := range kinds {
		if !strings.Contains(k.name, only) {
			continue
		}
		var outcomes []outcome
		for n := range servers {
			o, err := k.try(progress, rand.New(rand.NewPCG(seed, uint64(1000*index+n))))
			if err != nil {
				return fmt.Errorf("%s: %w", k.name, err)
			}
			outcomes = append(outcomes, o)
		}
		text += row(k.name, outcomes)
	}
	_, err := io.WriteString(table, text)
	return err
}

func row(name string, outcomes []outcome) string {
	count := func(holds func(outcome) bool) (n int) {
		for _, o := range outcomes {
			if holds(o) {
				n++
			}
		}
		return n
	}
	saturationError, loadError := 0.0, 0.0
	for _, o := range outcomes {
		saturationError, loadError = max(saturationError, o.saturationError), max(loadError, o.loadError)
	}
	return fmt.Sprintf("| %s | %d of %d | %.1f%% | %.1f%% | %d | %d | %d |\n", name,
		count(func(o outcome) bool { return o.mechanism }), len(outcomes), 100*saturationError, 100*loadError,
		count(func(o outcome) bool { return o.inRange }), count(func(o outcome) bool { return o.trusted }),
		count(func(o outcome) bool { return o.trusted && !o.right }))
}

func (k kind) try(progress io.Writer, r *rand.Rand) (outcome, error) {
	truth := k.server(r)
	visits, err := k.loadTest(truth, r.Uint64())
	if err != nil {
		return outcome{}, err
	}
	result, err := analysis.Queue(identify.Pool{Name: "all", Trace: visits}, analysis.Options{Effort: effort})
	if err != nil || result.Capacity == nil {
		return outcome{saturationError: math.Inf(1), loadError: math.Inf(1)}, err
	}
	got := result.Capacity.Capacity
	want, err := plan.FindCapacity(truth, got.Targets, plan.CapacityOptions{Seed: 7, Traffic: []float64{}})
	if err != nil {
		return outcome{}, err
	}
	sameServers := result.Model.Servers == truth.Servers
	o := outcome{
		mechanism:       got.Bottleneck == want.Bottleneck && got.Closed == want.Closed && sameServers,
		trusted:         got.Trust.Usable(),
		saturationError: errorOf(got.SaturationThroughput, want.SaturationThroughput),
	}
	answer, exact := largestLoad(got), largestLoad(want)
	o.loadError = errorOf(answer, exact)
	o.right = o.loadError <= rightWithin
	o.inRange = o.loadError == 0 ||
		answer != nil && exact != nil && answer.Low <= exact.Value && exact.Value <= answer.High
	_, err = fmt.Fprintf(progress, "%s: %s of %.3g s as %s of %.3g s; %v for %v; %s\n", k.name,
		truth.Kendall(), truth.MeanService(), result.Kendall, result.Model.MeanService(), answer, exact, got.Trust)
	return o, err
}

func largestLoad(c plan.Capacity) *plan.Bounded {
	if c.Closed {
		return c.Clients
	}
	return c.ArrivalRate
}

func errorOf(got, want *plan.Bounded) float64 {
	switch {
	case got == nil && want == nil:
		return 0
	case got == nil || want == nil:
		return math.Inf(1)
	}
	return math.Abs(got.Value/want.Value - 1)
}
