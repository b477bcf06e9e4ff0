package ingest

import (
	"bytes"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// correctHAProxy finds the connections that a server reset. Rules cannot, as they ignore
// case: in TCP mode SD is a reset, but sD is the ordinary end of an idle connection.
func correctHAProxy(_ *session, t *table.Table, d *decoder) rowCorrection {
	state := d.need(t, "state")
	return func(_ *rowReader, cells [][]byte, rec *record) {
		if rec.outcome == undecided && bytes.HasPrefix(cells[state], []byte("SD")) {
			rec.outcome = trace.Errored
		}
	}
}
