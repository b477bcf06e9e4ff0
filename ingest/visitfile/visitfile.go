// Package visitfile writes a trace in the visit layout, as CSV, JSON Lines or Parquet.
package visitfile

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/queuefit/queuefit/internal/atomicfile"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/trace"
)

// Write replaces the file at path with the visits, in the form that its extension names.
func Write(path string, t *trace.Trace) error {
	if err := Check(path); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return Encode(w, path, t) })
}

var encoders = map[string]func(io.Writer, *trace.Trace) error{
	".csv": writeCSV, ".jsonl": writeJSON, ".ndjson": writeJSON, ".parquet": writeParquet,
}

func extensions(name string) (form, compression string) {
	name = strings.ToLower(name)
	form = filepath.Ext(name)
	if form == ".gz" || form == ".zst" {
		return filepath.Ext(strings.TrimSuffix(name, form)), form
	}
	return form, ""
}

// Check says whether visits can be written under a file name.
func Check(name string) error {
	if form, _ := extensions(name); encoders[form] == nil {
		return fmt.Errorf("cannot tell the form of %s from its name; end it in .csv, .jsonl or .parquet, with .gz or .zst to compress it", name)
	}
	return nil
}

// Encode writes the visits in the form of a file name or an extension, such as ".csv".
func Encode(w io.Writer, name string, t *trace.Trace) (err error) {
	if err := Check(name); err != nil {
		return err
	}
	form, compression := extensions(name)
	var packer io.WriteCloser
	switch compression {
	case "":
		return encoders[form](w, t)
	case ".gz":
		packer = gzip.NewWriter(w)
	default:
		if packer, err = zstd.NewWriter(w); err != nil {
			return err
		}
	}
	err = encoders[form](packer, t)
	if closeErr := packer.Close(); err == nil {
		err = closeErr
	}
	return err
}

// column is a column of the layout that the trace has: numbers, or text, or else the stamps.
type column struct {
	name    string
	numbers []float64
	text    func(row int) string
}

func columnsOf(t *trace.Trace) []column {
	columns := []column{{name: "arrival"}}
	if t.Undated {
		columns[0].numbers = t.Arrival
	}
	numeric := []column{
		{name: "wait", numbers: t.Wait}, {name: "service", numbers: t.Service}, {name: "response", numbers: t.Response},
		{name: "ring", numbers: t.Ring}, {name: "clients", numbers: t.Clients}, {name: "width", numbers: t.Width},
	}
	for _, c := range numeric {
		if c.numbers != nil {
			columns = append(columns, c)
		}
	}
	if t.Outcome != nil {
		columns = append(columns, column{name: "outcome", text: func(row int) string { return t.Outcome[row].String() }})
	}
	names := []string{"queue", "server", "customer", "class", "visit", "channel"}
	for i, labels := range []trace.Labels{t.Queue, t.Server, t.Customer, t.Class, t.Visit, t.Channel} {
		if labels.Present() {
			columns = append(columns, column{name: names[i], text: labels.Name})
		}
	}
	return columns
}

// arrivalTime is to the microsecond, which a float of seconds holds for a century.
func arrivalTime(t *trace.Trace, row int) time.Time {
	return t.Time(t.Arrival[row]).Round(time.Microsecond)
}

// hasZone reports whether the log's zone is known; time.UTC itself stands for an unnamed wall clock.
func hasZone(t *trace.Trace) bool { return t.Origin.Location() != time.UTC }

func appendStamp(out []byte, t *trace.Trace, row int) []byte {
	out = arrivalTime(t, row).AppendFormat(out, time.RFC3339Nano)
	if !hasZone(t) {
		return out[:len(out)-len("Z")]
	}
	return out
}

func appendNumber(out []byte, x float64) []byte {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.AppendInt(out, int64(x), 10)
	}
	return strconv.AppendFloat(out, x, 'f', -1, 64)
}

// writeLines writes a first line and then one for each visit.
func writeLines(w io.Writer, t *trace.Trace, first string, appendLine func(out []byte, row int) []byte) error {
	out := bufio.NewWriterSize(w, 1<<16)
	if _, err := out.WriteString(first); err != nil {
		return err
	}
	for row := range t.Len() {
		if _, err := out.Write(append(appendLine(out.AvailableBuffer(), row), '\n')); err != nil {
			return err
		}
	}
	return out.Flush()
}

func writeCSV(w io.Writer, t *trace.Trace) error {
	columns := columnsOf(t)
	var names []string
	for _, c := range columns {
		names = append(names, c.name)
	}
	return writeLines(w, t, strings.Join(names, ",")+"\n", func(out []byte, row int) []byte {
		for _, c := range columns {
			switch {
			case c.text != nil:
				text := safetext.Cell(c.text(row))
				if strings.ContainsAny(text, ",;|\t\"\r\n") {
					text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
				}
				out = append(out, text...)
			case c.numbers == nil:
				out = appendStamp(out, t, row)
			case !math.IsNaN(c.numbers[row]):
				out = appendNumber(out, c.numbers[row])
			}
			out = append(out, ',')
		}
		return out[:len(out)-1]
	})
}

func writeJSON(w io.Writer, t *trace.Trace) error {
	columns := columnsOf(t)
	return writeLines(w, t, "", func(out []byte, row int) []byte {
		separator := byte('{')
		for _, c := range columns {
			out, separator = append(append(append(out, separator, '"'), c.name...), `":`...), ','
			switch {
			case c.text != nil && c.text(row) != "":
				quoted, _ := json.Marshal(c.text(row)) // a string cannot fail
				out = append(out, quoted...)
			case c.text == nil && c.numbers == nil:
				out = append(appendStamp(append(out, '"'), t, row), '"')
			case c.text == nil && !math.IsNaN(c.numbers[row]):
				out = appendNumber(out, c.numbers[row])
			default:
				out = append(out, "null"...)
			}
		}
		return append(out, '}')
	})
}
