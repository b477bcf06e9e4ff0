package main

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/queuefit/queuefit/internal/strict"
)

// settingsSections are the keys of a settings file that are not flags.
var settingsSections = []string{"input", "pin"}

// settings is the --config file. Its keys are the names of flags, written with
// underscores, and settingsSections.
type settings struct {
	path string
	keys map[string]any
}

// apply gives each flag that was not typed its FIT_* variable or its value in the file.
func (s *settings) apply(cmd *cobra.Command) error {
	v := viper.New()
	v.SetEnvPrefix("FIT")
	v.AutomaticEnv()
	if s.path == "" {
		s.path = v.GetString("config")
	}
	if err := s.load(cmd.Root(), v); err != nil {
		return err
	}
	var failure error
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		key := settingName(f)
		if f.Changed || key == "config" || key == "help" || slices.Contains(settingsSections, key) || !v.IsSet(key) {
			return
		}
		values, isList := v.Get(key).([]any)
		if !isList {
			values = []any{v.Get(key)}
		}
		for _, value := range values {
			if err := cmd.Flags().Set(f.Name, flagText(f, value)); err != nil && failure == nil {
				failure = usageErrorf("setting %s (or FIT_%s): %w", key, strings.ToUpper(key), err)
			}
		}
	})
	return failure
}

func (s *settings) load(root *cobra.Command, v *viper.Viper) error {
	if s.path == "" {
		return nil
	}
	data, err := os.ReadFile(s.path)
	if err != nil {
		return fmt.Errorf("cannot read the settings: %w", err)
	}
	// Viper folds the case of keys, which column names and outcome words must keep.
	if s.keys, err = strict.YAMLKeys(data); err != nil {
		return fmt.Errorf("%s: %w", s.path, err)
	}
	known := settingNames(root)
	for _, key := range slices.Sorted(maps.Keys(s.keys)) {
		if !slices.Contains(known, key) {
			return fmt.Errorf("%s: unknown key %q; %s", s.path, key, strict.Suggest(key, known))
		}
	}
	flags := maps.Clone(s.keys)
	maps.DeleteFunc(flags, func(key string, _ any) bool { return slices.Contains(settingsSections, key) })
	return v.MergeConfigMap(flags)
}

// flagText is a setting as it would be typed. A flag would take a whole number with a leading zero for octal.
func flagText(f *pflag.Flag, value any) string {
	scalar, isScalar := value.(strict.Scalar)
	if isScalar && strings.Contains(f.Value.Type(), "int") {
		return scalar.Canonical()
	}
	return fmt.Sprint(value)
}

// section decodes one of settingsSections into target, if the file has it.
func (s *settings) section(name string, target any) error {
	if s.keys[name] == nil {
		return nil
	}
	if err := strict.Tree(s.keys[name], target, name); err != nil {
		return fmt.Errorf("%s: %w", s.path, err)
	}
	return nil
}

func settingName(f *pflag.Flag) string { return strings.ReplaceAll(f.Name, "-", "_") }

// settingNames are the keys that a settings file may have; one file serves all commands.
func settingNames(root *cobra.Command) []string {
	names := slices.Clone(settingsSections)
	for _, cmd := range withSubcommands(root) {
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) { names = append(names, settingName(f)) })
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// withSubcommands is cmd and every command below it.
func withSubcommands(cmd *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{cmd}
	for _, sub := range cmd.Commands() {
		all = append(all, withSubcommands(sub)...)
	}
	return all
}
