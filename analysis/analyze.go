package analysis

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
	"github.com/queuefit/queuefit/trace"
)

// Options are the settings of an analysis. The zero value estimates everything.
type Options struct {
	Seed uint64
	Pins identify.Pins
	// Targets are those to staff for: by default 80% answered within a time that
	// suits the log. Their AnswerWithin is the threshold of every service level.
	Targets plan.Targets
	// Effort multiplies the number of simulated visits. Zero stands for 1.
	Effort float64
	Ahead  Ahead
}

// Queue analyses one queue, or one pool of queues that share their servers.
func Queue(pool identify.Pool, o Options) (Result, error) {
	return QueueContext(context.Background(), pool, o)
}

// QueueContext is Queue, and gives up between its stages once ctx is done.
func QueueContext(ctx context.Context, pool identify.Pool, o Options) (Result, error) {
	if err := o.Pins.Validate(); err != nil {
		return Result{}, err
	}
	o.Effort = cmp.Or(o.Effort, 1)
	log := pool.Trace
	r := Result{Queue: pool.Name, Data: describe(log), ModelFile: modelFile(safetext.FileName(pool.Name))}
	if len(pool.Queues) > 1 {
		r.Pooled = pool.Queues
	}
	r.Assumptions = gof.Check(log, gof.Options{Seed: o.Seed})
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	r.Structure = identify.Identify(log, r.Assumptions, identify.Options{Pins: o.Pins, Seed: o.Seed})
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	r.Views = views(r.Structure.Trace, r.Assumptions, r.Structure, o.Seed)
	choice, err := selector.Select(log, r.Assumptions, r.Structure, selector.Options{Seed: o.Seed, AnswerWithin: o.Targets.AnswerWithin, Effort: o.Effort})
	err = cmp.Or(err, ctx.Err())
	if err != nil {
		return Result{}, err
	}
	r.Model, r.Structure, r.Selection = choice.Model, choice.Structure, choice.Selection
	r.Observed, r.Intervals, r.Classes = choice.Observed, choice.Intervals, choice.Classes
	r.Model.Name, r.AnswerWithin = pool.Name, r.Model.AnswerWithin
	r.Warnings = slices.Concat(r.Structure.Warnings, pool.Notes, r.Assumptions.Warnings)
	r.distrustWideJobs()
	r.lookAhead(log, choice.HeldOut, o)
	r.answerQuestions(ctx, log.Roster, o)
	r.findCapacity(o)
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	// A Result outlives its log.
	r.Structure = r.Structure.WithoutLog()
	return r, nil
}

func modelFile(name string) string { return "models/" + name + ".json" }

func describe(log *trace.Trace) Data {
	if log.Intervals != nil {
		return describeTotals(log)
	}
	d := Data{Visits: log.Len(), Undated: log.Undated, Resolution: log.Resolution}
	if log.Len() == 0 {
		return d
	}
	d.Start, d.End = log.Time(log.Arrival[0]), log.Time(log.Arrival[log.Len()-1])
	var counts [trace.Errored + 1]int
	for _, outcome := range log.Outcome {
		counts[outcome]++
	}
	for outcome, n := range counts {
		if n > 0 {
			if d.Outcomes == nil {
				d.Outcomes = map[string]int{}
			}
			d.Outcomes[trace.Outcome(outcome).String()] = n
		}
	}
	var all kpi.Tally
	for row := range log.Len() {
		all.CountRow(log, row, kpi.Thresholds{})
	}
	mean := func(sum, count float64) *float64 {
		if count == 0 || math.IsInf(sum, 0) {
			return nil
		}
		return new(sum / count)
	}
	d.MeanWait, d.MeanService, d.MeanResponse = mean(all.Wait, all.Admitted), mean(all.Work, all.Services), mean(all.Response, all.Gone)
	return d
}
