package units

import (
	"fmt"
	"time"
)

// When names an interval by its start. The date is left out of a model's
// typical week, and of a plan in plain seconds or times of day, which is read as 1970.
func When(start, end time.Time, typical bool) string {
	clock := "15:04"
	if end.Sub(start)%time.Minute != 0 || start.Second() != 0 {
		clock += ":05"
	}
	switch {
	case typical:
		return start.Format("Mon " + clock)
	case start.Year() != 1970:
		return start.Format("Mon 2006-01-02 " + clock)
	case start.YearDay() > 1:
		return fmt.Sprintf("day %d %s", start.YearDay(), start.Format(clock))
	}
	return start.Format(clock)
}
