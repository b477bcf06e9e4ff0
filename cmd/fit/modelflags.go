package main

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"regexp"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/queuefit/queuefit/model"
)

// modelHelp explains the MODEL argument in a command's Long text.
const modelHelp = `MODEL is a model file ("-" for standard input), or a Kendall name such as M/M/5,
M/G/1/20, M/M/2//8 or M/M/50+M whose rates come from the flags. With a file, each
flag changes one part and keeps the rest; 0 removes an optional part.`

// modelFlags are the what-if flags of the commands that take a MODEL.
type modelFlags struct {
	cmd     *cobra.Command
	set     *pflag.FlagSet
	changes model.Changes
	// collect has, for each flag, a function that notes its value in changes if it was given.
	collect []func()
	// standIn is set when a Kendall name left the number of servers open.
	standIn bool
}

// changeFlag adds the flag behind one field of model.Changes.
func changeFlag[T any](f *modelFlags, define func(*cobra.Command, *T, string, string), field **T, name, usage string) {
	value := new(T)
	define(f.cmd, value, name, usage)
	f.collect = append(f.collect, func() {
		if f.set.Changed(name) {
			*field = value
		}
	})
}

func addModelFlags(cmd *cobra.Command) *modelFlags {
	f := &modelFlags{cmd: cmd, set: cmd.Flags()}
	c := &f.changes
	changeFlag(f, rateFlag, &c.ArrivalRate, "arrival-rate",
		"steady rate of first attempts, such as 48/min; per idle source with a population")
	changeFlag(f, durationOrRateFlag, &c.Service, "service", "mean service time, or a server's rate such as 20/h")
	changeFlag(f, durationFlag, &c.Patience, "patience", "mean time that a customer will wait")
	changeFlag(f, numberFlag, &c.ArrivalCV, "arrival-cv", "standard deviation of the gaps between arrivals over their mean")
	changeFlag(f, numberFlag, &c.ServiceCV, "service-cv", "standard deviation of service over its mean")
	changeFlag(f, numberFlag, &c.PatienceCV, "patience-cv", "standard deviation of patience over its mean")
	changeFlag(f, numberFlag, &c.Servers, "servers", "steady number of servers rostered; may be fractional, or inf")
	changeFlag(f, shareFlag, &c.Availability, "availability", "share of the rostered servers who take work")
	f.addAgentFlags()
	changeFlag(f, countFlag, &c.Capacity, "capacity", "most customers present, those in service included")
	changeFlag(f, countFlag, &c.Population, "population", "number of sources, or of customers in a closed network")
	changeFlag(f, durationFlag, &c.Timeout, "timeout", "longest wait that the system allows")
	changeFlag(f, shareFlag, &c.Balking, "balking", "share who leave at once on finding all servers busy")
	changeFlag(f, durationFlag, &c.RetrialDelay, "retrial-delay", "mean time from a failed attempt to the next")
	changeFlag(f, shareFlag, &c.RetrialProbability, "retrial-probability",
		"share of failed attempts that are repeated (all, with --retrial-delay alone)")
	changeFlag(f, numbersFlag, &c.BatchSizes, "batch-sizes", "`probabilities` of 1,2,3,... arriving together")
	changeFlag(f, wordFlag, &c.Discipline, "discipline",
		"`order` of service: fcfs, priority, preemptive, lcfs, random, ps, sjf or round-robin")
	changeFlag(f, durationFlag, &c.Quantum, "quantum", "longest turn under round-robin")
	changeFlag(f, switchFlag, &c.PushOut, "push-out", "let a higher class take the place of a lower one in a full system")
	changeFlag(f, durationFlag, &c.Vacations, "vacations", "mean of the absences that a server takes while nobody waits")
	changeFlag(f, countFlag, &c.SwitchOn, "switch-on", "`number` present at which an idle server starts again")
	changeFlag(f, rateFlag, &c.BreakdownRate, "breakdown-rate", "rate at which a server fails while serving, such as 2/h")
	changeFlag(f, durationFlag, &c.Repair, "repair", "mean time to repair a server")
	changeFlag(f, countsFlag, &c.AddAt, "add-at", "`numbers` waiting at which a first, second, ... server is added")
	changeFlag(f, durationFlag, &c.StartUp, "start-up", "mean time that an added server takes to start")
	changeFlag(f, wordFlag, &c.Lines, "lines",
		"give each server a line, picked by this `rule`: random, round-robin or shortest; none for one queue")
	changeFlag(f, switchFlag, &c.Jockeying, "jockeying", "let customers move to a shorter line")
	changeFlag(f, durationFlag, &c.Frame, "frame", "length of a frame, for discrete time")
	changeFlag(f, durationFlag, &c.AnswerWithin, "answer-within",
		"threshold of the service level (the model's, else 20s, or less where service takes under 1s)")
	return f
}

// given are the changes that the flags ask for.
func (f *modelFlags) given() model.Changes {
	for _, collect := range f.collect {
		collect()
	}
	return f.changes
}

// apply makes those changes.
func (f *modelFlags) apply(m model.Model) (model.Model, error) { return m.With(f.given()) }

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
	named := errors.Is(err, fs.ErrNotExist) && model.LooksLikeKendall(arg)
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
