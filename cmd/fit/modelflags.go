package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// modelHelp explains the MODEL argument in a command's Long text.
const modelHelp = `MODEL is a model file ("-" for standard input), or a Kendall name such as M/M/5,
M/G/1/20, M/M/2//8 or M/M/50+M whose rates come from the flags. With a file, each
flag changes one part and keeps the rest; 0 removes an optional part.`

// modelFlags are the what-if flags of the commands that take a MODEL.
type modelFlags struct {
	set                              *pflag.FlagSet
	arrivalRate, service, patience   float64
	arrivalCV, serviceCV, patienceCV float64
	servers, availability            float64
	capacity, population             int
	timeout, balking, frame          float64
	retrialDelay, retrialProbability float64
	answerWithin                     float64
	batchSizes                       []float64
	discipline                       string
	// standIn is set when a Kendall name left the number of servers open.
	standIn bool
}

func addModelFlags(cmd *cobra.Command) *modelFlags {
	f := &modelFlags{set: cmd.Flags()}
	rateFlag(cmd, &f.arrivalRate, "arrival-rate", "steady rate of first attempts, such as 48/min; per idle source with a population")
	durationFlag(cmd, &f.service, "service", "mean service time")
	durationFlag(cmd, &f.patience, "patience", "mean time that a customer will wait")
	f.set.Float64Var(&f.arrivalCV, "arrival-cv", 0, "standard deviation of the gaps between arrivals over their mean")
	f.set.Float64Var(&f.serviceCV, "service-cv", 0, "standard deviation of service over its mean")
	f.set.Float64Var(&f.patienceCV, "patience-cv", 0, "standard deviation of patience over its mean")
	f.set.Float64Var(&f.servers, "servers", 0, "steady number of servers rostered; may be fractional, or inf")
	shareFlag(cmd, &f.availability, "availability", "share of the rostered servers who take work")
	f.set.IntVar(&f.capacity, "capacity", 0, "most customers present, those in service included")
	f.set.IntVar(&f.population, "population", 0, "number of sources, or of customers in a closed network")
	durationFlag(cmd, &f.timeout, "timeout", "longest wait that the system allows")
	shareFlag(cmd, &f.balking, "balking", "share who leave at once on finding all servers busy")
	durationFlag(cmd, &f.retrialDelay, "retrial-delay", "mean time from a failed attempt to the next")
	shareFlag(cmd, &f.retrialProbability, "retrial-probability", "share of failed attempts that are repeated (all, with --retrial-delay alone)")
	f.set.Float64SliceVar(&f.batchSizes, "batch-sizes", nil, "`probabilities` of 1,2,3,... arriving together")
	f.set.StringVar(&f.discipline, "discipline", "", "`order` of service: fcfs, priority, preemptive, lcfs, random or ps")
	durationFlag(cmd, &f.frame, "frame", "length of a frame, for discrete time")
	durationFlag(cmd, &f.answerWithin, "answer-within", "threshold of the service level (the model's, else 20s, or less where service takes under 1s)")
	return f
}

// kendallLike tells a Kendall name from the path of a file that is not there.
var kendallLike = regexp.MustCompile(`(?i)^(erlang-[abc]|engset)\b|^(m|d|e\d*|h\d*|gi?|ln|geo|ph|map|mmpp|mt|[a-z])(\^?\[\w*\])?/[^.]*(\.\d.*)?$`)

// loadModel reads the MODEL argument and applies the flags. The result is
// complete: it has arrivals, service and servers.
func (a *app) loadModel(f *modelFlags, arg string) (model.Model, error) {
	m, err := a.readModel(f, arg, planned{})
	if err != nil {
		return m, err
	}
	return m, inModel(arg, m.Complete())
}

// planned says which parts come from elsewhere, so that a Kendall name needs no flag for them.
type planned struct{ arrivals, servers bool }

// countedServers matches a Kendall name that gives its number of servers.
var countedServers = regexp.MustCompile(`(?i)^[^/]*/[^/]*/(\d|inf|∞)`)

// readModel is loadModel for a model that a plan will complete.
func (a *app) readModel(f *modelFlags, arg string, given planned) (model.Model, error) {
	var m model.Model
	_, err := os.Stat(arg)
	named := errors.Is(err, fs.ErrNotExist) && kendallLike.MatchString(arg)
	switch {
	case named:
		err = nil
		if given.arrivals {
			m.Arrivals.Rate = 1
		}
		if given.servers && !countedServers.MatchString(arg) {
			m.Servers = 1
		}
	case arg == "-":
		var data []byte
		if data, err = io.ReadAll(a.stdin); err == nil {
			m, err = model.Parse(data)
		}
	default:
		m, err = model.Read(arg)
	}
	if err != nil {
		return m, err
	}
	m, err = f.apply(m)
	if err == nil && named {
		f.standIn = m.Servers == 1 && !f.set.Changed("servers")
		// A system without a waiting room is known by a capacity equal to its servers.
		m, err = m.WithKendall(arg)
		if f.standIn && m.Capacity != 1 {
			m.Servers = 0
		}
	}
	if err == nil {
		err = m.Validate()
	}
	if err != nil {
		return m, exitError{err, exitUsage}
	}
	return m, nil
}

// apply makes the changes that the flags ask for.
func (f *modelFlags) apply(m model.Model) (model.Model, error) {
	given := f.set.Changed
	values := []float64{f.arrivalRate, f.service, f.servers, f.availability, f.answerWithin}
	for i, name := range []string{"arrival-rate", "service", "servers", "availability", "answer-within"} {
		if given(name) && !(values[i] > 0) {
			return m, fmt.Errorf("--%s must be above 0", name)
		}
	}
	f.applyCounts(&m)
	if given("batch-sizes") {
		m.Arrivals.BatchSizes = f.batchSizes
		if err := (model.Model{Arrivals: m.Arrivals}).Validate(); err != nil {
			return m, err
		}
	}
	if given("arrival-rate") {
		if m.Arrivals.Profile != nil && m.Servers > 0 {
			// Shifts that follow the day's demand make no sense against a steady rate.
			m.Staffing = nil
		}
		m = m.WithArrivalRate(f.arrivalRate)
	}
	if given("service") {
		m = m.WithMeanService(f.service)
	}
	if given("patience") {
		m = withMeanPatience(m, f.patience)
	}
	if given("timeout") {
		m.Timeout = f.timeout
	}
	if given("balking") {
		m.Balking, m.BalkingByQueue = f.balking, nil
	}
	if given("frame") {
		m.Frame = f.frame
	}
	if given("discipline") {
		m.Discipline, m.Classes = model.Discipline(f.discipline), slices.Clone(m.Classes)
		for i := range m.Classes {
			m.Classes[i].HeadStart = 0
		}
	}
	m.AnswerWithin = cmp.Or(f.answerWithin, m.AnswerWithin)
	if err := f.applyRetrial(&m); err != nil {
		return m, err
	}
	return m, f.applyVariability(&m)
}

func (f *modelFlags) applyCounts(m *model.Model) {
	noRoom := m.HasNoWaitingRoom()
	if f.set.Changed("servers") {
		*m = m.WithServers(f.servers)
	}
	m.Availability = cmp.Or(f.availability, m.Availability)
	if f.set.Changed("capacity") {
		m.Capacity = f.capacity
	} else if noRoom && !m.UnlimitedServers {
		// A system without a waiting room stays so when its servers change.
		*m = m.WithoutWaitingRoom()
	}
	if f.set.Changed("population") {
		m.Population = f.population
	}
}

// withMeanPatience scales every patience by one factor, so that the mean over
// the customers who have one is mean. A mean of 0 removes impatience.
func withMeanPatience(m model.Model, mean float64) model.Model {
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
	if mean > 0 {
		m.Patience.Distribution = dist.Exponential{Rate: 1 / mean}
	}
	return m
}

func (f *modelFlags) applyRetrial(m *model.Model) error {
	delay, probability := f.set.Changed("retrial-delay"), f.set.Changed("retrial-probability")
	if probability && f.retrialProbability == 0 || delay && f.retrialDelay == 0 && !probability {
		m.Retrial = nil
		return nil
	}
	if !delay && !probability {
		return nil
	}
	if f.retrialDelay == 0 && (delay || m.Retrial == nil) {
		return errors.New("--retrial-probability needs a --retrial-delay above 0")
	}
	retrial := model.Retrial{Probability: 1, Delay: dist.Spec{Distribution: dist.Exponential{Rate: 1}}}
	if m.Retrial != nil {
		retrial = *m.Retrial
	}
	if delay {
		retrial.Delay.Distribution = retrial.Delay.Scaled(f.retrialDelay / retrial.Delay.Mean())
	}
	retrial.Probability = cmp.Or(f.retrialProbability, retrial.Probability)
	m.Retrial = &retrial
	return nil
}

// applyVariability makes each part whose --*-cv is given a gamma distribution.
func (f *modelFlags) applyVariability(m *model.Model) error {
	if a := &m.Arrivals; f.set.Changed("arrival-cv") && a.Profile == nil && a.MeanRate() > 0 {
		gap := dist.Deterministic{Value: a.MeanBatch() / a.MeanRate()}
		*a = model.Arrivals{Interarrival: dist.Spec{Distribution: gap}, BatchSizes: a.BatchSizes}
	}
	services, patiences := durationsOf(m)
	for _, part := range []struct {
		name, needs string
		cv          float64
		specs       []*dist.Spec
	}{
		{"arrival-cv", "arrival-rate", f.arrivalCV, []*dist.Spec{&m.Arrivals.Interarrival}},
		{"service-cv", "service", f.serviceCV, services},
		{"patience-cv", "patience", f.patienceCV, patiences},
	} {
		specs := slices.DeleteFunc(part.specs, (*dist.Spec).IsZero)
		switch {
		case !f.set.Changed(part.name):
			continue
		case len(specs) == 0:
			return fmt.Errorf("--%s needs a steady mean to go with: give --%s", part.name, part.needs)
		case !(part.cv >= 0 && part.cv <= 100):
			return fmt.Errorf("--%s must be from 0 to 100", part.name)
		}
		for _, spec := range specs {
			if shape := 1 / (part.cv * part.cv); shape < 1e12 {
				spec.Distribution = dist.Gamma{Shape: shape, Rate: shape / spec.Mean()}
			} else {
				spec.Distribution = dist.Deterministic{Value: spec.Mean()}
			}
		}
	}
	return nil
}

// durationsOf points to every service and patience of a model, absent ones too.
func durationsOf(m *model.Model) (services, patiences []*dist.Spec) {
	add := func(service, patience *dist.Spec, byQueue []model.QueuePatience) {
		services, patiences = append(services, service), append(patiences, patience)
		for i := range byQueue {
			patiences = append(patiences, &byQueue[i].Patience)
		}
	}
	add(&m.Service, &m.Patience, m.PatienceByQueue)
	for i := range m.Classes {
		add(&m.Classes[i].Service, &m.Classes[i].Patience, m.Classes[i].PatienceByQueue)
	}
	for i := range m.Stations {
		add(&m.Stations[i].Service, &m.Stations[i].Patience, nil)
	}
	for i := range m.Sources {
		services = append(services, &m.Sources[i].Service)
	}
	return services, patiences
}
