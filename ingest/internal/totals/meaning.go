// Package totals turns the columns of interval reports and the series of metrics
// into interval totals: it knows their headings, and the ways in which they count.
package totals

import (
	_ "embed"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/trace"
)

// Role is what a series tells. Each trace.Measure is a role; the others are turned into those.
type Role string

// The roles that are not measures.
const (
	unused          Role = "unused"
	rate            Role = "rate" // offered per second
	abandonedShare  Role = "abandoned_share"
	failedShare     Role = "failed_share"
	serviceLevel    Role = "service_level"
	threshold       Role = "threshold"        // of the service level
	answeredBetween Role = "answered_between" // after the band before, and within Level
	abandonedWithin Role = "abandoned_within"
	talk            Role = "talk"
	hold            Role = "hold"
	wrapUp          Role = "wrap_up"
	staffedTime     Role = "staffed_time"
	runningResponse Role = "running_response" // the mean since the start of the record
)

// quantity is how the values of a role are read and joined.
type quantity int

const (
	count    quantity = iota // summed over sources
	gauge                    // summed over sources, and a mean over time
	duration                 // a mean or a total, in seconds
	share                    // from 0 to 1
)

type roleRule struct {
	quantity quantity
	// over is the count that weights a duration or a share.
	over trace.Measure
}

var roleRules = map[Role]roleRule{
	Role(trace.Offered): {}, Role(trace.Answered): {}, Role(trace.GaveUp): {}, Role(trace.Refused): {},
	Role(trace.Errors): {}, Role(trace.AnsweredWithin): {}, Role(trace.FinishedWithin): {},
	rate: {}, answeredBetween: {}, abandonedWithin: {},

	Role(trace.OnDuty): {quantity: gauge}, Role(trace.InSystem): {quantity: gauge}, Role(trace.InQueue): {quantity: gauge},
	Role(trace.InService): {quantity: gauge}, Role(trace.Clients): {quantity: gauge},

	Role(trace.MeanWait):         {duration, trace.Offered},
	Role(trace.SpeedOfAnswer):    {duration, trace.Answered},
	Role(trace.TimeToAbandon):    {duration, trace.GaveUp},
	Role(trace.MeanService):      {duration, trace.Answered},
	Role(trace.MeanResponse):     {duration, trace.Offered},
	Role(trace.ResponseQuantile): {duration, trace.Offered},
	talk:                         {duration, trace.Answered},
	hold:                         {duration, trace.Answered},
	wrapUp:                       {duration, trace.Answered},
	runningResponse:              {duration, trace.Offered},
	threshold:                    {duration, trace.Offered},
	staffedTime:                  {quantity: duration},

	abandonedShare: {share, trace.Offered},
	failedShare:    {share, trace.Offered},
	serviceLevel:   {share, trace.Offered},
}

// Roles lists the names of the roles.
func Roles() (names []string) {
	for _, role := range slices.Sorted(maps.Keys(roleRules)) {
		names = append(names, string(role))
	}
	return names
}

// IsCount reports whether the role counts visits.
func (r Role) IsCount() bool { return roleRules[r].quantity == count }

// IsDuration reports whether the role's values are times.
func (r Role) IsDuration() bool { return roleRules[r].quantity == duration }

// Meaning is what a heading says of its series.
type Meaning struct {
	Role Role
	Kind trace.Kind
	// Level is a threshold in seconds or the share of a quantile; 0 if the heading has none.
	Level float64
	// Unit is the seconds in a plain 1 of a duration; 0 if the heading does not say.
	Unit float64
	// Per is the seconds over which a rate counts; 0 for a count, or if the heading does not say.
	Per float64
	// Mean and Total say which of the two a duration is, if the heading does.
	Mean, Total bool
	// Spare marks a series that gives way to any other of its role.
	Spare bool
}

type heading struct {
	Match string     `json:"match"`
	Role  Role       `json:"role"`
	Kind  trace.Kind `json:"kind"`
	Unit  string     `json:"unit"`
	Spare bool       `json:"spare"`

	pattern *regexp.Regexp
}

//go:embed headings.yaml
var headingsText []byte

var headings = sync.OnceValue(func() (list []heading) {
	if err := strict.YAML(headingsText, &list); err != nil {
		panic(err)
	}
	for i := range list {
		list[i].pattern = regexp.MustCompile(list[i].Match)
	}
	return list
})

var (
	signs      = strings.NewReplacer("%", " pct ", "<=", " within ", "<", " within ", "≤", " within ", "/", " per ", "Ø", " avg ")
	meanWords  = regexp.MustCompile(`\b(avg|average|mean|asa|aht|att)\b`)
	totalWords = regexp.MustCompile(`\b(total|sum)\b`)
	perSecond  = regexp.MustCompile(`\b(rps|qps|tps|per s|per sec\w*|i?rate|throughput)\b`)
	perMinute  = regexp.MustCompile(`\b(rpm|per m|per min\w*)\b`)
	withinTime = regexp.MustCompile(`(\d+(?:\.\d+)?)\s*([a-z]*)[^0-9]*$`)
	percentile = regexp.MustCompile(`\d+(?:\.\d+)?`)
)

// Words is a heading as the patterns see it.
func Words(name string) string { return strings.Join(language.Words(signs.Replace(name)), " ") }

// InEnglish is Words for the headings of one table, translated, and without the labels of metrics.
func InEnglish(headings []string) []string {
	words := make([][]string, len(headings))
	for i, heading := range headings {
		name, _ := SplitLabels(heading)
		words[i] = strings.Fields(Words(name))
	}
	english := make([]string, len(headings))
	for i, translated := range language.English(words) {
		english[i] = strings.Join(translated, " ")
	}
	return english
}

// withoutUnit takes the unit off the end of a heading's words, or from before Prometheus's suffixes.
func withoutUnit(words string) (rest string, unit float64) {
	fields := strings.Fields(words)
	at := len(fields) - 1
	if at > 0 && slices.Contains([]string{"sum", "bucket", "quantile"}, fields[at]) {
		at--
	}
	if at < 1 || fields[at-1] == "per" {
		return words, 0
	}
	unit, isUnit := cell.Unit(fields[at])
	if !isUnit {
		return words, 0
	}
	if fields[at] == "hours" {
		return words, unit // part of the name, as in "staffed hours"
	}
	return strings.Join(slices.Delete(fields, at, at+1), " "), unit
}

// MeaningOf reads a heading or a metric's name. Its Role is empty if it tells nothing of use.
func MeaningOf(name string) Meaning { return MeaningIn(name, Words(name)) }

// MeaningIn is MeaningOf, given the heading's words in English.
func MeaningIn(name, words string) Meaning {
	if _, own := roleRules[Role(name)]; own {
		return As(Role(name), name, words)
	}
	bare, _ := withoutUnit(words)
	for _, h := range headings() {
		if !h.pattern.MatchString(bare) {
			continue
		}
		if h.Role == unused {
			break
		}
		m := As(h.Role, name, words)
		m.Kind, m.Spare = h.Kind, h.Spare || m.Per > 0
		if m.Unit == 0 {
			m.Unit, _ = cell.Unit(h.Unit)
		}
		return m
	}
	return Meaning{}
}

// As is the meaning of a heading whose role is known.
func As(role Role, name, words string) Meaning {
	m := Meaning{Role: role, Mean: meanWords.MatchString(words)}
	m.Total = !m.Mean && totalWords.MatchString(words)
	_, m.Unit = withoutUnit(words)
	switch {
	case !role.IsCount():
	case perMinute.MatchString(words):
		m.Per = 60
	case role == rate || perSecond.MatchString(words):
		m.Per = 1
	}
	switch role {
	case rate:
		m.Role = Role(trace.Offered)
	case serviceLevel, Role(trace.AnsweredWithin), Role(trace.FinishedWithin), answeredBetween, abandonedWithin:
		m.Level = thresholdIn(name)
	case Role(trace.ResponseQuantile):
		m.Level, m.Mean, m.Total = quantileIn(name), true, false
	case runningResponse, threshold:
		m.Mean, m.Total = true, false
	}
	return m
}

// thresholdIn is the last time in a heading such as "Service level (80/20 s)"; 0 if it has none.
func thresholdIn(name string) float64 {
	found := withinTime.FindStringSubmatch(strings.ToLower(name))
	if found == nil {
		return 0
	}
	amount, _ := strconv.ParseFloat(found[1], 64)
	if unit, ok := cell.Unit(found[2]); ok {
		return cell.Scale(amount, unit)
	}
	return amount
}

// quantileIn is the share in a heading such as "p95", "p999" or "99.9%"; that of the median if it has none.
func quantileIn(name string) float64 {
	digits := percentile.FindString(name)
	amount, err := strconv.ParseFloat(digits, 64)
	switch {
	case err != nil:
		return 0.5
	case amount < 1:
		return amount
	case amount > 100:
		return amount / 1000
	}
	return amount / 100
}
