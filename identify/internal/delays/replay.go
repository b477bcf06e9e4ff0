package delays

import (
	"math"
	"sort"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// visit is a logged or simulated visit, as the tables need it.
type visit struct {
	// waited is when the wait ended, and left when the visit did.
	came, waited, left float64
	interval           int32
	// server is 0 when the log does not name it.
	server           int32
	admitted, served bool
}

// replay is a stretch of a log, and the schedule that simulates it.
type replay struct {
	visits   []visit
	schedule []sim.Interval
	// from is when the tables begin: the visits under way at the start of the stretch are missing.
	from  float64
	tick  float64
	slots float64
	// service is the mean logged service.
	service float64
	named   bool
}

const (
	// A stretch has leastVisits if the log does, and visitsPerServer in a large
	// centre, so that it spans many rises and falls of the queue.
	leastVisits     = 20_000
	visitsPerServer = 250
	mostVisits      = 80_000
	// settlingServices is the time, in mean services, after which a simulation has forgotten its empty start.
	settlingServices = 4
	// fewestMeasured is the least number of services whose mean an interval is held to.
	fewestMeasured = 8
)

// busyStretch is the latest part of the log, of at most size visits, in which
// people waited at least half as long as usual.
func busyStretch(tr *trace.Trace, size int) *trace.Trace {
	if tr.Len() <= size {
		return tr
	}
	usual, end := evidence.Mean(tr.Wait), tr.Len()
	for end-size >= size/2 && evidence.Mean(tr.Wait[end-size:end]) < usual/2 {
		end -= size / 2
	}
	return tr.Between(tr.Arrival[end-size], math.Nextafter(tr.Arrival[end-1], math.Inf(1)))
}

// newReplay cuts the staffed time of a stretch of the log into intervals, each
// with its own count of arrivals, servers on duty and mean service.
func newReplay(log evidence.Log, roster trace.Roster, m model.Model, named bool) *replay {
	size := int(min(mostVisits, max(leastVisits, visitsPerServer*m.Servers)))
	tr := busyStretch(log.Trace, size)
	r := &replay{tick: log.Tick, slots: float64(m.SlotLimit()), service: log.MeanService, named: named}
	first, last := tr.Arrival[0], tr.Arrival[tr.Len()-1]+max(log.Tick, 1e-6*log.MeanService)
	r.from = first + settlingServices*log.MeanService
	step := log.RosterGrid().Step
	for _, open := range log.Open {
		for _, shift := range shiftsWithin(tr, roster, max(first, open.Start), min(last, open.End)) {
			for start := shift.Start; start < shift.End; {
				end := min(shift.End, (math.Floor(start/step+1e-9)+1)*step)
				r.addInterval(tr, sim.Interval{Start: start, End: end, Servers: shift.Servers}, m.Slots == nil)
				start = end
			}
		}
	}
	return r
}

// shiftsWithin lists the roster's staffed time between two instants.
func shiftsWithin(tr *trace.Trace, roster trace.Roster, from, to float64) []sim.Interval {
	var shifts []sim.Interval
	first := sort.Search(len(roster), func(i int) bool { return tr.Seconds(roster[i].End) > from })
	for _, shift := range roster[first:] {
		start, end := max(from, tr.Seconds(shift.Start)), min(to, tr.Seconds(shift.End))
		if start >= to {
			break
		}
		if shift.Servers > 0 {
			shifts = append(shifts, sim.Interval{Start: start, End: end, Servers: shift.Servers})
		}
	}
	return shifts
}

func (r *replay) addInterval(tr *trace.Trace, in sim.Interval, measured bool) {
	rows := tr.Between(in.Start, in.End)
	work, services := 0.0, 0
	for row, came := range rows.Arrival {
		outcome := rows.OutcomeAt(row)
		v := visit{came: came, waited: came, interval: int32(len(r.schedule))}
		v.admitted, v.served = outcome.Admitted() && rows.Wait[row] >= 0, outcome == trace.Served
		if v.admitted {
			v.waited += rows.Wait[row]
		}
		v.left = v.waited
		if v.served {
			service := rows.Service[row]
			if !(service >= 0) {
				service = r.service
			}
			v.left += service
			work, services = work+service, services+1
		}
		if v.served && r.named {
			v.server = int32(rows.Server.ID(row))
		}
		r.visits = append(r.visits, v)
	}
	in.Count = rows.Len()
	if measured && services >= fewestMeasured {
		in.MeanService, in.Measured = work/float64(services), true
	}
	r.schedule = append(r.schedule, in)
}

// simulate gives the visits of one run, in order of arrival, as the log's clock would show them.
func (r *replay) simulate(s *sim.Simulator, groups int, seed uint64) ([]visit, error) {
	read := func(t float64) float64 {
		if r.tick == 0 {
			return t
		}
		return math.Floor(t/r.tick) * r.tick
	}
	visits := make([]visit, len(r.visits))
	err := s.Run(sim.Run{Seed: seed, Schedule: r.schedule}, func(v *sim.Visit) {
		waited := v.Arrival + v.Wait
		seen := visit{came: read(v.Arrival), waited: read(waited), left: read(waited + v.Service)}
		seen.interval = int32(v.Interval)
		seen.admitted, seen.served = v.Outcome.Admitted(), v.Outcome == trace.Served
		if seen.served && r.named {
			seen.server = int32(1 + v.Server*groups + v.Group)
		}
		// With exact counts there are no redials, so customers are numbered as they arrive.
		visits[v.Customer] = seen
	})
	return visits, err
}
