package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
)

type checked map[string]*types.Package

func (c checked) Import(path string) (*types.Package, error) { return c[path], nil }

// moduleOf type-checks packages of one file each, in order.
func moduleOf(t *testing.T, sources ...string) *apidiff.Module {
	t.Helper()
	module, known, files := &apidiff.Module{Path: "m"}, checked{}, token.NewFileSet()
	for _, source := range sources {
		file, err := parser.ParseFile(files, "", source, 0)
		if err != nil {
			t.Fatal(err)
		}
		p, err := (&types.Config{Importer: known}).Check("m/"+file.Name.Name, files, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		known[p.Path()], module.Packages = p, append(module.Packages, p)
	}
	return module
}

func TestAMoveIsNoBreakButAChangeInsideItIs(t *testing.T) {
	released := moduleOf(t, "package a; type T struct{ X int }; func (*T) M() {}; func F(T) {}")
	const alias = `package a; import "m/b"; type T = b.T; func F(T) {}`
	for want, sources := range map[string][2]string{
		"":        {"package b; type T struct{ X, Y int }; func (*T) M() {}", alias},
		"T.X":     {"package b; type T struct{ X string }; func (*T) M() {}", alias},
		"(*T).M":  {"package b; type T struct{ X int }", alias},
		"F: chan": {"package b; type T struct{ X int }; func (*T) M() {}", `package a; import "m/b"; type T = b.T; func F(*T) {}`},
	} {
		found := strings.Join(breaks(released, moduleOf(t, sources[:]...)), "\n")
		if !strings.Contains(found, want) || (found == "") != (want == "") {
			t.Errorf("want a break of %q, got %q", want, found)
		}
	}
}
