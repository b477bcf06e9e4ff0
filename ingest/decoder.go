package ingest

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/trace"
)

// decoder is a mapping bound to the columns of one table.
type decoder struct {
	format *format
	// mapping leaves out the user's own filters and renamings.
	mapping Mapping
	columns []string
	// needed lists the columns that are read.
	needed []int

	first     [roleCount]int // each role's first column, or -1
	stamps    [roleUpdated + 1]*stampColumn
	durations [roleResponse + 1][]durationColumn
	renames   [labelCount]lookup[[]byte]
	outcomes  lookup[trace.Outcome]
	// firstWords holds the outcomes of the words in the first rows, which saves working them out for each row.
	firstWords map[string]trace.Outcome
	// servedWord is one of them that means served, as most rows do.
	servedWord string
	rules      []boundRule
	decimal    byte
	events     eventReader
	correct    rowCorrection
	// endpoints are the columns from which the class is made, if it is the endpoint.
	endpoints []int
	// identifier is the column that tells equal visits from one that stands twice, or -1.
	identifier int
	// judges is set when the mapping can tell one outcome from another.
	judges bool
}

type boundRule struct {
	when    []condition
	skip    string
	outcome trace.Outcome
}

type condition struct {
	column int
	values patterns
	not    bool
}

func (r *boundRule) fits(cells [][]byte) bool {
	for i := range r.when {
		if c := &r.when[i]; c.values.index(cells[c.column]) >= 0 == c.not {
			return false
		}
	}
	return true
}

func (d *decoder) has(r role) bool { return d.first[r] >= 0 }

// newDecoder binds a table, in the format f or else by guessing, under the user's settings.
func (s *session) newDecoder(t *table.Table, f *format) (*decoder, error) {
	given := s.options.Mapping
	var m Mapping
	if f != nil && f.Refusal != "" {
		return nil, errors.New(f.Refusal)
	}
	if f != nil {
		m = s.nativeMapping(t, f)
	} else {
		// One guess serves all tables with a header, so that a short file cannot differ.
		header := strings.Join(t.Columns, "\n")
		f = s.guesses[header]
		if f == nil {
			var err error
			if f, err = s.guess(t); err != nil {
				return nil, err
			}
		}
		m = f.Mapping
		if len(t.Sample(0)) > 0 {
			s.guesses[header] = f
		}
	}
	d := &decoder{format: f, mapping: overlay(m, given, t), columns: t.Columns}
	err := d.bindColumns(s, t)
	if err == nil {
		err = d.bindFilters(t, given)
	}
	if err == nil {
		err = d.bindOutcomes(t)
	}
	if err == nil {
		d.bindIdentifier(t)
		d.bindEndpoints(t)
		d.bindNative(s, t)
	}
	for i := range d.renames {
		name := (roleQueue + role(i)).String()
		names := map[string][]byte{}
		for _, layer := range []map[string]string{m.Names[name], given.Names[name]} {
			for from, to := range layer {
				names[from] = []byte(to)
			}
		}
		d.renames[i] = newLookup(names)
	}
	slices.Sort(d.needed)
	d.needed, d.columns = slices.Compact(d.needed), t.Columns
	return d, err
}

// overlay puts the user's settings, other than filters and renamings, over a mapping.
func overlay(m, given Mapping, t *table.Table) Mapping {
	m.Columns = maps.Clone(m.Columns)
	// A stamp that the user has moved to another role leaves the one it had.
	for _, r := range []role{roleArrival, roleStart, roleEnd} {
		for _, name := range given.Columns[r.String()] {
			maps.DeleteFunc(m.Columns, func(_ string, names List) bool { return columnGiven(t, names[0]) == columnGiven(t, name) })
		}
	}
	m.Columns, m.Units, m.Outcomes = merged(m.Columns, given.Columns), merged(m.Units, given.Units), merged(m.Outcomes, given.Outcomes)
	m.Missing = slices.Compact(slices.Sorted(slices.Values(slices.Concat(m.Missing, given.Missing))))
	for setting, value := range map[*string]string{&m.TimeLayout: given.TimeLayout, &m.DateOrder: given.DateOrder, &m.Decimal: given.Decimal} {
		if value != "" {
			*setting = value
		}
	}
	return m
}

func merged[K comparable, V any](base, over map[K]V) map[K]V {
	all := map[K]V{}
	maps.Copy(all, base)
	maps.Copy(all, over)
	return all
}

// use finds a column and marks it as needed.
func (d *decoder) use(t *table.Table, name, purpose string) (int, error) {
	column := columnGiven(t, name)
	if column < 0 {
		hint := masked(strict.Suggest(name, t.Columns[:min(len(t.Columns), 60)]))
		return 0, fmt.Errorf("it has no column %q for %s; %s", name, purpose, hint)
	}
	d.needed = append(d.needed, column)
	return column, nil
}

func (d *decoder) bindColumns(s *session, t *table.Table) error {
	var bound [roleCount][]int
	var numeric []int
	for r := range roleCount {
		d.first[r] = -1
		for _, name := range d.mapping.Columns[r.String()] {
			column, err := d.use(t, name, r.String())
			if err != nil {
				return err
			}
			bound[r] = append(bound[r], column)
			d.first[r] = bound[r][0]
			if r.isStamp() || r.isDuration() || r.isNumber() {
				numeric = append(numeric, column)
			}
		}
	}
	if !d.has(roleArrival) && !d.has(roleStart) && !d.has(roleEnd) && !d.has(roleGap) {
		return noArrival(t)
	}
	for _, key := range sortedKeys(d.mapping.Units) {
		if !slices.Contains(roleNames[:], key) && columnGiven(t, key) < 0 {
			return fmt.Errorf("units: %q is neither a role nor a column; %s", key, strict.Suggest(key, slices.Concat(roleNames[:roleQueue], t.Columns)))
		}
	}
	d.decimal = decimalMark(t, numeric, d.mapping.Decimal)
	if d.decimal == ',' {
		d.mapping.Decimal = ","
	}
	for r, columns := range bound[:roleQueue] {
		for _, column := range columns {
			if err := d.bindTime(s, t, role(r), column); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *decoder) bindTime(s *session, t *table.Table, r role, column int) (err error) {
	if r.isDuration() {
		c, err := newDurationColumn(t, column, d.mapping.Units[r.String()], &d.mapping, d.decimal)
		d.durations[r] = append(d.durations[r], c)
		return err
	}
	if d.stamps[r], err = s.stampColumn(t, column, r, &d.mapping, d.decimal); err != nil {
		return err
	}
	reader := &d.stamps[r].reader
	if reader.Order != "" {
		d.mapping.DateOrder = string(reader.Order)
	}
	if arrival := d.stamps[roleArrival]; r > roleArrival && arrival != nil && !readsAny(reader, t.Sample(column)) {
		*reader = arrival.reader // the first rows had no such stamp to go by
	}
	if reader.Count == cell.Excel && d.mapping.TimeLayout == "" && r != roleDate {
		s.warn("the numbers in column %q were read as spreadsheet dates; if they are seconds, give --time-layout seconds", t.Columns[column])
	}
	if reader.Count == cell.Seconds && reader.Unit == 0 && d.mapping.TimeLayout == "" && areSerials(numbersIn(t.Sample(column), d.decimal)) {
		s.warn("the numbers in column %q were read as seconds; if they are spreadsheet dates, give --time-layout excel", t.Columns[column])
	}
	return nil
}

func noArrival(t *table.Table) error {
	if len(t.Sample(0)) == 0 && !t.Headerless && len(t.Columns) > 1 {
		return errNoRows
	}
	return kindError{errors.New(whyNoArrival(t)), errNotALog}
}

func whyNoArrival(t *table.Table) string {
	columns := newCandidates(t)
	dated := slices.IndexFunc(columns[:min(len(columns), mostSurveyed)], func(c *candidate) bool { return c.is(day) })
	switch {
	case dated >= 0:
		return fmt.Sprintf("column %s has dates with no time of day, and no other looks like the time of arrival; "+
			"export the times too, or name their column with --map arrival=NAME (the columns are %s)", quoted(t.Columns[dated]), listed(t.Columns, 30))
	case len(t.Columns) == 1 && numbersIn(t.Sample(0), '.') != nil:
		return "it is one column of durations, not a log of arrivals; 'fit dist' fits such a column, and --map gap=1 reads it as gaps between arrivals"
	case len(t.Columns) == 1:
		return "it is not a table or a log in a known format; for nginx or Apache give --log-format, for a table --delimiter"
	case t.Headerless:
		return fmt.Sprintf("it is in no known format and has no header; name its %d columns by number, as in --map arrival=1 --map wait=2, or give --log-format", len(t.Columns))
	}
	return fmt.Sprintf("no column looks like the time of arrival; name it with --map arrival=NAME (the columns are %s)", listed(t.Columns, 30))
}

func (d *decoder) bindFilters(t *table.Table, given Mapping) error {
	add := func(rule Rule, not bool) (err error) {
		b := boundRule{skip: rule.Skip}
		if rule.Outcome != "" {
			b.outcome, err = parseOutcome(rule.Outcome)
			if b.outcome == skipOutcome {
				b.skip = skippedBySetting
			}
			d.judges = true
		}
		for _, name := range sortedKeys(rule.When) {
			column, missing := d.use(t, name, "a filter or rule")
			b.when, err = append(b.when, condition{column, newPatterns(rule.When[name]), not}), errors.Join(err, missing)
		}
		d.rules = append(d.rules, b)
		return err
	}
	var failures []error
	for i, filter := range []map[string]List{given.Keep, given.Drop} {
		for _, name := range sortedKeys(filter) {
			failures = append(failures, add(Rule{When: map[string]List{name: filter[name]}, Skip: skippedBySetting}, i == 0))
		}
	}
	for _, rule := range slices.Concat(given.Rules, d.mapping.Rules) {
		failures = append(failures, add(rule, false))
	}
	return errors.Join(failures...)
}

// bindOutcomes also lists in the mapping what the words of the first rows were taken to mean.
func (d *decoder) bindOutcomes(t *table.Table) error {
	if !d.has(roleOutcome) {
		return nil
	}
	d.judges = true
	meanings := map[string]trace.Outcome{}
	column := newCandidates(t)[d.first[roleOutcome]]
	for _, layer := range []map[string]string{flagOutcomes(column.name), d.mapping.Outcomes} {
		for word, meaning := range layer {
			outcome, err := parseOutcome(meaning)
			if err != nil {
				return fmt.Errorf("outcomes: %w", err)
			}
			meanings[strings.ToLower(word)] = outcome
		}
	}
	d.outcomes = newLookup(meanings)
	d.firstWords = map[string]trace.Outcome{}
	for outcome := range trace.Errored + 1 {
		d.firstWords[outcome.String()], _ = d.outcomeOf([]byte(outcome.String()))
	}
	const mostListed = 40 // more are phrases, which may name people
	for _, word := range column.distinct() {
		outcome, ok := d.outcomeOf([]byte(word))
		if !ok {
			continue
		}
		d.firstWords[word] = outcome
		if outcome == trace.Served {
			d.servedWord = word
		}
		isListed := newPatterns(sortedKeys(d.mapping.Outcomes)).index([]byte(word)) >= 0
		if !isListed && !strings.EqualFold(word, outcome.String()) && !looksPrivate(word) && len(d.mapping.Outcomes) < mostListed {
			d.mapping.Outcomes[word] = outcome.String()
		}
	}
	return nil
}

func (d *decoder) outcomeOf(word []byte) (trace.Outcome, bool) {
	if len(word) > 0 && string(word) == d.servedWord {
		return trace.Served, true
	}
	if outcome, ok := d.firstWords[string(word)]; ok {
		return outcome, true
	}
	if outcome, ok := d.outcomes.find(word); ok {
		return outcome, true
	}
	return language.Outcome(cell.View(word))
}
