package ingest

import (
	"time"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// eventReader reads a format in which several rows make one visit.
type eventReader interface {
	// read completes a record, whose outcome becomes one of the events below.
	read(r *rowReader, cells [][]byte, rec *record) rejection
	// join turns records in order of time into visits, and may set the trace's rosters.
	join(l *log, rows []uint32, t *trace.Trace, zone *time.Location) []uint32
}

var eventReaders = map[string]func(*table.Table, *decoder) eventReader{
	"asterisk": newAsterisk, "asterisk-cdr": newAsteriskCDR, "3cx": new3CX, "k6": newK6, "gatling": newGatling,
}

// Until they are joined, events are stored as outcomes. A wait that ends without
// service is stored as the outcome that it gives the visit.
const (
	callEntered trace.Outcome = 200 + iota
	callAnswered
	callEnded

	memberAdded
	memberAddedPaused
	memberRemoved
	memberPaused
	memberUnpaused
	agentLoggedIn
	agentLoggedOff

	clientsCounted
	clientsChanged
)

// queuedCall is a call in one queue.
type queuedCall struct {
	id    uint64
	queue uint32
}

// Places among a record's labels, which are in the order of their roles.
const (
	queueLabel = iota
	serverLabel
	customerLabel
)

const partOfVisit = "further event of a counted call"

// need finds the first of the columns "a|b" for a format's own code; -1 if the table has none.
func (d *decoder) need(t *table.Table, choices string) int {
	column := firstColumn(t, choices)
	if column >= 0 {
		d.needed = append(d.needed, column)
	}
	return column
}
