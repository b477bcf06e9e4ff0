package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xitongsys/parquet-go/writer"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
)

// measure is a column of the interval tables, after queue, start, end and
// arrivals. Its value is NaN in an interval that lacks it.
type measure struct {
	name  string
	value func(*selector.Interval) float64
}

// measures are the same for every log, so that tables can be appended to each other.
func measures() []measure {
	all := []measure{
		{"servers", func(i *selector.Interval) float64 { return orGap(i.Servers) }},
		{"mean_service", func(i *selector.Interval) float64 { return orGap(i.MeanService) }},
	}
	for _, kpi := range kpiOrder {
		forecast := func(suffix string, part func(*plan.Forecast) plan.Figures) measure {
			return measure{string(kpi) + suffix, func(i *selector.Interval) float64 {
				if i.Predicted == nil {
					return math.NaN()
				}
				return figureOrGap(part(i.Predicted), kpi)
			}}
		}
		all = append(all,
			measure{string(kpi), func(i *selector.Interval) float64 { return figureOrGap(i.Observed, kpi) }},
			forecast("_predicted", func(f *plan.Forecast) plan.Figures { return f.Expected }),
			forecast("_low", func(f *plan.Forecast) plan.Figures { return f.Low }),
			forecast("_high", func(f *plan.Forecast) plan.Figures { return f.High }))
	}
	return all
}

// IntervalsCSV writes a row for each interval of each queue: its arrivals,
// servers and observed KPIs and, where it was held out, the prediction with its
// 90% band. Durations are in seconds, and an absent figure is an empty cell.
func IntervalsCSV(w io.Writer, run *analysis.Run) error {
	columns := measures()
	out := csv.NewWriter(w)
	row := append([]string{"queue", "start", "end", "arrivals"}, each(columns, func(m measure) string { return m.name })...)
	if err := out.Write(row); err != nil {
		return err
	}
	for _, q := range run.Queues {
		name := safetext.Line(safetext.Cell(q.Queue))
		for _, interval := range q.Intervals {
			row = append(row[:0], name, interval.Start.Format(time.RFC3339Nano), interval.End.Format(time.RFC3339Nano), strconv.Itoa(interval.Arrivals))
			for _, column := range columns {
				cell := ""
				if value := column.value(&interval); !math.IsNaN(value) {
					cell = strconv.FormatFloat(value, 'g', 8, 64)
				}
				row = append(row, cell)
			}
			if err := out.Write(row); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}

// IntervalsParquet writes the table of IntervalsCSV as Parquet, with times in
// UTC and nulls for absent figures.
func IntervalsParquet(w io.Writer, run *analysis.Run) error {
	columns := measures()
	const instant = "type=INT64, convertedtype=TIMESTAMP_MICROS, " +
		"logicaltype=TIMESTAMP, logicaltype.isadjustedtoutc=true, logicaltype.unit=MICROS"
	schema := slices.Concat([]string{
		"name=queue, type=BYTE_ARRAY, convertedtype=UTF8",
		"name=start, " + instant,
		"name=end, " + instant,
		"name=arrivals, type=INT64",
	}, each(columns, func(m measure) string { return "name=" + m.name + ", type=DOUBLE" }))
	for i := range schema {
		schema[i] += ", repetitiontype=OPTIONAL"
	}
	out, err := writer.NewCSVWriterFromWriter(schema, w, 1)
	if err != nil {
		return fmt.Errorf("cannot start a Parquet file: %w", err)
	}
	for _, q := range run.Queues {
		name := strings.ToValidUTF8(q.Queue, "\uFFFD")
		for _, interval := range q.Intervals {
			row := append(make([]any, 0, len(schema)), name, interval.Start.UnixMicro(), interval.End.UnixMicro(), int64(interval.Arrivals))
			for _, column := range columns {
				if value := column.value(&interval); math.IsNaN(value) {
					row = append(row, nil)
				} else {
					row = append(row, value)
				}
			}
			if err := out.Write(row); err != nil {
				return err
			}
		}
	}
	return out.WriteStop()
}
