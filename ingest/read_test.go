package ingest

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/xuri/excelize/v2"
)

const visitHeader = "arrival,wait,service,outcome,queue,server,customer\n"

// randomVisits makes the lines of a visit file as visitfile writes them.
func randomVisits(count int) (lines []string) {
	random, at := rand.New(rand.NewPCG(1, 2)), time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	for range count {
		at = at.Add(time.Duration(random.ExpFloat64()*2) * time.Second)
		rest := fmt.Sprintf("%d,served,help,A%d", random.IntN(400), random.IntN(50))
		if random.IntN(10) == 0 {
			rest = `,abandoned,"a, ""b""",`
		}
		lines = append(lines, fmt.Sprintf("%s,%g,%s,C%d\n", at.Format("2006-01-02T15:04:05"), float64(random.IntN(900))/10, rest, random.IntN(count/3)))
	}
	return lines
}

func visitFile(lines []string) string { return visitHeader + strings.Join(lines, "") }

func workbookOf(t *testing.T, text string) string {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	book := excelize.NewFile()
	for i, row := range rows {
		cells := make([]any, len(row))
		for j, value := range row {
			if number, err := strconv.ParseFloat(value, 64); err == nil {
				cells[j] = number
			} else if at, err := time.Parse("2006-01-02T15:04:05", value); err == nil {
				cells[j] = at
			} else {
				cells[j] = value
			}
		}
		err = errors.Join(err, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &cells))
	}
	var file bytes.Buffer
	if err := errors.Join(err, book.Write(&file)); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestContainersAgree(t *testing.T) {
	text := visitFile(randomVisits(5000))
	log, want := mustRead(t, Options{}, saved(t, text)...)
	wantVisits(t, log, text)
	files := []string{workbookOf(t, text)}
	for _, extension := range []string{".csv.gz", ".csv.zst", ".jsonl", ".parquet", ".parquet.gz"} {
		files = append(files, encoded(t, log, extension))
	}
	for _, file := range files {
		again, got := mustRead(t, Options{Stdin: strings.NewReader(file)}, "-")
		wantVisits(t, again, text)
		if got.Files[0] != (File{Path: "-", Bytes: int64(len(file)), SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(file)))}) {
			t.Errorf("%s: %v", got.Container, got.Files)
		}
		got.Container, got.Files = want.Container, want.Files
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v\nwant %+v", got, want)
		}
	}
}

func TestSameOnAnyNumberOfCores(t *testing.T) {
	lines := randomVisits(30000)
	lines[20000] = "2026-03-02T19:00:00,x,1,served,help,A1,C1\n"
	lines[100] = lines[100][:strings.LastIndex(lines[100], ",")] + ",\"two\nlines\"\n"
	paths := saved(t, visitFile(lines))
	for _, cores := range []int{1, 7} {
		before := runtime.GOMAXPROCS(cores)
		log, summary := mustRead(t, Options{}, paths...)
		runtime.GOMAXPROCS(before)
		wantVisits(t, log, visitFile(slices.Delete(slices.Clone(lines), 20000, 20001)))
		if got := summary.Examples["unreadable wait"]; len(got) != 1 || got[0].Line != 20003 {
			t.Errorf("the bad row is at %v", got)
		}
	}
}

func TestSortRowsIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		times, rows := make([]int64, random.IntN(200)), []uint32{}
		for i := range times {
			times[i], rows = int64(i/3+random.IntN(1+len(times)/4)), append(rows, uint32(i))
		}
		want := slices.Clone(rows)
		slices.SortStableFunc(want, func(a, b uint32) int { return int(times[a] - times[b]) })
		sortRows(rows, func(row uint32) int64 { return times[row] })
		if !slices.Equal(rows, want) {
			t.Fatalf("%v sorted to %v", times, rows)
		}
	}
}

func TestOverlappingFiles(t *testing.T) {
	lines := randomVisits(900)
	lines[400] = lines[399] // two customers alike in every column
	whole := visitFile(lines)
	paths := saved(t, visitFile(lines[600:]), visitFile(lines[:500]), "", visitFile(lines[300:700]), visitHeader)
	for _, names := range [][]string{paths, {filepath.Dir(paths[0])}, {filepath.Dir(paths[0]) + "/[a-e]", paths[1]}} {
		log, summary := mustRead(t, Options{}, names...)
		wantVisits(t, log, whole)
		wantCounts(t, summary.Skipped, map[string]int{"also in another file": 300})
		if len(summary.Files) != 5 {
			t.Errorf("files %v", summary.Files)
		}
	}
	log, _ := mustRead(t, Options{}, paths[1])
	log, _ = mustRead(t, Options{}, saved(t, encoded(t, log, ".parquet"), whole)...)
	wantVisits(t, log, whole)
}

func TestChanceTwinsStay(t *testing.T) {
	for name, files := range map[string][]string{
		"two sources":     {"arrival,wait\n1,0\n2,3\n4,0\n5,1\n7,2\n9,0\n", "arrival,wait\n1,4\n2,1\n4,0\n6,1\n8,2\n9,1\n"},
		"at the rotation": {"arrival\n1\n2\n3\n4\n5\n6\n", "arrival\n6\n7\n8\n9\n10\n11\n"},
		"other ids":       {"ref,arrival\na,1\nb,2\nc,3\nd,4\ne,5\nf,6\n", "ref,arrival\ng,1\nh,2\ni,3\nj,4\nk,5\nl,6\n"},
	} {
		if log, _ := mustRead(t, Options{}, saved(t, files...)...); log.Len() != 12 {
			t.Errorf("%s: %d visits, want 12", name, log.Len())
		}
	}
}

func TestWindow(t *testing.T) {
	const text = "arrival\n2026-03-01T23:59:59+02:00\n2026-03-02T00:00:00+02:00\n2026-03-02T23:59:59+02:00\n2026-03-03T00:00:00+02:00\n"
	log, summary := mustRead(t, Options{From: "2026-03-02", To: "2026-03-03"}, saved(t, text)...)
	wantVisits(t, log, "arrival\n2026-03-02T00:00:00+02:00\n2026-03-02T23:59:59+02:00")
	wantCounts(t, summary.Skipped, map[string]int{outsideWindow: 2})

	log, _ = mustRead(t, Options{From: "2026-03-02T09:02:10", To: "2026-03-02T09:02:11", Zone: "+01:00"}, fixture("queue_log"))
	wantVisits(t, log, "arrival,wait,service,ring,outcome,queue,server\n2026-03-02T09:02:10+01:00,3,90,3,served,billing,PJSIP/201")
}

func TestMalformedRowsAreCountedNotZeroed(t *testing.T) {
	lines := randomVisits(200)
	good := visitFile(lines)
	lines = slices.Insert(lines, 50, "2026-03-02T08:00:00,soon,1,served,q,s,c\n", "2026-02-30T08:00:00,1,1,served,q,s,c\n",
		",1,1,served,q,s,c\n", "2026-03-02T08:00:00,-4,1,served,q,s,c\n", "2026-03-02T08:00:00,1,Inf,served,q,s,c\n",
		"2026-03-02T08:00:00,1,1,2025550142,q,s,c\n", "2026-03-02T08:00:00,1\n", "2026-03-02T08:00:00,1,1,served,\"q,s,c\n")
	paths := saved(t, visitFile(lines))
	log, summary := mustRead(t, Options{}, paths...)
	wantVisits(t, log, good)
	wantCounts(t, summary.Skipped, map[string]int{"unreadable wait": 1, "unreadable arrival": 1, "missing arrival": 1, "negative wait": 1,
		"unreadable service": 1, unknownOutcome: 1, "wrong number of fields": 1, "unclosed quote": 1})
	if warnings := strings.Join(summary.Warnings, ""); strings.Contains(warnings, "2025550142") {
		t.Error("a warning quotes a phone number:", warnings)
	}
	_, _, err := Read(t.Context(), paths, Options{MaxMalformed: new(0.01)})
	wantError(t, err, `line 52, column "wait": "soon"`)
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

func TestRefusals(t *testing.T) {
	packed := gzipped(visitFile(randomVisits(2000)))
	for want, text := range map[string]string{
		"the file is empty":         " \n\n",
		"a header but no rows":      visitHeader,
		"not a table or a log":      "Dear all,\nthe log is late.\nSorry\n",
		"time of arrival":           "name,size\nbolt,3\nnut,4\n",
		"'fit dist'":                "seconds\n5\n3\n9\n2\n",
		"it is not text":            "\x7fELF\x02\x01\x01\x00\x00\x00\x03\x00\x00\x01",
		"its rows are intervals":    "time,calls offered,aht\n09:00,40,200\n09:30,52,190\n10:00,47,210\n10:30,39,205\n",
		"as in a roster":            "start,end,servers\n2026-03-02T09:00,2026-03-02T17:00,4\n",
		"XML or HTML":               "<?xml version=\"1.0\"?>\n<testResults>\n",
		"old .xls":                  "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
		"Parquet file is cut off":   "PAR1\x15\x00\x15",
		"gzip data is cut off":      packed[:len(packed)/2],
		"line 3 is longer than":     "arrival\n1\n" + strings.Repeat("2", 3<<20),
		"more than 4096 columns":    "arrival" + strings.Repeat(",x", 5000) + "\n1" + strings.Repeat(",1", 5000) + "\n",
		"expands to more than":      gzipped("arrival,note\n") + strings.Repeat(gzipped(strings.Repeat("1,"+strings.Repeat("x", 1<<16)+"\n", 16)), 64),
		`for "Xfer", say what each`: "arrival,outcome\n1,Xfer\n2,served\n",
		"give them all one form":    "arrival\n2026-03-02T08:00:00\n5\n6\n7\n",
		"all 1 rows were skipped":   "1772438400|NONE|NONE|NONE|QUEUESTART|\n",
	} {
		_, _, err := Read(t.Context(), saved(t, text), Options{})
		wantError(t, err, want)
	}
	for want, options := range map[string]Options{
		`did you mean "haproxy"?`:     {Format: "haprox"},
		"not in the slurm format":     {Format: "slurm"},
		"unknown time zone":           {Zone: "Paris"},
		`did you mean "arrival"?`:     {Mapping: Mapping{Columns: map[string]List{"arrivals": {"x"}}}},
		`no column "servce" for wait`: {Mapping: Mapping{Columns: map[string]List{"wait": {"servce"}}}},
		"is not a unit":               {Mapping: Mapping{Units: map[string]string{"wait": "jiffy"}}},
		"must be before":              {From: "2026-03-02", To: "2026-03-01"},
		"outside the time window":     {From: "2030-01-01"},
	} {
		_, _, err := Read(t.Context(), saved(t, cleanLog), options)
		wantError(t, err, want)
	}
	_, _, err := Read(t.Context(), []string{fixture("queue_log"), fixture("nginx.log")}, Options{})
	wantError(t, err, "read them separately")
	_, _, err = Read(t.Context(), []string{"absent.csv"}, Options{})
	if !errors.Is(err, os.ErrNotExist) {
		t.Error(err)
	}
}

func TestMemoryBudgetAndCancellationStopEarly(t *testing.T) {
	paths := saved(t, "arrival\n"+strings.Repeat("1772438400\n", 400_000))
	share := 0.0
	_, _, err := Read(t.Context(), paths, Options{MaxMemoryMB: 20, Progress: func(done, total int64) { share = float64(done) / float64(total) }})
	wantError(t, err, "the limit is 20 MB")
	if share > 0.3 {
		t.Errorf("refused after reading %.2f of the file", share)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, _, err := Read(ctx, paths, Options{Progress: func(int64, int64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

func TestNoAllocationPerRow(t *testing.T) {
	haproxy, _ := os.ReadFile(fixture("haproxy.log"))
	log, _ := mustRead(t, Options{}, saved(t, visitFile(randomVisits(1000)))...)
	_, report, _ := strings.Cut(cleanLog, "\n")
	for name, parts := range map[string][2]string{
		"csv":     {visitHeader, strings.Join(randomVisits(1000), "")},
		"jsonl":   {"", encoded(t, log, ".jsonl")},
		"haproxy": {"", strings.Repeat(string(haproxy), 90)},
		"worded":  {"arrival,wait,service,outcome,queue\n", strings.Repeat(strings.NewReplacer("2026-03-", "March ", "T", " 2026 ", "1200", "00:20:00", "93784", "93 784", "1.5", "1s").Replace(report), 330)},
	} {
		allocations := func(thousands int) float64 {
			paths := saved(t, parts[0]+strings.Repeat(parts[1], thousands))
			return testing.AllocsPerRun(1, func() { mustRead(t, Options{}, paths...) })
		}
		if perRow := (allocations(30) - allocations(15)) / 15000; perRow > 0.05 {
			t.Errorf("%s: %.2f allocations a row", name, perRow)
		}
	}
}

// BenchmarkRead reports the bytes that the trace holds for each row; a third of the customers are distinct.
func BenchmarkRead(b *testing.B) {
	const rows = 500_000
	log, _ := mustRead(b, Options{}, saved(b, visitFile(randomVisits(rows)))...)
	for _, extension := range []string{".csv", ".csv.gz", ".jsonl", ".parquet"} {
		paths := saved(b, encoded(b, log, extension))
		b.Run(extension[1:], func(b *testing.B) {
			heap := func() float64 {
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				return float64(stats.HeapAlloc)
			}
			before := heap()
			held, _ := mustRead(b, Options{}, paths...)
			perRow := (heap() - before) / float64(held.Len())
			runtime.KeepAlive(held)
			for b.Loop() {
				mustRead(b, Options{}, paths...)
			}
			b.ReportMetric(perRow, "held-B/row")
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*rows), "ns/row")
		})
	}
}
