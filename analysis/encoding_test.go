package analysis_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// twoQueuePool has queues that are alike, and so are classes only because they
// are queues. Its days straddle a change of the clocks.
func twoQueuePool(t *testing.T) identify.Pool {
	t.Helper()
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Skip("this machine has no time zones:", err)
	}
	m := model.Model{
		Arrivals: model.Arrivals{Rate: 0.008}, Service: dist.Spec{Distribution: dist.Exponential{Rate: 0.005}},
		Servers: 2, Classes: []model.Class{{Name: "sales", Share: 0.6}, {Name: "billing", Share: 0.4}},
	}
	start := time.Date(2026, 3, 27, 0, 0, 0, 0, zone)
	log, err := sim.Log(m, sim.LogOptions{Seed: 3, Visits: 2500, Resolution: 1, Start: start})
	if err != nil {
		t.Fatal(err)
	}
	log.Queue, log.Class = log.Class, trace.Labels{}
	return identify.Pools(log)[0]
}

func TestPoolGivesTheSameResultAfterARoundTrip(t *testing.T) {
	pool := twoQueuePool(t)
	var (
		direct, throughGob identify.Pool
		wire               bytes.Buffer
	)
	data, err := pool.MarshalBinary()
	err = errors.Join(err, direct.UnmarshalBinary(data))
	err = errors.Join(err, gob.NewEncoder(&wire).Encode(pool), gob.NewDecoder(&wire).Decode(&throughGob))
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	for _, p := range []identify.Pool{pool, direct, throughGob} {
		result, err := analysis.Queue(p, analysis.Options{Seed: 1, Effort: 0.02})
		if err != nil {
			t.Fatal(err)
		}
		text, err := json.Marshal(result)
		zone := result.Data.Start.Location().String()
		if err != nil || len(result.Model.Classes) != 2 || zone != "Europe/Berlin" {
			t.Fatalf("%v, with classes %v in zone %s", err, result.Model.Classes, zone)
		}
		texts = append(texts, string(text))
	}
	if texts[1] != texts[0] || texts[2] != texts[0] {
		t.Error("the result changed")
	}
}
