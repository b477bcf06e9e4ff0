package forecast

import (
	"fmt"
	"strings"
	"time"

	"github.com/queuefit/queuefit/internal/units"
)

// Label names the day for a table, with its events: "Mon 2 Mar 2026 (mailing)".
func (d Day) Label() string {
	at, err := time.Parse(time.DateOnly, d.Date)
	if err != nil {
		return d.Date
	}
	notes := d.Events
	if d.Partial {
		notes = append([]string{"the rest"}, notes...)
	}
	if len(notes) == 0 {
		return at.Format("Mon 2 Jan 2006")
	}
	return at.Format("Mon 2 Jan 2006") + " (" + strings.Join(notes, ", ") + ")"
}

// Describe says, in a few sentences, how the forecast was made and how well
// that worked in the past. visits is the word for what arrives, such as "calls".
func (f Forecast) Describe(visits string) []string {
	method := "level, trend, weekday and calendar"
	if f.Method == LikeDays {
		method = "the mean of the last four like weekdays"
	}
	sentences := []string{fmt.Sprintf("The forecast follows %s, from %s days of history.", method, units.Count(f.HistoryDays))}
	if b := f.BackTest; b != nil {
		sentences = append(sentences, fmt.Sprintf(
			"Made from earlier days, up to two weeks ahead, it missed an interval's %s by %s on average; the plain mean of four weeks missed by %s, and chance alone accounts for %s.",
			visits, units.Percent(b.Of(f.Method).Error), units.Percent(b.Of(FourWeeks).Error), units.Percent(b.Chance)))
	}
	if n := len(f.SetAside); n > 0 {
		const mostNamed = 5
		named := strings.Join(f.SetAside[max(0, n-mostNamed):], ", ")
		if n > mostNamed {
			named = fmt.Sprintf("%d days, most lately %s", n, named)
		}
		sentences = append(sentences, "Outages or closures were set aside on "+named+".")
	}
	if len(f.Plan) > 0 && f.Plan[0].RedialShare != nil {
		sentences = append(sentences, fmt.Sprintf("First attempts were forecast, and the repeats of a usual day added: %s of all %s.",
			units.Percent(*f.Plan[0].RedialShare), visits))
	}
	return sentences
}
