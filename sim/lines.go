package sim

import "github.com/queuefit/queuefit/model"

// With lines, lane i of the queue is the line of server i, and a waiting
// customer's target is its lane. The list of the free is not used. A server who
// goes off duty first serves those in its line.

// openLines is the number of lines that can be joined. Where nobody is on duty
// there is still one. It makes any that are missing.
func (st *station) openLines() int32 {
	open := max(1, st.whole)
	for len(st.queue.lanes) < int(open) {
		st.queue.lanes = append(st.queue.lanes, lane{head: none, tail: none})
	}
	for len(st.servers) < len(st.queue.lanes) {
		st.servers = append(st.servers, server{})
	}
	return open
}

// lineLength counts the one in service too.
func (st *station) lineLength(line int32) int32 {
	if st.servers[line].taken {
		return st.queue.lanes[line].length + 1
	}
	return st.queue.lanes[line].length
}

func (e *engine) pickLine(st *station, c *customer) int32 {
	open := st.openLines()
	switch e.model.Lines {
	case model.RandomLine:
		return int32(c.key.chance(forRoute) * float64(open))
	case model.RoundRobinLine:
		st.lastLine = (st.lastLine + 1) % open
		return st.lastLine
	}
	return e.shortestLine(st)
}

// shortestLine gives each of those that tie the same chance.
func (e *engine) shortestLine(st *station) int32 {
	best, ties := int32(0), 1.0
	for line, open := int32(1), st.openLines(); line < open; line++ {
		length, least := st.lineLength(line), st.lineLength(best)
		switch {
		case length < least:
			best, ties = line, 1
		case length == least:
			ties++
			if e.order.uniform()*ties < 1 {
				best = line
			}
		}
	}
	return best
}

// serveLines lets every idle server on duty turn to its line.
func (e *engine) serveLines(st *station) {
	for line := range min(st.whole, st.openLines()) {
		e.serveLine(st, line)
	}
	e.jockey(st)
}

func (e *engine) serveLine(st *station, line int32) {
	first := st.queue.lanes[line].head
	if first != none && !st.servers[line].taken {
		e.continueWith(st, line, e.call(st, first))
	}
}

// jockey moves the last of the longest line for as long as that takes it further forward.
func (e *engine) jockey(st *station) {
	for e.model.Jockeying && st.whole > 0 && st.queue.length > 0 {
		shortest, longest := e.shortestLine(st), int32(0)
		for line := range int32(len(st.queue.lanes)) {
			if st.lineLength(line) > st.lineLength(longest) {
				longest = line
			}
		}
		if st.lineLength(longest) < st.lineLength(shortest)+2 {
			return
		}
		id := st.queue.lanes[longest].tail
		e.unqueue(&st.queue, id)
		e.customers[id].target = shortest
		e.enqueue(&st.queue, id)
		e.serveLine(st, shortest)
	}
}
