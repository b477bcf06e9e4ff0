package identify

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partGroups = "groups"

// notableStrays is the share of visits answered outside their server's skills that earns a warning.
const notableStrays = 0.02

// groupsPart is skills: groups of servers who serve overlapping sets of queues.
func groupsPart() part {
	return part{
		key:      partGroups,
		place:    42,
		optional: true,
		pin:      pin{set: setGroupsPin},
		applies: func(id *identifier) bool {
			return id.skills.queues.Names != nil || id.pins.Groups != nil || id.pins.absent(partGroups)
		},
		find:    (*identifier).findGroups,
		carry:   func(to *model.Model, from model.Model) { to.Groups = slices.Clone(from.Groups) },
		refit:   func(r *refitting) { r.staffGroups(&r.Model, r.log) },
		phrases: named("skills", func(m model.Model) bool { return len(m.Groups) > 0 }),
	}
}

// setGroupsPin makes up a class for each queue that is served, so that the groups can be validated.
func setGroupsPin(p Pins, m *model.Model) bool {
	m.Groups = p.Groups
	var queues []string
	for _, g := range p.Groups {
		queues = append(queues, g.Serves...)
	}
	slices.Sort(queues)
	queues = slices.Compact(queues)
	for _, name := range queues {
		m.Classes = append(m.Classes, model.Class{Name: name, Share: 1 / float64(len(queues))})
	}
	return p.Groups != nil
}

func (id *identifier) findGroups() {
	s, server := id.skills, id.nouns.Server
	switch {
	case s.grouped && !id.mayHaveGroups():
		id.record(partGroups, Unknown, fmt.Sprintf("The %ss differ in their skills, but a model with the other parts found cannot have groups.", server))
		id.warn("The model lets every %s serve every queue, which the log does not show. Real waits will be longer than predicted.", server)
	case id.pins.Groups != nil:
		id.pinGroups()
	case s.Groups == nil:
		id.record(partGroups, Unknown, fmt.Sprintf("Telling skills apart needs each %s's %s, and ten or more %ss for each. Every %s is taken to serve every queue.",
			id.nouns.Visit, server, id.nouns.Visit, server))
	case !s.Differ():
		id.record(partGroups, Absent, fmt.Sprintf("All %ss answer the same queues, with no clear difference in preference.", server))
	default:
		id.useGroups()
	}
}

func (id *identifier) mayHaveGroups() bool {
	m := id.Model
	inOrder := m.Discipline != model.LCFS && m.Discipline != model.Random
	return inOrder && m.AdmitsAgentKeys() && m.Classes != nil && id.Roster != nil
}

func (id *identifier) useGroups() {
	s, m := id.skills, &id.Model
	for _, found := range s.Groups {
		var queues []string
		for _, q := range found.Serves {
			queues = append(queues, s.queues.Names[q])
		}
		group := model.Group{Name: groupName(m.Groups, queues), Serves: queues}
		group.LongestWait, group.Backup = found.LongestWait, found.Backup
		m.Groups = append(m.Groups, group)
	}
	id.basis.groupRosters = id.log.DivideRoster(s.Skills, id.Roster)
	id.useNamedRosters()
	id.completeGroups()
	id.recordGroups()
}

// groupName is the group's queues in order of preference, numbered if another group has the same.
func groupName(others []model.Group, queues []string) string {
	const mostNamed = 3
	base := strings.Join(queues, "+")
	if len(queues) > mostNamed {
		base = fmt.Sprintf("%s+%d more", queues[0], len(queues)-1)
	}
	name := base
	for n := 2; slices.ContainsFunc(others, func(g model.Group) bool { return g.Name == name }); n++ {
		name = fmt.Sprintf("%s (%d)", base, n)
	}
	return name
}

// completeGroups takes groups that serve queues to groups that serve classes, and gives them their staffing.
func (id *identifier) completeGroups() {
	m := &id.Model
	for i, g := range m.Groups {
		m.Groups[i].Serves = classesIn(m, g.Serves)
		m.Groups[i].LongestWait = g.LongestWait && len(g.Serves) > 1
	}
	id.basis.staffGroups(m, id.log)
}

// classesIn names the model's classes that belong to the queues, queue by queue.
func classesIn(m *model.Model, queues []string) (names []string) {
	for _, queue := range queues {
		for _, class := range m.Classes {
			if class.QueueName() == queue {
				names = append(names, class.Name)
			}
		}
	}
	return names
}

func (id *identifier) pinGroups() {
	known := id.Model.Queues()
	var served []string
	for _, g := range id.pins.Groups {
		served = append(served, g.Serves...)
	}
	slices.Sort(known)
	slices.Sort(served)
	served = slices.Compact(served)
	if !id.skills.grouped || !slices.Equal(known, served) {
		inLog := cmp.Or(nouns.Listed(id.skills.queues.Names), "no two queues with logged waits")
		id.record(partGroups, Unknown, "The groups in the settings do not fit this pool's queues.")
		id.warn("pin.groups was not used: together the groups must serve exactly the pool's queues. They serve %s, and the pool has %s.",
			nouns.Listed(served), inLog)
		return
	}
	id.Model.Groups = slices.Clone(id.pins.Groups)
	id.basis.groupRosters = id.rostersOfPinnedGroups()
	id.completeGroups()
	id.record(partGroups, Pinned, givenInSettings)
}

// rostersOfPinnedGroups is nil unless the user's roster has every one of them.
func (id *identifier) rostersOfPinnedGroups() (rosters []trace.Roster) {
	for _, g := range id.pins.Groups {
		roster, given := id.log.GroupRosters[g.Name]
		if !given {
			return nil
		}
		rosters = append(rosters, roster)
	}
	return rosters
}

func (id *identifier) recordGroups() {
	s, n := id.skills, id.nouns
	var (
		sentences []string
		estimates []Estimate
		answered  int
	)
	for i, g := range id.Model.Groups {
		found := s.Groups[i]
		sentences = append(sentences, fmt.Sprintf("%s %s", counted(len(found.Servers), n.Server), s.describe(found)))
		estimates = append(estimates, pointEstimate(fmt.Sprintf("%ss on duty in %s", n.Server, g.Name), unitNumber, g.Servers))
		answered += found.Visits
	}
	why := fmt.Sprintf("Who answered what shows %d groups: %s.", len(s.Groups), strings.Join(sentences, "; "))
	if s.Choices > 0 {
		why += fmt.Sprintf(" Preferences rest on %s between two waiting queues.", counted(s.Choices, "choice"))
	}
	id.record(partGroups, Found, why, estimates...)
	share := float64(s.Strays) / float64(answered)
	if share > notableStrays {
		id.warn("%s of the %ss were answered outside the skills of their %s's group. Skills may have changed during the log; analyse its latest weeks (--from), or pin the groups.",
			units.Percent(share), n.Visit, n.Server)
	}
}

// describe is a group's skills, to follow the number of its servers.
func (s skills) describe(g evidence.SkillGroup) string {
	var queues []string
	for _, q := range g.Serves {
		queues = append(queues, s.queues.Names[q])
	}
	text := "for " + strings.Join(queues, ", then ")
	switch {
	case len(queues) == 1:
		text += " only"
	case g.LongestWait:
		text = "for " + nouns.Listed(queues) + ", longest wait first"
	}
	if g.Backup {
		text += ", when no other group is free"
	}
	return text
}
