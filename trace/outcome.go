package trace

// Outcome is how an attempt ended.
type Outcome uint8

// The ways in which an attempt ends.
const (
	Served    Outcome = iota // reached a server
	Abandoned                // gave up while waiting
	Balked                   // left at once on finding all servers busy
	Blocked                  // refused because the system was full
	Timeout                  // removed by the system after its longest wait
	Open                     // still there when the log ends
	Errored                  // reached a server and ended in an error; "failed" in files
)

var outcomeNames = [...]string{"served", "abandoned", "balked", "blocked", "timeout", "open", "failed"}

// String is the word that visit files use.
func (o Outcome) String() string { return outcomeNames[o] }

// Failed reports whether the attempt ended without service.
func (o Outcome) Failed() bool { return o != Served && o != Open }

// Admitted reports whether the attempt entered the system.
func (o Outcome) Admitted() bool { return o != Balked && o != Blocked }

// ParseOutcome is the inverse of String.
func ParseOutcome(word string) (Outcome, bool) {
	for o, name := range outcomeNames {
		if word == name {
			return Outcome(o), true
		}
	}
	return 0, false
}
