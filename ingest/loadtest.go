package ingest

import (
	"math"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// loadTest reads a log of requests among which other rows tell the number of clients.
// Until the join, such a row keeps its number in place of a response time.
type loadTest struct {
	// record is the column that says what a row is, and value that of the number of clients.
	record, value int
}

func newK6(t *table.Table, d *decoder) eventReader {
	return &loadTest{d.need(t, "metric_name|metric"), d.need(t, "metric_value|data.value")}
}

func newGatling(t *table.Table, d *decoder) eventReader {
	return &loadTest{record: d.need(t, "record"), value: -1}
}

func (x *loadTest) read(r *rowReader, cells [][]byte, rec *record) rejection {
	switch string(cells[x.record]) {
	case gatlingUserStart:
		rec.outcome, rec.response = clientsChanged, 1
	case gatlingUserEnd:
		rec.outcome, rec.response = clientsChanged, -1
	case "vus":
		clients, ok := cell.Number(cells[x.value], r.decimal)
		if !ok {
			return rejection{badReasons[roleClients], true, x.value}
		}
		rec.outcome, rec.response, rec.moment = clientsCounted, clients, r.moments[roleEnd]
	default:
		return r.derive(rec)
	}
	return rejection{}
}

// join gives each request the latest number of clients. There is none if more end than began,
// as in a log that lacks its start.
func (x *loadTest) join(l *log, rows []uint32, _ *trace.Trace, _ *time.Location) []uint32 {
	column := &l.numbers[roleClients-roleServers]
	clients, fewest, visits := 0.0, 0.0, rows[:0]
	for _, row := range rows {
		switch l.outcome.At(row) {
		case clientsChanged:
			clients += l.response.At(row)
		case clientsCounted:
			clients = l.response.At(row)
		default:
			visits = append(visits, row)
			if clients > 0 {
				column.Set(row, clients)
			}
			continue
		}
		fewest = math.Min(fewest, clients)
		l.drop(row, "number of clients")
	}
	if fewest < 0 {
		column.Drop()
	}
	return visits
}
