// Command kinds measures how often priorities, batches, frames, sources and
// networks are recovered from their own simulated logs, and how often one is
// invented in a plain system. It exits with status 1 when under 90% of the
// first are right, or under 95% of the second.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// view is how a logger saw the system.
type view struct {
	name      string
	tick      float64
	serverIDs bool
}

var views = []view{{"Seconds", 1, true}, {"Seconds, no server ids", 1, false}, {"Milliseconds", 0.001, true}, {"Exact, no server ids", 0, false}}

func (s system) log(v view, visits int, seed uint64) (*trace.Trace, error) {
	t, err := sim.Log(s.model, sim.LogOptions{Seed: seed, Visits: visits, Resolution: v.tick})
	if err != nil {
		return nil, err
	}
	if !v.serverIDs {
		t.Server = trace.Labels{}
	}
	if s.idleLabels {
		r := rand.New(rand.NewPCG(seed, 0))
		t.Class.Names = []string{"", "red", "green", "blue"}
		for range t.Len() {
			t.Class.IDs = append(t.Class.IDs, 1+r.Uint32N(3))
		}
	}
	for row, wait := range t.Wait {
		if s.labelsIfQueued && wait == 0 {
			t.Class.IDs[row] = 0
		}
	}
	return t, nil
}

// try identifies one log of the system.
func (s system) try(v view, visits int, seed uint64) (f faults) {
	t, err := s.log(v, visits, seed)
	if !f.require(err == nil, "%v", err) {
		return f
	}
	pools := identify.Pools(t)
	models := make([]model.Model, len(pools))
	for k, pool := range pools {
		options := identify.Options{Seed: seed, Pins: identify.Pins{Frame: s.model.Frame}}
		found := identify.Identify(pool.Trace, gof.Check(pool.Trace, gof.Options{Seed: seed}), options)
		f.require(found.Missing == "", "%s", found.Missing)
		models[k] = found.Model
	}
	journeys := identify.Network(t, pools, models, seed)
	switch {
	case !f.require((journeys != nil) == (s.model.Stations != nil), "the network is wrongly there or not"):
	case journeys != nil:
		f.network(s.model, journeys.Model)
		if f.require(journeys.Predicted != nil, "%v", journeys.Warnings) {
			f.near("the predicted end-to-end time", journeys.EndToEnd.Value, *journeys.Predicted, 0.25)
		}
	default:
		f.queue(s.model, models[0])
		if !s.plain {
			f.rest(s.model, models[0])
		}
	}
	return f
}

// score counts the runs that were right, and all runs.
type score struct{ right, runs int }

// study writes a Markdown table to out, and the faults of each run to details.
func study(out, details io.Writer, only string, visits, seeds int, firstSeed uint64) (kinds, plain score) {
	fmt.Fprint(out, "| System |")
	for _, v := range views {
		fmt.Fprintf(out, " %s |", v.name)
	}
	fmt.Fprintf(out, "\n|%s\n", strings.Repeat("---|", len(views)+1))
	for index, s := range systems() {
		if !strings.Contains(s.name, only) {
			continue
		}
		total, row := &kinds, "| "+s.name+" |"
		if s.plain {
			total = &plain
		}
		for k, v := range views {
			right := 0
			for run := range seeds {
				seed := 1_000_000*firstSeed + uint64(10_000*index+1000*k+run)
				if f := s.try(v, visits, seed); f == nil {
					right++
				} else {
					fmt.Fprintf(details, "%s, %s, seed %d: %s\n", s.name, v.name, seed, strings.Join(f, "; "))
				}
			}
			total.right, total.runs = total.right+right, total.runs+seeds
			row += fmt.Sprintf(" %d/%d |", right, seeds)
		}
		fmt.Fprintln(out, row)
	}
	return kinds, plain
}

func main() {
	visits := flag.Int("visits", 20_000, "visits in each log")
	seeds := flag.Int("seeds", 5, "logs of each system in each view")
	firstSeed := flag.Uint64("seed", 1, "chooses the series of seeds")
	only := flag.String("only", "", "run the systems whose name has this text")
	flag.Parse()
	kinds, plain := study(os.Stdout, os.Stderr, *only, *visits, *seeds, *firstSeed)
	fmt.Printf("\nRecovered in %d of %d logs. Nothing invented in %d of %d plain logs.\n", kinds.right, kinds.runs, plain.right, plain.runs)
	if 100*kinds.right < 90*kinds.runs || 100*plain.right < 95*plain.runs {
		log.Fatal("below the target")
	}
}
