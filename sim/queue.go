package sim

import (
	"slices"

	"github.com/queuefit/queuefit/internal/timers"
	"github.com/queuefit/queuefit/model"
)

// queue holds those who wait, in lanes linked through the customers.
type queue struct {
	length int
	// lanes has one lane for each class when classes are treated differently,
	// and else one for all.
	lanes []lane
	// headStarts are by lane when the longest wait, head start included, goes first.
	headStarts []float64
	lastFirst  bool
	// pool takes the place of lanes for service in random order. A customer's
	// place in it is its previous.
	pool []int32
	// sizes takes their place when the shortest service goes first.
	sizes  timers.Set
	bySize bool
	// byLine is set when there is a lane for each server.
	byLine bool
}

type lane struct{ head, tail, length int32 }

func newQueue(m *model.Model, classes int) queue {
	q, lanes := queue{lastFirst: m.Discipline == model.LCFS}, 1
	q.bySize, q.byLine = m.Discipline == model.ShortestFirst, m.Lines != ""
	switch {
	case m.Discipline == model.Random || q.bySize:
		return q
	case len(m.Groups) > 0 || m.Discipline == model.Priority || m.Discipline == model.Preemptive:
		lanes = classes
	case slices.ContainsFunc(m.Classes, func(c model.Class) bool { return c.HeadStart > 0 }):
		lanes = classes
		for _, class := range m.Classes {
			q.headStarts = append(q.headStarts, class.HeadStart)
		}
	}
	q.lanes = slices.Repeat([]lane{{head: none, tail: none}}, lanes)
	return q
}

func (q *queue) laneOf(c *customer) *lane {
	if q.byLine {
		return &q.lanes[c.target]
	}
	return &q.lanes[min(c.Class, len(q.lanes)-1)]
}

// sizeOf is the service that a waiting customer will draw, made a hair longer for
// each earlier attempt, so that equals are served in order of arrival.
func (e *engine) sizeOf(c *customer) float64 {
	const hair = 1e-15
	size := e.duration(e.layouts[c.Station].service[c.Class], c.key.fork(forService), c.work)
	return size * (1 + hair*float64(c.row))
}

// enqueue puts a customer at the back of its lane.
func (e *engine) enqueue(q *queue, id int32) {
	c := &e.customers[id]
	q.length++
	if q.bySize {
		q.sizes.Start(id, e.sizeOf(c))
		return
	}
	if q.lanes == nil {
		c.previous, q.pool = int32(len(q.pool)), append(q.pool, id)
		return
	}
	l := q.laneOf(c)
	c.previous, c.next = l.tail, none
	l.length++
	if l.tail == none {
		l.head = id
	} else {
		e.customers[l.tail].next = id
	}
	l.tail = id
}

// requeue puts an interrupted customer at the front of its lane.
func (e *engine) requeue(q *queue, id int32) {
	c := &e.customers[id]
	q.length++
	l := q.laneOf(c)
	c.previous, c.next = none, l.head
	l.length++
	if l.head == none {
		l.tail = id
	} else {
		e.customers[l.head].previous = id
	}
	l.head = id
}

func (e *engine) unqueue(q *queue, id int32) {
	c := &e.customers[id]
	q.length--
	if q.bySize {
		q.sizes.Stop(id)
		return
	}
	if q.lanes == nil {
		last := q.pool[q.length]
		q.pool[c.previous], e.customers[last].previous = last, c.previous
		q.pool = q.pool[:q.length]
		return
	}
	l := q.laneOf(c)
	l.length--
	if c.previous == none {
		l.head = c.next
	} else {
		e.customers[c.previous].next = c.next
	}
	if c.next == none {
		l.tail = c.previous
	} else {
		e.customers[c.next].previous = c.previous
	}
}

// whoseTurn is the customer to serve next from a queue that is not empty.
func (e *engine) whoseTurn(q *queue) int32 {
	switch {
	case q.bySize:
		shortest, _ := q.sizes.First()
		return shortest
	case q.lanes == nil:
		return q.pool[int(e.order.uniform()*float64(q.length))]
	case q.lastFirst:
		return q.lanes[0].tail
	}
	first, earliest := int32(none), never
	for i, l := range q.lanes {
		if l.head == none {
			continue
		}
		if q.headStarts == nil {
			return l.head
		}
		if since := e.customers[l.head].Arrival - q.headStarts[i]; since < earliest {
			first, earliest = l.head, since
		}
	}
	return first
}
