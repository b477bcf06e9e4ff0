// Command accuracy fits a model on each month of the Anonymous Bank's log, and
// scores it on the next: given that month's real volumes, roster and talk times,
// beside textbook Erlang A; and blind, given only its roster, beside the model's
// average week. It prints a Markdown table.
//
//	go run ./studies/accuracy $QUEUEFIT_DATA/bank/1999-0[1-4].txt.gz
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"

	"github.com/queuefit/queuefit/analysis"
)

func main() {
	seed := flag.Uint64("seed", 1, "seed of the fits and predictions")
	flag.Parse()
	if flag.NArg() < 2 {
		log.Fatal("give the files of two or more months in a row")
	}
	if err := study(context.Background(), os.Stdout, flag.Args(), *seed); err != nil {
		log.Fatal(err)
	}
}

func study(ctx context.Context, out io.Writer, months []string, seed uint64) error {
	fmt.Fprintln(out, "| Month | Prediction | Daily error: wait, abandonment, service level | Bias | Half hours in the band |")
	fmt.Fprintln(out, "|---|---|---|---|---|")
	row := func(month string, way predictor, s score) {
		fmt.Fprintf(out, "| %s | %s | %s | %s | %s |\n",
			month, way.name, percents(s.daily), percents(s.bias), percents(s.covered))
	}
	scores := make([][]score, len(predictors))
	for i := 1; i < len(months); i++ {
		p, err := newPair(ctx, months[i-1], months[i], seed)
		if err != nil {
			return err
		}
		for k, way := range predictors {
			forecasts, err := way.predict(p)
			if err != nil {
				return fmt.Errorf("%s: %s: %w", months[i], way.name, err)
			}
			s := scoreOf(p.intervals, forecasts)
			scores[k] = append(scores[k], s)
			row(p.intervals[0].Start.Month().String(), way, s)
		}
	}
	for k, way := range predictors {
		row("Mean", way, meanOf(scores[k]))
	}
	return nil
}

func percents(shares [len(scoredKPIs)]float64) string {
	if math.IsNaN(shares[0]) {
		return ""
	}
	return fmt.Sprintf("%.1f%%, %.1f%%, %.1f%%", 100*shares[0], 100*shares[1], 100*shares[2])
}

func newPair(ctx context.Context, first, next string, seed uint64) (pair, error) {
	training, summary, err := readCalls(ctx, first)
	if err != nil {
		return pair{}, err
	}
	p := pair{training: tallyOf(training), seed: seed}
	run, err := analysis.Log(ctx, training, *summary, analysis.Options{Seed: seed})
	if err != nil {
		return p, err
	}
	test, _, err := readCalls(ctx, next)
	if err != nil {
		return p, err
	}
	p.model, p.intervals = run.Queues[0].Model, intervalsOf(test)
	p.both, _, err = readCalls(ctx, first, next)
	return p, err
}
