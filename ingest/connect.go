package ingest

import "github.com/queuefit/queuefit/ingest/internal/table"

// adaptConnect says how queued callbacks are counted, if there are any.
func adaptConnect(t *table.Table, _ *Mapping) string {
	if !holdsAny(t, columnNamed(t, "InitiationMethod"), newPatterns([]string{"CALLBACK"})) {
		return ""
	}
	return "a caller who asks for a callback is counted twice: as a visit that timed out, and as the callback that queues for an agent; --drop InitiationMethod=CALLBACK leaves out the second, and its work"
}
