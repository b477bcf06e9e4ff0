package selector

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// contest is one run of Select.
type contest struct {
	identify.Structure
	Options
	// log is the trace whose KPIs are scored: the Structure's, unless its waits were deduced.
	log    *trace.Trace
	within kpi.Thresholds
	blocks []block
	daily  bool
	// heldOut are the blocks of all the folds, and kpis those scored on them.
	heldOut []block
	kpis    []int
	folds   []fold
}

// fold is one hold-out, with all that was fitted on the time before it.
type fold struct {
	train, test *stretch
	model       model.Model
	past        kpi.Tally
}

const (
	// firstTraining is the share of the blocks that is never held out.
	firstTraining = 0.4
	mostFolds     = 3
	// scoringVisits is the budget of simulated visits for one candidate in one fold.
	scoringVisits = 250_000
)

// makeFolds cuts the later blocks into hold-outs, each fitted on all before it.
func (c *contest) makeFolds() {
	first := int(math.Ceil(firstTraining * float64(len(c.blocks))))
	c.heldOut = c.blocks[first:]
	c.kpis = scoredKPIs(c.heldOut)
	if len(c.kpis) == 0 {
		return
	}
	for k := range mostFolds {
		from, to := first+k*len(c.heldOut)/mostFolds, first+(k+1)*len(c.heldOut)/mostFolds
		f := fold{train: c.stretchOf(c.blocks[:from]), test: c.stretchOf(c.blocks[from:to])}
		f.model = identify.Refit(c.Structure, c.Trace.Between(math.Inf(-1), c.blocks[from].slots[0].Start))
		for i := range from {
			f.past.Add(&c.blocks[i].seen, 1)
		}
		c.folds = append(c.folds, f)
	}
}

// modelIn is the entrant's model as fitted for fold k.
func (c *contest) modelIn(e *entrant, k int) model.Model {
	m := e.reduce(c.folds[k].model, &c.folds[k].past)
	if e.tunes != tunesNothing {
		m = e.capacities[k].in(m)
	}
	return m
}

// enter predicts every hold-out with the entrant, and scores it.
func (c *contest) enter(e *entrant) error {
	for k := range c.folds {
		predicted, err := c.predict(e, k)
		if err != nil {
			return fmt.Errorf("scoring %s: %w", e.Name, err)
		}
		e.predicted = append(e.predicted, predicted...)
		for _, b := range c.folds[k].test.blocks {
			if e.reduce != nil {
				test := c.Trace.Between(b.slots[0].Start, b.slots[len(b.slots)-1].End)
				e.likelihoods = append(e.likelihoods, identify.LogLikelihood(c.modelIn(e, k), test))
			}
		}
	}
	e.score = scoreOf(c.heldOut, e.predicted, c.kpis)
	return nil
}

func (c *contest) predict(e *entrant, k int) ([]kpi.Tally, error) {
	f := &c.folds[k]
	if e.reduce == nil {
		return f.test.byAverage(&f.past), nil
	}
	if e.tunes != tunesNothing {
		fit, err := c.calibrate(f.model, f.train, e.start(f.model), e.tunes == tunesPauses, false)
		if err != nil {
			return nil, err
		}
		e.capacities = append(e.capacities, fit.capacity)
	}
	if e.smooth {
		return f.test.byFormula(c.modelIn(e, k), c.smoothed(f.test, f.model))
	}
	if e.formula {
		return f.test.byFormula(c.modelIn(e, k), f.test.experiment.Schedule)
	}
	return f.test.simulate(c.modelIn(e, k), scoringVisits*c.Effort, int(max(8, 100*c.Effort)))
}

// start is where the entrant's next calibration begins: where the last one ended.
func (e *entrant) start(m model.Model) capacity {
	if n := len(e.capacities); n > 0 {
		return e.capacities[n-1]
	}
	start := capacity{availability: cmp.Or(m.Availability, 1)}
	if e.tunes == tunesPauses {
		// Pauses take up some of the idle time that availability alone had to explain.
		start = capacity{min(1, start.availability*1.08), 0.3 * m.MeanService()}
	}
	return start
}

// evidentBias is the bias, in standard errors, that calls for another parameter.
const evidentBias = 3

// run scores the candidates, simplest first. A calibrated one joins only on
// evidence: idle capacity that the log shows, or a bias in the model before it.
func (c *contest) run() ([]*entrant, error) {
	entrants := c.entrants()
	for _, e := range entrants {
		smooth := *e
		if err := c.enter(e); err != nil {
			return nil, err
		}
		// A textbook formula gets the better of two ways to use it.
		smooth.smooth = e.formula
		if smooth.smooth {
			if err := c.enter(&smooth); err != nil {
				return nil, err
			}
			if smooth.score.mean < e.score.mean {
				*e = smooth
			}
		}
	}
	if c.WaitsInferred || c.Model.Discipline == model.ProcessorSharing || c.Model.Frame > 0 {
		return entrants, nil
	}
	idle := c.Status(partAvailability) == identify.Found
	for _, next := range []struct {
		tunes tuning
		part  string
	}{{tunesAvailability, partAvailability}, {tunesPauses, partPauses}} {
		last := entrants[len(entrants)-1]
		if c.Finding(next.part).Status == string(identify.Pinned) || !idle && last.score.bias < evidentBias {
			continue
		}
		e := calibrated(next.tunes)
		if err := c.enter(e); err != nil {
			return nil, err
		}
		gain, se := gap(last.score.byBlock, e.score.byBlock)
		cured := last.score.bias >= evidentBias && e.score.bias < last.score.bias
		switch shown := idle && (next.tunes == tunesAvailability || cured); {
		case !shown && gain < 2*se:
			e.Note = "Its gain is within chance, and nothing else in the log calls for it."
		case !shown || gain < -se:
		case next.tunes == tunesAvailability:
			supersede(entrants, "The calibrated model has the same parameters, tuned to the waits themselves.")
		default:
			supersede(entrants, "Its errors lean one way, and pauses mend that.")
		}
		entrants = append(entrants, e)
	}
	return entrants, nil
}

// supersede rules out the entrants so far. ruleOut may later give a plainer reason.
func supersede(entrants []*entrant, why string) {
	for _, e := range entrants {
		e.Note = cmp.Or(e.Note, why)
	}
}

// ruleOut notes why each entrant that cannot win cannot: it is no model, lacks
// a part that the log shows, or has shapes that made the held-out data less likely.
func (c *contest) ruleOut(entrants []*entrant) {
	total := func(e *entrant) float64 { mean, _ := meanAndError(e.likelihoods); return mean }
	var likeliest *entrant
	for _, e := range entrants {
		if e.reduce == nil {
			e.Note = "A yardstick only: it cannot answer what-if questions."
			continue
		}
		m := e.reduce(c.Model, &c.folds[len(c.folds)-1].past)
		has, shown := c.partsOf(m), c.partsOf(c.Model)
		if lacks := slices.DeleteFunc(slices.Clone(shown), func(part string) bool { return slices.Contains(has, part) }); len(lacks) > 0 {
			e.Note = "It leaves out what the log shows: " + listed(lacks) + "."
		} else if !m.Patience.IsZero() && c.Model.Patience.IsZero() {
			e.Note = "It has impatience, which the model leaves out."
		}
		if e.Note == "" && (likeliest == nil || total(e) > total(likeliest)) {
			likeliest = e
		}
	}
	for _, e := range entrants {
		if e.Note != "" || math.IsInf(total(likeliest), 0) {
			continue
		}
		if loss, se := gap(likeliest.likelihoods, e.likelihoods); loss > se+1e-6 || math.IsInf(loss, 0) {
			e.Note = "Its shapes of service and patience make the held-out visits less likely than others do."
		}
	}
}

// pick is the simplest entrant within one standard error of the best that can win.
func pick(entrants []*entrant) (winner, best *entrant) {
	eligible := slices.DeleteFunc(slices.Clone(entrants), func(e *entrant) bool { return e.Note != "" })
	best = slices.MinFunc(eligible, func(a, b *entrant) int { return cmp.Compare(a.score.mean, b.score.mean) })
	return eligible[slices.IndexFunc(eligible, func(e *entrant) bool {
		loss, se := gap(e.score.byBlock, best.score.byBlock)
		return loss <= se
	})], best
}
