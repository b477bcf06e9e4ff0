package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
)

// StationUse is what one job of a class asks of a station in a closed network.
type StationUse struct {
	Name string `json:"name"`
	// Visits is the mean number in a job.
	Visits float64 `json:"visits"`
	// Service defaults to the station's.
	Service dist.Spec `json:"service,omitzero"`
}

// Route is the way of one kind of customer through a network that gives visit
// counts in place of a routing matrix. Its lists are by station.
type Route struct {
	// Population is the number of such customers; 0 in an open network.
	Population int
	// Visits is the mean number in a job, and Entries the probability that a job begins there.
	Visits, Entries []float64
	Services        []dist.Spec
}

// hasClosedClasses reports whether each class has customers and stations of its own.
func (m Model) hasClosedClasses() bool {
	return slices.ContainsFunc(m.Classes, func(c Class) bool { return c.Population != 0 || c.Stations != nil })
}

// Routes has one route for each class of a closed network whose classes have a
// Population, and one for everybody where the stations have Visits. Otherwise it is nil.
func (m Model) Routes() []Route {
	if m.hasClosedClasses() {
		routes := make([]Route, len(m.Classes))
		for i, class := range m.Classes {
			routes[i] = m.classRoute(class)
		}
		return routes
	}
	if !slices.ContainsFunc(m.Stations, func(s Station) bool { return s.Visits != 0 }) {
		return nil
	}
	route := m.emptyRoute(m.Population)
	for i, s := range m.Stations {
		route.Visits[i], route.Entries[i] = s.Visits, s.Arrivals.MeanRate()
	}
	inflow := floats.Sum(route.Entries)
	if inflow > 0 {
		floats.Scale(1/inflow, route.Entries)
	} else {
		route.Entries[0] = 1
	}
	return []Route{route}
}

func (m Model) emptyRoute(population int) Route {
	route := Route{Population: population, Visits: make([]float64, len(m.Stations)),
		Entries: make([]float64, len(m.Stations))}
	for _, s := range m.Stations {
		route.Services = append(route.Services, s.Service)
	}
	return route
}

func (m Model) classRoute(class Class) Route {
	route := m.emptyRoute(class.Population)
	for place, use := range class.Stations {
		i := m.stationIndex(use.Name)
		if i < 0 {
			continue
		}
		route.Visits[i] = use.Visits
		if place == 0 {
			route.Entries[i] = 1
		}
		if !use.Service.IsZero() {
			route.Services[i] = use.Service
		}
	}
	return route
}

func (m Model) stationIndex(name string) int {
	return slices.IndexFunc(m.Stations, func(s Station) bool { return s.Name == name })
}

// Onward is the probability of going to each station after any visit; what it
// lacks of 1 ends the job. It is the simplest routing with the route's visits.
func (r Route) Onward() []float64 {
	onward, total := make([]float64, len(r.Visits)), floats.Sum(r.Visits)
	for i, visits := range r.Visits {
		onward[i] = max(0, visits-r.Entries[i]) / total
	}
	return onward
}

// withClassTotals gives a network whose classes have customers of their own the
// Population that it lacks.
func (m Model) withClassTotals() Model {
	if m.Population == 0 {
		m.Population = m.classPopulation()
	}
	return m
}

func (m Model) classPopulation() (total int) {
	for _, class := range m.Classes {
		total += class.Population
	}
	return total
}

// routes checks visit counts, and reports whether the model has any.
func (c *checker) routes(m Model) bool {
	for i, s := range m.Stations {
		c.amount(item("stations", i)+".visits", s.Visits)
		c.require(s.Visits == 0 || !m.hasClosedClasses(), item("stations", i)+".visits",
			"belongs to each class where classes have a population")
	}
	if c.err != nil {
		return true
	}
	routes := m.Routes()
	if routes == nil {
		return false
	}
	c.require(m.Routing == nil, "routing", `cannot go with "visits", which take its place`)
	if m.hasClosedClasses() {
		return true
	}
	for i, visits := range routes[0].Visits {
		key, entries := item("stations", i)+".visits", routes[0].Entries[i]
		c.require(visits > 0, key, "is missing; give it at every station or at none")
		c.require(visits >= entries*(1-tolerance), key,
			"must be at least %.7g, the share of jobs that begin there, but is %v", entries, visits)
	}
	return true
}

func (c *checker) closedClasses(m Model) {
	c.require(len(m.Stations) > 0, "classes", `can have a "population" and "stations" only in a network`)
	for i, class := range m.Classes {
		key := item("classes", i)
		c.require(class.Population >= 1 &&
			class.Population <= largestCount, key+".population", "must be at least 1, but is %d", class.Population)
		c.require(class.Share == 0, key+".share", `cannot go with "population"`)
		c.require(class.Service.IsZero(), key+".service", `belongs to each of the class's "stations"`)
		c.require(len(class.Stations) > 0, key+".stations",
			"is missing; list the stations that the class visits, first the one where its jobs begin")
		names := make([]string, len(class.Stations))
		for j, use := range class.Stations {
			useKey := item(key+".stations", j)
			names[j] = use.Name
			c.require(m.stationIndex(use.Name) >= 0, useKey+".name", "%q is not the name of a station", use.Name)
			c.positive(useKey+".visits", use.Visits)
			c.require(j > 0 || use.Visits >= 1, useKey+".visits",
				"must be at least 1, since every job begins there, but is %v", use.Visits)
			c.duration(useKey+".service", use.Service)
		}
		c.names(key+".stations", names)
	}
	c.require(m.Population == m.classPopulation(), "population", "is %d, but the classes hold %d; change theirs",
		m.Population, m.classPopulation())
}

// Members is the number of like sources that s stands for.
func (s Source) Members() int { return max(1, s.Count) }

// SourceCount is the size of the finite source, whether Population or Sources give it; 0 if there is none.
func (m Model) SourceCount() int {
	if len(m.Sources) == 0 {
		return m.Population
	}
	total := 0
	for _, s := range m.Sources {
		total += s.Members()
	}
	return total
}

// SourceRate is the mean rate of one idle member of the finite source.
func (m Model) SourceRate() float64 {
	total := 0.0
	for _, s := range m.Sources {
		total += s.Rate * float64(s.Members())
	}
	return m.Arrivals.MeanRate() + total/float64(max(1, m.SourceCount()))
}
