package ingest

import (
	"errors"
	"fmt"
	"math"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
)

// orderVotes counts what dates say about the order of day and month.
type orderVotes struct {
	dayFirst, monthFirst int
	// example is a date that could be either.
	example string
}

func (v *orderVotes) add(text []byte) {
	if _, plain := (&cell.StampReader{}).Read(text); plain {
		return
	}
	byDay, dayOK := (&cell.StampReader{Order: cell.DayFirst}).Read(text)
	byMonth, monthOK := (&cell.StampReader{Order: cell.MonthFirst}).Read(text)
	switch {
	case dayOK && !monthOK:
		v.dayFirst++
	case monthOK && !dayOK:
		v.monthFirst++
	case dayOK && byDay != byMonth && v.example == "":
		v.example = string(text)
	}
}

func (v *orderVotes) order() cell.Order {
	switch {
	case v.dayFirst > v.monthFirst:
		return cell.DayFirst
	case v.monthFirst > v.dayFirst:
		return cell.MonthFirst
	}
	return ""
}

// orderSearch is a table.Worker that stops at the first run of rows that settles the order.
type orderSearch struct {
	column int
	votes  orderVotes
	total  *orderVotes
}

var errSettled = errors.New("settled")

func (o *orderSearch) Row(row *table.Row) {
	if row.Fault == "" {
		o.votes.add(row.Cells[o.column])
	}
}

func (o *orderSearch) Commit(float64) error {
	if o.votes.order() != "" {
		*o.total = o.votes
		return errSettled
	}
	if o.total.example == "" {
		o.total.example = o.votes.example
	}
	return nil
}

// dateOrder settles day-first against month-first: from the setting, else the
// first rows, else the whole column, else the same column of the other files.
func (s *session) dateOrder(t *table.Table, column int, setting cell.Order) (cell.Order, error) {
	if setting != "" {
		return setting, nil
	}
	var votes orderVotes
	sample := t.Sample(column)
	for _, text := range sample {
		votes.add([]byte(text))
	}
	switch {
	case readsAny(&cell.StampReader{}, sample):
		return "", nil
	case isYearFirst(sample):
		s.order = cell.YearFirst
	case votes.order() != "":
		s.order = votes.order()
	case s.order == "" && readsAny(&cell.StampReader{Order: cell.DayFirst}, sample):
		if err := s.searchOrder(t, column, &votes); err != nil {
			return "", err
		}
		s.order = votes.order()
		if s.order == "" && votes.example != "" {
			return "", fmt.Errorf("column %q has dates such as %q, and none shows whether the day or the month comes first; %s",
				t.Columns[column], votes.example, s.orderRemedy)
		} else if s.order == "" {
			return cell.DayFirst, nil // every date reads the same both ways
		}
	}
	return s.order, nil
}

func (s *session) searchOrder(t *table.Table, column int, votes *orderVotes) error {
	search := func(t *table.Table, column int) error {
		return t.Scan(s.ctx, []int{column}, func() table.Worker { return &orderSearch{column: column, total: votes} })
	}
	err := search(t, column)
	for _, path := range s.paths {
		if err != nil || len(s.paths) == 1 {
			break
		}
		if other, openErr := s.open(path); openErr == nil { // a file that fails is reported in its turn
			if same := columnNamed(other.Table, t.Columns[column]); same >= 0 {
				err = search(other.Table, same)
			}
			other.close()
		}
	}
	if errors.Is(err, errSettled) {
		return nil
	}
	return err
}

// isYearFirst recognises dates such as 26/03/02, which read day-first would leap by whole years.
func isYearFirst(sample []string) bool {
	span := func(order cell.Order) float64 {
		low, high := math.Inf(1), math.Inf(-1)
		for _, text := range sample {
			if stamp, ok := (&cell.StampReader{Order: order}).Read([]byte(text)); ok {
				low, high = min(low, float64(stamp.Nanos)), max(high, float64(stamp.Nanos))
			}
		}
		return (high - low) / float64(cell.Day)
	}
	byDay, byYear := span(cell.DayFirst), span(cell.YearFirst)
	return byDay > 360 && byYear >= 0 && byYear < byDay/10
}
