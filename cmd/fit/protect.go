package main

import (
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/atomicfile"
)

// inputFileFlags are the flags that name a file to read.
var inputFileFlags = []string{"roster", "plan", "calendar"}

// protectInputs keeps all that a command reads from being written over: the files
// that its arguments and flags name, its settings, and a file on standard input.
func (a *app) protectInputs(cmd *cobra.Command, args []string) (release func()) {
	paths := append(slices.Clone(args), a.settings.path)
	for _, name := range inputFileFlags {
		flag := cmd.Flags().Lookup(name)
		if flag != nil {
			paths = append(paths, flag.Value.String())
		}
	}
	var files []fs.FileInfo
	keep := func(info fs.FileInfo, err error) {
		if err == nil {
			files = append(files, info)
		}
	}
	for _, path := range paths {
		found, _ := ingest.Expand([]string{path}) // reading reports an error
		for _, file := range found {
			keep(os.Stat(file))
		}
	}
	stdin, isFile := a.stdin.(*os.File)
	if isFile {
		keep(stdin.Stat())
	}
	return atomicfile.Protect(files...)
}
