package selector

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
)

// validation is one run of Select: a structure, tested on a source.
type validation struct {
	identify.Structure
	Options
	source
	blocks []block
	daily  bool
	// heldOut are the blocks of all the folds, and kpis those scored on them.
	heldOut []block
	kpis    []int
	folds   []fold
}

// fold is one hold-out in time, with all that was fitted on the time before it.
type fold struct {
	train, test *replay
	model       model.Model
	past        kpi.Tally
}

const (
	// firstTraining is the share of the blocks that is never held out.
	firstTraining = 0.4
	mostFolds     = 3
	// scoringVisits is the budget of simulated visits for one candidate in one
	// fold, spent in at most mostScoringRuns runs.
	scoringVisits   = 250_000
	mostScoringRuns = 100
)

// makeFolds cuts the later blocks into hold-outs, each fitted on all before it.
func (v *validation) makeFolds() {
	first := int(math.Ceil(firstTraining * float64(len(v.blocks))))
	v.heldOut = v.blocks[first:]
	v.kpis = scoredKPIs(v.heldOut)
	if len(v.kpis) == 0 {
		return
	}
	for k := range mostFolds {
		from, to := first+k*len(v.heldOut)/mostFolds, first+(k+1)*len(v.heldOut)/mostFolds
		v.folds = append(v.folds, fold{
			train: v.replayOf(v.blocks[:from]),
			test:  v.replayOf(v.blocks[from:to]),
			model: v.refit(v.blocks[from].start()),
			past:  kpi.Sum(talliesOf(v.blocks[:from])),
		})
	}
}

// modelIn is the candidate's model as fitted for fold k.
func (v *validation) modelIn(c *candidate, k int) model.Model {
	m := c.reduce(v.folds[k].model, &v.folds[k].past)
	if c.tuning != nil {
		m = c.tuning.with(m, c.tuned[k])
	}
	return m
}

// test predicts every hold-out with the candidate, and scores it.
func (v *validation) test(c *candidate) error {
	for k, f := range v.folds {
		predicted, err := v.predict(c, k)
		if err != nil {
			return fmt.Errorf("scoring %s: %w", c.Name, err)
		}
		c.predicted = append(c.predicted, predicted...)
		if c.reduce == nil || v.log.Len() == 0 {
			continue
		}
		for _, b := range f.test.blocks {
			visits := v.Trace.Between(b.start(), b.end())
			c.likelihoods = append(c.likelihoods, identify.LogLikelihood(v.modelIn(c, k), visits))
		}
	}
	c.score = scoreOf(talliesOf(v.heldOut), c.predicted, v.kpis)
	return nil
}

func (v *validation) predict(c *candidate, k int) ([]kpi.Tally, error) {
	f := &v.folds[k]
	if c.reduce == nil {
		return f.test.byAverage(&f.past), nil
	}
	if c.tuning != nil {
		search := v.calibrationOf(c, f.model, f.train)
		_, err := search.coarse()
		if err != nil {
			return nil, err
		}
		c.tuned = append(c.tuned, search.values)
	}
	m := v.modelIn(c, k)
	switch {
	case c.smooth:
		return f.test.byFormula(m, v.smoothed(f.test, f.model))
	case c.formula:
		return f.test.byFormula(m, f.test.experiment.Schedule)
	}
	return f.test.simulate(m, scoringVisits*v.Effort, int(max(8, mostScoringRuns*v.Effort)))
}
