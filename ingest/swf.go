package ingest

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
)

// swfColumns are the 18 fields of the Standard Workload Format 2.2, and the text of a comment.
var swfColumns = []string{
	"job", "submit", "wait", "run", "processors", "cpu_time", "memory", "requested_processors", "requested_time",
	"requested_memory", "status", "user", "group", "application", "queue", "partition", "preceding_job", "think_time",
	"comment",
}

const swfProcessors, swfRequestedProcessors, swfComment = 4, 7, 18

func swfLayout() *table.Layout { return table.NewCutLayout(swfColumns, cutSWF) }

// cutSWF leaves empty the fields of -1, which the format writes for "not known".
func cutSWF(line []byte, cells [][]byte) bool {
	if line[0] == ';' {
		cells[swfComment] = line
		return true
	}
	count := 0
	for field := range bytes.FieldsSeq(line) {
		unknown := string(bytes.TrimRight(field, "0")) == "-1." || string(field) == "-1"
		if count < swfComment && !unknown {
			cells[count] = field
		}
		count++
	}
	if cells[swfProcessors] == nil {
		cells[swfProcessors] = cells[swfRequestedProcessors]
	}
	return count == swfComment
}

// correctSWF dates the submit times, if the header says when and where the log began.
func correctSWF(s *session, t *table.Table, _ *decoder) rowCorrection {
	header := map[string]string{}
	for _, comment := range t.Sample(swfComment) {
		key, value, _ := strings.Cut(strings.TrimLeft(comment, "; \t"), ":")
		header[key] = strings.TrimSpace(value)
	}
	start, err := strconv.ParseUint(header["UnixStartTime"], 10, 32)
	if err != nil || start == 0 {
		return nil
	}
	zone, err := ParseZone(header["TimeZoneString"])
	if err == nil && s.zone == nil {
		s.zone = zone
	}
	return func(_ *rowReader, _ [][]byte, rec *record) {
		if rec.stamp.Form == cell.Elapsed {
			rec.at += int64(start) * cell.Second
			rec.stamp = cell.Stamp{Nanos: rec.at, Form: cell.Instant}
		}
	}
}
