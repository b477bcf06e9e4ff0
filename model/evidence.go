package model

import (
	"fmt"
	"maps"
	"slices"
)

// Evidence is how a model did on its log. It is what the trust of an answer rests on.
type Evidence struct {
	// Trust and Note are the verdict of the hold-outs in time.
	Trust Trust  `json:"trust"`
	Note  string `json:"note,omitempty"`
	// ServersAtLeast is set when the log showed only a lower bound on the servers.
	ServersAtLeast bool `json:"servers_at_least,omitempty"`
	// ServersDeduced is set when their number was deduced from when visits ended.
	ServersDeduced bool `json:"servers_deduced,omitempty"`
	// NoLimit is set when the model was tested with unlimited servers. A load is
	// then the work offered to the whole system.
	NoLimit bool `json:"no_limit,omitempty"`
	// Slots is the most customers that one server held at once, if more than one.
	Slots int `json:"slots,omitempty"`
	// ByLoad runs from the log's least loaded intervals to its most loaded. It is
	// empty if the model could not be tested.
	ByLoad []LoadGroup `json:"by_load,omitempty"`
	// ByClass is the same for each queue of a model with groups of servers.
	ByClass map[string][]LoadGroup `json:"by_class,omitempty"`
	// SlowAfter is the response time beyond which the groups count "p_slow".
	SlowAfter float64 `json:"slow_after,omitempty"`
	// Rivals are other models that explain the log about as well.
	Rivals []Rival `json:"rivals,omitempty"`
	// Altered is set once a part that the log never varied has been changed.
	Altered bool `json:"altered,omitempty"`
}

// LoadGroup is the intervals of a log that had like loads.
type LoadGroup struct {
	// Load is their mean: the work offered, over what the servers on duty can do.
	Load   float64 `json:"load"`
	Visits int     `json:"visits"`
	// HeldOut is set when they had no part in calibrating the model that predicted them.
	HeldOut bool `json:"held_out,omitempty"`
	// Occupancy is the predicted one.
	Occupancy float64 `json:"occupancy,omitempty"`
	// KPIs has those that the log records, by name.
	KPIs map[string]Comparison `json:"kpis"`
}

// Comparison is a KPI as logged and as predicted.
type Comparison struct {
	Observed  float64 `json:"observed"`
	Predicted float64 `json:"predicted"`
	// StandardError is that of their difference.
	StandardError float64 `json:"standard_error"`
}

// Rival is another explanation of a log, which may answer a what-if differently.
type Rival struct {
	Name  string `json:"name"`
	Model Model  `json:"model"`
	// SettledBy says which column or experiment would tell the two apart.
	SettledBy string `json:"settled_by,omitempty"`
}

// Evidence is that of a fitted model; nil if it has none.
func (m Model) Evidence() *Evidence {
	if m.Fitted == nil {
		return nil
	}
	return m.Fitted.Evidence
}

// changedFitted is a copy of m.Fitted in which every rival has had a what-if change.
func (m Model) changedFitted(change func(Model) Model) *Fitted {
	if m.Evidence() == nil {
		return m.Fitted
	}
	fitted, evidence := *m.Fitted, *m.Fitted.Evidence
	evidence.Rivals = slices.Clone(evidence.Rivals)
	for i, rival := range evidence.Rivals {
		evidence.Rivals[i].Model = change(rival.Model)
	}
	fitted.Evidence = &evidence
	return &fitted
}

// fittedAfter is m.Fitted with the changes made in its rivals too.
func (m Model) fittedAfter(c Changes) *Fitted {
	fitted := m.changedFitted(func(rival Model) Model {
		// A rival that cannot take the changes is left empty, and so cannot answer.
		changed, _ := rival.With(c)
		return changed
	})
	// These changes act through the load, which the log did vary.
	c.ArrivalRate, c.Service, c.Servers, c.Population, c.AnswerWithin = nil, nil, nil, nil, nil
	if m.Evidence() != nil && c != (Changes{}) {
		fitted.Evidence.Altered = true
	}
	return fitted
}

func (c *checker) evidence(e *Evidence) {
	if e == nil {
		return
	}
	const key = "fitted.evidence."
	known := slices.Contains([]Trust{Good, Fair, Poor, Unknown}, e.Trust)
	c.require(known, key+"trust", "must be good, fair, poor or unknown, but is %q", e.Trust)
	c.loadGroups(key+"by_load", e.ByLoad)
	for _, class := range slices.Sorted(maps.Keys(e.ByClass)) {
		c.loadGroups(key+"by_class", e.ByClass[class])
	}
	for i, rival := range e.Rivals {
		c.require(rival.Model.Fitted == nil, fmt.Sprintf("%srivals[%d].model", key, i), `cannot have a "fitted" of its own`)
	}
}

func (c *checker) loadGroups(key string, groups []LoadGroup) {
	before := 0.0
	for i, group := range groups {
		c.require(group.Load > before, fmt.Sprintf("%s[%d].load", key, i), "must be above %v, but is %v", before, group.Load)
		before = group.Load
	}
}
