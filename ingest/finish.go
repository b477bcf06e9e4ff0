package ingest

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/visitstore"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// finish turns the records into a trace, one column at a time.
func (l *log) finish() (*trace.Trace, error) {
	for i := range l.names {
		l.names[i].Seal()
	}
	l.release()
	t := &trace.Trace{}
	zone, err := l.settleZone(t)
	if err != nil {
		return nil, err
	}
	rows := l.withoutStrays(l.visits(t, zone), !t.Undated)
	if len(rows) == 0 {
		return nil, kindError{inFile(l.paths[0], l.counted.nothingLeft()), ErrNoVisits}
	}
	l.line.Drop()
	l.text.Drop()
	l.identifier.Drop()
	l.id.Drop()
	l.updated.Drop()

	t.Origin = time.Unix(0, 0).UTC()
	if !t.Undated {
		year, month, day := time.Unix(0, l.at.At(rows[0])).In(zone).Date()
		t.Origin = time.Date(year, month, day, 0, 0, 0, 0, zone)
	}
	// The narrow columns go first: what they free makes room for the wide ones.
	t.Outcome = l.outcome.Take(rows)
	for i, labels := range []*trace.Labels{&t.Queue, &t.Server, &t.Customer, &t.Class, &t.Channel, &t.Visit} {
		if ids := l.labels[i].Take(rows); ids != nil {
			if names := l.names[i].Renumber(ids); len(names) > 1 {
				*labels = trace.Labels{IDs: ids, Names: names}
			}
			l.names[i] = visitstore.Dictionary{}
			l.release()
		}
	}
	t.Arrival = make([]float64, len(rows))
	for i, row := range rows {
		since := l.at.At(row) - t.Origin.UnixNano()
		t.Arrival[i] = float64(since) / 1e9
		if since > 1<<53 {
			t.Arrival[i] = float64(since/cell.Second) + float64(since%cell.Second)/1e9
		}
	}
	l.at.Drop()
	take := func(c *visitstore.Column[float64]) []float64 {
		if c.Used() {
			l.release()
		}
		if values := c.Take(rows); hasValues(values) {
			return values
		}
		return nil
	}
	t.Wait, t.Service, t.Response = take(&l.wait), take(&l.service), take(&l.response)
	t.Ring = take(&l.ring)
	keepRingWithinWait(t)
	t.Clients, t.Width = take(&l.numbers[roleClients-roleServers]), take(&l.numbers[roleWidth-roleServers])
	servers := take(&l.numbers[0])
	if servers != nil {
		rosterFromColumn(t, servers)
	}
	l.release()
	l.complete(t)
	l.finishNative(t)
	return t, l.ctx.Err()
}

// keepRingWithinWait shortens a ring time that exceeds its wait, as it may when the two are rounded apart.
func keepRingWithinWait(t *trace.Trace) {
	if t.Wait == nil {
		return
	}
	for i, ring := range t.Ring {
		if ring > t.Wait[i] {
			t.Ring[i] = t.Wait[i]
		}
	}
}

// visits lists the records that are visits, in order of arrival.
func (l *log) visits(t *trace.Trace, zone *time.Location) []uint32 {
	rows := l.withoutOverlap(l.withoutDuplicates(l.inOrder()))
	l.warnOfLookalikes(rows)
	if events := l.parts[0].decoder.events; events != nil {
		rows = events.join(l, rows, t, zone)
	} else if l.id.Used() {
		rows = l.latestOfEachID(rows)
	}
	if !l.window.set {
		return rows
	}
	return l.without(rows, outsideWindow, func(row uint32) bool {
		_, offset := time.Unix(0, l.at.At(row)).In(zone).Zone()
		return !l.window.holds(l.at.At(row), int32(offset), 0)
	})
}

// settleZone finds the zone whose wall clock the log's users saw.
func (l *log) settleZone(t *trace.Trace) (*time.Location, error) {
	forms := &l.clocks.forms
	absolute := forms[cell.Zoned] || forms[cell.Instant] || l.parts[0].decoder.format.UTC
	t.Undated = forms[cell.Clock] || forms[cell.Elapsed]
	if t.Undated && (absolute || forms[cell.Wall]) {
		return nil, errors.New("some arrivals have a date and others are only a time or a number of seconds; give them all one form")
	}
	if l.clocks.skipped > 0 {
		l.warn("%s stamps are in the hour that daylight saving skips in %s, and were moved an hour on; check the zone", units.Count(l.clocks.skipped), l.zone)
	}
	switch {
	case t.Undated:
		return time.UTC, nil
	case l.zone == time.UTC:
		return fixedZone(0), nil
	case l.zone != nil:
		return l.zone, nil
	case !absolute:
		return time.UTC, nil
	case forms[cell.Wall] && !l.parts[0].decoder.format.UTC:
		l.warn("some stamps have a zone and others none; those with none were read as UTC, and --zone sets theirs")
	}
	if len(l.clocks.offsets) == 0 {
		return fixedZone(0), nil
	}
	zone, exact := zoneOfOffsets(l.clocks.offsets)
	if !exact {
		l.warn("the stamps have several offsets from UTC; hours of the day are given in %s, and --zone sets another", zone)
	}
	return zone, nil
}

// complete sets what follows from the finished columns.
func (l *log) complete(t *trace.Trace) {
	judged := slices.ContainsFunc(l.parts, func(p *part) bool { return p.decoder.judges })
	if !judged && !slices.ContainsFunc(t.Outcome, func(o trace.Outcome) bool { return o != trace.Served }) {
		t.Outcome = nil
	}
	t.Resolution = plausibleTick(l.clocks.tick, t.Len(), t.Arrival[t.Len()-1]-t.Arrival[0])
	t.DurationResolution = tickOf(t.Wait, t.Service, t.Response)
	t.Kind = l.options.Kind
	if t.Kind == "" {
		t.Kind = l.parts[0].decoder.format.Kind
	}
	if t.Kind == "" {
		t.Kind = kindOf(t)
	}
	l.noteBareDates(t)
	unknown := 0
	for i, outcome := range t.Outcome {
		if t.Wait != nil && outcome == trace.Abandoned && math.IsNaN(t.Wait[i]) {
			unknown++
		}
	}
	if unknown > 0 {
		l.warn("%s abandoned visits have no wait, so they say nothing of patience; if a column holds it, name it with --map abandon=NAME", units.Count(unknown))
	}
	if len(t.Queue.Names) > mostNamesListed {
		l.warn("the queue column has %s different values; if it is not the queue, give --map queue=", units.Count(len(t.Queue.Names)-1))
	}
}

// plausibleTick turns the common divisor of some values, in nanoseconds, into
// their resolution. Below 100 ns they count as exact. A tick above a second
// needs enough values, over enough ticks, not to be chance or a constant.
func plausibleTick(tick int64, count int, span float64) float64 {
	if tick == 0 || tick > cell.Second && (count < 10 || span < 5*float64(tick)/1e9) {
		tick = gcd(tick, cell.Second)
	}
	if tick > cell.Second && tick%(60*cell.Second) != 0 {
		tick = gcd(tick, 6*cell.Second) // a tenth of a minute is a clock's tick; 7 s is a rhythm
	}
	if tick < 100 {
		return 0
	}
	return float64(tick) / 1e9
}

// tickOf is the resolution of columns of seconds; zero if there are none.
func tickOf(columns ...[]float64) float64 {
	var tick int64
	count, longest := 0, 0.0
	for _, column := range columns {
		for _, x := range column {
			if math.IsNaN(x) {
				continue
			}
			x = math.Abs(x)
			n := int64(x*1e9 + 0.5)
			if x > 1e6 { // a float no longer holds nanoseconds
				n = int64(x*1e6+0.5) * 1e3
			}
			if tick == 0 || n%tick != 0 {
				tick = gcd(tick, n)
				if tick > 0 && tick < 100 {
					return 0
				}
			}
			count, longest = count+1, max(longest, x)
		}
	}
	if count == 0 {
		return 0
	}
	return plausibleTick(tick, count, longest)
}

// kindOf judges a log whose header does not tell, by how long visits take and whether people give up.
func kindOf(t *trace.Trace) trace.Kind {
	held := t.Service
	if held == nil {
		held = t.Response
	}
	if held == nil || t.Undated {
		return trace.Customers
	}
	switch mean := meanOver(t, func(i int) float64 { return held[i] }); {
	case mean != nil && *mean < 2:
		return trace.Requests
	case mean != nil && *mean > 30 && *mean < 1800 && slices.Contains(t.Outcome, trace.Abandoned):
		return trace.Calls
	}
	return trace.Customers
}
