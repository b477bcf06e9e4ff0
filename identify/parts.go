package identify

import (
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// allParts are examined, and refitted, in this order. Each may use what the earlier ones found.
func allParts() []part {
	return []part{
		bulkPart(),
		servicePart(),
		handoverPart(),
		serversPart(),
		latencyPart(),
		slowdownPart(),
		stallsPart(),
		widthPart(),
		availabilityPart(),
		timeoutPart(),
		balkingPart(),
		patiencePart(),
		populationPart(),
		capacityPart(),
		errorsPart(),
		retrialPart(),
		arrivalsPart(),
		staffingPart(),
		batchesPart(),
		disciplinePart(),
		classesPart(),
		groupsPart(),
		patienceByQueuePart(),
		sourcesPart(),
		framePart(),
		environmentPart(),
		slotsPart(),
		serviceFactorsPart(),
		pacesPart(),
		greetingPart(),
		pickUpPart(),
		wrapUpPart(),
		breaksPart(),
		pausesPart(),
		otherWorkPart(),
		delaysPart(),
		stationsPart(),
	}
}

// Pins are what the user knows of the system, and so need not be estimated. The
// keys and units are those of the model file. A field at its zero value is estimated.
type Pins struct {
	Arrivals model.Arrivals `json:"arrivals,omitzero"`
	Service  dist.Spec      `json:"service,omitzero"`
	Patience dist.Spec      `json:"patience,omitzero"`

	Servers      float64 `json:"servers,omitempty"`
	Availability float64 `json:"availability,omitempty"`
	Handover     float64 `json:"handover,omitempty"`
	Capacity     int     `json:"capacity,omitempty"`
	Population   int     `json:"population,omitempty"`
	Balking      float64 `json:"balking,omitempty"`
	Timeout      float64 `json:"timeout,omitempty"`
	// Pauses is the mean rest that a server takes after a service when nobody waits.
	Pauses float64 `json:"pauses,omitempty"`
	// Retrial may give the probability, the delay or both.
	Retrial    *model.Retrial   `json:"retrial,omitempty"`
	Discipline model.Discipline `json:"discipline,omitempty"`
	Frame      float64          `json:"frame,omitempty"`

	Greeting dist.Spec `json:"greeting,omitzero"`
	PickUp   dist.Spec `json:"pick_up,omitzero"`
	WrapUp   dist.Spec `json:"wrap_up,omitzero"`
	// Slots may give the limit alone, and leave the speeds to the log.
	Slots          *model.Slots          `json:"slots,omitempty"`
	Breaks         *model.Breaks         `json:"breaks,omitempty"`
	OtherWork      *model.OtherWork      `json:"other_work,omitempty"`
	ServiceFactors *model.ServiceFactors `json:"service_factors,omitempty"`
	Paces          []float64             `json:"paces,omitempty"`
	// Groups name the queues that they serve. Their numbers count as proportions where the log gives a total.
	Groups []model.Group `json:"groups,omitempty"`

	// ArrivalKind is "poisson", "renewal", "modulated" or "time-varying".
	ArrivalKind string `json:"arrival_kind,omitempty"`
	// ServiceFamily and PatienceFamily fix the family, and leave its parameters to the log.
	ServiceFamily  string `json:"service_family,omitempty"`
	PatienceFamily string `json:"patience_family,omitempty"`
	// LongestService is the length beyond which a service is a line left open.
	LongestService float64 `json:"longest_service,omitempty"`

	// Absent lists the parts to leave out whatever the log shows.
	Absent []string `json:"absent,omitempty"`
}
