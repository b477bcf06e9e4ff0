package main

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

func init() { commands = append(commands, (*app).staffCommand) }

const targetHelp = `Targets hold in every interval. Give as many as you like, in quotes:
  80/20                 80% answered within 20 s; also service_level>=80%
  p_abandon<=3%         the share who give up, balk or time out
  asa<=20s              the mean speed of answer: the wait of those served
  mean_wait<=30s        p_wait<=20%        p_block<=1%        occupancy<=85%
  response_p95<=2s      95% served and gone within 2 s
Where the system can be full, at most 1% are turned away unless you set p_block.
With --over day or --over week, it is each day's or week's total that keeps them.
With --confidence 90%, each interval, day or week really does so 9 times in 10.`

// targetFlags say what to staff for.
type targetFlags struct {
	limits     []string
	costs      plan.Costs
	over       string
	confidence float64
}

func addTargetFlags(cmd *cobra.Command) *targetFlags {
	f, flags := new(targetFlags), cmd.Flags()
	flags.StringArrayVar(&f.limits, "target", nil, "a `limit` to staff for (default: 80% answered in time)")
	flags.StringVar(&f.over, "over", "", "`span` over which the targets hold: interval (the default), day or week")
	shareFlag(cmd, &f.confidence, "confidence", "how often each span must really keep the targets, such as 90% (default: on average)")
	flags.Float64Var(&f.costs.ServerHour, "server-cost", 0, "`cost` of a server for an hour; asks for the cheapest staffing")
	flags.Float64Var(&f.costs.WaitHour, "wait-cost", 0, "`cost` of one customer waiting for an hour")
	flags.Float64Var(&f.costs.Lost, "lost-cost", 0, "`cost` of an attempt that ends without service")
	return f
}

// targets are those given, with answerWithin as the threshold unless a target has its own.
func (f *targetFlags) targets(answerWithin float64) (plan.Targets, error) {
	t, err := plan.ParseTargets(f.limits...)
	t.Costs, t.AnswerWithin = f.costs, cmp.Or(t.AnswerWithin, answerWithin)
	t.Confidence = cmp.Or(f.confidence, t.Confidence)
	if err == nil && f.over != "" {
		t.Over, err = plan.ParseSpan(f.over)
	}
	if err == nil {
		err = t.Validate()
	}
	if err != nil {
		return t, exitError{err, exitUsage}
	}
	return t, nil
}

func (a *app) staffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "staff MODEL",
		Short: "Find the fewest servers that meet targets in each interval of a plan",
		Long: `Find the fewest servers for each interval of a plan, or the cheapest when you give
costs. The answer is in rostered heads, so it allows for availability, and Erlang
C's answer stands beside it. The output of --csv is itself a plan.

` + targetHelp + "\n\n" + skillsHelp + "\n\n" + planHelp + "\n\n" + modelHelp,
		Example: `  fit analyze fixtures/call-centre.csv.gz --out out
  fit staff out/models/all.json --plan fixtures/plan.csv --target 80/20 --target 'p_abandon<=3%'
  fit staff out/models/all.json --plan fixtures/plan.csv --server-cost 30 --wait-cost 20 --lost-cost 8
  fit staff M/M/c+M --arrival-rate 300/h --service 3m --patience 2m --target 80/20`,
		Args: cobra.ExactArgs(1),
	}
	f, wanted, bySkill := addPlanFlags(cmd), addTargetFlags(cmd), addSkillFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		targets, err := wanted.targets(0)
		if err != nil {
			return err
		}
		f.options.Skills, err = bySkill.skills()
		if err != nil {
			return err
		}
		m, rows, err := a.loadQuestion(f, args[0], true)
		if err != nil {
			return err
		}
		s, err := plan.Staff(m, rows, targets, f.options)
		if err != nil {
			return inModel(args[0], err)
		}
		if f.model.standIn && rows[0].Servers == nil {
			s.PlannedHours = nil
			for i := range s.Intervals {
				s.Intervals[i].Planned = nil
			}
		}
		a.warn(s.Warnings...)
		switch {
		case a.json:
			return a.printJSON(s)
		case f.csv:
			a.warnOfDoubt(s.Verdict)
			return writeStaffingCSV(a.stdout, s, rows, f.options)
		}
		return writeStaffing(a.stdout, f, s)
	}
	return cmd
}

func writeStaffing(out io.Writer, f *planFlags, s plan.Staffing) error {
	columns := append(kpiColumns(s.Expected, s.Targets.AnswerWithin), kpiColumn{plan.Occupancy, "Occupancy", units.Percent})
	if s.Targets.MeanSpeedOfAnswer > 0 {
		columns = append(columns, kpiColumn{plan.MeanSpeedOfAnswer, "Speed of answer", units.Duration})
	}
	if s.Targets.PWait > 0 {
		columns = append(columns, kpiColumn{plan.PWait, "Had to wait", units.Percent})
	}
	titles := slices.Concat([]string{"Start", "Attempts", "Servers"}, groupCells(s, safetext.Line))
	titles = append(titles, "Erlang C", "Planned")
	t := newIntervalTable(out, columns, titles...)
	for _, in := range s.Intervals {
		planned := "-"
		if in.Planned != nil {
			planned = units.Number(*in.Planned)
		}
		start, attempts := f.rowHead(in.Start, in.End, in.Arrivals)
		byGroup := groupCells(s, func(group string) string { return units.Count(in.Groups[group]) })
		cells := slices.Concat([]string{start, attempts, units.Count(in.Servers)}, byGroup)
		cells = append(cells, units.Count(in.ErlangC), planned)
		t.row(plan.Forecast{Expected: in.Expected, Low: in.Low, High: in.High}, cells...)
	}
	if len(s.Intervals) > 1 {
		cells := append([]string{"All"}, make([]string, len(titles)-1)...)
		t.row(plan.Forecast{Expected: s.Expected, Low: s.Low, High: s.High}, cells...)
	}
	if err := t.Flush(); err != nil {
		return err
	}
	if err := cmp.Or(writePeriods(out, s), writeSkills(out, f, s)); err != nil {
		return err
	}
	unit, period, hours := "server hours", "", 1.0
	if first := s.Intervals[0]; f.steady {
		unit, period, hours = "servers", " an hour", first.End.Sub(first.Start).Hours()
	}
	advice := "Roster"
	if s.Unreachable {
		advice = "No number of servers meets it. For the best within reach, roster"
	}
	text := fmt.Sprintf("\nTarget %s: %s.\n%s %s %s; Erlang C asks for %s",
		s.Targets.Scope(), s.Targets, advice, units.Number(s.ServerHours/hours), unit, units.Number(s.ErlangCHours/hours))
	if s.PlannedHours != nil {
		source := "plan"
		if f.path == "" {
			source = "model"
		}
		text += ", and the " + source + " has " + units.Number(*s.PlannedHours/hours)
	}
	if s.Cost != nil {
		text += ".\nThe expected cost is " + units.Number(*s.Cost/hours) + period
	}
	for _, comparison := range s.Comparisons(unit) {
		text += ".\n" + comparison
	}
	_, err := fmt.Fprintln(out, text+".")
	return cmp.Or(err, writeVerdict(out, s.Verdict))
}

// writeStaffingCSV keeps the volumes and service times that were staffed for, so that it is a plan.
func writeStaffingCSV(out io.Writer, s plan.Staffing, rows []trace.PlanRow, o plan.Options) error {
	volume := "arrivals"
	if rows[0].Demand != nil {
		volume = "demand"
	}
	records := [][]string{append([]string{"start", "end", volume, "servers", "mean_service", "erlang_c_servers"}, kpi.Names[:]...)}
	splitHeadings, splitCells := splitColumns(s, rows, o.ScaleVolume)
	records[0] = slices.Concat(records[0], forecastColumns(rows[0], volume), splitHeadings)
	for i, in := range s.Intervals {
		in.Arrivals = in.Volume(rows[i], o)
		record := []string{in.Start.Format(time.RFC3339Nano), in.End.Format(time.RFC3339Nano), csvNumber(in.Arrivals), strconv.Itoa(in.Servers), "", strconv.Itoa(in.ErlangC)}
		if in.MeanService > 0 {
			record[4] = csvNumber(in.MeanService)
		}
		for _, name := range kpi.Names {
			record = append(record, csvFigure(in.Expected, name))
		}
		records = append(records, slices.Concat(record, forecastCells(rows[i], rows[0], cmp.Or(o.ScaleVolume, 1)), splitCells[i]))
	}
	return csv.NewWriter(out).WriteAll(records)
}
