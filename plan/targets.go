package plan

import (
	"errors"
	"fmt"
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/erlang"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// Targets are limits that every interval must keep, unless Over says otherwise. Zero sets none.
type Targets struct {
	// ServiceLevel is the least share answered within AnswerWithin seconds.
	ServiceLevel float64 `json:"service_level,omitempty"`
	AnswerWithin float64 `json:"answer_within,omitempty"`
	// PAbandon limits the share who give up, balk or time out.
	PAbandon  float64 `json:"p_abandon,omitempty"`
	MeanWait  float64 `json:"mean_wait,omitempty"`
	PBlock    float64 `json:"p_block,omitempty"`
	Occupancy float64 `json:"occupancy,omitempty"`
	// PWait limits the share who join the queue, and MeanSpeedOfAnswer the mean wait of those served.
	PWait             float64 `json:"p_wait,omitempty"`
	MeanSpeedOfAnswer float64 `json:"mean_speed_of_answer,omitempty"`
	// ResponseShare is the least share who are served and gone within ResponseWithin seconds.
	ResponseShare  float64 `json:"response_share,omitempty"`
	ResponseWithin float64 `json:"response_within,omitempty"`

	// Over is the stretch of time whose total must keep the limits.
	Over Span `json:"over,omitempty"`
	// Confidence, if given, is how often each such stretch must really keep them.
	// Without it, they hold for the expected values.
	Confidence float64 `json:"confidence,omitempty"`

	// Costs, if given, ask for the cheapest staffing that keeps the limits, not the least.
	Costs Costs `json:"costs,omitzero"`
}

// Costs are in any one currency.
type Costs struct {
	// ServerHour is that of one rostered server, and WaitHour of one waiting customer, for an hour.
	ServerHour float64 `json:"server_hour"`
	WaitHour   float64 `json:"wait_hour,omitempty"`
	// Lost is that of an attempt that ends without service.
	Lost float64 `json:"lost,omitempty"`
}

func (c Costs) of(servers int, t *kpi.Tally) float64 {
	return c.ServerHour*float64(servers)*t.Length/3600 + c.WaitHour*t.Wait/3600 + c.Lost*(t.Ended()-t.Outcomes[trace.Served])
}

// Validate refuses limits and costs that no system can be staffed for.
func (t Targets) Validate() error {
	for _, share := range []float64{t.ServiceLevel, t.PAbandon, t.PWait, t.PBlock, t.Occupancy, t.ResponseShare} {
		if !(share >= 0 && share < 1) {
			return errors.New("a target share must be below 100%: chance leaves some customers unlucky with any number of servers")
		}
	}
	for _, amount := range []float64{t.MeanWait, t.MeanSpeedOfAnswer, t.AnswerWithin, t.ResponseWithin, t.Costs.ServerHour, t.Costs.WaitHour, t.Costs.Lost} {
		if !(amount >= 0) || math.IsInf(amount, 0) {
			return errors.New("target times and costs must be 0 or more")
		}
	}
	if t.Costs != (Costs{}) && t.Costs.ServerHour == 0 {
		return errors.New("costs need that of a server hour, or more servers would always be cheaper")
	}
	if t.ResponseShare > 0 && t.ResponseWithin == 0 {
		return errors.New("a response target needs a time")
	}
	return t.validatePeriod()
}

// The customary targets: 80% answered in time, and 1% turned away.
const (
	defaultServiceLevel = 0.8
	defaultBlocking     = 0.01
	// Under processor sharing service starts at once, so the default is that
	// defaultResponseShare finish within defaultSlowdown times what they would alone.
	defaultResponseShare = 0.95
	defaultSlowdown      = 2
)

// sharingLimit is the default limit on the response time under processor sharing, to two digits.
func sharingLimit(m *model.Model) float64 {
	service := m.Service.Distribution
	if m.Service.IsZero() {
		service = dist.Exponential{Rate: 1 / m.MeanService()}
	}
	limit := defaultSlowdown * service.Quantile(defaultResponseShare)
	if !m.Latency.IsZero() {
		limit += m.Latency.Quantile(defaultResponseShare)
	}
	digit := math.Pow10(int(math.Floor(math.Log10(limit))) - 1)
	return units.Round(math.Round(limit/digit) * digit)
}

// suited gives the default where nothing is asked, and refuses targets that
// cannot decide the staffing of this model.
func (t Targets) suited(m *model.Model) (Targets, error) {
	unset := t == Targets{AnswerWithin: t.AnswerWithin, Over: t.Over, Confidence: t.Confidence, Costs: Costs{ServerHour: t.Costs.ServerHour}}
	switch {
	case !unset || m.HasNoWaitingRoom():
	case m.Discipline == model.ProcessorSharing:
		t.ResponseShare, t.ResponseWithin = defaultResponseShare, sharingLimit(m)
	default:
		t.ServiceLevel = defaultServiceLevel
	}
	// Those turned away do not wait, so that refusing enough of them would meet any other target.
	if m.Capacity > 0 && t.PBlock == 0 && t.Costs.Lost == 0 {
		t.PBlock = defaultBlocking
	}
	binding := t.ServiceLevel+t.MeanWait+t.MeanSpeedOfAnswer+t.PWait+t.Occupancy+t.ResponseShare+t.Costs.WaitHour > 0 ||
		losesCustomers(m) && t.PAbandon+t.Costs.Lost > 0 || m.Capacity > 0 && t.PBlock+t.Costs.Lost > 0
	switch {
	case m.UnlimitedServers:
		return t, errors.New("the model has unlimited servers, so there is nothing to staff; give it a number of servers")
	case !binding:
		return t, errors.New("nobody is lost in that way in this model, so the target cannot decide the staffing; give the model a patience or a capacity, or set a target on the wait")
	}
	return t, t.Validate()
}

// missed describes the first target that a tally misses, or is empty.
func (t Targets) missed(tally *kpi.Tally) string {
	ended, left := tally.Ended(), leavers(tally)
	switch {
	case tally.InTime < t.ServiceLevel*tally.Admitted:
		return "the service level is " + units.Percent(tally.InTime/tally.Admitted)
	case t.PAbandon > 0 && left > t.PAbandon*ended:
		return units.Percent(left/ended) + " give up"
	case t.MeanWait > 0 && tally.Wait > t.MeanWait*tally.Admitted:
		return "the mean wait is " + units.Duration(tally.Wait/tally.Admitted)
	case t.MeanSpeedOfAnswer > 0 && tally.AnsweredWait > t.MeanSpeedOfAnswer*tally.Answered:
		return "the mean speed of answer is " + units.Duration(tally.AnsweredWait/tally.Answered)
	case t.PWait > 0 && tally.Queued > t.PWait*ended:
		return units.Percent(tally.Queued/ended) + " have to wait"
	case t.PBlock > 0 && tally.Outcomes[trace.Blocked] > t.PBlock*ended:
		return units.Percent(tally.Outcomes[trace.Blocked]/ended) + " find the system full"
	case t.Occupancy > 0 && tally.Work > t.Occupancy*tally.ServerTime:
		return "the occupancy is " + units.Percent(tally.Work/tally.ServerTime)
	case tally.Prompt < t.ResponseShare*tally.Gone:
		return fmt.Sprintf("only %s finish within %s", units.Percent(tally.Prompt/tally.Gone), units.Duration(t.ResponseWithin))
	}
	return ""
}

// erlangC is the servers that the textbook formula asks for: the fewest, or the
// cheapest, that keep the targets in a steady M/M/c queue. It knows no
// abandonment or blocking, so those targets only ask it for a stable queue.
func (t Targets) erlangC(rate, service float64) int {
	load := rate * service
	best, cheapest := 0, math.Inf(1)
	for c := int(load) + 1; ; c++ {
		servers := float64(c)
		pWait := erlang.C(servers, load)
		drain := (servers - load) / service
		steady := kpi.Tally{Admitted: rate, Gone: rate, Wait: rate * pWait / drain, Work: load, ServerTime: servers, Length: 1}
		steady.Outcomes[trace.Served], steady.Queued, steady.Answered, steady.AnsweredWait = rate, rate*pWait, rate, steady.Wait
		steady.InTime = rate * (1 - pWait*math.Exp(-drain*t.AnswerWithin))
		steady.Prompt = rate * (1 - responseBeyond(t.ResponseWithin, pWait, drain, 1/service))
		// Exponential service alone can rule out a response target; stop where waits have vanished.
		if t.missed(&steady) != "" && (pWait > 1e-4 || t.ResponseShare == 0 || t.Occupancy > 0 && load > t.Occupancy*servers) {
			continue
		}
		cost := t.Costs.of(c, &steady)
		if cost >= cheapest {
			return best
		}
		best, cheapest = c, cost
	}
}

// responseBeyond is P(wait + service > x) when a share pWait wait for an
// exponential time of rate drain, and service is exponential of rate mu.
func responseBeyond(x, pWait, drain, mu float64) float64 {
	queued := (1 + mu*x) * math.Exp(-mu*x)
	if math.Abs(drain-mu) > 1e-9*mu {
		queued = (drain*math.Exp(-mu*x) - mu*math.Exp(-drain*x)) / (drain - mu)
	}
	return (1-pWait)*math.Exp(-mu*x) + pWait*queued
}
