package selector

import (
	"github.com/queuefit/queuefit/dist"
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

	// superseded is set when a later candidate has the same parts, better estimated.
	superseded bool

	// predicted and likelihoods are by held-out block.
	predicted   []kpi.Tally
	likelihoods []float64
	score       score
	// middle is its model without the least and the most loaded intervals, and byLoad how that did.
	middle model.Model
	byLoad byLoad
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
	if !isExponential(full.Patience) && (v.beyondPatience(full) || !isExponential(full.Service)) {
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

// partsOf names the parts of a model beyond Erlang C's that the held-out
// likelihood does not judge.
func (v *validation) partsOf(m model.Model) []string {
	var phrases []string
	for _, extra := range v.Extras(m) {
		phrases = append(phrases, extra.Phrase)
	}
	return phrases
}

// beyondPatience reports whether a model has a part that M/M/c+G lacks, other than redials.
func (v *validation) beyondPatience(m model.Model) bool {
	m.Patience, m.Retrial = dist.Spec{}, nil
	return len(v.Extras(m)) > 0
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
