package analysis

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/ingest/summary"
	"github.com/queuefit/queuefit/internal/version"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// fullEffortQueues is how many queues' worth of simulation one log gets. With
// more queues than that, each has effort by its share of the visits.
const (
	fullEffortQueues = 5
	leastEffort      = 0.01
)

// Log analyses every queue of a log, in parallel. A queue that fails is listed
// in Run.Failures; it is an error only if all do.
func Log(ctx context.Context, log *trace.Trace, input summary.Summary, o Options) (*Run, error) {
	if err := o.Pins.Validate(); err != nil {
		return nil, err
	}
	if log.Attempts() == 0 {
		return nil, errors.New("the log has no visits")
	}
	run := &Run{Format: Format, Version: version.String(), Seed: o.Seed, Kind: log.Kind, Input: input}
	if pins, err := json.Marshal(o.Pins); err == nil && string(pins) != "{}" {
		run.Settings = map[string]string{"pin": string(pins)}
	}
	// Only a network needs the whole log again; otherwise its memory can go as the pools are made.
	var journeys *trace.Trace
	if log.Visit.Present() && !slices.Contains(o.Pins.Absent, "stations") {
		journeys = log
	}
	visits := float64(log.Attempts())
	if _, last := log.Extent(); o.Ahead.Watched.IsZero() {
		o.Ahead.Watched = log.Time(last)
	}
	pools := o.Pins.Pools(log)
	results, failures := make([]Result, len(pools)), make([]error, len(pools))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, pool := range pools {
		own := o
		if len(pools) > fullEffortQueues {
			share := float64(pool.Trace.Attempts()) / visits
			own.Effort = max(leastEffort, min(1, fullEffortQueues*share))
			if o.Effort > 0 {
				own.Effort *= o.Effort
			}
		}
		group.Go(func() error {
			if ctx.Err() == nil {
				results[i], failures[i] = guardedQueue(ctx, pool, own)
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i, pool := range pools {
		if failures[i] == nil {
			run.Queues = append(run.Queues, results[i])
			continue
		}
		if run.Failures == nil {
			run.Failures = map[string]string{}
		}
		run.Failures[pool.Name] = failures[i].Error()
	}
	if len(run.Queues) == 0 {
		first := slices.Min(slices.Collect(maps.Keys(run.Failures)))
		return nil, fmt.Errorf("queue %s: %s", first, run.Failures[first])
	}
	if journeys != nil {
		models := make([]model.Model, len(pools))
		for i := range results {
			models[i] = results[i].Structure.Model
		}
		run.Network = identify.Network(journeys, pools, models, o.Seed)
	}
	slices.SortStableFunc(run.Queues, func(a, b Result) int { return b.Data.Visits - a.Data.Visits })
	run.separateModelFiles()
	return run, nil
}

// guardedQueue keeps a fault in one queue from ending the others.
func guardedQueue(ctx context.Context, pool identify.Pool, o Options) (r Result, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("a fault in fit stopped the analysis (%v); please report it with the log's layout", fault)
		}
	}()
	return QueueContext(ctx, pool, o)
}

// separateModelFiles numbers the files whose names differ only in case, which
// macOS and Windows take as the same.
func (run *Run) separateModelFiles() {
	taken := map[string]bool{}
	claim := func(file *string) {
		stem := strings.TrimSuffix(*file, ".json")
		for n := 2; taken[strings.ToLower(*file)]; n++ {
			*file = fmt.Sprintf("%s~%d.json", stem, n)
		}
		taken[strings.ToLower(*file)] = true
	}
	for i := range run.Queues {
		q := &run.Queues[i]
		claim(&q.ModelFile)
		if q.PlanFile != "" {
			q.PlanFile = planFile(q.ModelFile)
		}
	}
	if run.Network != nil && len(run.Network.Model.Stations) > 0 {
		run.NetworkFile = modelFile("network")
		claim(&run.NetworkFile)
	}
}
