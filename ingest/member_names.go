package ingest

import (
	"cmp"
	"maps"
	"slices"
)

// leastCovered is the share of answered calls that members on duty must explain.
const leastCovered = 0.9

// mostPairs bounds the table of names against interfaces: 1,000 agents.
const mostPairs = 1_000_000

// pairMemberNames gives the logins of an interface to the member who answers on it. Unless
// log_membername_as_agent is set, Asterisk logs the interface when a member joins or leaves and
// the member's name otherwise, and no line has both. An interface goes to a name that answers
// only while it is logged in; among agents with the same hours, any pairing counts the same heads.
//
// It returns the names that may still be counted twice, under an interface that was not paired.
func pairMemberNames(l *log, rows []uint32) (doubtful []uint32) {
	names, interfaces := unpairedMembers(l, rows)
	if len(names) == 0 || len(interfaces) == 0 {
		return nil
	}
	if len(names)*len(interfaces) > mostPairs {
		return names
	}
	answers, covered := answersWhileLoggedIn(l, rows, names, interfaces)
	// The interface with the shortest hours chooses first, since fewest names fit it.
	exposure := map[uint32]int{}
	for id, byName := range covered {
		for _, count := range byName {
			exposure[id] += count
		}
	}
	slices.SortStableFunc(interfaces, func(a, b uint32) int { return cmp.Compare(exposure[a], exposure[b]) })
	nameOf := map[uint32]uint32{}
	for _, id := range interfaces {
		best := -1
		for i, count := range covered[id] {
			fits := count > 0 && float64(count) >= leastCovered*float64(answers[i])
			if fits && names[i] != 0 && (best < 0 || count > covered[id][best]) {
				best = i
			}
		}
		if best >= 0 {
			nameOf[id], names[best] = names[best], 0
		}
	}
	for _, row := range rows {
		name, paired := nameOf[l.labels[serverLabel].At(row)]
		if paired {
			l.labels[serverLabel].Set(row, name)
		}
	}
	names = slices.DeleteFunc(names, func(id uint32) bool { return id == 0 })
	// A few idle interfaces, such as a supervisor's, cannot be those of many names.
	if 2*(len(interfaces)-len(nameOf)) < len(names) {
		return nil
	}
	return names
}

// unpairedMembers lists those who answer but never log in or out, and those who do but never answer.
func unpairedMembers(l *log, rows []uint32) (names, interfaces []uint32) {
	answers, logsIn := map[uint32]bool{}, map[uint32]bool{}
	for _, row := range rows {
		event, id := l.outcome.At(row), l.labels[serverLabel].At(row)
		switch {
		case id == 0:
		case event == callAnswered:
			answers[id] = true
		case event >= memberAdded && event != memberPaused && event != memberUnpaused:
			logsIn[id] = true
		}
	}
	names = slices.DeleteFunc(slices.Sorted(maps.Keys(answers)), func(id uint32) bool { return logsIn[id] })
	interfaces = slices.DeleteFunc(slices.Sorted(maps.Keys(logsIn)), func(id uint32) bool { return answers[id] })
	return names, interfaces
}

// answersWhileLoggedIn counts each name's answers: all, and for each interface those while it was in the queue.
func answersWhileLoggedIn(l *log, rows, names, interfaces []uint32) (answers []int, covered map[uint32][]int) {
	agents, _ := agentsAtStart(l, rows)
	answers, covered = make([]int, len(names)), map[uint32][]int{}
	for _, id := range interfaces {
		covered[id] = make([]int, len(names))
	}
	for _, row := range rows {
		event, id, queue := l.outcome.At(row), l.labels[serverLabel].At(row), l.labels[queueLabel].At(row)
		if event >= memberAdded && covered[id] != nil {
			agents[id].apply(event, queue)
		}
		name, unpaired := slices.BinarySearch(names, id)
		if event != callAnswered || !unpaired {
			continue
		}
		answers[name]++
		for _, other := range interfaces {
			if agents[other].isLoggedIn(queue) {
				covered[other][name]++
			}
		}
	}
	return answers, covered
}

// isLoggedIn takes an agent of whose queues the log says nothing to be in all of them.
func (a *agent) isLoggedIn(queue uint32) bool {
	return !a.loggedOff && (len(a.seats) == 0 || a.seats[queue] != nil && !a.seats[queue].absent)
}
