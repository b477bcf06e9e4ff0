package selector

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/tolerance"
	"github.com/queuefit/queuefit/model"
)

const (
	// clearMisfit is the difference between two models' misfits that decides between them.
	clearMisfit = 0.5
	// mostOwnRivals bounds the candidates that are kept as rivals, as each is asked every question.
	mostOwnRivals = 1
)

// misfit is the worst error in any group and KPI beyond two standard errors, in tolerances.
func (v *validation) misfit(groups []model.LoadGroup) float64 {
	worst := 0.0
	for _, group := range groups {
		for name, c := range group.KPIs {
			beyondChance := math.Abs(c.Observed-c.Predicted) - clearGain*c.StandardError
			worst = max(worst, beyondChance/tolerance.Of(name, c.Observed, v.within.Answer))
		}
	}
	return worst
}

// contenders are the chosen candidate, then those that the hold-outs in time
// cannot tell from it though they calibrate other parameters.
func (v *validation) contenders(candidates []*candidate, chosen *candidate) []*candidate {
	contenders := []*candidate{chosen}
	// The fullest candidate of each tuning stands for the others.
	for _, c := range slices.Backward(candidates) {
		tried := slices.ContainsFunc(contenders, func(other *candidate) bool { return other.tuning == c.tuning })
		if tried || v.structuralFault(c) != "" {
			continue
		}
		loss, se := gap(c.score.byBlock, chosen.score.byBlock)
		if loss <= se {
			contenders = append(contenders, c)
		}
	}
	return contenders
}

// testByLoad scores the contenders on the held-out loads. It rules out those that
// do clearly worse than another, and gives the rest, the chosen one first.
func (t *loadTest) testByLoad(contenders []*candidate) ([]*candidate, error) {
	least := math.Inf(1)
	for _, c := range contenders {
		var err error
		c.middle, err = t.calibrated(c)
		if err != nil {
			return nil, err
		}
		c.byLoad, err = t.score(c.middle)
		if err != nil {
			return nil, err
		}
		least = min(least, t.misfit(c.byLoad.all))
	}
	var kept []*candidate
	for _, c := range contenders {
		if t.misfit(c.byLoad.all) <= least+clearMisfit {
			kept = append(kept, c)
		} else {
			c.Note = "It predicts the least and the most loaded intervals clearly worse than another model does."
		}
	}
	kept[0].Note = ""
	return kept, nil
}

// rivals are the structure's own, but for those that do clearly worse by load than
// the chosen candidate, and then the other candidates that were kept. One that was
// superseded is a rougher estimate of the same explanation, and so no rival.
func (t *loadTest) rivals(kept []*candidate) []model.Rival {
	var rivals []model.Rival
	for _, rival := range t.untestedRivals() {
		scored, err := t.score(rival.Model)
		// A rival that cannot be replayed has not been refuted.
		if err != nil || t.misfit(scored.all) <= t.misfit(kept[0].byLoad.all)+clearMisfit {
			rivals = append(rivals, rival)
		}
	}
	others := slices.DeleteFunc(slices.Clone(kept[1:]), func(c *candidate) bool { return c.superseded })
	for _, c := range others[:min(len(others), mostOwnRivals)] {
		rivals = append(rivals, model.Rival{
			Name: "the candidate “" + c.Name + "”", Model: c.middle,
			SettledBy: "A longer log, or one with some days of other staffing, would settle it.",
		})
	}
	return rivals
}

func (v *validation) untestedRivals() []model.Rival {
	var rivals []model.Rival
	for _, rival := range v.Rivals {
		rival.Model.Fitted = nil
		rivals = append(rivals, model.Rival{Name: rival.Name, Model: rival.Model, SettledBy: rival.SettledBy})
	}
	return rivals
}

// evidence is what the tests by load add to the final model m.
func (t *loadTest) evidence(kept []*candidate, m model.Model) model.Evidence {
	e := model.Evidence{
		ByLoad: t.placed(kept[0].byLoad.all, m), Rivals: t.rivals(kept),
		SlowAfter: t.within.Response,
	}
	for class, groups := range kept[0].byLoad.classes {
		if e.ByClass == nil {
			e.ByClass = map[string][]model.LoadGroup{}
		}
		e.ByClass[class] = t.placed(groups, m)
	}
	return e
}

// completed is the evidence with the verdict in time; nil if there is no queueing model.
func (v *validation) completed(e model.Evidence, s *Selection) *model.Evidence {
	if s == nil {
		return nil
	}
	e.Trust, e.Note = model.Trust(s.Trust), s.TrustNote
	e.ServersAtLeast, e.NoLimit = v.ServersAtLeast, v.Model.UnlimitedServers
	e.ServersDeduced = v.WaitsInferred && v.Status("servers") == identify.Found
	if v.Model.Slots != nil {
		e.Slots = v.Model.Slots.Limit
	}
	return &e
}
