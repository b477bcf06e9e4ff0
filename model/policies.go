package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/strict"
)

// Breakdowns stop a server while it serves. The service resumes after the
// repair, which counts as part of it.
type Breakdowns struct {
	// Rate is that of failures, per second of work.
	Rate   float64   `json:"rate"`
	Repair dist.Spec `json:"repair"`
}

// Stretch is the mean time that a second of work takes, repairs included. It is
// 1 where there are no breakdowns.
func (b *Breakdowns) Stretch() float64 {
	if b == nil {
		return 1
	}
	return 1 + b.Rate*b.Repair.Mean()
}

// Autoscale adds servers as the queue grows. An added server leaves as soon as
// it is free and nobody waits.
type Autoscale struct {
	// AddAt is the number waiting at which the first, second, ... is called.
	AddAt []int `json:"add_at"`
	// StartUp is the time from being called to taking work; none if absent.
	StartUp dist.Spec `json:"start_up,omitzero"`
}

// Most is the number of servers that can be added; 0 where there is no autoscaling.
func (a *Autoscale) Most() int {
	if a == nil {
		return 0
	}
	return len(a.AddAt)
}

// Lines is how a newcomer picks a line, where each server has its own.
type Lines string

// The ways of picking a line.
const (
	RandomLine     Lines = "random"
	RoundRobinLine Lines = "round-robin"
	ShortestLine   Lines = "shortest" // counting the one in service; ties go by chance
)

var lineChoices = []string{string(RandomLine), string(RoundRobinLine), string(ShortestLine)}

const (
	// mostLines bounds the lines, and the added servers, that each arrival looks over.
	mostLines = 1000
	// mostStepsPerService bounds the turns or repairs in a mean service, each of
	// which the simulator has to follow.
	mostStepsPerService = 1000
)

// startingRules lists the keys that the model sets among those which say when a
// free server takes work. A model may have only one.
func (m Model) startingRules() []string {
	return setKeys([]keyState{
		{"vacations", !m.Vacations.IsZero()},
		{"switch_on", m.SwitchOn > 1},
		{"autoscale", m.Autoscale != nil},
		{"lines", m.Lines != ""},
	})
}

// WholeServersKey is the key, if any, for which the model needs a whole number of servers.
func (m Model) WholeServersKey() string {
	return cmp.Or(slices.DeleteFunc(m.startingRules(), func(key string) bool { return key == "switch_on" })...)
}

// excludes refuses a key, if it is set, beside any of its rivals.
func (c *checker) excludes(key keyState, rivals ...[]string) {
	all := slices.Concat(rivals...)
	if key.set && len(all) > 0 {
		c.require(false, key.key, "cannot go with %q", all[0])
	}
}

// disciplineAmong names the model's discipline if it is one of those given.
func (m Model) disciplineAmong(disciplines ...Discipline) []string {
	return setKeys([]keyState{{"discipline: " + string(m.Discipline), slices.Contains(disciplines, m.Discipline)}})
}

func (c *checker) policies(m Model) {
	c.duration("vacations", m.Vacations)
	c.switchOn(m)
	c.breakdowns(m)
	c.autoscale(m.Autoscale)
	c.lines(m)
	c.roundRobin(m)
	// The rules below are defined for one queue whose servers each take one customer at a time.
	otherKinds := setKeys([]keyState{
		{"stations", len(m.Stations) > 0}, {"birth_death", m.BirthDeath != nil}, {"bulk", m.Bulk != nil}, {"frame",
			m.Frame > 0},
	})
	interrupting := m.disciplineAmong(Preemptive, ProcessorSharing, RoundRobin)
	pauses := setKeys([]keyState{{"pauses", !m.Pauses.IsZero()}})
	rules := m.startingRules()
	if len(rules) > 0 {
		unlimited := setKeys([]keyState{{"unlimited_servers", m.UnlimitedServers}})
		c.excludes(keyState{rules[0], true}, rules[1:], otherKinds, interrupting, pauses, unlimited, m.AgentKeys())
		c.wholeServers(m)
	}
	c.excludes(keyState{"breakdowns", m.Breakdowns != nil}, otherKinds, interrupting, m.disciplineAmong(ShortestFirst))
	c.excludes(keyState{"discipline", m.Discipline == RoundRobin}, otherKinds, pauses, m.AgentKeys())
	c.excludes(keyState{"discipline", m.Discipline == ShortestFirst}, otherKinds, m.AgentKeys())
	balking := setKeys([]keyState{{"balking", m.Balking > 0 || len(m.BalkingByQueue) > 0}})
	c.excludes(keyState{"push_out", m.PushOut}, otherKinds, rules, balking, m.AgentKeys(), m.softwareKeys())
	ranked := m.Discipline == Priority || m.Discipline == Preemptive
	c.require(!m.PushOut || ranked &&
		m.Capacity > 0, "push_out", `needs a "capacity", and the discipline "priority" or "preemptive"`)
}

func (c *checker) wholeServers(m Model) {
	key := m.WholeServersKey()
	if key == "" {
		return
	}
	rostered := []float64{m.Servers}
	if m.Staffing != nil {
		rostered = m.Staffing.Values
	}
	for _, servers := range rostered {
		m.Servers = servers
		working := m.EffectiveServers()
		c.require(working == math.Trunc(working), key, "needs a whole number of servers who take work, but there are %.6g",
			working)
		c.require(m.Lines == "" || working <= mostLines, key, "can have at most %d servers, but there are %.6g", mostLines,
			working)
	}
}

func (c *checker) switchOn(m Model) {
	c.count("switch_on", float64(m.SwitchOn))
	for _, limit := range []int{m.Capacity, m.SourceCount()} {
		c.require(limit == 0 || m.SwitchOn <= limit, "switch_on", "is %d, but at most %d can be present", m.SwitchOn, limit)
	}
}

func (c *checker) breakdowns(m Model) {
	b := m.Breakdowns
	if b == nil {
		return
	}
	c.positive("breakdowns.rate", b.Rate)
	c.require(!b.Repair.IsZero(), "breakdowns.repair", "is missing")
	c.duration("breakdowns.repair", b.Repair)
	if c.err == nil {
		failures := b.Rate * m.MeanService()
		c.require(failures <= mostStepsPerService, "breakdowns.rate",
			"gives %.3g failures in a mean service, and at most %d are allowed; it is per second", failures, mostStepsPerService)
	}
}

func (c *checker) autoscale(a *Autoscale) {
	if a == nil {
		return
	}
	c.duration("autoscale.start_up", a.StartUp)
	c.require(len(a.AddAt) >= 1 &&
		len(a.AddAt) <= mostLines, "autoscale.add_at", "must list from 1 to %d numbers waiting", mostLines)
	least := 1
	for i, waiting := range a.AddAt {
		c.require(waiting >= least && waiting <= largestCount, item("autoscale.add_at", i),
			"must be at least 1 and no less than the entry before, but is %d", waiting)
		least = waiting
	}
}

func (c *checker) lines(m Model) {
	c.require(!m.Jockeying || m.Lines != "", "jockeying", `needs "lines"`)
	if m.Lines == "" {
		return
	}
	name := string(m.Lines)
	c.require(slices.Contains(lineChoices, name), "lines", "%q is unknown; %s", name, strict.Suggest(name, lineChoices))
	headStarts := slices.ContainsFunc(m.Classes, func(class Class) bool { return class.HeadStart > 0 })
	c.require(cmp.Or(m.Discipline, FCFS) == FCFS && !headStarts, "lines",
		"are each served first come, first served, so leave out the discipline and any head start")
}

func (c *checker) roundRobin(m Model) {
	c.amount("quantum", m.Quantum)
	if m.Discipline != RoundRobin {
		c.require(m.Quantum == 0, "quantum", `needs the discipline "round-robin"`)
		return
	}
	c.require(m.Quantum > 0, "quantum", `is missing; the discipline "round-robin" needs the length of a turn (--quantum)`)
	if c.err == nil {
		c.require(m.MeanService() <= mostStepsPerService*m.Quantum, "quantum",
			`is under 1/%d of the mean service; so short a turn is processor sharing, the discipline "ps"`, mostStepsPerService)
	}
}
