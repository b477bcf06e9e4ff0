package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/queuefit/queuefit/internal/timers"
	"github.com/queuefit/queuefit/trace"
)

// none is the index of no customer or server.
const none = -1

var never = math.Inf(1)

// engine is the state of one run.
type engine struct {
	*Simulator
	seed stream
	dice dice
	now  float64

	// schedule gives the intervals in turn.
	schedule func() (Interval, bool)
	// profileTime is set when rates follow the model's own profiles.
	profileTime        func(now float64) float64
	ownPace            bool
	interval, upcoming Interval
	intervals          int
	// open is set within an interval, and ended after the last one.
	open, ended bool
	// boundary is when the next interval starts or this one ends.
	boundary     float64
	serviceScale float64
	// classes and groupShares are the model's, unless the interval has a mix.
	classes     choice
	groupShares []float64

	stations  []station
	customers []customer
	// vacant heads the list of unused customers.
	vacant int32
	// alarms hold each customer's deadline or redial.
	alarms  timers.Set
	weather weather
	order   stream

	attempts, journeys, redials int
	// fates are by class, when there are several.
	fates []fate
	// limit closes the run after so many attempts.
	limit int
	// withheld counts redials dropped because they had swamped the run.
	withheld int

	report func(*Visit)
	// record is like report, for this package's own callers.
	record func(*customer)
	watch  *watch
	// stop, if set, is asked before each event, with its time, whether to end the run.
	stop func(next float64) bool
	// backlog is the number to be present at the start, until they are.
	backlog int
	halted  bool
	err     error
}

// station is one queue with its servers.
type station struct {
	*layout
	index   int
	present int
	// capacity is the layout's, unless it follows the servers.
	capacity int
	queue    queue
	crew
	// teams and their agents take the place of the crew's servers, if there are any.
	teams  []team
	agents []*agent
	// work measures the service given to each customer being served.
	work clock
	feed feed
	// blocked lists those at other stations who wait for room at this one.
	blocked []int32
	// lastLine is the line that was last picked in turn.
	lastLine int32
	// stuck counts those at this station who wait for room at another.
	stuck int
}

func (s *Simulator) newEngine(seed uint64, schedule func() (Interval, bool)) *engine {
	root := stream(seed)
	e := &engine{Simulator: s, seed: stream(root.Uint64()), schedule: schedule, vacant: none, limit: math.MaxInt}
	if len(s.classes) > 1 {
		e.fates = make([]fate, len(s.classes))
	}
	e.classes, e.groupShares = s.classes, slices.Repeat([]float64{1}, len(s.skills))
	e.dice.rand = rand.New(&e.dice.source)
	e.order = e.seed.fork(forOrder)
	e.stations = make([]station, len(s.layouts))
	for i := range e.stations {
		st := &e.stations[i]
		st.layout, st.capacity, st.index, st.work.speed = &s.layouts[i], s.layouts[i].capacity, i, 1
		key := e.seed.fork(forStations + uint64(i))
		st.queue = newQueue(&s.model, len(st.service))
		st.crew = newCrew(key)
		if s.skills != nil {
			e.prepareTeams(st, key)
		}
		e.prepareFeed(st, key)
	}
	return e
}

// The kinds of event, in the order in which ties are taken.
const (
	boundaryEvent = iota
	weatherEvent
	serverEvent
	dutyEvent
	alarmEvent
	arrivalEvent
)

func (e *engine) run() error {
	first, ok := e.schedule()
	if !ok {
		return nil
	}
	e.upcoming, e.boundary, e.now = first, first.Start, first.Start
	e.startWeather()
	for !e.halted {
		at, event, id, st := e.boundary, boundaryEvent, int32(none), &e.stations[0]
		if e.weather.change < at {
			at, event = e.weather.change, weatherEvent
		}
		for i := range e.stations {
			s := &e.stations[i]
			server, due := s.due.First()
			if t := s.work.when(due); t < at {
				at, event, id, st = t, serverEvent, server, s
			}
			if s.wake < at {
				at, event, st = s.wake, dutyEvent, s
			}
		}
		if customer, t := e.alarms.First(); t < at {
			at, event, id = t, alarmEvent, customer
		}
		for i := range e.stations {
			if s := &e.stations[i]; s.feed.at < at {
				at, event, st = s.feed.at, arrivalEvent, s
			}
		}
		if at == never {
			e.reportUnfinished()
			break
		}
		if at < e.now {
			at = e.now // rounding in a clock that has changed speed
		}
		if e.stop != nil && e.stop(at) {
			break
		}
		e.now = at
		switch event {
		case boundaryEvent:
			e.crossBoundary()
		case weatherEvent:
			e.changeWeather()
		case serverEvent:
			e.serverDue(st, id)
		case dutyEvent:
			// The clock may read a hair short of the return, by rounding.
			st.part.start = min(st.part.start, st.work.read(e.now))
			st.wake, st.awaited = never, false
			e.dispatch(st)
		case alarmEvent:
			e.alarm(id)
		case arrivalEvent:
			e.arrive(st)
		}
		if e.elastic {
			e.tuneSpeeds()
		}
	}
	return e.err
}

func (e *engine) crossBoundary() {
	if e.open {
		next, ok := e.schedule()
		if !ok {
			e.end()
			return
		}
		e.upcoming = next
		if next.Start > e.now {
			e.close(next.Start)
			return
		}
	}
	e.begin(e.upcoming)
}

func (e *engine) begin(in Interval) {
	e.interval, e.open, e.boundary = in, true, in.End
	e.intervals++
	meanService := e.applyMix(in.Mix)
	switch byTime := e.serviceProfile(); {
	case in.MeanService > 0:
		e.serviceScale = in.MeanService / meanService
	case byTime != nil && e.profileTime != nil:
		e.serviceScale = byTime.At(e.profileTime(e.now))
	case byTime != nil:
		e.serviceScale = byTime.At((in.Start + in.End) / 2)
	default:
		e.serviceScale = 1
	}
	share, counted := 0.0, 0
	for i := range e.stations {
		st := &e.stations[i]
		rostered := in.Servers
		if e.network || st.rostered == never {
			rostered = st.rostered
		}
		e.staff(st, rostered*cmp.Or(e.model.Availability, 1))
		if e.noRoom {
			st.capacity = int(math.Ceil(min(st.level*float64(e.slots), math.MaxInt32)))
		}
		if st.inflow != nil {
			share += st.inflow.rate / e.rate
			count := int(math.Round(share*float64(in.Count))) - counted
			counted += count
			e.openFeed(st, count)
		}
	}
	if e.closed && e.intervals == 1 {
		e.populate()
	}
	if e.backlog > 0 {
		e.admitBacklog()
	}
	e.tuneSpeeds()
}

// close stops arrivals until the given time and lets the queues drain.
func (e *engine) close(until float64) {
	e.open, e.boundary = false, until
	for i := range e.stations {
		st := &e.stations[i]
		e.staff(st, max(1, st.level))
	}
	e.tuneSpeeds()
}

// end closes for good.
func (e *engine) end() {
	e.ended = true
	e.settleWeather()
	e.close(never)
}

// reportUnfinished reports those whom nothing will ever move.
func (e *engine) reportUnfinished() {
	for i := range e.customers {
		if c := &e.customers[i]; c.state != absent {
			c.Outcome = trace.Open
			if c.state == waiting {
				c.Wait = e.now - c.Arrival
			}
			e.emit(c)
		}
	}
}

// fate counts the attempts of a class that have ended.
type fate struct{ all, failed float64 }

// servedShare starts at 1, and needs some tens of attempts to move.
func (f fate) servedShare() float64 { return 1 - f.failed/(f.all+20) }

func (e *engine) emit(c *customer) {
	if e.fates != nil {
		e.fates[c.Class].all++
		if c.Outcome != trace.Served {
			e.fates[c.Class].failed++
		}
	}
	if e.report != nil {
		e.report(&c.Visit)
	} else {
		e.record(c)
	}
}
