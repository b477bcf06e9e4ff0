package solve

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
)

// maxStages is the longest series that is solved as a chain.
const maxStages = 8

// stage is a station of a series, listed in the order of travel.
type stage struct {
	station, servers, capacity int
	// limit cuts the stage off when it has no capacity, or a large one.
	limit                     int
	arrivals, service, onward float64
}

// series is exponential stations in a row. One who has been served and finds
// the next station full keeps holding its server.
type series []stage

// seriesState counts those present at each stage, and those among them who are held.
type seriesState struct{ present, held [maxStages]int32 }

// newSeries reports false unless each station leads only to the next in one row.
func newSeries(m model.Model) (series, bool) {
	next := routing(m)
	leadsTo := func(i int) int { return slices.IndexFunc(next[i], func(p float64) bool { return p > 0 }) }
	first := -1
	for j := range m.Stations {
		if !slices.ContainsFunc(next, func(row []float64) bool { return row[j] > 0 }) {
			first = j
		}
	}
	var line series
	for i := first; i >= 0; i = leadsTo(i) {
		s, onward := m.Stations[i], slices.Max(next[i])
		if len(line) == maxStages || !isExponential(s.Service) || s.Servers != math.Trunc(s.Servers) || len(positive(next[i])) > 1 ||
			slices.ContainsFunc(line, func(earlier stage) bool { return earlier.station == i }) {
			return nil, false
		}
		line = append(line, stage{station: i, servers: int(s.Servers), capacity: cmp.Or(s.Capacity, noLimit),
			arrivals: s.Arrivals.Rate, service: 1 / s.Service.Mean(), onward: onward})
	}
	return line, len(line) == len(m.Stations)
}

// moves gives the events out of a state. entered is told each arrival that a stage admits.
func (line series) moves(from seriesState, to func(seriesState, float64), entered func(stage int, queues bool, rate float64)) {
	enter := func(at *seriesState, i int, rate float64) {
		entered(i, int(at.present[i]) >= line[i].servers, rate)
		at.present[i] = min(at.present[i]+1, int32(line[i].limit))
	}
	// leave frees a place at stage i, which one held at the stage before then takes.
	leave := func(at seriesState, i int, rate float64) {
		for at.present[i]--; i > 0 && at.held[i-1] > 0; i-- {
			enter(&at, i, rate)
			at.held[i-1]--
			at.present[i-1]--
		}
		to(at, rate)
	}
	for i, s := range line {
		if next := from; s.arrivals > 0 && int(from.present[i]) < s.capacity {
			enter(&next, i, s.arrivals)
			to(next, s.arrivals)
		}
		rate := s.service * line.working(from, i)
		if rate == 0 {
			continue
		}
		leave(from, i, rate*max(0, 1-s.onward))
		switch next := from; {
		case s.onward == 0:
		case int(from.present[i+1]) >= line[i+1].capacity:
			next.held[i]++
			to(next, rate*s.onward)
		default:
			enter(&next, i+1, rate*s.onward)
			leave(next, i, rate*s.onward)
		}
	}
}

func (line series) working(at seriesState, i int) float64 {
	return float64(min(int(at.present[i]), line[i].servers) - int(at.held[i]))
}

// solve gives the flows of each stage, and the law of the number present there.
func (line series) solve(b *markov.Budget) ([]flows, []tally, error) {
	chain, err := markov.Explore(markov.Process[seriesState]{
		Starts: []seriesState{{}},
		Compare: func(a, b seriesState) int {
			return cmp.Or(slices.Compare(a.present[:], b.present[:]), slices.Compare(a.held[:], b.held[:]))
		},
		Moves: func(from seriesState, to func(seriesState, float64)) {
			line.moves(from, to, func(int, bool, float64) {})
		},
		Group: func(at seriesState) [2]int { return [2]int{int(at.present[0])} },
	}, b)
	if err != nil {
		return nil, nil, err
	}
	time, err := chain.Steady(b)
	stages, laws := make([]flows, len(line)), make([]tally, len(line))
	for k, p := range time {
		at := chain.States[k]
		line.moves(at, func(seriesState, float64) {}, func(i int, queues bool, rate float64) {
			stages[i].admitted += p * rate
			if queues {
				stages[i].queued += p * rate
			}
		})
		for i, s := range line {
			f, working := &stages[i], line.working(at, i)
			if int(at.present[i]) >= s.capacity {
				f.blocked += p * s.arrivals
			}
			f.served += p * working * s.service
			f.waiting += p * (float64(at.present[i]) - working)
			laws[i].add(int(at.present[i]), p)
		}
	}
	return stages, laws, err
}

// overloaded reports whether blocking keeps an endless first stage from ever
// catching up, when all the other stages are finite.
func (line series) overloaded(b *markov.Budget) bool {
	saturated := slices.Clone(line)
	saturated[0].capacity, saturated[0].arrivals = line[0].servers, 1e9*line[0].service*float64(line[0].servers)
	for i := range saturated {
		saturated[i].limit = saturated[i].capacity
		if saturated[i].limit == noLimit {
			return false
		}
	}
	stages, _, err := saturated.solve(b)
	return err == nil && line[0].arrivals >= stages[0].served*(1-1e-7)
}

// solveSeries solves stations in series with blocking after service.
func solveSeries(p problem) (result, error) {
	m := p.model
	if len(m.Stations) == 0 {
		return result{}, errNotCovered
	}
	line, ok := newSeries(m)
	if !ok {
		return result{}, errNotCovered
	}
	if line[0].capacity == noLimit && line.overloaded(p.budget) {
		return result{}, &UnstableError{Station: m.Stations[line[0].station].Name}
	}
	limits := make([]int, len(line))
	for i, s := range line {
		limits[i] = s.servers + 32
	}
	var laws []tally
	stages, leftOut, err := truncated(limits, func(limits []int) ([]flows, []tally, error) {
		for i := range line {
			line[i].limit = limits[i]
		}
		stages, found, err := line.solve(p.budget)
		if err == nil {
			laws = found
		}
		return stages, found, err
	})
	if err != nil {
		return result{}, err
	}
	stations, leaving := make([]flows, len(line)), 0.0
	for i, s := range line {
		f := stages[i]
		f.servedWait = f.waiting
		f.setService(1 / s.service)
		stations[s.station], leaving = f, leaving+f.served*max(0, 1-s.onward)
	}
	r := endToEnd(m, stations, leaving)
	r.truncation, r.stationStates = leftOut, make([]tally, len(line))
	for i, s := range line {
		r.stationStates[s.station] = laws[i]
	}
	return r, nil
}
