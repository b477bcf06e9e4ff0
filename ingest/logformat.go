package ingest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/table"
)

var (
	nginxDirective  = regexp.MustCompile(`(?s)^\s*log_format\s+\S+\s+(?:escape=\w+\s+)?(.*?);?\s*$`)
	nginxString     = regexp.MustCompile(`'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"`)
	apacheDirective = regexp.MustCompile(`^\s*LogFormat\s+"(.*)"(?:\s+\S+)?\s*$`)
	apacheField     = regexp.MustCompile(`%[<>]?(?:!?\d{3}(?:,\d{3})*)?[<>]?(?:\{([^}]*)\})?(\^\w\w|[A-Za-z%])`)
	configEscapes   = strings.NewReplacer(`\"`, `"`, `\'`, `'`, `\t`, "\t")
)

// apacheColumns turns the directives that matter into the columns of the apache format.
var apacheColumns = map[string]string{
	"%": "%", "t": "[${time}]", "s": "${status}", "X": "${connection_status}",
	"r": "${request}", "m": "${method}", "U": "${uri}",
	"D": "${duration_us}", "T": "${duration_s}", "us T": "${duration_us}", "ms T": "${duration_ms}", "s T": "${duration_s}",
	"sec t": "${begin_sec}", "msec t": "${begin_msec}", "usec t": "${begin_usec}",
	"end:sec t": "${end_sec}", "end:msec t": "${end_msec}", "end:usec t": "${end_usec}", "end: t": "[${end_time}]",
}

// customFormat reads an nginx or Apache format string, bare or as its whole directive.
func customFormat(text string) (*format, error) {
	name := "nginx"
	if parts := nginxDirective.FindStringSubmatch(text); parts != nil {
		text = ""
		for _, quoted := range nginxString.FindAllStringSubmatch(parts[1], -1) {
			text += quoted[1] + quoted[2]
		}
	} else if parts := apacheDirective.FindStringSubmatch(text); parts != nil {
		text = parts[1]
	}
	text = strings.TrimSpace(configEscapes.Replace(text))
	if !strings.Contains(text, "$") {
		name, text = "apache", fromApache(text)
	}
	layout, err := table.NewLayout(text)
	if err != nil {
		return nil, fmt.Errorf("cannot use the log format: %w", err)
	}
	like := catalogue()[slices.IndexFunc(catalogue(), func(f *format) bool { return f.Name == name })]
	return &format{Name: name, Kind: like.Kind, Mapping: like.Mapping, Status: like.Status, layout: layout}, nil
}

// apacheStamp matches a stamp spelled by strftime, with any fraction and offset that follow it.
var apacheStamp = regexp.MustCompile(`%\{(begin:|end:)?[^}]*%[^}]*\}t(?:[., ]?%\{(?:begin:|end:)?(?:[mu]sec_frac|%z)\}t)*`)

func fromApache(text string) string {
	text = apacheStamp.ReplaceAllStringFunc(text, func(stamp string) string {
		name := "time"
		if strings.HasPrefix(stamp, "%{end:") {
			name = "end_time"
		}
		// Each space within the stamp is one that does not end the field.
		return fmt.Sprintf("${%s:%d}", name, strings.Count(stamp, " "))
	})
	return apacheField.ReplaceAllStringFunc(text, func(directive string) string {
		parts := apacheField.FindStringSubmatch(directive)
		if column, ok := apacheColumns[strings.TrimSpace(strings.TrimPrefix(parts[1], "begin:")+" "+parts[2])]; ok {
			return column
		}
		return "${_}"
	})
}
