package analysis

import (
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

// Levers compares the ways to shorten waits over the typical period, where the
// model has any besides heads.
type Levers struct {
	// Ceiling is the service level if a server were always free. It is nil
	// without a greeting or a pick-up.
	Ceiling *float64 `json:"ceiling,omitempty"`
	// Now is the KPIs with nothing changed.
	Now     plan.Figures `json:"now"`
	Changes []Lever      `json:"changes"`
}

// Lever is one change, and the KPIs after it.
type Lever struct {
	// Part is its key in the model file. From and To are a mean duration, or the
	// number of slots or of servers.
	Part string       `json:"part"`
	From float64      `json:"from"`
	To   float64      `json:"to"`
	KPIs plan.Figures `json:"kpis"`
	// Ceiling is the new one, where the change moves it.
	Ceiling *float64 `json:"ceiling,omitempty"`
}

// leverEffort resolves a difference of half a point, as all runs meet the same customers.
const leverEffort = 0.05

// levers halves each delay in turn, takes a slot away, and adds a server for
// comparison. A further slot is left out: no log shows how it would slow the rest.
func (r *Result) levers(o Options) (*Levers, error) {
	now := r.Model
	now.Fitted = nil
	type option struct {
		Lever
		model model.Model
	}
	var options []option
	halve := func(part string, delay func(*model.Model) *dist.Spec) {
		m := now
		law := delay(&m)
		if !law.IsZero() {
			mean := law.Mean()
			law.Distribution = law.Scaled(0.5)
			options = append(options, option{Lever{Part: part, From: units.Round(mean), To: units.Round(mean / 2)}, m})
		}
	}
	halve("pick_up", func(m *model.Model) *dist.Spec { return &m.PickUp })
	halve("greeting", func(m *model.Model) *dist.Spec { return &m.Greeting })
	halve("wrap_up", func(m *model.Model) *dist.Spec { return &m.WrapUp })
	limit := now.SlotLimit()
	if limit > 1 {
		fewer := now
		fewer.Slots = &model.Slots{Limit: limit - 1, Speeds: now.Slots.Speeds}
		options = append(options, option{Lever{Part: "slots", From: float64(limit), To: float64(limit - 1)}, fewer})
	}
	if options == nil {
		return nil, nil
	}
	more := now.WithStaffChange(model.StaffChange{Add: 1})
	options = append(options, option{Lever{Part: "servers", From: now.Servers, To: more.Servers}, more})

	rows := plan.Typical(now)
	predict := func(m model.Model) (plan.Prediction, error) {
		return plan.Predict(m, rows, plan.Options{Seed: o.Seed, Effort: leverEffort * o.Effort, NoBands: true})
	}
	unchanged, err := predict(now)
	if err != nil || unchanged.Overloaded {
		return nil, err
	}
	l := &Levers{Now: unchanged.Total.Expected, Ceiling: ceilingOf(now)}
	for _, one := range options {
		p, err := predict(one.model)
		if err != nil {
			return nil, err
		}
		if one.Part == "pick_up" || one.Part == "greeting" {
			one.Ceiling = ceilingOf(one.model)
		}
		if !p.Overloaded {
			one.KPIs = p.Total.Expected
			l.Changes = append(l.Changes, one.Lever)
		}
	}
	return l, nil
}

func ceilingOf(m model.Model) *float64 {
	if m.PickUp.IsZero() && m.Greeting.IsZero() {
		return nil
	}
	return new(units.Round(m.ServiceLevelCeiling(m.Threshold())))
}
