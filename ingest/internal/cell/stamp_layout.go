package cell

import (
	"fmt"
	"strings"
	"time"
)

var layoutCodes = map[byte]string{
	'Y': "2006", 'y': "06", 'm': "1", 'd': "2", 'e': "_2", 'b': "Jan", 'B': "January", 'j': "002",
	'a': "Mon", 'A': "Monday", 'H': "15", 'I': "3", 'M': "04", 'S': "05", 'p': "PM",
	'f': "999999999", 'z': "Z0700", 'F': "2006-01-02", 'T': "15:04:05", '%': "%",
}

// GoLayout turns a strftime layout into one for StampReader.Layout. A layout of
// package time passes unchanged.
func GoLayout(layout string) (string, error) {
	if !strings.Contains(layout, "%") && !strings.Contains(layout, "06") && !strings.Contains(layout, "04") {
		return "", fmt.Errorf("%q is not a layout; write one like %q, or one of %v", layout, "%d/%m/%Y %H:%M:%S", Counts)
	}
	var out strings.Builder
	layout = strings.NewReplacer("%m%d", "0102", "%d%m", "0201").Replace(layout)
	for i := 0; i < len(layout); i++ {
		if layout[i] != '%' {
			out.WriteByte(layout[i])
			continue
		}
		i++
		if i == len(layout) || layoutCodes[layout[i]] == "" {
			return "", fmt.Errorf("%q has an unknown code; use %%Y %%y %%m %%b %%B %%d %%j %%H %%I %%M %%S %%f %%p %%z", layout)
		}
		out.WriteString(layoutCodes[layout[i]])
	}
	return out.String(), nil
}

func readLayout(layout string, b []byte) (Stamp, bool) {
	at, err := time.Parse(layout, View(b))
	if err != nil && strings.Contains(layout, "Z0700") {
		at, err = time.Parse(strings.Replace(layout, "Z0700", "Z07:00", 1), View(b))
	}
	switch {
	case err != nil:
		return Stamp{}, false
	case at.Year() == 0:
		return Stamp{Nanos: int64(at.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, at.Location()))), Form: Clock}, at.YearDay() == 1
	}
	stamp := Stamp{Nanos: at.UnixNano()}
	if strings.Contains(layout, "07") {
		_, offset := at.Zone()
		stamp.Offset, stamp.Form = int32(offset), Zoned
	}
	return stamp, at.Year() >= firstYear && at.Year() <= lastYear
}
