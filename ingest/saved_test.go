package ingest

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const cleanLog = `arrival,wait,service,outcome,queue
2026-03-12T23:59:30,1.5,1200,served,Café
2026-03-13T00:00:10,12,,abandoned,Café
2026-03-13T13:05:00,0,93784,served,Sales
`

func recoded(t *testing.T, to encoding.Encoding, text string) string {
	out, err := to.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestFilesAsSaved(t *testing.T) {
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanLog) }
	stamps := func(a, b, c string) string {
		return replaced("2026-03-12T23:59:30", a, "2026-03-13T00:00:10", b, "2026-03-13T13:05:00", c)
	}
	lines := strings.SplitAfter(cleanLog, "\n")
	for name, text := range map[string]string{
		"byte-order mark":               "\ufeff" + cleanLog,
		"UTF-16":                        recoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replaced(",", "\t", "\n", "\r\n")),
		"UTF-16 unmarked":               recoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), cleanLog),
		"Windows-1252":                  recoded(t, charmap.Windows1252, cleanLog),
		"carriage returns":              replaced("\n", "\r"),
		"no last break":                 strings.TrimSpace(cleanLog),
		"decimal commas":                replaced(",", ";", "1.5", "1,5", "1200", "1.200", "93784", "93.784"),
		"thousands":                     replaced("1200", `"1,200"`, "93784", "93 784"),
		"sep line":                      "sep=|\n" + replaced(",", "|"),
		"all quoted":                    `"` + strings.TrimSuffix(replaced(",", `","`, "\n", "\"\n\""), `"`),
		"spaces and case":               replaced("arrival,wait", " Arrival , WAIT", ",served", ", Served "),
		"trailing delimiter":            replaced("\n", ",\n"),
		"title and totals":              "Calls,,,,\nMade on,2026-03-14,,,\n\n" + cleanLog + ",,,,\nTotal,13.5,94984,,\nMade by the switch\n",
		"comments":                      "# an export\n" + replaced("Café\n", "Café\n# a remark\n\n"),
		"units row":                     lines[0] + ",min,s,,\n" + strings.NewReplacer(",1.5,", ",0.025,", ",12,", ",0.2,").Replace(strings.Join(lines[1:], "")),
		"joined files":                  lines[0] + lines[1] + "\ufeff" + lines[0] + lines[2] + lines[3],
		"newest first":                  lines[0] + lines[3] + lines[2] + lines[1],
		"cut-off last line":             cleanLog + "2026-03-13T13:06:00,4,1",
		"clock durations":               replaced("1.5", "0:00:01.5", "1200", "20:00", "93784", "26:03:04", ",,", ",NA,"),
		"worded durations":              replaced("1.5", "1500ms", "1200", "PT20M", "93784", "1 days 02:03:04"),
		"12-hour month first":           stamps("3/12/2026 11:59:30 PM", "3/13/2026 12:00:10 AM", "3/13/2026 1:05 pm"),
		"day first":                     stamps("12/03/26 23:59:30", "13/03/26 00:00:10", "13/03/26 13:05"),
		"short year first":              stamps("26/03/12 23:59:30", "26/03/13 00:00:10", "26/03/13 13:05"),
		"month names":                   stamps("12-Mar-2026 23:59:30", `"March 13th, 2026 00:00:10"`, "Fri Mar 13 13:05:00 2026"),
		"compact":                       stamps("20260312235930", "20260313000010", "20260313130500"),
		"Excel serials":                 stamps("46093.999653", "46094.000116", "46094.545139"),
		"numbers as text in a workbook": workbookOf(t, replaced("1.5", `"1,5"`, "1200", " 1.200", "93784", " 93.784")),
		"JSON array": `[{"arrival":"2026-03-12T23:59:30","wait":1.5,"service":1200,"outcome":"served","queue":"Café"},` + "\n" +
			`{"queue":"Café","arrival":"2026-03-13T00:00:10","wait":12,"outcome":"abandoned"},{"arrival":"2026-03-13T13:05:00",` + "\n" +
			`"wait":"0","service":9.3784e4,"outcome":"served","queue":"Sales"}]`,
	} {
		t.Run(name, func(t *testing.T) {
			log, summary := mustRead(t, Options{}, saved(t, text)...)
			wantVisits(t, log, cleanLog)
			if summary.Malformed > 0 {
				t.Errorf("malformed rows: %v", summary.Skipped)
			}
		})
	}
	for _, zeros := range []string{"", ".000", "000", "000000", "000000000"} {
		log, _ := mustRead(t, Options{}, saved(t, stamps("1773359970"+zeros, "1773360010"+zeros, "1773407100"+zeros))...)
		wantVisits(t, log, replaced(":30,", ":30Z,", ":10,", ":10Z,", ":00,", ":00Z,"))
	}
	cyrillic := replaced("Café", "Касса")
	log, _ := mustRead(t, Options{Encoding: "windows-1251"}, saved(t, recoded(t, charmap.Windows1251, cyrillic))...)
	wantVisits(t, log, cyrillic)
}

func TestWorkbook(t *testing.T) {
	for _, from1904 := range []bool{false, true} {
		book := excelize.NewFile()
		_, err := book.NewSheet("Calls")
		must := func(more error) {
			if err != nil || more != nil {
				t.Fatal(err, more)
			}
		}
		must(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		must(book.SetCellValue("Sheet1", "A1", "Cover page"))
		at := func(day, hour, minute, second int) time.Time {
			return time.Date(2026, 3, day, hour, minute, second, 0, time.UTC)
		}
		for i, row := range [][]any{
			{"Calls in March"}, {},
			{"Arrival", "Wait", "Service", "Outcome", "Queue"},
			{at(12, 23, 59, 30), 1.5, 1200.0 / 86400, "served", "Café"},
			{at(13, 0, 0, 10), 12, nil, "abandoned", "Café"},
			{at(13, 13, 5, 0), 0, 93784.0 / 86400, "served", "Sales"},
		} {
			must(book.SetSheetRow("Calls", fmt.Sprint("A", i+1), &row))
		}
		elapsed, err := book.NewStyle(&excelize.Style{NumFmt: 46})
		must(err)
		must(book.SetCellStyle("Calls", "C4", "C6", elapsed))
		var file bytes.Buffer
		must(book.Write(&file))
		paths := saved(t, file.String())
		log, _ := mustRead(t, Options{}, paths...)
		wantVisits(t, log, cleanLog)
		_, _, err = Read(t.Context(), paths, Options{Sheet: "Cals"})
		wantError(t, err, `did you mean "Calls"?`)
	}
}

func TestDayOrMonthFirst(t *testing.T) {
	ambiguous := "arrival\n" + strings.Repeat("01/02/2026 09:00:00\n", 30000)
	_, _, err := Read(t.Context(), saved(t, ambiguous), Options{})
	wantError(t, err, "--date-order")
	for name, c := range map[string]struct {
		options Options
		files   []string
		want    time.Month
	}{
		"by the last row": {Options{}, []string{ambiguous + "13/02/2026 09:00:00\n"}, time.February},
		"by another file": {Options{}, []string{ambiguous, "arrival\n01/13/2026 09:00:00\n"}, time.January},
		"by the setting":  {Options{Mapping: Mapping{DateOrder: "mdy"}}, []string{ambiguous}, time.January},
	} {
		if log, _ := mustRead(t, c.options, saved(t, c.files...)...); log.Origin.Month() != c.want {
			t.Errorf("%s: the log begins on %s", name, log.Origin)
		}
	}
}

func TestDaylightSaving(t *testing.T) {
	paris := Options{Zone: "Europe/Paris"}
	rows := []string{"01:50,02:05", "02:20,02:30", "02:55,02:05", "02:10,02:15", "02:58,03:04"}
	forwards, backwards := "", ""
	for _, row := range rows {
		row = "2026-10-25," + row + "\n"
		forwards, backwards = forwards+row, row+backwards
	}
	for _, text := range []string{forwards, backwards} {
		log, _ := mustRead(t, paris, saved(t, "date,arrival,end\n"+text)...)
		wantVisits(t, log, `arrival,response
			2026-10-25T01:50:00+02:00,900
			2026-10-25T02:20:00+02:00,600
			2026-10-25T02:55:00+02:00,600
			2026-10-25T02:10:00+01:00,300
			2026-10-25T02:58:00+01:00,360`)
	}

	log, summary := mustRead(t, paris, saved(t, "date,arrival,end\n2026-03-29,01:55,03:05\n2026-03-29,02:30,02:31\n")...)
	wantVisits(t, log, "arrival,response\n2026-03-29T01:55:00+01:00,600\n2026-03-29T03:30:00+02:00,60")
	wantWarning(t, summary, "daylight saving skips")

	const offsets = "arrival\n2026-03-07T09:00:00-05:00\n2026-03-09T09:00:00-04:00"
	log, _ = mustRead(t, Options{}, saved(t, offsets)...)
	wantVisits(t, log, offsets)
	log, _ = mustRead(t, Options{}, saved(t, encoded(t, log, ".parquet"))...)
	wantVisits(t, log, offsets)
}
