package delays

import (
	"cmp"
	"math"
	"slices"
)

// arrival is what an admitted visit found, and what became of it.
type arrival struct {
	row int32
	// slack is the places on duty less the customers present: the servers that
	// seemed free, or below 0 the queue. Of those present, waiting were unanswered.
	slack, waiting float64
	// recentEnds is the excess of services that had just ended, whose servers may
	// be wrapping up. recentArrivals counts those who may have taken the idle servers.
	recentEnds, recentArrivals float64
	wait                       float64
}

// turnaround runs from the end of a service while someone waited to the same
// server's next start.
type turnaround struct {
	row int32
	// longQueue is set when several were waiting.
	longQueue bool
	gap       float64
}

const (
	// endMemory is the time, in mean services, for which an end counts as recent: a typical wrap-up.
	endMemory = 0.25
	// arrivalMemory is the like time for an arrival, in gaps between the ends of a fully busy pool.
	arrivalMemory = 1.5
	// longQueue is the number waiting that outlasts a few being picked up.
	longQueue = 3
	// longestGap, in mean services, tells a break from the end of a shift.
	longestGap = 10
)

type moment struct {
	at  float64
	row int32
}

// moments lists one instant of each admitted visit in order of time.
func moments(visits []visit, instant func(*visit) float64) []moment {
	list := make([]moment, 0, len(visits)+1)
	for row := range visits {
		v := &visits[row]
		if v.admitted {
			list = append(list, moment{instant(v), int32(row)})
		}
	}
	slices.SortFunc(list, func(a, b moment) int {
		switch {
		case a.at < b.at:
			return -1
		case a.at > b.at:
			return 1
		}
		return int(a.row - b.row)
	})
	return append(list, moment{at: math.Inf(1)})
}

// sweep is the state of a pass over visits in order of time.
type sweep struct {
	*replay
	visits           []visit
	present, waiting float64
	// recentEnds is a count that fades with time, as it stood at lastEnd.
	recentEnds, lastEnd float64
	// begun holds, by server, the turnaround under way; its gap is when it began.
	begun       map[int32]turnaround
	turnarounds []turnaround
}

// circumstances sweeps the visits, which are the replay's own or a simulation of them.
func (r *replay) circumstances(visits []visit) ([]arrival, []turnaround) {
	s := sweep{replay: r, visits: visits, begun: map[int32]turnaround{}, lastEnd: math.Inf(-1)}
	answers := moments(visits, func(v *visit) float64 { return v.waited })
	exits := moments(visits, func(v *visit) float64 { return v.left })
	arrivals := make([]arrival, 0, len(visits))
	recentArrivals, lastArrival := 0.0, math.Inf(-1)
	for row := range visits {
		v := &visits[row]
		if !v.admitted {
			continue
		}
		for {
			// What falls in the tick of an arrival comes first, unless it is that arrival's own.
			past := func(m moment) bool { return m.at <= v.came && int(m.row) < row }
			if past(exits[0]) && (exits[0].at <= answers[0].at || !past(answers[0])) {
				s.exit(exits[0])
				exits = exits[1:]
			} else if past(answers[0]) {
				s.answer(answers[0])
				answers = answers[1:]
			} else {
				break
			}
		}
		places := r.schedule[v.interval].Servers * r.slots
		recentArrivals *= math.Exp((lastArrival - v.came) * places / (arrivalMemory * r.service))
		if v.came >= r.from {
			arrivals = append(arrivals, arrival{
				row: int32(row), slack: places - s.present, waiting: s.waiting, wait: v.waited - v.came,
				recentEnds: s.endsAt(v.came) - endMemory*(s.present-s.waiting), recentArrivals: recentArrivals,
			})
		}
		recentArrivals, lastArrival = recentArrivals+1, v.came
		s.present++
		s.waiting++
	}
	return arrivals, s.turnarounds
}

func (s *sweep) endsAt(now float64) float64 {
	return s.recentEnds * math.Exp((s.lastEnd-now)/(endMemory*s.service))
}

func (s *sweep) exit(m moment) {
	s.present--
	v := &s.visits[m.row]
	if !v.served {
		return
	}
	s.recentEnds, s.lastEnd = s.endsAt(m.at)+1, m.at
	if v.server == 0 || s.waiting < 1 || m.at < s.from || v.left == v.waited {
		return
	}
	_, underWay := s.begun[v.server]
	if !underWay {
		s.begun[v.server] = turnaround{row: m.row, longQueue: s.waiting >= longQueue, gap: m.at}
	}
}

func (s *sweep) answer(m moment) {
	s.waiting--
	server := s.visits[m.row].server
	t, underWay := s.begun[server]
	if !underWay {
		return
	}
	delete(s.begun, server)
	t.gap = m.at - t.gap
	if t.gap <= longestGap*s.service {
		s.turnarounds = append(s.turnarounds, t)
	}
}

// quantiles are those of a value over a list that is not empty.
func quantiles[T any](list []T, value func(T) float64, shares ...float64) []float64 {
	values := make([]float64, len(list))
	for i, item := range list {
		values[i] = value(item)
	}
	slices.SortFunc(values, cmp.Compare)
	found := make([]float64, len(shares))
	for i, share := range shares {
		found[i] = values[min(len(values)-1, int(share*float64(len(values))))]
	}
	return found
}
