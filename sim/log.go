package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// LogOptions say how much to simulate. The log ends at Visits or Duration,
// whichever is given and comes first.
type LogOptions struct {
	Seed uint64
	// Visits is the number of attempts. In a network it counts legs, and those
	// still under way add theirs.
	Visits int
	// Duration is the number of seconds in which customers arrive.
	Duration float64
	// Start is when the empty system opens, in the zone whose wall clock the
	// profiles follow. It defaults to Monday 5 January 2026, 00:00 UTC.
	Start time.Time
	// Resolution is the tick, in seconds, to which every reading of the clock is
	// cut before durations are worked out. Zero keeps times exact.
	Resolution float64
}

// maxLogVisits bounds the memory of a log at about 10 GB.
const maxLogVisits = 100_000_000

// Log simulates the model at its own rates and staffing, and returns what a
// logger would have seen. Service runs from first start to leaving the server,
// so it includes a Visit's Delay and Latency. Customers and servers have ids; so do classes
// and, in a network, queues and visits.
func Log(m model.Model, o LogOptions) (*trace.Trace, error) {
	s, err := New(m)
	if err != nil {
		return nil, err
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	if o.Start.IsZero() {
		o.Start = time.Date(2026, time.January, 5, 0, 0, 0, 0, time.UTC)
	}
	year, month, day := o.Start.Date()
	t := &trace.Trace{
		Kind: trace.Customers, Origin: time.Date(year, month, day, 0, 0, 0, 0, o.Start.Location()),
		Resolution: o.Resolution, DurationResolution: o.Resolution,
	}
	from, until := t.Seconds(o.Start), never
	if o.Duration > 0 {
		until = from + o.Duration
	}
	if o.Visits == 0 && m.Population+len(m.Sources) == 0 && s.rate*o.Duration > maxLogVisits {
		return nil, errLogTooLong
	}
	e := s.newOwnEngine(o.Seed, from, until, wallClock(t))
	if o.Visits > 0 {
		e.limit = o.Visits
	}
	w := newLogWriter(s, t, o.Visits)
	e.record = func(c *customer) {
		w.write(c)
		if c.row > maxLogVisits {
			e.err, e.halted = errLogTooLong, true
		}
	}
	if err := e.run(); err != nil {
		return nil, err
	}
	w.name()
	return t, nil
}

var errLogTooLong = errors.New("a log can have at most 100,000,000 visits; ask for fewer visits or a shorter duration")

func (o LogOptions) check() error {
	switch {
	case o.Visits < 0 || !(o.Duration >= 0) || math.IsInf(o.Duration, 0) || o.Visits == 0 && o.Duration == 0:
		return errors.New("a log needs a number of visits or a duration above 0")
	case o.Visits > maxLogVisits:
		return errLogTooLong
	case !(o.Resolution >= 0) || math.IsInf(o.Resolution, 0):
		return fmt.Errorf("the resolution must be 0 or more, but is %v", o.Resolution)
	}
	return nil
}

// wallClock maps a trace's time to seconds since the first Monday 00:00 by the
// wall clock, which daylight saving moves.
func wallClock(t *trace.Trace) func(float64) float64 {
	start := trace.WeekSeconds(t.Origin)
	_, firstOffset := t.Origin.Zone()
	return func(seconds float64) float64 {
		_, offset := t.Time(seconds).Zone()
		return start + seconds + float64(offset-firstOffset)
	}
}

// logWriter fills a trace's rows, which end in another order than they arrive.
type logWriter struct {
	*Simulator
	t *trace.Trace
	// perSecond is the number of ticks in a second.
	perSecond float64
}

func newLogWriter(s *Simulator, t *trace.Trace, visits int) *logWriter {
	w := &logWriter{Simulator: s, t: t}
	if t.Resolution > 0 {
		w.perSecond = 1 / t.Resolution
	}
	t.Arrival, t.Wait, t.Service = make([]float64, 0, visits), make([]float64, 0, visits), make([]float64, 0, visits)
	t.Outcome = make([]trace.Outcome, 0, visits)
	labels := []*trace.Labels{&t.Customer}
	if !s.sharing {
		labels = append(labels, &t.Server)
	}
	if len(s.classNames()) > 0 {
		labels = append(labels, &t.Class)
	}
	if s.network {
		labels = append(labels, &t.Queue, &t.Visit)
	}
	for _, l := range labels {
		l.IDs = make([]uint32, 0, visits)
	}
	return w
}

// put sets a row of a column that the log has.
func put[T any](column *[]T, row int, value T) {
	if *column == nil {
		return
	}
	if missing := row + 1 - len(*column); missing > 0 {
		*column = slices.Grow(*column, missing)[:row+1]
	}
	(*column)[row] = value
}

func (w *logWriter) write(c *customer) {
	t := w.t
	arrival, wait, service := c.Arrival, c.Wait, c.Service+c.Delay+c.Latency
	if t.Resolution > 0 {
		came, began, left := w.ticks(arrival), w.ticks(arrival+wait), w.ticks(arrival+wait+service)
		arrival, wait, service = w.seconds(came), w.seconds(began-came), w.seconds(left-began)
	}
	server := uint32(0)
	if c.Outcome == trace.Served {
		server = uint32(c.Server*w.pools() + c.Station + c.Group + 1)
	} else {
		service = math.NaN()
	}
	put(&t.Arrival, c.row, arrival)
	put(&t.Wait, c.row, wait)
	put(&t.Service, c.row, service)
	put(&t.Outcome, c.row, c.Outcome)
	put(&t.Server.IDs, c.row, server)
	put(&t.Customer.IDs, c.row, uint32(c.Customer+1))
	put(&t.Class.IDs, c.row, uint32(c.Class+1))
	put(&t.Queue.IDs, c.row, uint32(c.Station+1))
	put(&t.Visit.IDs, c.row, uint32(c.journey+1))
}

// pools is the number of stations or of groups; no model has several of both.
func (w *logWriter) pools() int { return max(len(w.layouts), len(w.model.Groups)) }

func (w *logWriter) ticks(seconds float64) float64 {
	return math.Floor(seconds*w.perSecond + frameSlack)
}

// seconds divides where it can, as 3/10 is 0.3 but 3×0.1 is not.
func (w *logWriter) seconds(ticks float64) float64 {
	if w.perSecond > 1 {
		return ticks / w.perSecond
	}
	return ticks * w.t.Resolution
}

// name gives the ids their names.
func (w *logWriter) name() {
	t, stations := w.t, w.model.Stations
	numbered := func(l *trace.Labels, name func(text []byte, i int) []byte) {
		if len(l.IDs) == 0 {
			return
		}
		// All the names share one string, as there may be millions.
		var text []byte
		ends := make([]uint32, slices.Max(l.IDs)+1)
		for id := 1; id < len(ends); id++ {
			text = name(text, id-1)
			ends[id] = uint32(len(text))
		}
		all := string(text)
		l.Names = make([]string, len(ends))
		for id := 1; id < len(ends); id++ {
			l.Names[id] = all[ends[id-1]:ends[id]]
		}
	}
	prefixed := func(prefix byte) func([]byte, int) []byte {
		return func(text []byte, i int) []byte { return strconv.AppendInt(append(text, prefix), int64(i+1), 10) }
	}
	classes := w.classNames()
	numbered(&t.Customer, prefixed('c'))
	numbered(&t.Visit, prefixed('v'))
	numbered(&t.Class, func(text []byte, i int) []byte { return append(text, classes[i]...) })
	numbered(&t.Queue, func(text []byte, i int) []byte { return append(text, stations[i].Name...) })
	numbered(&t.Server, func(text []byte, i int) []byte {
		if w.network {
			text = append(append(text, stations[i%len(stations)].Name...), '-')
		}
		if groups := w.model.Groups; len(groups) > 0 {
			text = append(append(text, groups[i%len(groups)].Name...), '-')
		}
		return prefixed('s')(text, i/w.pools())
	})
}
