package ingest

import (
	"bytes"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// correctSlurm finds the jobs that left the queue without running. Up to Slurm 21.08
// their Start is not empty but equal to their End.
func correctSlurm(_ *session, t *table.Table, d *decoder) rowCorrection {
	state := d.need(t, "State")
	if state < 0 {
		return nil
	}
	d.judges = true
	return func(r *rowReader, cells [][]byte, rec *record) {
		endsAtStart := r.present[roleEnd] && r.moments[roleStart].at == r.moments[roleEnd].at
		ranNoTime := endsAtStart || r.lengths[roleService] == 0
		if rec.outcome == undecided && r.present[roleStart] && ranNoTime {
			switch {
			case bytes.HasPrefix(cells[state], []byte("CANCELLED")):
				rec.outcome = trace.Abandoned
			case string(cells[state]) == "DEADLINE":
				rec.outcome = trace.Timeout
			}
		}
		if rec.outcome.Failed() && r.present[roleStart] && !r.present[roleEnd] {
			r.present[roleEnd], r.moments[roleEnd] = true, r.moments[roleStart]
		}
	}
}
