package ingest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
)

// jmeterSlack is the milliseconds by which rounding may make two samples seem to overlap.
const jmeterSlack = 2

// jmeterSample is one of the first rows. Its times are in milliseconds.
type jmeterSample struct {
	label, thread  string
	stamp, elapsed float64
	transaction    bool
}

// adaptJMeter settles two things that the file does not say: which rows are parts of
// other samples, and whether a stamp marks the start or the end.
func adaptJMeter(t *table.Table, m *Mapping) string {
	samples := jmeterSamples(t, m)
	subResults := subResultLabels(samples)
	if subResults != nil {
		rule := Rule{When: map[string]List{t.Columns[columnNamed(t, "label")]: subResults}, Skip: "sub-result"}
		m.Rules = slices.Insert(m.Rules, 0, rule)
	}
	isSubResult := newPatterns(subResults)
	samples = slices.DeleteFunc(samples, func(s jmeterSample) bool {
		return s.transaction || isSubResult.index([]byte(s.label)) >= 0
	})
	if stampsMarkEnds(samples) {
		stampTheEnd(m)
	}
	return ""
}

func jmeterSamples(t *table.Table, m *Mapping) (samples []jmeterSample) {
	text := func(heading string, row int) string {
		column := columnNamed(t, heading)
		if column < 0 {
			return ""
		}
		return t.Sample(column)[row]
	}
	stamps := cell.StampReader{Count: cell.EpochMilli, Order: cell.YearFirst}
	for row, thread := range sampleOf(t, m, roleCustomer) {
		stamp, stampOK := stamps.Read([]byte(text("timeStamp", row)))
		elapsed, elapsedOK := cell.Plain([]byte(text("elapsed", row)), '.')
		if stampOK && elapsedOK {
			samples = append(samples, jmeterSample{
				label: text("label", row), thread: thread, stamp: float64(stamp.Nanos / 1e6), elapsed: elapsed,
				transaction: strings.HasPrefix(text("responseMessage", row), "Number of samples in transaction"),
			})
		}
	}
	return samples
}

var subResultSuffix = regexp.MustCompile(`(-\d+)+$`)

// subResultLabels finds the rows of redirects and embedded resources, whose time their
// sample already holds. JMeter writes them after it, with its label and -0, -1 and so on.
func subResultLabels(samples []jmeterSample) (labels List) {
	parents := map[string]jmeterSample{}
	for _, s := range samples {
		parent, seen := parents[s.thread]
		numbered := s.label != parent.label && subResultSuffix.ReplaceAllString(s.label, "") == parent.label
		within := s.stamp < parent.stamp+parent.elapsed && s.elapsed <= parent.elapsed+jmeterSlack
		switch {
		case !seen || !numbered || !within:
			parents[s.thread] = s
		case !parent.transaction && !slices.Contains(labels, parent.label+"-?"):
			labels = append(labels, parent.label+"-?", parent.label+"-??", parent.label+"-?-*")
		}
	}
	return labels
}

// stampsMarkEnds relies on one thread's samples never overlapping: the reading that
// makes far fewer overlaps is right.
func stampsMarkEnds(samples []jmeterSample) bool {
	const leastOverlaps, farFewer = 3, 10
	last := map[string]jmeterSample{}
	ifStarts, ifEnds := 0, 0
	for _, s := range samples {
		before, seen := last[s.thread]
		last[s.thread] = s
		if !seen || s.stamp <= before.stamp {
			continue
		}
		if s.stamp+jmeterSlack < before.stamp+before.elapsed {
			ifStarts++
		}
		if s.stamp-s.elapsed+jmeterSlack < before.stamp {
			ifEnds++
		}
	}
	return ifStarts >= leastOverlaps && ifEnds*farFewer < ifStarts
}
