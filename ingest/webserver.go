package ingest

import (
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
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

// adaptApache settles the unit of %D: microseconds, but milliseconds in Tomcat before version 10.
func adaptApache(t *table.Table, m *Mapping) string {
	if !slices.Equal(m.Columns[roleResponse.String()], List{"duration_us"}) {
		return ""
	}
	durations := sampleOf(t, m, roleResponse)
	if tooShortForMicroseconds(durations) || overtakenAsMilliseconds(sampleOf(t, m, roleArrival), durations) {
		m.Units[roleResponse.String()] = "ms"
		return "%D was read as milliseconds, as Tomcat wrote it before version 10, since the log does not fit microseconds; --unit response=us overrules that"
	}
	// Below this median, both readings are times that servers take.
	const surelyMicroseconds = 5000
	sorted := numbersIn(durations, '.')
	if len(sorted) > 0 && sorted[len(sorted)/2] < surelyMicroseconds {
		return "%D was read as microseconds, as Apache writes it; for Tomcat before version 10 give --unit response=ms"
	}
	return ""
}

// tooShortForMicroseconds reports whether many requests took less than a server needs to answer at all.
func tooShortForMicroseconds(durations []string) bool {
	const quickestAnswer = 20 // microseconds
	sorted := numbersIn(durations, '.')
	return len(sorted) > 0 && sorted[len(sorted)/4] < quickestAnswer
}

// overtakenAsMilliseconds uses the order of the lines. A line is stamped with the second in
// which its request began and written when it ends, so it can follow a later stamp only if it
// lasted into the next second: for d seconds, with a chance of at most d. Many more such
// lines than microseconds allow, nearly all of which milliseconds explain, show the unit.
func overtakenAsMilliseconds(stamps, durations []string) bool {
	const leastLines, manyMore = 5, 10
	var reader cell.StampReader
	var latest int64
	var allowed, overtaken, explained, allowedAsMilli float64
	for i := range min(len(stamps), len(durations)) {
		stamp, stampOK := reader.Read([]byte(stamps[i]))
		duration, durationOK := cell.Plain([]byte(durations[i]), '.')
		if !stampOK || !durationOK {
			continue
		}
		allowed, allowedAsMilli = allowed+min(1, duration/1e6), allowedAsMilli+min(1, duration/1e3)
		behind := float64(latest-stamp.Nanos) / 1e9
		latest = max(latest, stamp.Nanos)
		if behind > 0 {
			overtaken++
			if behind < duration/1e3+1 {
				explained++
			}
		}
	}
	fitsMilli := explained >= 0.9*overtaken && overtaken <= allowedAsMilli+leastLines
	return overtaken >= leastLines+manyMore*allowed && fitsMilli
}
