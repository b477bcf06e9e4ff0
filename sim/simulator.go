// Package sim turns a model into visits by discrete-event simulation.
//
// Log writes a model's log, Steady estimates its KPIs with confidence
// intervals, and a Simulator runs it over a schedule of intervals. Each
// customer's draws depend only on the seed and on the customer's place in its
// interval, so runs that differ in a parameter meet the same customers.
package sim

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// Simulator runs one model. It is safe for concurrent use.
type Simulator struct {
	model   model.Model
	layouts []layout
	// classes picks a newcomer's class.
	classes choice
	// balking is the chance of balking by the number waiting.
	balking []float64
	// rate is that of first attempts, over all stations and with every source idle.
	rate        float64
	meanService float64
	environment *chain
	network     bool
	// closed is set for a network that nobody enters or leaves.
	closed bool
	// sharing is processor sharing.
	sharing bool
	// elastic is set when speeds depend on the number present.
	elastic bool
	// noRoom is set for a station without a waiting room, whose capacity follows its servers.
	noRoom bool
	// ruled is set when a rule says which free server takes work, and when.
	ruled bool
	// oneByOne is set when no server is ever free while anybody waits.
	oneByOne bool
	// routes are the ways through a network that has visit counts: one for each class, or one for all.
	routes []model.Route
	// skills has an entry for each team of agents; nil where servers are plain.
	skills []skills
	// slots is the most customers that a server holds, and meanBreak the mean length of its breaks.
	slots     int
	meanBreak float64
}

// layout is what never changes about a station.
type layout struct {
	// service and patience are by class; patience is nil for those who never give up.
	service, patience []dist.Distribution
	// byQueue is, by class, the patience that depends on the queue found.
	byQueue     [][]model.QueuePatience
	meanService float64
	// meanHold is the mean time for which a customer holds a server, or one of its slots.
	meanHold float64
	// rostered is the number of servers, or +Inf.
	rostered float64
	capacity int
	inflow   *inflow
	// onward picks the next station, by class or for all; past the last is the end of the job.
	onward []choice
}

// New checks the model and prepares it for running.
func New(m model.Model) (*Simulator, error) {
	if err := m.Complete(); err != nil {
		return nil, err
	}
	if m.SourceCount() > maxPresent {
		return nil, errors.New("population: at most 2,000,000 can be simulated; so large a source is an endless one, so leave it out and give the total arrival rate")
	}
	m = m.WithGroupTotals()
	s := &Simulator{
		slots:   m.SlotLimit(),
		model:   m,
		balking: m.BalkingByQueue,
		network: len(m.Stations) > 0,
		closed:  len(m.Stations) > 0 && m.Population > 0,
		sharing: m.Discipline == model.ProcessorSharing,
	}
	s.elastic = s.sharing || m.BirthDeath != nil || m.Slowdown != model.Slowdown{} || m.Stalls != nil
	s.noRoom, s.ruled, s.routes = m.HasNoWaitingRoom(), hasStartingRule(&m), m.Routes()
	s.oneByOne = !s.ruled && m.Bulk == nil
	// Plain servers are faster, and can follow service factors too.
	if slices.ContainsFunc(m.AgentKeys(), func(key string) bool { return key != "service_factors" }) {
		s.skills = skillsOf(&m)
	}
	if m.Breaks != nil {
		s.meanBreak = m.Breaks.Duration.Mean()
	}
	if m.Balking > 0 {
		s.balking = []float64{m.Balking}
	}
	shares := make([]float64, len(m.Classes))
	for i, class := range m.Classes {
		shares[i] = class.Share + float64(class.Population)
	}
	s.classes = newChoice(shares)
	if m.Environment != nil {
		s.environment = newChain(m.Environment.Generator, nil)
	}
	s.meanService = m.MeanService()
	if b := m.BirthDeath; b != nil {
		s.meanService = 1 / b.Deaths[1]
	}
	for i, station := range stationsOf(m) {
		s.addStation(i, station)
	}
	return s, cmp.Or(s.checkRoom(), s.checkVacations())
}

// stationsOf describes any model as a list of stations.
func stationsOf(m model.Model) []model.Station {
	if len(m.Stations) > 0 {
		return m.Stations
	}
	only := model.Station{Servers: m.Servers, UnlimitedServers: m.UnlimitedServers, Arrivals: m.Arrivals, Capacity: m.Capacity}
	if m.BirthDeath != nil {
		// The work is exponential with mean 1, and the deaths set its speed.
		only.Service = dist.Spec{Distribution: dist.Exponential{Rate: 1}}
		only.Arrivals = model.Arrivals{Rate: m.BirthDeath.Births[0]}
		only.Servers = cmp.Or(m.Servers, 1)
	}
	return []model.Station{only}
}

func (s *Simulator) addStation(index int, station model.Station) {
	m := &s.model
	l := layout{rostered: station.Servers, capacity: cmp.Or(station.Capacity, math.MaxInt), meanService: s.meanService}
	if station.UnlimitedServers {
		l.rostered = math.Inf(1)
	}
	addClass := func(service, patience dist.Spec, byQueue ...model.QueuePatience) {
		if patience.IsZero() {
			byQueue = m.PatienceByQueue
		}
		if !station.Patience.IsZero() {
			byQueue = nil
		}
		l.byQueue = append(l.byQueue, byQueue)
		l.service = append(l.service, firstGiven(station.Service, service, m.Service))
		l.patience = append(l.patience, firstGiven(station.Patience, patience, m.Patience))
	}
	for _, class := range m.Classes {
		addClass(class.Service, class.Patience, class.PatienceByQueue...)
	}
	for _, source := range m.Sources {
		addClass(source.Service, dist.Spec{})
	}
	if l.service == nil {
		addClass(dist.Spec{}, dist.Spec{})
	}
	if s.network {
		l.meanService = station.Service.Mean()
		l.onward = s.onwardChoices(index)
	}
	for class, route := range s.routes {
		if len(m.Classes) > 0 && m.Classes[class].Population > 0 {
			l.service[class] = route.Services[index].Distribution
		}
	}
	for class := 0; m.Breakdowns != nil && class < len(l.service); class++ {
		l.service[class] = withRepairs{l.service[class], m.Breakdowns}
	}
	l.meanHold = m.HoldingTime(l.meanService) * float64(s.slots)
	l.inflow = newInflow(m, station.Arrivals)
	if l.inflow != nil {
		s.rate += l.inflow.rate
	}
	s.layouts = append(s.layouts, l)
}

func firstGiven(specs ...dist.Spec) dist.Distribution {
	if i := slices.IndexFunc(specs, func(s dist.Spec) bool { return !s.IsZero() }); i >= 0 {
		return specs[i].Distribution
	}
	return nil
}

// classNames are the names of the classes or of the sources that differ.
func (s *Simulator) classNames() []string {
	names := s.model.SourceNames()
	for _, class := range s.model.Classes {
		names = append(names, class.Name)
	}
	return names
}
