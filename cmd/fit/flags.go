package main

import (
	"strconv"
	"strings"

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

// durationOrRateFlag reads "3m", or the same as the rate "20/h", into seconds.
func durationOrRateFlag(cmd *cobra.Command, value *float64, name, usage string) {
	parse := func(text string) (float64, error) {
		if !strings.Contains(text, "/") {
			return units.ParseDuration(text)
		}
		rate, err := units.ParseRate(text)
		if err != nil || rate == 0 {
			return 0, err
		}
		return 1 / rate, nil
	}
	cmd.Flags().Var(quantity{value, "duration", parse}, name, usage)
}

func numberFlag(cmd *cobra.Command, value *float64, name, usage string) {
	cmd.Flags().Float64Var(value, name, *value, usage)
}

func numbersFlag(cmd *cobra.Command, value *[]float64, name, usage string) {
	cmd.Flags().Float64SliceVar(value, name, *value, usage)
}

func countFlag(cmd *cobra.Command, value *int, name, usage string) {
	cmd.Flags().IntVar(value, name, *value, usage)
}

func countsFlag(cmd *cobra.Command, value *[]int, name, usage string) {
	cmd.Flags().IntSliceVar(value, name, *value, usage)
}

func switchFlag(cmd *cobra.Command, value *bool, name, usage string) {
	cmd.Flags().BoolVar(value, name, *value, usage)
}

// word is a flag whose value is of a named string type.
type word[T ~string] struct{ value *T }

func (w word[T]) String() string { return string(*w.value) }
func (w word[T]) Type() string   { return "string" }

func (w word[T]) Set(text string) error {
	*w.value = T(text)
	return nil
}

func wordFlag[T ~string](cmd *cobra.Command, value *T, name, usage string) {
	cmd.Flags().Var(word[T]{value}, name, usage)
}
