package identify

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/model"
)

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

var pinnableArrivals = []string{"poisson", "renewal", "modulated", "time-varying"}

// optionalParts tells, for each part that can be pinned as absent, whether it is given a value.
func (p Pins) optionalParts() map[string]bool {
	return map[string]bool{
		partPatience:        !p.Patience.IsZero() || p.PatienceFamily != "",
		partPatienceByQueue: false,
		partStaffing:        false,
		partAvailability:    p.Availability != 0,
		partHandover:        p.Handover != 0,
		partPauses:          p.Pauses != 0,
		partCapacity:        p.Capacity != 0,
		partPopulation:      p.Population != 0,
		partBalking:         p.Balking != 0,
		partTimeout:         p.Timeout != 0,
		partRetrial:         p.Retrial != nil,
		partClasses:         false,
		partBatches:         false,
		partBulk:            false,
		partSources:         false,
		partEnvironment:     false,
		partStations:        false,
	}
}

func (p Pins) absent(part string) bool { return slices.Contains(p.Absent, part) }

// Validate reports the first pin that is out of range or contradicts another.
func (p Pins) Validate() error {
	parts := p.optionalParts()
	for _, part := range p.Absent {
		given, known := parts[part]
		if !known {
			return fmt.Errorf("pin.absent: %q is not an optional part; use %s", part, strings.Join(slices.Sorted(maps.Keys(parts)), ", "))
		}
		if given {
			return fmt.Errorf("pin: %s is both given and listed as absent; remove one", part)
		}
	}
	if p.ArrivalKind != "" && !slices.Contains(pinnableArrivals, p.ArrivalKind) {
		return fmt.Errorf("pin.arrival_kind: %q is not one of %s", p.ArrivalKind, strings.Join(pinnableArrivals, ", "))
	}
	for _, family := range []string{p.ServiceFamily, p.PatienceFamily} {
		if err := (estimate.Options{Families: []string{family}}).Validate(); family != "" && err != nil {
			return fmt.Errorf("pin: %w", err)
		}
	}
	if !(p.LongestService >= 0 && p.Pauses >= 0) {
		return errors.New("pin: longest_service and pauses are numbers of seconds, and cannot be negative")
	}
	m := model.Model{
		Format: model.Format, Arrivals: p.Arrivals, Service: p.Service, Patience: p.Patience, Servers: p.Servers,
		Availability: p.Availability, Handover: p.Handover, Capacity: p.Capacity, Population: p.Population,
		Balking: p.Balking, Timeout: p.Timeout, Frame: p.Frame,
	}
	if p.Discipline != model.Priority && p.Discipline != model.Preemptive { // these need the log's classes
		m.Discipline = p.Discipline
	}
	if p.Retrial != nil {
		retrial := *p.Retrial
		if retrial.Delay.IsZero() {
			retrial.Delay = exponentialOf(1)
		}
		m.Retrial = &retrial
	}
	if err := m.Validate(); err != nil {
		return fmt.Errorf("pin: %w", err)
	}
	return nil
}
