package evidence

import "math"

// TimeSharing is the evidence that all present share the servers, in a log whose
// visits show no waits.
type TimeSharing struct {
	// Newcomers counts the departures, with more present than servers, when the
	// last event was the leaver's own arrival. In a queue it would still be
	// waiting. Expected is that count if any one present is as likely to leave.
	Newcomers, Expected float64
	// Slowing is the correlation of the response with the number found present.
	Slowing float64
	Found   bool
}

// NobodyWaits reports whether all but one visit in a thousand began at once.
func (l Log) NobodyWaits() bool {
	return CountAbove(l.Wait, max(l.slack(), l.MeanService/50)) <= l.Len()/1000
}

// TimeSharing tests processor sharing among the given number of servers.
func (l Log) TimeSharing(servers int) TimeSharing {
	l = l.Tail(orderVisits)
	var (
		t     TimeSharing
		crowd moments
		// Since the last departure, the rows from newest on arrived to find the servers taken.
		newest, newcomers int
	)
	l.sweep(func(e event, s state, _ float64) {
		row := int(e.row)
		switch {
		case e.kind == arrives && l.reachedServer(row):
			crowd.add(float64(s.present()), l.departure(row)-e.at)
			if s.present() >= servers {
				newcomers++
				if newcomers == 1 {
					newest = row
				}
			}
		case e.kind == serviceEnds:
			if newcomers > 0 {
				t.Expected += float64(newcomers) / float64(s.present())
				if row >= newest {
					t.Newcomers++
				}
			}
			newcomers = 0
		}
	})
	t.Slowing = crowd.z() / math.Sqrt(max(1, crowd.n))
	// Steady services seldom end so soon, but then a visit is slowed by later arrivals too.
	t.Found = crowd.z() > Significant && t.Slowing > 0.1 && t.Expected >= 20 &&
		(t.Newcomers > 0.5*t.Expected || l.slowedByLater(servers))
	return t
}

// slowedByLater reports whether a visit's response grows with the arrivals in a
// fixed time after it, among those that found a server free. First come, first
// served and every other order without interruption leave such a visit alone.
func (l Log) slowedByLater(servers int) bool {
	var later moments
	window := Mean(l.responses()) / 2
	l.sweep(func(e event, s state, _ float64) {
		if row := int(e.row); e.kind == arrives && l.reachedServer(row) && s.present() == servers-1 {
			following := l.Between(e.at+l.slack(), e.at+l.slack()+window).Len()
			later.add(float64(following), math.Log(l.departure(row)-e.at+window/10))
		}
	})
	return later.z() > Significant && later.z() > 0.05*math.Sqrt(later.n)
}

func (l Log) responses() []float64 {
	responses := make([]float64, l.Len())
	for row := range responses {
		responses[row] = l.ResponseAt(row)
	}
	return responses
}
