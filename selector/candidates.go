package selector

import (
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// candidate is a way to predict, while it is being scored.
type candidate struct {
	Candidate
	// reduce makes its model from the full one, and the tally of the log behind
	// that. It is nil for the historical average.
	reduce func(full model.Model, past *kpi.Tally) model.Model
	// formula is set when each interval is solved as if it had always lasted.
	// smooth gives it smoothed volumes.
	formula, smooth bool
	// tuning, if any, is what it calibrates; tuned holds the values by fold.
	tuning *tuning
	tuned  [][]float64

	// predicted and likelihoods are by held-out block.
	predicted   []kpi.Tally
	likelihoods []float64
	score       score
}

// fittedName is that of the candidate with the shapes and parts found.
const fittedName = "Fitted model"

// uncalibrated are the candidates that need no calibration, simplest first.
func (v *validation) uncalibrated() []*candidate {
	full := v.Model
	list := []*candidate{
		{Candidate: Candidate{Name: HistoricalAverage, Description: "No queue model: every interval shows the average of the past."}},
		{reduce: erlangC, formula: true, Candidate: Candidate{Name: ErlangC,
			Description: "The textbook formula: nobody gives up. Its wait is capped at the length of the interval, as it has none in overload."}},
		{reduce: erlangA, formula: true, Candidate: Candidate{Name: ErlangA,
			Description: "The textbook formula with exponential patience."}},
	}
	add := func(name, description string, reduce func(model.Model, *kpi.Tally) model.Model) {
		list = append(list, &candidate{reduce: reduce, Candidate: Candidate{Name: name, Description: description}})
	}
	extras := slices.DeleteFunc(v.partsOf(full), func(part string) bool { return part == wordPatience || part == wordRedials })
	if !isExponential(full.Patience) && (len(extras) > 0 || !isExponential(full.Service)) {
		add("M/M/c+G", "Exponential service with the fitted shape of patience; the queue carries over between intervals.", generalPatience)
	}
	add(fittedName, "The shapes and parts found in the log; the queue carries over between intervals.",
		func(m model.Model, _ *kpi.Tally) model.Model { m.Retrial = nil; return m })
	if full.Retrial != nil {
		add("Fitted model with redials", "The shapes and parts found, redials too. The test is given all attempts, so redials change what-if answers and not this score.", unchanged)
	}
	return list
}

func unchanged(m model.Model, _ *kpi.Tally) model.Model { return m }

func isExponential(s dist.Spec) bool { return s.IsZero() || s.Family() == "exponential" }

func erlangC(full model.Model, _ *kpi.Tally) model.Model {
	m := model.Model{Format: model.Format, Servers: full.Servers, Staffing: full.Staffing, Service: exponentialOf(full.MeanService())}
	m.Arrivals.Profile = full.Arrivals.Profile
	if m.Arrivals.Profile == nil {
		// A model of sources has no single rate; the schedule gives one.
		m.Arrivals.Rate = full.Arrivals.MeanRate()
		if m.Arrivals.Rate == 0 {
			m.Arrivals.Rate = 1
		}
	}
	return m
}

// erlangA takes mean patience as the total wait over the number who gave up,
// its maximum-likelihood estimate under censoring.
func erlangA(full model.Model, past *kpi.Tally) model.Model {
	m := erlangC(full, past)
	gaveUp := past.Outcomes[trace.Abandoned]
	if !full.Patience.IsZero() && isExponential(full.Patience) {
		m.Patience = full.Patience
	} else if gaveUp > 0 && past.Wait > 0 {
		m.Patience = exponentialOf(past.Wait / gaveUp)
	}
	return m
}

func generalPatience(full model.Model, past *kpi.Tally) model.Model {
	m := erlangC(full, past)
	m.Patience = full.Patience
	return m
}

// The words for two parts that partsOf gives.
const (
	wordPatience = "impatience"
	wordRedials  = "redials"
)

// partsOf names the parts of a model beyond Erlang C's that the held-out
// likelihood does not judge.
func (v *validation) partsOf(m model.Model) []string {
	a := m.Arrivals
	pinnedShape := func(part, family string, s dist.Spec) bool {
		return !isExponential(s) && (v.Status(part) == identify.Pinned || family != "")
	}
	parts := m.AgentKeys()
	for _, part := range []struct {
		name string
		has  bool
	}{
		{wordPatience, !m.Patience.IsZero()},
		{wordRedials, m.Retrial != nil},
		{"the effect of the queue on patience", hasPatienceByQueue(m)},
		{"idle capacity", m.Availability != 0},
		{"the hand-over", m.Handover > 0},
		{"pauses", !m.Pauses.IsZero()},
		{"the limit on capacity", m.Capacity > 0},
		{"the time-out", m.Timeout > 0},
		{"balking", m.Balking > 0 || m.BalkingByQueue != nil},
		{"the finite source", m.Population+len(m.Sources) > 0},
		{"the pattern of arrivals", !a.Interarrival.IsZero() || a.D0 != nil || a.BatchSizes != nil},
		{"classes", len(m.Classes) > 0},
		{"the order of service", m.Discipline != "" && m.Discipline != model.FCFS},
		{"bulk service", m.Bulk != nil},
		{"discrete time", m.Frame > 0},
		{"the changing environment", m.Environment != nil},
		{"the pinned service", pinnedShape(partService, v.Pins().ServiceFamily, m.Service)},
		{"the pinned patience", pinnedShape(partPatience, v.Pins().PatienceFamily, m.Patience)},
	} {
		if part.has {
			parts = append(parts, part.name)
		}
	}
	return parts
}

// parameters counts those of the queue, leaving out the demand and the roster.
func (v *validation) parameters(m model.Model) int {
	count := 1 + len(v.partsOf(m))
	if !isExponential(m.Service) && v.Service != nil {
		count += v.Service.Best.Parameters - 1
	}
	if !isExponential(m.Patience) && v.Patience != nil {
		count += v.Patience.Best.Parameters - 1
	}
	if m.Retrial != nil {
		count++
	}
	return count
}
