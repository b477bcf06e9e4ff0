package model

import (
	"errors"
	"slices"
)

// setPolicies changes when servers work, and which line a customer joins.
func (c Changes) setPolicies(m *Model) error {
	setMean(&m.Vacations, c.Vacations)
	replace(&m.SwitchOn, c.SwitchOn)
	replace(&m.Lines, c.Lines)
	if m.Lines == "none" {
		m.Lines, m.Jockeying = "", false
	}
	replace(&m.Jockeying, c.Jockeying)
	if c.Discipline != nil && m.Discipline != RoundRobin {
		m.Quantum = 0
	}
	replace(&m.Quantum, c.Quantum)
	if c.Discipline != nil && m.Discipline != Priority && m.Discipline != Preemptive {
		m.PushOut = false
	}
	replace(&m.PushOut, c.PushOut)
	return errors.Join(c.setBreakdowns(m), c.setAutoscale(m))
}

func (c Changes) setBreakdowns(m *Model) error {
	if c.BreakdownRate == nil && c.Repair == nil {
		return nil
	}
	var b Breakdowns
	replace(&b, m.Breakdowns)
	replace(&b.Rate, c.BreakdownRate)
	setMean(&b.Repair, c.Repair)
	switch {
	case c.BreakdownRate != nil && b.Rate == 0 || c.Repair != nil && b.Repair.IsZero():
		m.Breakdowns = nil
	case b.Rate == 0 || b.Repair.IsZero():
		return errors.New("breakdowns need both --breakdown-rate and --repair")
	default:
		m.Breakdowns = &b
	}
	return nil
}

func (c Changes) setAutoscale(m *Model) error {
	if c.AddAt == nil && c.StartUp == nil {
		return nil
	}
	var a Autoscale
	replace(&a, m.Autoscale)
	replace(&a.AddAt, c.AddAt)
	setMean(&a.StartUp, c.StartUp)
	switch {
	case slices.Equal(a.AddAt, []int{0}):
		m.Autoscale = nil
	case a.AddAt == nil:
		return errors.New("--start-up needs --add-at, the numbers waiting at which servers are added")
	default:
		m.Autoscale = &a
	}
	return nil
}
