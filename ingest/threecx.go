package ingest

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// threeCX reads the 3CX call log and its report of inbound calls, in which a row is one leg
// of a call. The "talking" of a queue leg is the wait, and the next answered leg is the service.
type threeCX struct {
	// direction holds the call log's Direction, or the inbound report's Call Type.
	direction, status, details int
}

var (
	notAnAgent = newPatterns([]string{
		"*voicemail*", "*voice mail*", "vmail*", "*voice agent*", "ivr*", "* ivr*", "*digital receptionist*",
	})
	closedQueue  = newPatterns([]string{"*out of office*"})
	systemEnding = newPatterns([]string{"*(timeout)*", "*forwarded*"})
)

func new3CX(t *table.Table, d *decoder) eventReader {
	return &threeCX{d.need(t, "Direction|Call Type"), d.need(t, "Status"), d.need(t, "Call Activity Details")}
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
	case !is(x.direction, "Inbound Queue") && !is(x.direction, "Queue"):
		toPhone := is(x.direction, "Inbound") || is(x.direction, "Extension")
		if !toPhone || !is(x.status, "Answered") || notAnAgent.index(rec.labels[serverLabel]) >= 0 {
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
	rec.wait, rec.service, rec.ring, rec.labels[serverLabel] = rec.service, math.NaN(), math.NaN(), nil
	return rejection{}
}

func (x *threeCX) join(l *log, rows []uint32, _ *trace.Trace, _ *time.Location) []uint32 {
	waiting, visits := map[uint64][]uint32{}, rows[:0]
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
					waiting[l.id.At(row)] = append(waiting[l.id.At(row)], row)
				}
			}
		}
		for _, row := range answers {
			waiting[l.id.At(row)] = x.answer(l, waiting[l.id.At(row)], row)
			if len(waiting[l.id.At(row)]) == 0 {
				delete(waiting, l.id.At(row))
			}
		}
	}
	warnOfLostAnswers(l, visits)
	return visits
}

func warnOfLostAnswers(l *log, visits []uint32) {
	lost := 0
	for _, visit := range visits {
		if l.outcome.At(visit) == trace.Served && math.IsNaN(l.service.At(visit)) {
			lost++
		}
	}
	if lost > 0 {
		l.warn("%s answered calls have no leg to an agent in the export, so their talk time is not known", units.Count(lost))
	}
}

// answer gives an answered leg to the queue leg that ended nearest to it, and returns those that
// still wait. There are several only where the caller's number stands in for an id.
func (x *threeCX) answer(l *log, waiting []uint32, leg uint32) []uint32 {
	// longestHandOver is the seconds from the end of a queue leg past which an answer is another call's.
	const longestHandOver = 300
	since := func(visit uint32) float64 { return float64(l.at.At(leg)-l.at.At(visit)) / 1e9 }
	gap := func(visit uint32) float64 { return since(visit) - l.wait.At(visit) }
	waiting = slices.DeleteFunc(waiting, func(visit uint32) bool { return gap(visit) > longestHandOver })
	// A menu that hands the call over at once is stamped with the queue leg.
	if len(waiting) == 0 || since(waiting[len(waiting)-1]) == 0 && l.service.At(leg) == 0 {
		l.drop(leg, "answered leg that does not follow a queue")
		return waiting
	}
	visit := slices.MinFunc(waiting, func(a, b uint32) int { return cmp.Compare(math.Abs(gap(a)), math.Abs(gap(b))) })
	// Where the ringing is not timed apart, it reads zero and is part of the queue leg.
	ring := l.ring.At(leg)
	if ring > 0 {
		l.ring.Set(visit, ring)
		l.wait.Set(visit, max(l.wait.At(visit), since(visit)+ring))
	}
	l.service.Set(visit, l.service.At(leg))
	l.labels[serverLabel].Set(visit, l.labels[serverLabel].At(leg))
	l.drop(leg, partOfVisit)
	return slices.DeleteFunc(waiting, func(other uint32) bool { return other == visit })
}
