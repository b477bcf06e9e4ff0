package nightly

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/trace"
)

// readLog reads the window from as many of the files as are sound, and names the others.
func (j *jobRun) readLog(ctx context.Context, files []string) (*trace.Trace, *ingest.Summary, error) {
	options := j.Input
	options.AcceptIntervals = true
	options.From, options.To = string(j.window[0]), string(j.date.plus(1))
	log, summary, err := ingest.Read(ctx, files, options)
	if len(files) == 1 || ctx.Err() != nil || errors.Is(err, ingest.ErrTooLarge) || err == nil && !mayHideBadFile(summary, options) {
		return log, summary, err
	}
	var sound []string
	for _, path := range files {
		if fault := faultOf(ctx, path, options); ctx.Err() != nil {
			return nil, nil, ctx.Err()
		} else if fault != nil {
			j.problem(Problem{File: path, Message: fault.Error()})
		} else {
			sound = append(sound, path)
		}
	}
	switch len(sound) {
	case len(files):
		return log, summary, err
	case 0:
		return nil, nil, fmt.Errorf("none of the %d files could be read", len(files))
	}
	return ingest.Read(ctx, sound, options)
}

// mayHideBadFile reports whether the malformed rows, few in the whole log, could be too many for one file.
func mayHideBadFile(summary *ingest.Summary, options ingest.Options) bool {
	allowed := 0.05
	if options.MaxMalformed != nil {
		allowed = *options.MaxMalformed
	}
	var total, least int64
	for _, file := range summary.Files {
		total += file.Bytes
		if least == 0 || file.Bytes > 0 && file.Bytes < least {
			least = file.Bytes
		}
	}
	return float64(summary.Malformed) > allowed/2*float64(summary.Rows)*float64(least)/float64(total)
}

// faultOf reads one file alone. It is no fault to have no visits in the window,
// or dates whose order only the other files can settle.
func faultOf(ctx context.Context, path string, options ingest.Options) (fault error) {
	orders := []string{options.DateOrder}
	if options.DateOrder == "" {
		orders = append(orders, "dmy")
	}
	for i, order := range orders {
		options.DateOrder = order
		_, _, err := ingest.Read(ctx, []string{path}, options)
		if err == nil || errors.Is(err, ingest.ErrNoVisits) {
			return nil
		}
		if i == 0 {
			fault = err
		}
	}
	return fault
}

// readRoster joins the files. Where two cover the same time, the later name wins.
func (j *jobRun) readRoster(files []string, log *trace.Trace) (trace.Roster, error) {
	var roster trace.Roster
	for _, path := range files {
		newer, err := ingest.ReadRoster(path, log.Origin.Location())
		if err != nil {
			j.problem(Problem{File: path, Message: err.Error()})
			continue
		}
		roster = overlaid(roster, newer)
	}
	if len(roster) == 0 {
		return nil, fmt.Errorf("no roster could be read from %s", strings.Join(j.Roster, ", "))
	}
	return roster, nil
}

// overlaid is newer, and the parts of older that it does not cover.
func overlaid(older, newer trace.Roster) trace.Roster {
	joined := slices.Clone(newer)
	for _, old := range older {
		next, _ := slices.BinarySearchFunc(newer, old, func(s, old trace.Shift) int { return s.End.Compare(old.Start) })
		for ; next < len(newer) && newer[next].Start.Before(old.End); next++ {
			if old.Start.Before(newer[next].Start) {
				joined = append(joined, trace.Shift{Start: old.Start, End: newer[next].Start, Servers: old.Servers})
			}
			old.Start = newer[next].End
		}
		if old.Start.Before(old.End) {
			joined = append(joined, old)
		}
	}
	slices.SortFunc(joined, func(a, b trace.Shift) int { return a.Start.Compare(b.Start) })
	return joined
}
