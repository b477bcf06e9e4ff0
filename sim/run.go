package sim

import (
	"errors"
	"fmt"
	"math"

	"github.com/queuefit/queuefit/trace"
)

// Interval is a stretch of time with steady demand and staffing. Times are in
// seconds from any origin.
type Interval struct {
	Start, End float64
	// Rate is that of first attempts: the model's arrivals are sped up or slowed
	// down to it, and the model adds the redials.
	Rate float64
	// Count, when positive, takes the place of Rate: there are exactly so many
	// attempts, redials included, so the model adds none. A finite source, whose
	// members cannot call while they are present, meets either one on average.
	Count int
	// Servers is the number rostered, before availability, and may be
	// fractional. A network keeps the servers of its stations.
	Servers float64
	// MeanService, when positive, rescales the service of those who arrive. Like
	// the model's, it is the time before slots, paces, queue or wait change it.
	MeanService float64
	// Measured says that MeanService is what those served of the Count attempts
	// really averaged, so that chance does not move it.
	Measured bool
	// Clients, when positive, is the number of a finite source's members who are
	// active, as in a load test. They keep their own pace, whatever Rate and Count.
	Clients float64
	// Mix, if any, divides Servers among groups and the attempts among classes.
	Mix *Mix
	// Error is the uncertainty of Rate, where that is a forecast.
	Error RateError
}

// Run is one replication. The system starts empty, and the queue carries over
// between adjacent intervals. Time that no interval covers is closed: nobody
// arrives, redials are lost, and the last staff, at least one server, serve
// those still waiting.
type Run struct {
	Seed uint64
	// Schedule is in order of time, without overlap. An interval's customers
	// depend on Seed and its Start, not on its place in the schedule.
	Schedule []Interval
	// OwnPace makes an interval's Rate, for a finite source, the rate with every
	// member idle, so that fewer call while many are present.
	OwnPace bool
}

// Visit is one attempt at one station.
type Visit struct {
	Arrival float64
	// Wait runs until service first began or the customer left.
	Wait float64
	// Service is the time spent being served; 0 unless served.
	Service float64
	// Delay is the time lost after service began: interrupted, sharing a
	// processor, or held for want of room at the next station.
	Delay float64
	// Latency is the time spent outside the station; 0 unless served.
	Latency float64
	Outcome trace.Outcome
	// Interval indexes the schedule by the time of arrival.
	Interval int
	// Class indexes the model's classes or sources, and Station its stations.
	Class, Station int
	// Server counts from 0 at each station, or in each group; -1 unless served.
	Server int
	// Group indexes the model's groups; 0 if it has none, or unless served.
	Group int
	// Ring is the last part of Wait, in which an agent was picking up.
	Ring float64
	// Customer is shared by the attempts of one person or source.
	Customer int
	// Attempt is 1 for a first attempt, 2 for its redial, and so on.
	Attempt int
}

// Response is the time from arrival to leaving.
func (v *Visit) Response() float64 { return v.Wait + v.Service + v.Delay + v.Latency }

// maxPresent bounds memory: the most customers present or about to redial.
const maxPresent = 2_000_000

// maxAttempts bounds the time of a run.
const maxAttempts = 2e9

// ErrOverload ends a run whose queue has grown beyond any use.
var ErrOverload = errors.New("more than 2,000,000 customers are in the system at once; add servers, or give the model patience, a timeout or a capacity")

// Run calls visit for each attempt as it ends. The Visit is valid only during
// the call, and must not be changed.
func (s *Simulator) Run(r Run, visit func(*Visit)) error {
	if err := checkSchedule(r.Schedule); err != nil {
		return err
	}
	err := errors.Join(s.checkMixes(r.Schedule), s.checkWholeServers(r.Schedule))
	if err != nil {
		return err
	}
	next := 0
	e := s.newEngine(r.Seed, func() (Interval, bool) {
		if next == len(r.Schedule) {
			return Interval{}, false
		}
		next++
		return r.Schedule[next-1], true
	})
	e.report, e.ownPace = visit, r.OwnPace
	return e.run()
}

func checkSchedule(schedule []Interval) error {
	amount := func(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }
	previous, attempts := math.Inf(-1), 0.0
	for i, in := range schedule {
		length := in.End - in.Start
		switch {
		case !amount(length) || length == 0:
			return fmt.Errorf("interval %d must end after it starts, but runs from %v to %v", i+1, in.Start, in.End)
		case in.Start < previous:
			return fmt.Errorf("interval %d starts before interval %d ends", i+1, i)
		case !amount(in.Rate) || in.Count < 0 || !amount(in.Servers) || !amount(in.MeanService) || !amount(in.Clients):
			return fmt.Errorf("interval %d has a rate, count, number of servers or mean service that is negative or not finite", i+1)
		}
		previous = in.End
		if in.Count > 0 {
			attempts += float64(in.Count)
		} else {
			attempts += in.Rate * length
		}
	}
	if attempts > maxAttempts {
		return fmt.Errorf("the schedule has %.3g arrivals, and at most %.0g can be simulated", attempts, maxAttempts)
	}
	return nil
}
