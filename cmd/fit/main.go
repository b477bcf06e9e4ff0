// Command fit reads a call-centre or server log, finds the queueing model that
// explains it, and predicts waits and staffing. Run "fit --help" for its commands.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	_ "time/tzdata"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/internal/safetext"
)

// Exit statuses.
const (
	exitFailed  = 1
	exitUsage   = 2
	exitPartial = 3
	exitDrift   = 4
)

func main() {
	os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// app is what every command shares.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	json           bool
	seed           uint64
	settings       settings
}

// commands holds the constructor of each command; its file adds it.
var commands []func(*app) *cobra.Command

// exitError is an error with an exit status other than exitFailed.
type exitError struct {
	error
	status int
}

// errReported stands in an exitError for one that the command has written in its own form.
var errReported = errors.New("already reported")

func usageErrorf(format string, args ...any) error {
	return exitError{fmt.Errorf(format, args...), exitUsage}
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, stderr: stderr}
	root := a.rootCommand()
	started, release := false, func() {}
	defer func() { release() }()
	root.PersistentPreRunE = func(cmd *cobra.Command, args []string) error {
		started = true
		if err := a.settings.apply(cmd); err != nil {
			return err
		}
		if err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
			return exitError{err, exitUsage}
		}
		release = a.protectInputs(cmd, args)
		return nil
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	status := exitFailed
	var exit exitError
	if errors.As(err, &exit) {
		status = exit.status
	} else if !started {
		status = exitUsage
	}
	if !errors.Is(exit.error, errReported) {
		fmt.Fprintln(stderr, "fit:", safetext.Lines(err.Error()))
	}
	if status == exitUsage {
		fmt.Fprintf(stderr, "Run '%s --help' for usage and an example.\n", cmd.CommandPath())
	}
	return status
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "fit",
		Short: "Find the queueing model behind a log, and predict waits and staffing",
		Long: `fit reads a call-centre or server log, finds the queueing model that explains it,
shows how well that model predicts data it has not seen, and answers "what if?".

A setting comes from its flag, else from a FIT_* variable (--answer-within is
FIT_ANSWER_WITHIN), else from the --config file.`,
		Example:       "  fit analyze fixtures/call-centre.csv.gz --out out",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	flags := root.PersistentFlags()
	flags.StringVar(&a.settings.path, "config", "", "YAML settings `file`")
	flags.BoolVar(&a.json, "json", false, "print the result as JSON")
	flags.Uint64Var(&a.seed, "seed", 1, "seed of all simulation and resampling")
	for _, build := range commands {
		root.AddCommand(build(a))
	}
	return root
}

// printJSON writes a result to standard output.
func (a *app) printJSON(result any) error {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}

// warn writes warnings to standard error.
func (a *app) warn(warnings ...string) {
	for _, warning := range warnings {
		fmt.Fprintln(a.stderr, "warning:", safetext.Line(warning))
	}
}
