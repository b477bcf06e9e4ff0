package identify

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// skills is the pool's queues, and who serves them.
type skills struct {
	evidence.Skills
	// queues has no names unless the pool has several queues large enough to study.
	queues evidence.Classes
	// grouped is set when the model is to have groups, found or pinned.
	grouped bool
}

// findSkills sorts the servers into groups. Where there are several, the classes lie
// within queues, and only those of one queue are ranked against each other.
func (p *preparation) findSkills() {
	s := &p.skills
	if !p.log.Queue.Present() || p.pins.absent(partGroups) || p.pins.absent(partClasses) || !p.servedInTurn() {
		return
	}
	s.queues = p.log.Queues()
	if s.queues.Names == nil {
		return
	}
	if p.agents.Single {
		s.Skills = p.log.Skills(s.queues)
	}
	s.grouped = s.Differ() || p.pins.Groups != nil
	if s.grouped {
		p.grouping = grouping{}
		p.groupVisits()
	}
	if p.pins.Groups != nil && p.deduced == nil && !p.agents.Single {
		total := model.Model{Groups: p.pins.Groups}.WithGroupTotals().Servers
		p.deduced = &deducedServers{int(math.Round(total)), "The sum of the groups in the settings."}
	}
}

// servedInTurn reports whether the log has real waits, and the pins allow an order of service that groups can have.
func (p *prepared) servedInTurn() bool {
	inTurn := p.pins.allowsDiscipline(model.FCFS)
	alone := p.overlap.kind == noOverlap || p.overlap.kind == severalInHand
	return p.timed() && !p.waitsDeduced() && inTurn && alone
}

// classesOf is the classes that a model of the log can have.
func (p *preparation) classesOf() evidence.Classes {
	log := p.log
	switch {
	case p.skills.grouped && classesAreQueues(log.Trace):
		return log.WithinQueues(p.skills.queues, evidence.Classes{})
	case p.skills.grouped:
		return log.WithinQueues(p.skills.queues, log.Classes(log.Class))
	case classesAreQueues(log.Trace):
		return log.Queues()
	}
	return log.Classes(log.Class)
}

// needsWhoServed is unmet by groups that are only pinned: an idle server may lack the queue's skill.
var needsWhoServed = need{
	met: func(id *identifier) bool { return !id.skills.grouped || id.skills.Differ() },
	lacking: func(n nouns.Set) string {
		return fmt.Sprintf("With groups, this needs the %s who took each %s.", n.Server, n.Visit)
	},
}

// availability compares those in service with a roster, allowing for servers who lack a queue's skill.
func (s skills) availability(log evidence.Log, roster trace.Roster) evidence.Availability {
	if !s.Differ() {
		return log.Availability(roster)
	}
	return log.AvailabilityByGroup(s.queuesOf(log), s.Skills, roster)
}

// queuesOf is the queues by the rows of a part of the log.
func (s skills) queuesOf(log evidence.Log) evidence.Classes { return s.queues.For(log.Queue) }
