package visitfile

import (
	"fmt"
	"io"
	"math"

	"github.com/xitongsys/parquet-go/parquet"
	"github.com/xitongsys/parquet-go/writer"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

func writeParquet(w io.Writer, t *trace.Trace) error {
	columns := columnsOf(t)
	schema := make([]string, len(columns))
	for i, c := range columns {
		kind := "type=DOUBLE"
		if c.text != nil {
			kind = "type=BYTE_ARRAY, convertedtype=UTF8"
		} else if c.numbers == nil {
			kind = fmt.Sprintf("type=INT64, logicaltype=TIMESTAMP, logicaltype.isadjustedtoutc=%t, logicaltype.unit=MICROS", hasZone(t))
		}
		schema[i] = fmt.Sprintf("name=%s, %s, repetitiontype=OPTIONAL", c.name, kind)
	}
	out, err := writer.NewCSVWriterFromWriter(schema, w, 1) // one thread, for the same bytes on any machine
	if err != nil {
		return err
	}
	out.PageSize, out.RowGroupSize = 64<<10, 16<<20
	if zone := t.Origin.Location().String(); hasZone(t) && zone != "" {
		out.Footer.KeyValueMetadata = append(out.Footer.KeyValueMetadata, &parquet.KeyValue{Key: table.ZoneKey, Value: &zone})
	}
	for row := range t.Len() {
		values := make([]any, len(columns))
		for i, c := range columns {
			switch {
			case c.text != nil && c.text(row) != "":
				values[i] = c.text(row)
			case c.text == nil && c.numbers == nil:
				values[i] = arrivalTime(t, row).UnixMicro()
			case c.text == nil && !math.IsNaN(c.numbers[row]):
				values[i] = c.numbers[row]
			}
		}
		if err := out.Write(values); err != nil {
			return err
		}
	}
	return out.WriteStop()
}
