package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/model"
)

// Choice is the part of a model that Cheapest varies.
type Choice string

// The choices.
const (
	ChooseServers  Choice = "servers"
	ChooseService  Choice = "service" // the speed of every server; the shape of the service is kept
	ChooseCapacity Choice = "capacity"
)

// Costs are in any one currency.
type Costs struct {
	// ServerHour is that of a rostered server, and PlaceHour of a place in the capacity, for an hour.
	ServerHour float64 `json:"server_hour,omitempty"`
	PlaceHour  float64 `json:"place_hour,omitempty"`
	// SpeedHour is that of a server for an hour, for each customer an hour that it can serve.
	SpeedHour float64 `json:"speed_hour,omitempty"`
	// WaitHour is that of a customer waiting for an hour, and PresentHour of one present, waiting or not.
	WaitHour    float64 `json:"wait_hour,omitempty"`
	PresentHour float64 `json:"present_hour,omitempty"`
	// Lost is that of an attempt that ends without service.
	Lost float64 `json:"lost,omitempty"`
}

const secondsPerHour = 3600

func (c Costs) perHour(m model.Model, s Solution) float64 {
	k, servers := s.KPIs, max(m.Servers, s.MeanServers)
	cost := c.ServerHour*servers + c.PlaceHour*float64(m.Capacity) + c.WaitHour*k.MeanQueue + c.PresentHour*k.MeanInSystem
	if c.SpeedHour > 0 {
		cost += c.SpeedHour * servers * secondsPerHour / m.MeanService()
	}
	return cost + c.Lost*k.AttemptRate*(k.PBlock+k.PBalk+k.PAbandon+k.PTimeout+k.PFail)*secondsPerHour
}

// check refuses costs under which more, or less, is always cheaper.
func (c Costs) check(choice Choice) error {
	all := []float64{c.ServerHour, c.PlaceHour, c.SpeedHour, c.WaitHour, c.PresentHour, c.Lost}
	customers := c.WaitHour + c.PresentHour + c.Lost
	switch {
	case slices.ContainsFunc(all, func(x float64) bool { return !(x >= 0) || math.IsInf(x, 0) }):
		return errors.New("costs must be 0 or more")
	case choice == ChooseServers && (c.ServerHour+c.SpeedHour == 0 || customers == 0):
		return errors.New("the cheapest servers need --server-cost, and one of --wait-cost, --present-cost and --lost-cost")
	case choice == ChooseService && (c.SpeedHour == 0 || customers == 0):
		return errors.New("the cheapest service needs --speed-cost, and one of --wait-cost, --present-cost and --lost-cost")
	case choice == ChooseCapacity && (c.Lost == 0 || c.PlaceHour+c.WaitHour+c.PresentHour == 0):
		return errors.New("the cheapest capacity needs --lost-cost, and one of --place-cost, --wait-cost and --present-cost")
	}
	return nil
}

// Trial is one value of the choice, and the cost of an hour with it.
type Trial struct {
	// Value is the servers, the capacity, or the mean service in seconds.
	Value float64 `json:"value"`
	Cost  float64 `json:"cost_per_hour"`
}

// Optimum is the cheapest value of a choice.
type Optimum struct {
	Choice Choice `json:"choice"`
	Trial
	// Near are the values on either side that have a steady state, with the cheapest, in order.
	Near []Trial `json:"near"`
	// Model has the cheapest value, and Solution is its steady state.
	Model    model.Model `json:"-"`
	Solution Solution    `json:"-"`
}

// costSearch finds the least of a cost that falls and then rises with a position: a
// number of servers or places, or a step on a ladder of speeds.
type costSearch struct {
	model.Model
	choice  Choice
	costs   Costs
	options Options
	// least is the first position, and slowest the mean service there.
	least   int
	slowest float64
	known   map[int]float64
	err     error
	// simulated is set once a cost has been.
	simulated bool
}

const (
	// speedSteps is the number of positions over which the speed grows by the factor e.
	speedSteps = 1e5
	// slowestLoad is the load for each server from which speeds are tried, and fastestSpeed their range.
	slowestLoad, fastestSpeed = 1e3, 1e12
	// mostCount bounds the servers and places that are tried.
	mostCount = 1 << 24
	// searchEffort is the part of the effort that each trial gets.
	searchEffort = 0.1
)

// Cheapest finds the servers, speed of service or capacity with which an hour of
// the steady state costs least. It assumes that the cost falls and then rises.
func Cheapest(m model.Model, choice Choice, costs Costs, o Options) (Optimum, error) {
	c, err := newCostSearch(m, choice, costs, o)
	if err != nil {
		return Optimum{}, err
	}
	best, err := c.minimum()
	if err != nil {
		return Optimum{}, err
	}
	optimum := Optimum{Choice: choice, Trial: c.trial(best), Model: c.at(best)}
	stride := 1
	if choice == ChooseService {
		stride = speedSteps / 10
	}
	for position := best - 2*stride; position <= best+2*stride; position += stride {
		if position >= c.least && !math.IsInf(c.cost(position), 1) {
			optimum.Near = append(optimum.Near, c.trial(position))
		}
	}
	optimum.Solution, err = Solve(optimum.Model, o)
	if c.simulated {
		optimum.Solution.Warnings = append(optimum.Solution.Warnings,
			"the costs were simulated, so a value whose cost is within a few per cent may be the cheapest")
	}
	return optimum, errors.Join(err, c.err)
}

func newCostSearch(m model.Model, choice Choice, costs Costs, o Options) (*costSearch, error) {
	choices := []string{string(ChooseServers), string(ChooseService), string(ChooseCapacity)}
	if !slices.Contains(choices, string(choice)) {
		return nil, fmt.Errorf("%q cannot be chosen; %s", choice, strict.Suggest(string(choice), choices))
	}
	if choice == ChooseServers && m.Servers == 0 && !m.UnlimitedServers {
		m.Servers = 1
	}
	m, o, err := prepare(m, o)
	if err != nil {
		return nil, err
	}
	if len(m.Stations) > 0 || m.BirthDeath != nil || m.UnlimitedServers || m.Staffing != nil {
		return nil, errors.New(`the cheapest choice needs one station with a steady number of servers; "fit staff" finds the cheapest roster`)
	}
	o.Effort, o.Distributions = o.Effort*searchEffort, false
	c := &costSearch{Model: m, choice: choice, costs: costs, options: o, least: 1, known: map[int]float64{}}
	switch choice {
	case ChooseCapacity:
		c.least = max(m.WithoutWaitingRoom().Capacity, m.SwitchOn)
	case ChooseService:
		c.slowest = slowestLoad * m.Servers / (m.SourceRate() * float64(max(1, m.SourceCount())))
	}
	return c, costs.check(choice)
}

func (c *costSearch) at(position int) model.Model {
	m := c.Model
	switch c.choice {
	case ChooseService:
		return m.WithMeanService(c.slowest * math.Exp(-float64(position)/speedSteps))
	case ChooseCapacity:
		m.Capacity = position
		return m
	}
	return m.WithStaffChange(model.StaffChange{Add: float64(position) - m.Servers})
}

func (c *costSearch) trial(position int) Trial {
	if c.choice == ChooseService {
		return Trial{c.at(position).MeanService(), c.cost(position)}
	}
	return Trial{float64(position), c.cost(position)}
}

// cost is +Inf where there is no steady state, or none within reach.
func (c *costSearch) cost(position int) float64 {
	cost, known := c.known[position]
	if known {
		return cost
	}
	m, o := c.at(position), c.options
	s, err := Solution{}, errNotCovered
	if o.Method == Auto {
		// Costs need only means, which Auto would follow with a simulation of the quantiles.
		o.Method = Exact
		s, err = Solve(m, o)
	}
	if err != nil {
		s, err = Solve(m, c.options)
	}
	var unstable *UnstableError
	cost = math.Inf(1)
	switch {
	case err == nil:
		cost, c.simulated = c.costs.perHour(m, s), c.simulated || s.Method == Simulation
	case !errors.As(err, &unstable) && !errors.Is(err, ErrUnsettled) && c.err == nil:
		c.err = err
	}
	c.known[position] = cost
	return cost
}

// falls reports whether the cheapest position lies beyond a, given that at b > a.
func (c *costSearch) falls(a, b int) bool {
	const rounding = 1e-12
	return math.IsInf(c.cost(a), 1) || c.cost(b) < c.cost(a)*(1-rounding)
}

func (c *costSearch) minimum() (int, error) {
	stride, most := 1, mostCount
	if c.choice == ChooseService {
		stride, most = speedSteps, int(speedSteps*math.Log(fastestSpeed))
	}
	low, middle, high := c.least, c.least, c.least+stride
	for c.err == nil && c.falls(middle, high) {
		if high > most {
			return 0, fmt.Errorf("the cost keeps falling, or there is no steady state, however far the %s goes", c.choice)
		}
		if c.choice != ChooseService {
			stride *= 2
		}
		low, middle, high = middle, high, high+stride
	}
	// Halve the wider side of the cheapest so far, until none is left between.
	for c.err == nil && (middle-low > 1 || high-middle > 1) {
		left, right := middle, (middle+high)/2
		if middle-low > high-middle {
			left, right = (low+middle)/2, middle
		}
		if c.falls(left, right) {
			low, middle = left, right
		} else {
			middle, high = left, right
		}
	}
	if c.err == nil && c.choice == ChooseService && middle == c.least {
		return 0, errors.New("the slower the service, the less it costs: at these costs it does not pay to serve at all")
	}
	return middle, c.err
}
