package plan_test

import (
	"testing"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

func TestAChangeOverridesOnlyItsOwnColumn(t *testing.T) {
	rows := []trace.PlanRow{{Servers: new(4.0), Demand: new(50.0), MeanService: 100}}
	got := plan.Overridden(rows, model.Changes{Servers: new(9.0), Service: new(60.0)})[0]
	if got.Servers != nil || got.MeanService != 0 || got.Demand == nil || rows[0].Servers == nil {
		t.Errorf("got %+v from %+v", got, rows[0])
	}
	volume := plan.Staffed{Arrivals: 120}.Volume(got, plan.Options{ScaleVolume: 2})
	if volume != 100 {
		t.Errorf("a plan of first attempts would get %v, redials included", volume)
	}
}
