package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/dist"
)

// Changes are what-if edits to a model. A nil field leaves its part as it is,
// and 0 removes an optional part. Errors name a field by its flag, such as
// --arrival-rate.
type Changes struct {
	// ArrivalRate makes first attempts steady: see WithArrivalRate. Shifts that
	// followed a profile give way to the typical number of servers.
	ArrivalRate *float64
	// Service and Patience are means. Shapes, and the ratios between classes, are kept.
	Service, Patience *float64
	// A CV, the standard deviation over the mean, makes its part a gamma distribution.
	ArrivalCV, ServiceCV, PatienceCV *float64
	// Servers may be +Inf. A system without a waiting room stays so, unless Capacity is given.
	Servers, Availability *float64
	Capacity, Population  *int
	// RetrialDelay is a mean. A new retrial has the probability 1 unless one is given.
	RetrialDelay, RetrialProbability *float64
	// Discipline drops any head starts, and a quantum or push-out that it has no use for.
	Discipline *Discipline
	// Vacations, Repair and StartUp are means.
	Vacations, Repair, StartUp *float64
	BreakdownRate, Quantum     *float64
	SwitchOn                   *int
	AddAt                      *[]int
	// Lines may be "none", for one queue.
	Lines              *Lines
	Jockeying, PushOut *bool

	Timeout, Balking, Frame, AnswerWithin *float64
	BatchSizes                            *[]float64
	AgentChanges
}

// With is the model with the changes made. It leaves m as it is, and does not
// validate the result, so that WithKendall can follow.
func (m Model) With(c Changes) (Model, error) {
	err, fitted := c.checkPositive(), m.fittedAfter(c)
	// Each step sees the work of those before it, so shapes come last.
	steps := []func(*Model) error{c.setCounts, c.setArrivals, c.setMeans, c.setKeys, c.setPolicies, c.setRetrial,
		c.setShapes}
	for _, step := range steps {
		if err != nil {
			break
		}
		err = step(&m)
	}
	if err != nil {
		return Model{}, err
	}
	m.Fitted = fitted
	return m, nil
}

// replace sets a field where a change gives a value.
func replace[T any](field, value *T) {
	if value != nil {
		*field = *value
	}
}

func (c Changes) checkPositive() error {
	for _, change := range []struct {
		flag  string
		value *float64
	}{
		{"arrival-rate", c.ArrivalRate}, {"service", c.Service}, {"servers", c.Servers},
		{"availability", c.Availability}, {"answer-within", c.AnswerWithin},
	} {
		if change.value != nil && !(*change.value > 0) {
			return fmt.Errorf("--%s must be above 0", change.flag)
		}
	}
	return nil
}

// setKeys makes the changes that only replace a key.
func (c Changes) setKeys(m *Model) error {
	replace(&m.Timeout, c.Timeout)
	replace(&m.Frame, c.Frame)
	replace(&m.AnswerWithin, c.AnswerWithin)
	if c.Balking != nil {
		m.Balking, m.BalkingByQueue = *c.Balking, nil
	}
	if c.Discipline != nil {
		m.Discipline, m.Classes = *c.Discipline, slices.Clone(m.Classes)
		for i := range m.Classes {
			m.Classes[i].HeadStart = 0
		}
	}
	return nil
}

func (c Changes) setCounts(m *Model) error {
	noRoom := m.HasNoWaitingRoom()
	if c.Servers != nil {
		*m = m.WithServers(*c.Servers)
	}
	err := c.setAgents(m)
	if noRoom && !m.UnlimitedServers {
		*m = m.WithoutWaitingRoom()
	}
	replace(&m.Capacity, c.Capacity)
	replace(&m.Population, c.Population)
	return err
}

func (c Changes) setArrivals(m *Model) error {
	if c.BatchSizes != nil {
		m.Arrivals.BatchSizes = *c.BatchSizes
		err := Model{Arrivals: m.Arrivals}.Validate()
		if err != nil {
			return err
		}
	}
	if c.ArrivalRate == nil {
		return nil
	}
	if m.Arrivals.Profile != nil && m.Servers > 0 {
		m.Staffing, m.Groups = nil, steadyGroups(m.Groups)
		m.ServiceFactors = m.ServiceFactors.atAnyTime()
	}
	*m = m.WithArrivalRate(*c.ArrivalRate)
	return nil
}

func (c Changes) setMeans(m *Model) error {
	if c.Service != nil {
		*m = m.WithMeanService(*c.Service)
	}
	if c.Patience != nil {
		*m = m.withMeanPatience(*c.Patience)
	}
	return nil
}

// setMean gives an optional duration a new mean, if there is one. It keeps its
// shape, and is exponential when new. A mean of 0 removes it.
func setMean(d *dist.Spec, mean *float64) {
	switch {
	case mean == nil:
	case *mean == 0:
		*d = dist.Spec{}
	case d.IsZero():
		d.Distribution = dist.Exponential{Rate: 1 / *mean}
	default:
		d.Distribution = d.Scaled(*mean / d.Mean())
	}
}

// withMeanPatience scales every patience by one factor, so that the mean over
// the customers who have one is mean. A mean of 0 removes impatience.
func (m Model) withMeanPatience(mean float64) Model {
	total, weights := 0.0, 0.0
	add := func(own dist.Spec, weight float64) {
		if own.IsZero() {
			own = m.Patience
		}
		if !own.IsZero() {
			total, weights = total+weight*own.Mean(), weights+weight
		}
	}
	for _, class := range m.Classes {
		add(class.Patience, class.Share)
	}
	for _, station := range m.Stations {
		add(station.Patience, 1)
	}
	if weights == 0 {
		add(m.Patience, 1)
	}
	if weights > 0 {
		return m.WithPatienceScaled(mean * weights / total)
	}
	setMean(&m.Patience, &mean)
	return m
}

func (c Changes) setRetrial(m *Model) error {
	if c.RetrialDelay == nil && c.RetrialProbability == nil {
		return nil
	}
	retrial := Retrial{Probability: 1}
	replace(&retrial, m.Retrial)
	replace(&retrial.Probability, c.RetrialProbability)
	setMean(&retrial.Delay, c.RetrialDelay)
	switch {
	case retrial.Probability == 0 || retrial.Delay.IsZero() && c.RetrialProbability == nil:
		m.Retrial = nil
	case retrial.Delay.IsZero():
		return errors.New("--retrial-probability needs a --retrial-delay above 0")
	default:
		m.Retrial = &retrial
	}
	return nil
}

const (
	// largestCV keeps the second moment of a gamma law within reach of the solvers.
	largestCV = 100
	// constantShape is the gamma shape from which a duration counts as constant.
	constantShape = 1e12
)

// setShapes makes each part whose CV is given a gamma distribution.
func (c Changes) setShapes(m *Model) error {
	a := &m.Arrivals
	if c.ArrivalCV != nil && a.Profile == nil && a.MeanRate() > 0 {
		gap := dist.Deterministic{Value: a.MeanBatch() / a.MeanRate()}
		*a = Arrivals{Interarrival: dist.Spec{Distribution: gap}, BatchSizes: a.BatchSizes}
	}
	services, patiences := m.ownDurations()
	for _, part := range []struct {
		flag, meanFlag string
		cv             *float64
		specs          []*dist.Spec
	}{
		{"arrival-cv", "arrival-rate", c.ArrivalCV, []*dist.Spec{&a.Interarrival}},
		{"service-cv", "service", c.ServiceCV, services},
		{"patience-cv", "patience", c.PatienceCV, patiences},
	} {
		specs := slices.DeleteFunc(part.specs, (*dist.Spec).IsZero)
		switch {
		case part.cv == nil:
			continue
		case len(specs) == 0:
			return fmt.Errorf("--%s needs a steady mean to go with: give --%s", part.flag, part.meanFlag)
		case !(*part.cv >= 0 && *part.cv <= largestCV):
			return fmt.Errorf("--%s must be from 0 to %d", part.flag, largestCV)
		}
		for _, spec := range specs {
			spec.Distribution = gammaWith(spec.Mean(), *part.cv)
		}
	}
	return nil
}

func gammaWith(mean, cv float64) dist.Distribution {
	shape := 1 / (cv * cv)
	if shape >= constantShape {
		return dist.Deterministic{Value: mean}
	}
	return dist.Gamma{Shape: shape, Rate: shape / mean}
}

// ownDurations points to every service and patience, absent ones too. It first
// copies the lists that hold them, so that they can be changed.
func (m *Model) ownDurations() (services, patiences []*dist.Spec) {
	addPatience := func(patience *dist.Spec, byQueue *[]QueuePatience) {
		patiences, *byQueue = append(patiences, patience), slices.Clone(*byQueue)
		for i := range *byQueue {
			patiences = append(patiences, &(*byQueue)[i].Patience)
		}
	}
	m.Classes, m.Stations, m.Sources = slices.Clone(m.Classes), slices.Clone(m.Stations), slices.Clone(m.Sources)
	services = append(services, &m.Service)
	addPatience(&m.Patience, &m.PatienceByQueue)
	for i := range m.Classes {
		services = append(services, &m.Classes[i].Service)
		uses := slices.Clone(m.Classes[i].Stations)
		m.Classes[i].Stations = uses
		for j := range uses {
			services = append(services, &uses[j].Service)
		}
		addPatience(&m.Classes[i].Patience, &m.Classes[i].PatienceByQueue)
	}
	for i := range m.Stations {
		services = append(services, &m.Stations[i].Service)
		patiences = append(patiences, &m.Stations[i].Patience)
	}
	for i := range m.Sources {
		services = append(services, &m.Sources[i].Service)
	}
	return services, patiences
}
