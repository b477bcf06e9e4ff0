package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/strict"
)

// tolerance is how far typed probabilities may miss a sum of 1, or a row of
// rates a sum of 0 relative to its size.
const tolerance = 1e-6

// largestCount bounds servers, capacity and population.
const largestCount = 1e9

// checker keeps the first fault found, under the key that holds it.
type checker struct{ err error }

func (c *checker) require(ok bool, key, format string, args ...any) bool {
	if !ok && c.err == nil {
		c.err = fmt.Errorf("%s: %s", key, fmt.Sprintf(format, args...))
	}
	return ok
}

func (c *checker) amount(key string, x float64) {
	c.require(x >= 0 && !math.IsInf(x, 0), key, "must be a finite number that is not negative, but is %v", x)
}

func (c *checker) positive(key string, x float64) {
	c.require(x > 0 && !math.IsInf(x, 0), key, "must be a number above 0, but is %v", x)
}

func (c *checker) count(key string, x float64) {
	c.amount(key, x)
	c.require(x <= largestCount, key, "must be at most 1,000,000,000, but is %v", x)
}

func (c *checker) share(key string, x float64) {
	c.require(x >= 0 && x <= 1, key, "must be from 0 to 1, but is %v", x)
}

func (c *checker) each(key string, values []float64, check func(string, float64)) (sum float64) {
	for i, x := range values {
		// Naming an entry costs more than checking it, and every check passes these.
		if !(x > 0 && x <= 1) {
			check(item(key, i), x)
		}
		sum += x
	}
	return sum
}

// duration checks a distribution that may be absent.
func (c *checker) duration(key string, d dist.Spec) {
	if d.IsZero() {
		return
	}
	if err := d.Validate(); !c.require(err == nil, key, "%v", err) {
		return
	}
	c.require(d.Mean() > 0 && !math.IsInf(d.Mean(), 0), key, "its mean must be finite and above 0, but is %v", d.Mean())
}

func (c *checker) profile(key string, p *Profile) {
	if p != nil {
		c.positive(key+".step", p.Step)
		c.require(c.each(key+".values", p.Values, c.amount) > 0, key+".values", "needs a value above 0")
	}
}

func (c *checker) names(key string, names []string) {
	seen := make(map[string]bool, len(names))
	for i, name := range names {
		c.require(name != "", item(key, i)+".name", "is missing")
		c.require(!seen[name], item(key, i)+".name", "%q is used twice", name)
		seen[name] = true
	}
}

func item(key string, i int) string { return fmt.Sprintf("%s[%d]", key, i) }

// Validate reports the first value that is out of range or contradicts
// another, and names its key. Parts may be absent: see Complete.
func (m Model) Validate() error {
	c := &checker{err: checkFormat(m.Format)}
	c.arrivals("arrivals", m.Arrivals)
	c.duration("service", m.Service)
	c.patience("", m.Patience, m.PatienceByQueue)
	c.servers(m)
	c.leaving(m)
	c.source(m)
	c.classes(m)
	c.birthDeath(m)
	c.environment(m.Environment)
	c.network(m)
	c.agents(m)
	c.policies(m)
	c.software(m)
	c.amount("answer_within", m.AnswerWithin)
	c.frame(m)
	c.fitted(m.Fitted)
	return c.err
}

// Complete is Validate, and also reports the parts that a model must have
// before it can be solved or simulated but lacks.
func (m Model) Complete() error {
	if err := m.Validate(); err != nil {
		return err
	}
	var missing []string
	lacks := func(absent bool, part string) {
		if absent {
			missing = append(missing, part)
		}
	}
	if len(m.Stations) > 0 {
		fed := slices.ContainsFunc(m.Stations, func(s Station) bool { return !s.Arrivals.IsZero() })
		lacks(!fed && m.Population == 0, `"arrivals" at a station, or a "population"`)
	} else if m.BirthDeath == nil {
		lacks(m.Arrivals.MeanRate() == 0 && len(m.Sources) == 0, `"arrivals" (--arrival-rate)`)
		lacks(!m.hasService(), `"service" (--service)`)
		lacks(m.Servers == 0 && m.Staffing == nil && !m.UnlimitedServers && m.Groups == nil, `"servers" (--servers)`)
	}
	if missing != nil {
		return errors.New("the model lacks " + strings.Join(missing, " and "))
	}
	return nil
}

func (m Model) hasService() bool {
	return !m.Service.IsZero() || len(m.Classes)+len(m.Sources) > 0 &&
		!slices.ContainsFunc(m.Classes, func(c Class) bool { return c.Service.IsZero() }) &&
		!slices.ContainsFunc(m.Sources, func(s Source) bool { return s.Service.IsZero() })
}

func (c *checker) servers(m Model) {
	c.count("servers", m.Servers)
	c.profile("staffing", m.Staffing)
	c.require(!m.UnlimitedServers || m.Servers == 0 && m.Staffing == nil, "unlimited_servers", `cannot go with "servers" or "staffing"`)
	c.amount("availability", m.Availability)
	c.require(m.Availability <= maxAvailability, "availability", "is a share of the servers, such as 0.85, but is %v", m.Availability)
	c.amount("handover", m.Handover)
	c.duration("pauses", m.Pauses)
	c.require(m.Pauses.IsZero() || m.Discipline != ProcessorSharing && m.Stations == nil && m.BirthDeath == nil,
		"pauses", `cannot go with processor sharing, "stations" or "birth_death"`)
	c.count("capacity", float64(m.Capacity))
	if m.Capacity > 0 && !m.UnlimitedServers && m.Bulk == nil {
		c.require(float64(m.Capacity) >= m.EffectiveServers(), "capacity",
			"counts those in service too, so it cannot be %d with %v servers", m.Capacity, m.EffectiveServers())
	}
	if b := m.Bulk; b != nil {
		c.require(b.Size >= 1 && b.Size <= largestCount, "bulk.size", "must be at least 1, but is %d", b.Size)
		c.require(b.Minimum >= 0 && b.Minimum <= b.Size, "bulk.minimum", "must be from 1 to the size, but is %d", b.Minimum)
		for _, limit := range []int{m.Capacity, m.Population} {
			c.require(limit == 0 || b.Minimum <= limit, "bulk.minimum", "is %d, but at most %d can be present", b.Minimum, limit)
		}
	}
}

// maxAvailability exceeds 1 because a roster may list fewer than really work.
const maxAvailability = 4

func (c *checker) leaving(m Model) {
	c.share("balking", m.Balking)
	c.each("balking_by_queue", m.BalkingByQueue, c.share)
	c.require(m.Balking == 0 || len(m.BalkingByQueue) == 0, "balking_by_queue", `cannot go with "balking"`)
	c.amount("timeout", m.Timeout)
	if r := m.Retrial; r != nil {
		c.share("retrial.probability", r.Probability)
		c.require(!r.Delay.IsZero(), "retrial.delay", "is missing")
		c.duration("retrial.delay", r.Delay)
	}
}

func (c *checker) source(m Model) {
	c.count("population", float64(m.Population))
	a := m.Arrivals
	if m.Population > 0 {
		c.require(a.D0 == nil && a.BatchSizes == nil, "population", "cannot go with batches or a Markovian arrival process")
	}
	if len(m.Sources) == 0 {
		return
	}
	c.require(a.IsZero(), "sources", `each has its own rate, so leave out "arrivals"`)
	c.count("sources", float64(m.SourceCount()))
	c.require(m.Population == 0 || m.Population == m.SourceCount(), "population", "is %d, but %d sources are listed", m.Population, m.SourceCount())
	c.require(len(m.Classes) == 0, "sources", `cannot go with "classes": list the sources highest priority first`)
	for i, s := range m.Sources {
		c.positive(item("sources", i)+".rate", s.Rate)
		c.count(item("sources", i)+".count", float64(s.Count))
		c.duration(item("sources", i)+".service", s.Service)
	}
	c.names("sources", m.SourceNames())
}

// SourceNames are the names of the Sources; one without a name is "source N".
func (m Model) SourceNames() []string {
	names := make([]string, len(m.Sources))
	for i, s := range m.Sources {
		names[i] = s.Name
		if s.Name == "" {
			names[i] = fmt.Sprintf("source %d", i+1)
		}
	}
	return names
}

var disciplines = []string{
	string(FCFS), string(Priority), string(Preemptive), string(LCFS), string(Random), string(ProcessorSharing),
	string(ShortestFirst), string(RoundRobin),
}

// mostClasses bounds the classes, each of which gets KPIs of its own.
const mostClasses = 2000

func (c *checker) classes(m Model) {
	if name := string(m.Discipline); name != "" && !slices.Contains(disciplines, name) {
		c.require(false, "discipline", "%q is unknown; %s", name, strict.Suggest(name, disciplines))
	}
	c.require(len(m.Classes) <= mostClasses, "classes", "lists %d, and at most %d are allowed; merge those that are alike", len(m.Classes), mostClasses)
	if len(m.Classes) == 0 {
		return
	}
	closed := m.hasClosedClasses()
	total, names := 0.0, make([]string, len(m.Classes))
	for i, class := range m.Classes {
		key := item("classes", i)
		if !closed {
			c.positive(key+".share", class.Share)
		}
		c.duration(key+".service", class.Service)
		c.patience(key+".", class.Patience, class.PatienceByQueue)
		c.amount(key+".head_start", class.HeadStart)
		c.require(class.HeadStart == 0 || m.Discipline == "" || m.Discipline == FCFS, key+".head_start", `needs the discipline "fcfs"`)
		total, names[i] = total+class.Share, class.Name
	}
	c.names("classes", names)
	if closed {
		c.closedClasses(m)
		return
	}
	c.require(math.Abs(total-1) <= tolerance, "classes", "the shares must sum to 1, but sum to %.7g", total)
}

func (c *checker) birthDeath(m Model) {
	b := m.BirthDeath
	if b == nil {
		return
	}
	c.each("birth_death.births", b.Births, c.amount)
	c.each("birth_death.deaths", b.Deaths, c.amount)
	c.require(len(b.Births) > 0 && b.Births[0] > 0, "birth_death.births", "must start with a rate above 0")
	if c.require(len(b.Deaths) > 1 && b.Deaths[0] == 0, "birth_death.deaths", "must be 0, for an empty system, and then at least one rate") {
		c.require(!slices.Contains(b.Deaths[1:], 0), "birth_death.deaths", "must be above 0 after the first")
	}
	c.require(m.Arrivals.IsZero() && m.Service.IsZero() && m.Population == 0 && m.Sources == nil && m.Stations == nil,
		"birth_death", "takes the place of arrivals, service, population and stations, so leave those out")
}

func (c *checker) frame(m Model) {
	c.amount("frame", m.Frame)
	if m.Frame == 0 || c.err != nil {
		return
	}
	const slack = 1 + tolerance
	c.require(m.Arrivals.Rate*m.Frame <= slack, "frame", "times the arrival rate is the probability of an arrival in a frame, but is %.4g; use a shorter frame", m.Arrivals.Rate*m.Frame)
	if e, ok := m.Service.Distribution.(dist.Exponential); ok {
		c.require(e.Rate*m.Frame <= slack, "frame", "times the service rate is the probability of finishing in a frame, but is %.4g; use a shorter frame", e.Rate*m.Frame)
	}
}

func (c *checker) fitted(f *Fitted) {
	if f == nil {
		return
	}
	c.amount("fitted.visits", float64(f.Visits))
	span := func(key string, r Range) {
		c.amount("fitted."+key+".low", r.Low)
		c.amount("fitted."+key+".high", r.High)
	}
	span("attempt_rate", f.AttemptRate)
	span("servers", f.Servers)
	span("mean_service", f.MeanService)
	span("load", f.Load)
	spread := func(key string, x float64) {
		c.require(x >= 0 && x <= 2, "fitted.uncertainty."+key, "must be from 0 to 2, but is %v", x)
	}
	spread("demand", f.Uncertainty.Demand)
	spread("service", f.Uncertainty.Service)
	spread("patience", f.Uncertainty.Patience)
	spread("daily_demand", f.Uncertainty.DailyDemand)
	spread("pace", f.Uncertainty.Pace)
	c.evidence(f.Evidence)
}
