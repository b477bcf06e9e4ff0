package model

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/queuefit/queuefit/dist"
)

// Kendall is the model's name in Kendall's notation, extended as
// arrivals/service/servers/capacity/population+patience and followed by words
// for what that cannot say. A part that the model lacks is "?".
func (m Model) Kendall() string {
	switch {
	case len(m.Stations) > 0 && m.Population > 0:
		return fmt.Sprintf("closed network of %d stations", len(m.Stations))
	case len(m.Stations) > 0:
		return fmt.Sprintf("open network of %d stations", len(m.Stations))
	case m.BirthDeath != nil:
		return "M(n)/M(n)/" + m.serversSymbol()
	}
	name := m.arrivalsSymbol() + "/" + m.serviceSymbol() + "/" + m.serversSymbol()
	population := m.SourceCount()
	if m.Capacity > 0 {
		name += "/" + strconv.Itoa(m.Capacity)
	} else if population > 0 {
		name += "/"
	}
	if population > 0 {
		name += "/" + strconv.Itoa(population)
	}
	patience := m.commonSymbol(m.Patience, func(c Class) dist.Spec { return c.Patience })
	if patience != "?" {
		name += "+" + patience
	} else if m.Timeout > 0 {
		name += "+D"
	}
	words := setKeys([]keyState{
		{string(m.Discipline), m.Discipline != "" && m.Discipline != FCFS},
		{"timeout", m.Timeout > 0 && patience != "?"},
	})
	for _, word := range m.kendallWords() {
		if word.set {
			words = append(words, word.key)
		}
	}
	return strings.Join(append([]string{name}, words...), " ")
}

// kendallWord follows a Kendall name for a part that its letters cannot show.
type kendallWord struct {
	keyState
	// needs says what to give when a name has the word and the model lacks the part.
	needs string
}

func (m Model) kendallWords() []kendallWord {
	return []kendallWord{
		{keyState{"balking", m.Balking > 0 || len(m.BalkingByQueue) > 0}, "the probability of balking (--balking)"},
		{keyState{"retrial", m.Retrial != nil}, "the mean time to the next attempt (--retrial-delay)"},
		{keyState{"modulated", m.Environment != nil}, `an "environment" in a model file`},
		{keyState{"vacations", !m.Vacations.IsZero()}, "the mean vacation (--vacations)"},
		{keyState{"switch-on", m.SwitchOn > 1}, "the number present at which a server starts (--switch-on)"},
		{keyState{"breakdowns", m.Breakdowns != nil}, "their rate and the mean repair (--breakdown-rate, --repair)"},
		{keyState{"autoscale", m.Autoscale != nil}, "the numbers waiting at which servers are added (--add-at)"},
		{keyState{"lines", m.Lines != ""}, "how a line is picked (--lines)"},
		{keyState{"jockeying", m.Jockeying}, "--lines and --jockeying"},
		{keyState{"push-out", m.PushOut}, `"classes" in a model file`},
	}
}

func (m Model) arrivalsSymbol() string {
	a, name := m.Arrivals, "?"
	switch {
	case a.Profile != nil:
		name = "Mt"
	case a.D0 != nil:
		name = "MAP"
	case !a.Interarrival.IsZero():
		name = symbol(a.Interarrival)
	case a.Rate > 0 && m.Frame > 0:
		name = "Geo"
	case a.Rate > 0 || len(m.Sources) > 0:
		name = "M"
	}
	if a.MeanBatch() > 1 {
		name += "[X]"
	}
	return name
}

func (m Model) serviceSymbol() string {
	name := m.commonSymbol(m.Service, func(c Class) dist.Spec { return c.Service })
	if len(m.Sources) > 0 && name == "?" {
		name = symbol(m.Sources[0].Service)
	}
	for _, s := range m.Sources {
		if !s.Service.IsZero() && symbol(s.Service) != name {
			name = "G"
		}
	}
	if name == "M" && m.Frame > 0 {
		name = "Geo"
	}
	if m.Bulk != nil {
		name += fmt.Sprintf("[%d]", m.Bulk.Size)
	}
	return name
}

// commonSymbol is the symbol that all classes share for a part, else G.
func (m Model) commonSymbol(fallback dist.Spec, part func(Class) dist.Spec) string {
	name := symbol(fallback)
	for i, class := range m.Classes {
		own := symbol(part(class))
		if own == "?" {
			own = symbol(fallback)
		}
		if i > 0 && own != name {
			return "G"
		}
		name = own
	}
	return name
}

func (m Model) serversSymbol() string {
	switch {
	case m.UnlimitedServers:
		return "inf"
	case m.Staffing != nil:
		return "c(t)"
	case m.Servers == 0:
		return "?"
	}
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(m.Servers, 'f', 2, 64), "0"), ".")
}

func symbol(s dist.Spec) string {
	switch d := s.Distribution.(type) {
	case nil:
		return "?"
	case dist.Exponential:
		return "M"
	case dist.Deterministic:
		return "D"
	case dist.Erlang:
		return "E" + strconv.Itoa(d.Phases)
	case dist.Hyperexponential:
		return "H" + strconv.Itoa(len(d.Rates))
	case dist.HyperErlang, dist.Coxian, *dist.PhaseType:
		return "PH"
	case dist.Uniform:
		return "U"
	case dist.Lognormal:
		return "LN"
	}
	return "G"
}
