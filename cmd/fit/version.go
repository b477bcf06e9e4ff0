package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/version"
	"github.com/queuefit/queuefit/model"
)

func init() { commands = append(commands, (*app).versionCommand) }

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version, and the formats of the files it writes",
		Example: "  fit version",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			about := struct {
				Version      string `json:"version"`
				Go           string `json:"go"`
				Platform     string `json:"platform"`
				ModelFormat  int    `json:"model_format"`
				ResultFormat int    `json:"result_format"`
			}{version.String(), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH, model.Format, analysis.Format}
			if a.json {
				return a.printJSON(about)
			}
			_, err := fmt.Fprintf(a.stdout, "fit %s (%s, %s); model format %d, result format %d\n",
				about.Version, about.Go, about.Platform, about.ModelFormat, about.ResultFormat)
			return err
		},
	}
}
