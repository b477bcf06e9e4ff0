package selector

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/nouns"
)

const (
	// evidentBias is the bias, in standard errors, that calls for another parameter.
	evidentBias = 3
	// clearGain is the difference between two errors, in standard errors, that is beyond chance.
	clearGain = 2
)

// compare scores the candidates on the hold-outs in time, simplest first.
func (v *validation) compare() ([]*candidate, error) {
	candidates := v.uncalibrated()
	for _, c := range candidates {
		err := v.testBothWays(c)
		if err != nil {
			return nil, err
		}
	}
	for _, t := range tunings {
		last := candidates[len(candidates)-1]
		if !v.callsFor(t, last) {
			continue
		}
		c := &candidate{Candidate: Candidate{Name: t.name, Description: t.description}, reduce: unchanged, tuning: t}
		err := v.test(c)
		if err != nil {
			return nil, err
		}
		v.weighCalibrated(c, candidates)
		candidates = append(candidates, c)
	}
	v.ruleOut(candidates)
	return candidates, nil
}

// testBothWays gives a textbook formula the better of two ways to use it.
func (v *validation) testBothWays(c *candidate) error {
	smooth := *c
	smooth.smooth = true
	err := v.test(c)
	if err != nil || !c.formula {
		return err
	}
	err = v.test(&smooth)
	if smooth.score.mean < c.score.mean {
		*c = smooth
	}
	return err
}

// callsFor reports whether there is evidence for trying a tuning: the log shows
// its first part, or the candidate before it is biased.
func (v *validation) callsFor(t *tuning, last *candidate) bool {
	if v.log.Intervals != nil {
		return false // the fit to totals is itself a calibration
	}
	added := t.parameters[len(t.parameters)-1]
	if !t.suits(&v.Structure) || v.Status(added.part) == identify.Pinned {
		return false
	}
	return v.Status(t.parameters[0].part) == identify.Found || last.score.bias >= evidentBias
}

// weighCalibrated rules out a calibrated candidate without evidence, and lets one
// whose parts the log shows take the place of those before it.
func (v *validation) weighCalibrated(c *candidate, before []*candidate) {
	last := before[len(before)-1]
	gain, se := gap(last.score.byBlock, c.score.byBlock)
	cured := last.score.bias >= evidentBias && c.score.bias < last.score.bias
	found := v.Status(c.tuning.parameters[0].part) == identify.Found
	shown := found && (len(c.tuning.parameters) == 1 || cured)
	switch {
	case !shown && gain < clearGain*se:
		c.Note = "Its gain is within chance, and nothing else in the log calls for it."
	case shown && gain >= -se:
		for _, earlier := range before {
			earlier.Note, earlier.superseded = cmp.Or(earlier.Note, c.tuning.supersedes), true
		}
	}
}

// ruleOut notes why each candidate that cannot be chosen cannot: it is no model, lacks
// a part that the log shows, or has shapes that made the held-out data less likely.
func (v *validation) ruleOut(candidates []*candidate) {
	var likeliest *candidate
	for _, c := range candidates {
		c.Note = cmp.Or(v.structuralFault(c), c.Note)
		if c.Note == "" && (likeliest == nil || floats.Sum(c.likelihoods) > floats.Sum(likeliest.likelihoods)) {
			likeliest = c
		}
	}
	if len(likeliest.likelihoods) == 0 || math.IsInf(floats.Sum(likeliest.likelihoods), 0) {
		return
	}
	for _, c := range candidates {
		if c.Note != "" {
			continue
		}
		loss, se := gap(likeliest.likelihoods, c.likelihoods)
		if loss > se+1e-6 || math.IsInf(loss, 0) {
			c.Note = "Its shapes of service and patience make the held-out visits less likely than others do."
		}
	}
}

// structuralFault says how a candidate differs from the parts that the log shows, if it does.
func (v *validation) structuralFault(c *candidate) string {
	if c.reduce == nil {
		return "A baseline only: it cannot answer what-if questions."
	}
	if v.reported != nil && c.formula {
		return "A baseline only: totals have no likelihood by which its shapes could be checked."
	}
	m := c.reduce(v.Model, &v.folds[len(v.folds)-1].past)
	has := v.partsOf(m)
	lacks := slices.DeleteFunc(v.partsOf(v.Model), func(part string) bool { return slices.Contains(has, part) })
	switch {
	case len(lacks) > 0:
		return "It leaves out what the log shows: " + nouns.Listed(lacks) + "."
	case !m.Patience.IsZero() && v.Model.Patience.IsZero():
		return "It has impatience, which the model leaves out."
	}
	return ""
}

// pick is the simplest candidate within one standard error of the best that can be chosen.
func pick(candidates []*candidate) (chosen, best *candidate) {
	eligible := slices.DeleteFunc(slices.Clone(candidates), func(c *candidate) bool { return c.Note != "" })
	best = slices.MinFunc(eligible, func(a, b *candidate) int { return cmp.Compare(a.score.mean, b.score.mean) })
	first := slices.IndexFunc(eligible, func(c *candidate) bool {
		loss, se := gap(c.score.byBlock, best.score.byBlock)
		return loss <= se
	})
	return eligible[first], best
}
