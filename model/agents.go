package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/queuefit/queuefit/dist"
)

// Slots lets one server hold several customers at once, as in chat. A newcomer
// goes to the server with the fewest in hand.
type Slots struct {
	// Limit is the most in hand, those being picked up or wrapped up included.
	Limit int `json:"limit"`
	// Speeds is the speed of each service while its server gives 1, 2, ... of
	// them. The last entry holds for more, and the speed is 1 if there is none.
	Speeds []float64 `json:"speeds,omitempty"`
}

// Speed is that of each service while its server gives so many.
func (s *Slots) Speed(serving int) float64 {
	if s == nil || len(s.Speeds) == 0 {
		return 1
	}
	return s.Speeds[min(max(serving, 1), len(s.Speeds))-1]
}

// Breaks take a share of each server's time, however long the queue. One that
// falls due begins when the customers in hand are done with.
type Breaks struct {
	Share    float64   `json:"share"`
	Duration dist.Spec `json:"duration"`
}

// OtherWork is what a server starts, such as an outbound call, on coming free
// when nobody waits for it and enough colleagues are idle. It is not interrupted.
type OtherWork struct {
	// KeepIdle is the number of colleagues who must be idle.
	KeepIdle int       `json:"keep_idle,omitempty"`
	Duration dist.Spec `json:"duration"`
	// Probability is that of starting when the rule allows; 1 if absent.
	Probability float64 `json:"probability,omitempty"`
}

// ServiceFactors multiply a service time, by the state in which it begins.
type ServiceFactors struct {
	// ByQueue is the factor with 0, 1, 2, ... left waiting. The last entry holds
	// for longer queues.
	ByQueue []float64 `json:"by_queue,omitempty"`
	// ByWait runs from the shortest wait to the longest.
	ByWait []WaitFactor `json:"by_wait,omitempty"`
	// ByTime goes by the time of arrival. An interval's own mean service takes its place.
	ByTime *Profile `json:"by_time,omitempty"`
}

// WaitFactor is the factor for those who have waited at least Wait.
type WaitFactor struct {
	Wait   float64 `json:"wait"`
	Factor float64 `json:"factor"`
}

// At is the factor for a customer who has waited so long and leaves so many
// waiting. It does not include ByTime.
func (f *ServiceFactors) At(waiting int, wait float64) float64 {
	if f == nil {
		return 1
	}
	byQueue, byWait := 1.0, 1.0
	if len(f.ByQueue) > 0 {
		byQueue = f.ByQueue[min(waiting, len(f.ByQueue)-1)]
	}
	for _, step := range f.ByWait {
		if wait >= step.Wait {
			byWait = step.Factor
		}
	}
	return byQueue * byWait
}

// atAnyTime is the factors without ByTime, or nil if that leaves none.
func (f *ServiceFactors) atAnyTime() *ServiceFactors {
	if f == nil || len(f.ByQueue)+len(f.ByWait) == 0 {
		return nil
	}
	return &ServiceFactors{ByQueue: f.ByQueue, ByWait: f.ByWait}
}

// AgentKeys lists the keys that the model sets among those which describe how
// a contact centre's agents work.
func (m Model) AgentKeys() []string {
	return setKeys([]keyState{
		{"greeting", !m.Greeting.IsZero()},
		{"pick_up", !m.PickUp.IsZero()},
		{"wrap_up", !m.WrapUp.IsZero()},
		{"slots", m.Slots != nil},
		{"groups", len(m.Groups) > 0},
		{"breaks", m.Breaks != nil},
		{"other_work", m.OtherWork != nil},
		{"service_factors", m.ServiceFactors != nil},
		{"paces", len(m.Paces) > 0},
	})
}

type keyState struct {
	key string
	set bool
}

func setKeys(states []keyState) []string {
	var keys []string
	for _, state := range states {
		if state.set {
			keys = append(keys, state.key)
		}
	}
	return keys
}

// SlotLimit is the most customers that one server holds at once.
func (m Model) SlotLimit() int {
	if m.Slots == nil {
		return 1
	}
	return m.Slots.Limit
}

// PlacesPerServer is the mean number of customers that one rostered server can
// hold: its slots, less what availability and breaks take.
func (m Model) PlacesPerServer() float64 {
	return cmp.Or(m.Availability, 1) * m.shareOffBreak() * float64(m.SlotLimit())
}

func (m Model) shareOffBreak() float64 {
	if m.Breaks == nil {
		return 1
	}
	return 1 - m.Breaks.Share
}

// HoldingTime is the time of a server on duty that a customer takes up while
// there is a long queue, given its mean service time. It counts the hand-over,
// pick-up, wrap-up, breaks, slots, paces and service factors, but not availability.
func (m Model) HoldingTime(service float64) float64 {
	const longQueue = largestCount
	service *= m.ServiceFactors.At(longQueue, longQueue) * m.Breakdowns.Stretch()
	speed := m.Slots.Speed(m.SlotLimit())
	if len(m.Paces) > 0 {
		speed *= floats.Sum(m.Paces) / float64(len(m.Paces))
	}
	held := m.Handover + meanOrZero(m.PickUp) + service/speed + meanOrZero(m.WrapUp)
	return held / float64(m.SlotLimit()) / m.shareOffBreak()
}

func meanOrZero(d dist.Spec) float64 {
	if d.IsZero() {
		return 0
	}
	return d.Mean()
}

// maxSlots is far beyond any chat desk, and bounds the simulator's tables.
const maxSlots = 1000

func (c *checker) agents(m Model) {
	c.duration("greeting", m.Greeting)
	c.duration("pick_up", m.PickUp)
	c.duration("wrap_up", m.WrapUp)
	c.each("paces", m.Paces, c.positive)
	c.slots(m.Slots)
	c.timeAway(m)
	c.serviceFactors(m.ServiceFactors)
	c.groups(m)
	c.queues(m)
	keys, rivals := m.AgentKeys(), m.keysWithoutAgents()
	if len(keys) > 0 && len(rivals) > 0 {
		c.require(false, keys[0], "cannot go with %q", rivals[0])
	}
}

// keysWithoutAgents lists the keys that the model sets among those which cannot
// go with any of AgentKeys.
func (m Model) keysWithoutAgents() []string {
	return setKeys([]keyState{
		{"stations", len(m.Stations) > 0},
		{"birth_death", m.BirthDeath != nil},
		{"bulk", m.Bulk != nil},
		{"frame", m.Frame > 0},
		{"discipline: " + string(m.Discipline), m.Discipline == Preemptive || m.Discipline == ProcessorSharing},
		{"environment.service_factors", m.Environment != nil && m.Environment.ServiceFactors != nil},
	})
}

// AdmitsAgentKeys reports whether nothing in the model rules out the keys of AgentKeys.
func (m Model) AdmitsAgentKeys() bool { return len(m.keysWithoutAgents())+len(m.softwareKeys()) == 0 }

func (c *checker) slots(s *Slots) {
	if s == nil {
		return
	}
	c.require(s.Limit >= 1 && s.Limit <= maxSlots, "slots.limit", "must be from 1 to %d, but is %d", maxSlots, s.Limit)
	c.each("slots.speeds", s.Speeds, c.positive)
}

func (c *checker) timeAway(m Model) {
	b := m.Breaks
	if b != nil {
		c.require(b.Share > 0 && b.Share < 1, "breaks.share", "must be above 0 and below 1, but is %v", b.Share)
		c.require(!b.Duration.IsZero(), "breaks.duration", "is missing")
		c.duration("breaks.duration", b.Duration)
	}
	w := m.OtherWork
	if w != nil {
		c.count("other_work.keep_idle", float64(w.KeepIdle))
		c.share("other_work.probability", w.Probability)
		c.require(!w.Duration.IsZero(), "other_work.duration", "is missing")
		c.duration("other_work.duration", w.Duration)
	}
}

func (c *checker) serviceFactors(f *ServiceFactors) {
	if f == nil {
		return
	}
	given := len(f.ByQueue) > 0 || len(f.ByWait) > 0 || f.ByTime != nil
	c.require(given, "service_factors", `needs "by_queue", "by_wait" or "by_time"`)
	c.each("service_factors.by_queue", f.ByQueue, c.positive)
	for i, step := range f.ByWait {
		key := item("service_factors.by_wait", i)
		c.amount(key+".wait", step.Wait)
		c.require(i == 0 || step.Wait > f.ByWait[i-1].Wait, key+".wait", "must rise from one entry to the next")
		c.positive(key+".factor", step.Factor)
	}
	c.profile("service_factors.by_time", f.ByTime)
	if f.ByTime != nil {
		c.require(!slices.Contains(f.ByTime.Values, 0), "service_factors.by_time.values", "must all be above 0")
	}
}

// ServiceAlone is the mean service at speed 1 behind a mean that was logged at a
// rate of arrivals, while so many rostered servers each had several in hand. It
// takes the number in service as Poisson, cut at the places on duty, and spread
// evenly over the servers.
func (m Model) ServiceAlone(logged, rate, servers float64) float64 {
	heads := servers * m.PlacesPerServer() / float64(m.SlotLimit())
	if m.Slots == nil || len(m.Slots.Speeds) == 0 || !(logged > 0 && rate > 0 && heads > 0) {
		return logged * m.Slots.Speed(1)
	}
	// Beyond a few standard deviations the Poisson law has no weight.
	const reach, points = 5, 200
	present := distuv.Poisson{Lambda: rate * logged}
	from := math.Floor(max(1, present.Mean()-reach*present.StdDev()))
	to := present.Mean() + reach*(present.StdDev()+1)
	services, work := 0.0, 0.0
	for n := from; n <= to; n += math.Ceil((to - from) / points) {
		inHand := min(n/heads, float64(m.Slots.Limit))
		whole, part := math.Modf(inHand)
		lower, upper := whole*m.Slots.Speed(int(whole)), (whole+1)*m.Slots.Speed(int(whole)+1)
		services += present.Prob(n) * inHand
		work += present.Prob(n) * ((1-part)*lower + part*upper)
	}
	if !(services > 0) {
		return logged * m.Slots.Speed(1)
	}
	return logged * work / services
}
