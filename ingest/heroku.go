package ingest

import (
	"bytes"
	"slices"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
)

// herokuColumns are the stamp and then the keys that are read.
var herokuColumns = []string{"time", "code", "method", "path", "connect", "service", "status"}

func herokuLayout() *table.Layout { return table.NewCutLayout(herokuColumns, cutHeroku) }

// cutHeroku reads a line of the router: a prefix with a stamp, as `heroku logs` or a drain
// writes it, and then key=value pairs, whose order has changed over the years.
func cutHeroku(line []byte, cells [][]byte) bool {
	prefix, pairs, found := bytes.Cut(line, []byte(" at="))
	if !found || !bytes.Contains(prefix, []byte("heroku")) || !bytes.Contains(prefix, []byte("router")) {
		return false
	}
	for word := range bytes.FieldsSeq(prefix) {
		if len(word) >= len("2006-01-02T15:04:05") && cell.IsDigit(word[0]) && word[10] == 'T' {
			cells[0] = word // the last is the router's, if a log service has added its own
		}
	}
	_, pairs, _ = bytes.Cut(pairs, []byte{' '})
	for len(pairs) > 0 {
		var key, value []byte
		key, value, pairs = cutPair(pairs)
		column := slices.Index(herokuColumns, cell.View(key))
		if column > 0 {
			cells[column] = value
		}
	}
	status := cells[len(herokuColumns)-1]
	return cells[0] != nil && status != nil
}

// cutPair takes the first key=value of a text. A value in quotes may hold spaces and escaped quotes.
func cutPair(text []byte) (key, value, rest []byte) {
	end := bytes.IndexAny(text, "= ")
	if end < 0 {
		return nil, nil, nil
	}
	if text[end] == ' ' {
		return nil, nil, text[end+1:]
	}
	key, text = text[:end], text[end+1:]
	if len(text) == 0 || text[0] != '"' {
		value, rest, _ = bytes.Cut(text, []byte{' '})
		return key, value, rest
	}
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return key, text[1:i], text[i+1:]
		}
	}
	return nil, nil, nil
}
