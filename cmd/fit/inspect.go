package main

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"

	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/ingest/visitfile"
	"github.com/queuefit/queuefit/internal/atomicfile"
	"github.com/queuefit/queuefit/internal/ownfile"
)

func init() { commands = append(commands, (*app).inspectCommand) }

func (a *app) inspectCommand() *cobra.Command {
	var export, writeConfig string
	cmd := &cobra.Command{
		Use:   "inspect LOG...",
		Short: "Show how a log is read, and what is skipped",
		Long: `inspect reads logs as every other command does, and shows the format, what each
column was taken to mean, and how many rows were skipped and why.

A LOG is a file, a folder, a glob, or - for standard input. If a guess is wrong,
mend it with --map, or write the settings with --write-config, edit them, and
give them to any command with --config.`,
		Example: `  fit inspect fixtures/formats/call-report.csv
  fit inspect fixtures/formats/queue_log --zone Europe/Paris --export visits.parquet`,
		Args: cobra.MinimumNArgs(1),
	}
	in := addInputFlags(cmd)
	cmd.Flags().StringVar(&export, "export", "", "write the visits to this .csv, .jsonl or .parquet `file`")
	cmd.Flags().StringVar(&writeConfig, "write-config", "", "write the settings that were used to this YAML `file`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := visitfile.Check(export); err != nil && export != "" {
			return exitError{err, exitUsage}
		}
		if err := atomicfile.Check(export, writeConfig); err != nil {
			return exitError{err, exitUsage}
		}
		t, summary, err := a.readLog(cmd, in, args)
		if err != nil {
			return err
		}
		if export != "" && t.Intervals != nil {
			return usageErrorf("--export writes visits, and this log has only totals for intervals")
		}
		var outputs atomicfile.Set
		defer outputs.Discard()
		if export != "" {
			err = outputs.Add(export, func(w io.Writer) error { return visitfile.Encode(w, export, t) })
		}
		if err == nil && writeConfig != "" {
			err = outputs.Add(writeConfig, func(w io.Writer) error { return a.writeInputSettings(w, cmd, in, summary) })
		}
		if err == nil {
			err = outputs.Commit()
		}
		if err != nil {
			return err
		}
		if a.json {
			return a.printJSON(summary)
		}
		return printInspection(a.stdout, t, summary)
	}
	return cmd
}

// writeInputSettings writes the settings in force, with all that was detected under "input".
func (a *app) writeInputSettings(w io.Writer, cmd *cobra.Command, in *inputFlags, summary *ingest.Summary) error {
	options, err := a.inputOptions(cmd, in)
	if err != nil {
		return err
	}
	given := options.Mapping
	options.Format, options.Kind, options.Mapping = summary.Format, summary.Kind, summary.Mapping
	options.Keep, options.Drop = given.Keep, given.Drop
	if given.Rules != nil {
		options.Rules = given.Rules
	}
	if given.Names != nil {
		options.Names = given.Names
	}
	settings := map[string]any{}
	maps.Copy(settings, a.settings.keys)
	settings["input"] = options
	// By way of JSON, for its key names and their order.
	data, err := json.Marshal(settings)
	if err != nil {
		return err
	}
	var tree yaml.Node
	if err := yaml.NewDecoder(bytes.NewReader(data)).Decode(&tree); err != nil {
		return err
	}
	asBlocks(&tree)
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := encoder.Encode(&tree); err != nil {
		return err
	}
	if err := encoder.Close(); err != nil {
		return err
	}
	_, err = w.Write(ownfile.SettingsFile(text.Bytes()))
	return err
}

// asBlocks restyles parsed JSON as people write YAML: only lists of plain values stay on one line.
func asBlocks(node *yaml.Node) {
	if node.Kind != yaml.SequenceNode || len(node.Content) > 0 && node.Content[0].Kind != yaml.ScalarNode {
		node.Style = 0
	}
	for _, child := range node.Content {
		asBlocks(child)
	}
}
