// Command trust measures whether the trust of what-if answers is right. It fits
// logs of known systems, most with a habit that a model file cannot express, then
// changes each system and its model alike. It exits with status 1 when under 90%
// of the good answers are right, or their 90% bands hold under 85%.
package main

import (
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
	"github.com/queuefit/queuefit/trace"
)

type settings struct {
	systems int
	seed    uint64
	effort  float64
	only    string
}

// score counts answers. held is the sum of the shares of real periods that their bands held.
type score struct {
	answers, right int
	held           float64
}

func (s *score) add(other score) {
	s.answers, s.right, s.held = s.answers+other.answers, s.right+other.right, s.held+other.held
}

var levels = []model.Trust{model.Good, model.Fair, model.Poor, model.Unknown}

// scores are by trust.
type scores map[model.Trust]score

func (s scores) add(trust model.Trust, other score) {
	sum := s[trust]
	sum.add(other)
	s[trust] = sum
}

func (s scores) row(out io.Writer, name string) {
	fmt.Fprintf(out, "| %s |", name)
	for _, trust := range levels {
		fmt.Fprintf(out, " %d/%d |", s[trust].right, s[trust].answers)
	}
	fmt.Fprintln(out)
}

func fit(log *trace.Trace, o settings) (selector.Choice, error) {
	assumptions := gof.Check(log, gof.Options{Seed: o.seed})
	structure := identify.Identify(log, assumptions, identify.Options{Seed: o.seed})
	return selector.Select(log, assumptions, structure, selector.Options{Seed: o.seed, Effort: o.effort})
}

// predict asks the model about a changed system. It gives the length of the period that it asked about.
func predict(m model.Model, was, now system, o settings) (plan.Prediction, float64, error) {
	options := plan.Options{Seed: o.seed, Effort: o.effort / 2}
	var err error
	if was.kind == trace.Calls {
		options.AddServers, options.ScaleVolume = float64(now.servers-was.servers), now.rate/was.rate
	} else {
		changes := model.Changes{ArrivalRate: &now.rate}
		if now.servers != was.servers {
			changes.Servers = new(float64(now.servers))
		}
		m, err = m.With(changes)
	}
	if err != nil {
		return plan.Prediction{}, 0, err
	}
	rows := plan.Typical(m)
	p, err := plan.Predict(m, rows, options)
	return p, rows[len(rows)-1].End.Sub(rows[0].Start).Seconds(), err
}

// The truth is at least so many periods and visits.
const (
	truePeriods = 8
	trueVisits  = 200_000
)

// truth is the tallies of many periods of a length.
func (s system) truth(length float64, r *rand.Rand) []kpi.Tally {
	var periods []kpi.Tally
	for visits := 0; visits < trueVisits || len(periods) < truePeriods; {
		log := s.newLog()
		if s.kind == trace.Requests {
			s.run(log, period{length: length, level: func(float64) float64 { return 1 }, peak: 1}, r)
		}
		for n := 0; s.kind == trace.Calls && float64(n*day) < length; n++ {
			s.run(log, workday(n, r), r)
		}
		var tally kpi.Tally
		for row := range log.Len() {
			tally.CountRow(log, row, kpi.Thresholds{Answer: 20})
		}
		periods, visits = append(periods, tally), visits+log.Len()
	}
	return periods
}

// judge scores a forecast. It is right with the service level within 4 points and
// the mean wait within 15% or 2 s or, for requests, the mean response within 25%.
func judge(kind trace.Kind, f plan.Forecast, periods []kpi.Tally) (score, plan.Figures) {
	total := kpi.Sum(periods)
	truth := kpi.Named[plan.KPI](total.Ratios())
	tolerances := plan.Figures{plan.ServiceLevel: 0.04, plan.MeanWait: max(2, 0.15*truth[plan.MeanWait])}
	if kind == trace.Requests {
		tolerances = plan.Figures{plan.MeanResponse: 0.25 * truth[plan.MeanResponse]}
	}
	result, held := score{answers: 1, right: 1}, 0
	for name, tolerance := range tolerances {
		if math.Abs(f.Expected[name]-truth[name]) > tolerance {
			result.right = 0
		}
		for _, period := range periods {
			seen := kpi.Named[plan.KPI](period.Ratios())[name]
			if seen >= f.Low[name] && seen <= f.High[name] {
				held++
			}
		}
	}
	result.held = float64(held) / float64(len(periods)*len(tolerances))
	return result, truth
}

// examine fits one system, and adds the scores of its what-ifs.
func examine(s system, r *rand.Rand, o settings, into scores, details io.Writer) error {
	choice, err := fit(s.logged(r), o)
	if err != nil {
		return err
	}
	fmt.Fprintf(details, "%+v: %s\n", s, choice.Model.Kendall())
	for _, c := range changes[s.kind] {
		p, length, err := predict(choice.Model, s, s.with(c), o)
		if err != nil || p.Overloaded {
			// A refusal to answer claims nothing.
			into.add(model.Unknown, score{answers: 1})
			continue
		}
		result, truth := judge(s.kind, p.Total, s.with(c).truth(length, r))
		into.add(p.Trust, result)
		fmt.Fprintf(details, "  %v %s, right %d, held %.2f;", c, p.Trust, result.right, result.held)
		for _, name := range []plan.KPI{plan.ServiceLevel, plan.MeanWait, plan.MeanResponse} {
			fmt.Fprintf(details, " %s %.3g for %.3g;", name, p.Total.Expected[name], truth[name])
		}
		fmt.Fprintln(details, "", p.TrustNote)
	}
	return nil
}

// study writes a Markdown table of right answers by trust to out, and each answer to details.
func study(out, details io.Writer, o settings) (scores, error) {
	total := scores{}
	fmt.Fprint(out, "| System | good | fair | poor | unknown |\n|---|---|---|---|---|\n")
	for index, f := range families {
		if !strings.Contains(f.name, o.only) {
			continue
		}
		own := scores{}
		for n := range o.systems {
			r := rand.New(rand.NewPCG(o.seed, uint64(1000*index+n)))
			err := examine(f.draw(r), r, o, own, details)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", f.name, err)
			}
		}
		for trust, s := range own {
			total.add(trust, s)
		}
		if !f.expressible {
			f.name += " †"
		}
		own.row(out, f.name)
	}
	total.row(out, "**All**")
	fmt.Fprintln(out)
	for _, trust := range levels[:2] {
		s := total[trust]
		answers := float64(max(1, s.answers))
		fmt.Fprintf(out, "Of %d %s answers, %.1f%% were right, and their bands held %.1f%%.\n",
			s.answers, trust, 100*float64(s.right)/answers, 100*s.held/answers)
	}
	return total, nil
}

func main() {
	var o settings
	flag.IntVar(&o.systems, "systems", 3, "systems of each family")
	flag.Uint64Var(&o.seed, "seed", 1, "chooses the systems and their logs")
	flag.Float64Var(&o.effort, "effort", 0.3, "factor on the simulated visits")
	flag.StringVar(&o.only, "only", "", "only the families whose name contains this")
	verbose := flag.Bool("v", false, "list each answer on standard error")
	flag.Parse()
	details := io.Discard
	if *verbose {
		details = os.Stderr
	}
	total, err := study(os.Stdout, details, o)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	good := total[model.Good]
	if good.answers == 0 || 10*good.right < 9*good.answers || good.held < 0.85*float64(good.answers) {
		os.Exit(1)
	}
}
