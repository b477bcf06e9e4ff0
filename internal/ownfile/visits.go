package ownfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/compress/zstd"
)

// The columns of a visit file, in the order written.
var (
	numberColumns = []string{"wait", "service", "response", "ring", "clients", "width"}
	visitColumns  = slices.Concat([]string{"arrival"}, numberColumns,
		[]string{"outcome", "queue", "server", "customer", "class", "visit", "channel"})

	shortestNumber = regexp.MustCompile(`^((0|[1-9]\d*)(\.\d*[1-9])?)?$`)
	outcomeWord    = regexp.MustCompile(`^(served|abandoned|balked|blocked|timeout|open|failed)$`)
	jsonMember     = regexp.MustCompile(`^[{,]"([a-z]+)":(null|[\d.]+|"(?:[^"\\]|\\.)*")`)
)

// holdsVisits reports whether the first rows are visits exactly as fit writes them: its
// columns in its order, sorted, with its spelling of each stamp, number and outcome.
// Such a file has no room for a mark, since other programs must read it.
func holdsVisits(file *io.SectionReader) bool {
	text := unpackedHead(file)
	if len(text) == window {
		text = text[:bytes.LastIndexByte(text, '\n')+1]
	}
	if !bytes.HasSuffix(text, []byte{'\n'}) || bytes.Contains(text, []byte("\r\n")) {
		return false
	}
	rows := jsonRows(text)
	if text[0] != '{' {
		rows, _ = csv.NewReader(bytes.NewReader(text)).ReadAll()
	}
	if len(rows) < 2 || !isVisitHeader(rows[0]) {
		return false
	}
	var before float64
	for i, row := range rows[1:] {
		at, ok := arrivalOf(row[0])
		if !ok || i > 0 && at < before || !isVisit(rows[0], row) {
			return false
		}
		before = at
	}
	return true
}

func unpackedHead(file *io.SectionReader) []byte {
	packed := bufio.NewReader(io.NewSectionReader(file, 0, file.Size()))
	magic, _ := packed.Peek(2)
	var content io.Reader = packed
	switch string(magic) {
	case "\x1f\x8b":
		unpacked, err := gzip.NewReader(packed)
		if err != nil || unpacked.Name != "" { // the gzip program stores a name, and fit none
			return nil
		}
		content = unpacked
	case "\x28\xb5":
		const largestWindow = 1 << 27
		unpacked, err := zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow))
		if err != nil {
			return nil
		}
		defer unpacked.Close()
		content = unpacked
	}
	text, _ := io.ReadAll(io.LimitReader(content, window))
	return text
}

// jsonRows is the keys and then the values of each line, or nil unless all are compact objects with the same keys.
func jsonRows(text []byte) (rows [][]string) {
	for line := range bytes.Lines(text) {
		var keys, values []string
		for member := jsonMember.FindSubmatch(line); member != nil; member = jsonMember.FindSubmatch(line) {
			var value string
			if json.Unmarshal(member[2], &value) != nil {
				value = string(member[2]) // a number
			}
			keys, values, line = append(keys, string(member[1])), append(values, value), line[len(member[0]):]
		}
		if rows == nil {
			rows = append(rows, keys)
		}
		if string(line) != "}\n" || keys == nil || !slices.Equal(keys, rows[0]) {
			return nil
		}
		rows = append(rows, values)
	}
	return rows
}

func isVisitHeader(names []string) bool {
	isAbsent := func(name string) bool { return !slices.Contains(names, name) }
	written := slices.DeleteFunc(slices.Clone(visitColumns), isAbsent)
	return names[0] == visitColumns[0] && slices.Equal(names, written)
}

func isVisit(names, row []string) bool {
	hasService := false
	for i, name := range names {
		hasService = hasService || name == "service" && row[i] != ""
		if slices.Contains(numberColumns, name) && !shortestNumber.MatchString(row[i]) {
			return false
		}
		if name == "outcome" && (!outcomeWord.MatchString(row[i]) || hasService && row[i] != "served") {
			return false
		}
	}
	return true
}

// arrivalOf is an arrival in seconds, if it is spelled as fit would.
func arrivalOf(text string) (seconds float64, ok bool) {
	if shortestNumber.MatchString(strings.TrimPrefix(text, "-")) {
		seconds, err := strconv.ParseFloat(text, 64)
		return seconds, err == nil
	}
	for _, layout := range []string{time.RFC3339Nano, "2006-01-02T15:04:05.999999999"} {
		at, err := time.Parse(layout, text)
		if err == nil {
			return float64(at.UnixMicro()) / 1e6, at.Format(layout) == text
		}
	}
	return 0, false
}
