package ingest

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
)

const threeCalls = `arrival,wait,service,outcome
	2026-03-16T08:00:08,3,14,served
	2026-03-16T08:22:41,26,,abandoned
	2026-03-17T09:06:48,15,313,served`

func TestReportLayouts(t *testing.T) {
	const rows = "2026-03-16,08:00:08,3,14,served\n2026-03-16,08:22:41,26,,abandoned\n2026-03-17,09:06:48,15,313,served\n"
	const header = "Date,Time,Wait (s),Talk (s),Status\n"
	lines := strings.SplitAfter(rows, "\n")
	undated := func(i int) string { return lines[i][len(time.DateOnly):] }
	russian := "Дата,Время,Ожидание,Разговор,Статус\n" + strings.NewReplacer("served", "Отвечен", "abandoned", "Пропущен").Replace(rows)
	for name, text := range map[string]string{
		"groups over headings":         "Call,,Queue,Talk,\nDate,Time,Time,Time,Status\n" + rows,
		"wrapped headings":             "Report\n\nCall,Start,Wait,Talk,Final\nDate,Time,Seconds to answer,Duration,Status\n" + rows,
		"merged cells":                 "Date,Time,Duration,,Status\n,,Wait,Talk,\n" + rows,
		"two rows on every page":       "Call,,Queue,Talk,\nDate,Time,Time,Time,Status\n" + lines[0] + "Call,,Queue,Talk,\nDate,Time,Time,Time,Status\n" + lines[1] + lines[2],
		"two rows in German":           "Anruf,,Warten,Gespräch,\nDatum,Zeit,Dauer,Dauer,Status\n" + rows,
		"a row of clock units":         "Date,Time,Wait,Talk,Status\n,hh:mm:ss,Sek.,Sek.,\n" + rows,
		"date on first rows":           header + lines[0] + undated(1) + "Total,,29,14,\n" + lines[2],
		"date on its own row":          header + "2026-03-16,,,,\n" + undated(0) + undated(1) + "2026-03-17\n" + undated(2),
		"other comment marks":          "; made by the switch, v2, on 2026-03-18\n// a, b, c, d, e\n" + header + lines[0] + "-- page 2\n% 50\n" + lines[1] + lines[2],
		"no-break spaces":              strings.NewReplacer("Wait (s)", "Wait\u00a0(s)", "313", "5\u202fmin\u00a013\u00a0s", "abandoned", "No\u00a0answer\u00a0").Replace(header + rows),
		"dots for colons":              header + strings.ReplaceAll(rows, ":", "."),
		"times with a database's date": header + strings.NewReplacer(",08:", ",1899-12-30 08:", ",09:", ",1899-12-30 09:", ",313,", ",1899-12-30 00:05:13,").Replace(rows),
		"Windows-1251":                 recoded(t, charmap.Windows1251, russian),
		"KOI8-R":                       recoded(t, charmap.KOI8R, russian),
		"zip": zipped(t, "calls/1.csv", header+lines[0]+lines[1], "calls/2.csv.gz", gzipped(header+lines[1]+lines[2]),
			"README.txt", "Made 2026-03-18 10:00\n", "__MACOSX/._1.csv", "\x00\x05"),
	} {
		t.Run(name, func(t *testing.T) {
			log, summary := mustRead(t, Options{}, saved(t, text)...)
			wantVisits(t, log, threeCalls)
			if summary.Malformed > 0 {
				t.Errorf("malformed rows: %v", summary.Skipped)
			}
		})
	}
}

func TestDateIsCarriedAcrossBlocks(t *testing.T) {
	calls, last := simulatedCalls(30000, 1), ""
	text := linesOf(calls, func(_ int, c call) string {
		date := c.after(0, time.DateOnly)
		if date == last {
			date = ""
		}
		last = c.after(0, time.DateOnly)
		return fmt.Sprintf("%s,%s,%d", date, c.after(0, time.TimeOnly), c.service)
	})
	log, _ := mustRead(t, Options{}, saved(t, "Date,Time,Talk (s)\n"+text)...)
	for i, c := range calls {
		if !log.Time(log.Arrival[i]).Equal(c.arrival) {
			t.Fatalf("row %d is at %s, want %s", i, log.Time(log.Arrival[i]), c.arrival)
		}
	}
	// One gap in a column that is otherwise full is a fault.
	_, _, err := Read(t.Context(), saved(t, "Date,Time\n2026-03-16,08:00\n2026-03-16,09:00\n,10:00\n"), Options{})
	wantError(t, err, "missing date")
}

// zipped takes names and contents in turn.
func zipped(tb testing.TB, files ...string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i := 0; i < len(files); i += 2 {
		w, err := archive.Create(files[i])
		if err == nil {
			_, err = w.Write([]byte(files[i+1]))
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

func TestBadArchives(t *testing.T) {
	whole := zipped(t, "a.csv", cleanLog)
	for want, text := range map[string]string{
		"cut off or damaged":    whole[:len(whole)/2],
		"cannot unpack":         whole[:45] + "xxxx" + whole[49:],
		"with no files":         zipped(t, ".hidden", "x"),
		"expands to more than":  zipped(t, "a.csv", strings.Repeat("1\n", 17<<20)),
		"not an .xlsx workbook": zipped(t, "mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
		"tar archive":           "a.csv" + strings.Repeat("\x00", 252) + "ustar\x0000" + strings.Repeat("\x00", 250) + cleanLog,
	} {
		_, _, err := Read(t.Context(), saved(t, text), Options{})
		wantError(t, err, want)
	}
}

// savedTree writes files under a new folder.
func savedTree(t *testing.T, files map[string]string) string {
	root := t.TempDir()
	for name, content := range files {
		path := filepath.Join(root, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return root
}

func TestPartitionsAndStrayFiles(t *testing.T) {
	root := savedTree(t, map[string]string{
		"service=9/year=2026/month=3/day=16/queue=Sales%20EU/part-0.csv":                 "time,wait\n08:00:08,3\n",
		"service=9/year=2026/month=3/day=17/queue=__HIVE_DEFAULT_PARTITION__/part-0.csv": "time,wait\n09:06:48,15\n",
		"manifest.json": `{"created": "2026-03-18T00:00:00Z", "files": 2}`,
		"agents.csv":    "name,team\nAnna,3\n",
		"logo":          "\x89PNG\x00\x00\x00\x01\x00\x00\x02",
	})
	log, summary := mustRead(t, Options{}, root)
	wantVisits(t, log, "arrival,wait,queue\n2026-03-16T08:00:08,3,Sales EU\n2026-03-17T09:06:48,15,")
	for _, name := range []string{"manifest.json", "agents.csv", "logo"} {
		wantWarning(t, summary, name+": ")
	}
	_, _, err := Read(t.Context(), []string{root, filepath.Join(root, "agents.csv")}, Options{})
	wantError(t, err, "agents.csv: no column looks like")
	_, _, err = Read(t.Context(), []string{savedTree(t, map[string]string{"a.csv": cleanLog, "b.csv.gz": gzipped(cleanLog)[:30]})}, Options{})
	wantError(t, err, "cut off or damaged")
}

func TestWorkbookOfElapsedSeconds(t *testing.T) {
	for _, format := range []string{"[s]", "[m]", "[mm]:ss"} {
		book := excelize.NewFile()
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		var file bytes.Buffer
		err = errors.Join(err, book.SetSheetCol("Sheet1", "A1", &[]any{"talk", 176.0 / 86400, 200.0 / 86400}),
			book.SetCellStyle("Sheet1", "A2", "A3", style), book.Write(&file))
		columns, _, readErr := ReadColumns(t.Context(), saved(t, file.String())[0], nil, Options{})
		if err != nil || readErr != nil || fmt.Sprint(columns[0].Values) != "[176 200]" {
			t.Error(format, columns, err, readErr)
		}
	}
}

func TestFewSerialDates(t *testing.T) {
	log, _ := mustRead(t, Options{}, saved(t, "arrival\n46090.3750578704\n46092.5858217593\n46095.670775463\n")...)
	wantVisits(t, log, "arrival\n2026-03-09T09:00:05\n2026-03-11T14:03:35\n2026-03-14T16:05:55")
	log, summary := mustRead(t, Options{}, saved(t, "arrival\n46090.25\n46092.5\n46195.75\n")...)
	wantVisits(t, log, "arrival\n46090.25\n46092.5\n46195.75")
	wantWarning(t, summary, "--time-layout excel")
}
