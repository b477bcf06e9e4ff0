// Command drift measures the drift alarms of "fit batch". It counts false alarms
// and the nights to detection on simulated centres, or replays real logs night
// by night and prints each alarm:
//
//	go run ./cmd/fit/internal/drift/study -runs 100
//	go run ./cmd/fit/internal/drift/study LOG...
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strings"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/calendar"
)

func main() {
	runs := flag.Int("runs", 100, "simulated logs of each centre")
	seed := flag.Uint64("seed", 1, "seed of the first")
	only := flag.String("only", "", "study the centres whose name has this `text`")
	refit := flag.Bool("refit", false, "fit the model on 28 days each night, in place of taking the true one (slow)")
	flag.Parse()
	if flag.NArg() > 0 {
		if err := replay(flag.Args()); err != nil {
			log.Fatal(err)
		}
		return
	}
	for _, c := range centres {
		if !strings.Contains(c.name, *only) {
			continue
		}
		var t tally
		for run := range uint64(*runs) {
			if err := t.run(c, *seed+run, shifts, *refit); err != nil {
				log.Fatal(err)
			}
		}
		fmt.Printf("%s\n  false alarms: %s; in the first four weeks %s; by measure %v\n", c.name,
			share(t.falseAlarms, t.quiet), share(t.earlyAlarms, t.early), t.falseBy)
		for i, s := range shifts {
			fmt.Printf("  %-18s named within 1, 2, 3, 4 nights: %v of %d\n", s.name, t.caught[i], t.runs)
		}
	}
}

func share(alarms, nights int) string {
	return fmt.Sprintf("%d of %d nights (%.2f%%)", alarms, nights, 100*float64(alarms)/float64(max(nights, 1)))
}

// replay watches the busiest pool of a log.
func replay(paths []string) error {
	all, _, err := ingest.Read(context.Background(), paths, ingest.Options{})
	if err != nil {
		return err
	}
	pool, w := identify.Pools(all)[0].Trace, watcher{window: windowDays, fit: identified}
	var nights, alarmed, fresh int
	for day := range int(pool.Arrival[pool.Len()-1]/calendar.Day) + 1 {
		report, isFresh := w.night(pool, day), false
		for _, a := range report.Alarms {
			isFresh = isFresh || !a.Ongoing
			fmt.Printf("%s %-7s %s\n", pool.Time(float64(day)*calendar.Day).Format("Mon 2006-01-02"), map[bool]string{true: "ongoing", false: "new"}[a.Ongoing], a.Text)
		}
		nights, alarmed = nights+len(report.Days), alarmed+min(1, len(report.Alarms))
		if isFresh {
			fresh++
		}
	}
	fmt.Printf("alarms on %s; new ones on %s\n", share(alarmed, nights), share(fresh, nights))
	return nil
}
