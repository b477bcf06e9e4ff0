package ingest

import (
	"bytes"
	"math"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// threeCX reads the 3CX call log, in which a row is one leg of a call. The
// "talking" of a queue leg is the wait, and the next answered leg is the service.
type threeCX struct {
	direction, status, details int
}

var (
	notAnAgent   = newPatterns([]string{"*voicemail*", "*voice mail*", "vmail*", "*voice agent*", "ivr*", "* ivr*", "*digital receptionist*"})
	closedQueue  = newPatterns([]string{"*out of office*"})
	systemEnding = newPatterns([]string{"*(timeout)*", "*forwarded*"})
)

func new3CX(t *table.Table, d *decoder) eventReader {
	return &threeCX{d.need(t, "Direction"), d.need(t, "Status"), d.need(t, "Call Activity Details")}
}

func (x *threeCX) read(_ *rowReader, cells [][]byte, rec *record) rejection {
	is := func(column int, word string) bool { return bytes.EqualFold(cells[column], []byte(word)) }
	var details []byte
	if x.details >= 0 {
		details = cells[x.details]
	}
	switch {
	case is(x.direction, "Outbound"):
		return skip("outbound")
	case !is(x.direction, "Inbound Queue"):
		if !is(x.direction, "Inbound") || !is(x.status, "Answered") || notAnAgent.index(rec.labels[serverLabel]) >= 0 {
			return skip("leg that is neither a queue nor an agent's answer")
		}
		rec.outcome, rec.labels[queueLabel] = callAnswered, nil
		return rejection{}
	case is(x.status, "Waiting") || is(x.status, "Answered"):
		rec.outcome = trace.Served
	case closedQueue.index(details) >= 0:
		return skip("out of office hours")
	case !is(x.status, "Unanswered") && !is(x.status, "Redirected"):
		return rejection{unknownOutcome, true, x.status}
	case systemEnding.index(details) >= 0 || is(x.status, "Redirected"):
		rec.outcome = trace.Timeout
	default:
		rec.outcome = trace.Abandoned
	}
	rec.wait, rec.service, rec.labels[serverLabel] = rec.service, math.NaN(), nil
	return rejection{}
}

func (x *threeCX) join(l *log, rows []uint32, _ *trace.Trace, _ *time.Location) []uint32 {
	waiting, visits := map[uint64]uint32{}, rows[:0]
	var answers []uint32
	seen := map[uint64]bool{}
	// Legs of one second may be in any order, so its queue legs are taken first.
	for from, to := 0, 0; from < len(rows); from = to {
		answers = answers[:0]
		clear(seen)
		for at := l.at.At(rows[from]); to < len(rows) && l.at.At(rows[to]) == at; to++ {
			row := rows[to]
			switch content := l.content(row); {
			case seen[content]:
				l.drop(row, "duplicate row")
			case l.outcome.At(row) == callAnswered:
				seen[content], answers = true, append(answers, row)
			default:
				seen[content], visits = true, append(visits, row)
				if l.outcome.At(row) == trace.Served {
					waiting[l.id.At(row)] = row
				}
			}
		}
		for _, row := range answers {
			visit, queued := waiting[l.id.At(row)]
			// A menu that hands the call over at once is stamped with the queue leg.
			if !queued || l.at.At(visit) == l.at.At(row) && l.service.At(row) == 0 {
				l.drop(row, "answered leg that does not follow a queue")
				continue
			}
			delete(waiting, l.id.At(row))
			l.service.Set(visit, l.service.At(row))
			l.labels[serverLabel].Set(visit, l.labels[serverLabel].At(row))
			l.drop(row, partOfVisit)
		}
	}
	return visits
}
