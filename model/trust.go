package model

// Trust is how far an answer can be relied on.
type Trust string

// The levels of trust.
const (
	// Good answers are close enough to plan on.
	Good Trust = "good"
	// Fair answers are a rough guide.
	Fair Trust = "fair"
	// Poor answers come from a model that the log contradicts.
	Poor Trust = "poor"
	// Unknown answers are those that the log can neither support nor contradict.
	Unknown Trust = "unknown"
)

// Usable reports whether the trust is good or fair.
func (t Trust) Usable() bool { return t == Good || t == Fair }
