package ingest

import (
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// formatCode is what a format needs besides its entry in formats.yaml. Each part is optional.
type formatCode struct {
	// layout cuts lines that no pattern describes.
	layout func() *table.Layout
	// adapt fits the mapping to what the first rows show, and may give a warning.
	adapt func(t *table.Table, m *Mapping) (warning string)
	// correct binds a step that every row passes before its durations are derived.
	correct func(s *session, t *table.Table, d *decoder) rowCorrection
}

// rowCorrection changes a record, or the stamps and durations that were read for it.
type rowCorrection func(r *rowReader, cells [][]byte, rec *record)

// codeOf is the code of a format, by its name.
func codeOf(name string) formatCode {
	switch name {
	case "amazon-connect":
		return formatCode{adapt: adaptConnect}
	case "apache":
		return formatCode{adapt: adaptApache}
	case "gatling":
		return formatCode{layout: gatlingLayout}
	case "haproxy":
		return formatCode{correct: correctHAProxy}
	case "heroku":
		return formatCode{layout: herokuLayout}
	case "iis":
		return formatCode{adapt: adaptW3C}
	case "jmeter":
		return formatCode{adapt: adaptJMeter}
	case "nginx":
		return formatCode{adapt: adaptNginx}
	case "slurm":
		return formatCode{correct: correctSlurm}
	case "swf":
		return formatCode{layout: swfLayout, correct: correctSWF}
	}
	return formatCode{}
}

// rowFilter skips the rows whose column holds none of the values.
type rowFilter struct {
	Column string `json:"column"`
	Values List   `json:"values"`
	Skip   string `json:"skip"`
	// IfSeen applies the filter only if one of the first rows passes it.
	IfSeen bool `json:"if_seen"`
}

// statusRules are the outcomes that a column of HTTP status codes gives. 499 and 444 are
// nginx's own, for a client that left and a connection closed unanswered; other proxies copy them.
func statusRules(column string) []Rule {
	when := func(codes ...string) map[string]List { return map[string]List{column: codes} }
	return []Rule{
		{When: when("101"), Skip: "upgraded connection"},
		{When: when("499"), Outcome: trace.Abandoned.String()},
		{When: when("429", "444", "503"), Outcome: trace.Blocked.String()},
		{When: when("5??"), Outcome: trace.Errored.String()},
	}
}

// nativeMapping is a format's mapping for one table.
func (s *session) nativeMapping(t *table.Table, f *format) Mapping {
	m := f.mappingFor(t)
	if f.Greedy != "" {
		t.Greedy = columnNamed(t, f.Greedy)
	}
	if f.Whole && t.Delimiter == ';' {
		m.Decimal = "," // so 12.100 is twelve thousand, as the spreadsheet that chose semicolons meant it
	}
	adapt := codeOf(f.Name).adapt
	if adapt == nil {
		return m
	}
	// What the user has said of the times is not overruled, nor warned about.
	given := s.options.Mapping
	isGiven := func(r role) bool { return given.Columns[r.String()] != nil }
	timesGiven := len(given.Units) > 0 || slices.ContainsFunc([]role{roleArrival, roleEnd, roleResponse}, isGiven)
	adapted := m
	adapted.Columns, adapted.Units = merged(m.Columns, nil), merged(m.Units, nil)
	warning := adapt(t, &adapted)
	if timesGiven {
		m.Rules = adapted.Rules
		return m
	}
	if warning != "" {
		s.warn("%s", warning)
	}
	return adapted
}

// bindNative adds the format's filters and its own code to a decoder.
func (d *decoder) bindNative(s *session, t *table.Table) {
	var filters []boundRule
	for _, filter := range d.format.Only {
		column, values := firstColumn(t, filter.Column), newPatterns(filter.Values)
		if column < 0 || filter.IfSeen && (!holdsAny(t, column, values) || keepsBy(t, s.options.Keep, column)) {
			continue
		}
		d.needed = append(d.needed, column)
		unless := condition{column: column, values: values, not: true}
		filters = append(filters, boundRule{when: []condition{unless}, skip: filter.Skip})
	}
	d.rules = append(filters, d.rules...)
	if d.format.Events != "" {
		d.events, d.judges = eventReaders[d.format.Events](t, d), true
	}
	correct := codeOf(d.format.Name).correct
	if correct != nil {
		d.correct = correct(s, t, d)
	}
}

// keepsBy reports whether the user chose rows by a column.
func keepsBy(t *table.Table, keep map[string]List, column int) bool {
	return slices.ContainsFunc(sortedKeys(keep), func(name string) bool { return columnGiven(t, name) == column })
}

// holdsAny reports whether one of the first rows has one of some values in a column.
func holdsAny(t *table.Table, column int, values patterns) bool {
	return column >= 0 && slices.ContainsFunc(t.Sample(column), func(text string) bool {
		return values.index([]byte(text)) >= 0
	})
}

// sampleOf is the first rows of the column that a mapping gives a role; nil if it gives none.
func sampleOf(t *table.Table, m *Mapping, r role) []string {
	names := m.Columns[r.String()]
	if len(names) == 0 {
		return nil
	}
	return t.Sample(columnNamed(t, names[0]))
}

// stampTheEnd takes a mapping's arrival for the end of the visit.
func stampTheEnd(m *Mapping) {
	m.Columns[roleEnd.String()] = m.Columns[roleArrival.String()]
	delete(m.Columns, roleArrival.String())
}

// namesColumns gives a table without a header the format's own, if one of its first rows is in the format.
func (f *format) namesColumns(t *table.Table) bool {
	const rowsTried = 5
	if f.Header == nil || !t.Headerless || t.Container != table.Delimited {
		return false
	}
	cells := make([]string, len(t.Columns))
	for row := range min(rowsTried, len(t.Sample(0))) {
		for i := range cells {
			cells[i] = strings.TrimSuffix(t.Sample(i)[row], ".0")
		}
		if f.signature.MatchString(strings.Join(cells, "\t")) {
			copy(t.Columns, f.Header)
			return true
		}
	}
	return false
}

// finishNative completes what only the whole trace shows.
func (l *log) finishNative(t *trace.Trace) {
	d := l.parts[0].decoder
	if d.endpoints != nil {
		t.Class = commonEndpoints(t.Class)
	}
	for _, reason := range sortedKeys(d.format.Warnings) {
		if l.counted.reasons[reason] != nil {
			l.warn("%s", d.format.Warnings[reason])
		}
	}
	const noneAndOne = 2
	if len(t.Channel.Names) > noneAndOne {
		l.warn("the log holds several channels (%s), which are different kinds of work; the means of this summary are over all of them",
			listed(t.Channel.Names[1:], 6))
	}
}
