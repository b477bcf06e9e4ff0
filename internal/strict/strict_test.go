package strict

import (
	"strings"
	"testing"
)

type document struct {
	Jobs []struct {
		Window int               `json:"window"`
		Words  map[string]string `json:"words"`
	} `json:"jobs"`
}

func TestErrorsNameTheFault(t *testing.T) {
	for text, want := range map[string]string{
		`{"jobs": [{"windw": 1}]}`:    `unknown key "jobs[0].windw"; did you mean "window"?`,
		`{"jobs": [{"window": "x"}]}`: "window: expected a whole number, found string",
		"{\n \"jobs\": ]":             "line 2, column 10",
		`{"jobs": []} x`:              "more text",
		``:                            "empty",
	} {
		if err := JSON([]byte(text), new(document)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
}

func TestWholeNumbersMayHaveAPoint(t *testing.T) {
	var d document
	if err := JSON([]byte(`{"jobs": [{"window": 28.0}, {"window": 1e3}]}`), &d); err != nil || d.Jobs[0].Window != 28 || d.Jobs[1].Window != 1000 {
		t.Errorf("got %+v, %v", d, err)
	}
}

func TestYAMLWithByteOrderMarkAndNumericKeys(t *testing.T) {
	var d document
	if err := YAML([]byte("\ufeffjobs:\n- window: 28\n  words: {1: served}\n"), &d); err != nil {
		t.Fatal(err)
	}
	if d.Jobs[0].Window != 28 || d.Jobs[0].Words["1"] != "served" {
		t.Errorf("got %+v", d)
	}
}
