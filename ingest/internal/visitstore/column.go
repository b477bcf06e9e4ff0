// Package visitstore holds columns of unknown final length without ever copying
// them to grow, and interns names in a few bytes each.
package visitstore

const (
	pageBits = 14
	pageSize = 1 << pageBits
)

// Column is values by row. Rows never written read as Blank and take no memory.
type Column[T any] struct {
	Blank T
	pages []*[pageSize]T
}

// Used reports whether any row was written.
func (c *Column[T]) Used() bool { return c.pages != nil }

// At is the value of a row.
func (c *Column[T]) At(row uint32) T {
	if page := int(row >> pageBits); page < len(c.pages) && c.pages[page] != nil {
		return c.pages[page][row%pageSize]
	}
	return c.Blank
}

// Set writes one row.
func (c *Column[T]) Set(row uint32, value T) { c.page(int(row >> pageBits))[row%pageSize] = value }

// Write sets consecutive rows.
func (c *Column[T]) Write(row uint32, values []T) {
	for len(values) > 0 {
		n := copy(c.page(int(row >> pageBits))[row%pageSize:], values)
		row, values = row+uint32(n), values[n:]
	}
}

func (c *Column[T]) page(index int) *[pageSize]T {
	for len(c.pages) <= index {
		c.pages = append(c.pages, nil)
	}
	if c.pages[index] == nil {
		page := new([pageSize]T)
		for i := range page {
			page[i] = c.Blank
		}
		c.pages[index] = page
	}
	return c.pages[index]
}

// Drop lets go of the column's memory.
func (c *Column[T]) Drop() { c.pages = nil }

// Take is the given rows as one slice, or nil if the column is unused. It drops the column.
func (c *Column[T]) Take(rows []uint32) []T {
	if !c.Used() {
		return nil
	}
	values := make([]T, len(rows))
	for i, row := range rows {
		values[i] = c.At(row)
	}
	c.Drop()
	return values
}

// Reaches reports whether any value of a column is at least limit.
func Reaches(c *Column[float64], limit float64) bool {
	for _, page := range c.pages {
		if page == nil {
			continue
		}
		for _, x := range page {
			if x >= limit {
				return true
			}
		}
	}
	return false
}
