// Package solve finds the steady state of a queueing model: exactly where it
// can, by a named approximation on request, and otherwise by simulation. A
// solution always says which. No solver ignores a part of the model: each lists
// the parts that it handles, and a model with any other is simulated.
package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/model"
)

// Method is a way of solving. Beside the constants, Options.Method may name one
// approximation: see ParseMethod.
type Method string

// The methods.
const (
	Auto        Method = "auto" // exact where possible, else simulation
	Exact       Method = "exact"
	Approximate Method = "approximate" // the best approximation that applies
	Simulation  Method = "simulation"
)

// ParseMethod reads the name of a method or of one approximation: whitt,
// exponential-service, kimura, cosmetatos, allen-cunneen, kingman, diffusion,
// fluid or decomposition.
func ParseMethod(text string) (Method, error) {
	name := strings.ToLower(strings.TrimSpace(text))
	switch name {
	case "sim", "simulate", "simulated":
		return Simulation, nil
	case "approx", "approximation":
		return Approximate, nil
	}
	known := []string{string(Auto), string(Exact), string(Approximate), string(Simulation)}
	for _, e := range approximations() {
		known = append(known, e.key)
	}
	if !slices.Contains(known, name) {
		return "", fmt.Errorf("unknown method %q; %s", text, strict.Suggest(name, known))
	}
	return Method(name), nil
}

// Options say how to solve. The zero value is Auto with the usual effort.
type Options struct {
	Method Method
	// AnswerWithin is the threshold of the service level; the model's if zero.
	AnswerWithin float64
	Seed         uint64
	// Precision is the relative 95% margin at which a simulation stops; 0.01 if zero.
	Precision float64
	// Effort scales every budget; 1 if zero, and at most MaxEffort. At 1 an exact
	// solver gives up after a few seconds, and a simulation stops after
	// 10,000,000 visits. Budgets count operations, not time, so results repeat.
	Effort float64
	// Distributions asks for the wait distribution and the state probabilities.
	Distributions bool
}

// MaxEffort is the largest Options.Effort.
const MaxEffort = 1000

// problem is what an engine is asked: a simplified model, and the budget that
// all engines share.
type problem struct {
	model         model.Model
	budget        *markov.Budget
	distributions bool
	// foreign are the parts of the original model that nothing in this package knows.
	foreign []string
}

func newProblem(m model.Model, o Options) problem {
	return problem{
		model: simplify(m), budget: markov.NewBudget(o.Effort), distributions: o.Distributions,
		foreign: beyond(knownParts(), partsOf(m)),
	}
}

func (p problem) parts() []string {
	return append(beyond(strings.Join(p.foreign, " "), partsOf(p.model)), p.foreign...)
}

// unhandledBy are the parts of the problem that the list does not name.
func (p problem) unhandledBy(list string) []string { return beyond(list, p.parts()) }

// result is what an engine finds.
type result struct {
	flows
	details
	// classes, stations and stationStates are in the order of the model.
	classes, stations []flows
	stationStates     []tally
	// sameWaits is set when every class has the law of the wait that the whole has.
	sameWaits bool
	states    tally
	// added is the mean number of servers beyond the model's.
	added float64
	// timeToService is set where some who fail retry and others do not.
	timeToService *float64
	logConstant   *float64
	truncation    *float64
	// fromChain is set when the station's own chain has given every detail that it can.
	fromChain bool
	notes     []string
}

// engine is one technique, with the parts of a model that it takes into account.
type engine struct {
	// key is the Method that asks for an approximation.
	key, name, handles string
	solve              func(problem) (result, error)
}

// errNotCovered is an engine's answer to a model that is not of its kind.
var errNotCovered = errors.New("not covered")

// Solve finds the steady state of m. The error is an *UnstableError when the
// model's rates make the queue grow without end, and wraps ErrUnsettled when no
// method can reach the steady state.
func Solve(m model.Model, o Options) (Solution, error) {
	m, o, err := prepare(m, o)
	if err == nil {
		err = checkStable(m)
	}
	if err != nil {
		return Solution{}, err
	}
	s, err := solveBy(m, o)
	if err != nil {
		return Solution{}, err
	}
	s.Model, s.AnswerWithin = m.Kendall(), o.AnswerWithin
	s.Source, s.Network = finiteSource(m, s.KPIs), cmp.Or(s.Network, networkLaws(m))
	if m.Autoscale != nil {
		s.MeanServers = ratio(s.KPIs.MeanInSystem-s.KPIs.MeanQueue, s.KPIs.Occupancy)
	}
	s.Notes = append(describe(m), s.Notes...)
	return s, nil
}

// prepare checks a question, and fills in what it leaves to defaults.
func prepare(m model.Model, o Options) (model.Model, Options, error) {
	err := m.Complete()
	if err != nil {
		return m, o, err
	}
	o.Method, err = ParseMethod(string(cmp.Or(o.Method, Auto)))
	if err != nil {
		return m, o, err
	}
	if !(o.AnswerWithin >= 0 && o.Precision >= 0 && o.Effort >= 0 && o.Effort <= MaxEffort) ||
		math.IsInf(o.AnswerWithin, 0) {
		return m, o, fmt.Errorf("the threshold and the precision cannot be negative, and the effort is from 0 to %d",
			MaxEffort)
	}
	o.AnswerWithin, o.Effort = cmp.Or(o.AnswerWithin, m.Threshold()), cmp.Or(o.Effort, 1)
	return m.WithGroupTotals(), o, nil
}

func solveBy(m model.Model, o Options) (Solution, error) {
	if o.Method == Simulation {
		return simulate(m, o)
	}
	method, engines := Exact, exactEngines()
	if o.Method != Auto && o.Method != Exact {
		method, engines = Approximate, approximations()
		if o.Method != Approximate {
			engines = slices.DeleteFunc(engines, func(e engine) bool { return e.key != string(o.Method) })
		}
	}
	p := newProblem(m, o)
	dropServiceShape(&p.model)
	r, used, err := p.solveWith(engines)
	var unstable *UnstableError
	switch {
	case errors.As(err, &unstable):
		return Solution{}, err
	case err != nil && o.Method != Auto:
		return Solution{}, fmt.Errorf("the method %q cannot solve %s: %s; use --method auto, which simulates it",
			o.Method, m.Kendall(), p.refusal(engines, err))
	case err != nil:
		s, failure := simulateOrApproximate(m, o)
		s.Notes = append(s.Notes, "No exact solver applies: "+p.refusal(engines, err)+".")
		return s, failure
	}
	if method == Exact && o.Distributions {
		// The gaps between departures depend on the shape of the service, even where nothing else does.
		newProblem(m, o).addDetails(&r)
	}
	s := r.solution(m, o)
	s.Method, s.Engine = method, used.name
	if method == Exact && o.Distributions {
		s.setDetails(m, r.details)
	}
	if o.Method == Auto {
		s.simulateMissingWaits(m, o)
	}
	return s, nil
}

// solveWith asks each engine that handles all parts of the model, in turn.
func (p problem) solveWith(engines []engine) (result, engine, error) {
	parts, failure := p.parts(), errNotCovered
	for _, e := range engines {
		if len(beyond(e.handles, parts)) > 0 {
			continue
		}
		r, err := e.solve(p)
		var unstable *UnstableError
		switch {
		case err == nil && r.finite():
			return r, e, nil
		case err == nil:
			failure = errors.New("its rates lie too far apart for floating point")
		case errors.As(err, &unstable):
			return result{}, e, err
		case !errors.Is(err, errNotCovered):
			failure = err
		}
	}
	return result{}, engine{}, failure
}

// refusal says why no engine solved the model.
func (p problem) refusal(engines []engine, err error) string {
	if errors.Is(err, markov.ErrTooLarge) {
		return "its equations are too many for this --effort"
	}
	if !errors.Is(err, errNotCovered) {
		return err.Error()
	}
	parts := p.parts()
	nearest := parts
	for _, e := range engines {
		unhandled := beyond(e.handles, parts)
		if len(unhandled) < len(nearest) {
			nearest = unhandled
		}
	}
	if len(nearest) > 0 {
		return "it has " + strings.Join(nearest, ", ")
	}
	return "this combination of distributions and servers is not covered"
}
