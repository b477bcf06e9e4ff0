package report

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// words are those that suit a kind of log. Nouns are singular, and add an s.
type words struct {
	visit, customer, server string
	answered, gaveUp, retry string
	response                string
	// human is set when service takes seconds at least, so that no wait is worth
	// giving in milliseconds.
	human        bool
	answerWithin float64
}

func wordsFor(kind trace.Kind, result *analysis.Result) words {
	n := nouns.Of(kind)
	w := words{
		visit: n.Visit, customer: n.Customer, server: n.Server,
		answered: n.Answered, gaveUp: n.GaveUp, retry: n.Retry, response: n.Response,
	}
	if result != nil {
		w.answerWithin = result.AnswerWithin
		w.human = result.Data.MeanService != nil && *result.Data.MeanService >= 10
	}
	return w
}

// kpiOrder is the order in which KPIs are shown, the most asked for first.
var kpiOrder = []plan.KPI{
	plan.MeanWait, plan.ServiceLevel, plan.PAbandon, plan.PTimeout, plan.PBlock, plan.PBalk,
	plan.Occupancy, plan.PWait, plan.MeanResponse, plan.MeanSpeedOfAnswer, plan.MeanQueue,
}

func (w words) label(kpi plan.KPI) string {
	switch kpi {
	case plan.MeanWait:
		return "Mean wait"
	case plan.ServiceLevel:
		if w.answerWithin == 0 {
			return "Service level"
		}
		return capital(w.answered) + " within " + units.Duration(w.answerWithin)
	case plan.PAbandon:
		return capital(w.gaveUp)
	case plan.PTimeout:
		return "Timed out"
	case plan.PBlock:
		return "Turned away"
	case plan.PFail:
		return "Failed"
	case plan.PSlow:
		return "Slow responses"
	case plan.PBalk:
		return "Left at once"
	case plan.Occupancy:
		return capital(w.server) + " occupancy"
	case plan.MeanResponse:
		return "Mean " + w.response
	case plan.PWait:
		return "Had to wait"
	case plan.MeanSpeedOfAnswer:
		return "Mean wait if " + w.answered
	case plan.MeanQueue:
		return "Mean queue length"
	}
	return plain(string(kpi))
}

// shownKPIs are the first few KPIs that some figures have. A way to fail that
// never happens is left out.
func shownKPIs(most int, figures ...plan.Figures) []plan.KPI {
	var kpis []plan.KPI
	for _, kpi := range kpiOrder {
		failure := kpi == plan.PAbandon || kpi == plan.PTimeout || kpi == plan.PBlock || kpi == plan.PBalk
		for _, f := range figures {
			if value, found := f[kpi]; found && (value > 0 || !failure) && len(kpis) < most {
				kpis = append(kpis, kpi)
				break
			}
		}
	}
	return kpis
}

func (w words) labels(kpis []plan.KPI) []string {
	labels := make([]string, len(kpis))
	for i, kpi := range kpis {
		labels[i] = w.label(kpi)
	}
	return labels
}

// count is "1 call" or "1,200 calls".
func count(n int, noun string) string { return quantity(units.Count(n), noun) }

func quantity(number, noun string) string {
	if number == "1" {
		return number + " " + noun
	}
	return number + " " + noun + "s"
}

func capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

func lower(text string) string {
	if text == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToLower(first)) + text[size:]
}

// plain turns a JSON key into words.
func plain(key string) string { return capital(strings.ReplaceAll(key, "_", " ")) }

// sentence gives text a capital and a full stop.
func sentence(text string) string {
	text = strings.TrimSpace(text)
	if text == "" || strings.ContainsAny(text[len(text)-1:], ".?!") {
		return capital(text)
	}
	return capital(text) + "."
}

// sentences joins those of its arguments that are not empty.
func sentences(texts ...string) string {
	var kept []string
	for _, text := range texts {
		text = sentence(text)
		if text != "" {
			kept = append(kept, text)
		}
	}
	return strings.Join(kept, " ")
}

// series is "a, b and c".
func series(items []string) string {
	if n := len(items); n > 1 {
		return strings.Join(items[:n-1], ", ") + " and " + items[n-1]
	}
	return strings.Join(items, "")
}

// fewOf is series for a list that may be long.
func fewOf(names []string) string {
	const most = 12
	var items []string
	for _, name := range names[:min(len(names), most)] {
		items = append(items, shorten(name, longestName))
	}
	if len(names) > most {
		items = append(items, units.Count(len(names)-most)+" more")
	}
	return series(items)
}

const longestName = 60

// shorten makes a name from a log safe and at most the given number of
// characters long. It keeps both ends, where long names tend to differ.
func shorten(name string, most int) string {
	runes := []rune(safetext.Line(name))
	if len(runes) <= most {
		return string(runes)
	}
	tail := most / 3
	return string(runes[:most-tail-1]) + "…" + string(runes[len(runes)-tail:])
}
