package identify

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

const (
	// A row is compared once it spans so many services and holds so many arrivals. A metric's
	// gauge is one reading, so its rows need many more services than a report's.
	servicesInReport, servicesInMetric = 4, 30
	arrivalsInRow                      = 4
	// fewestFull is the number of readings with a queue that show the number of servers.
	fewestFull = 10
)

// prepareTotals completes the columns by Little's law, joins short rows, and finds the servers on duty.
func (id *totalsIdentifier) prepareTotals() {
	v := new(*id.source.Intervals)
	v.Columns = slices.Clone(v.Columns)
	id.totals = v
	id.measured = v.Values(trace.MeanService) != nil && id.pinned.Service.IsZero()
	id.readGauges()

	services := float64(servicesInReport)
	if id.source.Kind == trace.Requests {
		services = servicesInMetric
	}
	step := v.Step()
	least := arrivalsInRow * step * float64(v.Len()) / v.Total(trace.Offered)
	if service := id.roughService(); service > 0 {
		least = max(least, services*service)
	}
	if least > step {
		id.totals = v.Coarsened(calendar.RoundSteps.AtLeast(min(least, longestStaffed)))
	}
	id.readRoster()
}

// readGauges turns samples of the numbers present into times, by Little's law: L = λW.
func (id *totalsIdentifier) readGauges() {
	v := id.totals
	present, queued, busy := v.Values(trace.InSystem), v.Values(trace.InQueue), v.Values(trace.InService)
	if busy == nil && present != nil && queued != nil {
		busy = make([]float64, v.Len())
		for row := range busy {
			busy[row] = math.Max(0, present[row]-queued[row])
		}
	}
	deduced := false
	deduce := func(m trace.Measure, gauge []float64) {
		if gauge == nil || v.Values(m) != nil {
			return
		}
		counts := v.Values(m.Over())
		if counts == nil {
			counts = v.Values(trace.Offered)
		}
		c := trace.Column{Measure: m, Values: make([]float64, v.Len())}
		for row := range c.Values {
			c.Values[row] = math.NaN()
			if counts[row] > 0 {
				c.Values[row] = gauge[row] * (v.End[row] - v.Start[row]) / counts[row]
			}
		}
		if m == trace.MeanService {
			// One reading of the busy servers is mostly noise, which a replay would take for real changes of pace.
			c.Values = slices.Repeat([]float64{v.Sum(c)}, v.Len())
		}
		v.Columns, deduced = append(v.Columns, c), true
	}
	deduce(trace.MeanWait, queued)
	deduce(trace.MeanService, busy)
	deduce(trace.MeanResponse, present)
	if deduced {
		id.warn("Times are deduced, by Little's law, from samples of the number of %ss present. They were not logged.", id.nouns.Visit)
	}
	if v.Values(trace.OnDuty) == nil && busy != nil && queued != nil {
		id.countServers(busy, queued)
	}
}

// countServers takes the number in service whenever there was a queue.
func (id *totalsIdentifier) countServers(busy, queued []float64) {
	var full []float64
	for row, n := range busy {
		if queued[row] > 0 && n > 0 {
			full = append(full, n)
		}
	}
	// Means over an interval are not whole, and are below the limit even when there was a queue.
	if len(full) < fewestFull || slices.ContainsFunc(full, func(n float64) bool { return n != math.Trunc(n) }) {
		return
	}
	slices.Sort(full)
	servers := full[len(full)/2]
	id.totals.Columns = append(id.totals.Columns, trace.Column{Measure: trace.OnDuty, Values: slices.Repeat([]float64{servers}, len(busy))})
	id.record(partServers, Found, fmt.Sprintf("In the %s with a queue, %s were typically in service.",
		counted(len(full), "sample"), units.Number(servers)), pointEstimate(id.nouns.Server+"s", unitNumber, servers))
}

// roughService is the mean service time if it is known, else the least that responses took; NaN without either.
func (id *totalsIdentifier) roughService() float64 {
	v := id.totals
	switch {
	case !id.pinned.Service.IsZero():
		return id.pinned.Service.Mean()
	case v.Total(trace.MeanService) > 0:
		return v.Total(trace.MeanService)
	}
	responses := slices.Clone(v.Values(trace.MeanResponse))
	if responses == nil {
		responses = slices.Clone(v.Values(trace.ResponseQuantile))
	}
	responses = slices.DeleteFunc(responses, func(x float64) bool { return !(x > 0) })
	if len(responses) > 0 {
		slices.Sort(responses)
		return responses[len(responses)/quickShare]
	}
	for _, c := range v.Levels(trace.FinishedWithin) {
		if quickShare*v.Sum(c) >= v.Total(trace.Offered) {
			return c.Level
		}
	}
	return math.NaN()
}

// quickShare picks the quickest fifth of responses, which have waited little.
const quickShare = 5

// readRoster takes the servers from a pin, a roster or a column. A row without a value keeps the one before.
func (id *totalsIdentifier) readRoster() {
	v, tr := id.totals, id.source
	id.rostered = id.pins.Servers > 0 || len(tr.Roster) > 0 || v.Total(trace.OnDuty) > 0
	if !id.rostered {
		return
	}
	id.servers = make([]float64, v.Len())
	for row := range id.servers {
		switch {
		case id.pins.Servers > 0:
			id.servers[row] = id.pins.Servers
		case len(tr.Roster) > 0:
			id.servers[row] = tr.Roster.Mean(tr.Time(v.Start[row]), tr.Time(v.End[row]))
		case !math.IsNaN(v.At(trace.OnDuty, row)):
			id.servers[row] = v.At(trace.OnDuty, row)
		case row > 0:
			id.servers[row] = id.servers[row-1]
		}
	}
}

// setRoster puts the servers of the rows, times a factor, in the structure and its model.
func (id *totalsIdentifier) setRoster(factor float64) {
	id.Roster = nil
	for row, servers := range id.servers {
		shift := trace.Shift{Start: id.source.Time(id.totals.Start[row]), End: id.source.Time(id.totals.End[row])}
		shift.Servers = units.Round(servers * factor)
		id.Roster = append(id.Roster, shift)
	}
	id.Model.Servers = meanOnDuty(id.log, id.Roster)
	if !id.pins.absent(partStaffing) {
		id.findStaffing()
	}
}
