package report

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
)

// fullQueues is how many queues get full sections, which keeps the page under 2 MB.
const fullQueues = 4

// queue is one result, with the words and units that suit it.
type queue struct {
	*analysis.Result
	words
}

func queues(run *analysis.Run) []queue {
	all := make([]queue, len(run.Queues))
	for i := range run.Queues {
		all[i] = queue{&run.Queues[i], wordsFor(run.Kind, &run.Queues[i])}
	}
	return all
}

func compose(run *analysis.Run) document.Document {
	all := queues(run)
	d := document.Document{Title: "Queue report", Subtitle: scope(run), Footer: strings.TrimSpace("queuefit " + run.Version)}
	if len(all) == 1 && len(run.Failures) == 0 {
		q := all[0]
		if q.named() {
			d.Title += ": " + q.name()
		}
		d.Sections = slices.Concat([]document.Section{q.glance(run.Input.Warnings)}, q.ahead(), []document.Section{q.data(run)}, q.evidence())
		d.Sections[1].NewPage = true
		if run.Network != nil {
			d.Sections = append(d.Sections, journeys(run))
		}
	} else {
		d.Sections = []document.Section{overview(run, all)}
		if run.Network != nil {
			d.Sections = append(d.Sections, journeys(run))
		}
		for i, q := range all[:min(len(all), fullQueues)] {
			section := q.glance(nil)
			section.Title, section.ID = "Queue: "+q.name(), queueID(i)
			// A short overview leaves the first page to the largest queue.
			section.NewPage = i > 0 || len(all) > fullQueues || run.Network != nil
			section.Sections = slices.Concat(q.ahead(), []document.Section{q.data(nil)}, q.evidence())
			d.Sections = append(d.Sections, section)
		}
		d.Sections = append(d.Sections, document.Section{Title: "The log", Blocks: input(run)})
	}
	d.Sections = append(d.Sections, method(run))
	return d
}

func (q queue) evidence() []document.Section {
	sections := []document.Section{q.demand(), q.assumptions(), q.distributions(), q.model(), q.validation()}
	if q.Capacity != nil {
		sections = append(sections, q.capacitySection())
	}
	// A server's needs hour by hour mean something only if its log has a whole day.
	if q.Capacity == nil || q.Data.End.Sub(q.Data.Start) >= day {
		sections = append(sections, q.whatIf())
	}
	return sections
}

func queueID(index int) string { return fmt.Sprintf("queue-%d", index+1) }

// named reports whether the log gave the queue a name.
func (q queue) named() bool { return q.Queue != "" && q.Queue != "all" }

func (q queue) name() string {
	if q.Queue == "" {
		return "all"
	}
	return shorten(q.Queue, longestName)
}

// scope says how many visits, from when and from which files, a run covers.
func scope(run *analysis.Run) string {
	visits := 0
	var whole analysis.Data
	for i, q := range run.Queues {
		visits += q.Data.Visits
		if i == 0 || q.Data.Start.Before(whole.Start) {
			whole.Start, whole.Undated = q.Data.Start, q.Data.Undated
		}
		if i == 0 || q.Data.End.After(whole.End) {
			whole.End = q.Data.End
		}
	}
	parts := []string{count(visits, wordsFor(run.Kind, nil).visit)}
	if n := len(run.Queues); n > 1 {
		parts[0] += " in " + count(n, "queue")
	}
	if visits > 0 {
		parts = append(parts, extent(whole))
	}
	if files := run.Input.Files; len(files) == 1 && files[0].Path != "-" {
		parts = append(parts, shorten(path.Base(strings.ReplaceAll(files[0].Path, `\`, "/")), longestName))
	} else if len(files) > 1 {
		parts = append(parts, units.Count(len(files))+" files")
	}
	return strings.Join(parts, " · ")
}
