package ingest

import (
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/trace"
)

// The formats that are not in the catalogue.
const (
	visitsFormat = "visits" // columns named as their roles
	tableFormat  = "table"  // any other table
)

// format is an entry of formats.yaml, which explains the keys.
type format struct {
	Name      string            `json:"name"`
	Kind      trace.Kind        `json:"kind"`
	Signature string            `json:"signature"`
	Lines     []string          `json:"lines"`
	Notices   string            `json:"notices"`
	Requires  []string          `json:"requires"`
	Mapping   Mapping           `json:"mapping"`
	UTC       bool              `json:"utc"`
	Whole     bool              `json:"whole"`
	Sparse    bool              `json:"sparse"`
	Greedy    string            `json:"greedy"`
	Events    string            `json:"events"`
	Advice    string            `json:"advice"`
	Header    []string          `json:"header"`
	Status    string            `json:"status"`
	Only      []rowFilter       `json:"only"`
	Warnings  map[string]string `json:"warnings"`
	Refusal   string            `json:"refusal"`

	signature *regexp.Regexp
	layout    *table.Layout
}

//go:embed formats.yaml
var catalogueText []byte

var catalogue = sync.OnceValue(func() (formats []*format) {
	if err := strict.YAML(catalogueText, &formats); err != nil {
		panic(err)
	}
	for _, f := range formats {
		f.compile()
	}
	return formats
})

// compile panics at a fault in the catalogue, which any test would meet.
func (f *format) compile() {
	if f.Signature == "" {
		return
	}
	f.signature = regexp.MustCompile(f.Signature)
	switch {
	case f.Header != nil:
		return
	case f.Lines == nil:
		f.layout = codeOf(f.Name).layout()
	default:
		layout, err := table.NewLayout(f.Lines...)
		if err != nil {
			panic(err)
		}
		f.layout = layout
	}
	f.layout.Signature = f.signature
	if f.Notices != "" {
		f.layout.Notices = regexp.MustCompile(f.Notices)
	}
}

// Formats lists the values of Options.Format.
func Formats() []string {
	names := []string{visitsFormat, tableFormat, intervalsFormat, prometheusFormat, cloudWatchFormat}
	for _, f := range catalogue() {
		names = append(names, f.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// candidates are the formats to look for, given the user's choice.
func candidates(name, logFormat string) ([]*format, error) {
	if logFormat != "" {
		custom, err := customFormat(logFormat)
		return []*format{custom}, err
	}
	switch name = strings.ToLower(name); name {
	case "":
		return catalogue(), nil
	case visitsFormat, tableFormat, intervalsFormat, prometheusFormat, cloudWatchFormat, "csv", "tsv", "jsonl", "parquet", "xlsx":
		return nil, nil
	}
	named := slices.DeleteFunc(slices.Clone(catalogue()), func(f *format) bool { return f.Name != name })
	if len(named) == 0 {
		return nil, fmt.Errorf("unknown format %q; %s", name, strict.Suggest(name, Formats()))
	}
	return named, nil
}

// formatOf is the first of formats that a table is in, or nil.
func formatOf(t *table.Table, formats []*format) *format {
	for _, f := range formats {
		if t.Layout != nil && f.layout == t.Layout || t.Layout == nil && f.Requires != nil && f.lacks(t) == nil {
			return f
		}
		if f.namesColumns(t) {
			return f
		}
	}
	return nil
}

// lacks lists the required columns that a table does not have.
func (f *format) lacks(t *table.Table) (missing []string) {
	for _, choices := range f.Requires {
		if firstColumn(t, choices) < 0 {
			missing = append(missing, strings.ReplaceAll(choices, "|", " or "))
		}
	}
	return missing
}

// firstColumn finds the first of the names in "a|b" that a table has, or -1.
func firstColumn(t *table.Table, choices string) int {
	for name := range strings.SplitSeq(choices, "|") {
		if column := columnNamed(t, name); column >= 0 {
			return column
		}
	}
	return -1
}

// mappingFor is the format's mapping in the table's own column names.
func (f *format) mappingFor(t *table.Table) Mapping {
	find := func(choices string) (string, bool) {
		column := firstColumn(t, choices)
		if column < 0 && f.Sparse {
			name, _, _ := strings.Cut(choices, "|")
			column = t.AddColumn(name)
		}
		if column < 0 {
			return "", false
		}
		return t.Columns[column], true
	}
	m := f.Mapping
	m.Columns, m.Rules = map[string]List{}, nil
	for _, role := range roleNames {
		for _, choices := range f.Mapping.Columns[role] {
			if name, ok := find(choices); ok {
				m.Columns[role] = append(m.Columns[role], name)
			}
		}
	}
	rules := f.Mapping.Rules
	if f.Status != "" {
		rules = slices.Concat(rules, statusRules(f.Status))
	}
	for _, rule := range rules {
		when := map[string]List{}
		for _, choices := range sortedKeys(rule.When) {
			if name, ok := find(choices); ok {
				when[name] = rule.When[choices]
			}
		}
		if len(when) == len(rule.When) {
			m.Rules = append(m.Rules, Rule{When: when, Skip: rule.Skip, Outcome: rule.Outcome})
		}
	}
	return m
}
