package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/markov"
)

func (c *checker) arrivals(key string, a Arrivals) {
	forms := 0
	for _, given := range []bool{a.Rate != 0, !a.Interarrival.IsZero(), a.D0 != nil || a.D1 != nil, a.Profile != nil} {
		if given {
			forms++
		}
	}
	c.require(forms <= 1, key, `give only one of "rate", "interarrival", "d0" with "d1", and "profile"`)
	c.amount(key+".rate", a.Rate)
	c.duration(key+".interarrival", a.Interarrival)
	c.profile(key+".profile", a.Profile)
	if a.BatchSizes != nil {
		total := c.each(key+".batch_sizes", a.BatchSizes, c.share)
		c.require(math.Abs(total-1) <= tolerance, key+".batch_sizes", "must sum to 1, but sum to %.7g", total)
	}
	if a.D0 == nil && a.D1 == nil {
		return
	}
	if !c.square(key+".d0", a.D0, max(1, len(a.D0))) || !c.square(key+".d1", a.D1, len(a.D0)) {
		return
	}
	for i := range a.D0 {
		c.each(item(key+".d1", i), a.D1[i], c.amount)
		c.rateRow(item(key+".d0", i), a.D0[i], i, floats.Sum(a.D1[i]))
	}
	if c.err == nil && c.connected(key+".d0", a.phaseGenerator()) {
		c.require(a.eventRate() > 0, key+".d1", "gives no arrivals in the long run")
	}
}

func (c *checker) square(key string, matrix [][]float64, n int) bool {
	ok := len(matrix) == n && !slices.ContainsFunc(matrix, func(row []float64) bool { return len(row) != n })
	return c.require(ok, key, "must be %d rows of %d numbers", n, n)
}

// rateRow checks row i of a generator, whose other rates sum to elsewhere.
func (c *checker) rateRow(key string, row []float64, i int, elsewhere float64) {
	out := elsewhere
	for j, rate := range row {
		if j != i {
			c.amount(item(key, j), rate)
			out += rate
		}
	}
	c.require(math.Abs(row[i]+out) <= tolerance*out, item(key, i), "must be minus the total rate out of its state, %.7g, but is %v", 0-out, row[i])
}

func (c *checker) connected(key string, rates [][]float64) bool {
	return c.require(markov.Stationary(rates) != nil, key, "falls into parts that never reach one another")
}

func (c *checker) environment(e *Environment) {
	if e == nil {
		return
	}
	n := max(1, len(e.Generator))
	if !c.square("environment.generator", e.Generator, n) {
		return
	}
	for i, row := range e.Generator {
		c.rateRow(item("environment.generator", i), row, i, 0)
	}
	if c.err != nil || !c.connected("environment.generator", e.Generator) {
		return
	}
	factors := func(key string, values []float64) {
		if values != nil && c.require(len(values) == n, key, "must have %d numbers, one for each state", n) {
			c.each(key, values, c.amount)
			c.require(floats.Dot(values, markov.Stationary(e.Generator)) > 0, key, "needs a value above 0 in a state that recurs")
		}
	}
	factors("environment.arrival_factors", e.ArrivalFactors)
	factors("environment.service_factors", e.ServiceFactors)
}

func (c *checker) network(m Model) {
	n := len(m.Stations)
	if n == 0 {
		c.require(m.Routing == nil, "routing", `needs "stations"`)
		return
	}
	c.require(m.Service.IsZero(), "service", "belongs to each station in a network")
	c.require(m.Servers == 0 && !m.UnlimitedServers, "servers", "belongs to each station in a network")
	c.require(m.Capacity == 0, "capacity", "belongs to each station in a network")
	c.require(m.Sources == nil, "sources", `cannot go with "stations"`)
	c.require(m.Arrivals.IsZero(), "arrivals", "belongs to a station in a network")
	names := make([]string, n)
	for i, s := range m.Stations {
		names[i] = s.Name
		c.station(item("stations", i), s)
		c.require(m.Population == 0 || s.Arrivals.IsZero(), item("stations", i)+".arrivals", `cannot go with "population", which closes the network`)
	}
	c.names("stations", names)
	if c.routes(m) {
		return
	}
	if m.Routing == nil {
		c.require(n == 1 && m.Population == 0, "routing", "is missing; give a row for each station with the probabilities of going on to each, or give each station its \"visits\"")
		return
	}
	if !c.square("routing", m.Routing, n) {
		return
	}
	// The outside is one more state, which leads back to every station.
	chain := make([][]float64, n+1)
	chain[n] = append(slices.Repeat([]float64{1}, n), 0)
	for i, row := range m.Routing {
		total := c.each(item("routing", i), row, c.share)
		c.require(total <= 1+tolerance, item("routing", i), "must sum to at most 1, but sums to %.7g", total)
		c.require(m.Population == 0 || total >= 1-tolerance, item("routing", i), "must sum to 1 in a closed network, but sums to %.7g", total)
		chain[i] = append(slices.Clone(row), 0)
		if total < 1-tolerance {
			chain[i][n] = 1 - total
		}
	}
	switch {
	case c.err != nil:
	case m.Population > 0:
		c.connected("routing", m.Routing)
	default:
		p := markov.Stationary(chain)
		c.require(p != nil && p[n] > 0, "routing", `customers can never leave some stations; make a row sum to less than 1, or close the network with "population"`)
	}
}

func (c *checker) station(key string, s Station) {
	c.require(!s.Service.IsZero(), key+".service", "is missing")
	c.duration(key+".service", s.Service)
	c.duration(key+".patience", s.Patience)
	c.arrivals(key+".arrivals", s.Arrivals)
	c.count(key+".servers", s.Servers)
	c.require((s.Servers > 0) != s.UnlimitedServers, key+".servers", `give either a number above 0 or "unlimited_servers": true`)
	c.count(key+".capacity", float64(s.Capacity))
	c.require(s.Capacity == 0 || float64(s.Capacity) >= s.Servers, key+".capacity",
		"counts those in service too, so it cannot be %d with %v servers", s.Capacity, s.Servers)
}
