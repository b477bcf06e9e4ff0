package table

import (
	"bytes"
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/queuefit/queuefit/internal/testenv"
)

func typedFile(t *testing.T) []byte {
	var fields []arrow.Field
	for i, kind := range []arrow.DataType{
		&arrow.TimestampType{Unit: arrow.Millisecond}, &arrow.TimestampType{Unit: arrow.Nanosecond, TimeZone: "Asia/Tokyo"},
		arrow.FixedWidthTypes.Date32, arrow.FixedWidthTypes.Time32ms, arrow.FixedWidthTypes.Time64us,
		&arrow.Decimal128Type{Precision: 30, Scale: 3}, arrow.PrimitiveTypes.Uint32, arrow.PrimitiveTypes.Float32,
		arrow.StructOf(arrow.Field{Name: "x", Type: arrow.BinaryTypes.String, Nullable: true}), arrow.ListOf(arrow.PrimitiveTypes.Int8),
	} {
		fields = append(fields, arrow.Field{Name: string(rune('a' + i)), Type: kind, Nullable: true})
	}
	table, err := array.TableFromJSON(memory.DefaultAllocator, arrow.NewSchema(fields, nil), []string{`[{}, {"a":"2026-03-02T09:00:00.25",
		"b":"2026-03-02T09:00:00.000000001Z","c":"2026-03-02","d":"09:00:01.5","e":"23:00:00","f":"-0.025","g":4000000000,"h":0.1,"i":{"x":"y"},"j":[1]}]`})
	var file bytes.Buffer
	if err == nil {
		err = pqarrow.WriteTable(table, &file, 1, parquet.NewWriterProperties(), pqarrow.NewArrowWriterProperties(pqarrow.WithStoreSchema()))
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestParquetTypes(t *testing.T) {
	const want = "[[a b c d e f g h i.x] [        ] [2026-03-02T09:00:00.25 2026-03-02T18:00:00.000000001+09:00 2026-03-02 09:00:01.5 23:00:00 -0.025 4000000000 0.1 y]]"
	if got, err := readAll(t, typedFile(t), Options{}); fmt.Sprint(got) != want {
		t.Errorf("got %v, %v", got, err)
	}
}

func storedSchema(fields ...arrow.Field) []byte {
	var message bytes.Buffer
	_ = ipc.NewWriter(&message, ipc.WithSchema(arrow.NewSchema(fields, nil))).Close()
	return message.Bytes()
}

var durationFields = []arrow.Field{
	{Name: "wait", Type: arrow.FixedWidthTypes.Duration_ns},
	{Name: "call", Type: arrow.StructOf(arrow.Field{Name: "talk", Type: arrow.FixedWidthTypes.Duration_ms})},
}

func TestUnitsOfArrowDurations(t *testing.T) {
	got := arrowNotes(new(base64.StdEncoding.EncodeToString(storedSchema(durationFields...))))
	if fmt.Sprint(got) != "map[call.talk:{ ms} wait:{ ns}]" {
		t.Error(got)
	}
}

func FuzzArrowSchema(f *testing.F) {
	f.Add(storedSchema(durationFields...))
	f.Fuzz(func(t *testing.T, message []byte) {
		if notes := arrowNotes(new(base64.StdEncoding.EncodeToString(message))); len(notes) > 4*MaxColumns {
			t.Errorf("%d notes", len(notes))
		}
	})
}

func TestDamagedParquetFailsWithoutPanic(t *testing.T) {
	random, whole, refused := rand.New(rand.NewPCG(7, 8)), typedFile(t), 0
	for range 300 {
		damaged := bytes.Clone(whole)
		damaged[4+random.IntN(len(damaged)-4)] ^= 1 << random.IntN(8)
		if _, err := readAll(t, damaged, Options{}); err != nil {
			refused++
		}
	}
	if refused == 0 {
		t.Error("no damage was noticed")
	}
}

func readPublic(t *testing.T, name string) ([][]string, error) {
	content, err := os.ReadFile(testenv.Data(t, "parquet/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return readAll(t, content, Options{})
}

func TestPublicParquetAgainstItsExpectedValues(t *testing.T) {
	for _, name := range []string{"delta_binary_packed", "delta_encoding_optional_column"} {
		got, err := readPublic(t, name+".parquet")
		text, _ := os.ReadFile(testenv.Data(t, "parquet/"+name+"_expect.csv"))
		want, _ := csv.NewReader(bytes.NewReader(text)).ReadAll()
		if err != nil || len(want) < 100 || fmt.Sprintf("%q", got[1:]) != fmt.Sprintf("%q", want[1:]) {
			t.Errorf("%s differs: %v", name, err)
		}
	}
	got, err := readPublic(t, "duckdb4442.parquet")
	text, _ := os.ReadFile(testenv.Data(t, "parquet/duckdb4442.json"))
	var want [][]json.RawMessage
	_ = json.Unmarshal(text, &want)
	if spelled := strings.NewReplacer(`"`, "", ".580Z", ".58").Replace(fmt.Sprintf("%s", want)); err != nil || strings.ReplaceAll(fmt.Sprint(got[1:]), "Z", "") != spelled {
		t.Errorf("got %v, %v\nwant %s", got, err, spelled)
	}
}

// The first rows are pinned; where a file writes a date twice, as text and as INT96, the two agree.
func TestPublicParquetEncodings(t *testing.T) {
	for name, want := range map[string]struct {
		rows  int
		first string
	}{
		"alltypes_dictionary":             {2, "0 true 0 0 0 0 0 0 01/01/09 0 2009-01-01T00:00:00Z"},
		"alltypes_plain":                  {8, "4 true 0 0 0 0 0 0 03/01/09 0 2009-03-01T00:00:00Z"},
		"alltypes_tiny_pages":             {7300, "122 true 2 2 2 20 2.2 20.2 01/13/09 2 2009-01-13T"},
		"byte_stream_split.zstd":          {300, "1.7640524 "},
		"byte_stream_split_extended.gzip": {200, ""},
		"cluster_test_table_1.snappy":     {3, "2022-01-17T10:44:09.291"},
		"datapage_v2.snappy":              {5, "abc 1 2 true"},
		"delta_length_byte_array":         {1000, "apple_banana_mango0"},
		"fixed_length_decimal":            {24, "1.00"},
		"int32_with_null_pages":           {1000, ""},
		"int96_from_spark":                {6, "2024-01-01T20:34:56.123456Z"},
		"lz4_raw_compressed":              {4, "1593604800 abc 42"},
		"nested_structs.rust":             {1, ""},
	} {
		rows, err := readPublic(t, name+".parquet")
		if err != nil || len(rows)-1 != want.rows || !strings.HasPrefix(strings.Join(rows[1], " "), want.first) {
			t.Errorf("%s: %.200s, %v", name, fmt.Sprint(rows), err)
		}
	}
	// This file holds each column twice: plain, and as a byte stream split.
	rows, _ := readPublic(t, "byte_stream_split_extended.gzip.parquet")
	for _, row := range rows[1:] {
		for i := 0; i < len(row); i += 2 {
			if row[i] != row[i+1] {
				t.Fatalf("%s is %s, and split %s", rows[0][i], row[i], row[i+1])
			}
		}
	}
	if _, err := readPublic(t, "hadoop_lz4_compressed.parquet"); err == nil || !strings.Contains(err.Error(), "Hadoop LZ4") {
		t.Error(err)
	}
}
