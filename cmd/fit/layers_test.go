package main

import (
	"go/build"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// TestImportsPointToEarlierLayers follows imports through internal packages too.
func TestImportsPointToEarlierLayers(t *testing.T) {
	layers := []string{"dist", "trace", "model", "kpi", "ingest", "estimate", "gof", "sim", "solve", "identify", "forecast", "plan", "selector", "analysis", "report"}
	for i, layer := range layers {
		for reached, next := []string{layer}, 0; next < len(reached); next++ {
			pkg, err := build.ImportDir(filepath.Join("..", "..", reached[next]), 0)
			if err != nil {
				t.Fatal(err)
			}
			for _, path := range pkg.Imports {
				name, own := strings.CutPrefix(path, "github.com/queuefit/queuefit/")
				if slices.Index(layers, name) > i && own {
					t.Errorf("%s imports %s, through %s", layer, name, reached[next])
				}
				if own && !slices.Contains(reached, name) {
					reached = append(reached, name)
				}
			}
		}
	}
}

// TestResultsNeedNoFileReaders keeps Arrow and Excel out of programs that only analyse or report.
func TestResultsNeedNoFileReaders(t *testing.T) {
	for reached, next := []string{"analysis", "report"}, 0; next < len(reached); next++ {
		pkg, err := build.ImportDir(filepath.Join("..", "..", reached[next]), 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range pkg.Imports {
			name, own := strings.CutPrefix(path, "github.com/queuefit/queuefit/")
			if name == "ingest" || strings.Contains(path, "arrow") || strings.Contains(path, "excelize") {
				t.Errorf("%s imports %s", reached[next], path)
			}
			if own && !slices.Contains(reached, name) {
				reached = append(reached, name)
			}
		}
	}
}
