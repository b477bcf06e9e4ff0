package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/ingest"
)

// columnFlags are those of the commands that read one column of a table.
type columnFlags struct {
	input        inputFlags
	column, unit string
}

// addColumnFlags adds them for a column that holds such things as "durations".
func addColumnFlags(cmd *cobra.Command, f *columnFlags, holds string) {
	flags := cmd.Flags()
	flags.StringVar(&f.column, "column", "", "name or number of the `column` of "+holds+" (default: the only one)")
	flags.StringVar(&f.unit, "unit", "", "`unit` of plain numbers: ns, us, ms, s, min, h or d (default: from the heading, else s)")
	for _, text := range textFlags(&f.input.texts) {
		if slices.Contains([]string{"decimal", "delimiter", "encoding", "sheet"}, text.name) {
			flags.StringVar(text.value, text.name, "", text.usage)
		}
	}
	flags.StringArrayVar(&f.input.keep, "keep", nil, "`COLUMN=VALUE`: read only such rows; * stands for any text")
	flags.StringArrayVar(&f.input.drop, "drop", nil, "`COLUMN=VALUE`: skip such rows")
	f.input.maxMalformed = 0.05
	shareFlag(cmd, &f.input.maxMalformed, "max-malformed", "fail if more than this share of rows is malformed")
}

func (a *app) columnOptions(cmd *cobra.Command, f *columnFlags) (ingest.Options, error) {
	if f.unit != "" {
		f.input.units = []string{"value=" + f.unit}
	}
	return a.inputOptions(cmd, &f.input)
}
