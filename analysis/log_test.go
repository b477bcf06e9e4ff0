package analysis_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/testenv"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/solve"
	"github.com/queuefit/queuefit/trace"
)

// separateQueues is a log of help desks that have nothing in common but their model.
func separateQueues(t *testing.T, visits int, names ...string) *trace.Trace {
	t.Helper()
	all := &trace.Trace{Queue: trace.Labels{Names: append([]string{""}, names...)}}
	for i := range names {
		one, err := sim.Log(helpDesk, sim.LogOptions{Seed: uint64(i), Visits: visits, Resolution: 1})
		if err != nil {
			t.Fatal(err)
		}
		all.Origin, all.Resolution, all.DurationResolution = one.Origin, 1, 1
		all.Arrival, all.Wait, all.Service = append(all.Arrival, one.Arrival...), append(all.Wait, one.Wait...), append(all.Service, one.Service...)
		all.Outcome, all.Queue.IDs = append(all.Outcome, one.Outcome...), append(all.Queue.IDs, slices.Repeat([]uint32{uint32(i + 1)}, visits)...)
	}
	all.Sort()
	return all
}

func analysed(t *testing.T, log *trace.Trace, effort float64) *analysis.Run {
	t.Helper()
	run, err := analysis.Log(t.Context(), log, ingest.Summary{}, analysis.Options{Seed: 1, Effort: effort})
	if err != nil || run.Failures != nil {
		t.Fatal(err, run)
	}
	return run
}

func TestTheResultIsTheSameOnAnyNumberOfCores(t *testing.T) {
	log := separateQueues(t, 2000, "Sales", "sales", "../x")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	run := analysed(t, log, 0.05)
	one, err := json.Marshal(run)
	runtime.GOMAXPROCS(5)
	if many, _ := json.Marshal(analysed(t, log, 0.05)); err != nil || !bytes.Equal(one, many) {
		t.Errorf("the results differ (%v)", err)
	}
	var files []string
	for _, r := range run.Queues {
		files = append(files, string(bytes.ToLower([]byte(r.ModelFile))))
	}
	slices.Sort(files)
	if len(slices.Compact(files)) != 3 {
		t.Errorf("model files %q would collide where case is ignored", files)
	}
}

func TestWhatIfAgreesWithTheExactSolver(t *testing.T) {
	r := analysed(t, separateQueues(t, 8000, "desk"), 1).Queues[0]
	for i, extra := range r.WhatIf.ExtraServers[:4] {
		for j, volume := range r.WhatIf.Volumes {
			exact, err := solve.Solve(r.Model.WithServers(4+float64(extra)).WithArrivalRate(volume*r.Model.Arrivals.Rate), solve.Options{Method: solve.Exact})
			if got := r.WhatIf.KPIs[i][j][plan.MeanWait]; err != nil || math.Abs(got/exact.KPIs.MeanWait-1) > 0.12 {
				t.Errorf("%+d servers at volume %v: mean wait %v, want %v (%v)", extra, volume, got, exact.KPIs.MeanWait, err)
			}
		}
	}
}

func TestEveryTinyLogGivesAResultThatCanBeWritten(t *testing.T) {
	for _, visits := range []int{1, 2, 3, 10, 60, 400} {
		run := analysed(t, separateQueues(t, visits, "desk"), 0.02)
		if _, err := json.Marshal(run); err != nil {
			t.Errorf("%d visits: %v", visits, err)
		}
		if r := run.Queues[0]; (r.Staffing != nil) != (visits >= 100) || r.Staffing == nil && r.Unavailable["staffing"] == "" {
			t.Errorf("%d visits: staffing %v, unavailable %v", visits, r.Staffing, r.Unavailable)
		}
	}
}

func TestCancellingStopsTheRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := analysis.Log(ctx, separateQueues(t, 100, "desk"), ingest.Summary{}, analysis.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheBankNeedsImpatienceAndLostCapacity(t *testing.T) {
	log, input, err := ingest.Read(t.Context(), []string{testenv.Data(t, "bank/1999-01.txt.gz")}, ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	run, err := analysis.Log(t.Context(), log, *input, analysis.Options{Seed: 1, Effort: 0.5})
	if err != nil {
		t.Fatal(err)
	}
	r, errorOf := run.Queues[0], map[string]float64{}
	for _, c := range r.Selection.Candidates {
		errorOf[c.Name] = c.Error
	}
	if chosen := errorOf[r.Selection.Chosen]; chosen > 0.13 || errorOf[selector.ErlangA] < 2*chosen || errorOf[selector.ErlangC] < 1 {
		t.Errorf("chose %s among %v", r.Selection.Chosen, errorOf)
	}
	if m := r.Model; m.Patience.IsZero() || m.Pauses.IsZero() || m.Retrial == nil {
		t.Errorf("the model lacks impatience, pauses or redials: %s", r.Kendall)
	}
}
