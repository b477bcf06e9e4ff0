package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/trace"
)

// inputFlags are the flags of every command that reads a log. Each overrides
// the same key in the "input" section of the settings.
type inputFlags struct {
	roster       string
	texts        ingest.Options
	maxMalformed float64

	columns, units, outcomes, keep, drop []string
}

// textFlag is a flag that sets one text of the options.
type textFlag struct {
	value       *string
	name, usage string
}

func textFlags(o *ingest.Options) []textFlag {
	return []textFlag{
		{&o.Format, "format", "`name` of the log's format, such as haproxy, asterisk or table (default: detected)"},
		{&o.LogFormat, "log-format", "the nginx log_format or Apache LogFormat `string` that wrote the log"},
		{(*string)(&o.Kind), "kind", "`word` for what the log is about: calls, requests, jobs or customers"},
		{&o.Zone, "zone", "time `zone` of stamps without one and of results, such as Europe/Paris"},
		{&o.From, "from", "read only arrivals from this `time` on, such as 2026-03-02"},
		{&o.To, "to", "read only arrivals before this `time`"},
		{&o.TimeLayout, "time-layout", "strftime `layout` of stamps, or seconds, excel, hhmmss, epoch_s, epoch_ms, epoch_us, epoch_ns"},
		{&o.DateOrder, "date-order", "`order` of dates such as 01/02/2026: dmy, mdy or ymd"},
		{&o.Decimal, "decimal", "decimal `mark` of numbers such as 1,234"},
		{&o.Delimiter, "delimiter", "`character` between fields, or tab"},
		{&o.Encoding, "encoding", "`name` of the code page, such as windows-1251"},
		{&o.Sheet, "sheet", "`name` of the workbook's sheet"},
		{&o.ServiceLevelOf, "service-level-of", "`base` of an interval report's service level: offered, answered, less-short-abandons or with-short-abandons (default: what its numbers fit)"},
		{&o.ServiceLevelWithin, "service-level-within", "`time` that an interval report's service level is within, if its heading has none"},
	}
}

func addInputFlags(cmd *cobra.Command) *inputFlags {
	in, flags := &inputFlags{}, cmd.Flags()
	for _, f := range textFlags(&in.texts) {
		flags.StringVar(f.value, f.name, "", f.usage)
	}
	flags.StringVar(&in.roster, "roster", "", "`file` of start,end,servers: the number on duty")
	flags.StringArrayVar(&in.columns, "map", nil, "`ROLE=COLUMN`, such as arrival=Offered; repeat a duration's role to sum columns")
	flags.StringArrayVar(&in.units, "unit", nil, "`ROLE=UNIT` of plain numbers, such as wait=ms")
	flags.StringArrayVar(&in.outcomes, "outcome", nil, "`WORD=OUTCOME`, such as Lost=abandoned or Test=skip")
	flags.StringArrayVar(&in.keep, "keep", nil, "`COLUMN=VALUE`: read only such rows; * stands for any text")
	flags.StringArrayVar(&in.drop, "drop", nil, "`COLUMN=VALUE`: skip such rows")
	flags.IntVar(&in.texts.MaxMemoryMB, "max-memory-mb", 0, "refuse a log that needs more `megabytes` (default: the machine's memory)")
	in.maxMalformed = 0.05
	shareFlag(cmd, &in.maxMalformed, "max-malformed", "fail if more than this share of rows is malformed")
	return in
}

// inputOptions is the "input" section of the settings with the flags over it.
func (a *app) inputOptions(cmd *cobra.Command, in *inputFlags) (ingest.Options, error) {
	o := ingest.Options{Stdin: a.stdin}
	if err := a.settings.section("input", &o); err != nil {
		return o, err
	}
	if err := o.Validate(); err != nil {
		return o, fmt.Errorf("%s: input: %w", a.settings.path, err)
	}
	typed := textFlags(&in.texts)
	for i, f := range textFlags(&o) {
		if cmd.Flags().Changed(f.name) {
			*f.value = *typed[i].value
		}
	}
	if cmd.Flags().Changed("max-malformed") {
		o.MaxMalformed = &in.maxMalformed
	}
	if cmd.Flags().Changed("max-memory-mb") {
		o.MaxMemoryMB = in.texts.MaxMemoryMB
	}
	last := func(values ingest.List) string { return values[len(values)-1] }
	same := func(values ingest.List) ingest.List { return values }
	named := func(values ingest.List) ingest.List {
		if last(values) == "" {
			return ingest.List{}
		}
		return values
	}
	for _, err := range []error{
		setPairs(&o.Columns, "map", in.columns, named),
		setPairs(&o.Units, "unit", in.units, last),
		setPairs(&o.Outcomes, "outcome", in.outcomes, last),
		setPairs(&o.Keep, "keep", in.keep, same),
		setPairs(&o.Drop, "drop", in.drop, same),
		o.Validate(),
	} {
		if err != nil {
			return o, exitError{err, exitUsage}
		}
	}
	return o, nil
}

// setPairs puts the KEY=VALUE uses of a flag into a setting, replacing those keys.
func setPairs[V any](setting *map[string]V, flag string, pairs []string, pick func(ingest.List) V) error {
	values := map[string]ingest.List{}
	for _, pair := range pairs {
		key, value, ok := strings.Cut(pair, "=")
		if !ok {
			return fmt.Errorf("--%s takes KEY=VALUE, not %q", flag, pair)
		}
		if *setting == nil {
			*setting = map[string]V{}
		}
		values[key] = append(values[key], value)
		(*setting)[key] = pick(values[key])
	}
	return nil
}

// readLog reads the logs that args name, with any roster, and prints the warnings.
func (a *app) readLog(cmd *cobra.Command, in *inputFlags, args []string) (*trace.Trace, *ingest.Summary, error) {
	options, err := a.inputOptions(cmd, in)
	if err != nil {
		return nil, nil, err
	}
	options.AcceptIntervals = true
	var finish func()
	options.Progress, finish = a.readingProgress()
	t, summary, err := ingest.Read(cmd.Context(), args, options)
	finish()
	if err != nil {
		return nil, nil, err
	}
	if in.roster != "" {
		roster, err := ingest.AttachRoster(t, in.roster)
		if err != nil {
			return nil, nil, err
		}
		from, to := t.Extent()
		first, last := t.Time(from), t.Time(to)
		if roster.Mean(first, last.Add(time.Second)) == 0 {
			const layout = time.DateTime
			return nil, nil, fmt.Errorf("%s has nobody on duty while the log runs: it covers %s to %s, and the log %s to %s",
				in.roster, roster[0].Start.Format(layout), roster[len(roster)-1].End.Format(layout), first.Format(layout), last.Format(layout))
		}
	}
	if summary.Guessed && cmd.Name() != "inspect" {
		fmt.Fprintln(a.stderr, "note:", safetext.Line(describeGuess(summary)))
	}
	if t.Len() > largeLog {
		collectEagerly()
	}
	a.warn(summary.Warnings...)
	return t, summary, nil
}

// rolesOf lists the roles that the columns of a log can have.
func rolesOf(s *ingest.Summary) []string {
	if s.Intervals > 0 {
		return ingest.IntervalRoles()
	}
	return ingest.Roles()
}

func describeGuess(s *ingest.Summary) string {
	m := s.Mapping
	var parts []string
	for _, role := range rolesOf(s) {
		if len(m.Columns[role]) > 0 {
			parts = append(parts, role+" = "+strings.Join(m.Columns[role], " + "))
		}
	}
	return "the columns were taken as " + strings.Join(parts, ", ") + "; 'fit inspect' shows more"
}

// readingProgress draws a bar if standard error is a terminal and reading takes a while.
func (a *app) readingProgress() (report func(done, total int64), finish func()) {
	if file, ok := a.stderr.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}
	var bar *progressbar.ProgressBar
	began := time.Now()
	report = func(done, total int64) {
		if bar == nil && time.Since(began) > 200*time.Millisecond {
			bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetDescription("reading"),
				progressbar.OptionShowBytes(true), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
		}
		if bar != nil {
			_ = bar.Set64(min(done, total-1))
		}
	}
	return report, func() {
		if bar != nil {
			_ = bar.Finish()
		}
	}
}
