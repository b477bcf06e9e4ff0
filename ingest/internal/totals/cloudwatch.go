package totals

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
)

var cloudWatchStart = regexp.MustCompile(`^"?Id"?,.*\r?\n"?StatusCode"?,`)

// IsCloudWatch recognises the CSV of a CloudWatch graph, which has several rows above its data.
func IsCloudWatch(head []byte) bool { return cloudWatchStart.Match(head) }

// ReadCloudWatch reads that CSV. Its stamps are in UTC, and start their period.
func ReadCloudWatch(r io.Reader, meaningOf Namer) (Export, error) {
	reader := csv.NewReader(r)
	reader.FieldsPerRecord = -1
	var e Export
	var columns []*Series
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return e, nil
		}
		if err != nil {
			return e, fmt.Errorf("%w; download the graph's data again", err)
		}
		if record[0] == "Label" {
			columns = e.cloudWatchColumns(record[1:], meaningOf)
			continue
		}
		if columns == nil {
			continue
		}
		line, _ := reader.FieldPos(0)
		stamp, ok := (&cell.StampReader{}).Read([]byte(strings.TrimSpace(record[0])))
		if !ok || stamp.Form == cell.Clock || len(record) > len(columns)+1 {
			return e, fmt.Errorf("line %d: it is not a time with a value for each label; download the graph's data again", line)
		}
		for i, text := range record[1:] {
			e.Samples++
			if columns[i] == nil {
				e.Ignored++
			} else if !columns[i].Add(strings.TrimSpace(text), '.', stamp.Nanos, 0) {
				e.Empty++
			}
		}
	}
}

func (e *Export) cloudWatchColumns(labels []string, meaningOf Namer) []*Series {
	columns := make([]*Series, len(labels))
	for i, label := range labels {
		if m := meaningOf(label); m.Role != "" {
			columns[i] = &Series{Name: label, Meaning: m}
			e.Series = append(e.Series, columns[i])
		} else {
			e.Unused = appendNew(e.Unused, label)
		}
	}
	return columns
}
