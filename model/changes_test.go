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
	m := model.Model{Servers: 4, Capacity: 4, Classes: []model.Class{{Name: "a", Share: 1, Service: service, HeadStart: 3}}}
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
