package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

// capacity words a capacity answer, for the terminal and the report alike.
type capacity struct {
	*plan.Capacity
	words
	model *model.Model
	// withholds leaves out the figures that are not trusted.
	withholds bool
	// seenThroughput is the highest in the log; 0 without one.
	seenThroughput float64
}

// shows reports whether a figure with a verdict is given.
func (c capacity) shows(v plan.Verdict) bool {
	return !c.withholds || v.Trust == "" || v.Trust.Usable()
}

// nearSaturation is the share of the saturation throughput from which a log has shown it directly.
const nearSaturation = 0.9

func (c capacity) showsSaturation() bool {
	x := c.SaturationThroughput
	if x == nil {
		return false
	}
	reached := math.Abs(math.Log(c.seenThroughput/x.Value)) < -math.Log(nearSaturation)
	// Under contention throughput bends so slowly that its peak can be far from where the fit puts it.
	extrapolated := c.withholds && c.Bottleneck == plan.BottleneckContention
	return reached || c.shows(c.Verdict) && !extrapolated
}

// largest is the load within the targets, if there is one to show.
func (c capacity) largest() *plan.Bounded {
	switch {
	case !c.shows(c.Verdict) || c.Headroom == nil:
		return nil
	case c.Closed:
		return c.Clients
	}
	return c.ArrivalRate
}

// load is such as "48/s" or "60 clients".
func (c capacity) load(load float64) string {
	if c.Closed {
		return count(int(math.Round(load)), c.customer)
	}
	return units.Rate(load)
}

func (c capacity) bareLoad(load float64) string {
	if c.Closed {
		return whole(load)
	}
	return units.Rate(load)
}

func whole(x float64) string { return units.Count(int(math.Round(x))) }

func change(share float64) string { return signed(whole(100*math.Abs(share)), share) + "%" }

// bounds is such as "61/s to 66/s"; empty if they read the same.
func bounds(b *plan.Bounded, format func(float64) string) string {
	if format(b.Low) == format(b.High) {
		return ""
	}
	return format(b.Low) + " to " + format(b.High)
}

func inBrackets(text string) string {
	if text == "" {
		return ""
	}
	return " (" + text + ")"
}

// unit is what more capacity is counted in.
func (c capacity) unit() string {
	if c.Bottleneck == plan.BottleneckCores {
		return "core"
	}
	return c.server
}

func (c capacity) target() string {
	return strings.NewReplacer("answered", c.answered, "blocked", "turned away").Replace(c.Targets.String())
}

// makeUp says what the system consists of.
func (c capacity) makeUp() string {
	m := c.model
	service, workers := units.Duration(m.MeanService()), quantity(tenths(m.Servers), c.server)
	var text string
	switch {
	case c.Bottleneck == plan.BottleneckNone:
		text = fmt.Sprintf("a %s takes %s, however many there are", c.visit, service)
	case c.Bottleneck == plan.BottleneckLock && !m.Latency.IsZero():
		text = fmt.Sprintf("%s of each %s is done one at a time, as under a lock, and %s in parallel",
			service, c.visit, units.Duration(m.Latency.Mean()))
	case c.Bottleneck == plan.BottleneckCores && m.Slowdown.Cores > 0 && !m.UnlimitedServers:
		text = fmt.Sprintf("%s of %s share %s", workers, service, quantity(tenths(m.Slowdown.Cores), "core"))
	case c.Bottleneck == plan.BottleneckCores:
		cores := quantity(tenths(max(m.Servers, m.Slowdown.Cores)), "core")
		text = fmt.Sprintf("%ss of %s each share %s", c.visit, service, cores)
	case m.UnlimitedServers:
		text = fmt.Sprintf("a %s takes %s alone, and longer the more are in service", c.visit, service)
	case m.Slowdown.Contention+m.Slowdown.Coherency > 0:
		text = fmt.Sprintf("%s of %s, who slow one another", workers, service)
	default:
		text = workers + " of " + service
	}
	return sentences(text, c.traits())
}

// noThinking is the share of a service below which a think time is only the generator's overhead.
const noThinking = 0.02

func (c capacity) traits() string {
	m := c.model
	var traits []string
	add := func(format string, arguments ...any) { traits = append(traits, fmt.Sprintf(format, arguments...)) }
	if !m.Latency.IsZero() && c.Bottleneck != plan.BottleneckLock {
		add("a further %s of each response holds no %s", units.Duration(m.Latency.Mean()), c.unit())
	}
	if m.Capacity > 0 {
		add("there is room for %s, and more are turned away", count(m.Capacity, c.visit))
	}
	if m.Timeout > 0 {
		add("waits are cut off at %s", units.Duration(m.Timeout))
	}
	if s := m.Stalls; s != nil {
		add("the whole process stalls for %s about every %s",
			units.Duration(twoDigits(s.Duration.Mean())), units.Duration(twoDigits(1/s.Rate)))
	}
	if e := m.Errors; e != nil && len(e.Shares) == 1 {
		add("%s fail whatever the load", units.Percent(e.Shares[0]))
	} else if e != nil {
		add("errors rise from %s to %s with the load", units.Percent(e.Shares[0]), units.Percent(e.Shares[len(e.Shares)-1]))
	}
	switch think := 1 / m.Arrivals.MeanRate(); {
	case c.Closed && think < noThinking*m.MeanService():
		add("%ss do not pause between %ss", c.customer, c.visit)
	case c.Closed:
		add("each %s thinks for %s between %ss", c.customer, units.Duration(think), c.visit)
	}
	return sentences(traits...)
}

// limit says where the system saturates, and how much load meets the targets.
func (c capacity) limit() string {
	peak := "the load peaked at " + c.load(c.PeakLoad)
	if c.model.Arrivals.Profile == nil && (!c.Closed || c.model.Fitted == nil) {
		peak = "the load is " + c.load(c.PeakLoad)
	}
	if c.showsSaturation() {
		x := c.SaturationThroughput
		peak = "it saturates at " + units.Rate(x.Value) + inBrackets(bounds(x, units.Rate)) + "; " + peak
	}
	switch largest := c.largest(); {
	case c.Unreachable && len(c.Curve) > 0:
		return sentences(peak, fmt.Sprintf("no load meets the target (%s): even unloaded, the %s is %s",
			c.target(), c.percentile(), units.Duration(c.Curve[0].ResponseQuantile.Value)))
	case c.Bottleneck == plan.BottleneckNone && c.ArrivalRate == nil:
		return sentences("no limit shows: "+peak+", and responses stayed flat", "it can take at least that much; how much more is not known")
	case largest != nil:
		room := "the headroom is " + change(c.Headroom.Value)
		if c.Headroom.Value < 0 {
			room = "the load has gone beyond that"
		}
		return sentences(peak, fmt.Sprintf("it meets the target (%s) up to %s%s", c.target(), c.load(largest.Value),
			inBrackets(bounds(largest, c.bareLoad))), room)
	case c.shows(c.Verdict):
		return sentences(peak, "no load that was tried misses the target ("+c.target()+")")
	}
	return sentences(peak, "the log cannot support a figure for the largest load that meets the target ("+c.target()+")")
}

// percentile is such as "95th percentile".
func (c capacity) percentile() string {
	number, ending := units.Number(100*c.ResponseShare), "th"
	endings := map[byte]string{'1': "st", '2': "nd", '3': "rd"}
	special, has := endings[number[len(number)-1]]
	teen := len(number) == 2 && number[0] == '1'
	if has && !teen {
		ending = special
	}
	return number + ending + " percentile"
}

// remedy says what would raise the limit, where that is not simply more servers.
func (c capacity) remedy() string {
	switch c.Bottleneck {
	case plan.BottleneckLock:
		return "More " + c.server + "s would not help: shorten or split the part that is done one at a time."
	case plan.BottleneckCores:
		return "More " + c.server + "s would not help without more cores."
	case plan.BottleneckContention:
		if c.BestConcurrency > 0 {
			return fmt.Sprintf("More %ss would not help: throughput is highest with %d in service, and falls beyond. Limit it to that.",
				c.server, c.BestConcurrency)
		}
		return "More " + c.server + "s help less and less, as they slow one another."
	case plan.BottleneckServers:
		if c.model.Fitted != nil {
			return "More " + c.server + "s help until they run short of cores, or of anything else that they share."
		}
	}
	return ""
}

// need is what one multiple of the traffic needs, without its range.
func (c capacity) need(g plan.Growth) string {
	switch {
	case !c.shows(g.Verdict):
		return "cannot tell"
	case g.Servers == nil:
		return "out of reach"
	}
	return count(int(g.Servers.Value), c.unit())
}

// peakNeed is the number that the peak load needs.
func (c capacity) peakNeed() string {
	for _, g := range c.Growth {
		if g.Traffic == 1 && g.Servers != nil && c.shows(g.Verdict) {
			return whole(g.Servers.Value)
		}
	}
	return absent
}

func traffic(factor float64) string {
	if factor == 1 {
		return "the peak"
	}
	return units.Number(factor) + " × the peak"
}

// growthTable has no rows where more servers are no remedy for any load.
func (c capacity) growthTable() document.Table {
	table := document.Table{Title: capital(c.unit()) + "s needed to meet the target"}
	table.Columns = document.Columns(document.Text, "Traffic", "Load", "Needs", "Range")
	if c.Trust != "" {
		table.Columns = append(table.Columns, document.Column{Title: "Trust", Kind: document.Badge})
	}
	helps := slices.ContainsFunc(c.Growth, func(g plan.Growth) bool { return g.Servers != nil })
	if c.Bottleneck == plan.BottleneckLock || !helps {
		return table
	}
	for _, g := range c.Growth {
		cells := []string{capital(traffic(g.Traffic)), c.load(g.Load), c.need(g), "", string(g.Trust)}
		if g.Servers != nil && c.shows(g.Verdict) {
			cells[3] = bounds(g.Servers, whole)
		}
		table.Rows = append(table.Rows, document.Row{Cells: cells[:len(table.Columns)], Tone: toneOf(g.Trust)})
	}
	return table
}

// curveTable gives the model's figures load by load.
func (c capacity) curveTable() document.Table {
	table := document.Table{Title: "What the model expects at each steady load", Folded: true, Columns: document.Columns(
		document.Numeric, "Load", "Throughput", "Mean "+c.response, capital(c.percentile()), "Range", "Not served")}
	for _, p := range c.Curve {
		table.Add(c.load(p.Load), units.Rate(p.Throughput.Value), units.Duration(p.MeanResponse.Value),
			units.Duration(p.ResponseQuantile.Value), bounds(&p.ResponseQuantile, units.Duration), units.Percent(p.PLost))
	}
	return table
}
