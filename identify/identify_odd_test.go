package identify

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// oddTrace has any mix of columns, scales, ties, zeros and missing values.
func oddTrace(r *rand.Rand) *trace.Trace {
	pick := func(values ...float64) float64 { return values[r.IntN(len(values))] }
	n, gap, length, tick := int(pick(0, 1, 2, 3, 12, 60, 300)), pick(0, 0.001, 1, 100, 40_000), pick(0, 0.01, 5, 5000), pick(0, 0.001, 1, 60)
	draw := func(mean float64) float64 {
		v := mean * r.ExpFloat64()
		if tick > 0 {
			v = math.Floor(v/tick) * tick
		}
		return v
	}
	tr := &trace.Trace{Origin: time.Date(2025, 3, 29, 0, 0, 0, 0, time.UTC), Undated: r.IntN(3) == 0, Resolution: tick, DurationResolution: tick}
	at := pick(0, 50_000)
	for range n {
		at += draw(gap)
		tr.Arrival = append(tr.Arrival, at)
	}
	for _, column := range []*[]float64{&tr.Wait, &tr.Service, &tr.Response} {
		if mean, gaps := length*pick(0, 1, 1, 10), pick(0, 0, 0.3, 1); r.IntN(3) > 0 {
			for range n {
				*column = append(*column, draw(mean))
				if r.Float64() < gaps {
					(*column)[len(*column)-1] = math.NaN()
				}
			}
		}
	}
	failing, usual := pick(0, 0.3, 1), trace.Outcome(1+r.IntN(5))
	if r.IntN(3) > 0 {
		tr.Outcome = make([]trace.Outcome, n)
		for row := range n {
			if r.Float64() < failing {
				tr.Outcome[row] = usual
				if r.IntN(4) == 0 {
					tr.Outcome[row] = trace.Outcome(r.IntN(6))
				}
				if tr.Service != nil && tr.Outcome[row] != trace.Served {
					tr.Service[row] = math.NaN()
				}
			}
		}
	}
	for _, labels := range []*trace.Labels{&tr.Server, &tr.Customer, &tr.Queue} {
		names, first := int(pick(1, 4, 100)), r.IntN(2)
		if r.IntN(2) == 0 {
			labels.Names, labels.IDs = []string{""}, make([]uint32, n)
			for id := range names {
				labels.Names = append(labels.Names, strings.Repeat("x", id+1))
			}
			for row := range n {
				labels.IDs[row] = uint32(first + r.IntN(names))
			}
		}
	}
	if r.IntN(4) == 0 {
		tr.Roster = trace.Roster{{Start: tr.Origin, End: tr.Time(at + 1), Servers: pick(0, 0.4, 3)}}
	}
	return tr
}

func TestOddLogsGiveAModelOrAReason(t *testing.T) {
	for seed := range uint64(400) {
		tr := oddTrace(rand.New(rand.NewPCG(seed, 1)))
		untouched := oddTrace(rand.New(rand.NewPCG(seed, 1)))
		visits := 0
		for _, pool := range Pools(tr) {
			visits += pool.Trace.Len()
		}
		s := structureOf(tr, Pins{})
		text, err := json.Marshal(s)
		if err != nil || strings.Contains(string(text), "NaN") || strings.Contains(string(text), "Inf") {
			t.Errorf("seed %d: %v in %+v", seed, err, s.Findings)
		}
		if visits != tr.Len() || s.Trace.Len() != tr.Len() || !reflect.DeepEqual(tr.Outcome, untouched.Outcome) || !reflect.DeepEqual(tr.Roster, untouched.Roster) {
			t.Errorf("seed %d: rows were lost or changed", seed)
		}
		if strings.Contains(s.Missing, "do not fit together") {
			t.Errorf("seed %d: %s", seed, s.Missing)
		}
		if s.Missing == "" {
			for _, m := range []model.Model{s.Model, Refit(s, s.Trace.Between(0, tr.Arrival[tr.Len()/2]))} {
				if err := m.Complete(); err != nil {
					t.Errorf("seed %d: %v", seed, err)
				}
			}
		}
	}
}
