package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/atomicfile"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/report"
)

func init() { commands = append(commands, (*app).reportCommand) }

func (a *app) reportCommand() *cobra.Command {
	var out, queue string
	cmd := &cobra.Command{
		Use:   "report RESULT",
		Short: "Draw the reports again from result.json, without the log",
		Long: `Draw report.html, report.pdf, intervals.csv and intervals.parquet again from the
result.json of an earlier "fit analyze". The log is not needed.

The files go beside RESULT, which is left as it is, and so are its models. With
--out they go to another folder, together with result.json and the models.

A report on many queues has full sections for the largest only. --queue draws
any one in full, as report-NAME.html and report-NAME.pdf.`,
		Example: `  fit analyze fixtures/call-centre.csv.gz --out out
  fit report out/result.json --out copy`,
		Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			path := args[0]
			if info, err := os.Stat(path); err == nil && info.IsDir() {
				path = filepath.Join(path, "result.json")
			}
			run, err := analysis.Read(path)
			if err != nil {
				return err
			}
			dir, name := cmp.Or(out, filepath.Dir(path)), "report"
			switch {
			case queue != "":
				if err = keepQueue(run, queue); err == nil {
					name += "-" + safetext.FileName(queue)
					err = redraw(dir, run, []drawing{{name + ".html", report.HTML}, {name + ".pdf", report.PDF}})
				}
			case sameFile(dir, filepath.Dir(path)):
				err = redraw(dir, run, []drawing{
					{"report.html", report.HTML}, {"report.pdf", report.PDF},
					{"intervals.csv", report.IntervalsCSV}, {"intervals.parquet", report.IntervalsParquet},
				})
			default:
				err = report.Write(dir, run)
			}
			if err != nil {
				return err
			}
			return a.printReports(run, filepath.Join(dir, name))
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "`folder` for the files (default: that of RESULT)")
	cmd.Flags().StringVar(&queue, "queue", "", "draw only the queue with this `name`, in full")
	return cmd
}

type drawing struct {
	file string
	draw func(io.Writer, *analysis.Run) error
}

func redraw(dir string, run *analysis.Run, drawings []drawing) error {
	var files atomicfile.Set
	defer files.Discard()
	for _, d := range drawings {
		if err := files.Add(filepath.Join(dir, d.file), func(w io.Writer) error { return d.draw(w, run) }); err != nil {
			return err
		}
	}
	return files.Commit()
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

// keepQueue narrows a run to the named queue, or to the pool that it is part of.
func keepQueue(run *analysis.Run, name string) error {
	if reason, failed := run.Failures[name]; failed {
		return fmt.Errorf("queue %q could not be analysed: %s", name, reason)
	}
	const listed = 20
	var known []string
	for i, q := range run.Queues {
		if q.Queue == name || slices.Contains(q.Pooled, name) {
			run.Queues, run.Failures, run.Network = run.Queues[i:i+1], nil, nil
			return nil
		}
		known = append(known, q.Queue)
	}
	hint := strict.Suggest(name, known)
	if len(known) > listed && len(hint) > 100 {
		hint = "the overview in report.html lists the queues"
	}
	return usageErrorf("--queue: the result has no queue %q; %s", name, hint)
}

// printReports gives the summary, and the paths of the reports whose names start with stem.
func (a *app) printReports(run *analysis.Run, stem string) error {
	if a.json {
		return a.printJSON(map[string]string{"html": stem + ".html", "pdf": stem + ".pdf"})
	}
	if err := report.Summary(a.stdout, run); err != nil {
		return err
	}
	_, err := fmt.Fprintf(a.stdout, "\nWrote %[1]s.html and %[1]s.pdf\n", safetext.Line(stem))
	return err
}
