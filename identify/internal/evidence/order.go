package evidence

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/model"
)

// Order is what the choices among those waiting show of the discipline.
type Order struct {
	// Discipline is FCFS, with or without head starts, Priority, LCFS or Random.
	Discipline model.Discipline
	// Choices is the number of starts of service with another of the same class
	// waiting. First and Last are the shares of them that took the longest and
	// the shortest wait, and Chance the share of either in random order.
	Choices             int
	First, Last, Chance float64
	// Unexplained is set when many overtake by no rule that the log shows.
	Unexplained bool
	Ranking
}

// orderVisits bounds the part of a log that is replayed.
const orderVisits = 60_000

// fewestChoices tells the disciplines apart.
const fewestChoices = 30

// Testable reports whether the log shows any order.
func (o Order) Testable() bool { return o.Choices >= fewestChoices || o.Ranked() }

// Order replays the queue, and at each start of service looks at who was
// passed over. Those whose order of arrival rounding may have changed are ignored.
func (l Log) Order(c Classes) Order {
	l, c = l.tail(c, orderVisits)
	var (
		o              = Order{Discipline: model.FCFS}
		duels          []duel
		waiting, rival []uint32
		slack          = l.slack()
		// One whose wait ends within this time may have been chosen already, and be ringing.
		ringing = slack + l.pickUpReach()
	)
	l.sweep(func(e event, _ state, _ float64) {
		row := int(e.row)
		if e.kind == arrives && l.wait(row) > slack && l.OutcomeAt(row).Admitted() {
			waiting = append(waiting, e.row)
		}
		if e.kind != serviceBegins && e.kind != givesUp {
			return
		}
		if i, found := slices.BinarySearch(waiting, e.row); found {
			waiting = slices.Delete(waiting, i, i+1)
		}
		// A long queue is looked at less often, to bound the work.
		if e.kind == givesUp || row%(1+len(waiting)/100) != 0 || !l.Known(c, row) {
			return
		}
		older, newer := 0, 0
		rival = rival[:0]
		for _, other := range waiting {
			came := l.Arrival[other]
			switch {
			case came+l.Wait[other]-l.Handover < e.at+ringing:
			case came > e.at-slack || math.Abs(came-l.Arrival[row]) < slack:
			case c.QueueOf(c.Of(int(other))) != c.QueueOf(c.Of(row)): // that choice is a matter of skills
			case c.Of(int(other)) != c.Of(row):
				rival = append(rival, other)
			case other < e.row:
				older++
			default:
				newer++
			}
		}
		o.count(older, newer)
		for k := range min(2, len(rival)) {
			other := int(rival[(row+k*(len(rival)+1)/2)%len(rival)])
			duels = append(duels, duel{uint8(c.Of(row)), uint8(c.Of(other)), l.Arrival[row] - l.Arrival[other], e.at})
		}
	})
	o.judge()
	if c.Queue != nil { // skills decide far more than the order within a queue, and groups take that in turn
		o.Discipline = model.FCFS
	}
	if o.Discipline == model.FCFS && len(c.Names) > 1 {
		o.Ranking = latestRanking(duels, len(c.Names), l.Tick)
		// Groups of servers know only head starts, of which the endless ones say as much.
		o.Strict = o.Strict && c.Queue == nil
		if o.Strict {
			o.Discipline = model.Priority
		}
	}
	return o
}

func (o *Order) count(older, newer int) {
	if older+newer == 0 {
		return
	}
	o.Choices++
	o.Chance += 1 / float64(older+newer+1)
	if older == 0 {
		o.First++
	}
	if newer == 0 {
		o.Last++
	}
}

func (o *Order) judge() {
	n := float64(max(1, o.Choices))
	o.First, o.Last, o.Chance = o.First/n, o.Last/n, o.Chance/n
	if o.Choices < fewestChoices {
		return
	}
	// Each is 1 when that end of the queue is always taken, and 0 at random.
	first, last := (o.First-o.Chance)/(1-o.Chance), (o.Last-o.Chance)/(1-o.Chance)
	switch near := min(0.3, 0.05+3/math.Sqrt(n)); {
	case last > 0.6:
		o.Discipline = model.LCFS
	case math.Abs(first) < near && math.Abs(last) < near:
		o.Discipline = model.Random
	default:
		o.Unexplained = first < 0.7
	}
}
