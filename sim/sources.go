package sim

import "github.com/queuefit/queuefit/internal/timers"

// sources is the state of a finite source.
type sources struct {
	// calls holds when each idle source calls, on the feed's clock.
	calls timers.Set
	// keys holds the stream of each source's next call.
	keys []stream
	// idleRate is the sum of the rates of the idle sources. To meet an
	// interval's rate the clock is steered by its recent mean, exposure/elapsed.
	idleRate, exposure, elapsed, since float64
	// owed is the number of attempts that the intervals' counts still ask for.
	owed int
	// active is the number who may call; parked marks those beyond it that have stopped.
	active int
	parked []bool
}

// memory is the weight that the recent mean keeps at each call: it spans some
// hundreds of calls, far longer than the queue takes to rise and fall.
const memory = 0.997

func (in *inflow) thinkingOf(source int) (mean float64, index int) {
	index = min(source, len(in.thinking)-1)
	return in.thinking[index].Mean(), index
}

func (e *engine) prepareSources(st *station) {
	f := &st.feed
	f.sources = &sources{keys: make([]stream, st.inflow.population)}
	f.sources.active, f.sources.parked = st.inflow.population, make([]bool, st.inflow.population)
	keys := f.key.fork(forCustomers)
	for i := range f.sources.keys {
		f.sources.keys[i] = stream(keys.Uint64())
		e.sourceRests(st, i, 0)
	}
}

func (e *engine) openSources(st *station, count int) {
	s := st.feed.sources
	s.since = e.now
	if count == 0 {
		s.owed = 0
	}
	s.owed += count
	e.activateClients(st)
	e.steerSources(st)
}

// steerSources sets the pace at which the interval's rate or count is met.
func (e *engine) steerSources(st *station) {
	if e.profileTime != nil || e.ownPace || e.interval.Clients > 0 {
		return
	}
	s, in := st.feed.sources, &e.interval
	rate, idleRate := in.Rate, s.idleRate
	if in.Count > 0 {
		// A shortfall is made up over a few intervals: a rush at the end of this one would lengthen the waits.
		length, count := in.End-in.Start, float64(in.Count)
		behind := float64(s.owed) - count*(in.End-e.now)/length
		rate = max(0.1*count, count+behind/3) / length
	}
	if s.elapsed > 0 {
		idleRate = s.exposure / s.elapsed
	}
	st.feed.pace = rate / max(idleRate, 1e-3*e.rate/float64(st.inflow.population))
}

// changeIdleRate first accounts for the time at the old rate.
func (e *engine) changeIdleRate(s *sources, by float64) {
	if e.open {
		s.exposure += s.idleRate * (e.now - s.since)
		s.elapsed += e.now - s.since
	}
	s.since = e.now
	s.idleRate += by
}

// sourceRests starts the thinking of a source that has nothing in the system,
// once its answer has reached it after the given latency.
func (e *engine) sourceRests(st *station, source int, latency float64) {
	f, s := &st.feed, st.feed.sources
	mean, index := st.inflow.thinkingOf(source)
	e.changeIdleRate(s, 1/mean)
	think := e.duration(st.inflow.thinking[index], s.keys[source].fork(forThinking), 1)
	s.calls.Start(int32(source), f.clock.read(e.now+latency)+think)
	_, f.due = s.calls.First()
	e.timeFeed(f)
}

func (e *engine) sourceCalls(st *station) {
	f, s := &st.feed, st.feed.sources
	source, _ := s.calls.First()
	s.calls.Stop(source)
	_, f.due = s.calls.First()
	mean, _ := st.inflow.thinkingOf(int(source))
	e.changeIdleRate(s, -1/mean)
	if int(source) >= s.active {
		s.parked[source] = true
		e.timeFeed(f)
		return
	}
	s.exposure, s.elapsed, s.owed = s.exposure*memory, s.elapsed*memory, s.owed-1
	e.steerSources(st)
	e.tuneFeed(st, e.weather.arrivals)

	id := e.newCustomer(stream(s.keys[source].Uint64()))
	c := &e.customers[id]
	c.Customer = int(source)
	if len(e.model.Sources) > 0 {
		c.Class = int(st.inflow.groups[source])
	}
	e.attempt(st, id)
	if e.model.Bulk != nil {
		e.dispatch(st)
	}
}
