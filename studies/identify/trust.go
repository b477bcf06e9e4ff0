package main

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
)

// trustEffort keeps a system to a few seconds.
const trustEffort = 0.3

// trustStudy writes the trust that each known system is given on one log with all
// columns: in time, for its own load, and for a fifth more servers.
func trustStudy(out io.Writer, o settings) error {
	fmt.Fprint(out, "| System | In time | As it is | More servers |\n|---|---|---|---|\n")
	var inTime, asItIs, withMore, runs int
	count := func(trusted *int, trust model.Trust) model.Trust {
		if trust.Usable() {
			*trusted++
		}
		return trust
	}
	for index, s := range systems() {
		if !strings.Contains(s.name, o.only) {
			continue
		}
		seed := 1_000_000*o.firstSeed + uint64(1000*index)
		log, err := s.log(o.visits, 1, seed)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		assumptions := gof.Check(log, gof.Options{Seed: seed})
		found := identify.Identify(log, assumptions, identify.Options{Seed: seed})
		choice, err := selector.Select(log, assumptions, found, selector.Options{Seed: seed, Effort: trustEffort})
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		m, options := choice.Model, plan.Options{Seed: seed, Effort: trustEffort}
		now := plan.Judge(m, plan.Typical(m), options)
		options.AddServers = math.Ceil(m.Servers / 5)
		more := plan.Judge(m, plan.Typical(m), options)
		runs++
		fmt.Fprintf(out, "| %s | %s | %s | %s |\n", s.name,
			count(&inTime, model.Trust(choice.Selection.Trust)), count(&asItIs, now.Trust), count(&withMore, more.Trust))
		if o.verbose {
			fmt.Fprintln(out, choice.Selection.TrustNote, now.Worse(more).TrustNote)
		}
	}
	fmt.Fprintf(out, "| **Good or fair, of %d** | %d | %d | %d |\n", runs, inTime, asItIs, withMore)
	return nil
}
