// Command identify measures how often identify.Identify recovers a known system
// from its log, and how often it invents a part. It exits with status 1 when
// under 90% of runs are recovered, or 5% or more invent a part.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// view is a choice of columns that a log keeps.
type view struct {
	name                          string
	servers, customers, durations bool
}

var views = []view{
	{"All columns", true, true, true},
	{"No server ids", false, true, true},
	{"No ids at all", false, false, true},
	{"Responses only", false, false, false},
}

func (v view) suits(s system) bool {
	return (v.servers || !s.needsServerIDs) && (v.durations || s.byResponse)
}

func (v view) of(full *trace.Trace) *trace.Trace {
	t := *full
	if !v.servers {
		t.Server = trace.Labels{}
	}
	if !v.customers {
		t.Customer = trace.Labels{}
	}
	if !v.durations {
		t.Wait, t.Service, t.Response = nil, nil, make([]float64, t.Len())
		for row := range t.Response {
			t.Response[row] = full.ResponseAt(row)
		}
	}
	return &t
}

type settings struct {
	visits, seeds int
	firstSeed     uint64
	only          string
	verbose       bool
}

type score struct{ runs, recovered, invented int }

func (s *score) add(v verdict) {
	s.runs++
	if len(v.invented) > 0 {
		s.invented++
	} else if len(v.missed) == 0 {
		s.recovered++
	}
}

func (s score) String() string {
	switch {
	case s.runs == 0:
		return "-"
	case s.invented > 0:
		return fmt.Sprintf("%d/%d (%d invented)", s.recovered, s.runs, s.invented)
	default:
		return fmt.Sprintf("%d/%d", s.recovered, s.runs)
	}
}

func (s system) log(visits int, tick float64, seed uint64) (*trace.Trace, error) {
	if s.plain != nil {
		return plainLog(s.model, *s.plain, visits, tick, seed), nil
	}
	s.model.Format = model.Format
	return sim.Log(s.model, sim.LogOptions{Seed: seed, Visits: visits, Resolution: tick})
}

// study writes a Markdown table to out, and the faults of each run to details.
func study(out, details io.Writer, o settings) (score, error) {
	var total score
	byView, byTick := make([]score, len(views)), make([]score, 2)
	row := func(first string, scores []score) {
		fmt.Fprintf(out, "| %s |", first)
		for _, s := range scores {
			fmt.Fprintf(out, " %v |", s)
		}
		fmt.Fprintln(out)
	}
	fmt.Fprint(out, "| System |")
	for _, v := range views {
		fmt.Fprintf(out, " %s |", v.name)
	}
	fmt.Fprintf(out, "\n|%s\n", strings.Repeat("---|", len(views)+1))
	for index, s := range systems() {
		if !strings.Contains(s.name, o.only) {
			continue
		}
		scores := make([]score, len(views))
		for run := range 2 * o.seeds {
			seed, tick := 1_000_000*o.firstSeed+uint64(1000*index+run), []float64{1, 0.001}[run%2]
			full, err := s.log(o.visits, tick, seed)
			if err != nil {
				return total, fmt.Errorf("%s: %w", s.name, err)
			}
			for k, v := range views {
				if !v.suits(s) {
					continue
				}
				t := v.of(full)
				found := identify.Identify(t, gof.Check(t, gof.Options{Seed: seed}), identify.Options{Seed: seed})
				result := judge(s.model, found.Model)
				for _, tally := range []*score{&scores[k], &byView[k], &byTick[run%2], &total} {
					tally.add(result)
				}
				if len(result.invented)+len(result.missed) > 0 {
					fmt.Fprintf(details, "%s, %s, tick %v, run %d: invented %q, missed %q\n", s.name, v.name, tick, run, result.invented, result.missed)
				}
			}
		}
		if s.plain != nil {
			s.name += " †"
		}
		row(s.name, scores)
	}
	row("**All**", byView)
	fmt.Fprintf(out, "\nWhole seconds: %v. Milliseconds: %v.\nRecovered %.1f%% of %d runs; invented a part in %.1f%%.\n", byTick[0], byTick[1],
		100*float64(total.recovered)/float64(total.runs), total.runs, 100*float64(total.invented)/float64(total.runs))
	return total, nil
}

func main() {
	var o settings
	flag.IntVar(&o.visits, "visits", 20_000, "visits in each log")
	flag.IntVar(&o.seeds, "seeds", 3, "logs of each system at each resolution")
	flag.Uint64Var(&o.firstSeed, "seed", 1, "chooses the set of logs")
	flag.StringVar(&o.only, "only", "", "only the systems whose name contains this")
	flag.BoolVar(&o.verbose, "v", false, "list the faults of each run on standard error")
	trust := flag.Bool("trust", false, "give the trust of each system's model instead")
	flag.Parse()
	if *trust {
		err := trustStudy(os.Stdout, o)
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	details := io.Discard
	if o.verbose {
		details = os.Stderr
	}
	total, err := study(os.Stdout, details, o)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	if err != nil || 10*total.recovered < 9*total.runs || 20*total.invented >= total.runs {
		os.Exit(1)
	}
}
