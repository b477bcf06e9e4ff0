package visitstore

import "sort"

// Lines holds the line of each row. It stores only where a row is not on the line after the one before.
type Lines struct {
	breaks []lineBreak
}

type lineBreak struct{ row, line uint32 }

// Append takes the lines of consecutive rows, which must follow all rows so far.
func (l *Lines) Append(row uint32, lines []uint32) {
	for i, line := range lines {
		if i == 0 || line != lines[i-1]+1 {
			l.breaks = append(l.breaks, lineBreak{row + uint32(i), line})
		}
	}
}

// At is the line of a row that was appended.
func (l *Lines) At(row uint32) uint32 {
	last := l.breaks[sort.Search(len(l.breaks), func(i int) bool { return l.breaks[i].row > row })-1]
	return last.line + row - last.row
}

// Drop lets go of the memory.
func (l *Lines) Drop() { l.breaks = nil }
