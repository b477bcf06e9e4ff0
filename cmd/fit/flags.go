package main

import (
	"strconv"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/internal/units"
)

// quantity is a flag whose number may carry a unit.
type quantity struct {
	value *float64
	kind  string
	parse func(string) (float64, error)
}

func (q quantity) String() string { return strconv.FormatFloat(*q.value, 'g', -1, 64) }
func (q quantity) Type() string   { return q.kind }

func (q quantity) Set(text string) (err error) {
	*q.value, err = q.parse(text)
	return err
}

// durationFlag reads "3m" into seconds. The default is what value holds.
func durationFlag(cmd *cobra.Command, value *float64, name, usage string) {
	cmd.Flags().Var(quantity{value, "duration", units.ParseDuration}, name, usage)
}

// rateFlag reads "48/min" into events per second.
func rateFlag(cmd *cobra.Command, value *float64, name, usage string) {
	cmd.Flags().Var(quantity{value, "rate", units.ParseRate}, name, usage)
}

// shareFlag reads "80%" or "0.8".
func shareFlag(cmd *cobra.Command, value *float64, name, usage string) {
	cmd.Flags().Var(quantity{value, "share", units.ParseShare}, name, usage)
}

// factorFlag reads "1.1", "110%" or "+10%".
func factorFlag(cmd *cobra.Command, value *float64, name, usage string) {
	cmd.Flags().Var(quantity{value, "factor", units.ParseFactor}, name, usage)
}
