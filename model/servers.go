package model

import (
	"cmp"
	"math"
	"slices"
)

// HasNoWaitingRoom reports whether the capacity is just that of the servers.
// Such a system stays without a waiting room when its servers change.
func (m Model) HasNoWaitingRoom() bool {
	return m.Capacity > 0 && float64(m.Capacity) == math.Ceil(m.EffectiveServers()*float64(m.SlotLimit()))
}

// WithoutWaitingRoom is the model with a capacity just that of its servers.
func (m Model) WithoutWaitingRoom() Model {
	m.Capacity = int(math.Ceil(min(m.EffectiveServers()*float64(m.SlotLimit()), math.MaxInt32)))
	return m
}

// StaffChange is more or fewer servers, wherever any are rostered.
type StaffChange struct {
	// Scale multiplies the servers, and 0 stands for 1. Then Add are added.
	Scale, Add float64
	// Keep is the number that stay whatever is taken off, where there were so many.
	Keep float64
}

// Of is the number rostered after the change.
func (c StaffChange) Of(servers float64) float64 {
	if servers <= 0 {
		return servers
	}
	return max(servers*cmp.Or(c.Scale, 1)+c.Add, min(servers, c.Keep))
}

// WithStaffChange is the model with its servers and staffing changed. Its
// capacity grows where it would not hold the servers.
func (m Model) WithStaffChange(c StaffChange) Model {
	noRoom := m.HasNoWaitingRoom()
	m.Fitted = m.changedFitted(func(rival Model) Model { return rival.WithStaffChange(c) })
	m.Servers = c.Of(m.Servers)
	if m.Staffing != nil {
		m.Staffing = &Profile{Step: m.Staffing.Step, Values: slices.Clone(m.Staffing.Values)}
		for i, servers := range m.Staffing.Values {
			m.Staffing.Values[i] = c.Of(servers)
		}
	}
	if noRoom || m.Capacity > 0 && m.EffectiveServers() > float64(m.Capacity) {
		return m.WithoutWaitingRoom()
	}
	return m
}
