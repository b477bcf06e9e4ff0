package table

import (
	"archive/zip"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/logfile"
	"github.com/queuefit/queuefit/internal/strict"
)

// openWorkbook saves a sheet as CSV, one line a row, and opens that.
func (t *Table) openWorkbook(ctx context.Context, file *logfile.File, sheet string) error {
	if err := checkArchive(file); err != nil {
		return err
	}
	reader, writer := io.Pipe()
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		writer.CloseWithError(guarded("workbook", func() error { return t.saveSheet(file, sheet, writer) }))
	}()
	saved, err := logfile.Spool(ctx, reader)
	_ = reader.Close()
	<-finished
	if err != nil {
		return err
	}
	t.Close()
	t.owned = saved
	if err := t.openText(saved, Options{Delimiter: ','}); err != nil {
		return err
	}
	if syntax, ok := t.source.(*textSource).syntax.(*delimited); ok {
		t.Container, syntax.ragged = Workbook, true
	}
	return nil
}

// guarded turns the panic of a library on a damaged file into an error.
func guarded(kind string, read func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the %s is damaged (%v); write it again", kind, cause)
		}
	}()
	return read()
}

func checkArchive(file *logfile.File) error {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return errors.New("it is a workbook or zip archive that is cut off or damaged; copy it again")
	}
	size, isWorkbook := 0.0, false
	for _, member := range archive.File {
		size += float64(member.UncompressedSize64)
		isWorkbook = isWorkbook || strings.HasSuffix(member.Name, "workbook.xml")
	}
	if !isWorkbook {
		return errors.New("it is a document or a nested archive, not an .xlsx workbook; save it as .xlsx or CSV")
	}
	if size > float64(max(logfile.FreeExpansion, logfile.MaxExpansion*file.Size())) {
		return logfile.ErrExpansion
	}
	return nil
}

func (t *Table) saveSheet(file *logfile.File, sheet string, w io.Writer) error {
	book, err := excelize.OpenReader(io.NewSectionReader(file, 0, file.Size()))
	if err != nil {
		return fmt.Errorf("cannot open the workbook: %w", err)
	}
	defer func() { _ = book.Close() }()
	if sheet, err = t.chooseSheet(book, sheet); err != nil {
		return err
	}
	timed, err := timedColumns(book, sheet)
	if err != nil {
		return err
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if properties, err := book.GetWorkbookProps(); err == nil && properties.Date1904 != nil && *properties.Date1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	out, oneLine := csv.NewWriter(w), strings.NewReplacer("\r", " ", "\n", " ")
	err = eachRow(book, sheet, true, math.MaxInt, func(cells []string) error {
		for i, text := range cells {
			cells[i] = oneLine.Replace(text)
			if timed[i] {
				cells[i] = fromSerial(cells[i], epoch)
			}
		}
		return out.Write(cells)
	})
	out.Flush()
	return errors.Join(err, out.Error())
}

func eachRow(book *excelize.File, sheet string, raw bool, limit int, visit func(cells []string) error) error {
	rows, err := book.Rows(sheet)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for ; limit > 0 && rows.Next(); limit-- {
		cells, err := rows.Columns(excelize.Options{RawCellValue: raw})
		if err == nil {
			err = visit(cells)
		}
		if err != nil {
			return err
		}
	}
	return rows.Error()
}

// chooseSheet takes the named sheet, or the first with most rows of values near its top.
func (t *Table) chooseSheet(book *excelize.File, name string) (string, error) {
	sheets := book.GetSheetList()
	if name != "" {
		if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, name) }); i >= 0 {
			return sheets[i], nil
		}
		return "", fmt.Errorf("it has no sheet %q; %s", name, strict.Suggest(name, sheets))
	}
	const enough = 40
	most := -1
	var filled []string
	for _, sheet := range sheets {
		count := 0
		err := eachRow(book, sheet, true, surveyRecords, func(cells []string) error {
			if count < enough && slices.ContainsFunc(cells, IsValue) {
				count++
			}
			return nil
		})
		if err == nil && count > most {
			name, most = sheet, count
		}
		if count > 1 {
			filled = append(filled, sheet)
		}
	}
	if len(filled) > 1 {
		t.notes = append(t.notes, fmt.Sprintf("only sheet %q was read, of %q; --sheet chooses another", name, filled))
	}
	if most < 0 {
		return "", ErrEmpty
	}
	return name, nil
}

// timedColumns finds the columns whose numbers are shown as dates or times, and so count days.
func timedColumns(book *excelize.File, sheet string) (map[int]bool, error) {
	var stored [][]string
	err := eachRow(book, sheet, true, sampleRows, func(cells []string) error {
		stored = append(stored, cells)
		return nil
	})
	if err != nil {
		return nil, err
	}
	votes := map[int]int{}
	err = eachRow(book, sheet, false, len(stored), func(shown []string) error {
		for i, text := range stored[0][:min(len(shown), len(stored[0]))] {
			days, err := strconv.ParseFloat(text, 64)
			if err != nil || days < 1 && shown[i] == "0" {
				continue
			}
			if isShownAsTime(days, shown[i]) {
				votes[i]++
			} else {
				votes[i]--
			}
		}
		stored = stored[1:]
		return nil
	})
	timed := map[int]bool{}
	for column, vote := range votes {
		timed[column] = vote > 0
	}
	return timed, err
}

// isShownAsTime also recognises the formats [s], [m] and [h], which show days as a plain number of those units.
func isShownAsTime(days float64, shown string) bool {
	number, isNumber := cell.Number([]byte(shown), '.')
	if !isNumber {
		return strings.Contains(shown, ":") || isStamp(shown)
	}
	isRounding := math.Abs(number-days) <= 0.5
	return !isRounding && slices.ContainsFunc([]float64{86400, 1440, 24}, func(perDay float64) bool { return math.Abs(number-days*perDay) < 1 })
}

// fromSerial writes a count of days as a stamp, or as hours if it is too small for a date.
func fromSerial(text string, epoch time.Time) string {
	const fewestDays, mostDays = 3660, 1e5
	days, err := strconv.ParseFloat(text, 64)
	if err != nil || !(days >= 0 && days < mostDays) {
		return text
	}
	length := time.Duration(math.Round(days*86400e3)) * time.Millisecond
	if days >= fewestDays {
		return epoch.Add(length).Format("2006-01-02T15:04:05.999")
	}
	return strconv.Itoa(int(length.Hours())) + time.Time{}.Add(length).Format(":04:05.999")
}
