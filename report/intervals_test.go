package report

import (
	"encoding/csv"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
)

// Arrow reads the Parquet file, so that writer and reader share no code.
func TestIntervalTablesHoldTheSameFigures(t *testing.T) {
	run := invented("sales, east", "Ουρά")
	rows, err := csv.NewReader(strings.NewReader(render(t, IntervalsCSV, run))).ReadAll()
	if err != nil || len(rows) != 17 {
		t.Fatalf("%d rows, error %v", len(rows), err)
	}
	for i, want := range map[int]string{
		0: "queue|start|end|arrivals|servers|mean_service|mean_wait|mean_wait_predicted|mean_wait_low|mean_wait_high",
		1: "sales, east|2026-01-05T09:00:00+01:00|2026-01-05T10:00:00+01:00|125|5.5||30|||",
		8: "sales, east|2026-01-05T16:00:00+01:00|2026-01-05T17:00:00+01:00|125|5.5||39|39|20|60",
	} {
		if got := strings.Join(rows[i][:10], "|"); got != want {
			t.Errorf("row %d is %s, want %s", i, got, want)
		}
	}

	file := strings.NewReader(render(t, IntervalsParquet, run))
	table, err := pqarrow.ReadTable(t.Context(), file, nil, pqarrow.ArrowReadProperties{}, memory.DefaultAllocator)
	if err != nil {
		t.Fatal(err)
	}
	defer table.Release()
	if table.NumRows() != 16 || int(table.NumCols()) != len(rows[0]) {
		t.Fatalf("%d rows of %d columns", table.NumRows(), table.NumCols())
	}
	for j, name := range rows[0] {
		if got := table.Column(j).Name(); got != name {
			t.Errorf("column %d is %s, want %s", j, got, name)
		}
		column := table.Column(j).Data().Chunk(0)
		for i, row := range rows[1:] {
			got := column.ValueStr(i)
			switch c := column.(type) {
			case *array.Timestamp:
				if c.DataType().(*arrow.TimestampType).TimeZone != "UTC" {
					t.Fatalf("%s is marked as a local time", name)
				}
				got = c.Value(i).ToTime(arrow.Microsecond).In(monday.Location()).Format(time.RFC3339)
			case *array.Float64:
				got = ""
				if c.IsValid(i) {
					got = strconv.FormatFloat(c.Value(i), 'g', -1, 64)
				}
			}
			if got != row[j] {
				t.Errorf("%s of row %d is %q in Parquet and %q in CSV", name, i, got, row[j])
			}
		}
	}
}
