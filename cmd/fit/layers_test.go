package main

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const modulePrefix = "github.com/queuefit/queuefit/"

// layers are the top folders, each of which may import only those before it.
var layers = []string{"internal", "dist", "trace", "model", "kpi", "ingest", "estimate", "gof", "sim", "solve",
	"identify", "forecast", "plan", "selector", "analysis", "report", "cmd", "studies", "tools"}

// importsByPackage lists what each package of the module imports, its tests aside.
func importsByPackage(t *testing.T) map[string][]string {
	t.Helper()
	root := filepath.Join("..", "..")
	imports := map[string][]string{}
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || path == root {
			return err
		}
		if strings.HasPrefix(entry.Name(), ".") || entry.Name() == "testdata" {
			return fs.SkipDir
		}
		if pkg, err := build.ImportDir(path, 0); err == nil {
			name, _ := filepath.Rel(root, path)
			imports[filepath.ToSlash(name)] = pkg.Imports
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return imports
}

func TestImportsPointToEarlierLayers(t *testing.T) {
	layerOf := func(name string) int {
		top, _, _ := strings.Cut(name, "/")
		return slices.Index(layers, top)
	}
	for name, imports := range importsByPackage(t) {
		if layerOf(name) < 0 {
			t.Errorf("%s is in no layer", name)
		}
		for _, path := range imports {
			if imported, own := strings.CutPrefix(path, modulePrefix); own && layerOf(imported) > layerOf(name) {
				t.Errorf("%s imports %s", name, imported)
			}
		}
	}
}

// TestResultsNeedNoFileReaders keeps Arrow and Excel out of programs that only analyse or report.
func TestResultsNeedNoFileReaders(t *testing.T) {
	imports := importsByPackage(t)
	reached := []string{"analysis", "report"}
	for next := 0; next < len(reached); next++ {
		for _, path := range imports[reached[next]] {
			name, own := strings.CutPrefix(path, modulePrefix)
			if name == "ingest" || strings.Contains(path, "arrow") || strings.Contains(path, "excelize") {
				t.Errorf("%s imports %s", reached[next], path)
			}
			if own && !slices.Contains(reached, name) {
				reached = append(reached, name)
			}
		}
	}
}
