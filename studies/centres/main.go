// Command centres measures what-if answers on simulated contact centres with
// ringing, wrap-up, chat, breaks and other work. It fits each centre's log, with
// and without a roster, then changes the centre and its model alike. It exits
// with status 1 when under 85% of the answers are right.
package main

import (
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

type settings struct {
	centres int
	seed    uint64
	effort  float64
}

// view is what a log comes with.
type view struct {
	name        string
	roster, ids bool
}

var views = []view{{"Roster and agent ids", true, true}, {"Agent ids only", false, true}, {"Neither", false, false}}

// A log has so many days, or fewer if that gives enough calls.
const days, mostCalls = 30, 40_000

func (v view) of(full *trace.Trace, m model.Model) *trace.Trace {
	log := *full
	log.Kind, log.Customer = trace.Calls, trace.Labels{}
	if !v.ids {
		log.Server = trace.Labels{}
	}
	for hour := 0; v.roster && hour < 24*days; hour++ {
		start := log.Origin.Add(time.Duration(hour) * time.Hour)
		servers := m.Staffing.At(log.Seconds(start))
		if servers > 0 {
			log.Roster = append(log.Roster, trace.Shift{Start: start, End: start.Add(time.Hour), Servers: servers})
		}
	}
	return &log
}

// questionsFor asks about a third more agents, an eighth fewer or a quieter day, and a busier day.
func questionsFor(servers float64) []plan.Options {
	second := plan.Options{AddServers: -math.Ceil(servers / 8)}
	if servers < 4 {
		second = plan.Options{ScaleVolume: 0.7}
	}
	return []plan.Options{{AddServers: math.Ceil(servers / 3)}, second, {ScaleVolume: 1.25}}
}

func ask(m model.Model, question plan.Options, o settings) (plan.Prediction, error) {
	question.Seed, question.Effort, question.NoBands = o.seed, o.effort/2, true
	return plan.Predict(m, plan.Typical(m), question)
}

// isRight allows 4 points of service level, and 15% or 2 s of mean wait.
func isRight(got, want plan.Figures) bool {
	return math.Abs(got[plan.ServiceLevel]-want[plan.ServiceLevel]) <= 0.04 &&
		math.Abs(got[plan.MeanWait]-want[plan.MeanWait]) <= max(2, 0.15*want[plan.MeanWait])
}

type score struct{ answers, right, rightAndTrusted, wrongButTrusted int }

func (s *score) add(right, trusted bool) {
	s.answers++
	switch {
	case right && trusted:
		s.right++
		s.rightAndTrusted++
	case right:
		s.right++
	case trusted:
		s.wrongButTrusted++
	}
}

func fit(log *trace.Trace, o settings) (model.Model, error) {
	assumptions := gof.Check(log, gof.Options{Seed: o.seed})
	structure := identify.Identify(log, assumptions, identify.Options{Seed: o.seed})
	choice, err := selector.Select(log, assumptions, structure, selector.Options{Seed: o.seed, Effort: o.effort})
	return choice.Model, err
}

// scoreCentre adds a centre's answers to the score of each view that can show its heads.
func scoreCentre(details io.Writer, index int, o settings, scores []score) error {
	name, truth := centreOf(index, o.seed)
	length := min(days, math.Ceil(mostCalls/truth.Arrivals.MeanRate()/86400))
	full, err := sim.Log(truth, sim.LogOptions{Seed: o.seed + uint64(index), Duration: length * 86400, Resolution: 1})
	if err != nil {
		return err
	}
	questions := questionsFor(truth.Servers)
	wanted := make([]plan.Prediction, len(questions))
	for k, question := range questions {
		wanted[k], err = ask(truth, question, o)
		if err != nil {
			return err
		}
	}
	for i, v := range views {
		// Without ids, only a small team on one call each is ever seen all at work.
		if !v.ids && (truth.Slots != nil || truth.Servers > 5) {
			continue
		}
		fitted, err := fit(v.of(full, truth), o)
		if err != nil {
			return err
		}
		for k, question := range questions {
			answer, err := ask(fitted, question, o)
			if err != nil {
				return err
			}
			got, want := answer.Total.Expected, wanted[k].Total.Expected
			scores[i].add(isRight(got, want), answer.Trust.Usable())
			fmt.Fprintf(details, "%d. %v agents, %s; %s; found %v; question %d: %.3f and %.1f s, truly %.3f and %.1f s; %s, right %v\n",
				index, truth.Servers, name, v.name, fitted.AgentKeys(), k+1, got[plan.ServiceLevel], got[plan.MeanWait],
				want[plan.ServiceLevel], want[plan.MeanWait], answer.Trust, isRight(got, want))
		}
	}
	return nil
}

// study writes a Markdown table to out, and gives the share of right answers.
func study(out, details io.Writer, o settings) (float64, error) {
	scores := make([]score, len(views))
	for index := range o.centres {
		err := scoreCentre(details, index, o, scores)
		if err != nil {
			return 0, fmt.Errorf("centre %d: %w", index, err)
		}
	}
	fmt.Fprint(out, "| The log has | Answers | Right | Right and trusted | Wrong but trusted |\n|---|---|---|---|---|\n")
	answers, right := 0, 0
	for i, s := range scores {
		fmt.Fprintf(out, "| %s | %d | %d | %d | %d |\n", views[i].name, s.answers, s.right, s.rightAndTrusted, s.wrongButTrusted)
		answers, right = answers+s.answers, right+s.right
	}
	return float64(right) / float64(max(1, answers)), nil
}

func main() {
	const leastRight = 0.85
	var o settings
	flag.IntVar(&o.centres, "centres", 7, "number of centres")
	flag.Uint64Var(&o.seed, "seed", 1, "chooses the set of centres")
	flag.Float64Var(&o.effort, "effort", 0.25, "share of the usual number of simulated visits")
	verbose := flag.Bool("v", false, "list every answer on standard error")
	flag.Parse()
	details := io.Discard
	if *verbose {
		details = os.Stderr
	}
	right, err := study(os.Stdout, details, o)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	if right < leastRight {
		os.Exit(1)
	}
}
