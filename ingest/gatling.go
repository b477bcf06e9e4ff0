package ingest

import (
	"bytes"

	"github.com/queuefit/queuefit/ingest/internal/table"
)

// The values of the column "record" for a virtual user's two lines.
const gatlingUserStart, gatlingUserEnd = "START", "END"

func gatlingLayout() *table.Layout {
	return table.NewCutLayout([]string{"record", "name", "start", "end", "status", "message"}, cutGatling)
}

// cutGatling reads the text simulation.log of Gatling 2.2 to 3.11. Versions differ in the
// fields that follow the record's type, so a line is read from the word that is sure:
//
//	REQUEST [scenario] [user] groups name start end OK|KO message
//	USER scenario [user] START|END [start] time
func cutGatling(line []byte, cells [][]byte) bool {
	const record, name, start, end, status, message = 0, 1, 2, 3, 4, 5
	var room [12][]byte
	fields := room[:0]
	for field := range bytes.SplitSeq(line, []byte{'\t'}) {
		fields = append(fields, bytes.TrimSpace(field))
	}
	isRequest, isUser := string(fields[0]) == "REQUEST", string(fields[0]) == "USER"
	for i := len(fields) - 1; i >= 2; i-- {
		switch word := string(fields[i]); {
		case isRequest && i >= 4 && (word == "OK" || word == "KO"):
			cells[record], cells[status] = fields[0], fields[i]
			cells[name], cells[start], cells[end] = fields[i-3], fields[i-2], fields[i-1]
			if i+1 < len(fields) {
				cells[message] = fields[i+1]
			}
			return true
		case isUser && i+1 < len(fields) && (word == gatlingUserStart || word == gatlingUserEnd):
			cells[record], cells[start], cells[end] = fields[i], fields[len(fields)-1], fields[len(fields)-1]
			return true
		}
	}
	return false
}
