package sim

import "math"

// clock is a time scale that runs at a speed which may change. Timers set by
// its readings need no change when the speed does.
type clock struct{ since, reading, speed float64 }

func (c *clock) read(now float64) float64 {
	if c.speed == 1 && c.since == c.reading {
		return now
	}
	return c.reading + (now-c.since)*c.speed
}

// when is the time at which the clock will show reading.
func (c *clock) when(reading float64) float64 {
	switch {
	case c.speed == 1 && c.since == c.reading:
		return reading
	case c.speed == 0:
		return never
	}
	return c.since + (reading-c.reading)/c.speed
}

func (c *clock) setSpeed(now, speed float64) {
	if speed != c.speed {
		*c = clock{now, c.read(now), speed}
	}
}

// weather is the state of the Markov environment.
type weather struct {
	state  int
	change float64
	stream stream
	// arrivals and service multiply the speeds.
	arrivals, service float64
}

func (e *engine) startWeather() {
	e.weather = weather{change: never, stream: e.seed.fork(forEnvironment), arrivals: 1, service: 1}
	if e.environment != nil {
		e.enterWeather(e.environment.stationary.pick(e.weather.stream.uniform()))
	}
	if e.model.Stalls != nil {
		e.endStall()
	}
}

func (e *engine) changeWeather() {
	if e.model.Stalls != nil {
		e.toggleStall()
		return
	}
	state, _ := e.environment.move(e.weather.state, &e.weather.stream)
	e.enterWeather(state)
	e.tuneSpeeds()
}

func (e *engine) enterWeather(state int) {
	w, env := &e.weather, e.model.Environment
	w.state, w.change = state, never
	if rate := e.environment.rates[state]; rate > 0 {
		w.change = e.now + e.dice.exponential(&w.stream)/rate
	}
	if env.ArrivalFactors != nil {
		w.arrivals = env.ArrivalFactors[state]
	}
	if env.ServiceFactors != nil {
		w.service = env.ServiceFactors[state]
	}
}

// settleWeather stops the environment after the last interval, in a state in
// which service goes on.
func (e *engine) settleWeather() {
	e.weather.change = never
	if e.weather.service == 0 {
		e.weather.service = 1
	}
}

// tuneSpeeds sets the speed of service and of arrivals at every station.
func (e *engine) tuneSpeeds() {
	for i := range e.stations {
		st := &e.stations[i]
		service, arrivals := e.weather.service, e.weather.arrivals
		working := float64(max(1, st.busy-st.stuck))
		switch b := e.model.BirthDeath; {
		case b != nil:
			service *= lastHolds(b.Deaths, max(1, st.present)) / working
			arrivals *= lastHolds(b.Births, st.present) / b.Births[0]
		case e.sharing:
			service *= min(1, st.level/working)
		}
		st.work.setSpeed(e.now, service*e.model.Slowdown.Speed(int(working)))
		if st.awaited {
			st.wake = st.work.when(st.part.start)
		}
		if st.inflow != nil {
			e.tuneFeed(st, arrivals)
		}
	}
}

// lastHolds is values[i], or the last value when there are too few.
func lastHolds(values []float64, i int) float64 { return values[min(i, len(values)-1)] }

// perFrame turns a Poisson rate into the one that has an event within a frame
// with probability rate·frame.
func perFrame(rate, frame float64) float64 {
	return -math.Log1p(-min(rate*frame, 1-1e-12)) / frame
}

// frameSlack keeps a time that is on a frame's edge from rounding off it.
const frameSlack = 1e-6

// frameStart is the start of the frame that holds t.
func frameStart(t, frame float64) float64 { return math.Floor(t/frame+frameSlack) * frame }

// frameEnd is the first edge of a frame at or after t.
func frameEnd(t, frame float64) float64 { return math.Ceil(t/frame-frameSlack) * frame }
