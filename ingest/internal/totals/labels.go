package totals

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/queuefit/queuefit/trace"
)

// Namer gives the meaning of a name: MeaningOf, under the user's mapping.
type Namer func(name string) Meaning

// queueLabels name the queue of a metric, the likeliest first.
var queueLabels = []string{"queue", "proxy", "backend", "upstream", "service"}

// statusLabels hold the status of a response.
var statusLabels = []string{"code", "status", "status_code", "response_code"}

var labelPair = regexp.MustCompile(`(\w+)\s*=\s*"((?:[^"\\]|\\.)*)"`)

// SplitLabels parts a heading such as name{proxy="app"} into its name and its labels.
func SplitLabels(heading string) (name string, labels map[string]string) {
	name, rest, found := strings.Cut(heading, "{")
	if !found {
		return heading, nil
	}
	labels = map[string]string{}
	for _, pair := range labelPair.FindAllStringSubmatch(rest, -1) {
		labels[pair[1]] = pair[2]
	}
	if own := labels["__name__"]; own != "" {
		name = own
	}
	return strings.TrimSpace(name), labels
}

// Labelled is the series that a metric feeds: none if it is of no use, and two for
// requests with an error's status, which are both offered and failed.
func Labelled(name string, labels map[string]string, meaningOf Namer) []*Series {
	labels = maps.Clone(labels)
	take := func(names ...string) (value string) {
		for _, label := range slices.Backward(names) {
			if labels[label] != "" {
				value = labels[label]
			}
			delete(labels, label)
		}
		return value
	}
	take("__name__")
	s := &Series{Name: name, Meaning: meaningOf(name), Queue: take(queueLabels...), Variant: take(statusLabels...)}
	if s.Role == "" && s.Variant != "" {
		s.Meaning = meaningOf(name + " " + s.Variant)
	}
	if quantile, err := strconv.ParseFloat(take("quantile"), 64); err == nil && s.Role.IsDuration() {
		s.Role, s.Level, s.Mean = Role(trace.ResponseQuantile), quantile, true
	}
	if bound, err := strconv.ParseFloat(take("le"), 64); err == nil && s.Role == Role(trace.FinishedWithin) {
		s.Level = bound * s.Unit
		if math.IsInf(bound, 1) {
			s.Role, s.Level, s.Spare = Role(trace.Offered), 0, true
		}
	}
	if s.Role == "" || s.Role == Role(trace.FinishedWithin) && !(s.Level > 0) {
		return nil
	}
	if s.Role.IsDuration() && s.Unit == 0 && strings.Contains(name, "_seconds") {
		s.Unit = 1
	}
	for _, label := range slices.Sorted(maps.Keys(labels)) {
		s.Source += label + "=" + labels[label] + " "
	}
	if s.Role != Role(trace.Offered) || !strings.HasPrefix(s.Variant, "5") && s.Variant != "429" {
		return []*Series{s}
	}
	lost := *s
	lost.Role = Role(trace.Errors)
	if s.Variant == "503" || s.Variant == "429" {
		lost.Role = Role(trace.Refused)
	}
	return []*Series{s, &lost}
}
