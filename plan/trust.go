package plan

import (
	"cmp"
	"slices"

	"github.com/queuefit/queuefit/internal/tolerance"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// Verdict says how far one answer of a fitted model can be trusted. It is empty
// for a model that was not fitted on a log.
type Verdict struct {
	Trust model.Trust `json:"trust,omitempty"`
	// TrustNote gives the reason, and what would make the answer surer.
	TrustNote string `json:"trust_note,omitempty"`
}

// judgingEffort is the effort at which a question is put only to be judged.
const judgingEffort = 0.25

// Judge is the verdict on what m predicts for the rows, or for its steady state
// if there are none. It rests on how m did at like loads in its log, on whether
// its rivals agree, and on how far the question lies from what was seen. Change a
// fitted model through Model.With, which changes its rivals too.
func Judge(m model.Model, rows []trace.PlanRow, o Options) Verdict {
	if m.Fitted == nil {
		return Verdict{}
	}
	if len(rows) == 0 {
		if m.Arrivals.Profile != nil {
			m = m.WithArrivalRate(m.Arrivals.MeanRate())
		}
		m.Staffing = nil
		rows = Typical(m)
	}
	o.Effort, o.NoBands = judgingEffort*cmp.Or(o.Effort, 1), true
	p, err := Predict(m, rows, o)
	if err != nil {
		return Verdict{model.Unknown, "The question could not be compared with the log: " + err.Error() + "."}
	}
	return p.Verdict
}

// bestToWorst orders the levels of trust.
var bestToWorst = []model.Trust{"", model.Good, model.Fair, model.Unknown, model.Poor}

// worst is the first of the verdicts with the least trust.
func worst(verdicts ...Verdict) Verdict {
	rank := func(v Verdict) int { return slices.Index(bestToWorst, v.Trust) }
	return slices.MaxFunc(verdicts, func(a, b Verdict) int { return cmp.Compare(rank(a), rank(b)) })
}

// Worse is the verdict with less trust, and v if they have the same.
func (v Verdict) Worse(other Verdict) Verdict { return worst(v, other) }

// answer is a question with what the model expects of it, ready to be judged.
type answer struct {
	*question
	evidence *model.Evidence
	// tallies are those of the intervals, and figures those of their total.
	tallies []kpi.Tally
	figures Figures
	// matters are the KPIs that were asked about; nil stands for all.
	matters []KPI
	// slack is a tolerance wider than the usual one, where the question has one.
	slack Figures
}

func (q *question) answered(tallies []kpi.Tally) *answer {
	total := kpi.Sum(tallies)
	return &answer{question: q, evidence: q.asked.Model.Evidence(), tallies: tallies, figures: kpi.Named[KPI](total.Ratios())}
}

// usualTolerance is how far a KPI of the answer may be off.
func (a *answer) usualTolerance(name KPI) float64 {
	return tolerance.Of(name, a.figures[name], a.asked.Within.Answer)
}

func (a *answer) tolerance(name KPI) float64 { return max(a.usualTolerance(name), a.slack[name]) }

// verdict weighs all that is known, given the verdict of the rivals. The groups
// are those of everybody, or of one class.
func (a *answer) verdict(groups []model.LoadGroup, rivals Verdict) Verdict {
	e := a.evidence
	switch {
	case a.asked.Model.Fitted == nil:
		return Verdict{}
	case e == nil:
		return Verdict{model.Unknown, "The model file does not say how the model was tested; run fit analyze on its log again."}
	case a.figures[MeanResponse] == 0 && a.figures[PBlock] == 0:
		return Verdict{model.Unknown, "Nobody arrives in this plan, so there is nothing to judge."}
	case e.ServersAtLeast:
		return worst(a.withinLowerBound(), rivals, a.inTime(model.Poor), a.byAlteration())
	case len(groups) == 0:
		return Verdict{model.Unknown, e.Note}
	}
	return worst(rivals, a.byLoad(groups), a.inTime(model.Fair, model.Poor, model.Unknown), a.byDistance(), a.byAlteration())
}

// verdicts are those of the whole answer, which is no better than that of any large queue, and of each queue.
func (a *answer) verdicts(rivals Verdict) (whole Verdict, classes map[string]Verdict) {
	if a.evidence == nil {
		return a.verdict(nil, rivals), nil
	}
	whole = a.verdict(a.evidence.ByLoad, rivals)
	for _, queue := range a.asked.Model.Queues() {
		groups, tested := a.evidence.ByClass[queue]
		if !tested {
			continue
		}
		if classes == nil {
			classes = map[string]Verdict{}
		}
		own := a.verdict(groups, rivals)
		classes[queue] = own
		if !a.isMinor(queue) {
			whole = worst(whole, Verdict{own.Trust, "For “" + queue + "”: " + own.TrustNote})
		}
	}
	return whole, classes
}

// inTime passes on the verdict of the hold-outs in time, if it is among the levels.
// Where chance swamped single periods, the test by load can still show a fair model.
func (a *answer) inTime(levels ...model.Trust) Verdict {
	switch e := a.evidence; {
	case !slices.Contains(levels, e.Trust):
		return Verdict{}
	case e.Trust == model.Unknown:
		return Verdict{model.Fair, e.Note}
	default:
		return Verdict{e.Trust, e.Note}
	}
}

func (a *answer) byAlteration() Verdict {
	if a.asked.Model.SlotLimit() > max(1, a.evidence.Slots) {
		return Verdict{model.Unknown, "No server in the log held so many customers at once, so it cannot tell how much they would slow each other. A trial with a few servers would."}
	}
	if !a.evidence.Altered && a.options.ScalePatience == 1 {
		return Verdict{}
	}
	return Verdict{model.Fair, "The question changes a part of the system that never varied in the log, so that part of the answer rests on the model alone."}
}
