package trace

// Labels is a column of interned names. Id 0 is "none", and Names[0] is empty.
// Names may list more than the rows use.
type Labels struct {
	IDs   []uint32
	Names []string
}

// Present reports whether the log has this column.
func (l Labels) Present() bool { return l.IDs != nil }

// ID is the id at row i, or 0 when the row or the log has none.
func (l Labels) ID(i int) uint32 {
	if l.IDs == nil {
		return 0
	}
	return l.IDs[i]
}

// Name is the name at row i, or "" when the row or the log has none.
func (l Labels) Name(i int) string {
	if l.IDs == nil {
		return ""
	}
	return l.Names[l.IDs[i]]
}
