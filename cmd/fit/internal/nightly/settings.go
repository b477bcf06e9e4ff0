package nightly

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/plan"
)

// The defaults of the settings, and the longest span that any of them may have.
const (
	defaultOut         = "out"
	defaultWindowDays  = 28
	defaultKeepNights  = 90
	defaultKeepHistory = 400
	mostDays           = 36_600
)

// Settings are the file of "fit batch". Relative paths start from its folder.
type Settings struct {
	Out         string `json:"out,omitempty" jsonschema:"Folder for index.html and the jobs' folders. Default: out."`
	Metrics     string `json:"metrics,omitempty" jsonschema:"Path of the Prometheus textfile. Default: metrics.prom in the output folder."`
	KeepNights  *int   `json:"keep_nights,omitempty" jsonschema:"How many nights' folders each job keeps; 0 keeps all. Default: 90."`
	KeepHistory *int   `json:"keep_history,omitempty" jsonschema:"How many nights stay in each job's history, no fewer than keep their folders; 0 keeps all. Default: 400."`
	Jobs        []Job  `json:"jobs" jsonschema:"The logs to analyse, one after another."`

	// folder is that of the file.
	folder string
}

// Job is one log to analyse every night.
type Job struct {
	Name       string         `json:"name" jsonschema:"Name of the job in its folder, the logs and the metrics."`
	Files      ingest.List    `json:"files" jsonschema:"Files, folders or globs. %Y, %y, %m, %d, %j and {date} stand for each day of the window."`
	Roster     ingest.List    `json:"roster,omitempty" jsonschema:"Files of start, end and servers, named as in files."`
	DateOffset int            `json:"date_offset,omitempty" jsonschema:"Days from a log's visits to the date in its name: 1 for a file that is named on the morning after."`
	WindowDays *int           `json:"window_days,omitempty" jsonschema:"Days on which the model is fitted, ending with the night's own. Default: 28."`
	Closed     ingest.List    `json:"closed,omitempty" jsonschema:"Days without visits: weekdays (sunday), dates (2026-04-03) or days of every year (12-25)."`
	Calendar   string         `json:"calendar,omitempty" jsonschema:"File of date and event: named days, past and future, for the forecast."`
	Targets    ingest.List    `json:"targets,omitempty" jsonschema:"Targets to staff for, such as 80/20 or p_abandon<=3%."`
	Out        string         `json:"out,omitempty" jsonschema:"Folder of this job. Default: its name, in the output folder."`
	Input      ingest.Options `json:"input,omitzero" jsonschema:"How to read the log."`
	Pin        identify.Pins  `json:"pin,omitzero" jsonschema:"What is known of the system, and need not be estimated."`
}

// ReadSettings reads and checks a settings file. out, unless empty, replaces its Out.
func ReadSettings(path, out string) (*Settings, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the settings: %w", err)
	}
	s := &Settings{folder: filepath.Dir(path)}
	if err = strict.YAML(data, s); err == nil {
		s.Out = cmp.Or(out, s.resolve(cmp.Or(s.Out, defaultOut)))
		err = s.complete()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

func (s *Settings) resolve(path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(s.folder, path)
}

// complete checks the settings, and fills in defaults and output paths.
func (s *Settings) complete() error {
	if len(s.Jobs) == 0 {
		return errors.New("there are no jobs; list them under \"jobs:\", each with a name and files")
	}
	if s.Metrics == "" {
		s.Metrics = filepath.Join(s.Out, "metrics.prom")
	} else {
		s.Metrics = s.resolve(s.Metrics)
	}
	s.KeepNights, s.KeepHistory = cmp.Or(s.KeepNights, new(defaultKeepNights)), cmp.Or(s.KeepHistory, new(defaultKeepHistory))
	if *s.KeepNights < 0 || *s.KeepHistory < 0 {
		return errors.New("keep_nights and keep_history cannot be negative; 0 keeps all")
	}
	for i := range s.Jobs {
		job := &s.Jobs[i]
		if job.Out == "" {
			job.Out = filepath.Join(s.Out, safetext.FileName(job.Name))
		} else {
			job.Out = s.resolve(job.Out)
		}
		job.WindowDays = cmp.Or(job.WindowDays, new(defaultWindowDays))
		if err := cmp.Or(job.check(), s.checkApart(i)); err != nil {
			return fmt.Errorf("jobs[%d]: %w", i, err)
		}
	}
	return nil
}

// checkApart keeps a job's name and folder from those of the jobs before it.
func (s *Settings) checkApart(i int) error {
	job := s.Jobs[i]
	if within(s.Out, job.Out) {
		return fmt.Errorf("out: %s is or holds the output folder of all the jobs; give this job a folder of its own", job.Out)
	}
	for _, own := range []string{s.Metrics, filepath.Join(s.Out, indexFile)} {
		if within(job.Out, own) {
			return fmt.Errorf("its folder would take the place of %s; give it another name or out", own)
		}
	}
	for _, other := range s.Jobs[:i] {
		if other.Name == job.Name {
			return fmt.Errorf("another job is also named %q; give each its own name", job.Name)
		}
		if within(job.Out, other.Out) || within(other.Out, job.Out) {
			return fmt.Errorf("its folder %s overlaps that of job %q; give each its own name or out", job.Out, other.Name)
		}
	}
	return nil
}

// within reports whether path is folder or lies in it. It ignores case, as macOS and Windows do.
func within(path, folder string) bool {
	path, _ = filepath.Abs(path)
	folder, _ = filepath.Abs(folder)
	rest, err := filepath.Rel(strings.ToLower(folder), strings.ToLower(path))
	return err == nil && filepath.IsLocal(rest)
}

func (j *Job) check() error {
	switch {
	case strings.TrimSpace(j.Name) == "":
		return errors.New("it needs a name")
	case len(j.Files) == 0:
		return errors.New("it needs files, such as logs/calls-%Y-%m-%d.csv")
	case *j.WindowDays < 1 || *j.WindowDays > mostDays:
		return fmt.Errorf("window_days must be from 1 to %d", mostDays)
	case max(j.DateOffset, -j.DateOffset) > 31:
		return errors.New("date_offset must be from -31 to 31")
	case j.Input.From != "" || j.Input.To != "":
		return errors.New("input.from and input.to follow from the night; use window_days and --date")
	}
	for _, pattern := range slices.Concat(j.Files, j.Roster) {
		if err := checkPattern(pattern); err != nil {
			return err
		}
	}
	if _, err := parseClosed(j.Closed); err != nil {
		return err
	}
	if err := j.Input.Validate(); err != nil {
		return fmt.Errorf("input: %w", err)
	}
	_, err := j.analysisOptions()
	return err
}

func (j *Job) analysisOptions() (analysis.Options, error) {
	targets, err := plan.ParseTargets(j.Targets...)
	return analysis.Options{Pins: j.Pin, Targets: targets}, cmp.Or(err, targets.Validate(), j.Pin.Validate())
}
