package table

import (
	"bytes"
	"regexp"

	"github.com/queuefit/queuefit/ingest/internal/cell"
)

// carry repeats a date that a report prints only on the first row of each day.
type carry struct {
	column int
	date   []byte
}

const dayHeading = "heading of a day"

var serialDate = regexp.MustCompile(`^[45]\d{4}$`)

func isDate(text []byte) bool {
	for _, order := range []cell.Order{cell.DayFirst, cell.MonthFirst} {
		if stamp, ok := (&cell.StampReader{Order: order}).Read(text); ok {
			return stamp.Form == cell.Wall && stamp.Nanos%cell.Day == 0
		}
	}
	return serialDate.Match(text)
}

// findCarry looks at the first column that has a date in the first row. It is nil
// if that date stands in most rows, or is written twice running as in a column with gaps.
func findCarry(first *textBlock) *carry {
	column, rows, filled, repeats := -1, 0, 0, 0
	var before []byte
	first.rows(func(row *Row) {
		if rows >= sampleRows || repeats > 0 || rows > 0 && column < 0 || row.Excuse() != "" && !isDate(row.Cells[0]) {
			return
		}
		for i := 0; rows == 0 && column < 0 && i < len(row.Cells); i++ {
			if isDate(row.Cells[i]) {
				column = i
			}
		}
		rows++
		if column < 0 {
			return
		}
		date := row.Cells[column]
		if len(date) > 0 {
			filled++
		}
		if len(date) > 0 && bytes.Equal(date, before) {
			repeats++
		}
		before = date
	})
	if column < 0 || repeats > 0 || 2*(rows-filled) < filled {
		return nil
	}
	return &carry{column: column}
}

// apply fills a row's empty date, or takes its date for the rows below.
func (c *carry) apply(row *Row) {
	date := row.Cells[c.column]
	switch {
	case len(date) == 0 && row.Excuse() == "":
		row.Cells[c.column] = c.date
	case isDate(date) && row.filled() == 1:
		c.date, row.Fault = bytes.Clone(date), dayHeading
	case isDate(date), row.Excuse() == "" && row.Fault == "":
		c.date = bytes.Clone(date) // if it is garbled, so are the rows below
	}
}

func (c *carry) copied() *carry {
	if c == nil {
		return nil
	}
	return new(*c)
}
