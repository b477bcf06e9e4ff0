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
	"github.com/queuefit/queuefit/solve/internal/numeric"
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
}

// result is what an engine finds.
type result struct {
	flows
	// classes and stations are in the order of the model.
	classes, stations []flows
	states            tally
	truncation        *float64
	notes             []string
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
// queue would grow without end.
func Solve(m model.Model, o Options) (Solution, error) {
	if err := m.Complete(); err != nil {
		return Solution{}, err
	}
	m = m.WithGroupTotals()
	method, err := ParseMethod(string(cmp.Or(o.Method, Auto)))
	if err != nil {
		return Solution{}, err
	}
	if !(o.AnswerWithin >= 0 && o.Precision >= 0 && o.Effort >= 0 && o.Effort <= MaxEffort) || math.IsInf(o.AnswerWithin, 0) {
		return Solution{}, fmt.Errorf("the threshold and the precision cannot be negative, and the effort is from 0 to %d", MaxEffort)
	}
	o.Method, o.AnswerWithin, o.Effort = method, cmp.Or(o.AnswerWithin, m.Threshold()), cmp.Or(o.Effort, 1)
	if err := checkStable(m); err != nil {
		return Solution{}, err
	}
	s, err := solveBy(m, o)
	if err != nil {
		return Solution{}, err
	}
	s.Model, s.AnswerWithin = m.Kendall(), o.AnswerWithin
	s.Source, s.Network = finiteSource(m, s.KPIs), networkLaws(m)
	s.Notes = append(describe(m), s.Notes...)
	return s, nil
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
	p := problem{model: simplify(m), budget: markov.NewBudget(o.Effort), distributions: o.Distributions}
	r, used, err := p.solveWith(engines)
	var unstable *UnstableError
	switch {
	case err == nil:
		s := r.solution(m, o)
		s.Method, s.Engine = method, used.name
		if o.Method == Auto {
			s.simulateMissingWaits(m, o)
		}
		return s, nil
	case errors.As(err, &unstable):
		return Solution{}, err
	case o.Method != Auto:
		return Solution{}, fmt.Errorf("the method %q cannot solve %s: %s; use --method auto, which simulates it", o.Method, m.Kendall(), refusal(p.model, engines, err))
	}
	s, simulationErr := simulate(m, o)
	s.Notes = append(s.Notes, "No exact solver applies: "+refusal(p.model, engines, err)+".")
	return s, simulationErr
}

// solveWith asks each engine that handles all parts of the model, in turn.
func (p problem) solveWith(engines []engine) (result, engine, error) {
	parts, failure := partsOf(p.model), errNotCovered
	for _, e := range engines {
		if len(e.unhandled(parts)) > 0 {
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
func refusal(m model.Model, engines []engine, err error) string {
	if errors.Is(err, markov.ErrTooLarge) {
		return "its Markov chain is too large for this --effort"
	}
	if !errors.Is(err, errNotCovered) {
		return err.Error()
	}
	parts := partsOf(m)
	nearest := parts
	for _, e := range engines {
		if unhandled := e.unhandled(parts); len(unhandled) < len(nearest) {
			nearest = unhandled
		}
	}
	switch {
	case len(nearest) > 0:
		return "it has " + strings.Join(nearest, ", ")
	case m.Servers != math.Trunc(m.Servers):
		return "it has a fractional number of servers with these distributions"
	}
	return "this combination of distributions and servers is not covered"
}

// solution turns flows into KPIs under the names of the original model.
func (r result) solution(m model.Model, o Options) Solution {
	servers := m.EffectiveServers()
	s := Solution{TruncationError: r.truncation, Notes: r.notes}
	if len(m.Stations) > 0 {
		s.Stations, servers = map[string]model.KPIs{}, 0
	}
	for i, station := range m.Stations {
		own := stationServers(m, station)
		s.Stations[station.Name] = r.stations[i].kpis(own, o.AnswerWithin)
		if !station.UnlimitedServers {
			servers += own
		}
	}
	if m.BirthDeath != nil {
		servers = cmp.Or(servers, 1)
	}
	s.KPIs = r.kpis(servers, o.AnswerWithin)
	names, shares := classesOf(m)
	if len(names) > 0 {
		s.Classes = map[string]model.KPIs{}
	}
	for i, name := range names {
		if r.classes == nil {
			s.Classes[name] = r.scaled(shares[i]).kpis(servers, o.AnswerWithin)
		} else {
			s.Classes[name] = r.classes[i].kpis(servers, o.AnswerWithin)
		}
	}
	if o.Distributions {
		if len(r.states.probabilities) > 0 {
			s.FirstState, s.StateProbabilities = r.states.trimmed()
		} else if len(m.Stations) == 0 {
			s.Notes = append(s.Notes, "The state probabilities are not listed: they are too many, or this method does not give them.")
		}
		if r.waits != nil {
			beyond, longest := func(t float64) float64 { return r.waits.longer(t) / r.admitted }, 0.0
			if beyond(0) > 1e-9 {
				longest = roundDigits(numeric.Crossing(beyond, beyond(0)/100, s.KPIs.MeanWait/beyond(0)), 6)
			}
			s.WaitDistribution = waitTable(beyond, longest)
		}
	}
	return s
}

// classesOf lists the classes, or the sources, with their shares when all are alike.
func classesOf(m model.Model) (names []string, shares []float64) {
	for _, name := range m.SourceNames() {
		names, shares = append(names, name), append(shares, 1/float64(len(m.Sources)))
	}
	for _, class := range m.Classes {
		names, shares = append(names, class.Name), append(shares, class.Share)
	}
	return names, shares
}
