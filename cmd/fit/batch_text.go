package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/queuefit/queuefit/cmd/fit/internal/nightly"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
)

// printBatch gives each job a line, and under it whatever needs attention.
func (a *app) printBatch(summary *nightly.Summary, published bool) error {
	var text strings.Builder
	detail := func(label, words string) {
		fmt.Fprintf(&text, "  %-9s%s\n", label+":", strings.ReplaceAll(safetext.Lines(words), "\n", "\n           "))
	}
	for _, job := range summary.Jobs {
		fmt.Fprintf(&text, "%s, night of %s: %s\n", safetext.Line(job.Name), job.Date, job.State)
		if job.Error != "" {
			detail("error", job.Error)
		}
		for _, problem := range job.Problems {
			detail("problem", problem.String())
		}
		for _, warning := range job.Warnings {
			detail("warning", warning)
		}
		night := job.Night
		if night == nil {
			continue
		}
		queues := "1 queue"
		if len(night.Queues) != 1 {
			queues = units.Count(len(night.Queues)) + " queues"
		}
		detail("input", fmt.Sprintf("%s visits from %s on, in %s", units.Count(night.Visits), night.From, queues))
		scored := false
		for _, q := range night.Queues {
			scored = scored || len(q.Drift.Evidence) > 0
			for _, alarm := range q.Drift.Alarms {
				detail("DRIFT", "in "+safetext.Line(q.Name)+", "+alarm.Text+map[bool]string{true: " (ongoing)"}[alarm.Ongoing])
			}
		}
		for _, q := range night.Queues {
			for _, text := range q.RosterAlarms() {
				detail("ROSTER", "in "+safetext.Line(q.Name)+", "+text)
			}
		}
		switch {
		case night.ScoredAgainst == "":
			detail("drift", "not scored: there is no earlier night's model")
		case !scored:
			detail("drift", fmt.Sprintf("not scored: no queue has had an open day since the model of %s", night.ScoredAgainst))
		case night.Alarms() == 0:
			detail("drift", fmt.Sprintf("none against the model of %s", night.ScoredAgainst))
		}
		detail("folder", safetext.Line(job.Folder))
	}
	if published {
		fmt.Fprintf(&text, "\nIndex:   %s\nMetrics: %s\n", safetext.Line(summary.Index), safetext.Line(summary.Metrics))
	}
	_, err := io.WriteString(a.stdout, text.String())
	return err
}
