package table

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/apache/arrow-go/v18/arrow/float16"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/arrow-go/v18/parquet/schema"
)

// ZoneKey is the key of a Parquet file's metadata that names the zone of its stamps.
const ZoneKey = "queuefit:zone"

// ParseZone reads a name such as Europe/Paris, or an offset such as +02:00.
func ParseZone(name string) (*time.Location, error) {
	for _, layout := range []string{"-07:00", "-0700", "-07", "UTC-07:00"} {
		if at, err := time.Parse(layout, name); err == nil {
			_, offset := at.Zone()
			return time.FixedZone(at.Format("-07:00"), offset), nil
		}
	}
	return time.LoadLocation(name)
}

// leaf is a column with at most one value a row.
type leaf struct {
	index  int
	column *schema.Column
	zone   *time.Location
	unit   string
}

func leavesOf(meta *metadata.FileMetaData) (leaves []leaf) {
	notes := arrowNotes(meta.KeyValueMetadata().FindValue("ARROW:schema"))
	for i := range meta.Schema.NumColumns() {
		column := meta.Schema.Column(i)
		note := notes[column.Path()]
		if own := meta.KeyValueMetadata().FindValue(ZoneKey); own != nil {
			note.zone = *own
		}
		zone, err := ParseZone(note.zone)
		if err != nil {
			zone = time.UTC
		}
		if column.MaxRepetitionLevel() == 0 {
			leaves = append(leaves, leaf{i, column, zone, note.unit})
		}
	}
	return leaves
}

// chunkReader appends the cells of the next rows.
type chunkReader func(out *columnText, rows int) error

type typedChunk[T any] interface {
	file.ColumnChunkReader
	ReadBatchInPage(size int64, values []T, definitions, repetitions []int16) (int64, int, error)
}

func (l leaf) reader(chunk file.ColumnChunkReader) chunkReader {
	integer, blob := l.integerWriter(), l.bytesWriter()
	switch c := chunk.(type) {
	case *file.BooleanColumnChunkReader:
		return readAs(c, strconv.AppendBool)
	case *file.Int32ColumnChunkReader:
		if kind, ok := l.column.LogicalType().(schema.IntLogicalType); ok && !kind.IsSigned() {
			return readAs(c, func(out []byte, v int32) []byte { return integer(out, int64(uint32(v))) })
		}
		return readAs(c, func(out []byte, v int32) []byte { return integer(out, int64(v)) })
	case *file.Int64ColumnChunkReader:
		return readAs(c, integer)
	case *file.Int96ColumnChunkReader:
		return readAs(c, appendInt96)
	case *file.Float32ColumnChunkReader:
		return readAs(c, func(out []byte, v float32) []byte { return appendFloat(out, float64(v), 32) })
	case *file.Float64ColumnChunkReader:
		return readAs(c, func(out []byte, v float64) []byte { return appendFloat(out, v, 64) })
	case *file.ByteArrayColumnChunkReader:
		return readAs(c, func(out []byte, v parquet.ByteArray) []byte { return blob(out, v) })
	default:
		return readAs(c.(*file.FixedLenByteArrayColumnChunkReader), func(out []byte, v parquet.FixedLenByteArray) []byte { return blob(out, v) })
	}
}

func readAs[T any](chunk typedChunk[T], write func(out []byte, value T) []byte) chunkReader {
	values, levels := make([]T, parquetBlockRows), make([]int16, parquetBlockRows)
	present := chunk.Descriptor().MaxDefinitionLevel()
	return func(out *columnText, rows int) error {
		for rows > 0 {
			count, _, err := chunk.ReadBatchInPage(int64(rows), values, levels, nil)
			if err == nil && count == 0 {
				err = errors.Join(errors.New("it ends early"), chunk.Err())
			}
			if err != nil {
				return err
			}
			next := 0
			for _, level := range levels[:count] {
				if level == present {
					out.text, next = write(out.text, values[next]), next+1
				}
				if len(out.text) > 64*MaxLineBytes {
					return errors.New("its values are too long to be stamps, durations or names")
				}
				out.ends = append(out.ends, len(out.text))
			}
			rows -= int(count)
		}
		return nil
	}
}

func appendFloat(out []byte, x float64, bits int) []byte {
	if x == math.Trunc(x) && math.Abs(x) < 1<<62 {
		return strconv.AppendInt(out, int64(x), 10)
	}
	if size := math.Abs(x); size < 1e-9 || size > 1e19 {
		return strconv.AppendFloat(out, x, 'g', -1, bits)
	}
	return strconv.AppendFloat(out, x, 'f', -1, bits)
}

// appendInt96 writes the stamp of Impala and Spark: nanoseconds, then a Julian day.
func appendInt96(out []byte, v parquet.Int96) []byte {
	const julian1970 = 2440588
	days := int64(int32(binary.LittleEndian.Uint32(v[8:]))) - julian1970
	return time.Unix(days*86400, int64(binary.LittleEndian.Uint64(v[:8]))).UTC().AppendFormat(out, time.RFC3339Nano)
}

func instant(count int64, unit schema.TimeUnitType) time.Time {
	switch unit {
	case schema.TimeUnitMillis:
		return time.UnixMilli(count).UTC()
	case schema.TimeUnitMicros:
		return time.UnixMicro(count).UTC()
	}
	return time.Unix(0, count).UTC()
}

func (l leaf) integerWriter() func(out []byte, v int64) []byte {
	switch kind := l.column.LogicalType().(type) {
	case schema.TimestampLogicalType:
		unit := kind.TimeUnit()
		if kind.IsAdjustedToUTC() {
			return func(out []byte, v int64) []byte {
				return instant(v, unit).In(l.zone).AppendFormat(out, time.RFC3339Nano)
			}
		}
		return func(out []byte, v int64) []byte {
			return bytes.TrimSuffix(instant(v, unit).AppendFormat(out, time.RFC3339Nano), []byte("Z"))
		}
	case schema.TimeLogicalType:
		return func(out []byte, v int64) []byte {
			return instant(v, kind.TimeUnit()).AppendFormat(out, "15:04:05.999999999")
		}
	case schema.DateLogicalType:
		return func(out []byte, v int64) []byte { return time.Unix(v*86400, 0).UTC().AppendFormat(out, time.DateOnly) }
	case schema.DecimalLogicalType:
		return func(out []byte, v int64) []byte {
			return withScale(strconv.AppendInt(out, v, 10), len(out), int(kind.Scale()))
		}
	case schema.IntLogicalType:
		if !kind.IsSigned() {
			return func(out []byte, v int64) []byte { return strconv.AppendUint(out, uint64(v), 10) }
		}
	}
	return func(out []byte, v int64) []byte { return append(strconv.AppendInt(out, v, 10), l.unit...) }
}

func (l leaf) bytesWriter() func(out, v []byte) []byte {
	switch kind := l.column.LogicalType().(type) {
	case schema.DecimalLogicalType:
		var number, modulus big.Int
		return func(out, v []byte) []byte {
			number.SetBytes(v)
			if len(v) > 0 && v[0] >= 0x80 { // two's complement
				number.Sub(&number, modulus.Lsh(big.NewInt(1), uint(8*len(v))))
			}
			return withScale(number.Append(out, 10), len(out), int(kind.Scale()))
		}
	case schema.Float16LogicalType:
		return func(out, v []byte) []byte { return appendFloat(out, float64(float16.FromLEBytes(v).Float32()), 32) }
	case schema.UUIDLogicalType:
		return hex.AppendEncode
	case schema.IntervalLogicalType:
		return func(out, v []byte) []byte {
			months, days, millis := binary.LittleEndian.Uint32(v), binary.LittleEndian.Uint32(v[4:]), binary.LittleEndian.Uint32(v[8:])
			if months > 0 {
				return append(strconv.AppendUint(out, uint64(months), 10), " months"...)
			}
			return append(strconv.AppendUint(out, uint64(days)*86400e3+uint64(millis), 10), "ms"...)
		}
	}
	return func(out, v []byte) []byte {
		text, _ := toUTF8(v)
		return append(out, text...)
	}
}

// withScale puts a point before the last scale digits of the integer at out[start:].
func withScale(out []byte, start, scale int) []byte {
	if scale <= 0 || scale > 100 {
		return out
	}
	if out[start] == '-' {
		start++
	}
	insert := func(at int, c byte) {
		out = append(out, 0)
		copy(out[at+1:], out[at:])
		out[at] = c
	}
	for len(out)-start <= scale {
		insert(start, '0')
	}
	insert(len(out)-scale, '.')
	return out
}
