package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/ingest/internal/logfile"
)

type collector struct {
	pending [][]string
	rows    *[][]string
}

func (c *collector) Row(row *Row) {
	cells := []string{row.Fault}
	row.Excuse()
	if row.Fault == "" {
		cells = nil
		for _, value := range row.Cells {
			cells = append(cells, string(value))
		}
	}
	c.pending = append(c.pending, cells)
}

func (c *collector) Commit(float64) error {
	*c.rows, c.pending = append(*c.rows, c.pending...), nil
	return nil
}

// readAll gives the header and then each row; a faulty row is its fault alone.
func readAll(tb testing.TB, content []byte, options Options) ([][]string, error) {
	file, err := logfile.Spool(tb.Context(), bytes.NewReader(content))
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	t, err := Open(tb.Context(), file, options)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	rows, all := [][]string{t.Columns}, make([]int, len(t.Columns))
	for i := range all {
		all[i] = i
	}
	err = t.Scan(tb.Context(), all, func() Worker { return &collector{rows: &rows} })
	return rows, err
}

// Packages csv and json are the oracles: awkward cells, written by them over several blocks, must come back.
func TestAwkwardCellsAcrossBlocks(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	pieces := []string{",", `"`, "\n", `\`, "{", "}", "é", "😀", "\t", " ", "<", `","`, "x"}
	want := [][]string{{"n", "a", "b"}}
	var objects []map[string]string
	for i := range 10000 {
		row := []string{fmt.Sprint(i), "", ""}
		for j := 1; j < 3; j++ {
			for range random.IntN(20) {
				row[j] += pieces[random.IntN(len(pieces))]
			}
			row[j] = strings.TrimSpace(row[j])
		}
		want, objects = append(want, row), append(objects, map[string]string{"0": row[0], "a": row[1], "b": row[2]})
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(want); err != nil {
		t.Fatal(err)
	}
	array, _ := json.MarshalIndent(objects, "", " ")
	wrapped, _ := json.Marshal(map[string]any{"count": 1, "rows": objects, "total": 2})
	for name, content := range map[string][]byte{"csv": text.Bytes(), "array": array, "wrapped": wrapped} {
		if got, err := readAll(t, content, Options{}); err != nil || !reflect.DeepEqual(got[1:], want[1:]) {
			t.Errorf("%s: %d rows, %v", name, len(got), err)
		}
	}
}

func TestHeaders(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\n1,2\n": "[[a b] [1 2]]",
		"1,2\n3,4\n": "[[1 2] [1 2] [3 4]]",
		"Report\nRun on;2026-03-02\na;b;c;d\n1;2,5;x,y;4\n": "[[a b c d] [1 2,5 x,y 4]]",
		"Times,,Who\nwait,talk,agent\n1,2,x\n":              "[[wait talk agent] [1 2 x]]",
		"# a,b\n1,2\n":                                      "[[a b] [1 2]]",
		"\"a\" \"b\"\n\"1\" 5 6\n\"2\" 7 8\n":               "[[1 a b] [1 5 6] [2 7 8]]",
		"a    b\n---- ----\n1    2\n":                       "[[a b] [1 2]]",
		"a,b,c\n1,x\n3,y\n5,6,7\n":                          "[[a b c] [1 x ] [3 y ] [5 6 7]]",
		"a,b\n1,5\" nail\n2,\"x\n3,4\n":                     `[[a b] [1 5" nail] [unclosed quote] [3 4]]`,
		"a,b\n=\"007\",2\n":                                 "[[a b] [007 2]]",
		"{\"a\":1}\n{\"a\":\n{\"b\":{\"c\":null}}\n":        "[[a b.c] [1 ] [not a JSON object] [ ]]",
	} {
		if got, err := readAll(t, []byte(text), Options{}); fmt.Sprint(got) != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func FuzzText(f *testing.F) {
	f.Add([]byte("a,b\n\"1\n\"\"\",2\n"))
	f.Add([]byte(" ,\n\"\" \"\n\"1"))
	f.Add([]byte("#Fields: a b\n1 2\n#Fields: b\n3\n"))
	f.Add([]byte(`[{"a":{"b":[1,{"c":"\ud83d\ude00"}]},"d":null}]`))
	f.Add([]byte("Call,,Queue,\nDate,Time,Time,x\n,hh:mm,s,\n2026-03-02,08.00.01,1,\n,08.30.00,2,\n2026-03-03\n// 1\n"))
	f.Add([]byte("\xc2\xf0\xe5\xec\xff;x\n1;2\n"))
	f.Add([]byte("\xff\xfea\x00\r\x001\x00"))
	f.Fuzz(func(t *testing.T, content []byte) {
		rows, _ := readAll(t, content, Options{})
		for _, row := range rows {
			if len(row) != len(rows[0]) && len(row) != 1 {
				t.Errorf("row %q under %q", row, rows[0])
			}
		}
	})
}

func FuzzJSONString(f *testing.F) {
	f.Add(`"a\u00e9\n\ud83d\ude00"`)
	f.Fuzz(func(t *testing.T, quoted string) {
		var want string
		if json.Unmarshal([]byte(quoted), &want) != nil || quoted[0] != '"' || strings.ContainsRune(want, '\ufffd') {
			return
		}
		p := jsonParser{text: []byte(quoted), scratch: &scratch{}}
		if got, ok := p.string(); !ok || string(got) != want {
			t.Errorf("%s read as %q", quoted, got)
		}
	})
}
