package ingest

import "errors"

// The errors of Read that a caller may want to tell from a damaged file, with errors.Is.
var (
	// ErrNoVisits is that of a log that is empty, or whose rows were all skipped.
	ErrNoVisits = errors.New("the log has no visits")
	// ErrTooLarge is that of a log that does not fit the memory budget.
	ErrTooLarge = errors.New("the log does not fit in memory")
)

// errNotALog is the kind of error of a file that holds something else, which a folder may do.
var errNotALog = errors.New("it is not a log")

// kindError has the text of its error, and is also of a kind.
type kindError struct {
	error
	kind error
}

func (e kindError) Unwrap() []error { return []error{e.error, e.kind} }
