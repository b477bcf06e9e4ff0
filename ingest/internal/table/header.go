package table

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/language"
)

// surveyRecords is how many records show a file's delimiter and header.
const surveyRecords = 120

// survey is the first records of a file, split at one delimiter.
type survey struct {
	delimiter byte
	records   []surveyed
	// width is the commonest number of fields among records with a value, and share their part of those.
	width  int
	share  float64
	header int // index into records, or -1
}

type surveyed struct {
	cells          []string
	start, end     int
	filled, values int
	comment        bool
}

// IsValue reports whether text is a number, a duration or a stamp.
func IsValue(text string) bool {
	if !strings.ContainsAny(text, "0123456789") {
		return false
	}
	if _, ok := cell.Duration([]byte(text), 1, '.'); ok {
		return true
	}
	return isStamp(text)
}

func isStamp(text string) bool {
	_, dayFirst := (&cell.StampReader{Order: cell.DayFirst}).Read([]byte(text))
	_, monthFirst := (&cell.StampReader{Order: cell.MonthFirst}).Read([]byte(text))
	return dayFirst || monthFirst
}

func ordinal(column int) string { return strconv.Itoa(column + 1) }

func (t *Table) openDelimited(source *textSource, head []byte, complete bool, delimiter byte) error {
	if line := (byLine{}).next(head, true); line > MaxLineBytes {
		return lineTooLong(1)
	} else if mark, ok := bytes.CutPrefix(bytes.Trim(head[:line], "\"\r\n"), []byte("sep=")); ok && len(mark) > 0 {
		source.skip = line
		if delimiter == 0 {
			delimiter = mark[0]
		}
	}
	candidates := []byte{'\t', ';', '|', ',', oneColumn, spaces}
	if delimiter != 0 {
		candidates = []byte{delimiter}
	}
	var best *survey
	for _, candidate := range candidates {
		if s := newSurvey(head[source.skip:], complete, candidate); best == nil || s.score() > best.score() {
			best = s
		}
	}
	if len(best.records) == 0 {
		return ErrEmpty
	}
	t.Container, t.Delimiter, t.Headerless = Delimited, best.delimiter, best.header < 0
	var skip int
	t.Columns, t.headers, skip = best.columns()
	if len(t.Columns) == 0 {
		return errors.New("it is not a table: its first lines open quotes that they do not close")
	}
	if !utf8.Valid(head[:source.skip+skip]) {
		source.recoded, t.notes = true, append(t.notes, recodedNote)
	}
	source.skip += skip
	source.syntax = &delimited{delimiter: best.delimiter, ragged: best.isRagged(len(t.Columns))}
	return nil
}

func newSurvey(head []byte, complete bool, delimiter byte) *survey {
	s := &survey{delimiter: delimiter, header: -1}
	syntax := delimited{delimiter: delimiter}
	for at := 0; at < len(head) && len(s.records) < surveyRecords; {
		n := syntax.next(head[at:], complete)
		if n == 0 {
			break
		}
		text, _ := toUTF8(trimRecord(head[at : at+n]))
		at += n
		if len(text) == 0 || isBlank(text, 2) {
			continue
		}
		record := surveyed{start: at - n, end: at, comment: isComment(text, delimiter)}
		if bytes.HasPrefix(text, []byte("# ")) && !bytes.HasPrefix(text, []byte("# of ")) {
			text = text[2:]
		}
		fields, _ := syntax.fields(nil, text, &scratch{})
		for _, field := range fields {
			record.cells = append(record.cells, string(field))
			if len(field) > 0 {
				record.filled++
			}
			if record.values == 0 && IsValue(string(field)) {
				record.values++
			}
		}
		s.records = append(s.records, record)
	}
	s.findWidth()
	s.findHeader()
	return s
}

func (r *surveyed) isData() bool { return r.values > 0 && !r.comment }

func (s *survey) findWidth() {
	anyData := slices.ContainsFunc(s.records, func(r surveyed) bool { return r.isData() })
	counts := map[int]int{}
	for _, r := range s.records {
		if r.isData() || !anyData {
			counts[len(r.cells)]++
			if counts[len(r.cells)] >= counts[s.width] {
				s.width = len(r.cells)
			}
		}
	}
	s.share = float64(counts[s.width]) / float64(max(1, len(s.records)))
	if !anyData {
		s.share = min(s.share, 0.01*float64(s.width-1))
	}
}

// findHeader picks, above the data, the row of words that names most columns.
// Titles have few cells; a row that groups columns repeats or omits names.
func (s *survey) findHeader() {
	const dataRun = 8 // so many rows of values are no preamble
	most, run := 0, 0
	for i, r := range s.records {
		if r.isData() {
			run++
			if run == dataRun || most*2 > s.width && r.filled*2 > s.width {
				break
			}
			continue
		}
		run = 0
		if r.values > 0 || r.comment && len(r.cells) != s.width || len(r.cells)*2 <= s.width || s.header >= 0 && isUnitsRow(r) {
			continue
		}
		names := slices.Compact(slices.Sorted(slices.Values(r.cells)))
		names = slices.DeleteFunc(names, func(name string) bool { return name == "" })
		if s.header >= 0 && s.records[s.header].comment && !r.comment && len(r.cells) == s.width {
			most = 0 // a comment is the header only if no other row can be
		}
		// Among rows with no value at all, the first is the header.
		if len(names) > most || len(names) == most && i+1 < len(s.records) && s.records[i+1].isData() && s.width == 1 {
			s.header, most = i, len(names)
		}
	}
	if s.header > 0 && s.width == 1 && s.records[0].isData() {
		s.header = -1
	}
}

var clockFields = regexp.MustCompile(`^(h+:m+(:s+)?|m+:s+|ч+:мм(:сс)?|мм:сс)$`)

func unitIn(text string) string {
	word := language.Fold(strings.Trim(text, "()[]. "))
	_, isUnit := cell.Unit(word)
	// "Hora" and "Tag" are headings.
	if isUnit && (strings.ContainsAny(text, "([") || !language.IsHeadingWord(word)) || clockFields.MatchString(word) {
		return word
	}
	return ""
}

func isUnitsRow(r surveyed) bool {
	isHeading := func(text string) bool { return strings.EqualFold(text, "day") || strings.EqualFold(text, "hour") }
	return r.values == 0 && slices.ContainsFunc(r.cells, func(c string) bool { return unitIn(c) != "" && !isHeading(c) })
}

// score ranks delimiters: first that the header fits the data, then that rows agree.
func (s *survey) score() int {
	hasData := slices.ContainsFunc(s.records, func(r surveyed) bool { return r.isData() })
	if s.width <= 1 && (s.delimiter != oneColumn || !hasData) {
		return 0
	}
	score := 1
	if s.header >= 0 && hasData {
		score += 4
		if len(s.records[s.header].cells) == s.width {
			score += 2
		}
	}
	if s.share >= 0.5 {
		score += 2
	}
	if s.delimiter == spaces {
		score = max(0, score-5)
		if s.share >= 0.5 {
			score++
		}
	}
	return score
}

// columns names the columns, gives the header's rows as they are written, and says where the data begin.
func (s *survey) columns() (names []string, rows [][]string, skip int) {
	if s.header < 0 {
		for i := range s.width {
			names = append(names, ordinal(i))
		}
		return names, nil, 0
	}
	upper, lower := s.headerRows()
	header, below := s.records[lower], s.records[lower+1:]
	names, rows, skip = slices.Clone(header.cells), [][]string{header.cells}, header.end
	if upper >= 0 {
		names, rows = joined(s.records[upper], header), append(rows, s.records[upper].cells)
	}
	if len(below) > 0 && isUnitsRow(below[0]) {
		for i, text := range below[0].cells[:min(len(names), len(below[0].cells))] {
			if unit := unitIn(text); unit != "" {
				names[i] += " (" + unit + ")"
			}
		}
		rows, skip = append(rows, below[0].cells), below[0].end
	}
	if len(below) > 0 && len(names) == s.width-1 && below[0].isData() && below[0].cells[0] == "1" && below[0].cells[len(below[0].cells)-1] != "" {
		names = slices.Insert(names, 0, "") // R's row names have no heading
	}
	for len(names) > s.width && names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	for i, name := range names {
		names[i] = strings.Join(strings.Fields(name), " ")
		if name == "" {
			names[i] = ordinal(i)
		}
	}
	return names, rows, skip
}

// isRagged reports whether short rows are a habit of the file and not damage.
func (s *survey) isRagged(width int) bool {
	short, rows := 0, 0
	for _, r := range s.records[s.header+1:] {
		if !r.isData() {
			continue
		}
		if r.cells[len(r.cells)-1] == "" && len(r.cells) == width {
			return false
		}
		rows++
		if len(r.cells) < width && len(r.cells) > 1 {
			short++
		}
	}
	return short >= 2 && short*20 >= rows
}
