package ingest

import (
	"math"

	"github.com/zeebo/xxh3"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// record is a decoded row: a visit, or in a log of events, one event.
type record struct {
	moment
	// stamp is the one from which the arrival was taken.
	stamp                   cell.Stamp
	wait, service, response float64
	outcome                 trace.Outcome
	labels                  [labelCount][]byte
	ring                    float64
	// numbers are those of the roles from roleServers on.
	numbers [numberCount]float64
	id      uint64
	updated int64
}

// rejection says why a row is not a record. The zero value means that it is one.
type rejection struct {
	reason string
	// malformed tells a row that could not be understood from one that is not a visit.
	malformed bool
	// column is where the fault is, or -1.
	column int
}

// Reasons for skipping that several steps give.
const (
	skippedBySetting = "filtered out by the settings"
	outsideWindow    = "outside the time window"
	unknownOutcome   = "unknown outcome"
)

var badReasons, missingReasons, negativeReasons = reasonsByRole("unreadable "), reasonsByRole("missing "), reasonsByRole("negative ")

func reasonsByRole(prefix string) (reasons [roleCount]string) {
	for r, name := range roleNames {
		reasons[r] = prefix + name
	}
	return reasons
}

func skip(reason string) rejection { return rejection{reason: reason, column: -1} }

func (d *decoder) fault(reasons *[roleCount]string, r role) rejection {
	return rejection{reasons[r], true, d.first[r]}
}

// rowReader is one worker's state for decoding.
type rowReader struct {
	*decoder
	clock wallClock
	// elapsed sums the gaps of the present run of rows.
	elapsed int64

	moments [roleUpdated + 1]moment
	stamped [roleUpdated + 1]cell.Stamp
	present [roleUpdated + 1]bool
	lengths [roleResponse + 1]float64
	// endpointText holds the endpoints of the rows read.
	endpointText []byte
}

func (d *rowReader) read(row *table.Row, rec *record) rejection {
	cells := row.Cells
	if d.has(roleGap) { // before any filter, since later arrivals depend on it
		if no := d.readDuration(cells, roleGap); no.reason != "" {
			return no
		} else if math.IsNaN(d.lengths[roleGap]) {
			return d.fault(&missingReasons, roleGap)
		}
		d.elapsed += nanos(d.lengths[roleGap])
	}
	rec.outcome = undecided
	for i := range d.rules {
		if rule := &d.rules[i]; rule.fits(cells) {
			rec.outcome = rule.outcome
			if rule.skip != "" {
				return skip(rule.skip)
			}
			break
		}
	}
	if no := d.readStamps(cells); no.reason != "" {
		return no
	}
	if rec.outcome == undecided && d.has(roleOutcome) {
		word := cells[d.first[roleOutcome]]
		outcome, known := d.outcomeOf(word)
		switch rec.outcome = outcome; {
		case !known && isMissing(word):
			return d.fault(&missingReasons, roleOutcome)
		case !known:
			return rejection{unknownOutcome, true, d.first[roleOutcome]}
		case outcome == skipOutcome:
			return skip(skippedBySetting)
		}
	}
	for r := roleLead; r <= roleResponse; r++ {
		d.lengths[r] = math.NaN()
		if d.has(r) {
			// What a log puts in the service column of a failed visit, such as -1, does not matter.
			if no := d.readDuration(cells, r); no.reason != "" && (r != roleService || rec.outcome == undecided || rec.outcome == trace.Served) {
				return no
			}
		}
	}
	if no := d.placeArrival(rec); no.reason != "" {
		return no
	}
	if no := d.readOthers(cells, rec); no.reason != "" {
		return no
	}
	if d.correct != nil {
		d.correct(d, cells, rec)
	}
	if d.events != nil {
		rec.wait, rec.service, rec.response = math.NaN(), d.lengths[roleService], math.NaN()
		return d.events.read(d, cells, rec)
	}
	return d.derive(rec)
}

func (d *rowReader) readDuration(cells [][]byte, r role) rejection {
	total := math.NaN()
	for i := range d.durations[r] {
		c := &d.durations[r][i]
		seconds, ok := c.read(cells[c.index])
		if !ok {
			return rejection{badReasons[r], true, c.index}
		}
		if seconds < 0 {
			return rejection{negativeReasons[r], true, c.index}
		}
		total = addKnown(total, seconds)
	}
	d.lengths[r] = total
	return rejection{}
}

func floorDay(wall int64) int64 { return wall - (wall%cell.Day+cell.Day)%cell.Day }

func wallOf(s cell.Stamp) int64 { return s.Nanos + int64(s.Offset)*cell.Second }

// readStamps gives each time of day the date of the stamp before it, or the next if midnight has passed.
func (d *rowReader) readStamps(cells [][]byte) rejection {
	var before cell.Stamp
	anchored := false
	for r := roleDate; r <= roleUpdated; r++ {
		c := d.stamps[r]
		d.present[r] = false
		if c == nil {
			continue
		}
		stamp, present, ok := c.read(cells[c.index])
		switch {
		case !ok:
			return d.fault(&badReasons, r)
		case r == roleDate && (!present || stamp.Form == cell.Clock):
			return d.fault(&missingReasons, r)
		case r == roleDate:
			before, anchored = cell.Stamp{Nanos: floorDay(wallOf(stamp))}, true
			continue
		case !present:
			continue
		case anchored && (stamp.Form == cell.Clock || stamp.Form == cell.Elapsed && d.has(roleDate)):
			ahead := floorDay(wallOf(before)) + stamp.Nanos - wallOf(before)
			if ahead < -cell.Day/2 {
				ahead += cell.Day
			}
			stamp = before
			stamp.Nanos += ahead
		}
		before, anchored = stamp, true
		d.stamped[r], d.present[r], d.moments[r] = stamp, true, moment{at: stamp.Nanos}
		if stamp.Form == cell.Wall {
			d.moments[r] = d.clock.place(stamp.Nanos)
		}
	}
	return rejection{}
}

// placeArrival takes the arrival from its own stamp, or back from a later one.
func (d *rowReader) placeArrival(rec *record) rejection {
	lengths := &d.lengths
	from, back := roleArrival, math.NaN()
	switch {
	case d.has(roleArrival):
		if lead := lengths[roleLead]; lead > 0 {
			back, lengths[roleResponse] = -lead, toNanosecond(lengths[roleResponse]-lead)
		}
	case d.has(roleGap):
		d.present[from], d.moments[from], d.stamped[from] = true, moment{at: d.elapsed}, cell.Stamp{Nanos: d.elapsed, Form: cell.Elapsed}
	case d.present[roleStart] || !d.has(roleEnd):
		from, back = roleStart, lengths[roleWait]
	case d.has(roleResponse):
		from, back = roleEnd, lengths[roleResponse]
		if math.IsNaN(back) && (rec.outcome == undecided || !rec.outcome.Failed()) {
			return d.fault(&missingReasons, roleResponse)
		}
	default:
		from, back = roleEnd, addKnown(lengths[roleWait], lengths[roleService])
	}
	if !d.present[from] {
		return d.fault(&missingReasons, from)
	}
	rec.moment, rec.stamp = d.moments[from], d.stamped[from]
	if !math.IsNaN(back) {
		rec.at -= nanos(back)
	}
	return rejection{}
}

func (d *rowReader) readOthers(cells [][]byte, rec *record) rejection {
	for i := range rec.labels {
		if r := roleQueue + role(i); d.has(r) {
			rec.labels[i] = d.label(r, cells[d.first[r]])
		}
	}
	if d.endpoints != nil {
		rec.labels[roleClass-roleQueue] = d.label(roleClass, d.endpoint(cells))
	}
	rec.ring = d.lengths[roleRing]
	for i := range rec.numbers {
		r := roleServers + role(i)
		rec.numbers[i] = math.NaN()
		if !d.has(r) || isMissing(cells[d.first[r]]) {
			continue
		}
		number, ok := cell.Number(cells[d.first[r]], d.decimal)
		if !ok || number < 0 {
			return d.fault(&badReasons, r)
		}
		if number > 0 || r == roleServers { // a visit has a client and a width, so zero is "not known"
			rec.numbers[i] = number
		}
	}
	if d.has(roleID) {
		rec.id, rec.updated = 0, 0
		if len(cells[d.first[roleID]]) > 0 {
			rec.id = xxh3.Hash(cells[d.first[roleID]])
		}
		if d.present[roleUpdated] {
			rec.updated = d.moments[roleUpdated].at
		}
	}
	return rejection{}
}

func (d *decoder) label(r role, text []byte) []byte {
	if renames := &d.renames[r-roleQueue]; renames.patterns != nil {
		if name, ok := renames.find(text); ok {
			return name
		}
	}
	switch {
	case len(text) == 0 || cell.IsDigit(text[len(text)-1]) && text[0] != '\'':
		return text
	case len(text) > 1 && text[0] == '\'' && (text[1] == '=' || text[1] == '+' || text[1] == '-' || text[1] == '@'):
		return text[1:] // the guard against formulas, as visit files write it
	case isNameless(text, r):
		return nil
	}
	return text
}

// derive fills the outcome and the durations that the row implies. A duration in
// a column of its own outranks the difference of two stamps.
func (d *rowReader) derive(rec *record) rejection {
	wait, service, response := d.lengths[roleWait], d.lengths[roleService], d.lengths[roleResponse]
	started, ended := d.present[roleStart], d.present[roleEnd]
	// Where a start stamp stands in for the arrival, or an end stamp gave it, they say nothing of the wait.
	ownArrival := d.has(roleArrival) || d.has(roleGap)
	if math.IsNaN(response) && ended && ownArrival {
		response = rec.until(d.moments[roleEnd])
	}
	if rec.outcome == undecided {
		switch {
		case started || !d.has(roleStart):
			rec.outcome = trace.Served
		case ended || !d.has(roleEnd) && !math.IsNaN(wait):
			rec.outcome = trace.Abandoned
		default:
			rec.outcome = trace.Open
		}
		if started && !ended && d.has(roleEnd) && math.IsNaN(service) {
			rec.outcome = trace.Open
		}
	}
	splits := d.has(roleWait) || d.has(roleService) || d.has(roleStart) && ownArrival
	if rec.outcome.Failed() && rec.outcome != trace.Errored {
		service = math.NaN()
		if d.lengths[roleAbandon] > 0 {
			wait = d.lengths[roleAbandon]
		} else if splits && !rec.outcome.Admitted() && math.IsNaN(wait) {
			wait = 0
		} else if splits && !(wait > 0) && !math.IsNaN(response) && (math.IsNaN(wait) || ended) {
			wait = response
		}
	} else {
		if math.IsNaN(wait) && started && ownArrival {
			wait = rec.until(d.moments[roleStart])
		}
		if math.IsNaN(service) && started && ended {
			service = d.moments[roleStart].until(d.moments[roleEnd])
		}
		if math.IsNaN(service) {
			service = toNanosecond(response - wait)
		} else if math.IsNaN(wait) {
			wait = toNanosecond(response - service)
		}
	}
	if rec.outcome == trace.Open {
		service = math.NaN()
	}
	if rec.outcome == trace.Errored && !(service < 0) {
		// The time until an error is no service time, so only the response holds it.
		if math.IsNaN(response) && !math.IsNaN(service) {
			response = addKnown(wait, service)
		}
		service = math.NaN()
	} else if !math.IsNaN(wait) && (rec.outcome != trace.Served || !math.IsNaN(service)) {
		response = math.NaN()
	}
	rec.wait, rec.service, rec.response = wait, service, response
	switch {
	case wait < 0:
		return rejection{negativeReasons[roleWait], true, max(d.first[roleStart], d.first[roleWait])}
	case service < 0:
		return rejection{negativeReasons[roleService], true, max(d.first[roleEnd], d.first[roleResponse])}
	case response < 0:
		return rejection{negativeReasons[roleResponse], true, d.first[roleEnd]}
	}
	return rejection{}
}
