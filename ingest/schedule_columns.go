package ingest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/internal/strict"
)

// heading says how a column of a roster or plan is named, in English words without a unit.
type heading struct {
	// names are tried in order: the column's own, and then others that people give it.
	names []string
	// likely are tried next, in order, on the columns of values that do not match unlike.
	likely []*regexp.Regexp
	unlike *regexp.Regexp
}

func headingOf(names, unlike string, likely ...string) heading {
	h := heading{names: strings.Split(names, "|")}
	if unlike != "" {
		h.unlike = regexp.MustCompile(unlike)
	}
	for _, pattern := range likely {
		h.likely = append(h.likely, regexp.MustCompile(pattern))
	}
	return h
}

var (
	dateHeading    = headingOf("date|day|start date", `\bend|week|time`, `\bdate\b`)
	endDateHeading = headingOf("end date", "")
	startHeading   = headingOf("start|start time|from|begin|interval start|de|da", `\bend|length|duration|number|zone`,
		`\b(start\w*|begin\w*|from)\b`, `interval|period|slot|bucket|^(half|quarter)$`, `time|^hour( of day)?$|^$`)
	endHeading     = headingOf("end|end time|to|until|finish|interval end|a", "", `\b(end|ends|ending|until)\b`)
	serversHeading = headingOf("servers|agents|staff|workers", `busy|idle|erlang|occup|cost|\b(per|low|high|id|name|time)\b`,
		`scheduled|staffed|rostered|on duty`, `\b(agents|staff\w*|servers|workers|operators|ftes?|head ?count|heads)\b|^agent( count)?$|^required$`)
	arrivalsHeading = headingOf("arrivals|calls|offered|calls offered|volume",
		`answer|handl|abandon|share|percent|agent|staff|\b(per|low|high|aht|time|rate|level|error)\b`,
		`(calls?|contacts?|volume|offered).*forecast|forecast.*(calls?|contacts?|volume|offered)`, `offered`,
		`\b(calls|contacts|chats|requests|arrivals|volume)\b|^(call count|forecast)$`)
	demandHeading  = headingOf("demand", "")
	serviceHeading = headingOf("mean service|aht", `level|total|\b(low|high)\b`,
		`\baht\b`, `(handl\w*|service) (average |mean )?(time|duration)|(average|avg|mean) (handl|service)`)
	lowHeading         = headingOf("arrivals low|demand low", "")
	highHeading        = headingOf("arrivals high|demand high", "")
	dayShareHeading    = headingOf("day share", "")
	redialShareHeading = headingOf("redial share", "")
)

// scheduleColumns are the columns of a roster or plan. Those that it lacks are nil.
type scheduleColumns struct {
	all []*candidate
	// needed lists those that have been found, and rivalry tells of two that fit one purpose.
	needed  []int
	rivalry error

	date, endDate, start, end          *candidate
	servers, arrivals, demand, service *candidate
	low, high, dayShare, redialShare   *candidate
	splitColumns
}

// find takes the free column with a heading, among those that fit.
func (sc *scheduleColumns) find(h heading, fits func(*candidate) bool) *candidate {
	isFree := func(c *candidate) bool {
		return !slices.Contains(sc.needed, c.index) && !c.table.IsConstant(c.index) && fits(c)
	}
	var found []*candidate
	collect := func(isNamed func(*candidate) bool) {
		if len(found) == 0 {
			found = slices.DeleteFunc(slices.Clone(sc.all), func(c *candidate) bool { return !isNamed(c) || !isFree(c) })
		}
	}
	for _, name := range h.names {
		collect(func(c *candidate) bool { return squeezed(c.name) == squeezed(name) })
	}
	for _, pattern := range h.likely {
		collect(func(c *candidate) bool {
			return c.named(pattern) && (h.unlike == nil || !c.named(h.unlike)) && c.shareOfWords(hasDigit) > 0.5
		})
	}
	if len(found) == 0 {
		return nil
	}
	if len(found) > 1 && sc.rivalry == nil {
		sc.rivalry = fmt.Errorf("%s could each be %q; give that name to one of them only", columnsCalled(found), strings.ReplaceAll(h.names[0], " ", "_"))
	}
	sc.needed = append(sc.needed, found[0].index)
	return found[0]
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

func anyColumn(*candidate) bool { return true }

func findScheduleColumns(t *table.Table, isPlan bool) (*scheduleColumns, error) {
	sc := &scheduleColumns{all: newCandidates(t)}
	sc.findSplit(isPlan)
	if isPlan {
		sc.findVolumes()
	}
	sc.servers = sc.find(serversHeading, anyColumn)
	sc.findTimes()
	isPlaced := sc.start != nil || sc.end != nil
	switch found := listed(t.Columns, 30); {
	case !isPlan && (!isPlaced || sc.servers == nil):
		return nil, fmt.Errorf("a roster needs the columns start, end and servers, or date, interval and agents; it has %s", found)
	case isPlan && (!isPlaced || sc.arrivals == nil && sc.demand == nil):
		return nil, fmt.Errorf("a plan needs the columns start, end and either arrivals or demand, or date, interval and calls; it has %s", found)
	case (sc.low == nil) != (sc.high == nil):
		return nil, fmt.Errorf("a plan needs both of arrivals_low and arrivals_high, or neither; it has %s", found)
	case sc.rivalry != nil:
		return nil, sc.rivalry
	case isPlan:
		return sc, sc.checkSpelling()
	}
	return sc, nil
}

func (sc *scheduleColumns) findVolumes() {
	sc.low, sc.high = sc.find(lowHeading, anyColumn), sc.find(highHeading, anyColumn)
	sc.dayShare, sc.redialShare = sc.find(dayShareHeading, anyColumn), sc.find(redialShareHeading, anyColumn)
	sc.demand, sc.service = sc.find(demandHeading, anyColumn), sc.find(serviceHeading, anyColumn)
	if sc.demand == nil {
		sc.arrivals = sc.find(arrivalsHeading, anyColumn)
	} else {
		sc.arrivals = sc.find(headingOf("arrivals", ""), anyColumn)
	}
}

func (sc *scheduleColumns) findTimes() {
	// "Day" may hold names of weekdays, or their numbers.
	holdsDates := func(c *candidate) bool {
		const fewestDigits = 1e4 // of a serial date, or of one such as 20260302
		return c.is(day, instant) || c.is(number) && c.median() > fewestDigits || c.is(text) && c.name == "date" && c.shareOfWords(hasDigit) > 0.5
	}
	sc.date, sc.endDate = sc.find(dateHeading, holdsDates), sc.find(endDateHeading, holdsDates)
	sc.end = sc.find(endHeading, anyColumn)
	sc.start = sc.find(startHeading, func(c *candidate) bool { return c.name != "" || symbolOf(c.unit) == "h" })
	if sc.end == nil {
		sc.end, sc.endDate = sc.endDate, nil
	}
	if sc.start == nil && (sc.end == nil || sc.end.is(day, instant)) {
		sc.start, sc.date = sc.date, nil
	}
}

// checkSpelling refuses a heading that is nearly that of an optional column, which would else be passed over.
func (sc *scheduleColumns) checkSpelling() error {
	lacking := map[string]bool{"servers": sc.servers == nil, "mean_service": sc.service == nil}
	for _, c := range sc.all {
		for _, name := range sortedKeys(lacking) {
			heading := c.heading()
			near := len(heading) >= len(name)-2 && len(heading) <= len(name)+2
			if !lacking[name] || !near || !strings.EqualFold(heading[:3], name[:3]) || slices.Contains(sc.needed, c.index) {
				continue
			}
			if hint := strict.Suggest(heading, []string{name}); strings.HasPrefix(hint, "did") {
				return fmt.Errorf("unknown column %q; %s", heading, hint)
			}
		}
	}
	return nil
}

// checkServiceUnit asks for the unit of a handle time that is not plausible as it would be read.
func checkServiceUnit(c *candidate) error {
	const shortestCall, longestCall = 20, 3600 // seconds, on average
	isPlain := c.unit == "" || isClockForm(c.unit)
	switch {
	case c.isMangledClock() || c.unit == "" && c.shareOfWords(wholeMinutes.MatchString) > 0.9 && c.median() >= longestCall && c.name == "aht":
		return mangledClock(c.heading(), c.example())
	case isPlain && c.name != "mean service" && c.is(number) && c.example() != "" && slices.Max(c.known()) < shortestCall:
		return fmt.Errorf("column %s has values such as %s, which may be seconds, minutes or days; put the unit in its heading, as in %s",
			quoted(c.heading()), quoted(c.example()), quoted(c.name+" (min)"))
	}
	return nil
}
