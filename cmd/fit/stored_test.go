package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/model"
)

// stored holds files as format 1 wrote them. They must never be edited or made again.
const stored = "../../fixtures/format-1"

// lost is the path of the first value in old that now lacks; empty if none.
func lost(old, now any, path string) string {
	switch old := old.(type) {
	case map[string]any:
		now, _ := now.(map[string]any)
		for key, value := range old {
			if at := lost(value, now[key], path+"."+key); at != "" {
				return at
			}
		}
	case []any:
		now, _ := now.([]any)
		if len(now) != len(old) {
			return path
		}
		for i := range old {
			if at := lost(old[i], now[i], fmt.Sprintf("%s[%d]", path, i)); at != "" {
				return at
			}
		}
	case float64:
		// Probabilities are scaled to sum to 1 on reading, and a 0 is written as an absent part.
		if now, _ := now.(float64); math.Abs(now-old) > 1e-9*math.Abs(old) {
			return path
		}
	default:
		if old != now {
			return path
		}
	}
	return ""
}

func checkOpensWhole[T any](t *testing.T, path string, read func(string) (T, error)) {
	t.Helper()
	opened, err := read(path)
	if err != nil {
		t.Fatal(err)
	}
	written, err := json.Marshal(opened)
	var old, now any
	if err != nil || json.Unmarshal(readFile(t, path), &old) != nil || json.Unmarshal(written, &now) != nil {
		t.Fatalf("%s does not survive JSON: %v", path, err)
	}
	if at := lost(old, now, ""); at != "" {
		t.Errorf("%s loses %s", path, at)
	}
}

func mustRun(t *testing.T, args ...string) string {
	t.Helper()
	var out bytes.Buffer
	if status := run(t.Context(), args, nil, &out, &out); status != 0 {
		t.Fatalf("fit %v: exit status %d\n%s", args, status, &out)
	}
	return out.String()
}

func TestStoredModelsAndResultsOpenWhole(t *testing.T) {
	night := filepath.Join(stored, "nightly", "call-centre", "2026-01-09")
	models, _ := filepath.Glob(filepath.Join(stored, "models", "*.json"))
	for _, path := range append(models, filepath.Join(night, "models", "all.json")) {
		checkOpensWhole(t, path, model.Read)
	}
	checkOpensWhole(t, filepath.Join(night, "result.json"), analysis.Read)
	if summary := mustRun(t, "report", filepath.Join(night, "result.json"), "--out", t.TempDir()); !strings.Contains(summary, "2,546") {
		t.Errorf("the stored result's 2,546 calls are not in:\n%s", summary)
	}
}

func TestANightlyRunCarriesOnFromStoredHistory(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	if err := os.CopyFS(out, os.DirFS(filepath.Join(stored, "nightly"))); err != nil {
		t.Fatal(err)
	}
	summary := mustRun(t, "batch", "../../fixtures/nightly.yaml", "--date", "2026-01-10", "--out", out)
	index := string(readFile(t, filepath.Join(out, "index.html")))
	if !strings.Contains(summary, "against the model of 2026-01-09") || !strings.Contains(index, "2026-01-08") {
		t.Errorf("the stored baseline or history was not used:\n%s", summary)
	}
}
