package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/strict"
)

var (
	kendallAliases = map[string]string{"ERLANG-A": "M/M/C+M", "ERLANG-B": "M/M/C/C", "ERLANG-C": "M/M/C", "ENGSET": "M/M/C/C/N"}
	// The groups: arrivals, batch, service, bulk, servers, capacity, population, patience.
	kendallPattern = regexp.MustCompile(`^([A-Z]+\d*)(?:\^?\[(\w+)\])?/([A-Z]+\d*)(?:\^?\[(\w+)\])?/([^/+]+)(?:/([^/+]*))?(?:/([^/+]*))?(?:\+([A-Z]+\d*))?$`)
	unlimited      = []string{"INF", "INFINITY", "∞"}
)

var kendallLike = regexp.MustCompile(`(?i)^(erlang-[abc]|engset)\b|` +
	`^(m|d|e\d*|h\d*|gi?|ln|geo|ph|map|mmpp|mt|[a-z])(\^?\[\w*\])?/[^.]*(\.\d.*)?$`)

// LooksLikeKendall tells a Kendall name, right or wrong, from the path of a file.
func LooksLikeKendall(text string) bool { return kendallLike.MatchString(text) }

// maxKendallOrder bounds the k of Ek and of a batch [k].
const maxKendallOrder = 10_000

// WithKendall is the model with the shapes and counts that a Kendall name
// gives, such as "M/E3/5/20+M". The means come from m, as does any count that
// the name gives as a letter, and the variability of G, H2 and LN, for which
// m's distribution must not be a dist.Exponential. A count that m already has
// is kept. "erlang-a", "erlang-b", "erlang-c" and "engset" are names too.
func (m Model) WithKendall(name string) (Model, error) {
	words := strings.Fields(strings.ToUpper(name))
	var parts []string
	if len(words) > 0 {
		words = splitDiscipline(words)
		parts = kendallPattern.FindStringSubmatch(cmp.Or(kendallAliases[words[0]], words[0]))
	}
	if parts == nil {
		return Model{}, fmt.Errorf("%q is not a Kendall name; write arrivals/service/servers[/capacity[/population]][+patience][/discipline], such as M/M/5, M/G/1/20 or M/M/50+M", name)
	}
	err := m.setCounts(parts[5], parts[6], parts[7])
	if err == nil {
		err = errors.Join(m.setArrivals(parts[1], parts[2]), m.setService(parts[3], parts[4]), m.setPatience(parts[8]), m.setWords(words[1:]))
	}
	if err == nil && m.Frame == 0 && (parts[1] == "GEO" || parts[3] == "GEO") {
		err = errors.New("discrete time needs the length of a frame (--frame)")
	}
	if err == nil {
		err = m.Validate()
	}
	if err != nil {
		return Model{}, fmt.Errorf("%s: %s", name, strings.ReplaceAll(err.Error(), "\n", "; "))
	}
	return m, nil
}

// disciplineAliases are the books' names for the orders of service. GD, a
// general discipline, is any that leaves the means those of FCFS.
var disciplineAliases = map[string]Discipline{
	"fifo": FCFS, "gd": FCFS, "lifo": LCFS, "siro": Random, "rss": Random, "ros": Random, "spt": ShortestFirst,
	"rr": RoundRobin, "pq": Priority, "pri": Priority, "nprp": Priority, "pnpn": Priority, "prp": Preemptive,
}

func disciplineNamed(word string) (d Discipline, ok bool) {
	word = strings.ToLower(word)
	d = cmp.Or(disciplineAliases[word], Discipline(word))
	return d, slices.Contains(disciplines, string(d))
}

// splitDiscipline makes a word of its own of a discipline among the fields of
// the name, as in M/M/1/LCFS and M/M/1/GD/5/INF.
func splitDiscipline(words []string) []string {
	const firstOptional = 3
	name, patience, impatient := strings.Cut(words[0], "+")
	fields := strings.Split(name, "/")
	if impatient {
		own, last, found := strings.Cut(patience, "/")
		patience = "+" + own
		if found {
			words = append(words, last)
		}
	}
	for i := firstOptional; i < len(fields); i++ {
		_, ok := disciplineNamed(fields[i])
		if ok {
			words = append(words, fields[i])
			fields = slices.Delete(fields, i, i+1)
			break
		}
	}
	words[0] = strings.Join(fields, "/") + patience
	return words
}

func (m *Model) setCounts(servers, capacity, population string) error {
	if m.Servers == 0 && !m.UnlimitedServers {
		n, err := kendallCount(servers, "servers")
		if err != nil {
			return err
		}
		*m = m.WithServers(n)
	}
	if capacity == servers && m.Capacity == 0 && !m.UnlimitedServers {
		m.Capacity = int(math.Ceil(min(m.EffectiveServers(), largestCount)))
	}
	for _, field := range []struct {
		text, key string
		value     *int
	}{{capacity, "capacity", &m.Capacity}, {population, "population", &m.Population}} {
		if field.text == "" || *field.value != 0 || slices.Contains(unlimited, field.text) {
			continue
		}
		n, err := kendallCount(field.text, field.key)
		if err != nil {
			return err
		}
		if n != math.Trunc(n) {
			return fmt.Errorf("the %s must be a whole number, but is %v", field.key, n)
		}
		*field.value = int(n)
	}
	return nil
}

func kendallCount(text, key string) (float64, error) {
	if slices.Contains(unlimited, text) {
		return math.Inf(1), nil
	}
	n, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil {
		return 0, fmt.Errorf("give the %s as a number, in the name or with --%s", key, key)
	}
	if !(n > 0 && n <= largestCount) {
		return 0, fmt.Errorf("the %s must be above 0 and at most 1,000,000,000, but is %s", key, text)
	}
	return n, nil
}

func (m *Model) setArrivals(letter, batch string) error {
	rate, gap := m.Arrivals.MeanRate(), m.Arrivals.Interarrival
	if rate == 0 {
		return errors.New("give the arrival rate (--arrival-rate)")
	}
	if size, err := strconv.Atoi(batch); err == nil && size >= 1 && size <= maxKendallOrder {
		m.Arrivals.BatchSizes = append(make([]float64, size-1), 1)
	} else if batch != "" && m.Arrivals.BatchSizes == nil {
		return errors.New("give the probabilities of batches of 1, 2, 3, ... (--batch-sizes), or one size as in M[4]/M/1")
	}
	if gap.IsZero() {
		gap.Distribution = dist.Exponential{Rate: 1}
	}
	gap, err := withShape(gap, letter, "arrival")
	if err != nil {
		return err
	}
	m.Arrivals = Arrivals{Interarrival: gap, BatchSizes: m.Arrivals.BatchSizes}
	if symbol(gap) == "M" {
		m.Arrivals.Interarrival = dist.Spec{}
	}
	m.Arrivals = m.Arrivals.withRate(rate)
	return nil
}

func (m *Model) setService(letter, bulk string) (err error) {
	if m.Service.IsZero() {
		return errors.New("give the mean service time (--service)")
	}
	if bulk != "" {
		size, err := strconv.Atoi(bulk)
		if err != nil {
			return errors.New("give the most served together as a number, as in M/M[4]/1")
		}
		m.Bulk = &Bulk{Size: size}
	}
	// Where nobody waits and arrivals are Poisson, only the mean service matters.
	nobodyWaits := m.UnlimitedServers || m.Capacity > 0 && float64(m.Capacity) < m.EffectiveServers()+1
	if nobodyWaits && m.Arrivals.Rate > 0 && m.Arrivals.BatchSizes == nil && m.Retrial == nil && (letter == "G" || letter == "GI") {
		return nil
	}
	m.Service, err = withShape(m.Service, letter, "service")
	return err
}

func (m *Model) setPatience(letter string) (err error) {
	switch {
	case letter == "" || letter == "D" && m.Patience.IsZero() && m.Timeout > 0:
	case m.Patience.IsZero():
		err = errors.New("give the mean patience (--patience)")
	default:
		m.Patience, err = withShape(m.Patience, letter, "patience")
	}
	return err
}

func (m *Model) setWords(words []string) error {
	known := append(m.kendallWords(),
		kendallWord{keyState{"timeout", m.Timeout > 0}, "the longest wait allowed (--timeout)"})
	names := slices.Clone(disciplines)
	for _, word := range known {
		names = append(names, word.key)
	}
	for _, word := range words {
		word = strings.ToLower(word)
		discipline, isDiscipline := disciplineNamed(word)
		i := slices.IndexFunc(known, func(k kendallWord) bool { return k.key == word })
		switch {
		case isDiscipline:
			m.Discipline = cmp.Or(m.Discipline, discipline)
		case i < 0:
			return fmt.Errorf("%q is unknown; %s", word, strict.Suggest(word, names))
		case !known[i].set:
			return errors.New("give " + known[i].needs)
		}
	}
	return nil
}

// uniformWith is the uniform law with the given mean and SCV, which is at most 1/3. It is nil for any other.
func uniformWith(mean, scv float64) dist.Distribution {
	// A CV typed as 0.5774 means the widest law, from 0 to twice the mean.
	const rounding = 1e-3
	reach := math.Sqrt(3 * scv)
	if reach == 0 || reach > 1+rounding {
		return nil
	}
	reach = min(reach, 1)
	return dist.Uniform{Min: mean * (1 - reach), Max: mean * (1 + reach)}
}

// withShape is the distribution that a letter names, with the mean of given
// and, where the letter leaves it open, its variability.
func withShape(given dist.Spec, letter, part string) (dist.Spec, error) {
	mean, scv := given.Mean(), dist.SCV(given)
	stated := symbol(given) != "M"
	var d dist.Distribution
	switch phases, _ := strconv.Atoi(letter[1:]); {
	case letter == "M" || letter == "GEO":
		d = dist.Exponential{Rate: 1 / mean}
	case letter == "D":
		d = dist.Deterministic{Value: mean}
	case letter == "U" && stated:
		d = uniformWith(mean, scv)
	case letter == "U":
		d = dist.Uniform{Max: 2 * mean}
	case letter[0] == 'E' && phases >= 1 && phases <= maxKendallOrder:
		d = dist.Erlang{Phases: phases, Rate: float64(phases) / mean}
	case !slices.Contains([]string{"G", "GI", "H", "H2", "LN"}, letter):
		return given, fmt.Errorf("%s is not a shape that a name can give; use M, D, U, E2, E3, ..., H2, LN, G or Geo, or a model file", letter)
	case !stated:
		return given, fmt.Errorf("%s needs a standard deviation over the mean (--%s-cv)", letter, part)
	case letter[0] == 'G':
		d = given.Distribution
	case letter == "LN" && scv > 0:
		d = dist.Lognormal{Mu: math.Log(mean) - math.Log1p(scv)/2, Sigma: math.Sqrt(math.Log1p(scv))}
	case letter[0] == 'H' && scv > 1:
		// Each branch contributes half of the mean.
		p := (1 + math.Sqrt((scv-1)/(scv+1))) / 2
		d = dist.Hyperexponential{Probabilities: []float64{p, 1 - p}, Rates: []float64{2 * p / mean, 2 * (1 - p) / mean}}
	}
	if d == nil || stated && math.Abs(dist.SCV(d)-scv) > 1e-3*(1+scv) {
		return given, fmt.Errorf("%s cannot have --%s-cv %.4g; write G", letter, part, math.Sqrt(scv))
	}
	return dist.Spec{Distribution: d}, nil
}
