// Package nouns has the words that suit each kind of log.
package nouns

// Set is the words for one kind of log. Nouns are singular, and add an s.
type Set struct {
	Visit, Customer, Server, Retry string
	// Answered and GaveUp say that service began, and that the customer left first.
	Answered, GaveUp string
	// Response is the time from arrival to leaving.
	Response string
}

var byKind = map[string]Set{
	"calls":     {"call", "caller", "agent", "redial", "answered", "hung up", "total time"},
	"requests":  {"request", "client", "worker", "repeat attempt", "started", "gave up", "response time"},
	"jobs":      {"job", "user", "slot", "resubmission", "started", "cancelled", "total time"},
	"customers": {"visit", "customer", "server", "repeat attempt", "served", "gave up", "total time"},
}

// Of gives the words for a trace.Kind. An unknown kind has customers and servers.
func Of[Kind ~string](kind Kind) Set {
	set, known := byKind[string(kind)]
	if !known {
		return byKind["customers"]
	}
	return set
}
