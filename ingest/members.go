package ingest

import (
	"time"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// agent is the state of one member of Asterisk's queues.
type agent struct {
	seats map[uint32]*seat // by queue
	// loggedOff and the seats start as the opposite of what the first event of each kind makes them.
	loggedOff, sawLogin bool
	// known is set once any event has told of the agent's presence.
	known  bool
	onDuty int // seats
}

type seat struct {
	absent, paused         bool
	sawMembership, sawRest bool
	counted                bool
}

// rosterFromMembers counts the agents who are members, logged in and not paused.
// It gives no roster if they did not take nearly all calls: members fixed in the
// configuration, or logged under names that cannot be paired, leave no usable trace.
func rosterFromMembers(l *log, rows []uint32, t *trace.Trace, zone *time.Location) {
	doubtful := pairMemberNames(l, rows)
	agents, anyKnown := agentsAtStart(l, rows)
	if !anyKnown {
		return
	}
	for _, name := range doubtful {
		agents[name].known = false
	}
	var all rosterBuilder
	byQueue := map[uint32]*rosterBuilder{}
	recount := func(a *agent, at time.Time) {
		before := min(a.onDuty, 1)
		for queue, s := range a.seats {
			if byQueue[queue] == nil {
				byQueue[queue] = &rosterBuilder{}
			}
			if on := a.known && !a.loggedOff && !s.absent && !s.paused; on != s.counted {
				change := map[bool]int{true: 1, false: -1}[on]
				s.counted, a.onDuty = on, a.onDuty+change
				byQueue[queue].set(at, byQueue[queue].servers+float64(change))
			}
		}
		all.set(at, all.servers+float64(min(a.onDuty, 1)-before))
	}
	timeOf := func(row uint32) time.Time { return time.Unix(0, l.at.At(row)).In(zone) }
	for _, a := range agents {
		recount(a, timeOf(rows[0]))
	}
	answered, explained := 0, 0
	for _, row := range rows {
		a, queue := agents[l.labels[serverLabel].At(row)], l.labels[queueLabel].At(row)
		switch event := l.outcome.At(row); {
		case a == nil:
		case event == callAnswered:
			answered++
			if a.seats[queue] != nil && a.seats[queue].counted {
				explained++
			}
		case event >= memberAdded:
			a.apply(event, queue)
			recount(a, timeOf(row))
		}
	}
	if float64(explained) < leastCovered*float64(answered) {
		l.warn("the logins and pauses in the log cover only %s of answered calls, so they give no roster; supply one with --roster",
			units.Percent(float64(explained)/float64(answered)))
		return
	}
	end := timeOf(rows[len(rows)-1]).Add(time.Second)
	all.set(end, 0)
	t.Roster, t.QueueRosters = all.roster, map[string]trace.Roster{}
	for queue, b := range byQueue {
		b.set(end, 0)
		t.QueueRosters[l.names[queueLabel].Name(queue)] = b.roster
	}
}

func agentsAtStart(l *log, rows []uint32) (agents map[uint32]*agent, anyKnown bool) {
	agents = map[uint32]*agent{}
	for _, row := range rows {
		event, id, queue := l.outcome.At(row), l.labels[serverLabel].At(row), l.labels[queueLabel].At(row)
		if id == 0 || event != callAnswered && event < memberAdded {
			continue
		}
		if agents[id] == nil {
			agents[id] = &agent{seats: map[uint32]*seat{}}
		}
		a := agents[id]
		a.known = a.known || event >= memberAdded
		if event >= agentLoggedIn && !a.sawLogin {
			a.loggedOff, a.sawLogin = event == agentLoggedIn, true
		}
		anyKnown = anyKnown || a.known
		if queue == 0 {
			continue
		}
		if a.seats[queue] == nil {
			a.seats[queue] = &seat{}
		}
		switch s := a.seats[queue]; event {
		case callAnswered:
			s.sawMembership, s.sawRest, a.sawLogin = true, true, true
		case memberAdded, memberAddedPaused, memberRemoved:
			s.absent, s.sawMembership = s.absent || !s.sawMembership && event != memberRemoved, true
		case memberPaused, memberUnpaused:
			s.paused, s.sawRest = s.paused || !s.sawRest && event == memberUnpaused, true
		}
	}
	return agents, anyKnown
}

// apply takes an event for one queue, or for all if it names none.
func (a *agent) apply(event trace.Outcome, queue uint32) {
	if event >= agentLoggedIn {
		a.loggedOff = event == agentLoggedOff
		return
	}
	for id, s := range a.seats {
		if id != queue && queue != 0 {
			continue
		}
		s.paused = event == memberPaused || event == memberAddedPaused
		if event != memberPaused && event != memberUnpaused {
			s.absent = event == memberRemoved
		}
	}
}
