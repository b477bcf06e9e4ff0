package table

import "slices"

// AddConstant adds a column that is not in the file and has one value in every
// row, as the folder "queue=sales" gives. No other column may be added after it.
func (t *Table) AddConstant(name, value string) {
	t.samples[len(t.Columns)] = slices.Repeat([]string{value}, len(t.Sample(0)))
	t.Columns, t.constants = append(t.Columns, name), append(t.constants, []byte(value))
}

// IsConstant reports whether a column was added by AddConstant.
func (t *Table) IsConstant(column int) bool { return column >= t.width() }

// width is the number of the file's own columns.
func (t *Table) width() int { return len(t.Columns) - len(t.constants) }

// withConstants gives a worker rows that have the constant columns too.
type withConstants struct {
	Worker
	row Row
}

func (w *withConstants) Row(row *Row) {
	cells := append(w.row.Cells[:0], row.Cells...)
	w.row = *row
	w.row.Cells = append(cells, row.table.constants...)
	w.Worker.Row(&w.row)
}
