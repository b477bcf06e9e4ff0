// Package model describes a queueing system: its parts, its file, its Kendall
// name and its KPIs. Durations are in seconds and rates are per second.
package model

import "github.com/queuefit/queuefit/dist"

// Format is the version of the model file that this package writes.
const Format = 1

// Model is a queueing system. A part at its zero value is absent.
type Model struct {
	Format int    `json:"format"`
	Name   string `json:"name,omitempty"`

	// Arrivals are first attempts.
	Arrivals Arrivals  `json:"arrivals,omitzero"`
	Service  dist.Spec `json:"service,omitzero"`
	Patience dist.Spec `json:"patience,omitzero"`
	// PatienceByQueue takes the place of Patience for the customers that it covers.
	PatienceByQueue []QueuePatience `json:"patience_by_queue,omitempty"`

	// Servers is the number rostered, and may be fractional. With Staffing it
	// is the typical number, which steady-state questions use.
	Servers float64 `json:"servers,omitempty"`
	// UnlimitedServers takes the place of Servers: nobody ever waits.
	UnlimitedServers bool `json:"unlimited_servers,omitempty"`
	// Staffing is the number rostered as it varies in time.
	Staffing *Profile `json:"staffing,omitempty"`
	// Capacity is the most customers present, those in service included.
	Capacity int `json:"capacity,omitempty"`
	// Availability is the share of rostered servers who really take work; 1 if absent.
	Availability float64 `json:"availability,omitempty"`
	// Handover is the time between a server turning to a waiting customer and
	// the start of service. It holds the server and counts as waiting.
	Handover float64 `json:"handover,omitempty"`
	// Pauses is the rest that a server takes on finishing a customer when nobody
	// is waiting. It takes no work until the rest is over.
	Pauses dist.Spec `json:"pauses,omitzero"`

	// Greeting comes before the queue and holds no server. It counts as waiting.
	Greeting dist.Spec `json:"greeting,omitzero"`
	// PickUp runs from a free server being offered a customer to the start of
	// service. It counts as waiting, and the customer may give up in it.
	PickUp dist.Spec `json:"pick_up,omitzero"`
	// WrapUp is unlogged work after each service, whether or not anyone waits.
	WrapUp         dist.Spec       `json:"wrap_up,omitzero"`
	Slots          *Slots          `json:"slots,omitempty"`
	Groups         []Group         `json:"groups,omitempty"`
	Breaks         *Breaks         `json:"breaks,omitempty"`
	OtherWork      *OtherWork      `json:"other_work,omitempty"`
	ServiceFactors *ServiceFactors `json:"service_factors,omitempty"`
	// Paces are the speeds of the first, second, ... server of each group, and
	// repeat for further ones.
	Paces []float64 `json:"paces,omitempty"`

	// Latency is the part of a response that needs no server: the network, or
	// work outside a lock. It counts as neither waiting nor service.
	Latency  dist.Spec `json:"latency,omitzero"`
	Slowdown Slowdown  `json:"slowdown,omitzero"`
	Stalls   *Stalls   `json:"stalls,omitempty"`
	Errors   *Errors   `json:"errors,omitempty"`

	// Vacations are absences that a server takes, one after another, while nobody waits.
	Vacations dist.Spec `json:"vacations,omitzero"`
	// SwitchOn is the number who must be present for an idle server to start again.
	SwitchOn   int         `json:"switch_on,omitempty"`
	Breakdowns *Breakdowns `json:"breakdowns,omitempty"`
	Autoscale  *Autoscale  `json:"autoscale,omitempty"`
	// Lines gives each server a line of its own. With Jockeying, the last of a line
	// moves at once to any in which it would be further forward.
	Lines     Lines `json:"lines,omitempty"`
	Jockeying bool  `json:"jockeying,omitempty"`

	// Population makes the source finite; Arrivals.Rate is then per idle source.
	Population int `json:"population,omitempty"`
	// Sources is a finite source whose members differ.
	Sources []Source `json:"sources,omitempty"`
	// Balking is the probability of leaving at once on finding all servers busy.
	Balking float64 `json:"balking,omitempty"`
	// BalkingByQueue gives that probability with 0, 1, 2, ... already waiting.
	// The last entry holds for longer queues.
	BalkingByQueue []float64 `json:"balking_by_queue,omitempty"`
	// Timeout is the longest wait that the system allows.
	Timeout float64  `json:"timeout,omitempty"`
	Retrial *Retrial `json:"retrial,omitempty"`
	// BirthDeath replaces arrivals and service with rates that depend on the number present.
	BirthDeath *BirthDeath `json:"birth_death,omitempty"`

	// Classes are listed highest priority first.
	Classes    []Class    `json:"classes,omitempty"`
	Discipline Discipline `json:"discipline,omitempty"`
	// Quantum is the longest turn under RoundRobin.
	Quantum float64 `json:"quantum,omitempty"`
	// PushOut lets one who finds the system full take the place of the latest
	// arrival of the lowest class below its own, who then counts as timed out.
	PushOut bool  `json:"push_out,omitempty"`
	Bulk    *Bulk `json:"bulk,omitempty"`
	// Frame makes time discrete: a rate times Frame is the probability per frame.
	Frame       float64      `json:"frame,omitempty"`
	Environment *Environment `json:"environment,omitempty"`

	// Stations make the model a network, closed when it has a Population.
	Stations []Station `json:"stations,omitempty"`
	// Routing[i][j] is the probability of going to station j after station i.
	// What a row lacks of 1 leaves the network.
	Routing [][]float64 `json:"routing,omitempty"`

	// AnswerWithin is the default threshold of the service level.
	AnswerWithin float64 `json:"answer_within,omitempty"`
	Fitted       *Fitted `json:"fitted,omitempty"`
}

// Arrivals is a stream of first attempts: one of Rate, Interarrival, D0 with
// D1, or Profile. With BatchSizes, each of these times the batches.
type Arrivals struct {
	// Rate is that of a Poisson process.
	Rate float64 `json:"rate,omitempty"`
	// Interarrival is the gap of a renewal process.
	Interarrival dist.Spec `json:"interarrival,omitzero"`
	// D0 and D1 are the rates of a Markovian arrival process without and with an arrival.
	D0 [][]float64 `json:"d0,omitempty"`
	D1 [][]float64 `json:"d1,omitempty"`
	// Profile is a Poisson rate that varies in time.
	Profile *Profile `json:"profile,omitempty"`
	// BatchSizes are the probabilities of 1, 2, 3, ... arriving together.
	BatchSizes []float64 `json:"batch_sizes,omitempty"`
}

// Profile is a step function that repeats: Values[k] holds from k·Step to
// (k+1)·Step. A daily profile starts at midnight, a weekly one on Monday at
// 00:00, both by the wall clock.
type Profile struct {
	Step   float64   `json:"step"`
	Values []float64 `json:"values"`
}

// Retrial is what follows a failed attempt of any kind.
type Retrial struct {
	Probability float64   `json:"probability"`
	Delay       dist.Spec `json:"delay"`
}

// BirthDeath gives the rates with 0, 1, 2, ... present. The last entry of each
// list holds for larger numbers, and Deaths[0] is zero.
type BirthDeath struct {
	Births []float64 `json:"births"`
	Deaths []float64 `json:"deaths"`
}

// Class is a kind of customer. Its Service and Patience default to the model's.
type Class struct {
	Name     string    `json:"name"`
	Share    float64   `json:"share,omitempty"`
	Service  dist.Spec `json:"service,omitzero"`
	Patience dist.Spec `json:"patience,omitzero"`
	// PatienceByQueue goes with the class's own Patience.
	PatienceByQueue []QueuePatience `json:"patience_by_queue,omitempty"`
	// HeadStart is added to the time waited when first come, first served picks
	// the next customer.
	HeadStart float64 `json:"head_start,omitempty"`
	// In a closed network a class may have a Population in place of a Share. Its
	// jobs then begin at the first of its Stations, and visit no others.
	Population int          `json:"population,omitempty"`
	Stations   []StationUse `json:"stations,omitempty"`
	// Queue is the queue of which the class is a part; the class is a queue itself if absent.
	Queue string `json:"queue,omitempty"`
	// ShareByTime takes the place of Share as that varies in time.
	ShareByTime *Profile `json:"share_by_time,omitempty"`
	// ShareUnqueued is given when a log labels only those who queue. It is the share
	// of those served at once whom the log counts in this class, whatever their own.
	ShareUnqueued float64 `json:"share_unqueued,omitempty"`
}

// Discipline is the order of service. The zero value is FCFS.
type Discipline string

// The orders of service.
const (
	FCFS             Discipline = "fcfs"
	Priority         Discipline = "priority"   // by class, without interruption
	Preemptive       Discipline = "preemptive" // by class; interrupted service resumes
	LCFS             Discipline = "lcfs"       // without interruption
	Random           Discipline = "random"
	ProcessorSharing Discipline = "ps"
	ShortestFirst    Discipline = "sjf"         // the shortest service first, without interruption
	RoundRobin       Discipline = "round-robin" // in turns of at most a Quantum
)

// Bulk is service of several customers at once.
type Bulk struct {
	// Size is the most served together.
	Size int `json:"size"`
	// Minimum is the fewest for whom a server starts; 1 if absent.
	Minimum int `json:"minimum,omitempty"`
}

// Source is one member of a finite source. Its Service defaults to the model's.
type Source struct {
	Name string `json:"name,omitempty"`
	// Rate is that of its requests while it has none in the system.
	Rate    float64   `json:"rate"`
	Service dist.Spec `json:"service,omitzero"`
	// Count makes it a group of so many like sources; 1 if absent.
	Count int `json:"count,omitempty"`
}

// Environment is a Markov chain whose state multiplies the arrival rate and the
// speed of service.
type Environment struct {
	Generator      [][]float64 `json:"generator"`
	ArrivalFactors []float64   `json:"arrival_factors,omitempty"`
	ServiceFactors []float64   `json:"service_factors,omitempty"`
}

// Station is one queue of a network.
type Station struct {
	Name    string    `json:"name"`
	Service dist.Spec `json:"service"`
	Servers float64   `json:"servers,omitempty"`
	// UnlimitedServers makes the station a pure delay, such as think time.
	UnlimitedServers bool `json:"unlimited_servers,omitempty"`
	// Arrivals come from outside the network.
	Arrivals Arrivals `json:"arrivals,omitzero"`
	// Capacity is the most present. One who comes from outside to a full station
	// is lost; one who comes from another station keeps holding its server.
	Capacity int       `json:"capacity,omitempty"`
	Patience dist.Spec `json:"patience,omitzero"`
	// Visits is the mean number in a job, and takes the place of the model's Routing.
	Visits float64 `json:"visits,omitempty"`
}
