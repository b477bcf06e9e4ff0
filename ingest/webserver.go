package ingest

import (
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/table"
)

// adaptNginx skips what nginx answered itself, if the only time in the log is the upstream's.
func adaptNginx(_ *table.Table, m *Mapping) string {
	response := m.Columns[roleResponse.String()]
	if len(response) == 1 && strings.HasPrefix(response[0], "upstream") {
		m.Rules = append(m.Rules, Rule{When: map[string]List{response[0]: {"", "-"}}, Skip: "not passed upstream"})
	}
	return ""
}

// adaptW3C reads time-taken with decimals as seconds, as the W3C draft has it. IIS writes whole milliseconds.
func adaptW3C(t *table.Table, m *Mapping) string {
	hasDecimals := slices.ContainsFunc(sampleOf(t, m, roleResponse), func(text string) bool {
		return strings.Contains(text, ".")
	})
	if hasDecimals {
		m.Units[roleResponse.String()] = "s"
	}
	return ""
}

// adaptApache tells Apache's %D, in microseconds, from that of Tomcat before version 10, in
// milliseconds. Only their size shows it. Tomcat's stamp is also the end of the request.
func adaptApache(t *table.Table, m *Mapping) string {
	const (
		// quickestAnswer is the microseconds that a server needs to answer at all.
		quickestAnswer = 30
		// Below this median, both readings are times that servers take.
		surelyMicroseconds = 5000
	)
	sorted := numbersIn(sampleOf(t, m, roleResponse), '.')
	if !slices.Equal(m.Columns[roleResponse.String()], List{"duration_us"}) || sorted == nil {
		return ""
	}
	lowerQuartile, median := sorted[len(sorted)/4], sorted[len(sorted)/2]
	switch {
	case lowerQuartile < quickestAnswer:
		m.Units[roleResponse.String()] = "ms"
		if slices.Equal(m.Columns[roleArrival.String()], List{"time"}) {
			stampTheEnd(m)
		}
		return "%D is too small for microseconds, so the log was read as that of Tomcat before version 10, in milliseconds; --unit response=us overrules that"
	case median < surelyMicroseconds:
		return "%D was read as microseconds, as Apache writes it; for Tomcat before version 10 give --unit response=ms --map end=time"
	}
	return ""
}
