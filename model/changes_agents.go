package model

import (
	"errors"
	"fmt"
	"slices"
)

// AgentChanges are the levers that a contact centre has besides heads.
type AgentChanges struct {
	// Greeting, PickUp and WrapUp are means.
	Greeting, PickUp, WrapUp *float64
	// Slots is the most customers in hand. Beyond the speeds that the model has,
	// each further one adds as much time as those before it did on average.
	Slots *int
	// SlowDown is the share of its own time that a service loses for each other in hand.
	SlowDown *float64
	// Shrinkage is 1 − Changes.Availability.
	Shrinkage *float64
}

func (c Changes) setAgents(m *Model) error {
	setMean(&m.Greeting, c.Greeting)
	setMean(&m.PickUp, c.PickUp)
	setMean(&m.WrapUp, c.WrapUp)
	switch {
	case c.Shrinkage != nil && c.Availability != nil:
		return errors.New("--shrinkage is 1 less --availability, so give only one of them")
	case c.Shrinkage != nil && !(*c.Shrinkage >= 0 && *c.Shrinkage < 1):
		return errors.New("--shrinkage is the share of rostered time that is lost, such as 30%, and must be below 100%")
	case c.Shrinkage != nil:
		m.setShareAtWork(1 - *c.Shrinkage)
	case c.Availability != nil:
		m.setShareAtWork(*c.Availability)
	}
	return c.setSlots(m)
}

// setShareAtWork sets the share of rostered time that is left by availability
// and breaks together. Breaks are kept as far as it has room for them.
func (m *Model) setShareAtWork(share float64) {
	switch {
	case m.Breaks == nil || share >= 1:
		m.Breaks, m.Availability = nil, share
	case share > m.shareOffBreak():
		m.Breaks, m.Availability = &Breaks{Share: 1 - share, Duration: m.Breaks.Duration}, 0
	default:
		m.Availability = share / m.shareOffBreak()
	}
}

func (c Changes) setSlots(m *Model) error {
	if c.Slots == nil && c.SlowDown == nil {
		return nil
	}
	limit := m.SlotLimit()
	replace(&limit, c.Slots)
	switch {
	case limit > maxSlots || limit < 0:
		return fmt.Errorf("--slots must be from 1 to %d", maxSlots)
	case c.SlowDown != nil && (*c.SlowDown < 0 || limit < 2 && c.Slots == nil):
		return errors.New("--slow-down must be 0 or more, and needs --slots above 1")
	case limit < 2 && m.Slots.Speed(1) == 1:
		m.Slots = nil
		return nil
	}
	limit = max(1, limit)
	var speeds []float64
	if m.Slots != nil {
		speeds = slices.Clone(m.Slots.Speeds)
	}
	// step is the time that each further customer adds to a unit of work.
	step, last := 0.0, len(speeds)-1
	if c.SlowDown != nil {
		speeds = []float64{m.Slots.Speed(1)}
		step = *c.SlowDown / speeds[0]
	} else if last > 0 && last+1 >= m.SlotLimit() {
		step = max(0, 1/speeds[last]-1/speeds[0]) / float64(last)
	}
	for step > 0 && len(speeds) < limit {
		speeds = append(speeds, 1/(1/speeds[len(speeds)-1]+step))
	}
	m.Slots = &Slots{Limit: limit, Speeds: speeds[:min(limit, len(speeds))]}
	return nil
}
