// Package report presents an analysis: as a summary for the terminal, as HTML
// and PDF reports with the same content, and as tables of intervals. It
// computes nothing, and the same analysis always gives the same bytes.
package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"strings"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/atomicfile"
	"github.com/queuefit/queuefit/internal/ownfile"
)

// HTML writes the report as one page that needs no other file and no network.
// It has an overview of all queues, and full sections for the first few.
func HTML(w io.Writer, run *analysis.Run) error { return compose(run).HTML(w) }

// PDF writes the same report as HTML, on A4 sheets.
func PDF(w io.Writer, run *analysis.Run) error { return compose(run).PDF(w) }

// indentedQueues is the most for which result.json is laid out for reading, at twice the size.
const indentedQueues = 20

// Write puts result.json, the model files, the plans, report.html, report.pdf,
// intervals.csv and intervals.parquet in dir. It replaces none of them unless
// it could write them all, and no file that it did not write.
func Write(dir string, run *analysis.Run) error {
	type output struct {
		name string
		fill func(io.Writer) error
	}
	var outputs []output
	taken := map[string]bool{}
	for _, q := range run.Queues {
		if q.ModelFile == "" {
			continue
		}
		if err := checkOwnFile(q.ModelFile, "models/", ".json", taken); err != nil {
			return fmt.Errorf("model_file %q of queue %q %w", q.ModelFile, q.Queue, err)
		}
		outputs = append(outputs, output{filepath.FromSlash(q.ModelFile), q.Model.Write})
	}
	for _, q := range queues(run) {
		if !q.dated() {
			continue
		}
		if err := checkOwnFile(q.PlanFile, "plans/", ".csv", taken); err != nil {
			return fmt.Errorf("plan_file %q of queue %q %w", q.PlanFile, q.Queue, err)
		}
		outputs = append(outputs, output{filepath.FromSlash(q.PlanFile), q.writePlan})
	}
	if run.Network != nil && run.NetworkFile != "" {
		if err := checkOwnFile(run.NetworkFile, "models/", ".json", taken); err != nil {
			return fmt.Errorf("network_file %q %w", run.NetworkFile, err)
		}
		outputs = append(outputs, output{filepath.FromSlash(run.NetworkFile), run.Network.Model.Write})
	}
	for _, name := range ownfile.EditedModels(dir) {
		if taken[name] {
			return fmt.Errorf("cannot write %s: it has been edited since fit wrote it; move it away, or give another folder", filepath.Join(dir, name))
		}
	}
	document := compose(run)
	outputs = append(outputs,
		output{"intervals.csv", func(w io.Writer) error { return IntervalsCSV(w, run) }},
		output{"intervals.parquet", func(w io.Writer) error { return IntervalsParquet(w, run) }},
		output{"report.html", document.HTML},
		output{"report.pdf", document.PDF},
		output{"result.json", func(w io.Writer) error {
			encoder := json.NewEncoder(w)
			if len(run.Queues) <= indentedQueues {
				encoder.SetIndent("", " ")
			}
			return encoder.Encode(run)
		}})

	var files atomicfile.Set
	defer files.Discard()
	for _, out := range outputs {
		if err := files.Add(filepath.Join(dir, out.name), out.fill); err != nil {
			return err
		}
	}
	return files.Commit()
}

// checkOwnFile keeps an edited result from writing anywhere but in the given folder.
func checkOwnFile(name, home, extension string, taken map[string]bool) error {
	folder, file := path.Split(name)
	if folder != home || path.Ext(file) != extension || strings.ContainsAny(file, `\:`) || !filepath.IsLocal(file) {
		return errors.New("must have the form " + home + "NAME" + extension)
	}
	if taken[name] {
		return errors.New("is also that of another model; give each its own")
	}
	taken[name] = true
	return nil
}
