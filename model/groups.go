package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Group is the servers who have the same skills. The model's Servers and
// Staffing are the totals, which the groups share in proportion to their own.
type Group struct {
	Name    string  `json:"name"`
	Servers float64 `json:"servers"`
	// Staffing is the group's number as it varies in time.
	Staffing *Profile `json:"staffing,omitempty"`
	// Serves names classes in order of preference. A free server takes from the
	// first that has someone waiting. A newcomer goes to the group that lists its
	// class earliest and has a server free; among equals, to the longest idle.
	// Classes of one queue that stand side by side have one place, and go by their waits.
	Serves []string `json:"serves"`
	// LongestWait puts all of Serves first: a free server takes whoever has waited
	// longest, head start included.
	LongestWait bool `json:"longest_wait,omitempty"`
	// Backup gives the group a newcomer only when no other group has a server free for it.
	Backup bool `json:"backup,omitempty"`
	// Pace is the speed at which the group serves; 1 if absent.
	Pace float64 `json:"pace,omitempty"`
}

// WithGroupTotals gives a model that has groups the Servers and Staffing that
// it lacks: the sums over its groups. The model must be valid.
func (m Model) WithGroupTotals() Model {
	if len(m.Groups) == 0 || m.UnlimitedServers {
		return m
	}
	if m.Servers == 0 {
		for _, g := range m.Groups {
			m.Servers += g.Servers
		}
	}
	shape := m.firstGroupStaffing()
	if shape == nil || m.Staffing != nil {
		return m
	}
	total := make([]float64, len(shape.Values))
	for _, g := range m.Groups {
		if g.Staffing == nil {
			floats.AddConst(g.Servers, total)
		} else {
			floats.Add(total, g.Staffing.Values)
		}
	}
	m.Staffing = &Profile{Step: shape.Step, Values: total}
	return m
}

func (m Model) firstGroupStaffing() *Profile {
	for _, g := range m.Groups {
		if g.Staffing != nil {
			return g.Staffing
		}
	}
	return nil
}

// steadyGroups is a copy of the groups without their Staffing.
func steadyGroups(groups []Group) []Group {
	groups = slices.Clone(groups)
	for i := range groups {
		groups[i].Staffing = nil
	}
	return groups
}

func (c *checker) groups(m Model) {
	if len(m.Groups) == 0 {
		return
	}
	c.require(len(m.Classes) > 0, "groups", `needs "classes", for the groups to serve`)
	inOrder := m.Discipline != LCFS && m.Discipline != Random
	c.require(inOrder, "groups", "cannot go with the discipline %q", m.Discipline)
	unserved := map[string]bool{}
	for _, class := range m.Classes {
		unserved[class.Name] = true
	}
	shape := m.firstGroupStaffing()
	names := make([]string, len(m.Groups))
	for i, g := range m.Groups {
		key := item("groups", i)
		names[i] = g.Name
		c.count(key+".servers", g.Servers)
		c.amount(key+".pace", g.Pace)
		c.profile(key+".staffing", g.Staffing)
		if g.Staffing != nil {
			alike := g.Staffing.Step == shape.Step && len(g.Staffing.Values) == len(shape.Values)
			c.require(alike, key+".staffing", "must have the same step and number of values in every group")
		}
		c.require(len(g.Serves) > 0, key+".serves", "must name at least one class")
		for j, name := range g.Serves {
			_, known := unserved[name]
			c.require(known, item(key+".serves", j), "%q is not the name of a class", name)
			c.require(!slices.Contains(g.Serves[:j], name), item(key+".serves", j), "%q is listed twice", name)
			unserved[name] = unserved[name] && g.Servers == 0
		}
	}
	c.names("groups", names)
	for _, class := range m.Classes {
		c.require(!unserved[class.Name], "groups", "no group that has servers serves the class %q", class.Name)
	}
}
