package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/plan"
)

// writeClasses adds a table of each class's totals, busiest first, if the model has classes.
func writeClasses(out io.Writer, f *planFlags, p plan.Prediction) error {
	if len(p.Classes) == 0 {
		return nil
	}
	names := slices.SortedFunc(maps.Keys(p.Classes), func(a, b string) int {
		return cmp.Or(cmp.Compare(p.Classes[b].Arrivals, p.Classes[a].Arrivals), cmp.Compare(a, b))
	})
	titles := []string{"Queue or class", "Attempts"}
	if p.Trust != "" {
		titles = append(titles, "Trust")
	}
	fmt.Fprintln(out)
	t := newIntervalTable(out, kpiColumns(p.Total.Expected, p.AnswerWithin), titles...)
	for _, name := range names {
		class := p.Classes[name]
		_, attempts := f.rowHead(p.Intervals[0].Start, p.Intervals[0].End, class.Arrivals)
		cells := []string{safetext.Line(name), attempts, string(class.Trust)}
		t.row(class.Forecast, cells[:len(titles)]...)
	}
	return t.Flush()
}
