package model_test

import (
	"math"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

func TestChangesLeaveTheOriginalAlone(t *testing.T) {
	service := dist.Spec{Distribution: dist.Exponential{Rate: 0.5}}
	m := model.Model{Servers: 4, Capacity: 4,
		Classes: []model.Class{{Name: "a", Share: 1, Service: service, HeadStart: 3}}}
	changed, err := m.With(model.Changes{
		Servers: new(6.5), ServiceCV: new(0.5), Discipline: new(model.LCFS), RetrialDelay: new(30.0),
	})
	if err != nil {
		t.Fatal(err)
	}
	class := changed.Classes[0]
	if changed.Capacity != 7 || math.Abs(dist.SCV(class.Service)-0.25) > 1e-12 || class.HeadStart != 0 ||
		changed.Retrial.Probability != 1 || changed.Retrial.Delay.Mean() != 30 {
		t.Errorf("got %+v", changed)
	}
	if m.Classes[0].Service != service || m.Classes[0].HeadStart != 3 {
		t.Errorf("the original became %+v", m)
	}
}

func TestChangesNameTheFlagAtFault(t *testing.T) {
	for flag, c := range map[string]model.Changes{
		"--servers":       {Servers: new(0.0)},
		"--retrial-delay": {RetrialProbability: new(0.5)},
		"--patience":      {PatienceCV: new(1.0)},
		"--service-cv":    {Service: new(1.0), ServiceCV: new(-1.0)},
	} {
		_, err := model.Model{}.With(c)
		if err == nil || !strings.Contains(err.Error(), flag) {
			t.Errorf("got %v, want an error that names %s", err, flag)
		}
	}
}

func TestKendallNamesWithDisciplinesAndUniformTimes(t *testing.T) {
	base, err := model.Model{}.With(model.Changes{ArrivalRate: new(1.0), Service: new(0.5)})
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"M/M/1/LCFS":          "M/M/1 lcfs",
		"M/M/2/inf/inf/FIFO":  "M/M/2",
		"M/M/2/GD/5/inf":      "M/M/2/5",
		"M/U/1/8/SJF":         "M/U/1/8 sjf",
		"M/D/3//20/siro":      "M/D/3//20 random",
		"M/M/1/RR":            "quantum",
		"M/M/1 vacations":     "--vacations",
		"M/M/1/inf/inf/order": "not a Kendall name",
	} {
		m, err := base.WithKendall(name)
		if err == nil && m.Kendall() != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %s, %v; want %s", name, m.Kendall(), err, want)
		}
	}
}

func TestPoliciesThatContradictAreRefused(t *testing.T) {
	const (
		service  = `{"family": "exponential", "rate": 1}`
		station  = `"arrivals": {"rate": 1}, "service": ` + service
		stations = `"stations": [{"name": "a", "servers": 1, "service": ` + service + `, "visits": 0.5}]`
	)
	for text, want := range map[string]string{
		station + `, "servers": 2.5, "lines": "random"`:                         "lines: needs a whole number",
		station + `, "servers": 2, "lines": "shortets"`:                         `did you mean "shortest"`,
		station + `, "servers": 2, "jockeying": true`:                           `jockeying: needs "lines"`,
		station + `, "servers": 1, "switch_on": 5, "capacity": 4`:               "at most 4 can be present",
		station + `, "servers": 1, "switch_on": 2, "vacations": ` + service:     `vacations: cannot go with "switch_on"`,
		station + `, "servers": 1, "autoscale": {"add_at": [3, 2]}`:             "autoscale.add_at[1]",
		station + `, "servers": 1, "breakdowns": {"rate": 1}`:                   "breakdowns.repair: is missing",
		station + `, "servers": 1, "push_out": true, "capacity": 3`:             "push_out: needs",
		station + `, "servers": 1, "quantum": 1`:                                "quantum: needs",
		station + `, "servers": 1, "classes": [{"name": "x", "population": 2}]`: "only in a network",
		stations + `, "population": 3`:                                          "stations[0].visits: must be at least 1",
	} {
		_, err := model.Parse([]byte("{" + text + "}"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
