package ingest

import (
	"bytes"
	"math"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// asteriskCDR reads call detail records. Since Asterisk 12 a call has one for each phone that it rang.
type asteriskCDR struct{ application, disposition int }

var cdrDispositions = newPatterns([]string{"ANSWERED", "BUSY", "CONGESTION", "NO ANSWER", "FAILED", "CANCEL*"})

// Places in cdrDispositions.
const cdrAnswered, cdrBusy, cdrCongestion = 0, 1, 2

func newAsteriskCDR(t *table.Table, d *decoder) eventReader {
	return &asteriskCDR{d.need(t, "lastapp"), d.need(t, "disposition")}
}

func (c *asteriskCDR) read(r *rowReader, cells [][]byte, rec *record) rejection {
	labels := &rec.labels
	// A channel is its phone's name, a hyphen and a serial number. Queue's first argument is the queue.
	serial := bytes.LastIndexByte(labels[serverLabel], '-')
	if serial > 0 {
		labels[serverLabel] = labels[serverLabel][:serial]
	}
	options := bytes.IndexAny(labels[queueLabel], ",|")
	if options >= 0 {
		labels[queueLabel] = labels[queueLabel][:options]
	}
	queued := bytes.EqualFold(cells[c.application], []byte("Queue"))
	if !queued {
		labels[queueLabel] = nil
	}
	whole, talk := r.lengths[roleResponse], r.lengths[roleService]
	if math.IsNaN(whole) {
		return r.fault(&missingReasons, roleResponse)
	}
	disposition := cdrDispositions.index(cells[c.disposition])
	if disposition < 0 {
		return rejection{unknownOutcome, true, c.disposition}
	}
	// ANSWERED with no second channel is the dial plan's own answer, to play music.
	if disposition == cdrAnswered && len(labels[serverLabel]) > 0 {
		rec.outcome, rec.wait = trace.Served, math.Max(0, whole-talk)
		return rejection{}
	}
	rec.outcome, rec.wait, rec.service, labels[serverLabel] = trace.Abandoned, whole, math.NaN(), nil
	if !queued && (disposition == cdrBusy || disposition == cdrCongestion) {
		rec.outcome = trace.Blocked
	}
	return rejection{}
}

// join makes one visit of a call's records in one queue, up to the one that was answered.
func (c *asteriskCDR) join(l *log, rows []uint32, _ *trace.Trace, _ *time.Location) []uint32 {
	// longestRetry is the pause between two offers, past which an id is taken to be used again.
	const longestRetry = 120
	latest, visits := map[queuedCall]uint32{}, rows[:0]
	for _, row := range rows {
		key := queuedCall{l.id.At(row), l.labels[queueLabel].At(row)}
		visit, seen := latest[key]
		since := float64(l.at.At(row)-l.at.At(visit)) / float64(cell.Second)
		wait, answered := l.wait.At(visit), l.outcome.At(visit) == trace.Served
		if !seen || key.id == 0 || since > wait+longestRetry || answered && since > wait {
			latest[key], visits = row, append(visits, row)
			continue
		}
		l.drop(row, partOfVisit)
		switch {
		case answered:
		case l.outcome.At(row) == trace.Served:
			l.outcome.Set(visit, trace.Served)
			l.wait.Set(visit, since+l.wait.At(row))
			l.service.Set(visit, l.service.At(row))
			l.labels[serverLabel].Set(visit, l.labels[serverLabel].At(row))
		default:
			l.wait.Set(visit, max(wait, since+l.wait.At(row)))
		}
	}
	return visits
}
