package strict

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

type typed struct {
	Texts   []string          `json:"texts"`
	Numbers []float64         `json:"numbers"`
	Whole   int               `json:"whole"`
	Words   map[string]string `json:"words"`
	Flag    bool              `json:"flag"`
}

func TestYAMLValuesAreTakenAsWritten(t *testing.T) {
	const text = `
texts: [0100, 089, 1.10, 2026-05-04, 2026-05-04 08:00:00, +0200, 1e3, 0x1F, True, NULL, 12345678901234567890123, .inf]
numbers: [0100, 1.10, -007, .5, 1e3, 1_000]
whole: 010
words: {<<: {007: a, 1.50: b}, 1.50: 2026-05-04, null: 0}
flag: True
---
`
	const want = "{[0100 089 1.10 2026-05-04 2026-05-04 08:00:00 +0200 1e3 0x1F True NULL 12345678901234567890123 .inf] " +
		"[100 1.1 -7 0.5 1000 1000] 10 map[007:a 1.50:2026-05-04 null:0] true}"
	var direct, bySections typed
	keys, err := YAMLKeys([]byte(text))
	if err != nil || YAML([]byte(text), &direct) != nil || Tree(keys, &bySections, "") != nil {
		t.Fatal(err, YAML([]byte(text), &direct))
	}
	if fmt.Sprint(direct) != want || fmt.Sprint(bySections) != want {
		t.Errorf("got  %v\nand  %v\nwant %s", direct, bySections, want)
	}
}

func TestBadYAML(t *testing.T) {
	for text, want := range map[string]string{
		"whole: 1\nwhole: 2\n":        "already defined",
		"whole: 1\n---\nflag: true\n": "more text",
		"whole: 1.5\n":                "expected a whole number",
		"whole:\u00a01\n":             "line 1 has a no-break space",
		"numbers: [.nan]\n":           "expected a number",
		"texts: &a [*a]\n":            "contains itself",
	} {
		if err := YAML([]byte(text), new(typed)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

func FuzzYAML(f *testing.F) {
	f.Add("texts: [0100, 2026-05-04, ~]\nwhole: -010\nnumbers: [1e3, .5]\n")
	f.Add("a: &a {b: 1}\nwords: {<<: [*a], ? c : !!int 0o7}\n---\n")
	f.Fuzz(func(t *testing.T, text string) {
		_ = YAML([]byte(text), new(typed))
		keys, _ := YAMLKeys([]byte(text))
		if _, err := json.Marshal(keys); err != nil {
			t.Errorf("%q cannot be written again: %v", text, err)
		}
	})
}
