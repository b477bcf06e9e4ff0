// Compatible fails if a Go program written against one of the given releases
// would no longer compile. It runs apidiff, in the root of a checkout:
//
//	go run ./tools/compatible COMMIT...
package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(releases []string) error {
	if len(releases) == 0 {
		return errors.New("name the commit of each release")
	}
	now, err := load(".")
	if err != nil {
		return err
	}
	for _, release := range releases {
		released, err := loadCommit(release)
		if err != nil {
			return fmt.Errorf("%s: %w", release, err)
		}
		if found := breaks(released, now); len(found) > 0 {
			return fmt.Errorf("breaks against %s:\n%s", release, strings.Join(found, "\n"))
		}
		fmt.Printf("%d packages are compatible with %s\n", len(released.Packages), release)
	}
	return nil
}

func loadCommit(commit string) (*apidiff.Module, error) {
	archive, err := exec.Command("git", "archive", "--format=zip", "-0", commit).Output()
	if err != nil {
		return nil, fmt.Errorf("git archive: %w; the checkout needs its history", err)
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "release")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if err := os.CopyFS(dir, files); err != nil {
		return nil, err
	}
	return load(dir)
}

// load reads the types of the packages that other programs can import.
func load(dir string) (*apidiff.Module, error) {
	listed, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedModule}, "./...")
	if err != nil {
		return nil, err
	}
	module := &apidiff.Module{}
	var paths []string
	for _, p := range listed {
		if p.Name != "main" && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			module.Path, paths = p.Module.Path, append(paths, p.PkgPath)
		}
	}
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes}, paths...)
	if err != nil {
		return nil, err
	}
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			return nil, p.Errors[0]
		}
		module.Packages = append(module.Packages, p.Types)
	}
	return module, nil
}
